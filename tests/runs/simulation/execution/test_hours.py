"""Docks, couriers' hours, working time and clock changes while a given plan is carried out, in each unit."""

import pytest
import yaml
from combinations import UNITS, in_unit

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation, Route
from chainpact.entity_models.domain.tolerance import Tolerance
from chainpact.entity_models.verify import verify
from chainpact.io import build_scenario
from chainpact.runs.simulation.execution.events import apply_event
from chainpact.runs.simulation.execution.floor import Floor

# The plan: work from 2 to 4, and the van from 4 to 6.
BASE = """
sites: [{site: A}]
operations: [{site: A, product: p, machine: M, time: 2}]
couriers: [{courier: Van, from: A, to: X, transit: 2}]
orders: [{order: O1, product: p, customer: X, due: 6, late_cost: 1}]
"""
TOUR = "couriers: []\ntours: [{tour: Van, from: A, to: X, transit: 2}]\n"
FLEET = "couriers: []\nroads: [{from: A, to: X, time: 2}]\nfleets: [{fleet: Van, site: A}]\n"
BREAKDOWN = "events: [{at: 1, event: breakdown, site: A, machine: M, duration: 4}]\n"
DELAY = "events: [{at: 5, event: delay, transport: Van, duration: 3}]\n"
DOCK_X = "docks: [{place: X, opens: 5, closes: 8}]\n"
DOCK_A = "docks: [{place: A, opens: 3, closes: 6}]\n"
# After the breakdown, the work ends at 7. Each case has the departure and the arrival that follow.
CASES = {
    "a courier collects in its hours": (
        BREAKDOWN + "shifts: [{site: A, transport: Van, opens: 1, closes: 7}]",
        (25, 27),
    ),
    "a courier waits for the customer's dock": (BREAKDOWN + DOCK_X, (7, 29)),
    "so does a tour": (BREAKDOWN + DOCK_X + TOUR, (7, 29)),
    "so does a fleet": (BREAKDOWN + DOCK_X + FLEET, (7, 29)),
    "a dock is open at its closing time": (BREAKDOWN + "docks: [{place: X, opens: 5, closes: 9}]", (7, 9)),
    "a courier leaves from an open dock": (BREAKDOWN + DOCK_A, (27, 29)),
    "a tour leaves from an open dock": (BREAKDOWN + DOCK_A + TOUR, (27, 29)),
    "a fleet leaves from an open dock": (BREAKDOWN + DOCK_A + FLEET, (27, 29)),
    "a delayed courier misses the dock": (DELAY + DOCK_X, (4, 29)),
    "a delayed fleet misses the dock": (DELAY + DOCK_X + FLEET, (4, 29)),
    "a second delay is lost in the wait": (
        DOCK_X + DELAY.replace("}]", "}, {at: 8, event: delay, transport: Van, duration: 9}]"),
        (4, 29),
    ),
    "a delay at the closed dock does nothing": (
        DOCK_X + DELAY.replace("}]", "}, {at: 28, event: delay, transport: Van, duration: 9}]"),
        (4, 29),
    ),
    "goods that would spoil at the dock stay": (
        BREAKDOWN + DOCK_X + "products: [{product: p, shelf_life: 9}]",
        (None, None),
    ),
}


def carried_out(tables, unit, plan):
    """The first job's times in hours, and what the verifier says of all that happened."""
    data = yaml.safe_load(BASE) | yaml.safe_load(tables)
    scenario = build_scenario(in_unit(data, unit), warn=lambda _: None)
    hour = Tolerance.of(scenario).hour
    floor = Floor(scenario, explode(scenario), 0.0).following(plan(hour, scenario))
    for event in scenario.events:
        floor = apply_event(floor.at(event.at), event)
    row = floor.standing.jobs[0]
    if row.arrives is not None:
        assert verify(scenario, floor.standing, events=floor.events).violations == ()
    return [time and pytest.approx(time / hour) for time in (row.finish, row.departs, row.arrives)]


def by_van(hour, scenario):
    job = PlannedJob("O1", "A", False, 4 * hour, "Van", 4 * hour, 6 * hour)
    routes = (Route("Van", 1, 4 * hour, ("X",), 8 * hour, ("O1",)),) if scenario.fleets else ()
    return Plan((job,), (PlannedOperation("O1", 1, "M", 2 * hour, 4 * hour),), routes)


@pytest.mark.parametrize("unit", ["second", "hour", "week"])
@pytest.mark.parametrize(("tables", "trip"), CASES.values(), ids=CASES)
def test_goods_leave_and_arrive_in_their_hours(tables, trip, unit):
    assert carried_out(tables, unit, by_van)[1:] == list(trip)


@pytest.mark.parametrize("unit", UNITS)
def test_late_work_starts_at_midnight_after_the_clocks_go_forward(unit):
    tables = "start: '2026-03-28 00:00'\ntimezone: Europe/Berlin\ntime_step: 24\n"

    def plan(hour, _):
        job = PlannedJob("O1", "A", False, 26 * hour, "Van", 26 * hour, 28 * hour)
        return Plan((job,), (PlannedOperation("O1", 1, "M", 24 * hour, 26 * hour),))

    assert carried_out(tables + BREAKDOWN.replace("at: 1", "at: 23"), unit, plan) == [49, 49, 51]


@pytest.mark.parametrize("unit", UNITS)
def test_outsourced_work_behind_a_late_part_halts_while_its_site_is_closed(unit):
    tables = """
components: [{product: p, component: q}]
operations: [{site: A, product: q, machine: M, time: 2}]
outsourcing: [{site: A, product: p, time: 3, working_time: true}]
shifts: [{site: A, opens: 0, closes: 8}]
"""

    def plan(hour, _):
        part = PlannedJob("O1/q", "A", False, 4 * hour, None, 4 * hour, 4 * hour)
        job = PlannedJob("O1", "A", True, 7 * hour, "Van", 7 * hour, 9 * hour)
        return Plan((job, part), (PlannedOperation("O1/q", 1, "M", 2 * hour, 4 * hour),))

    # The part is there at 7. One hour is worked on that day, and two on the next.
    assert carried_out(tables + BREAKDOWN, unit, plan) == [26, 26, 28]
