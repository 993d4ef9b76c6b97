"""A company re-times its own plan from its own rows."""

import math

import pytest
from tables import scenario_of

from chainpact.entity_models.domain.events import Event
from chainpact.entity_models.domain.jobs import Job
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.border import Border
from chainpact.entity_models.problem.model import Due, Supply
from chainpact.entity_models.replay import replay

# A frame shop buys tubes, welds from 5 to 7, and sends the frame on the truck that brought the tubes.
SHOP = scenario_of(
    """
operations: [{site: B, product: frame, machine: M, time: 2}]
tours: [{tour: Out, from: B, to: A, transit: 3}]
orders: [{order: O1, product: frame, customer: A, due: 10}]
"""
)
SHOP = SHOP.model_copy(
    update={"orders": (), "tours": (SHOP.tours[0].model_copy(update={"available": "In"}),)}
)
FRAME = Job("c1", "c1", "theirs", ("c1/tube",), "frame", "frame", quantity=1, load=1, release=0)
INTENDED = Plan((PlannedJob("c1", "B", False, 7, "Out", 7, 10),), (PlannedOperation("c1", 1, "M", 5, 7),))


def replayed(tubes=5.0, truck=5.0, site="B", **situation):
    border = Border(
        dues={"c1": Due("A", 10, 10)},
        supplies={"c1": (Supply("c1/tube", site, tubes, 5),)},
        trucks={} if truck is None else {"In": truck},
    )
    return replay(SHOP, {"c1": FRAME}, Situation(1, **situation), INTENDED, {"c1": "A"}, border)


def times(plan):
    (row,) = plan.jobs
    return row.finish, row.departs, row.arrives


@pytest.mark.parametrize("tubes", [2, 5])
def test_nothing_happens_sooner_than_planned(tubes):
    assert replayed(tubes) == INTENDED


def test_a_part_that_is_expected_later_moves_the_work_and_the_tour():
    assert times(replayed(tubes=6.5)) == (8.5, 8.5, 11.5)


@pytest.mark.parametrize("supply", [{"tubes": math.inf}, {"site": "elsewhere"}])
def test_work_is_passed_over_if_its_part_is_not_coming(supply):
    plan = replayed(**supply)
    assert (times(plan), plan.operations) == ((None, None, None), ())


def test_a_part_that_is_under_way_comes_as_its_shipment_says():
    started = Plan((PlannedJob("c1/tube", "E", False, 0, "In", 0, 8),))
    assert times(replayed(started=started)) == (10, 10, 13)


@pytest.mark.parametrize(
    ("truck", "expected"), [(9, (7, 9, 12)), (math.inf, (7, None, None)), (None, (7, None, None))]
)
def test_a_tour_waits_for_the_truck_of_another_company(truck, expected):
    assert times(replayed(truck=truck)) == expected


def test_its_own_breakdown_holds_the_work_up():
    broken = Event(at=1, event="breakdown", site="B", machine="M", duration=5)
    assert times(replayed(events=(broken,))) == (8, 8, 11)
