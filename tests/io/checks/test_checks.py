import pytest
from inputs import assert_one_fault, chain, chain_data, faults_of

from chainpact.io import build_scenario

ORDER = "order: O2, product: bike, customer: Berlin, due: 9"
TRAIN = "service: S, from: Kassel, to: Dresden, departs: 5"
TRUCK = "tour: T2, from: Kassel, to: Dresden, transit: 1"
PLACES = "places: [{place: Dresden, x: 0, y: 0}, {place: Berlin, x: 3, y: 4}]"


@pytest.mark.parametrize(
    ("added", "place", "words"),
    [
        ("sites: [{site: Kassel}]", "sites, row 3, site", "already in sites, row 1"),
        (f"orders: [{{{ORDER}}}, {{{ORDER}}}]", "orders, row 3, order", '"O2" is already'),
        ("operations: [{site: Kassel, product: frame, machine: welder}]", "row 3, site", 'machine "welder"'),
        ("holding: [{site: Kasel, cost: 1}]", "row 1, site", 'Did you mean "Kassel"?'),
        ("holding: [{site: Kassel, product: fame, cost: 1}]", "row 1, product", '"frame"'),
        ("products: [{product: frames, size: 2}]", "row 1, product", '"frame"'),
        ("setups: [{site: Kassel, to: fram}]", "row 1, to", 'no family "fram"'),
        ("setups: [{site: Kassel, to: frame}]\nproducts: [{product: frame, family: steel}]", "to", '"steel"'),
        ("setups: [{site: Kassel, machine: line, to: frame}]", "machine", "welder"),
        ("feeders: [{site: Kassel, feeder: welder, machine: welder}]", "feeder", "own name"),
        ("components: [{product: bike, component: bell}]", "row 2, component", 'no site makes "bell"'),
        ("components: [{product: frame, component: bike}]", "component", '"bike" needs "frame"'),
        ("components: [{product: bike, component: bike}]", "row 2, component", "loop"),
        ("downtime: [{site: Kassel, machine: welder, start: 5, end: 4}]", "end", "4 is before start"),
        ("shifts: [{site: Kassel, days: weekdays, opens: 8, closes: 16}]", "days", "mon-fri"),
        ("time_step: 24\nshifts: [{site: Dresden, opens: 8, closes: 17}]", "row 2, machine", "time_step"),
        ("time_step: 12\ndocks: [{place: Kassel, opens: 6, closes: 12}]", "tours, row 1", "time_step"),
        ("docks: [{place: Berlin, days: weekdays, opens: 8, closes: 16}]", "days", "mon-fri"),
        ("docks: [{place: Berlin, opens: 8, closes: 1600}]", "closes", "08:30"),
        ("shifts: [{site: Kassel, opens: 800, closes: 16}]", "opens", "08:30"),
        (
            "shifts: [{site: Dresden, transport: T1, opens: 8, closes: 16}]",
            "transport",
            'leaves from "Kassel"',
        ),
        ("breaks: [{site: Kassel, transport: Van, start: 8, end: 16}]", "transport", 'from "Dresden"'),
        (
            (
                f"timetable: [{{{TRAIN}, arrives: 6}}]\n"
                "breaks: [{site: Kassel, transport: S, start: 8, end: 9}]"
            ),
            "transport",
            "its timetable",
        ),
        ("breaks: [{site: Kassel, machine: welder, transport: T1, start: 1, end: 2}]", "transport", "both"),
        ("tours: [{tour: T2, from: Kassel, to: Dresden}]", "row 2, transit", "no roads lead"),
        (f"tours: [{{{TRUCK}, capacity: 2, min_load: 3}}]", "min_load", "capacity of 2"),
        (f"tours: [{{{TRUCK}, available: T11}}]", "available", 'Did you mean "T1"?'),
        (f"tours: [{{{TRUCK}, available: T1}}]", "available", 'ends at "Dresden"'),
        (
            "tours: [{tour: T2, from: Kassel, to: Kassel, transit: 1, available: T2}]",
            "available",
            "for itself",
        ),
        (f"tours: [{{{TRUCK}, lead_time: 'normal(4, -1)'}}]", "row 2, lead_time", "impossible"),
        ("couriers: [{courier: T1, from: Kassel, to: Dresden}]", "courier", "also a name in tours"),
        (f"timetable: [{{{TRAIN}, arrives: 4}}]", "row 1, arrives", "4 is before departs"),
        (f"timetable: [{{{TRAIN}, arrives: 6, until: 9}}]", "until", "every is blank"),
        (
            "timetable: [{service: S, from: Hamburg, to: Dresden, departs: 1, arrives: 2}]",
            "from",
            '"Hamburg"',
        ),
        (
            (
                f"timetable: [{{{TRAIN}, arrives: 6, cost: 1}}, "
                "{service: S, from: Kassel, to: Leipzig, departs: 5, arrives: 7, cost: 2}]"
            ),
            "row 2, cost",
            "share its cost",
        ),
        ("fleets: [{fleet: F, site: Kassel}]", "fleets, row 1, site", "no coordinates"),
        ("orders: [{order: O2, product: bike, customer: Berlinn, due: 9}]", "row 2, customer", '"Berlin"?'),
        ("products: [{product: frame, size: 6}]", "row 1, quantity", 'one unit of "frame" is a load of 6'),
        (f"orders: [{{{ORDER}, quantity: 0}}]", "row 2, quantity", "above 0"),
        (f"orders: [{{{ORDER}, late_fee: 1e15}}]", "row 2, late_fee", "too large"),
        (
            f"orders: [{{{ORDER}, lot_size: 0.5}}, {{{ORDER.replace('O2', 'O2#1')}}}]",
            "row 3, order",
            'a lot of "O2"',
        ),
        ("products: [{product: bike, shelf_life: 0.5}]", "orders, row 1, customer", "shelf_life of 0.5"),
        (
            (
                "components: [{product: bike, component: bell, quantity: 2}]\n"
                "stock: [{site: Dresden, product: bell, quantity: 1}]"
            ),
            "components, row 2, quantity",
            "stock runs out",
        ),
        (
            "events: [{at: 1, event: breakdown, site: Kassel, machine: weldr, duration: 1}]",
            "machine",
            '"welder"',
        ),
        ("events: [{at: 1, event: breakdown, site: Kassel, machine: welder}]", "duration", "breakdown needs"),
        ("events: [{at: 1, event: cancellation, transport: T1, duration: 2}]", "duration", "no meaning"),
        ("events: [{at: 1, event: brekdown}]", "event", '"breakdown"'),
        ("events: [{at: 1, event: cancellation, transport: 'T1#2'}]", "transport", '"T1"'),
        ("events: [{at: 1, event: order_cancelled, order: O9}]", "order", 'no order "O9"'),
        ("events: [{at: 1, event: road_closed, from: A, to: B, duration: 1}]", "from", "no single road"),
        ("events: [{at: 1, event: silence, entity: Bonn, duration: 1}]", "entity", "Dresden, Kassel"),
        ("events: [{at: 1, event: transit, transport: T1, duration: 1}]", "transport", "no lead_time"),
        ("perturbations: [{process: P, event: slowdown, between: 5, duration: 1}]", "factor", "blank"),
        ("perturbations: [{process: P, event: cancellation, between: 0}]", "between", "above 0"),
        (
            "perturbations: [{process: P, event: breakdown, between: 5, duration: 1, machine: saw}]",
            "machine",
            "saw",
        ),
    ],
)
def test_each_fault_is_named_once_by_row(added, place, words):
    assert_one_fault(faults_of(chain, added), place, words)


