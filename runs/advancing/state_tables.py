"""The tables that state one moment: stock, progress, machines, the standing plan and the agreed dates."""

from collections.abc import Iterable, Iterator
from typing import Any

from ...entity_models.domain.calendars import Calendar, Calendars
from ...entity_models.domain.demand import Progress
from ...entity_models.domain.jobs import Job, whole_of
from ...entity_models.domain.plan import Agreement, PlannedJob
from ...entity_models.domain.production import MachineState, Stock
from ...entity_models.domain.situation import Situation
from ...entity_models.domain.standing import AgreedDate, FleetTrip, ScheduledStep
from ...entity_models.problem.frozen import Frozen
from ...entity_models.problem.model import Machine
from ...entity_models.problem.plants import PlantBuilder
from ...entity_models.problem.ways import Catalogue
from ..simulation.execution.floor import Floor
from .goods import Goods


class StateTables:
    def __init__(self, floor: Floor, goods: Goods) -> None:
        self._floor, self._goods, self._scenario = floor, goods, floor.scenario
        self._catalogue, self._calendars = Catalogue(floor.scenario), Calendars(floor.scenario)
        self._vehicles = {job: route.vehicle for route in floor.standing.routes for job in route.jobs}

    def stock(self) -> Iterator[Stock]:
        """A count of 0 is written only where nothing else tells that the site has had the product."""
        scenario, goods = self._scenario, self._goods
        sources = {
            (r.site, r.product)
            for t in (scenario.operations, scenario.outsourcing, scenario.purchasing)
            for r in t
        }
        products = {product for _, product in sources}
        sent = {
            (goods.past.jobs[job].site, goods.job(job).product)
            for job, state in goods.states.items()
            if state == "sent"
        }
        own = {(row.site, row.product) for row in scenario.stock}
        for (site, product, available), quantity in goods.stock().items():
            is_only_source = product not in products or (site, product) in sent - sources
            if quantity or (is_only_source and (site, product) in own):
                yield Stock(site=site, product=product, quantity=quantity, available=available)

    def progress(self) -> Iterator[Progress]:
        goods = self._goods
        for name, state in goods.states.items():
            if state not in ("in work", "sent"):
                continue
            job, fact = goods.job(name), goods.past.jobs[name]
            cells: dict[str, Any] = {
                "job": name,
                "site": fact.site,
                "product": job.product,
                "quantity": job.quantity,
            }
            if state == "sent" and fact.via is not None:
                cells |= {"departs": fact.departs, "arrives": fact.arrives}
                yield Progress(**cells, via=fact.via, vehicle=self._vehicles.get(name))
            elif state == "sent":
                yield Progress(**cells, source="stock", finish=fact.arrives)
            elif name in goods.past.operations:
                for row in goods.past.operations[name]:
                    yield Progress(
                        **cells, stage=row.stage, machine=row.machine, start=row.start, finish=row.finish
                    )
            else:
                cells |= {"outsourced": True} if fact.outsourced else {"source": "purchase"}
                yield Progress(
                    **cells,
                    supplier=job.cover.supplier,
                    start=self._ordered_at(job, fact),
                    finish=fact.finish,
                )

    def _ordered_at(self, job: Job, fact: PlannedJob) -> float:
        way = next(
            w for w in self._catalogue.ways(job) if (w.site, w.outsourced) == (fact.site, fact.outsourced)
        )
        hours = self._calendars.site(fact.site) if self._catalogue.halts(job, way) else Calendar()
        return min(self._floor.tolerance.round(hours.begin(fact.finish or 0.0, way.time)), self._floor.now)

    def machines(self) -> Iterator[MachineState]:
        """Of those that have changeovers, or are busy with work that no order needs any more."""
        floor, goods = self._floor, self._goods
        situation = Situation(floor.now, floor.started, floor.standing, floor.events)
        builder = PlantBuilder(self._scenario, floor.jobs, situation, (goods.past, goods.planned), floor.now)
        for site in self._scenario.sites:
            plant = builder.plant(site, Frozen(), ())
            for machine in plant.machines.values():
                family, ready = self._setup_of(machine)
                if (machine.changeovers and family) or ready is not None:
                    yield MachineState(site=site.site, machine=machine.name, family=family, ready=ready)
            for feeder in plant.feeders.values():
                lines = [machine.name for machine in plant.machines.values() if machine.feeder == feeder.name]
                if family := self._family_of_feeder(feeder, lines):
                    yield MachineState(site=site.site, machine=feeder.name, family=family)

    def _setup_of(self, machine: Machine) -> tuple[str | None, float | None]:
        goods, key = self._goods, (machine.site, machine.name)
        if machine.preparing is not None:
            ahead = (
                row for row in goods.planned.sequences[key] if not goods.past.has_begun(row.job, row.stage)
            )
            ready = next(ahead).start
            return machine.preparing, ready if ready > self._floor.now + self._floor.instant else None
        last = goods.past.sequences[key][-1] if goods.past.sequences.get(key) else None
        is_stated = last is not None and last.job in goods.states and last.finish >= machine.free
        return machine.family, None if is_stated or machine.free <= self._floor.now else machine.free

    def _family_of_feeder(self, feeder: Machine, lines: Iterable[str]) -> str | None:
        """A changeover that is under way counts as done."""
        goods = self._goods
        work = (row for line in lines for row in goods.planned.sequences.get((feeder.site, line), ()))
        ahead = [row for row in work if not goods.past.has_begun(row.job, row.stage)]
        if first := min(ahead, key=lambda row: row.start, default=None):
            family = self._floor.jobs[first.job].family
            if first.start - feeder.changeover(feeder.family, family).time < self._floor.now:
                return family
        return feeder.family

    def schedule(self) -> Iterator[ScheduledStep]:
        goods, standing = self._goods, self._floor.standing
        for name in goods.states:
            if (row := goods.row(name)) is not None:
                yield from self._steps(goods.job(name), row)
        for job in map(self._floor.jobs.__getitem__, goods.left_out):
            if job.order is not None and job.order.order in goods.orders:
                source: Any = "unserved" if job.id in standing.unserved else "undelivered"
                yield ScheduledStep(job=job.id, product=job.product, quantity=job.quantity, source=source)

    def _steps(self, job: Job, row: PlannedJob) -> Iterator[ScheduledStep]:
        cells: dict[str, Any] = {
            "job": job.id,
            "product": job.product,
            "quantity": job.quantity,
            "site": row.site,
        }
        cells |= {"lot": job.cover.lot, "supplier": job.cover.supplier}
        cells["source"] = "outsource" if row.outsourced else job.cover.source
        operations = self._goods.planned.operations.get(job.id, []) if job.cover.source == "make" else []
        steps: list[dict[str, Any]] = [
            {"stage": each.stage, "machine": each.machine, "start": each.start, "finish": each.finish}
            for each in sorted(operations, key=lambda each: each.stage)
        ] or [{"finish": row.finish}]
        steps[-1] |= {"via": row.via, "departs": row.departs if row.via else None, "arrives": row.arrives}
        steps[-1]["vehicle"] = self._vehicles.get(job.id) if row.via else None
        return (ScheduledStep(**cells, **step) for step in steps)

    def trips(self) -> Iterator[FleetTrip]:
        """Where vehicles have no limit, those that have made all their trips are forgotten."""
        routes, now = self._floor.standing.routes, self._floor.now
        fleets = {row.fleet: row for row in self._scenario.fleets}
        for route in routes:
            fleet = fleets[route.fleet]
            own = [each for each in routes if (each.fleet, each.vehicle) == (route.fleet, route.vehicle)]
            is_over = all(
                each.returns <= now and self._goods.states.keys().isdisjoint(each.jobs) for each in own
            )
            if not (
                is_over and len(own) >= fleet.trips and fleet.vehicles is None and not fleet.leave_together
            ):
                times = {"departs": route.departs, "returns": route.returns}
                yield FleetTrip(
                    fleet=route.fleet,
                    vehicle=route.vehicle,
                    **times,
                    origin=route.origin,
                    to=route.returns_to,
                )

    def agreements(self, agreements: Iterable[Agreement]) -> Iterator[AgreedDate]:
        """Of the goods that have not come."""
        goods, jobs, now = self._goods, self._floor.jobs, self._floor.now + self._floor.instant
        for row in agreements:
            if row.job not in goods.states:
                continue
            job, planned = jobs[row.job], goods.planned.jobs.get(row.job)
            has_come = (
                (row.job in goods.past.jobs or job.cover.source == "split")
                and planned is not None
                and planned.arrives is not None
                and planned.arrives <= now
            )
            # In one company's own result, a supplier's goods are stock that comes at the agreed date.
            is_in_stock = (
                job.stock_site == row.site and job.cover.available <= now and not whole_of(job, jobs).order
            )
            if not (has_come or is_in_stock):
                yield AgreedDate(job=row.job, date=row.date, supplier=row.supplier)
