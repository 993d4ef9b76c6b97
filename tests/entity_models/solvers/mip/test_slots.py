import math

import pytest

from chainpact.entity_models.domain.tolerance import Tolerance
from chainpact.entity_models.problem.model import Carrier, Machine, Slowdown
from chainpact.entity_models.solvers.mip.slots import MachineSlots, departure_spans

HOURS = Tolerance()
EDGE = HOURS.edge


def slots(time, **calendar):
    found = MachineSlots(Machine("S", "M", **calendar), HOURS).slots(time, 0, 20)
    return [pytest.approx((slot.first, slot.last, slot.span)) for slot in found]


def test_work_fits_before_or_after_a_stop():
    assert slots(2, stops=((5, 7), (8, 9))) == [(0, 3, 2), (9, 20, 2)]


def test_work_that_meets_a_pause_takes_that_much_longer_and_never_starts_in_it():
    assert slots(2, pauses=((5, 8),)) == [(0, 3, 2), (3 + EDGE, 5 - EDGE, 5), (8, 20, 2)]


def test_work_may_not_pause_across_a_stop():
    assert slots(2, pauses=((5, 8),), stops=((6, 7),)) == [(0, 3, 2), (8, 20, 2)]


def test_a_slowdown_counts_by_the_start():
    assert slots(2, slowdowns=(Slowdown(4, 6, 3),)) == [(0, 4 - EDGE, 2), (4, 6 - EDGE, 6), (6, 20, 2)]


def test_a_start_just_short_of_a_slot_belongs_to_it():
    assert MachineSlots(Machine("S", "M", stops=((5, 9),)), HOURS).slot_at(2, 8.999999).first == 9


def test_a_tour_leaves_between_its_closed_times():
    tour = Carrier("T", (), earliest=2, closed=((0, 3), (6, 8)))
    assert list(departure_spans(tour, 0, math.inf, HOURS)) == [(3, 6 - EDGE), (8, math.inf)]
