import math
import random

import numpy as np
import pytest

from chainpact.entity_models.domain.calendars import finish_of, merged, start_of
from chainpact.entity_models.problem.model import Problem
from chainpact.entity_models.replay.times import Timing

TIMES = np.arange(0.0, 40)


def hours_of(closed, step=None):
    return Timing(Problem({}, {}, time_step=step)).hours(tuple(closed), stepped=True)


@pytest.mark.parametrize("seed", range(10))
def test_hours_for_many_samples_agree_with_the_calendar(seed):
    draw = random.Random(seed)
    pauses = merged((start, start + draw.randint(1, 4)) for start in draw.sample(range(30), 5))
    hours, work, step = hours_of(pauses), draw.randint(0, 9), draw.randint(1, 3)
    assert hours.finish(TIMES, work).tolist() == [finish_of(time, work, pauses) for time in TIMES]
    assert hours.begin(TIMES, work).tolist() == [start_of(time, work, pauses) for time in TIMES]
    starts = [time for time in range(0, 60, step) if not any(a <= time < b for a, b in pauses)]
    expected = [min(start for start in starts if start >= time) for time in TIMES]
    assert hours_of(pauses, step).opening(TIMES).tolist() == expected


def test_what_never_starts_never_ends():
    hours, never = hours_of([(1, 2)], 0.5), np.array([math.inf])
    assert [hours.opening(never), hours.finish(never, 1), hours.begin(never, 1)] == [never] * 3
