"""A company's jobs in one round: its own orders and its buyers' call-offs, and who can make their parts."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ..entity_models.domain.company import call_off_reference, sold_job
from ..entity_models.domain.demand import Order, Pin
from ..entity_models.domain.jobs import BillOfMaterials, Job, encode_name, root_of
from ..entity_models.domain.material import Cover, Material
from ..entity_models.domain.plan import Plan
from ..entity_models.domain.production import Stock
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.situation import Situation
from ..entity_models.domain.tolerance import Tolerance
from ..entity_models.problem.arrivals import Arrivals
from ..entity_models.problem.model import Supply
from ..entity_models.problem.past import PlanIndex, open_jobs
from ..entity_models.problem.ways import Catalogue, pinned
from ..protocols.messages import CallOff, OrderTerms
from .partners import Partners
from .records import Commitments, FloorReport, Purchase, Sale

# The parent of a job whose real parent only its buyer knows.
ELSEWHERE = ""
_MOST_PASSES = 3


class AgreedDate(NamedTuple):
    """For the call-off with this `reference`, on the lane to the `partner`."""

    partner: str
    reference: int
    date: float


class _Jobs(dict[str, Job]):
    """Samples can be looked up like jobs, but are not listed."""

    def __init__(self, samples: Mapping[str, Job], jobs: Mapping[str, Job] | None = None) -> None:
        super().__init__(jobs or {})
        self._samples = samples

    def __missing__(self, job: str) -> Job:
        return self._samples[job]


class OrderBook:
    """`jobs` holds the company's own levels of each order and call-off, and the parts that go into them.

    `tops` are those orders and call-offs. The other jobs follow from the material that was last put to `use`.
    `orders` are its own open top jobs, and `closed` the tops that are delivered or no longer wanted.
    `samples` are jobs that are only estimated, for a quote.

    `sales` and `purchases` are those of earlier rounds, by job, and `agreed` has the partner and the date of
    each that still stands. `deliveries` are the bought jobs that have come or left their maker.

    A job has `begun`, or is `frozen`, if that holds for any part of it, at whichever company. Either ties it
    to its maker.
    """

    def __init__(self, report: FloorReport, commitments: Commitments) -> None:
        self.scenario, self.situation, self.name = report.scenario, report.situation, report.scenario.company
        self.partners, self.catalogue = Partners(report.scenario), Catalogue(report.scenario)
        self.tolerance = Tolerance.of(report.scenario)
        self.past = PlanIndex(report.situation.started)
        self._bill = BillOfMaterials(report.scenario)
        self.tops = {job.id: job for job in self._bill.top_jobs(report.scenario.orders)}
        wanted = open_jobs(self.scenario, self.tops, self.situation, self.past)
        self.tops.update(wanted)
        self.orders = list(wanted)
        self.closed = {root for root in self.tops if root not in wanted}
        self._as_placed = {job.id: job.order for job in wanted.values()}
        self.call_offs: dict[str, CallOff] = {}
        self.samples: dict[str, Job] = {}
        self.jobs, self._material = _Jobs(self.samples), commitments.plan.material
        self._explosions: deque[tuple[Material, _Jobs]] = deque(maxlen=4)
        self._standing_material, self._dissolved = (
            self._material,
            commitments.plan.undelivered.keys() & self._material.lots.keys(),
        )
        self.has_material = bool(self._material) or _has_material_rows(self.scenario)
        self.agreed: dict[str, AgreedDate] = {}
        self.begun: set[str] = set()
        self.frozen: set[str] = set()
        self._sold: dict[tuple[str, int], str] = {}
        self._references: dict[tuple[str, float, float, str], int] = {}
        self._bought: dict[tuple[str, int], str] = {}
        self.sales: dict[str, Sale] = {
            self._add_top(row.buyer, row.call_off): row for row in commitments.sales
        }
        self.use(self._material)
        self.purchases: dict[str, Purchase] = {}
        for row in commitments.purchases:
            if row.job in self.jobs:
                self.purchases[row.job] = row
                self._references[self._lane_key(row.job, row.supplier)] = row.reference
                self._bought[row.supplier, row.reference] = row.job
        self.deliveries: dict[str, Supply] = {}
        self.received = {job for job in report.receipts if job in self.purchases}
        for job in self.purchases:
            if job in self.received:
                self.expect(job, report.receipts[job])
        for job in self.past.jobs:
            self.mark_begun(job)
        self._pins: dict[str, list[Pin]] = defaultdict(list)
        for pin in self.scenario.pins:
            self._pins[pin.job].append(pin)
        named = (*self.past.jobs, *self.purchases, *self._pins, *self.partners.of_job)
        self._special = {job.partition("/")[0] for job in named}

    @property
    def is_customer(self) -> bool:
        return not self.scenario.sites

    def take_in(self, buyer: str, call_off: CallOff) -> str:
        """The top job of a buyer's call-off, which is exploded when it is first named."""
        assert call_off.reference is not None
        root = self._sold.get((buyer, call_off.reference))
        if root is None:
            root = self._add_top(buyer, call_off)
            self._add_to_all(self._bill.explode([self.tops[root]]))
        elif call_off.terms != self.call_offs[root].terms:
            self.call_offs[root] = self.call_offs[root]._replace(terms=call_off.terms)
            self._set_order(root, _order_of(root, call_off))
            if root in self.begun:
                self.mark_begun(root)
        return root

    def add_sample(self, name: str, call_off: CallOff) -> None:
        """A job that is only ever estimated."""
        self.call_offs[name] = call_off
        self.samples.update(self._bill.explode([self._top(name, call_off)]))

    def add_variant(self, name: str, job: str, cover: Cover) -> None:
        """A sample of the same goods as a job, under another cover."""
        top = replace(self.jobs[job], id=name, order=None)
        self.samples.update(self._bill.explode([top], Material({name: cover})))

    def use(self, material: Material) -> None:
        """`jobs` become those that follow from this material."""
        self.jobs, self._material = self.exploded(material), material

    def exploded(self, material: Material) -> "_Jobs":
        for known, jobs in self._explosions:
            if known is material or not (known or material):
                return jobs
        jobs = _Jobs(self.samples, self._bill.explode(self.tops.values(), material))
        self._explosions.appendleft((material, jobs))
        return jobs

    def _add_top(self, buyer: str, call_off: CallOff) -> str:
        assert call_off.reference is not None
        root = self._sold[buyer, call_off.reference] = sold_job(buyer, call_off.reference)
        self.call_offs[root], self.tops[root] = call_off, self._top(root, call_off)
        return root

    def _top(self, root: str, call_off: CallOff) -> Job:
        order = _order_of(root, call_off)
        parent = ELSEWHERE if order is None else None
        return self._bill.job(root, parent, call_off.product, call_off.quantity, call_off.release, order)

    def _add_to_all(self, jobs: Mapping[str, Job]) -> None:
        for known in self.jobs, *(each for _, each in self._explosions):
            known.update(jobs)

    def _set_order(self, root: str, order: Order | None) -> None:
        self.tops[root] = replace(self.tops[root], order=order)
        for known in self.jobs, *(each for _, each in self._explosions):
            known[root] = replace(known[root], order=order)

    def sold(self, buyer: str, reference: int) -> str | None:
        return self._sold.get((buyer, reference))

    def bought(self, supplier: str, reference: int) -> str | None:
        return self._bought.get((supplier, reference))

    def reference(self, job: str, supplier: str) -> int:
        key = self._lane_key(job, supplier)
        if key not in self._references:
            self._references[key] = call_off_reference(self.scenario.key, job, self.jobs[job], supplier)
            self._bought[supplier, self._references[key]] = job
        return self._references[key]

    def _lane_key(self, job: str, supplier: str) -> tuple[str, float, float, str]:
        return job, self.jobs[job].quantity, self.jobs[job].release, supplier

    def reference_of_sale(self, root: str) -> int:
        reference = self.call_offs[root].reference
        assert reference is not None
        return reference

    def goods(self, job: str, place: str) -> CallOff:
        """All that a supplier needs to bid for a job that is like any other of its kind."""
        details = self.jobs[job]
        return CallOff(details.product, details.quantity, place, self.release(job), self.beta(job))

    def call_off(self, job: str, supplier: str, place: str) -> CallOff:
        order = self._as_placed.get(job)
        terms = None if order is None else OrderTerms.of(order)
        passes = self.call_offs[root_of(job)].passes + 1 if self._is_passed_on(job) else 0
        return self.goods(job, place)._replace(
            release=self.jobs[job].release,
            reference=self.reference(job, supplier),
            terms=terms,
            passes=passes,
        )

    def may_ask(self, job: str, supplier: str) -> bool:
        """A warehouse does not pass a call-off back to its sender, nor on without end."""
        if not self._is_passed_on(job):
            return True
        root, call_off = root_of(job), self.call_offs[root_of(job)]
        return call_off.passes < _MOST_PASSES and self.sold(supplier, call_off.reference or 0) != root

    def _is_passed_on(self, job: str) -> bool:
        """Whether it is a buyer's goods on their way to a warehouse. The job need not exist yet."""
        root, *steps = job.split("/")
        if root not in self.call_offs or root not in self.tops:
            return False
        return encode_name(self.tops[root].product) in steps

    def release(self, job: str) -> float:
        return max(self.jobs[job].release, self.situation.now)

    def beta(self, job: str) -> float | None:
        top = self.jobs[self.jobs[job].root]
        if top.is_lot:
            return None
        return self.call_offs[top.id].beta if top.order is None else top.order.beta

    def is_special(self, job: str) -> bool:
        """Whether a past or a pin may set it apart from other jobs of its product and quantity."""
        return self.jobs[job].root in self._special

    def is_known_to(self, job: str, supplier: str) -> bool:
        """Whether the supplier may have a past or a pin for it."""
        purchase = self.purchases.get(job)
        return job in self.partners.of_job or (purchase is not None and purchase.supplier == supplier)

    def has_left(self, job: str) -> bool:
        return job in self.deliveries or self.past.has_left(job)

    def arrival(self, job: str) -> float:
        """Of a job that has left."""
        return self.deliveries[job].date if job in self.deliveries else self.past.jobs[job].arrives or 0.0

    def expect(self, job: str, arrives: float, margin: float = 0.0) -> None:
        place = self.purchases[job].place
        holding = self.catalogue.holding(self.jobs[job], place)
        self.deliveries[job] = Supply(
            job, place, arrives + margin, arrives, holding, holding, stage=self.jobs[job].stage
        )
        self.mark_begun(job)

    def mark_begun(self, job: str) -> None:
        for each in self.path_up(job):
            self.begun.add(each.id)
            if each.order is not None and each.order.unserved_cost is not None:
                self._set_order(each.id, each.order.model_copy(update={"unserved_cost": None}))
        if job in self.past.jobs and job in self._material.lots:
            for taker, cover in self._material.covers.items():
                if cover.lot == job:
                    self.mark_begun(taker)

    def mark_frozen(self, job: str) -> None:
        self.frozen.update(each.id for each in self.path_up(job))

    def path_up(self, job: str) -> Iterator[Job]:
        """The job, the one that it is for, and so on to the top. A lot between them is passed over."""
        while job in self.jobs:
            yield self.jobs[job]
            job = job.rpartition("/")[0]

    def part_count(self, job: Job) -> int:
        return len(job.children) or len(self._bill.components[job.product])

    def top_for(self, job: str) -> str:
        """The order or call-off that a job serves. For a lot's surplus, the first that the lot serves."""
        root = self.jobs[job].root
        takers = (taker for taker, cover in self._material.covers.items() if cover.lot == root)
        return root if root in self.tops else self.top_for(next(takers))

    def work_for(self, tops: Collection[str], called_off: Collection[str]) -> tuple[list[str], list[str]]:
        """What remains to be made for these top jobs, and what remains to come from suppliers."""
        made: dict[str, None] = {}
        bought: list[str] = []
        waiting = [*tops, *(lot for lot in self._material.lots if lot in self.past.jobs)]
        for job in waiting:
            if job in made or self.has_left(job):
                continue
            if job in called_off:
                bought.append(job)
                continue
            made[job], details = None, self.jobs[job]
            waiting += details.children if details.cover.lot is None else [details.cover.lot]
        return list(made), bought

    def material_scope(self, roots: Collection[str]) -> tuple[list[Job], Situation]:
        """The top jobs and the past by which to choose the material of these roots.

        The material in `use` stands for that of the last round, since the call-offs are jobs of it.
        """
        material, before = self._material, self._standing_material.covers
        covered = {root_of(job) for job in material.covers} | self.begun
        others = [root for root in self.tops if root in covered and root not in roots]
        # Goods for a call-off that is only on hold are never free.
        stopped = {
            root: math.inf if root in self.begun and root not in self.closed else 0.0
            for root in others
            if not self.has_left(root)
        }
        covers = {job: cover for job, cover in material.covers.items() if job in self.begun}
        lots = {name: lot for name, lot in material.lots.items() if name in self.begun}
        stopped |= {name: 0.0 for name in material.lots if name in self._dissolved}
        started = replace(self.situation.started, undelivered=stopped, material=Material(covers, lots))
        standing = self.situation.standing or Plan()
        rows = tuple(row for row in standing.jobs if material.covers.get(row.job) == before.get(row.job))
        standing = replace(standing, jobs=rows, material=material)
        tops = [self.tops[root] for root in (*roots, *others) if root in self.tops]
        return tops, replace(
            self.situation, started=started, standing=standing if standing != Plan() else None
        )

    def freed_deliveries(self) -> list[Stock]:
        """Parts that came, or are coming, for work that will never start.

        A buyer cannot tell whether perishable ones have spoiled on the way, so it does not count on those.
        """
        perishable = {row.product for row in self.scenario.products if row.shelf_life is not None}
        parts = ((self.jobs[job], supply) for job, supply in self.deliveries.items() if job in self.jobs)
        return [
            Stock.model_construct(
                site=supply.site, product=job.product, quantity=job.quantity, available=supply.date
            )
            for job, supply in parts
            if (job.root in self.closed or job.root in self._dissolved)
            and job.parent
            and job.parent not in self.past.jobs
            and job.product not in perishable
        ]

    def has_leftovers(self) -> bool:
        """Whether a stopped order has left goods behind that other work could use."""
        finished = (self.jobs[job] for job, row in self.past.jobs.items() if row.finish is not None)
        left = {row.product for row in self.freed_deliveries()}
        left.update(
            job.product
            for job in finished
            if job.root in self.closed
            and job.parent not in self.past.jobs
            and (job.parent or not self.has_left(job.id))
        )
        wanted = (
            job for job in self.jobs.values() if job.root not in self.closed and job.id not in self.begun
        )
        return bool(left) and any(job.product in left for job in (*wanted, *self.samples.values()))

    def suppliers(self, job: str) -> Collection[str]:
        """Those that may be asked for a job. What the company was asked for itself, it does not pass on."""
        if job in self.call_offs:
            return ()
        if job in self.begun:
            return (self.purchases[job].supplier,) if job in self.purchases else ()
        if job in self.partners.of_job:
            return [name for name in self.partners.of_job[job] if name != self.name]
        names = self.partners.of_product.get(self.jobs[job].product, ())
        return [name for name in names if self.may_ask(job, name)]

    def sites(self, job: str) -> tuple[str, ...]:
        """Its own sites that may make a job."""
        details = self.jobs[job]
        if job in self.partners.of_job and self.name not in self.partners.of_job[job]:
            return ()
        if job in self.begun and job in self.purchases:
            return ()
        ways = self.catalogue.remaining_ways(details, self.past)
        for pin in self._pins.get(job, ()):
            ways = pinned(ways, pin)
        if job in self.begun and job not in self.past.jobs:
            # A part that has left, or that a supplier has begun, is bound for one site.
            bound = [supply.site for supply in self.arrivals.supplies(details, None)]
            bound += [self.purchases[part].place for part in details.children if self.is_firm(part)]
            if bound:
                return (bound[0],)
        return tuple(dict.fromkeys(way.site for way in ways))

    def is_firm(self, job: str) -> bool:
        """Whether it is a purchase that can no longer be taken elsewhere."""
        return job in self.begun and job in self.purchases

    @cached_property
    def arrivals(self) -> Arrivals:
        plans = self.past, PlanIndex(self.situation.standing or Plan())
        return Arrivals(self.scenario, self.jobs, self.situation, plans, self.catalogue)

    def scope(self, made: Collection[str]) -> tuple[dict[str, Job], Situation]:
        """What a planner needs to know of the jobs and the past, if only these are to be made."""
        jobs = {job: details for job, details in self.jobs.items() if job in made or job in self.past.jobs}
        dropped = {details.root for details in jobs.values() if details.root not in made}
        started = replace(self.situation.started, undelivered=dict.fromkeys(dropped, self.situation.now))
        return jobs, replace(self.situation, started=started)

    def with_deliveries(
        self, made: Collection[str], supplies: Mapping[str, tuple[Supply, ...]]
    ) -> dict[str, tuple[Supply, ...]]:
        """The supplies of each job, beside the parts that have left their maker."""
        joined = dict(supplies)
        for job, supply in self.deliveries.items():
            if job in self.jobs and (parent := self.jobs[job].parent) in made:
                assert parent is not None
                joined[parent] = (supply, *joined.get(parent, ()))
        return joined

    def betas(self, jobs: Collection[str]) -> dict[str, float]:
        return {job: beta for job in jobs if (beta := self.beta(job)) is not None}

    def shared_loads(self, plan: Plan) -> dict[str, float]:
        """The plan's cargo on each run that the company shares with others."""
        loads: dict[str, float] = {}
        for row in plan.jobs if self.partners.carriers else ():
            if row.via is not None and row.job in self.jobs and self.partners.carrier_of(row.via):
                loads[row.via] = loads.get(row.via, 0.0) + self.jobs[row.job].load
        return loads

    def cargo(self, carrier: str, planned: Mapping[str, float]) -> tuple[tuple[str, float], ...]:
        """The company's whole load on each of a carrier's runs, with what has already left."""
        left = self.shared_loads(self.situation.started)
        runs = (run for run in {**left, **planned} if self.partners.carrier_of(run) == carrier)
        return tuple((run, left.get(run, 0.0) + planned.get(run, 0.0)) for run in runs)

    def anchor(self, job: str, partner: str, reference: int) -> float | None:
        """The date that stands from the last round, if it was agreed for this very call-off."""
        agreed = self.agreed.get(job)
        return agreed.date if agreed and (agreed.partner, agreed.reference) == (partner, reference) else None

    def running_trucks(self, plan: Plan, buyer: str) -> tuple[tuple[str, float], ...]:
        """The arrival of each tour that runs, of those that the buyer may send on."""
        tours, rows = self.partners.handovers[buyer], (*plan.jobs, *self.situation.started.jobs)
        return tuple(
            sorted({row.via: row.arrives or 0.0 for row in rows if row.via and row.via in tours}.items())
        )


def _has_material_rows(scenario: Scenario) -> bool:
    may_split = any(row.split for row in scenario.products)
    return bool(scenario.stock or scenario.purchasing or scenario.lots or may_split or scenario.warehouses)


def _order_of(root: str, call_off: CallOff) -> Order | None:
    if call_off.terms is None:
        return None
    goods = {"product": call_off.product, "quantity": call_off.quantity, "customer": call_off.place}
    columns = {**goods, "release": call_off.release, "beta": call_off.beta, **call_off.terms._asdict()}
    return Order.model_construct(None, order=root, **columns)
