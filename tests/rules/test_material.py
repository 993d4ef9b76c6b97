"""Stock, purchases, lots and warehouses: cases worked by hand, and tiny ones against exhaustive search."""

import contextlib
import itertools
import json
import re
from pathlib import Path

import pytest
from exhaustive import TooLargeError, cheapest
from material_scenarios import material_scenario
from solving import SOLVERS
from tiny_material import every_material, tiny_material_scenario

import chainpact
from chainpact.io import scenario_to_data

CASES = sorted((Path(__file__).parent / "material").glob("*.yaml"))
MODES = ("central", "upstream", "negotiated")
NAMES = ("site", "from", "to", "customer", "product", "component", "entity")

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
each_case = pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)


def cost_of(scenario, command="plan", **options):
    result = getattr(chainpact, command)(scenario, chainpact.Options(**options))
    assert (result.missed, dict(result.plan.undelivered)) == ((), {})
    return result.cost["total"]


def expected(path):
    return json.loads(re.search(r"^# expect: (.*)", path.read_text(), re.MULTILINE)[1])


def renamed(scenario):
    """The same scenario, with its rows reversed, and places and products that sort the other way round."""
    data = {
        name: each[::-1] if isinstance(each, list) else each
        for name, each in scenario_to_data(scenario).items()
    }
    rows = [row for table in data.values() if isinstance(table, list) for row in table]
    old = sorted({row[column] for row in rows for column in NAMES if column in row}, reverse=True)
    new = {name: f"n{number:02}" for number, name in enumerate(old)}
    for row in rows:
        row.update({column: new[row[column]] for column in NAMES if column in row})
        if "job" in row:
            top, *parts = row["job"].split("/")
            row["job"] = "/".join([top, *(new.get(part, part) for part in parts)])
    return chainpact.build_scenario(data)


@each_case
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("solver", SOLVERS)
def test_finds_the_cost_that_was_worked_out_by_hand(path, mode, solver):
    answer = expected(path)
    cost = cost_of(chainpact.load_scenario(path), answer["command"], mode=mode, solver=solver)
    assert cost == pytest.approx(answer["total"], abs=1e-3)


@each_case
@pytest.mark.parametrize("mode", MODES)
def test_no_cost_depends_on_names(path, mode):
    answer = expected(path)
    cost = cost_of(renamed(chainpact.load_scenario(path)), answer["command"], mode=mode, solver="search")
    assert cost == pytest.approx(answer["total"], abs=1e-3)


def tied(scenario):
    """Every source and every lane costs and takes the same, so that only names could tell them apart."""
    data = scenario_to_data(scenario)
    for table in "operations", "purchasing", "outsourcing":
        data[table] = [row | {"cost": 5, "unit_cost": 1, "time": 2} for row in data.get(table, ())]
    for table in "couriers", "tours":
        data[table] = [row | {"cost": 5, "transit": 1} for row in data.get(table, ())]
    return chainpact.build_scenario(data)


@pytest.mark.parametrize("seed", [1, 4, 5, 7, 12, 16])
def test_no_central_cost_depends_on_names_where_sources_tie(seed):
    scenario, options = tied(material_scenario(seed)), {"mode": "central", "solver": "search", "effort": 0.3}
    assert cost_of(renamed(scenario), **options) == pytest.approx(cost_of(scenario, **options))


@pytest.mark.parametrize("seed", [17, 19, 36, 75])
def test_companies_lose_no_order_for_lack_of_stock_or_trucks_or_by_passing_it_round(seed):
    joint = material_scenario(seed)
    sites = tuple(row.model_copy(update={"entity": None}) for row in joint.sites)
    scenario, options = (
        joint.model_copy(update={"sites": sites}),
        chainpact.Options("upstream", "search", effort=0.1),
    )
    assert not any(chainpact.plan(each, options).plan.undelivered for each in (scenario, renamed(scenario)))


def tiny_case(seed):
    """The first scenario of this seed's stream that is small enough to enumerate, and its optimum."""
    for attempt in itertools.count():
        scenario = tiny_material_scenario(1000 * seed + attempt)
        with contextlib.suppress(TooLargeError):
            return scenario, cheapest(scenario, 150, every_material(scenario))


@pytest.mark.parametrize("seed", range(20))
def test_finds_what_exhaustive_search_over_covers_and_lots_finds_under_any_names(seed):
    scenario, optimum = tiny_case(seed)
    assert cost_of(scenario) == pytest.approx(optimum, abs=1e-3)
    assert cost_of(renamed(scenario)) == pytest.approx(optimum, abs=1e-3)


@pytest.mark.parametrize(
    "seed",
    [14, 119, 227, 58, 94, 155],
    ids=[
        *("a purchase shared for its courier", "the same, beside stock", "the same, in place of stock"),
        *("stock waits at a warehouse", "the same, beside production", "stock that is better left"),
    ],
)
def test_finds_what_only_pays_through_transport_or_holding(seed):
    scenario = tiny_material_scenario(seed)
    assert cost_of(scenario) == pytest.approx(cheapest(scenario, 300, every_material(scenario)), abs=1e-3)
