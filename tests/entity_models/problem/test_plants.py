from small_problems import event, operation, order, plan_of, problem_of, shop

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Slowdown

TWO_FAMILIES = {
    "operations": [operation(), operation("B")],
    "orders": [order(), order("O2", product="B")],
    "setups": [{"site": "S", "to": "B", "time": 3}],
}
FIRST = ("O1", "S", [("M", 0, 2)], "Van", 2, 3)


def machine(problem):
    return problem.plants["S"].machines["M"]


def test_the_most_specific_setup_wins():
    keys = [{"machine": "M", "from": "A"}, {"from": "A"}, {"machine": "M"}, {}]
    for first in range(4):
        rows = [{"site": "S", "to": "B", "time": rank + 1} | keys[rank] for rank in range(first, 4)]
        assert machine(problem_of(shop(setups=rows))).changeover("A", "B").time == first + 1


def test_a_setup_under_way_counts_from_when_it_began_across_a_breakdown():
    standing = plan_of(FIRST, ("O2", "S", [("M", 8, 10)], "Van", 10, 11))
    events = [event(4, "breakdown", site="S", machine="M", duration=2)]
    state = machine(problem_of(shop(**TWO_FAMILIES), 7, plan_of(FIRST), standing, events))
    assert (state.family, state.free, state.preparing, state.preparing_since) == ("A", 7, "B", 3)
    assert state.pauses == ((4, 6),)
    assert machine(problem_of(shop(**TWO_FAMILIES), 3, plan_of(FIRST), standing, events)).preparing is None


def test_the_last_family_is_known_even_if_its_job_is_not_in_the_round():
    scenario = shop(**TWO_FAMILIES, products=[{"product": "A", "family": "flint"}])
    problem = build_problem(scenario, {"O2": explode(scenario)["O2"]}, Situation(3, plan_of(FIRST)))
    assert machine(problem).family == "flint"


def test_overlapping_slowdowns_multiply():
    events = [event(at, "slowdown", site="S", machine="M", duration=4, factor=at + 2) for at in (0, 1)]
    expected = (Slowdown(0, 1, 2), Slowdown(1, 4, 6), Slowdown(4, 5, 3))
    assert machine(problem_of(shop(), 1, events=events)).slowdowns == expected


def test_a_feeder_has_only_its_own_setups_and_may_have_changed_over_already():
    tables = TWO_FAMILIES | {
        "setups": [{"site": "S", "to": "A", "time": 9}, {"site": "S", "machine": "F", "to": "B", "time": 5}]
    }
    problem = problem_of(
        shop(**tables, feeders=[{"site": "S", "feeder": "F", "machine": "M"}]), 6, plan_of(FIRST)
    )
    feeder = problem.plants["S"].feeders["F"]
    assert (machine(problem).feeder, feeder.family, feeder.free) == ("F", "A", 2)
    assert (feeder.changeover("A", "B").time, feeder.changeover("B", "A").time) == (5, 0)


def test_shifts_are_unrolled_until_all_work_can_be_done():
    shifts = [{"site": "S", "days": "mon", "opens": 0, "closes": 1}]
    pauses = machine(problem_of(shop(shifts=shifts, orders=[order(f"O{n}") for n in range(30)]))).pauses
    assert pauses[0] == (1, 168)
    assert 60 <= len(pauses) < 70
