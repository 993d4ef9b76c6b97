"""The rules on hours, with every solver, in every mode, and in any time unit."""

import itertools
from pathlib import Path

import pytest
import yaml
from combinations import MODES, in_unit
from random_hours import hours_data
from small_problems import problem_of
from solving import SOLVERS, solved
from tiny_optima import nothing_delivered

import chainpact
from chainpact.entity_models.solvers.mip.bound import least_score
from chainpact.entity_models.solvers.mip.exact import optimise
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.verify import verify

CASES = yaml.safe_load(Path(__file__).with_name("hours.yaml").read_text())
BASE = CASES.pop("base")
UNITS = ("second", "hour", "day")
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def built(data, unit="hour"):
    tables = {name: rows for name, rows in data.items() if name not in ("why", "total")}
    return chainpact.build_scenario(in_unit(tables, unit), warn=lambda _: None)


def by_the_mip_alone(scenario):
    """From a start that delivers nothing, so that the search hides none of its faults."""
    problem = problem_of(scenario)
    rough = optimise(problem, nothing_delivered(problem), Limits())
    solution = optimise(problem, rough, Limits())  # Windows of many weeks can leave the last digits open.
    verdict = verify(scenario, solution.plan)
    assert verdict.violations == ()
    assert solution.proven
    assert least_score(problem, solution.score).cost <= verdict.cost["total"] + 1e-4
    return verdict.cost["total"]


@each_case
def test_every_solver_finds_the_optimum_in_every_unit(case):
    for solver, unit in itertools.product(SOLVERS, UNITS):
        _, verdict = solved(built(BASE | case, unit), solver, work=0.2)
        assert verdict.cost["total"] == pytest.approx(case["total"], abs=1e-3), (solver, unit, case["why"])


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "fleets" not in case])
def test_the_mip_alone_proves_the_optimum(name):
    assert by_the_mip_alone(built(BASE | CASES[name], "minute")) == pytest.approx(
        CASES[name]["total"], abs=1e-3
    )


@each_case
def test_every_mode_plans_and_runs_it_at_that_cost(case):
    scenario = built(BASE | case)
    for command, mode in itertools.product((chainpact.plan, chainpact.run), MODES):
        result = command(scenario, chainpact.Options(mode, effort=0.1))
        assert result.cost["total"] == pytest.approx(case["total"], abs=1e-3), (command, mode, case["why"])


@pytest.mark.parametrize("seed", range(5))
def test_a_scenario_costs_the_same_in_seconds_hours_and_days(seed):
    data = hours_data(seed)
    optimum = by_the_mip_alone(built(data, "week"))
    for solver in SOLVERS:
        costs = [solved(built(data, unit), solver, work=0.3)[1].cost["total"] for unit in UNITS]
        assert costs == pytest.approx([costs[0]] * len(UNITS), abs=1e-3), solver
        assert costs[0] >= optimum - 1e-3
        assert solver != "mip" or costs[0] == pytest.approx(optimum, abs=1e-3)
