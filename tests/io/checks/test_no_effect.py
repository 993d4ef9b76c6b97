import warnings
from random import Random

import pytest
from inputs import assert_one_fault, chain, chain_data
from random_scenarios import random_scenario

import chainpact
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.verify import verify
from chainpact.io import build_scenario, bundled_examples, load_scenario
from chainpact.io.checks.inspection import Inspection
from chainpact.io.checks.no_effect import without_effect
from chainpact.io.document import Document
from chainpact.io.ignored import warn_of_ignored
from chainpact.io.rows import Sources
from chainpact.io.tables import ROW_TYPES
from chainpact.runs.experiments import load_experiment, study_names

# Each case adds to the chain of `inputs`: Kassel welds a frame in 2, T1 takes it to Dresden in 4, and the
# bike goes on by Van. A case is the added YAML, with ; between lines, the place, and words of the reason.
ORDER = "order: O2, product: bike, customer: Berlin, due: 20"
LANE = "from: Kassel, to: Dresden"
TRUCK = f"tour: T2, {LANE}, transit: 1"
TRAIN = f"service: S, {LANE}, departs: 5, arrives: 7"
SPARE = "operations: [{site: Kassel, product: bell, machine: press}]"
WELDER = "site: Kassel, machine: welder"
MAP = "places: [{place: Dresden, x: 0, y: 0}, {place: Berlin, x: 3, y: 4}]"
VANS = f"{MAP}; fleets: [{{fleet: F, site: Dresden"
ROAD = f"tours: [{{tour: T2, {LANE}}}]; roads: [{{{LANE}, time: 3}}"
RISKY = f"couriers: [{{courier: Cab, {LANE}, lead_time: 'uniform(1, 3)'}}]"
ULM = "sites: [{site: Ulm}]; outsourcing: [{site: Ulm, product: frame}]"
SUPPLIER = f"{ULM}; couriers: [{{courier: Cab, from: Ulm, to: Dresden}}]"
WEEKDAYS = SUPPLIER.replace("product: frame", "product: frame, working_time: true")
BEGUN = "now: 9; progress: [{job: O1/frame, start: 0}, {job: O1/frame, via: T1, departs: 2}]"
FAULT = f"event: breakdown, {WELDER}, duration: 1"
PROCESS = "perturbations: [{process: P, between: 2, event"
DAY = "opens: 8, closes: 16"

