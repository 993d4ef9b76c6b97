"""What is chosen by estimates, for the central planner and for a company with its terms."""

import math
import subprocess
import sys
from pathlib import Path

import pytest
from tables import made, plan_of, scenario_of

from chainpact.entity_models.domain.events import Event
from chainpact.entity_models.domain.jobs import BillOfMaterials
from chainpact.entity_models.domain.material import Cover, Material
from chainpact.entity_models.domain.production import Stock
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.model import Due, Supply
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.material import MaterialTerms, choose_material, free_stock, uses_material
from chainpact.io import load_scenario

LOT_SIZING = Path(__file__).parents[3] / "cases" / "lot_sizing"
QUICK, AT_FIRST = Effort(work=0.01), Situation()

PLAIN = """
operations: [{site: P, product: a, machine: M, time: 1, cost: 10}]
orders: [{order: O1, product: a, quantity: 10, customer: C, due: 10}]
tours: [{tour: T, from: P, to: C, transit: 1, capacity: 10}]
"""
# Two orders that are five apart. Holding one for that long costs 50, and the parts cost nothing to hold.
BUYER = """
components: [{product: a, component: b}]
operations: [{site: P, product: a, machine: M, cost: 20}]
lots: [{site: P, product: a}]
holding: [{site: P, product: a, cost: 1}, {site: P, product: b, cost: 0.9}]
orders:
  - {order: O1, product: a, quantity: 10, customer: P, due: 5, early_cost: 9, late_cost: 9}
  - {order: O2, product: a, quantity: 10, customer: P, due: 10, early_cost: 9, late_cost: 9}
"""


def tops_of(scenario):
    return BillOfMaterials(scenario).top_jobs(scenario.orders)


def chosen(scenario, effort=QUICK, start=None, **terms):
    return choose_material(scenario, tops_of(scenario), AT_FIRST, effort, MaterialTerms(**terms), start)


def at_once(product, quantity, site):
    return (0.0, 0.0, math.inf) if product == "b" else None


@pytest.mark.parametrize(
    ("extra", "matters"),
    [
        ("", False),
        ("sites: [{site: P}, {site: C}]", False),
        ("stock: [{site: P, product: a, quantity: 1}]", True),
        ("products: [{product: a, split: true}]", True),
        ("products: [{product: a, size: 2}]", True),
        ("{products: [{product: a, size: 2}], couriers: [{courier: V, from: P, to: C}]}", False),
        ("{sites: [{site: P}, {site: H}], couriers: [{courier: V, from: H, to: C}]}", True),
    ],
)
def test_tells_whether_there_is_anything_to_choose(extra, matters):
    scenario = scenario_of(PLAIN, extra, checked=False)
    assert uses_material(scenario, tops_of(scenario), AT_FIRST) == matters


def test_the_parts_of_a_cancelled_order_are_free_but_not_those_of_one_on_hold():
    scenario = scenario_of(BUYER, "operations: [{site: P, product: b, machine: N, time: 2}]", checked=False)
    part, cancelled = made("O1/b", "P", ("N", 0, 2)), (Event(at=3, event="order_cancelled", order="O1"),)

    def free(events=(), **plan):
        return free_stock(scenario, tops_of(scenario), Situation(3, plan_of(part, **plan), events=events))

    assert free(cancelled) == [("P", "b", 10, 2, None)]
    assert free() == free(undelivered={"O1": math.inf}) == []


@pytest.mark.parametrize(
    ("case", "optimum"), [("assembly-10x4x12-s3", 6065.8), ("serial-05x3x12-s2", 5740.56)]
)
def test_one_pass_comes_near_the_best_lots_and_the_mip_finds_them(case, optimum):
    scenario = load_scenario(LOT_SIZING / f"{case}.yaml")
    best = chosen(scenario, Effort())
    assert best.cost == pytest.approx(optimum)
    assert optimum - 1e-6 <= chosen(scenario).cost <= 1.005 * optimum
    assert chosen(scenario, start=best.material).material == best.material