@pytest.mark.parametrize(
    ("replaced", "place", "words"),
    [
        (
            "tours: []",
            "components, row 1, component",
            'no transport takes "frame" from "Kassel" to "Dresden"',
        ),
        ("couriers: []", "orders, row 1, customer", 'from "Dresden" to "Berlin"'),
        (
            "tours: []\ntimetable: [{service: S, from: Kassel, to: Pirna, departs: 1, arrives: 2}]",
            "component",
            '(timetable, row 1) ends at "Pirna"',
        ),
        (
            "couriers: []\nfleets: [{fleet: F, site: Dresden}]\nplaces: [{place: Dresden, x: 0, y: 0}]",
            "orders, row 1, customer",
            '"Berlin" has no coordinates',
        ),
        (
            f"couriers: []\nfleets: [{{fleet: F, site: Dresden, capacity: 0.5}}]\n{PLACES}",
            "quantity",
            "takes 0.5",
        ),
        (
            f"couriers: []\nfleets: [{{fleet: F, site: Dresden, max_route_time: 9}}]\n{PLACES}",
            "customer",
            "max_route",
        ),
    ],
)
def test_a_lane_that_nothing_can_serve_is_named(replaced, place, words):
    assert_one_fault(faults_of(chain, "", replaced), place, words)