ROWS = [
    ("sites: [{site: Ulm}]", "sites, row 3", 'delivered at "Ulm"'),
    (f"{SUPPLIER.replace('{site: Ulm}', '{site: Ulm, permutation: true}')}",
     "permutation", "no two machines"),
    ("products: [{product: scooter, size: 2}]", "products, row 1", 'no order needs "scooter"'),
    ("products: [{product: bike, family: cycles}]", "family", "only setups and feeders"),
    ("products: [{product: bike, shelf_life_from: batch}]", "shelf_life_from", "shelf_life is blank"),
    (("components: [{product: frame, component: tube}]; outsourcing: [{site: Kassel, product: tube}]; "
      "products: [{product: tube, shelf_life: 1}]"), "shelf_life", "never leaves its site"),
    (SPARE, "operations, row 3", 'no order needs "bell"'),
    (ULM, "sites, row 3|outsourcing, row 1", 'no transport takes "frame" from "Ulm"'),
    (("sites: [{site: Ulm}]; operations: [{site: Ulm, product: bike, machine: line}]; "
      "couriers: [{courier: Cab, from: Ulm, to: Berlin}]"), "sites, row 3|couriers, row 2|operations, row 3",
     'no transport brings "frame" to "Ulm"'),
    ("operations: [{site: Dresden, product: trike, machine: jig}]", "operations, row 3", 'machine "jig"'),
    ("setups: [{site: Kassel, to: bike, time: 1}]", "setups, row 1", 'changeover to "bike"'),
    ("setups: [{site: Kassel, from: bike, to: frame, time: 1}]", "setups, row 1", "can have this changeover"),
    ("setups: [{site: Kassel, from: frame, to: frame, time: 1}]", "setups, row 1", "within one family"),
    (f"setups: [{{site: Kassel, to: frame, time: 1}}, {{{WELDER}, to: frame}}]", "row 1", "its own row"),
    ("holding: [{site: Kassel, product: bike, cost: 1}]", "holding, row 1", "neither made"),
    ("holding: [{site: Kassel, cost: 1}, {site: Kassel, product: frame, cost: 2}]",
     "row 1", "row of its own"),
    (f"feeders: [{{{WELDER}, feeder: oven}}]", "feeders, row 1", "only one family"),
    ((f"feeders: [{{{WELDER}, feeder: A}}, {{{WELDER}, feeder: B}}]; "
      "setups: [{site: Kassel, machine: B, to: frame, time: 1}]"), "feeders, row 1", "a line has one feeder"),
    ("stock: [{site: Kassel, product: bike, quantity: 1}]", "stock, row 1", 'no transport takes "bike"'),
    ("purchasing: [{site: Kassel, product: bike}]", "purchasing, row 1", 'no transport takes "bike"'),
    ("purchasing: [{site: Kassel, product: frame, working_time: true}]", "working_time", "always open"),
    ("lots: [{site: Dresden, product: frame, min_lot: 5}]", "lots, row 1", "min_lot in purchasing"),
    (("components: [{product: bike, component: bell}, {product: bell, component: frame}]; "
      "purchasing: [{site: Dresden, product: bell}]"), "components, row 3", "only bought"),
    (("components: [{product: bike, component: bell}, {product: bell, component: frame, stage: 2}]; "
      "outsourcing: [{site: Dresden, product: bell}]"), "stage", "has no stages"),
    (SUPPLIER.replace("{site: Ulm}", "{site: Ulm, warehouse: true}"), "warehouse", "go on from there"),
    (("components: [{product: frame, component: tube}]; outsourcing: [{site: Kassel, product: tube}]; "
      "products: [{product: tube, split: true}]"), "split", "never leaves its site"),
    (f"downtime: [{{{WELDER}, start: 3, end: 3}}]", "downtime, row 1", "ends when it starts"),
    (f"now: 5; downtime: [{{{WELDER}, start: 3, end: 4}}]", "downtime, row 1", "the plan begins at 5"),
    ("start: 2026-03-02; breaks: [{site: Kassel, start: 2025-03-03, end: 2025-03-05 08:00}]", "row 1",
     "ends at 2025-03-05 08:00"),
    (f"{SPARE}; breaks: [{{site: Kassel, machine: press, start: 1, end: 2}}]", "breaks, row 1", "1 more row"),
    (f"{SUPPLIER}; shifts: [{{site: Ulm, {DAY}}}]", "shifts, row 1", "working_time"),
    (f"shifts: [{{site: Dresden, {DAY}}}, {{site: Dresden, machine: line, {DAY}}}]", "row 1", "own shifts"),
    (f"shifts: [{{site: Kassel, {DAY}}}, {{site: Kassel, days: fri, opens: 8, closes: 12}}]",
     "row 2", "add up"),
    (("shifts: [{site: Kassel, days: sun, opens: 22, closes: 6}, "
     "{site: Kassel, days: mon, opens: 1, closes: 2}]"),
     "row 2", "add up"),
    (f"docks: [{{place: Berlinn, {DAY}}}]", "docks, row 1", 'Did you mean "Berlin"?'),
    (f"docks: [{{place: Yard, {DAY}}}]", "docks, row 1", "neither a site"),
    (f"docks: [{{place: Berlin, {DAY}}}, {{place: Berlin, days: fri, {DAY}}}]", "docks, row 2", "add up"),
    (("sites: [{site: Ulm}]; outsourcing: [{site: Ulm, product: bell}]; "
      f"orders: [{{order: O2, product: bell, customer: Ulm, due: 9}}]; docks: [{{place: Ulm, {DAY}}}]"),
     "docks, row 1", "no goods come"),
    (f"shifts: [{{site: Kassel, {DAY}}}]; docks: [{{place: Kassel, opens: 16, closes: 20}}]",
     "tours, row 1", "can never leave"),
    (WEEKDAYS, "working_time", '"Ulm" is always open'),
    (f"{VANS}, max_pause: 2}}]", "max_pause", "no shifts or breaks"),
    ("tours: [{tour: T2, from: Dresden, to: Kassel, transit: 1}]", "row 2", 'from "Dresden" to "Kassel"'),
    ("couriers: [{courier: Cab, from: Kassel, to: Berlin}]", "couriers, row 2", "no order needs goods"),
    ("couriers: [{courier: Cab, from: Kassel, to: Kassel}]", "couriers, row 2", "ends where it begins"),
    (f"tours: [{{{TRUCK}, capacity: 0.5}}]", "tours, row 2", "one unit of the lightest goods"),
    (f"tours: [{{{TRUCK}, min_load: 2}}]", "tours, row 2", "come to 1"),
    (f"products: [{{product: frame, shelf_life: 4}}]; couriers: [{{courier: Cab, {LANE}, transit: 5}}]",
     "couriers, row 2", "longer than 4"),
    (f"tours: [{{{TRUCK}, available: T3}}, {{tour: T3, from: Dresden, to: Kassel, transit: 1}}]",
     "tours, row 3|tours, row 2", 'waits for "T3"'),
    (f"tours: [{{{TRUCK}, lead_time: 3}}]", "transit", "a mean of 3"),
    (f"now: 6; timetable: [{{{TRAIN}}}]", "timetable, row 1", "at 5, before the plan begins at 6"),
    (f"now: 10; timetable: [{{{TRAIN}, every: 2, until: 9.5}}]", "timetable, row 1", "last time at 9"),
    (f"timetable: [{{{TRAIN}, loading: 3.5}}]", "timetable, row 1", "aboard before 5.5"),
    (("roads: [{from: Kassel, to: Yard, time: 6}]; timetable: [{service: S, from: Yard, to: Dresden, "
      "departs: 5, arrives: 6}, {service: R, from: Yard, to: Dresden, departs: 9, arrives: 10}]"),
     "timetable, row 1", "aboard before 8"),
    (f"timetable: [{{{TRAIN.replace('Dresden', 'Hof')}}}]", "timetable, row 1", 'to "Hof"'),
    (f"timetable: [{{{TRAIN}, every: 5, until: 6}}]", "every", "before the first repeat"),
    (f"roads: [{{{LANE}, time: 3}}]", "roads, row 1", "tours without a transit"),
    (f"{ROAD}, {{{LANE}, time: 4}}]", "roads, row 2", "is quicker"),
    (f"{ROAD}, {{from: Kassel, to: Hof, time: 1}}, {{from: Hof, to: Aue, time: 1}}]", "row 2", "1 more row"),
    (f"{ROAD.removesuffix('}')}, distance: 9}}]", "distance", "only fleets"),
    (MAP, "places, row 1", "only fleets"),
    (f"{VANS}}}]".replace("y: 4}", "y: 4}, {place: Kasel, x: 1, y: 1}"), "places, row 3", '"Kassel"?'),
    (f"{VANS}}}, {{fleet: G, site: Dresden, vehicles: 0}}]", "fleets, row 2", "no vehicle"),
    (f"{VANS}}}, {{fleet: G, site: Dresden, max_route_time: 9}}]", "fleets, row 2", '"G" can reach'),
    (f"{VANS}, vehicles: 1, leave_together: true}}]", "leave_together", "only one vehicle"),
    (f"{VANS}, returns_to: any}}]", "returns_to", "no other site"),
    (f"orders: [{{{ORDER}, early_before: 15}}]", "early_before", "costs nothing"),
    (f"orders: [{{{ORDER}, lot_size: 1}}]", "lot_size", "no smaller"),
    (f"orders: [{{{ORDER}, beta: 0.9}}]", "row 2, beta", "no transport has a lead_time"),
    (f"{BEGUN}; pins: [{{job: O1/frame, transport: T1}}]", "pins, row 1", "settled this already"),
    ("pins: [{job: O1, site: Dresden}, {job: O1, site: Dresden}]", "pins, row 2", "another row"),
    ((f"{SUPPLIER}; now: 1; progress: [{{job: O1/frame, outsourced: true, finish: 2}}, "
      "{job: O1/frame, outsourced: true, finish: 3}]"), "row 2, finish", "at 2"),
    (f"events: [{{at: 1, {FAULT.replace('1', '0')}}}]", "events, row 1", "duration is 0"),
    (f"now: 4; events: [{{at: 1, {FAULT}}}]", "events, row 1", "ends at 2"),
    (f"events: [{{at: 1, {FAULT.replace('breakdown', 'slowdown')}, factor: 1}}]", "row 1", "factor of 1"),
    (f"{SPARE}; events: [{{at: 1, {FAULT.replace('welder', 'press')}}}]", "events, row 1", 'machine "press"'),
    (f"tours: [{{{TRUCK}, min_load: 2}}]; events: [{{at: 1, event: cancellation, transport: T2}}]",
     "tours, row 2|events, row 1", "can never be used"),
    (f"timetable: [{{{TRAIN}}}]; events: [{{at: 6, event: cancellation, transport: S}}]",
     "row 1", "leaves at 5"),
    (f"timetable: [{{{TRAIN}}}]; events: [{{at: 8, event: delay, transport: S, duration: 1}}]", "row 1",
     "arrives at 7"),
    (f"{BEGUN}; events: [{{at: 9, event: capacity_change, transport: T1, capacity: 1}}]",
     "row 1", "leaves at 2"),
    ("events: [{at: 1, event: capacity_change, transport: T1, capacity: 5}]",
     "row 1", "that capacity already"),
    ("events: [{at: 1, event: due_change, order: O1, due: 12}]", "row 1", "due then already"),
    ("events: [{at: 1, event: due_change, order: O1, due: 8}, {at: 1, event: due_change, order: O1, due: 9}]",
     "events, row 1", "overrides it"),
    ("events: [{at: 1, event: order_cancelled, order: O1}, {at: 2, event: due_change, order: O1, due: 9}]",
     "events, row 2", "cancelled at 1"),
    ("events: [{at: 1, event: delay, transport: Van, duration: 1, not_before: 5}]",
     "not_before", "only for tours"),
    (f"{RISKY}; events: [{{at: 1, event: transit, transport: Cab, duration: 1, to: Ulm}}]",
     "row 1", "not go to"),
    (f"{RISKY}; events: [{{at: 1, event: transit, transport: Cab, duration: 1, job: O9}}]",
     "row 1", 'no job "O9"'),
    (f"roads: [{{{LANE}, time: 3}}]; events: [{{at: 1, event: road_closed, {LANE}, duration: 1}}]",
     "events, row 1", "1 more row"),
    (f"intensity: 0; {PROCESS}: cancellation}}]", "perturbations, row 1", "intensity is 0"),
    (f"{PROCESS}: cancellation, start: 11}}]", "perturbations, row 1", "the last due date, 12"),
    (f"{PROCESS}: cancellation, end: 1}}]", "perturbations, row 1", "before 2"),
    (f"{PROCESS}: delay, duration: 0}}]", "perturbations, row 1", "duration is 0"),
    (f"{PROCESS}: road_closed, duration: 1}}]", "perturbations, row 1", "could hit"),
    (f"{SUPPLIER}; {PROCESS}: breakdown, site: Ulm, duration: 1}}]", "perturbations, row 1", "could hit"),
    (f"{PROCESS}: order_cancelled, order: O1, start: 12, end: 30}}]", "perturbations, row 1", "could hit"),
    ("timezone: Europe/Berlin", "settings", "timezone has no effect, since without the setting start"),
    ("intensity: 2", "settings", "no perturbations"),
    ("reserve_reward: 1", "settings", "no timetable"),
    ("risk: quantile; beta: 0.8", "settings", "risk and beta have no effect"),
    (f"{RISKY}; risk: mean; beta: 0.8", "settings", "beta has no effect, since the setting risk is mean"),
    ("frozen: 2; replan_on_event: true", "settings", "a second round"),
]  # fmt: skip

