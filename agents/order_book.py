"""A company's jobs in one round: its own orders and its buyers' call-offs, and who can make their parts."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from ..entity_models.domain.company import call_off_reference, sold_job
from ..entity_models.domain.demand import Order, Pin
from ..entity_models.domain.jobs import BillOfMaterials, Job
from ..entity_models.domain.plan import Plan
from ..entity_models.domain.situation import Situation
from ..entity_models.domain.timetables import Timetable
from ..entity_models.domain.tolerance import Tolerance
from ..entity_models.problem.arrivals import Arrivals
from ..entity_models.problem.model import Supply
from ..entity_models.problem.past import PlanIndex, open_jobs
from ..entity_models.problem.ways import Catalogue, pinned
from ..protocols.messages import CallOff, OrderTerms
from .records import Commitments, FloorReport, Purchase, Sale

# The parent of a job whose real parent only its buyer knows.
ELSEWHERE = ""


class Partners:
    """The table `partners`, indexed. `handovers` has the own tours that each buyer may send on."""

    def __init__(self, report: FloorReport) -> None:
        rows = report.scenario.partners
        self._timetable = Timetable(report.scenario)
        self.buyers = {row.partner for row in rows if row.role == "buyer"}
        self.carriers = {row.transport: row.partner for row in rows if row.role == "carrier"}
        self.of_product: dict[str, list[str]] = defaultdict(list)
        self.of_job: dict[str, list[str]] = defaultdict(list)
        self.handovers: dict[str, list[str]] = defaultdict(list)
        self.with_trucks: dict[str, None] = {}
        for row in rows:
            if row.role == "buyer" and row.transport is not None:
                self.handovers[row.partner].append(row.transport)
            elif row.role == "supplier" and row.transport is not None:
                self.with_trucks[row.partner] = None
            elif row.role == "supplier" and row.job is not None:
                self.of_job[row.job].append(row.partner)
            elif row.role == "supplier" and row.product is not None:
                self.of_product[row.product].append(row.partner)
        others = (row.partner for row in rows if row.role != "buyer")
        self.suppliers = tuple(name for name in dict.fromkeys(others) if name != report.scenario.company)

    def carrier_of(self, run: str | None) -> str | None:
        """None unless others share the service."""
        return self.carriers.get(self._timetable.identify(run)[0]) if run and self.carriers else None


class OrderBook:
    """`jobs` holds the company's own levels of each order and call-off, and the parts that go into them.

    `orders` are its own open top jobs. `sales` and `purchases` are those of earlier rounds, by job,
    and `agreed` has the partner and the date of each that still stands.
    `deliveries` are the bought jobs that have come or left their maker. A job has `begun`, or is `frozen`,
    if that holds for any part of it, at whichever company. Either ties it to its maker.
    """

    def __init__(self, report: FloorReport, commitments: Commitments) -> None:
        self.scenario, self.situation, self.name = report.scenario, report.situation, report.scenario.company
        self.partners, self.catalogue = Partners(report), Catalogue(report.scenario)
        self.tolerance = Tolerance.of(report.scenario)
        self.past = PlanIndex(report.situation.started)
        self._bill = BillOfMaterials(report.scenario)
        self.jobs = self._bill.explode(self._bill.top_jobs(report.scenario.orders))
        wanted = open_jobs(self.scenario, self.jobs, self.situation, self.past)
        self.jobs.update(wanted)
        self.orders = [job.id for job in wanted.values() if job.parent is None]
        self._as_placed = {job.id: job.order for job in wanted.values() if job.order}
        self.call_offs: dict[str, CallOff] = {}
        self.agreed: dict[str, tuple[str, float]] = {}
        self.begun: set[str] = set()
        self.frozen: set[str] = set()
        self._sold: dict[tuple[str, int], str] = {}
        self._references: dict[tuple[str, str], int] = {}
        self._bought: dict[tuple[str, int], str] = {}
        self.sales: dict[str, Sale] = {
            self.take_in(row.buyer, row.call_off): row for row in commitments.sales
        }
        self.purchases: dict[str, Purchase] = {}
        for row in commitments.purchases:
            if row.job in self.jobs:
                self.purchases[row.job] = row
                self._references[row.job, row.supplier] = row.reference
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

    def take_in(self, buyer: str, call_off: CallOff) -> str:
        """The top job of a buyer's call-off, which is exploded when it is first named."""
        assert call_off.reference is not None
        root = self._sold.get((buyer, call_off.reference))
        if root is None:
            root = self._sold[buyer, call_off.reference] = sold_job(buyer, call_off.reference)
            self.add_tree(root, call_off)
        elif call_off.terms != self.call_offs[root].terms:
            self.call_offs[root] = self.call_offs[root]._replace(terms=call_off.terms)
            self.jobs[root] = replace(self.jobs[root], order=_order_of(root, call_off))
            if root in self.begun:
                self.mark_begun(root)
        return root

    def add_tree(self, root: str, call_off: CallOff) -> None:
        self.call_offs[root], order = call_off, _order_of(root, call_off)
        parent = ELSEWHERE if order is None else None
        top = self._bill.job(root, parent, call_off.product, call_off.quantity, call_off.release, order)
        self.jobs.update(self._bill.explode([top]))

    def sold(self, buyer: str, reference: int) -> str | None:
        return self._sold.get((buyer, reference))

    def bought(self, supplier: str, reference: int) -> str | None:
        return self._bought.get((supplier, reference))

    def reference(self, job: str, supplier: str) -> int:
        if (job, supplier) not in self._references:
            reference = self._references[job, supplier] = call_off_reference(
                self.scenario.key, job, self.jobs[job], supplier
            )
            self._bought[supplier, reference] = job
        return self._references[job, supplier]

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
        return self.goods(job, place)._replace(reference=self.reference(job, supplier), terms=terms)

    def release(self, job: str) -> float:
        return max(self.jobs[job].release, self.situation.now)

    def beta(self, job: str) -> float | None:
        top = self.jobs[self.jobs[job].root]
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
        self.deliveries[job] = Supply(job, place, arrives + margin, arrives, holding, holding)
        self.mark_begun(job)

    def mark_begun(self, job: str) -> None:
        for each in self.path_up(job):
            self.begun.add(each.id)
            if each.order is not None and each.order.unserved_cost is not None:
                self.jobs[each.id] = replace(
                    each, order=each.order.model_copy(update={"unserved_cost": None})
                )

    def mark_frozen(self, job: str) -> None:
        self.frozen.update(each.id for each in self.path_up(job))

    def path_up(self, job: str | None) -> Iterator[Job]:
        while job in self.jobs:
            assert job is not None
            yield self.jobs[job]
            job = self.jobs[job].parent

    def suppliers(self, job: str) -> Collection[str]:
        """Those that may be asked for a job. What the company was asked for itself, it does not pass on."""
        if job in self.call_offs:
            return ()
        if job in self.begun:
            return (self.purchases[job].supplier,) if job in self.purchases else ()
        if job in self.partners.of_job:
            return [name for name in self.partners.of_job[job] if name != self.name]
        return self.partners.of_product.get(self.jobs[job].product, ())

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
            if (parent := self.jobs[job].parent) in made:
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

    def anchor(self, job: str, partner: str) -> float | None:
        """The date that stands from the last round, if it was agreed with this partner."""
        agreed = self.agreed.get(job)
        return agreed[1] if agreed is not None and agreed[0] == partner else None

    def running_trucks(self, plan: Plan, buyer: str) -> tuple[tuple[str, float], ...]:
        """The arrival of each tour that runs, of those that the buyer may send on."""
        tours, rows = self.partners.handovers[buyer], (*plan.jobs, *self.situation.started.jobs)
        return tuple(
            sorted({row.via: row.arrives or 0.0 for row in rows if row.via and row.via in tours}.items())
        )


def _order_of(root: str, call_off: CallOff) -> Order | None:
    if call_off.terms is None:
        return None
    goods = {"product": call_off.product, "quantity": call_off.quantity, "customer": call_off.place}
    columns = {**goods, "release": call_off.release, "beta": call_off.beta, **call_off.terms._asdict()}
    return Order.model_construct(None, order=root, **columns)
