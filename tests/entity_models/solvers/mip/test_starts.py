"""The model of starts, against the general MIP and a case worked by hand."""

import random

import pytest
from small_problems import lane, operation, order, problem_of, shop

from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.mip import exact, fixing, starts
from chainpact.entity_models.solvers.mip.exact import Scope, optimise
from chainpact.entity_models.solvers.mip.extension import Extension
from chainpact.entity_models.solvers.mip.highs import Answer, Limits
from chainpact.entity_models.solvers.search import search
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_liner


def by_starts(scenario):
    """With no rows allowed, the general model cannot stand in."""
    problem = problem_of(scenario)
    solution = optimise(problem, search(problem, Effort(work=0)), Limits(), scope=Scope(rows=0))
    verdict = verify(scenario, solution.plan)
    assert solution.proven and not verdict.violations
    assert verdict.cost["total"] == pytest.approx(solution.score.cost)
    return solution.score.cost


def test_like_machines_form_a_pool():
    """Two machines make two jobs in time. Of the other three, two are 2 hours late and one 4."""
    scenario = shop(
        operations=[operation(machine="M"), operation(machine="N"), operation(machine="Slow", time=9)],
        orders=[order(f"O{number}", due=3) for number in range(5)],
    )
    assert starts.pooled(problem_of(scenario))[1] == {("S", "M"): ["M", "N"], ("S", "Slow"): ["Slow"]}
    assert by_starts(scenario) == pytest.approx(8)


def sailings(seed):
    rng = random.Random(seed)
    number = rng.randint

    def some(**columns):
        return {name: value for name, value in columns.items() if rng.random() < 0.4}

    times = {product: number(1, 3) for product in "AB"}
    departures = [number(2, 9) for _ in range(3)]
    return shop(
        operations=[
            operation(product, machine, times[product])
            for product in "AB"
            for machine in "MN"[: 1 + seed % 2]
        ],
        outsourcing=[{"site": "S", "product": "A", "time": 2, "cost": number(2, 9)}] * (seed % 3 == 0),
        holding=[{"site": "S", "cost": rng.choice((0, 0.5, 2))}],
        couriers=[lane("courier", "Van", transit=1, cost=7)],
        timetable=[
            lane("service", f"V{index}", departs=at, arrives=at + number(1, 4), **some(capacity=1, cost=3))
            for index, at in enumerate(departures)
        ],
        orders=[
            order(f"O{index}", product=rng.choice("AB"), due=number(3, 9), late_cost=number(1, 4))
            | some(early_cost=1, release=2, unserved_cost=6, customer="S", late_fee=2, early_fee=1)
            for index in range(4)
        ],
    )


@pytest.mark.parametrize("seed", range(10))
def test_it_proves_the_optimum_of_the_general_model(seed, monkeypatch):
    monkeypatch.setattr(fixing, "_FIRST_FREE", 0.2)
    problem = problem_of(sailings(seed))
    general = optimise(problem, search(problem, Effort(work=0)), Limits(), Extension())
    assert general.proven
    monkeypatch.setattr(exact, "_LEAST_FOR_BEAM", 0 if seed < 7 else 99)
    assert by_starts(sailings(seed)) == pytest.approx(general.score.cost)


@pytest.mark.parametrize("seed", range(2))
def test_the_beam_alone_comes_close_to_the_optimum_on_overloaded_lines(seed, monkeypatch):
    scenario = generate_liner(16, 12, seed)
    optimum, problem = by_starts(scenario), problem_of(scenario)
    first = search(problem, Effort(work=0))
    monkeypatch.setattr(starts, "minimise_by_fixing", lambda *_: Answer())
    found = optimise(problem, first, Limits(), scope=Scope(rows=0))
    assert not verify(scenario, found.plan).violations
    assert found.score.cost <= 1.005 * optimum < first.score.cost
