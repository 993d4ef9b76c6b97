"""Downtime, shifts, breaks and docks, and the columns that depend on them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from operator import or_

from ....entity_models.domain.calendars import parse_days
from ....entity_models.domain.production import Break, Dock, Downtime, Outsourcing, Purchasing, Shift
from ....entity_models.domain.scenario import SECONDS_PER_UNIT, Scenario
from ....entity_models.domain.transport import Courier, Fleet, Tour
from ....errors import MOST_FAULTS_SHOWN
from ..inspection import Inspection, near_miss
from .goods import Goods
from .production import Production
from .reasons import Findings, Reason, Time
from .transport import Transport

_MINUTES_A_DAY = 24 * 60
_MINUTES_A_WEEK = 7 * _MINUTES_A_DAY
_ALWAYS = (1 << _MINUTES_A_WEEK) - 1
_Subject = tuple[str, str | None, str | None]


class Hours:
    def __init__(
        self, inspection: Inspection, goods: Goods, production: Production, transport: Transport
    ) -> None:
        scenario, self._inspection = inspection.scenario, inspection
        self._goods = goods
        self._scenario, self._production, self._transport = scenario, production, transport
        self._shifts: dict[_Subject, list[Shift]] = defaultdict(list)
        for shift in scenario.shifts:
            self._shifts[shift.site, shift.machine, shift.transport].append(shift)
        self._dock_rows: dict[str, list[Dock]] = defaultdict(list)
        for dock in sorted(scenario.docks, key=inspection.position):
            self._dock_rows[dock.place].append(dock)
        subjects: list[_Subject] = [
            (s, m, None) for s, machines in production.machines.items() for m in machines
        ]
        subjects += [(row.origin, None, row.tour) for row in transport.running if isinstance(row, Tour)]
        subjects += [(row.site, None, row.fleet) for row in transport.running if isinstance(row, Fleet)]
        subjects += [(row.site, None, None) for row in _outside_work(scenario)]
        self._at_work = {site for site, _, _ in subjects}
        self._on_site_shifts = {
            subject[0] for subject in subjects if not any(subject[1:]) or subject not in self._shifts
        }

    def findings(self) -> Findings:
        for stop in self._scenario.downtime:
            yield stop, self._production.idle_machine(stop.site, stop.machine) or self._stops_nothing(stop)
        for row in self._scenario.breaks:
            yield row, self._binds_nothing(row) or self._stops_nothing(row)
        for shifts in self._shifts.values():
            reason = self._binds_nothing(shifts[0]) or self._replaced(shifts[0])
            yield from ((shift, reason) for shift in shifts)
            yield from _shadowed(shifts, self._scenario)
        yield from self._docks()
        yield from self._never_leaving()
        yield from self._cells_without_hours()

    def _docks(self) -> Findings:
        known, strangers = self._inspection.destinations, 0
        for place, docks in self._dock_rows.items():
            reason = self._production.idle_site(place)
            if not reason and not self._goods.has_traffic(place):
                reason = Reason("no goods come to {} or leave it: all are made where they are wanted.", place)
            if place not in known:
                strangers += 1
                meant = near_miss(place, known) if strangers <= MOST_FAULTS_SHOWN else None
                wording = "{} is neither a site nor an order's customer."
                reason = (
                    Reason(f"{wording} Did you mean {{}}?", place, meant) if meant else Reason(wording, place)
                )
            yield from ((dock, reason) for dock in docks)
            yield from _shadowed(docks, self._scenario)

    def _never_leaving(self) -> Findings:
        if not self._shifts and not self._dock_rows:
            return
        on_step = _minutes_on_step(self._scenario)
        open_at = cache(lambda place: self._open(self._dock_rows.get(place)))
        open_for = cache(lambda *subject: self._open(self._shifts.get(subject)))
        for row in self._transport.running:
            if isinstance(row, Courier):
                site, name = row.origin, row.courier
                minutes = open_for(site, None, name)
            elif isinstance(row, Tour) or (isinstance(row, Fleet) and row.returns_to == "home"):
                site, name = (row.origin, row.tour) if isinstance(row, Tour) else (row.site, row.fleet)
                minutes = on_step & open_for(site, None, name if (site, None, name) in self._shifts else None)
            else:
                continue
            if not minutes & open_at(site):
                wording = (
                    "{} can never leave {}: its hours, the dock's and the time_step have no time in common."
                )
                yield row, Reason(wording, name, site)

    def _open(self, rows: Sequence[Shift | Dock] | None) -> int:
        return reduce(or_, (_minutes(row, self._scenario) for row in rows or ()), 0) or _ALWAYS

    def _cells_without_hours(self) -> Findings:
        scenario = self._scenario
        closing = {*self._shifts, *((row.site, row.machine, row.transport) for row in scenario.breaks)}
        for offer in _outside_work(scenario):
            if (offer.site, None, None) not in closing:
                wording = "{} is always open. Give it shifts or breaks, with machine and transport blank."
                yield offer, Reason(wording, offer.site, column="working_time")
        for fleet in scenario.fleets:
            subjects = (fleet.site, None, None), (fleet.site, None, fleet.fleet)
            if fleet.max_pause is not None and closing.isdisjoint(subjects):
                yield (
                    fleet,
                    Reason("{} has no shifts or breaks to pause for.", fleet.fleet, column="max_pause"),
                )

    def _binds_nothing(self, row: Shift | Break) -> Reason | None:
        if row.machine:
            return self._production.idle_machine(row.site, row.machine)
        if row.transport:
            return self._transport.idle(row.transport)
        if row.site in self._at_work:
            return None
        wording = (
            "no machine, tour or fleet works at {}. Outside work keeps its hours only with working_time, "
            "and a courier only those that name it. For the hours of deliveries, use docks."
        )
        return self._production.idle_site(row.site) or Reason(wording, row.site)

    def _replaced(self, row: Shift) -> Reason | None:
        if row.machine or row.transport or row.site in self._on_site_shifts:
            return None
        return Reason(
            "all machines and vehicles of {} have their own shifts, which replace the site's.", row.site
        )

    def _stops_nothing(self, row: Downtime | Break) -> Reason | None:
        if row.start == row.end:
            return Reason("it ends when it starts, at {}. Give a later end.", Time(row.end))
        # The times that progress leaves blank are worked out with the hours of the past.
        if row.end <= self._scenario.now and not self._scenario.progress:
            return Reason(
                "it ends at {}, and the plan begins at {}.", Time(row.end), Time(self._scenario.now)
            )
        return None


def _outside_work(scenario: Scenario) -> list[Outsourcing | Purchasing]:
    """The rows whose time counts only while their site is open."""
    rows: list[Outsourcing | Purchasing] = [*scenario.outsourcing, *scenario.purchasing]
    return [row for row in rows if row.working_time]


def _shadowed(rows: Sequence[Shift | Dock], scenario: Scenario) -> Findings:
    """Rows add up, so one that is meant to shorten a day does nothing."""
    covered = 0
    for minutes, row in sorted(
        ((_minutes(r, scenario), r) for r in rows), key=lambda pair: -pair[0].bit_count()
    ):
        if minutes and not minutes & ~covered:
            yield (
                row,
                Reason("hours add up, and other rows cover these. To shorten a day, take it out of those."),
            )
        covered |= minutes


def _minutes(row: Shift | Dock, scenario: Scenario) -> int:
    """A bit for each minute of the week in which the row is open."""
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
