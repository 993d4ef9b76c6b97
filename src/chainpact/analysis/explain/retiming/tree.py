"""All the steps of one order, timed again with the other orders left where they are."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ....entity_models.domain.jobs import Job
from ....entity_models.verify.audit import Entry, Shipment
from ....entity_models.verify.tables import grouped
from ..factors import RIVALS, ROUND, Factor, Removed
from .shipping import Lanes, Shipping
from .steps import OthersStock, Outside, Stated, Step, Surroundings, Taking, Timing
from .work import MachineWork


class OrderTree:
    """`roots` are the order's top jobs. It may start at `release`, and is first planned at `planned_at`."""

    def __init__(self, around: Surroundings, lanes: Lanes, roots: Sequence[str], planned_at: float) -> None:
        self._around, self._lanes, self._audit, self._roots = around, lanes, around.audit, set(roots)
        self.release = max(self._audit.jobs[roots[0]].release, self._audit.scenario.now)
        self.planned_at = max(self.release, planned_at)
        self._own: set[str] = set()
        self._lots: dict[str, Step] = {}
        for root in roots:
            self._claim(root)
        self._tops = [self._arrival(self._audit.entries[root]) for root in roots]
        self.steps = self._in_order_of_time()
        self._join_on_machines()
        self.factors = {ROUND}.union(*(step.factors for step in self.steps))
        self._settle()

    def arrival(self, removed: Iterable[Factor], *, may_overtake: bool = False, at_hand: str = "") -> float:
        """With `may_overtake`, it goes ahead of rivals that never held it up. The part `at_hand` is there."""
        timings = self.timings(removed, may_overtake=may_overtake, at_hand=at_hand)
        return max(timings[top].end for top in self._tops)

    def timings(
        self, removed: Iterable[Factor], *, may_overtake: bool = False, at_hand: str = ""
    ) -> dict[Step, Timing]:
        gone, timings = frozenset(removed), dict[Step, Timing]()
        for step in self.steps:
            if step.entry.job.product == at_hand:
                timings[step] = Timing(self.release, self.release)
            else:
                timings[step] = step.timing(
                    *self._ready(step, timings, gone), gone, may_overtake=may_overtake
                )
        return timings

    def critical_path(self, *timings: Mapping[Step, Timing]) -> list[Step]:
        """From the customer backwards. Each further set of timings breaks ties."""
        path: list[Step] = []
        choices = self._tops
        while choices:
            path.append(max(choices, key=lambda step: [round(each[step].end, 6) for each in timings]))
            choices = [*path[-1].after, *filter(None, [path[-1].previous])]
        return path

    def where(self, factor: Factor) -> Step | None:
        """The step that it holds up most, on the critical path if any is."""

        def loss(step: Step) -> float:
            free = step.previous.soonest.end if step.previous else -math.inf
            return (
                step.soonest.end - step.timing(step.ready, free, frozenset({factor}), may_overtake=False).end
            )

        for steps in (self.path, self.steps):
            worst = max((step for step in steps if factor in step.factors), key=loss, default=None)
            if worst and loss(worst) > self._around.negligible:
                return worst
        return None

    def are_later(self, orders: Iterable[str]) -> bool:
        """Whether all of them were placed after this one."""
        own = self._tops[0].entry.job.root
        placed = max(self._audit.orders[own].placed, self._audit.scenario.now)
        return all(self._around.placed.get(name, placed) > placed for name in orders)

    def _ready(self, step: Step, timings: Mapping[Step, Timing], removed: Removed) -> tuple[float, float]:
        # A purchase for stock may be placed before the order is known.
        floor = min(self.release if ROUND in removed else self.planned_at, step.actual.start)
        ready = max([floor, *(timings[each].end for each in step.after)])
        return ready, timings[step.previous].end if step.previous else -math.inf

    def _settle(self) -> None:
        soonest: dict[Step, Timing] = {}
        for step in self.steps:
            step.settle(*self._ready(step, soonest, frozenset()))
            soonest[step] = step.soonest
        self.path = self.critical_path(soonest, self.timings({RIVALS}))
        # A part that nothing waits for is often put off on purpose, behind work that it could precede.
        for step in set(self.steps) - set(self.path):
            step.contested_from = math.inf

    def _claim(self, name: str) -> None:
        """Notes the job, its parts and the lots that it takes from as the order's own."""
        if name in self._own or name not in self._audit.entries:
            return
        self._own.add(name)
        job = self._audit.jobs[name]
        lot = self._around.lot_of(job)
        for each in [lot.id] if lot else self._own_parts(job):
            self._claim(each)

    def _own_parts(self, job: Job) -> list[str]:
        """Of a lot's parts, those for the order and for the surplus."""
        parts = [name for name in job.children if name in self._audit.entries]
        if not job.is_lot:
            return parts
        roots = {job.id, *self._roots, *self._own}
        return [name for name in parts if self._audit.jobs[name].root in roots]

    def _arrival(self, entry: Entry) -> Step:
        step, planned = self._finish(entry), entry.planned
        if planned.via is None or planned.departs is None or planned.arrives is None:
            return step
        if self._audit.stated_trip(entry):
            return Stated(self._around, entry, Timing(planned.departs, planned.arrives, planned.via))
        trip = Shipping(
            step, Shipment(entry, planned.via, planned.departs, planned.arrives), self._lanes, self._own
        )
        return OthersStock.following(trip, trip.place, self._roots, self.release)

    def _finish(self, entry: Entry) -> Step:
        job, finish = entry.job, entry.planned.finish or 0.0
        if lot := self._around.lot_of(job):
            if lot.id not in self._lots:
                self._lots[lot.id] = self._finish(lot)
            step = Step(self._around, entry, Timing(finish, finish), [self._lots[lot.id]])
        elif job.cover.source == "stock":
            step = Taking(self._around, entry)
        else:
            step = self._making(entry)
        if job.is_lot or job.cover.source == "split":
            return step
        return OthersStock.following(step, entry.site, self._roots, self.release)

    def _making(self, entry: Entry) -> Step:
        around, audit, job = self._around, self._audit, entry.job
        names = [name for name in self._own_parts(job) if name in self._own]
        parts = [audit.entries[name] for name in names if audit.entries[name].planned.arrives is not None]
        if not entry.operations:
            finish = entry.planned.finish or 0.0
            if not entry.planned.outsourced and job.cover.source != "purchase":
                return Step(around, entry, Timing(finish, finish), map(self._arrival, parts))
            if audit.start_is_stated(entry):
                return Stated(around, entry, Timing(entry.start or 0.0, finish))
            return Outside(around, entry, map(self._arrival, parts))
        by_stage, steps = grouped(parts, lambda part: audit.stage_needing(entry, part.job)), list[Step]()
        for operation in entry.operations:
            if audit.stated_work(entry, operation.stage):
                steps.append(
                    Stated(around, entry, Timing(operation.start, operation.finish, operation.machine))
                )
            else:
                after = [*steps[-1:], *map(self._arrival, by_stage[operation.stage])]
                steps.append(MachineWork(around, entry, operation, after, self._own))
        if job.is_lot:
            self._share(entry, steps)
        return steps[-1]

    def _share(self, lot: Entry, steps: Sequence[Step]) -> None:
        """The others in a lot make it longer, and it waits for their release and their parts."""
        audit, takers = self._audit, self._around.takers_of(lot)
        others = [job for job in takers if job.id not in self._own]
        if not others:
            return
        own = sum(job.quantity for job in takers if job.id in self._own)
        limits = audit.tables.lot_sizes.get((lot.site, lot.job.product))
        parts = (
            audit.entries[name]
            for name in lot.job.children
            if name in audit.entries and name not in self._own
        )
        arrivals = [self._around.obstacles.there_from(part) for part in parts if part.job.stage is None]
        steps[0].shared_release = max(job.release for job in others)
        steps[0].shared_from = max([steps[0].shared_release, *arrivals])
        for step in steps:
            step.shared = others
            if isinstance(step, MachineWork):
                step.own_quantity = min(lot.job.quantity, max(own, limits.min_lot if limits else 0.0))

    def _in_order_of_time(self) -> list[Step]:
        """Each step follows those that it comes after, even where stated progress runs ahead of the rules."""
        times: dict[Step, float] = {}

        def visit(step: Step) -> float:
            if step not in times:
                times[step] = max([step.actual.start, *map(visit, step.after)])
            return times[step]

        for top in self._tops:
            visit(top)
        return sorted(times, key=times.__getitem__)

    def _join_on_machines(self) -> None:
        """The order's operations keep their sequence on each machine, and do not crowd onto one."""
        works = [step for step in self.steps if isinstance(step, MachineWork)]
        last: dict[tuple[str, str], Step] = {}
        for step in works:
            step.previous = last.get((step.entry.site, step.actual.way))
            last[step.entry.site, step.actual.way] = step
        taken = set(last)
        for step in works:
            step.rows = [
                row
                for row in step.rows
                if row.machine == step.actual.way or (row.site, row.machine) not in taken
            ]
            taken.update((row.site, row.machine) for row in step.rows)