QUIET = [
    "",
    SUPPLIER,
    "stock: [{site: Dresden, product: frame, quantity: 0.5}]",
    "stock: [{site: Kassel, product: bike, quantity: 1}]; holding: [{site: Kassel, product: bike, cost: 1}]",
    "purchasing: [{site: Dresden, product: frame}]; lots: [{site: Kassel, product: frame, min_lot: 5}]",
    f"lots: [{{site: Dresden, product: bike, min_lot: 3}}]; tours: [{{{TRUCK}, min_load: 2}}]",
    (
        "sites: [{site: Hub}]; holding: [{site: Hub, cost: 1}]; "
        "couriers: [{courier: Cab, from: Kassel, to: Hub}, {courier: Cab, from: Hub, to: Dresden}]"
    ),
    f"start: 2026-03-03 09:00; time_step: 24; docks: [{{place: Kassel, {DAY}}}]",
    f"shifts: [{{site: Dresden, {DAY}}}]; docks: [{{place: Dresden, opens: 16, closes: 20}}]",
    f"{WEEKDAYS}; shifts: [{{site: Ulm, {DAY}}}]",
    f"docks: [{{place: Berlin, {DAY}}}, {{place: Kassel, {DAY}}}]",
    f"{VANS}, max_pause: 2}}]; shifts: [{{site: Dresden, {DAY}}}]",
    (
        "operations: [{site: Dresden, product: trike, machine: line}, "
        "{site: Kassel, product: axle, machine: welder}]; "
        "components: [{product: trike, component: axle}]; setups: [{site: Kassel, to: axle, time: 1}]"
    ),
    f"{VANS}}}]".replace("y: 4}", "y: 4}, {place: Hof, x: 1, y: 1}"),
    f"{ROAD}, {{from: Dresden, to: Kassel, time: 5}}]",
    f"{RISKY}; beta: 0.8; frozen: 2",
    f"{BEGUN}; breaks: [{{site: Kassel, start: -5, end: -4}}]",
    f"now: 6; timetable: [{{{TRAIN}, every: 24}}]",
    f"timetable: [{{{TRAIN}, loading: 3}}]",
    f"timetable: [{{{TRAIN}, loading: 4}}, {{service: R, {LANE}, departs: 9, arrives: 11}}]",
    f"timetable: [{{{TRAIN}, loading: 4}}]; events: [{{at: 1, event: delay, transport: S, duration: 2}}]",
    (
        f"tours: [{{{TRUCK}, capacity: 0}}]; "
        "events: [{at: 1, event: capacity_change, transport: T2, capacity: 1}]"
    ),
    f"tours: [{{{TRUCK}, min_load: 2}}]; {PROCESS}: new_order}}]",
    f"shifts: [{{site: Kassel, {DAY}}}, {{{WELDER}, {DAY}}}]",
    f"shifts: [{{site: Kassel, {DAY}}}, {{site: Kassel, opens: 14, closes: 22}}]",
    f"orders: [{{{ORDER}, early_before: 15, opens: 15}}]",
    "setups: [{site: Kassel, to: frame, time: 1}, {site: Kassel, from: frame, to: frame}]",
    "holding: [{site: Dresden, product: frame, cost: 1}, {site: Dresden, cost: 2}]",
]


