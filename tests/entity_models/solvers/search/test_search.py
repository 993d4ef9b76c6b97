import json
from dataclasses import replace
from pathlib import Path

import pytest
from random_scenarios import ALL, random_scenario
from small_problems import chain, lane, operation, order, plan_of

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Carrier, Leg, Supply
from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.solvers.search import Search, search
from chainpact.entity_models.solvers.search.kernel import anneal
from chainpact.entity_models.solvers.search.packing import Packed
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_plant
from chainpact.io import build_scenario, load_scenario
from chainpact.results.json_form import plan_from_data
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

CASES = Path(__file__).parents[3] / "cases"


def problem_of(scenario):
    return build_problem(scenario, explode(scenario), Situation())


def one_job(**order):
    """Two hours on one machine, and an hour by courier."""
    return problem_of(
        build_scenario(
            {
                "sites": [{"site": "S"}],
                "operations": [{"site": "S", "product": "p", "machine": "m", "time": 2}],
                "couriers": [{"courier": "van", "from": "S", "to": "C", "transit": 1}],
                "orders": [{"order": "O", "product": "p", "customer": "C", **order}],
            }
        )
    )


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_running_totals_agree_with_a_fresh_score_and_every_plan_is_valid(first_seed):
    for seed in range(first_seed, first_seed + 100):
        scenario = random_scenario(seed, features=ALL - {"fleets", "stock"}, orders=3 + seed % 8)
        problem = problem_of(scenario)
        searcher, plan = Search(problem), None
        for moves in (0, 500):
            solution = searcher.solve(plan, moves=moves, seed=seed)
            plan = solution.plan
            assert not verify(scenario, plan).violations, seed
            assert solution.score == pytest.approx(score(problem, plan), abs=1e-4), seed


@pytest.mark.parametrize("name", ["plant-006-s1", "changeover-08-s1", "diamond4-03-s4", "kassel-25"])
def test_finds_the_proven_optimum_of_small_cases(name):
    best = json.loads((CASES / f"{name}.best.json").read_text())
    found = search(problem_of(load_scenario(CASES / f"{name}.yaml")), Effort())
    assert found.score.cost == pytest.approx(best["cost"]["total"])


def test_averages_within_one_percent_where_the_optimum_is_narrow():
    # About every other seed finds the optimum of 131.5.
    problem = problem_of(load_scenario(CASES / "plant-010-s1.yaml"))
    gaps = [search(problem, Effort(seed=seed)).score.cost / 131.5 - 1 for seed in range(4)]
    assert -1e-9 <= min(gaps) <= max(gaps) <= 0.03
    assert sum(gaps) / len(gaps) <= 0.01


def test_a_start_is_taken_over():
    best = json.loads((CASES / "tree5-08-s5.best.json").read_text())
    problem = problem_of(load_scenario(CASES / "tree5-08-s5.yaml"))
    kept = search(problem, Effort(work=0), plan_from_data(best))
    assert kept.score.cost <= best["cost"]["total"] + 1e-6 < search(problem, Effort(work=0)).score.cost


def test_an_answer_depends_on_its_seed_and_not_on_earlier_questions():
    searcher = Search(problem_of(generate_plant(30, 1)))
    first = searcher.solve(seed=1)
    assert searcher.solve(seed=2, focus=["O3"]).plan != first.plan
    assert searcher.solve(seed=1) == first


def test_threads_under_a_time_limit_return_a_valid_plan_no_worse_than_the_first():
    scenario = generate_plant(40, 2)
    problem = problem_of(scenario)
    found = search(problem, Effort(seconds=0.2, threads=2))
    assert not verify(scenario, found.plan).violations
    assert found.score == pytest.approx(score(problem, found.plan))
    assert not search(problem, Effort(work=0)).score.beats(found.score)


def test_dues_are_replaced_for_one_question_only():
    problem = one_job(due=10, early_cost=1, late_cost=1)
    searcher = Search(problem)
    later = replace(problem.tasks["O"].due, early_before=20, due=20)
    assert searcher.solve(dues={"O": later}).plan.jobs[0].arrives == 20
    assert searcher.solve().plan.jobs[0].arrives == 10


@pytest.mark.parametrize(("hurry_price", "arrives", "cost"), [(1, 10, 3), (5, 13, 6)])
def test_hurrying_a_supply_is_weighed_against_lateness(hurry_price, arrives, cost):
    # On time means starting at 7, three hours before the part's date; lateness costs 2 an hour.
    supply = Supply("O/part", "S", earliest=0, date=10, hurry_price=hurry_price)
    found = Search(one_job(due=10, late_cost=2)).solve(moves=0, supplies={"O": (supply,)})
    assert (found.plan.jobs[0].arrives, found.score.cost) == (arrives, cost)


@pytest.mark.parametrize("permutation", [False, True])
def test_tasks_without_ways_are_undelivered(permutation):
    problem = one_job(due=10)
    plants = {"S": replace(problem.plants["S"], permutation=permutation)}
    stuck = replace(problem, plants=plants, tasks={"O": replace(problem.tasks["O"], ways=())})
    assert search(stuck, Effort()).plan.undelivered == {"O": 0}


