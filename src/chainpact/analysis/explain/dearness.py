"""An order's share of the cost, and the part of it that lies above the cheapest way."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from ...entity_models.domain.jobs import Job
from ...entity_models.verify.audit import Audit, Entry
from ...entity_models.verify.tables import grouped
from ...entity_models.verify.vehicles import mean_transit
from .causes import Cause, Kind, combined

_AVOIDABLE: dict[Kind, str] = {
    "setup": "{job} needs a changeover at {site}.",
    "holding": "{job} is held in store.",
    "earliness": "{job} arrives early.",
    "lateness": "{job} arrives late.",
    "unserved": "{job} is left unserved.",
}


class Dearness:
    def __init__(self, audit: Audit) -> None:
        self._audit, self._tables = audit, audit.tables
        self._trees = grouped(audit.jobs.values(), lambda job: job.root)
        self._operations = grouped(audit.scenario.operations, lambda row: (row.site, row.product, row.stage))
        self._paid: dict[str | None, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for charge in audit.verdict().charges:
            self._paid[charge.job][charge.kind] += charge.amount
        self._best_rates: dict[tuple[str, str | None], float] = defaultdict(lambda: math.inf)
        for lane, rate in self._rates():
            self._best_rates[lane] = min(self._best_rates[lane], rate)

    def cost(self, roots: Collection[str]) -> dict[str, float]:
        kinds: dict[str, float] = defaultdict(float)
        for job, share in self._shares(roots):
            for kind, paid in self._paid[job.id].items():
                kinds[kind] += share * paid
        return {"total": sum(kinds.values()), **kinds}

    def extras(self, roots: Collection[str]) -> list[Cause]:
        shares = ((extra, share) for job, share in self._shares(roots) for extra in self._extras(job))
        extras = combined(replace(extra, amount=share * extra.amount) for extra, share in shares)
        return sorted((extra for extra in extras if extra.amount > 0), key=lambda extra: -extra.amount)

    def _shares(self, roots: Collection[str], share: float = 1.0) -> Iterator[tuple[Job, float]]:
        """The jobs that they pay for. Those that take from a lot share its cost by quantity."""
        for job in (job for root in roots for job in self._trees[root]):
            yield job, share
            if job.cover.source == "lot" and (lot := job.cover.lot) is not None:
                taken = sum(taker.quantity for taker in self._audit.takers[lot])
                yield from self._shares([lot], share * job.quantity / taken)

    def _extras(self, job: Job) -> Iterator[Cause]:
        entry, paid = self._audit.entries.get(job.id), self._paid[job.id]
        site = entry.site if entry else ""
        owner = self._tables.owners.get(site, "")
        for kind, text in _AVOIDABLE.items():
            yield Cause(kind, job.id, site, paid.get(kind, 0.0), text.format(job=job.id, site=site), owner)
        if entry and entry.planned.finish is not None and job.cover.source in ("make", "purchase"):
            yield self._making(
                entry, sum(paid.get(kind, 0.0) for kind in ("processing", "outsourcing", "purchasing"))
            )
        if entry and (via := entry.planned.via) and job.load:
            above = paid.get("transport", 0.0) - self._best_rates[site, entry.destination] * job.load
            text = f"{job.id} travels on {via}, above the lowest rate from {site} to {entry.destination}."
            yield Cause("transport", job.id, via, above, text, owner)

    def _making(self, entry: Entry, paid: float) -> Cause:
        job, owner = entry.job, self._tables.owners[entry.site]
        costs = (cost for site in self._tables.makers[job.product] for cost in self._making_costs(job, site))
        offers = self._tables.purchasing.get(job.product, ())
        prices = [row.cost + row.unit_cost * max(job.quantity, row.min_lot) for row in offers]
        # Making also takes components, whose cost lies with other jobs, so only like is compared with like.
        above = paid - min(prices if job.cover.source == "purchase" else costs, default=0.0)
        if job.cover.source == "purchase":
            seller = job.cover.supplier or entry.site
            text = f"{job.id} is bought from {seller}, which is not its cheapest offer."
            return Cause("purchasing", job.id, seller, above, text, owner)
        if entry.planned.outsourced:
            return Cause(
                "outsourcing", job.id, entry.site, above, f"{job.id} is outsourced by {entry.site}.", owner
            )
        machines = ", ".join(operation.machine for operation in entry.operations)
        text = f"{job.id} is made on {machines} at {entry.site}, which is not its cheapest way."
        return Cause("machine", job.id, machines, above, text, owner)

    def _making_costs(self, job: Job, site: str) -> Iterator[float]:
        if bought := self._tables.outsourcing.get((site, job.product)):
            yield bought.cost + bought.unit_cost * job.quantity
        if stages := self._tables.stages.get((site, job.product)):
            yield sum(
                min(
                    row.cost + row.unit_cost * job.quantity
                    for row in self._operations[site, job.product, stage]
                )
                for stage in stages
            )

    def _rates(self) -> Iterator[tuple[tuple[str, str | None], float]]:
        """What a unit of load pays on each lane: in this plan, and on a full tour."""
        for entry in self._audit.entries.values():
            if entry.planned.via and entry.job.load:
                yield (
                    (entry.site, entry.destination),
                    self._paid[entry.id].get("transport", 0.0) / entry.job.load,
                )
        for tour in self._audit.scenario.tours:
            by_road = tour.transit is None and tour.lead_time is None
            road = self._tables.roads.way(tour.origin, tour.to) if by_road else None
            transit = road.time if road else mean_transit(tour.lead_time, tour.transit or 0.0)
            if tour.capacity:
                rate = (tour.cost + tour.time_cost * transit) / tour.capacity + tour.unit_cost
                yield (tour.origin, tour.to), rate + (road.unit_cost if road else 0.0)