def warnings_of(added, replaced=""):
    found = []
    build_scenario(chain_data(added.replace("; ", "\n"), replaced), found.append)
    return found


@pytest.mark.parametrize(("added", "places", "words"), ROWS)
def test_what_can_have_no_effect_is_named_with_its_reason(added, places, words):
    found, (*others, place) = warnings_of(added), places.split("|")
    rest = [warning for warning in found if warning.partition(": ")[0] not in others]
    assert len(found) == len(others) + 1, found
    assert_one_fault(rest, place, "no effect, since", words)


@pytest.mark.parametrize("added", QUIET)
def test_what_may_have_an_effect_gets_no_warning(added):
    assert warnings_of(added) == []


def test_one_company_has_no_use_for_messages():
    sites = "sites: [{site: Kassel, entity: E}, {site: Dresden, entity: E}]"
    silence = "events: [{at: 1, event: silence, entity: E, duration: 2}]"
    settings, event = warnings_of(f"buffer: 1; message_loss: 0.1; {silence}", sites)
    assert "buffer and message_loss have no effect, since all sites have one entity" in settings
    assert event.startswith("events, row 1: this row has no effect, since all sites have one entity")


def test_master_data_beyond_the_orders_shares_one_warning():
    found, data = [], chain_data()
    data["operations"] += [{"site": "Kassel", "product": f"p{n}", "machine": f"m{n}"} for n in range(500)]
    data["products"] = [{"product": f"p{n}"} for n in range(500)]
    build_scenario(data, found.append)
    assert_one_fault(found, "operations, row 3", "999 more rows: row 4; row 5; row 6; row 7; row 8; ...")