def test_a_quick_choice_needs_no_pyomo():
    code = f"""
import sys
from chainpact.entity_models.domain.jobs import BillOfMaterials
from chainpact.entity_models.solvers.material.choice import Effort, Situation, choose_material
from chainpact.io import load_scenario
scenario = load_scenario({str(LOT_SIZING / "serial-01x1x12-s1.yaml")!r})
tops = BillOfMaterials(scenario).top_jobs(scenario.orders)
assert choose_material(scenario, tops, Situation(), Effort(work=0.01)).material.lots
assert "pyomo" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_charge_for_each_delivery_makes_a_buyer_join_its_lots():
    scenario = scenario_of(BUYER, checked=False)
    apart = chosen(scenario, offer=at_once)
    assert (apart.called_off, apart.material.lots) == ({"O1/b", "O2/b"}, {})
    assert apart.material.covers["O1"] == Cover("make", "P")
    joined = chosen(scenario, start=apart.material, offer=at_once, delivery_costs={"b": 40})
    assert [lot.quantity for lot in joined.material.lots.values()] == [20]


def test_a_lot_does_not_wait_for_a_part_that_cannot_come_in_time():
    scenario = scenario_of(BUYER, "holding: []", checked=False)
    assert chosen(scenario, offer=at_once).material.lots
    assert not chosen(
        scenario, offer=at_once, supplies={"O2/b": (10, Supply("O2/b", "P", 9, 9))}
    ).material.lots


def test_a_supplier_delivers_late_where_that_saves_more_than_it_costs():
    scenario = scenario_of(BUYER, "components: []", checked=False)

    def lots(late_rate):
        dues = {"O1": Due("P", 5, 5, early_rate=90, late_rate=late_rate)}
        return len(chosen(scenario, dues=dues).material.lots)

    assert (lots(3), lots(5)) == (1, 0)


def test_stock_replaces_a_call_off_in_part_unless_that_is_firm():
    scenario = scenario_of(BUYER, checked=False)
    terms = {"offer": at_once, "extra_stock": [Stock(site="P", product="b", quantity=4)]}
    free = chosen(scenario, **terms)
    assert (free.material.covers["O1/b"].quantities, free.called_off) == ((4, 6), {"O1/b/#2", "O2/b"})
    firm = chosen(scenario, **terms, supplies={"O1/b": (10, Supply("O1/b", "P", 5, 5))}, firm=["O1/b"])
    assert firm.called_off == {"O1/b", "O2/b/#2"}


def test_an_order_whose_part_nobody_has_is_uncovered_and_holds_no_stock():
    parts = "components: [{product: a, component: b}, {product: a, component: c}]"
    stock = "stock: [{site: P, product: b, quantity: 10}, {site: P, product: c, quantity: 20}]"
    choice = chosen(scenario_of(BUYER, parts, stock, checked=False))
    (lost,) = choice.uncovered
    assert not any(job.startswith(lost) for job in choice.material.covers)


def test_a_call_off_is_passed_on_only_through_a_warehouse():
    hub = "{sites: [{site: H}], couriers: [{courier: V, from: H, to: C}]}"
    scenario = scenario_of(hub, checked=False)
    top = BillOfMaterials(scenario).job("X", "", "b", 5, 0.0)
    terms = MaterialTerms(dues={"X": Due("C", 5, 5)}, offer=at_once)
    choice = choose_material(scenario, [top], AT_FIRST, QUICK, terms)
    assert (choice.material.covers, choice.called_off) == ({"X": Cover("transfer", "H")}, {"X/b"})


def test_portions_of_a_start_keep_their_quantities_whichever_is_there_first():
    scenario = scenario_of(
        BUYER, "{components: [], stock: [{site: P, product: a, quantity: 4}]}", checked=False
    )
    covers = {"O1": Cover("split", "P", quantities=(6, 4)), "O1/#2": Cover("stock", "P")}
    assert chosen(scenario, start=Material(covers)).material.covers == covers


def test_an_order_that_misses_the_last_sailing_is_not_given_up():
    tables = """
    timetable: [{service: S, from: P, to: C, departs: 2, arrives: 3}]
    couriers: [{courier: V, from: P, to: C, transit: 1, cost: 50}]
    orders: [{order: O1, product: a, customer: C, due: 5}]
    purchasing: [{site: P, product: b}]
    pins: [{job: O1/b, site: Elsewhere}]
    """
    choice = chosen(
        scenario_of(BUYER, tables, checked=False), offer=lambda *goods: at_once(*goods) and (9, 0, 9)
    )
    assert (choice.uncovered, choice.called_off) == (set(), {"O1/b"})


def test_a_start_that_is_kept_stays_as_it_is_although_one_lot_would_be_cheaper():
    scenario = scenario_of("""
    operations: [{site: S, product: a, machine: M, time: 1, cost: 50}]
    lots: [{site: S, product: a, max_lot: 5}]
    orders: [{order: O1, product: a, customer: S, due: 9}, {order: O2, product: a, customer: S, due: 9}]
    """)
    apart = Material(dict.fromkeys(("O1", "O2"), Cover("make", "S")), {})

    def lots(keeps_start):
        terms, effort = MaterialTerms(keeps_start=keeps_start), Effort("search", work=0.01)
        return choose_material(scenario, tops_of(scenario), Situation(), effort, terms, apart).material.lots

    assert (len(lots(True)), len(lots(False))) == (0, 1)
