"""Pinned starts, said in terms that every solver knows.

A pinned operation waits for a supply that comes at its time, and pays a steep price for starting after it.
A deadline outranks any price, so beside such a pin it becomes a price too, and a lower one.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..domain.demand import Pin
from ..domain.scenario import Scenario
from ..domain.tolerance import Tolerance
from .model import Due, Supply, Way

_DEADLINE_WEIGHT, _PIN_WEIGHT = 20.0, 2000.0


class PinnedStarts:
    """Those that still lie ahead. It is false if there are none."""

    def __init__(self, scenario: Scenario, now: float) -> None:
        self._since = now - Tolerance.of(scenario).slack
        self.times = [
            pin.start for pin in scenario.pins if pin.start is not None and pin.start >= self._since
        ]
        self._stakes = _stakes(scenario) if self.times else 0.0

    def __bool__(self) -> bool:
        return bool(self.times)

    def supplies(self, job: str, pins: Sequence[Pin], ways: Sequence[Way]) -> Iterator[Supply]:
        for pin in pins:
            if pin.start is None or pin.start < self._since:
                continue
            stages = {way.site: stage for way in ways if (stage := _pinned_stage(pin, way)) is not None}
            for site, stage in stages.items():
                price = _PIN_WEIGHT * self._stakes
                # The space keeps this id apart from those of the job's parts.
                yield Supply(f"{job}/ {stage}", site, pin.start, pin.start, wait_price=price, stage=stage)

    def priced_deadlines(self, dues: Mapping[str, Due]) -> dict[str, Due]:
        """With a price in place of each deadline, unless lateness has its own before that."""
        return {job: self._priced(due) if self else due for job, due in dues.items()}

    def _priced(self, due: Due) -> Due:
        if math.isinf(due.deadline) or (due.deadline > due.due and (due.late_rate or due.late_fee)):
            return due
        rate = due.late_rate + _DEADLINE_WEIGHT * self._stakes
        early_before = min(due.early_before, due.deadline)
        return replace(due, early_before=early_before, due=due.deadline, deadline=math.inf, late_rate=rate)


def _pinned_stage(pin: Pin, way: Way) -> int | None:
    """The first of the way's stages that fits the pin."""
    for stage in way.stages:
        if pin.stage in (None, stage.number) and pin.machine in (None, *(o.machine for o in stage.options)):
            return stage.number
    return None


def _stakes(scenario: Scenario) -> float:
    """More than a plan is likely to save by moving some work for one unit of time."""
    rates = [row.quantity * (row.early_cost + (row.late_cost or 0.0)) for row in scenario.orders]
    rates += [row.cost for row in scenario.holding] + [row.makespan_cost for row in scenario.sites]
    fees = [row.early_fee + (row.late_fee or 0.0) for row in scenario.orders]
    tables = scenario.setups, scenario.outsourcing, scenario.tours, scenario.couriers, scenario.timetable
    fees += [row.cost for rows in tables for row in rows]
    return math.fsum(rates) + max([1.0, *fees]) / Tolerance.of(scenario).hour