def test_the_bundled_files_get_no_warning_under_any_command():
    with warnings.catch_warnings(action="error"):
        for name in bundled_examples():
            for mode, rolling in (("central", True), ("negotiated", False)):
                warn_of_ignored(load_scenario(name), mode, rolling)
        for name in study_names():
            load_experiment(name)


@pytest.mark.parametrize(
    ("command", "mode", "words"),
    [
        (
            chainpact.plan,
            "upstream",
            "the table events, frozen and horizon have no effect, since a plan is one",
        ),
        (chainpact.run, "central", "buffer has no effect, since the central mode"),
    ],
)
def test_a_command_or_mode_says_what_it_ignores(command, mode, words):
    scenario = chain(f"frozen: 1\nhorizon: 50\nbuffer: 1\nevents: [{{at: 1, {FAULT}}}]")
    with pytest.warns(UserWarning, match=words) as caught:
        command(scenario, chainpact.Options(mode, "search", effort=0.01))
    assert len(caught) == 1


def test_an_experiment_warns_only_of_what_no_cell_uses(tmp_path):
    idle = f"{SPARE}\ntours: [{{{TRUCK}, min_load: 2}}]"
    chainpact.save_scenario(chain(idle), tmp_path / "chain.yaml")
    factors = "factors: {orders.quantity: [1, 2], buffer: [0, 1], message_loss: [0, 0.1], mode: [central%s]}"
    for modes, settings in (("", ["message_loss and buffer have no effect"]), (", upstream", [])):
        (tmp_path / "study.yaml").write_text(f"scenario: chain.yaml\n{factors % modes}")
        load_experiment(tmp_path / "study.yaml", (found := []).append)
        assert all(words in text for words, text in zip(['needs "bell"', *settings], found, strict=True))


