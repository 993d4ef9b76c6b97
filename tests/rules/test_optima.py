"""Every solver finds the optimum of each case in `cases.yaml`, where it is worked out by hand."""

from pathlib import Path

import pytest
import yaml
from solving import SOLVERS, solved
from tables import scenario_of

from chainpact.io import load_scenario

CASES = yaml.load(Path(__file__).with_name("cases.yaml").read_text(), yaml.CBaseLoader)
BASE = CASES.pop("base")
ANSWER = ("why", "cost", "missed", "undelivered")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_finds_the_optimum(case, solver):
    tables = {name: rows for name, rows in (BASE | case).items() if name not in ANSWER}
    solution, verdict = solved(scenario_of(yaml.dump(tables)), solver)
    cost = {kind: amount for kind, amount in verdict.cost.items() if amount > 1e-4 and kind != "total"}
    expected = {kind: float(amount) for kind, amount in case["cost"].items()}
    assert cost == pytest.approx(expected, abs=1e-4), case["why"]
    assert list(verdict.missed) == case.get("missed", [])
    assert list(solution.plan.undelivered) == case.get("undelivered", [])


@pytest.mark.parametrize("solver", SOLVERS)
def test_two_plants(solver):
    _, verdict = solved(load_scenario("two-plants"), solver)
    assert verdict.cost["total"] == pytest.approx(23)
