"""Follows a late order back along its last-arriving parts, and accounts for all the time on that path."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

from ...entity_models.domain.plan import PlannedOperation
from ...entity_models.verify.audit import Audit, Entry, Shipment
from ...entity_models.verify.services import runs_named
from ...entity_models.verify.tables import grouped
from ...io.clock import show_time
from .causes import Cause, Kind, combined, listed, span
from .obstacles import Obstacle, Obstacles, always, share_out
from .transits import transits

_BY_CHOICE = always("plan", "", "the plan leaves it until later")


class Lateness:
    def __init__(self, audit: Audit, obstacles: Obstacles) -> None:
        self._audit, self._tables, self._scenario = audit, audit.tables, audit.scenario
        self._obstacles, self._negligible = obstacles, audit.times.tolerance.verified
        self._soonest: Mapping[str, float] = {}

    def causes(self, root: str, due: float, soonest: Mapping[str, float]) -> list[Cause]:
        """Adds up to the time from `due` to the top job's arrival.

        Of parts that come together, it follows the one whose `soonest` possible arrival is the latest.
        """
        self._soonest = soonest
        entry, promised = self._audit.entries[root], self._audit.orders[root].due
        path = list(self._path(entry, entry.job.release))
        needed = sum(cause.amount for cause in path if cause.kind == "lead_time")
        waits = combined((cause for cause in path if cause.kind != "lead_time"), self._negligible)
        if due < promised:
            text = f"Its due date was brought forward from {self._time(promised)}."
            waits.append(self._cause("event", entry, root, promised - due, text))
        spare = max(due, promised) - entry.job.release - needed
        basis = f"It is released at {self._time(entry.job.release)} and needs {span(needed, self._scenario)}"
        if spare < 0:
            text = f"{basis} of work and travel, so it is late even without waiting."
            return combined([self._cause("lead_time", entry, root, -spare, text), *waits], self._negligible)
        waits, spare = _without_planned_waits(waits, spare, self._negligible)
        text = f"{basis} of work and travel. This much was left to spare."
        return combined([*waits, self._cause("slack", entry, root, -spare, text)], self._negligible)

    def _path(self, entry: Entry, release: float) -> Iterator[Cause]:
        """Covers the time from the order's `release` to this job's arrival."""
        planned, causes = entry.planned, list(self._until_finished(entry, release))
        if planned.via is None or planned.departs is None or planned.arrives is None:
            return iter(causes)
        shipment, finish = (
            Shipment(entry, planned.via, planned.departs, planned.arrives),
            planned.finish or 0.0,
        )
        obstacles = self._obstacles.before_departure(entry, planned.via, finish, planned.departs)
        causes += self._wait(entry, finish, planned.departs, obstacles)
        travel = list(self._travel(shipment))
        waited = sum(cause.amount for cause in travel if cause.subject == entry.destination)
        return chain(self._timed_for_handover(shipment, causes, release, waited), travel)

    def _timed_for_handover(
        self, shipment: Shipment, causes: list[Cause], release: float, waited: float
    ) -> list[Cause]:
        """What the plan puts off is no choice as long as the goods would only have waited at their place."""
        entry, reached = shipment.entry, shipment.arrives - waited
        closed = share_out(release, reached, self._obstacles.before_handover(shipment, release))
        for obstacle, time in reversed(closed):
            left = time
            for place, cause in reversed(list(enumerate(causes))):
                if cause.kind == "plan":
                    moved = min(left, cause.amount)
                    causes[place], left = replace(cause, amount=cause.amount - moved), left - moved
            text = f"{entry.id} is held back, since it could not be handed over sooner: {obstacle.text}."
            causes.append(self._cause(obstacle.kind, entry, obstacle.subject, time - left, text))
        return causes

    def _until_finished(self, entry: Entry, release: float) -> Iterator[Cause]:
        planned, ready = entry.planned, release
        last, operations = self._last_input(entry, release)
        if last is not None:
            yield from self._path(last, release)
            ready = last.planned.arrives or 0.0
        finish = planned.finish or 0.0
        if entry.job.cover.source == "split":
            # Another portion may have lain there, and be taken later.
            yield from self._wait(entry, ready, finish, ())
            return
        for operation in operations:
            obstacles = chain(
                self._obstacles.supply(entry), self._obstacles.before_work(entry, operation, ready)
            )
            yield from self._wait(entry, ready, operation.start, obstacles)
            yield from self._work(entry, operation)
            ready = operation.finish
        if not operations:
            yield from self._outside_work(entry, ready, finish)

    def _last_input(self, entry: Entry, release: float) -> tuple[Entry | None, list[PlannedOperation]]:
        """The last part or lot that the job had to wait for, and its operations from there on."""
        audit, job, operations = self._audit, entry.job, entry.operations
        if (lot := audit.entries.get(job.cover.lot or "")) is not None:
            return (lot if (lot.planned.arrives or 0.0) > release else None), operations
        parts = [audit.entries[part] for part in job.children if part in audit.entries]
        # A part that lay on the shelf from the start has held nothing up, whenever it was taken.
        parts = [part for part in parts if self._obstacles.there_from(part) > release]
        parts.sort(key=self._lateness_of_part, reverse=True)
        stages = {part.id: audit.stage_needing(entry, part.job) for part in parts}
        for place in reversed(range(1, len(operations))):
            needed = next((part for part in parts if stages[part.id] == operations[place].stage), None)
            if needed and (needed.planned.arrives or 0.0) > operations[place - 1].finish:
                return needed, operations[place:]
        first = (part for part in parts if not operations or stages[part.id] == operations[0].stage)
        return next(first, None), operations

    def _lateness_of_part(self, part: Entry) -> tuple[int, float]:
        there = round(self._obstacles.there_from(part) / self._negligible / 10)
        return there, self._soonest.get(part.id, -math.inf)

    def _wait(self, entry: Entry, start: float, end: float, obstacles: Iterable[Obstacle]) -> Iterator[Cause]:
        if end < start:
            # Stated progress may run ahead of the rules.
            yield self._cause("lead_time", entry, "", end - start, "")
        now = self._scenario.now
        past = [Obstacle(-math.inf, now, "state", "", f"it had not gone ahead by {self._time(now)}")]
        shares = share_out(start, end, [*(past if end >= now else ()), *obstacles, *past, _BY_CHOICE])
        for obstacle, time in _with_queues_joined(shares, self._negligible):
            yield self._held(entry, "waits", obstacle, time)

    def _work(self, entry: Entry, operation: PlannedOperation) -> Iterator[Cause]:
        job, machine, start, finish = entry.job, operation.machine, operation.start, operation.finish
        row = self._tables.operations[entry.site, job.product, operation.stage, machine]
        usual = row.time + row.unit_time * job.quantity
        pauses = share_out(start, finish, self._obstacles.stoppages(entry.site, machine, start, finish))
        worked = finish - start - sum(time for _, time in pauses)
        yield self._cause("lead_time", entry, machine, min(usual, worked), "")
        for obstacle, time in pauses:
            yield self._held(entry, "pauses", obstacle, time)
        slow = always("machine", machine, f"{machine} needed more than the usual time")
        for event in self._tables.slowdowns(entry.site, machine, start)[:1]:
            slow = always("event", machine, f"{machine} was slowed down at {self._time(event.at)}")
        yield self._held(entry, "takes longer", slow, max(worked - usual, 0.0))

    def _outside_work(self, entry: Entry, ready: float, finish: float) -> Iterator[Cause]:
        """A job on no machine of the chain."""
        start = finish if entry.start is None else entry.start
        closed = list(self._obstacles.outside_work(entry, min(ready, start), finish))
        yield from self._wait(entry, ready, start, [*self._obstacles.supply(entry), *closed])
        pauses = share_out(start, finish, closed)
        yield self._cause("lead_time", entry, "", finish - start - sum(time for _, time in pauses), "")
        for obstacle, time in pauses:
            yield self._held(entry, "pauses", obstacle, time)

    def _travel(self, shipment: Shipment) -> Iterator[Cause]:
        entry, via = shipment.entry, shipment.via
        left = shipment.arrives - shipment.departs
        usual, real = transits(self._audit, shipment)
        usual, reached = min(usual, left), min(shipment.departs + real, shipment.arrives)
        yield self._cause("lead_time", entry, via, usual, "")
        left, is_fleet = left - usual, via in self._tables.fleets
        for event in self._tables.events_of("delay", via):
            if shipment.departs < event.at <= (shipment.arrives if is_fleet else reached):
                lost = min(event.duration or 0, left)
                left, reached = left - lost, reached + lost
                text = f"{entry.id} is held up on {via}, which was delayed at {self._time(event.at)}."
                yield self._cause("event", entry, via, lost, text)
        since = max(reached, shipment.arrives - left)
        waits = share_out(since, shipment.arrives, self._obstacles.before_handover(shipment, since))
        kind, reason = self._why_slow(shipment)
        left -= sum(time for _, time in waits)
        yield self._cause(kind, entry, via, left, f"{entry.id} travels longer on {via}: {reason}.")
        for obstacle, time in waits:
            yield self._cause(
                obstacle.kind, entry, obstacle.subject, time, f"{entry.id} waits on {via}: {obstacle.text}."
            )

    def _why_slow(self, shipment: Shipment) -> tuple[Kind, str]:
        if self._tables.events_of("transit", shipment.via):
            return "event", "its transit took more than the mean"
        if shipment.via in self._tables.fleets:
            return (
                "departure",
                "the vehicle calls elsewhere first, takes a break, or goes round a closed road",
            )
        if closed := self._tables.roads.closed_at(shipment.departs):
            return "event", f"the road {' and '.join(sorted(f'{a} - {b}' for a, b in closed))} was closed"
        if shipment.entry.site in self._tables.docks and runs_named(self._tables, shipment.via):
            return "departure", f"it had to leave early, while the dock of {shipment.entry.site} was open"
        return "departure", "the trip took more than the usual time"

    def _held(self, entry: Entry, verb: str, obstacle: Obstacle, time: float) -> Cause:
        owners = self._tables.owners
        top = next(self._audit.portions(self._audit.jobs[entry.job.root]))
        owner = owners[entry.site]
        seller = owners[self._audit.entries[top.id].site] if top.id in self._audit.entries else owner
        place = entry.site if owner == seller else f"the supplier {owner}"
        text = f"{entry.id} {verb} at {place}: {obstacle.text}."
        return self._cause(obstacle.kind, entry, obstacle.subject, time, text)

    def _cause(self, kind: Kind, entry: Entry, subject: str, time: float, text: str) -> Cause:
        return Cause(kind, entry.id, subject, time, text, self._tables.owners.get(entry.site, ""))

    def _time(self, moment: float) -> str:
        return show_time(moment, self._scenario)


def _with_queues_joined(
    shares: list[tuple[Obstacle, float]], negligible: float
) -> Iterator[tuple[Obstacle, float]]:
    """The rivals in one queue make one cause."""
    for alike in grouped(shares, lambda share: share[0].text).values():
        obstacle = alike[0][0]
        if obstacle.kind == "rival":
            orders = list(dict.fromkeys(rival.subject for rival, time in alike if time > negligible))
            obstacle = obstacle._replace(subject=", ".join(orders), text=f"{obstacle.text} {listed(orders)}")
        yield obstacle, sum(time for _, time in alike)


def _without_planned_waits(waits: list[Cause], spare: float, negligible: float) -> tuple[list[Cause], float]:
    """Starting late while there is time to spare is no cause of lateness, so the two cancel out."""
    kept = []
    for wait in waits:
        used = min(wait.amount, spare) if wait.kind == "plan" else 0.0
        spare -= used
        if wait.amount - used > negligible:
            kept.append(replace(wait, amount=wait.amount - used))
    return kept, spare
