"""Weekly hours as sets of minutes, with a bit for each minute from Monday 00:00."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import or_

from ...entity_models.domain.calendars import parse_days
from ...entity_models.domain.production import Dock, Shift
from ...entity_models.domain.scenario import SECONDS_PER_UNIT, Scenario
from ...entity_models.domain.transport import Courier, Fleet, Tour

Subject = tuple[str, str | None, str | None]
_MINUTES_A_DAY = 24 * 60
_MINUTES_A_WEEK = 7 * _MINUTES_A_DAY
_ALWAYS = (1 << _MINUTES_A_WEEK) - 1


class Week:
    """`shifts` has the rows of each site, machine and transport, and `docks` those of each place."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.shifts: dict[Subject, list[Shift]] = defaultdict(list)
        for shift in scenario.shifts:
            self.shifts[shift.site, shift.machine, shift.transport].append(shift)
        self.docks: dict[str, list[Dock]] = defaultdict(list)
        for dock in scenario.docks:
            self.docks[dock.place].append(dock)
        self.steps = _minutes_on_step(scenario)

    def machine(self, site: str, machine: str) -> int:
        return self._open(self.shifts.get((site, machine, None)) or self.shifts.get((site, None, None)))

    def departures(self, row: Tour | Courier | Fleet) -> int:
        """When its hours and its dock let it leave, whatever the steps."""
        site, name = home_and_name(row)
        of_site = None if isinstance(row, Courier) else self.shifts.get((site, None, None))
        return self._open(self.shifts.get((site, None, name)) or of_site) & self._open(self.docks.get(site))

    def _open(self, rows: Sequence[Shift | Dock] | None) -> int:
        return reduce(or_, (minutes_of(row, self._scenario) for row in rows or ()), 0) or _ALWAYS


def home_and_name(row: Tour | Courier | Fleet) -> tuple[str, str]:
    if isinstance(row, Fleet):
        return row.site, row.fleet
    return row.origin, row.tour if isinstance(row, Tour) else row.courier


def minutes_of(row: Shift | Dock, scenario: Scenario) -> int:
    opens, closes = (
        round(time * SECONDS_PER_UNIT[scenario.time_unit] / 60) for time in (row.opens, row.closes)
    )
    length = closes - opens + (_MINUTES_A_DAY if row.closes <= row.opens else 0)
    bits = 0
    for day in parse_days(row.days):
        bits |= ((1 << length) - 1) << (day * _MINUTES_A_DAY + opens)
    return (bits | bits >> _MINUTES_A_WEEK) & _ALWAYS


def _minutes_on_step(scenario: Scenario) -> int:
    """The minutes of the week on which a multiple of `time_step` may fall."""
    step, start = (scenario.time_step or 0.0) * SECONDS_PER_UNIT[scenario.time_unit] / 60, scenario.start
    minutes = round(step)
    moves_with_the_clock = scenario.timezone is not None and minutes % _MINUTES_A_DAY
    if minutes < 2 or not math.isclose(step, minutes) or moves_with_the_clock:
        return _ALWAYS
    first = start.weekday() * _MINUTES_A_DAY + start.hour * 60 + start.minute if start else 0
    period = math.gcd(minutes, _MINUTES_A_WEEK)
    return sum(1 << minute for minute in range(first % period, _MINUTES_A_WEEK, period))
