"""Downtime, shifts, breaks and docks, and the columns that depend on them."""

from collections.abc import Sequence

from ....entity_models.domain.production import Break, Dock, Downtime, Outsourcing, Purchasing, Shift
from ....entity_models.domain.scenario import Scenario
from ....entity_models.domain.transport import Fleet, Service, Tour
from ....errors import MOST_FAULTS_SHOWN
from ..inspection import Inspection, near_miss
from ..weeks import Subject, Week, home_and_name, minutes_of
from .goods import Goods
from .production import Production
from .reasons import Findings, Reason, Time
from .transport import Transport


class Hours:
    def __init__(
        self, inspection: Inspection, goods: Goods, production: Production, transport: Transport
    ) -> None:
        scenario, self._inspection = inspection.scenario, inspection
        self._goods = goods
        self._scenario, self._production, self._transport = scenario, production, transport
        self._week = Week(scenario)
        self._shifts = self._week.shifts
        subjects: list[Subject] = [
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
        for place, docks in self._week.docks.items():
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
        for row in self._transport.running if self._week.docks else ():
            may_leave_elsewhere = isinstance(row, Fleet) and row.returns_to == "any"
            if not isinstance(row, Service) and not may_leave_elsewhere and not self._week.departures(row):
                wording = "the dock of {} is closed whenever {} works, so it can never leave."
                yield row, Reason(wording, *home_and_name(row))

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
        ((minutes_of(r, scenario), r) for r in rows), key=lambda pair: -pair[0].bit_count()
    ):
        if minutes and not minutes & ~covered:
            yield (
                row,
                Reason("hours add up, and other rows cover these. To shorten a day, take it out of those."),
            )
        covered |= minutes
