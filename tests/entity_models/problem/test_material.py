"""What lots and later stages leave of a job's ways, and of frozen work."""

import pytest
from small_problems import operation, order, plan_of, shop

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import NO_MATERIAL, Cover, Lot, Material
from chainpact.entity_models.domain.plan import Plan, PlannedJob
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem, combine

PARTS = {
    "operations": [operation(stage=1), operation(stage=2, machine="N"), operation("P", "W", 1)],
    "components": [{"product": "A", "component": "P"}],
    "frozen": 99,
}
ASSEMBLY = plan_of(("O1", "S", [("M", 1, 3), ("N", 3, 5)], "Van", 5, 6))
TAKEN = Plan((PlannedJob("O1/P", "S", False, 1, None, 1, 1),))


def queues(scenario, standing, material=NO_MATERIAL):
    problem = build_problem(scenario, explode(scenario, material), Situation(standing=standing))
    return {name: machine.queue for name, machine in problem.plants["S"].machines.items() if machine.queue}


@pytest.mark.parametrize(
    ("limits", "outsourced"),
    [
        ({"min_lot": 5}, [True]),
        ({"max_lot": 3}, [True]),
        ({"multiple": 3}, [True]),
        ({"min_lot": 4, "max_lot": 4, "multiple": 2}, [False, True]),
    ],
)
def test_a_quantity_that_is_no_lot_stays_off_the_machines(limits, outsourced):
    made = {"site": "S", "product": "A"}
    scenario = shop(lots=[made | limits], outsourcing=[made], orders=[order(quantity=4)])
    ways = build_problem(scenario, explode(scenario), Situation()).tasks["O1"].ways
    assert [way.outsourced for way in ways] == outsourced


def test_frozen_work_thaws_unless_the_lot_that_it_waits_for_is_frozen_too():
    material = Material({"O1/P": Cover("lot", lot="L")}, {"L": Lot("S", "P", 1)})
    standing, lot = combine(ASSEMBLY, TAKEN), plan_of(("L", "S", [("W", 0, 1)], None, 1, 1))
    assert queues(shop(**PARTS), standing, material) == {}
    assert set(queues(shop(**PARTS), combine(standing, lot), material)) == {"M", "N", "W"}


def test_frozen_work_thaws_if_its_part_was_in_stock_and_must_now_be_made():
    assert queues(shop(**PARTS), combine(ASSEMBLY, TAKEN)) == {}


def test_stages_before_the_one_that_waits_for_a_fresh_part_stay_frozen():
    scenario = shop(**PARTS | {"components": [{"product": "A", "component": "P", "stage": 2}]})
    assert queues(scenario, ASSEMBLY) == {"M": (("O1", 1),)}