@pytest.mark.parametrize(
    ("added", "replaced", "table", "rows"),
    [
        ("", "orders: []", "orders", 0),
        ("sites: [{site: Idle}]", "", "sites", 3),
        (f"orders: [{{{ORDER}, quantity: 10, lot_size: 5}}]", "", "orders", 2),
        ("products: [{product: bike, shelf_life: 1}, {product: scooter}]", "", "products", 2),
        ("sites: [{site: Ulm}]\noutsourcing: [{site: Ulm, product: frame}]", "", "outsourcing", 1),
        ("stock: [{site: Dresden, product: frame, quantity: 1}]", "tours: []", "stock", 1),
        (f"fleets: [{{fleet: F, site: Dresden, max_route_time: 10}}]\n{PLACES}", "couriers: []", "fleets", 1),
        (
            (
                "timetable: [{service: S, from: Yard, to: Quay, departs: 1, arrives: 2, every: 4}]\n"
                "roads: [{from: Kassel, to: Yard, time: 1}, {from: Dresden, to: Quay, time: 1}]\n"
                "events: [{at: 1, event: cancellation, transport: 'S#3'}]"
            ),
            "tours: []",
            "timetable",
            1,
        ),
        (
            (
                "components: [{product: frame, component: tube}]\n"
                "outsourcing: [{site: Dresden, product: tube}]\n"
                "couriers: [{courier: Van, from: Dresden, to: Kassel}]"
            ),
            "",
            "components",
            2,
        ),
    ],
    ids=[
        "no orders",
        "idle site",
        "lots",
        "shelf life",
        "two makers",
        "stock",
        "fleet",
        "terminals",
        "mutual",
    ],
)
def test_what_can_be_planned_is_accepted(added, replaced, table, rows):
    assert len(getattr(chain(added, replaced), table)) == rows


def test_a_refused_cell_hides_no_other_fault_and_breeds_none():
    faults = faults_of(
        chain,
        "operations: [{site: Ulm, product: bell, machine: press, time: x}]\n"
        "components: [{product: bike, component: bell}]\n"
        "downtime: [{site: Kassel, machine: welder, start: 5, end: x}]",
        "couriers: []",
    )
    assert [fault.partition(":")[0] for fault in faults] == [
        "downtime, row 1, end",
        "operations, row 3, time",
        "operations, row 3, site",
        "orders, row 1, customer",
    ]


def test_a_slip_in_a_lane_that_is_not_needed_gets_a_warning():
    warnings = []
    build_scenario(chain_data("tours: [{tour: T2, from: Kassel, to: Dresdn, transit: 1}]"), warnings.append)
    assert_one_fault(warnings, "tours, row 2, to", '"Dresden"')


def test_a_courier_may_have_hours_at_each_site_that_it_leaves():
    hours = [f"{{site: {site}, transport: Van, opens: 8, closes: 16}}" for site in ("Kassel", "Dresden")]
    added = f"couriers: [{{courier: Van, from: Kassel, to: Dresden}}]\nshifts: [{', '.join(hours)}]"
    assert len(chain(added).shifts) == 2


@pytest.mark.parametrize(
    ("added", "cells", "words"),
    [
        ("", "customer: Berlinn", 'to "Berlinn". Did you mean "Berlin"?'),
        ("", "customer: Berlin, quantity: 60000", "more than 10,000 loads"),
        (("components: [{product: bike, component: bell}]\n"
         "stock: [{site: Dresden, product: bell, quantity: 1}]"), "customer: Berlin, quantity: 2",
          "runs out"),
        (("products: [{product: bike, shelf_life: 2}]\n"
         "couriers: [{courier: Van, from: Dresden, to: Ulm, transit: 3}]"), "customer: Ulm", "life of 2"),
    ],
)  # fmt: skip
def test_an_order_that_nothing_can_deliver_is_refused_only_if_it_must_be_served(added, cells, words):
    optional = ", ".join(
        f"{{order: X{n}, product: bike, {cells}, due: 20, unserved_cost: 9}}" for n in range(3)
    )
    warnings = []
    scenario = build_scenario(chain_data(f"{added}\norders: [{optional}]"), warnings.append)
    assert_one_fault(
        [w for w in warnings if "left out" in w], "orders, row 2", '"X0" is left out', words, "2 more"
    )
    assert len(scenario.orders) == 4
    needed = f"{{order: Y, product: bike, {cells}, due: 15}}"
    for orders in (f"{optional}, {needed}", f"{optional}, {needed.replace('15', '30')}"):
        assert words in faults_of(chain, f"{added}\norders: [{orders}]")[0]
