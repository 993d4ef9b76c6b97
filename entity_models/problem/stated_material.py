"""The lots, portions, warehouses and stock that the rows of `progress` imply."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from ..domain.demand import Progress
from ..domain.jobs import MADE, BillOfMaterials, Job, part_id, portion_id
from ..domain.material import Cover, Lot, Material
from ..domain.scenario import Scenario
from ..domain.tolerance import LOAD_SLACK
from .past import taken_from_lots
from .shipments import Shipments
from .stated_schedule import StatedSchedule


def stated_material(scenario: Scenario) -> Material:
    """What covers the jobs that have rows or have rows below them, and else what the schedule says.

    Any rows may be given. A site that they leave open is None, and one that fits nothing names no job.
    """
    return _Reader(scenario).material() if scenario.progress or scenario.schedule else Material()


def with_shortages(
    scenario: Scenario,
    material: Material,
    jobs: Mapping[str, Job],
    taken: Mapping[str, float],
    finished: Mapping[str, float],
) -> Material:
    """Notes what the stock lacked for the jobs `taken` from it then. Lots add to it when `finished`."""
    receipts: dict[tuple[str | None, str], list[list[float]]] = defaultdict(list)
    for row in scenario.stock:
        # A row from now on is a count, which the facts have already lowered.
        if row.available <= 0 or row.available < scenario.now:
            since = row.available if row.available > 0 else -math.inf
            receipts[row.site, row.product].append([since, row.quantity])
    shares = taken_from_lots(jobs.values())
    for name, finish in finished.items():
        lot = material.lots[name]
        receipts[lot.site, lot.product].append([finish, lot.quantity - shares.get(name, 0.0)])
    covers = dict(material.covers)
    for name in sorted(taken, key=taken.__getitem__):
        lacking = jobs[name].quantity
        for receipt in receipts[covers[name].site, jobs[name].product]:
            units = min(lacking, receipt[1]) if receipt[0] <= taken[name] else 0.0
            lacking, receipt[1] = lacking - units, receipt[1] - units
        covers[name] = replace(covers[name], lacking=round(lacking, 9))
    return replace(material, covers=covers)


def is_work(row: Progress) -> bool:
    return row.start is not None or row.finish is not None


class _Reader:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._bill, self._shipments = scenario, BillOfMaterials(scenario), Shipments(scenario)
        self._rows: dict[str, list[Progress]] = defaultdict(list)
        self._begun: set[str] = set()
        for row in scenario.progress:
            self._rows[row.job].append(row)
            name = row.job
            while name and name not in self._begun:
                self._begun.add(name)
                name = name.rpartition("/")[0]
        self._machines: dict[str, dict[str, set[str | None]]] = defaultdict(dict)
        for step in scenario.operations:
            self._machines[step.product].setdefault(step.site, {None}).add(step.machine)
        self._outsourced = {(row.site, row.product) for row in scenario.outsourcing}
        sources = (scenario.operations, scenario.outsourcing, scenario.purchasing)
        self._sources = {(row.site, row.product) for table in sources for row in table}
        self._stocked = {(row.site, row.product) for row in scenario.stock}
        self._covers: dict[str, Cover] = {}

    def material(self) -> Material:
        tops = self._bill.top_jobs(self._scenario.orders)
        names = self._rows.keys() - {top.id for top in tops}
        lots = {name: lot for name in sorted(names) if "/" not in name and (lot := self._lot(name))}
        self._stocked |= {(lot.site, lot.product) for lot in lots.values()}
        scheduled = StatedSchedule(self._scenario).material(lots)
        self._covers = dict(scheduled.covers)
        taken = taken_from_lots(self._bill.explode(tops, scheduled).values()) if scheduled.covers else {}
        for name, lot in scheduled.lots.items():
            surplus = round(lot.quantity - taken.get(name, 0.0), 9)
            self._read_parts(self._bill.job(name, None, lot.product, surplus, 0.0), [lot.site])
        for top in tops:
            self._read(top, [top.order.customer] if top.order else [])
        material = Material(self._covers, scheduled.lots)
        if scheduled.covers:
            jobs = self._bill.explode(tops, material)
            return Material(
                {job: cover for job, cover in self._covers.items() if job in jobs}, scheduled.lots
            )
        return material

    def _lot(self, name: str) -> Lot | None:
        rows = self._rows[name]
        product, quantity = _first(row.product for row in rows), self._quantity(name)
        if product is None or quantity is None:
            return None
        if purchase := self._purchase(product, rows, ()):
            return (
                Lot(purchase.site, product, quantity, "purchase", purchase.supplier)
                if purchase.site
                else None
            )
        sites = self._makers(product, rows)
        return Lot(sites[0], product, quantity) if len(sites) == 1 else None

    def _purchase(self, product: str, rows: Sequence[Progress], places: Sequence[str]) -> Cover | None:
        """Without a site, unless exactly one row of `purchasing` fits."""
        if all(row.source != "purchase" for row in rows):
            return None
        offers = [
            offer
            for offer in self._scenario.purchasing
            if offer.product == product
            and all(row.site in (None, offer.site) and row.supplier in (None, offer.supplier) for row in rows)
        ]
        for likelier in (lambda offer: offer.site in places, lambda offer: offer.supplier is None):
            offers = list(filter(likelier, offers)) or offers
        return (
            Cover("purchase", offers[0].site, offers[0].supplier) if len(offers) == 1 else Cover("purchase")
        )

    def _quantity(self, job: str) -> float | None:
        return next((row.quantity for row in self._rows.get(job, ()) if row.quantity is not None), None)

    def _read(self, job: Job, places: Sequence[str]) -> None:
        """`places` are those that the job may be bound for."""
        if job.id not in self._begun:
            return
        rows, scheduled = self._rows.get(job.id, []), self._covers.pop(job.id, MADE)
        if not rows and (sizes := self._portions(job, scheduled)):
            places = [scheduled.site] if scheduled.source == "split" and scheduled.site else places
            self._covers[job.id] = Cover("split", _only(places), quantities=sizes)
            for number, size in enumerate(sizes, start=1):
                self._read(replace(job, id=portion_id(job.id, number), quantity=size), places)
        elif (inbound := part_id(job.id, job.product)) in self._begun:
            sites = self._warehouses(rows, self._rows.get(inbound, []), places)
            sites = [scheduled.site] if scheduled.source == "transfer" and scheduled.site in sites else sites
            self._covers[job.id] = Cover("transfer", _only(sites))
            self._read(replace(job, id=inbound), sites)
        elif purchase := self._purchase(job.product, rows, places):
            self._covers[job.id] = purchase
        elif scheduled.lot and (not rows or (scheduled.lot in self._rows and not any(map(is_work, rows)))):
            self._covers[job.id] = scheduled
            self._read_parts(job, [scheduled.site or ""])
        elif sites := self._stores(job, rows, places):
            self._covers[job.id] = Cover("stock", _only(sites))
        else:
            self._read_parts(job, self._makers(job.product, rows))

    def _read_parts(self, job: Job, sites: Sequence[str]) -> None:
        for row in self._bill.components.get(job.product, ()):
            name, quantity = part_id(job.id, row.component), job.quantity * row.quantity
            self._read(self._bill.job(name, job.id, row.component, quantity, 0.0), sites)

    def _portions(self, job: Job, scheduled: Cover) -> tuple[float, ...]:
        """The scheduled ones if they fit, or else the stated ones from the first on and one for the rest."""
        planned = {
            portion_id(job.id, number): size for number, size in enumerate(scheduled.quantities, start=1)
        }
        is_kept = all(math.isclose(self._quantity(name) or size, size) for name, size in planned.items())
        if (
            is_kept
            and not self._begun.isdisjoint(planned)
            and math.isclose(sum(planned.values()), job.quantity)
        ):
            return scheduled.quantities
        sizes: list[float] = []
        while (size := self._quantity(portion_id(job.id, len(sizes) + 1))) is not None:
            sizes.append(size)
        rest = round(job.quantity - math.fsum(sizes), 9)
        return (*sizes, rest) if sizes and rest > LOAD_SLACK else tuple(sizes)

    def _makers(self, product: str, rows: Sequence[Progress]) -> list[str]:
        machines = self._machines[product]
        outside = [site for site in self._scenario.owners if (site, product) in self._outsourced]
        inside = [site for site, able in machines.items() if all(row.machine in able for row in rows)]
        sites = outside if any(row.outsourced for row in rows) else inside if rows else [*inside, *outside]
        return [site for site in dict.fromkeys(sites) if all(row.site in (None, site) for row in rows)]

    def _origins(self, rows: Sequence[Progress], places: Sequence[str]) -> list[str]:
        sites = [site for site in self._scenario.owners if all(row.site in (None, site) for row in rows)]
        return _narrowed(sites, lambda site: any(self._carries(rows, site, place) for place in places))

    def _stores(self, job: Job, rows: Sequence[Progress], places: Sequence[str]) -> list[str]:
        """Where the goods may have lain, if they were not made for this job."""
        if not rows or any(row.outsourced or row.machine or row.stage is not None for row in rows):
            return []
        parts = self._bill.components.get(job.product, ())
        if any(part_id(job.id, part.component) in self._begun for part in parts):
            return []
        sites = self._origins(rows, places)
        stocked = [site for site in sites if (site, job.product) in self._stocked]
        if not any(map(is_work, rows)) or any(row.source == "stock" for row in rows):
            return stocked or _narrowed(sites, lambda site: (site, job.product) in self._sources)
        return stocked if self._machines[job.product].keys().isdisjoint(sites) else []

    def _warehouses(
        self, onward: Sequence[Progress], inbound: Sequence[Progress], places: Sequence[str]
    ) -> list[str]:
        producers = {site for sites in self._machines.values() for site in sites}
        producers |= {site for site, _ in self._outsourced}
        hubs = {row.site for row in self._scenario.sites if row.warehouse or row.site not in producers}
        sites = [site for site in self._origins(onward, places) if site in hubs]
        owners = self._scenario.owners
        return _narrowed(sites, lambda hub: any(self._carries(inbound, site, hub) for site in owners))

    def _carries(self, rows: Sequence[Progress], site: str, place: str) -> bool:
        """Whether the transport of these rows goes that way. Without one, any way fits."""
        row = next((row for row in rows if row.via is not None), None)
        if row is None or row.via is None:
            return True
        owners = self._scenario.owners
        return site != place and (
            bool(self._shipments.trips(row.via, site, place, row.departs or 0.0))
            or any(
                fleet.site == site or (fleet.returns_to == "any" and owners.get(fleet.site) == owners[site])
                for fleet in self._scenario.fleets
                if fleet.fleet == row.via
            )
        )


def _narrowed(sites: list[str], fits: Callable[[str], bool]) -> list[str]:
    return [site for site in sites if fits(site)] or sites


def _only(sites: Sequence[str]) -> str | None:
    return sites[0] if len(sites) == 1 else None


def _first(names: Iterable[str | None]) -> str | None:
    return next(filter(None, names), None)
