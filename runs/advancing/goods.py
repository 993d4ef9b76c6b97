"""Where all goods are at one moment, and what remains of each job.

Whatever lies finished at a site is counted as stock, and the job that it was made for takes it from there.
So only running work and goods on the road need rows of `progress`, and nothing that is over leaves a trace.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from ...entity_models.domain.events import delayed_stock
from ...entity_models.domain.jobs import Job, whole_of
from ...entity_models.domain.material import Cover
from ...entity_models.domain.plan import PlannedJob
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...entity_models.problem.past import PlanIndex
from ...entity_models.problem.ways import Catalogue
from ..simulation.execution.floor import Floor

State = Literal["ahead", "in work", "sent", "in store"]


class Goods:
    """`orders` are those that are not over, and `states` has their jobs and lots that have not been used up.

    A job is "sent" while it is on the road, and for good once it is with a customer who waits for more.
    """

    def __init__(self, floor: Floor) -> None:
        self._floor, self._jobs, self._edge = floor, floor.jobs, floor.now + floor.instant
        standing = floor.standing
        self.past, self.planned = PlanIndex(floor.started), PlanIndex(standing)
        self._catalogue = Catalogue(floor.scenario)
        self._perishable = {row.product for row in floor.scenario.products if row.shelf_life is not None}
        cancelled = floor.cancelled_roots()
        self.left_out = {*standing.undelivered, *standing.unserved} - cancelled
        self._stopped = self.left_out | cancelled
        tops = [(job.id, job.order) for job in self._jobs.values() if job.order is not None]
        dues = {event.order: event.due for event in floor.events if event.due is not None}
        lapsed = {
            r for r, order in tops if r in standing.unserved and dues.get(order.order, order.due) < floor.now
        }
        over = cancelled | lapsed
        self.orders = {order.order for root, order in tops if root not in over and not self._has_come(root)}
        self._takers: dict[str | None, list[Job]] = defaultdict(list)
        for job in self._jobs.values():
            self._takers[job.cover.lot].append(job)
        self._wanted: dict[str, bool] = {}
        self.states = {job.id: self._state(job) for job in self._jobs.values() if self._is_wanted(job)}
        for name in [
            job.id for job in self._jobs.values() if job.is_lot and self.states.get(job.id) == "in store"
        ]:
            if self._saves_a_fee(name):
                self.states[name] = "in work"
            else:
                del self.states[name]

    def job(self, name: str) -> Job:
        """As the next scenario has it. A finished lot that is still named has only what is taken from it."""
        job = self._jobs[name]
        if job.is_lot and self._is_finished(name):
            return replace(
                job, quantity=sum(each.quantity for each in self._takers[name] if self._takes(each))
            )
        is_spent = job.cover.source == "lot" and not self._takes(job)
        if is_spent or (self.states[name] in ("sent", "in store") and not self._takes(job)):
            return replace(job, cover=Cover("stock"))
        return job

    def row(self, name: str) -> PlannedJob | None:
        """Its plan from now on. None if it has none."""
        row, now = self.planned.jobs.get(name), self._floor.now
        if row is None or self.states[name] == "in work":
            return row
        if self.states[name] == "sent":
            return replace(row, outsourced=False, finish=row.departs)
        if self.states[name] == "in store" and self.past.has_left(name):
            return PlannedJob(name, self._place(self.past.jobs[name]) or row.site, False, now, None, now, now)
        if self.states[name] == "in store":
            on_site = None if row.via or row.arrives is None else now
            row = replace(row, outsourced=False, finish=now)
            return row if row.via else replace(row, departs=on_site, arrives=on_site)
        return row

    def stock(self) -> dict[tuple[str, str, float], float]:
        """By site, product and the time from which it is there, which is now for a count."""
        floor, units = self._floor, defaultdict[tuple[str, str, float], float](float)
        rows = delayed_stock(floor.scenario.stock, floor.events, floor.scenario.now)
        movements = [(row.site, row.product, row.available, row.quantity) for row in rows]
        for site, product, time, quantity in (*movements, *self._movements()):
            if site in floor.scenario.owners:
                units[site, product, time if time > self._edge else floor.now] += quantity
        return {key: round(quantity, 9) if quantity > LOAD_SLACK else 0.0 for key, quantity in units.items()}

    def _movements(self) -> Iterator[tuple[str, str, float, float]]:
        for row in self.past.jobs.values():
            job, state = self._jobs[row.job], self.states.get(row.job)
            if job.cover.source == "stock" or (job.cover.source == "lot" and not self._takes(job)):
                yield row.site, job.product, self._floor.now, job.cover.lacking - job.quantity
            if row.finish is None or job.cover.source == "split" or self._is_used(job):
                continue
            if job.is_lot and self._is_finished(job.id):
                yield row.site, job.product, row.finish, job.quantity - self.job(job.id).quantity
            elif state == "in store" or (state is None and job.product not in self._perishable):
                has_left = row.arrives is not None
                if not (has_left and whole_of(job, self._jobs).order) and (place := self._place(row)):
                    yield place, job.product, row.finish if row.arrives is None else row.arrives, job.quantity

    def _place(self, row: PlannedJob) -> str | None:
        return row.site if row.via is None else self._floor.destinations.get(row.job)

    def _state(self, job: Job) -> State:
        fact = self.past.jobs.get(job.id)
        if fact is None or job.cover.source == "split":
            return "ahead"
        if fact.via is None and not self._is_finished(job.id):
            return "in work"
        if fact.arrives is not None and (whole_of(job, self._jobs).order or not self._has_come(job.id)):
            return "sent"
        # Goods in stock do not age.
        ages = job.product in self._perishable and job.cover.source == "make" and not job.is_lot
        return "in work" if ages and fact.arrives is None else "in store"

    def _takes(self, job: Job) -> bool:
        """Whether it still takes from its lot in the next scenario."""
        if job.cover.lot not in self.states or job.id not in self.states:
            return False
        return not (
            self.past.has_left(job.id)
            and (self.states[job.id] == "in store" or not self.past.jobs[job.id].via)
        )

    def _saves_a_fee(self, lot: str) -> bool:
        """Portions of one lot that leave together by courier pay for one job, so that lot must stay known."""
        couriers = {row.courier for row in self._floor.scenario.couriers}
        rows = (self.planned.jobs.get(job.id) for job in self._takers[lot] if self._takes(job))
        departures = Counter(
            (row.via, round((row.departs or 0.0) / self._floor.tolerance.edge))
            for row in rows
            if row and row.via in couriers
        )
        return any(count > 1 for count in departures.values())

    def _is_wanted(self, job: Job) -> bool:
        if job.id not in self._wanted:
            self._wanted[job.id] = self._serves_an_order(job)
        return self._wanted[job.id]

    def _serves_an_order(self, job: Job) -> bool:
        if job.is_lot:
            is_taken = job.id not in self._stopped and any(map(self._is_wanted, self._takers[job.id]))
            return is_taken or job.id in self.past.jobs
        if job.order is not None:
            return job.order.order in self.orders and job.id not in self._stopped
        return self._is_wanted(self._jobs[job.id.rpartition("/")[0]]) and not self._is_used(job)

    def _is_used(self, job: Job) -> bool:
        """Whether the work that it goes into has begun."""
        whole = whole_of(job, self._jobs)
        if whole.parent is None or (fact := self.past.jobs.get(whole.parent)) is None:
            return False
        ways = self._catalogue.ways(self._jobs[whole.parent])
        way = next((way for way in ways if (way.site, way.outsourced) == (fact.site, fact.outsourced)), None)
        return not (way and way.stages) or self.past.has_begun(
            fact.job, way.stages[way.stage_from(whole.stage)].number
        )

    def _is_finished(self, job: str) -> bool:
        finish = self.past.jobs[job].finish if job in self.past.jobs else None
        return finish is not None and finish <= self._edge

    def _has_come(self, job: str) -> bool:
        arrives = self.planned.jobs[job].arrives if job in self.past.jobs else None
        return arrives is not None and arrives <= self._edge