@pytest.mark.parametrize("solver", ["search", "auto", "mip"])
@pytest.mark.parametrize("dear", ["p", "q"])
def test_work_of_no_length_keeps_its_order_on_a_feeder(dear, solver):
    # Both jobs run at 5. Only changing to the dear family takes time, so that one has to be listed first.
    scenario = build_scenario(
        {
            "sites": [{"site": "S"}],
            "operations": [{"site": "S", "product": name, "machine": name.upper()} for name in "pq"],
            "feeders": [{"site": "S", "feeder": "F", "machine": name} for name in "PQ"],
            "setups": [{"site": "S", "machine": "F", "to": dear, "time": 2}],
            "orders": [
                {"order": name, "product": name, "customer": "S", "due": 5, "early_cost": 1} for name in "pq"
            ],
        }
    )
    verdict = verify(scenario, solve(problem_of(scenario), Effort(solver)).plan)
    assert (verdict.valid, verdict.cost["total"]) == (True, 0)


@pytest.mark.parametrize("unit", ["second", "minute", "hour", "day"])
@pytest.mark.parametrize("hours_a_step", [1, 4, 12])
def test_a_step_of_any_length_finds_its_way_back_from_a_closing_time(unit, hours_a_step):
    hour = {"second": 3600, "minute": 60, "hour": 1, "day": 1 / 24}[unit]
    scenario = build_scenario(
        {
            "time_unit": unit,
            "time_step": f"{hours_a_step}h",
            "sites": [{"site": "A"}],
            "operations": [{"site": "A", "product": "p", "machine": "M", "time": "3h"}],
            "shifts": [{"site": "A", "opens": "08:00", "closes": "20:00"}],
            "tours": [{"tour": "Van", "from": "A", "to": "X", "transit": "1h"}],
            "orders": [{"order": "O", "product": "p", "customer": "X", "due": "31h", "early_cost": 1 / hour}],
        }
    )
    plan = search(problem_of(scenario), Effort(work=0.1)).plan
    assert verify(scenario, plan).valid
    # The last step before closing. With steps of 12 hours, the goods are ready only on the second day.
    assert plan.jobs[0].departs / hour == pytest.approx({1: 19, 4: 16, 12: 36}[hours_a_step])


@pytest.mark.parametrize("length", [1, 2, 3])
def test_no_trip_runs_if_any_before_it_is_missing(length):
    trips = [Carrier(f"{n}", (Leg("S", "C", 1),), follows=f"{n - 1}") for n in range(1, length + 1)]
    problem = replace(one_job(due=10), carriers=tuple(trips))
    assert Packed(problem).transport.all == ()
    assert search(problem, Effort()).plan.undelivered == {"O": 0}


@pytest.mark.parametrize("broken", ["M1", "M2"])
@pytest.mark.parametrize("frozen", [3, 5, 9])
def test_frozen_work_stays_behind_started_work_at_a_permutation_site(frozen, broken):
    dates = [(0, 5, 1), (0, 7, 3), (0, 9, 3), (3, 30, 1)]
    scenario = build_scenario(
        {
            "frozen": frozen,
            "replan_every": 1,
            "sites": [{"site": "C", "permutation": True}],
            "operations": [
                {"site": "C", "product": "p", "stage": n, "machine": f"M{n}", "time": 2} for n in (1, 2)
            ],
            "couriers": [{"courier": "Van", "from": "C", "to": "X", "transit": 1}],
            "orders": [
                {
                    "order": f"O{due}",
                    "product": "p",
                    "customer": "X",
                    "placed": at,
                    "due": due,
                    "late_cost": rate,
                }
                for at, due, rate in dates
            ],
            "events": [{"at": 1, "event": "breakdown", "site": "C", "machine": broken, "duration": 4}],
        }
    )
    plan = run_scenario(scenario, Options("central", "search", effort=0.1)).plan
    rows = sorted(plan.operations, key=lambda row: row.start)
    first, second = ([row.job for row in rows if row.stage == stage] for stage in (1, 2))
    assert first == second and len(first) == 4


def test_loads_that_hold_each_other_back_on_late_tours_take_earlier_ones():
    # Two parts come on lanes of their own. Nothing is saved until neither waits for the tour at 7.
    tours = [lane("tour", f"{s}{n}", s, "S", transit=1, available=n, cost=5) for s in "UV" for n in (0, 7)]
    scenario = chain(
        sites=[{"site": site} for site in "SUV"],
        components=[{"product": "A", "component": part} for part in "PQ"],
        operations=[operation(), operation("P", site="U"), operation("Q", site="V")],
        tours=tours,
        orders=[order(due=6)],
    )
    start = plan_of(
        ("O1/P", "U", [("M", 0, 2)], "U7", 7, 8),
        ("O1/Q", "V", [("M", 0, 2)], "V7", 7, 8),
        ("O1", "S", [("M", 8, 10)], "Van", 10, 11),
    )
    searcher = Search(problem_of(scenario))
    assert searcher.solve(start, moves=0).score.cost == 15
    # No other move is made.
    searcher._traits.moves["key"][: anneal.EARLIER_TOUR] = 0
    assert searcher.solve(start, moves=20).score.cost == 10
