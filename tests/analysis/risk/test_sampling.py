import random

import numpy as np
import pytest

from chainpact.analysis.risk.sampling import Hours, quantiles
from chainpact.entity_models.domain.calendars import finish_of, merged
from chainpact.entity_models.domain.distributions import parse_distribution


@pytest.mark.parametrize(
    "text", ["normal(2, 3)", "uniform(1, 4)", "exponential(5)", "lognormal(9, 2)", "observed(1, 5, 6)", "4"]
)
def test_many_quantiles_agree_with_single_ones(text):
    distribution, chances = parse_distribution(text), np.linspace(0.003, 0.999, 40)
    assert quantiles(distribution, chances) == pytest.approx([distribution.quantile(p) for p in chances])


@pytest.mark.parametrize("seed", range(10))
def test_many_finishes_agree_with_single_ones(seed):
    draw, starts = random.Random(seed), np.arange(0.0, 40)
    pauses = merged((start, start + draw.randint(1, 4)) for start in draw.sample(range(30), 5))
    work = draw.randint(1, 9)
    assert Hours(pauses).finish(starts, work).tolist() == [finish_of(start, work, pauses) for start in starts]
