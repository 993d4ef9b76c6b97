"""The rules that were wrong in format 1. Each correction is undone by restating the scenario."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from ..domain.jobs import lots_of
from ..domain.plan import Plan
from ..domain.scenario import Scenario
from ..domain.tolerance import Tolerance
from .calendars import Clock
from .services import RUN_NAME


class FreeStorage(Scenario):
    """A scenario in which goods pay no holding while they are in stock, or once their order has stopped."""


class Correction(NamedTuple):
    rule: str
    undone: Callable[[Scenario, Plan], dict[str, object]]


def _roads_both_ways(scenario: Scenario, _: Plan) -> dict[str, object]:
    back = (
        row.model_copy(update={"origin": row.to, "to": row.origin})
        for row in scenario.roads
        if not row.one_way
    )
    return {"roads": (*scenario.roads, *back)}


def _opens_for_fleets_only(scenario: Scenario, plan: Plan) -> dict[str, object]:
    fleets = {row.fleet for row in scenario.fleets}
    otherwise = {row.job for row in plan.jobs if row.via not in fleets}
    orders = (
        row if otherwise.isdisjoint(lots_of(row)) else row.model_copy(update={"opens": None})
        for row in scenario.orders
    )
    return {"orders": tuple(orders)}


def _no_clock_changes(scenario: Scenario, plan: Plan) -> dict[str, object]:
    """Each repeat that the plan uses becomes a service of its own, a whole number of periods later."""
    repeats = filter(None, map(RUN_NAME.fullmatch, {row.via or "" for row in plan.jobs}))
    runs = (
        row.model_copy(
            update={"service": run[0], "departs": row.departs + later, "arrives": row.arrives + later}
        )
        for run in repeats
        for row in scenario.timetable
        if row.service == run[1] and (later := (int(run[2]) - 1) * (row.every or 0.0))
    )
    step = scenario.time_step
    moves = step is not None and Clock(scenario).governs(step)
    return {"timetable": (*scenario.timetable, *runs), "time_step": None if moves else step}


def _open_at_closing_time(scenario: Scenario, _: Plan) -> dict[str, object]:
    late = Tolerance.of(scenario).noise
    shifts = (
        row if row.closes == row.opens else row.model_copy(update={"closes": row.closes + late})
        for row in scenario.shifts
    )
    breaks = (row.model_copy(update={"start": row.start + late}) for row in scenario.breaks)
    return {"shifts": tuple(shifts), "breaks": tuple(breaks)}


def _stock_for_running_jobs(scenario: Scenario, plan: Plan) -> dict[str, object]:
    stocked = {job for job, cover in plan.material.covers.items() if cover.source == "stock"}
    rows = (
        row.model_copy(update={"start": None, "finish": None}) if row.job in stocked else row
        for row in scenario.progress
    )
    return {"progress": tuple(rows)}


_STOCK = Correction("stock and leftovers pay holding, and a running job stays made", _stock_for_running_jobs)
CORRECTIONS = (
    _STOCK,
    Correction("a road that has a row for each direction keeps each row for its own", _roads_both_ways),
    Correction("an order's opens holds for every transport", _opens_for_fleets_only),
    Correction("an every or time_step of whole days follows the wall clock", _no_clock_changes),
    Correction("nothing starts or leaves at a closing time", _open_at_closing_time),
)


def uncorrected(
    scenario: Scenario, plan: Plan, corrections: Collection[Correction] = CORRECTIONS
) -> Scenario:
    """A scenario in which today's rules judge the plan as format 1 did."""
    changes = {name: value for each in corrections for name, value in each.undone(scenario, plan).items()}
    if _STOCK in corrections:
        scenario = FreeStorage.model_construct(**dict(scenario))
    return scenario.model_copy(update=changes)
