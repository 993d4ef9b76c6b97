"""Downtime, shifts and breaks."""

from collections import defaultdict
from collections.abc import Sequence

from ....entity_models.domain.calendars import parse_days
from ....entity_models.domain.production import Break, Downtime, Shift
from ....entity_models.domain.scenario import SECONDS_PER_UNIT, Scenario
from ....entity_models.domain.transport import Fleet, Tour
from .production import Production
from .reasons import Findings, Reason, Time
from .transport import Transport

_MINUTES_A_DAY = 24 * 60
_MINUTES_A_WEEK = 7 * _MINUTES_A_DAY
_Subject = tuple[str, str | None, str | None]


class Hours:
    def __init__(self, scenario: Scenario, production: Production, transport: Transport) -> None:
        self._scenario, self._production, self._transport = scenario, production, transport
        self._shifts: dict[_Subject, list[Shift]] = defaultdict(list)
        for shift in scenario.shifts:
            self._shifts[shift.site, shift.machine, shift.transport].append(shift)
        subjects: list[_Subject] = [
            (s, m, None) for s, machines in production.machines.items() for m in machines
        ]
        subjects += [(row.origin, None, row.tour) for row in transport.running if isinstance(row, Tour)]
        subjects += [(row.site, None, row.fleet) for row in transport.running if isinstance(row, Fleet)]
        self._at_work = {site for site, _, _ in subjects}
        self._on_site_shifts = {subject[0] for subject in subjects if subject not in self._shifts}

    def findings(self) -> Findings:
        for stop in self._scenario.downtime:
            yield stop, self._production.idle_machine(stop.site, stop.machine) or self._stops_nothing(stop)
        for row in self._scenario.breaks:
            yield row, self._binds_nothing(row) or self._stops_nothing(row)
        for shifts in self._shifts.values():
            reason = self._binds_nothing(shifts[0]) or self._replaced(shifts[0])
            yield from ((shift, reason) for shift in shifts)
            yield from _shadowed(shifts, self._scenario)

    def _binds_nothing(self, row: Shift | Break) -> Reason | None:
        if row.machine:
            return self._production.idle_machine(row.site, row.machine)
        if row.transport:
            return self._transport.idle(row.transport)
        if row.site in self._at_work:
            return None
        wording = (
            "no machine, tour or fleet works at {}. For a supplier's days, set working_time in outsourcing. "
            "For the hours of deliveries, use docks."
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


def _shadowed(rows: Sequence[Shift], scenario: Scenario) -> Findings:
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


def _minutes(row: Shift, scenario: Scenario) -> int:
    """A bit for each minute of the week in which the row is open."""
    opens, closes = (
        round(time * SECONDS_PER_UNIT[scenario.time_unit] / 60) for time in (row.opens, row.closes)
    )
    length = closes - opens + (_MINUTES_A_DAY if row.closes <= row.opens else 0)
    bits = 0
    for day in parse_days(row.days):
        bits |= ((1 << length) - 1) << (day * _MINUTES_A_DAY + opens)
    return (bits | bits >> _MINUTES_A_WEEK) % (1 << _MINUTES_A_WEEK)