def stripped(scenario):
    inspection = Inspection(scenario, Document(pytest.fail), Sources())
    tables = {name: {id(row): row for row in getattr(scenario, name)} for name in ROW_TYPES}
    for row, reason in without_effect(inspection, explode(scenario)):
        rows = next(rows for rows in tables.values() if id(row) in rows)
        if reason.column:
            default = type(row).model_fields[reason.column].default
            rows[id(row)] = rows[id(row)].model_copy(update={reason.column: default})
        else:
            del rows[id(row)]
    return scenario.model_copy(update={name: tuple(rows.values()) for name, rows in tables.items()})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(12))
def test_a_plan_is_as_valid_and_as_dear_without_the_rows_that_are_named(seed):
    whole, rng = random_scenario(seed), Random(seed)
    whole = whole.model_copy(update={"now": rng.choice([0, 3, 9]), "progress": (), "pins": ()})
    whole = whole.model_copy(update={"orders": tuple(whole.orders[: rng.randint(1, 3)])})
    for planned, other in ((whole, stripped(whole)), (stripped(whole), whole)):
        result = chainpact.plan(planned, chainpact.Options("central", "search", effort=0.01))
        verdict = verify(other, result.plan)
        assert (verdict.violations, verdict.cost["total"]) == ((), pytest.approx(result.cost["total"]))


def test_permutation_binds_a_single_machine_that_jobs_come_back_to():
    sites = "sites: [{site: Kassel, permutation: true}, {site: Dresden}]"
    assert warnings_of(f"operations: [{{{WELDER}, product: frame, stage: 2}}]", sites) == []


def test_a_small_truck_beside_a_courier_needs_split():
    order = "orders: [{order: O1, product: bike, quantity: 3, customer: Berlin, due: 20}]"
    truck = "tours: [{tour: T2, from: Dresden, to: Berlin, transit: 1, capacity: 2}]"
    assert_one_fault(warnings_of(truck, order), "tours, row 2", "a load of 3. Set split")
    assert warnings_of(f"{truck}; products: [{{product: bike, split: true}}]", order) == []
