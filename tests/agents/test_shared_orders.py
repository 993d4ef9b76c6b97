"""An order or a part that no company's depot can cover alone."""

import pytest
from tables import scenario_of

import chainpact
from chainpact.protocols.codec import decode

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
each_mode = pytest.mark.parametrize("mode", ["upstream", "negotiated"])


def depots(north, south, *quantities, assembled=False, at="N", **cells):
    """Each van costs 3 or 5. With `assembled`, the depots supply the company C, and else the customer C."""
    orders = [
        {"order": f"O{number}", "product": "t" if assembled else "a", "quantity": quantity, "customer": "C"}
        | {"due": 12, "late_cost": 1, "early_cost": 1, **cells}
        for number, quantity in enumerate(quantities, start=1)
    ]
    tables = f"""
    sites: [{{site: N}}, {{site: S}}{", {site: C}" * assembled}]
    stock: [{{site: {at}, product: a, quantity: {north}}}, {{site: S, product: a, quantity: {south}}}]
    couriers: [{{courier: VN, from: N, to: C, transit: 1, cost: 3}}, {{courier: VS, from: S, to: C, cost: 5}}]
    orders: {orders}
    """
    plant = "{components: [{product: t, component: a}], operations: [{site: C, product: t, machine: M}]}"
    return (tables, plant) if assembled else (tables,)


def outcome(tables, mode, command=chainpact.plan):
    result = command(scenario_of(*tables), chainpact.Options(mode, "search", effort=0.1))
    return result.cost["total"], sorted(result.plan.undelivered)


@each_mode
@pytest.mark.parametrize("assembled", [False, True])
@pytest.mark.parametrize(("stocks", "orders", "cost"), [((12, 8), (20,), 8), ((10, 10), (6, 7, 7), 16)])
def test_two_depots_serve_what_neither_can(mode, assembled, stocks, orders, cost):
    assert outcome(depots(*stocks, *orders, assembled=assembled), mode) == (pytest.approx(cost), [])


@each_mode
def test_a_depot_adds_to_the_buyers_own_stock(mode):
    assert outcome(depots(12, 8, 20, assembled=True, at="C"), mode) == (pytest.approx(5), [])


@each_mode
def test_nothing_is_sent_if_together_they_have_too_little(mode):
    assert outcome(depots(12, 8, 21, unserved_cost=50), mode) == (pytest.approx(50), [])


@each_mode
def test_a_later_order_shares_what_a_cancelled_one_has_left(mode):
    later = """
    replan_on_event: true
    events: [{at: 2, event: order_cancelled, order: O1}]
    orders:
      - {order: O1, product: a, quantity: 20, customer: C, due: 20, early_cost: 1, unserved_cost: 50}
      - {order: O2, product: a, quantity: 19, customer: C, due: 20, placed: 3, unserved_cost: 50}
    """
    assert outcome((*depots(12, 8), later), mode, chainpact.run) == (pytest.approx(8), [])


def test_only_a_depot_that_is_short_says_how_much_it_has():
    result = chainpact.plan(scenario_of(*depots(25, 8, 20)), chainpact.Options("upstream", "search"))
    quotes = {each.sender: decode(each.payload)[1].body for each in result.transcript if each.kind == "quote"}
    assert {name: quote.bids[0].most for name, quote in quotes.items()} == {"N": None, "S": 8}
