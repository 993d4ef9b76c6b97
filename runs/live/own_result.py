"""A company's part of a round as an ordinary result, which every command can check, show and advance.

Each call-off that it has sold stands as an order, and each part that it has bought as stock from its date.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from urllib.parse import unquote

from ...agents.records import Commitments, FloorReport, Purchase, RoundReport, Sale
from ...entity_models.domain.company import sold_job
from ...entity_models.domain.demand import Order
from ...entity_models.domain.jobs import Job, encode_name, explode, lots_of, root_of, whole_of
from ...entity_models.domain.material import Cover, Material
from ...entity_models.domain.money import CostChange, Payment, compensations
from ...entity_models.domain.plan import Agreement, Plan, PlannedJob
from ...entity_models.domain.production import Stock
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.timetables import Timetable
from ...entity_models.problem.past import PlanIndex, combine, settled
from ...entity_models.verify import Verdict, verify
from ...results.result import EntityAccount, EventEffect, Result
from ...words import money
from ..coordination.job_names import renamed
from ..coordination.outcome import Outcome
from ..coordination.planning import verified_result
from ..options import Options
from .agreements import AgreedCallOff

_LONGEST_BUYER = 150


def order_name(buyer: str, reference: int | None) -> str:
    return f"{buyer[:_LONGEST_BUYER]}:{reference}"


def sold_root(sale: Sale) -> str:
    return sold_job(sale.buyer, sale.call_off.reference or 0)


def with_root(job: str, roots: Mapping[str, str]) -> str:
    root = root_of(job)
    return roots.get(root, root) + job.removeprefix(root)


def arrival(purchase: Purchase) -> float | None:
    return purchase.date if purchase.expected is None else purchase.expected


class OwnPlan:
    """The `scenario` and the `plan` that stand for a company's commitments.

    `awarded` are its orders that a partner delivers, and `trucks` the suppliers' tours that its own wait for.
    """

    def __init__(self, floor: FloorReport, commitments: Commitments) -> None:
        self._floor, self._commitments, self._name = floor, commitments, floor.scenario.company
        self._roots = {
            sold_root(sale): encode_name(order_name(sale.buyer, sale.call_off.reference))
            for sale in commitments.sales
        }
        own, bought = floor.scenario, {row.job for row in commitments.purchases}
        self.awarded = tuple(order for order in own.orders if not bought.isdisjoint(lots_of(order)))
        self._arrivals = {tour: at for each in commitments.trucks.values() for tour, at in each.items()}
        self.trucks = {row.tour: str(row.available) for row in own.tours if row.available in self._arrivals}
        plan = renamed(combine(floor.situation.started, commitments.plan), self.job)
        with_sales = own.model_copy(update={"orders": (*own.orders, *map(self._order, commitments.sales))})
        self._jobs = explode(with_sales, plan.material)
        self.scenario = self._scenario(with_sales)
        self.plan = self._completed(plan)

    def job(self, job: str) -> str:
        """Its id in the result."""
        return with_root(job, self._roots)

    def verdict(self) -> Verdict:
        return verify(self.scenario, self.plan, events=self._floor.situation.events)

    def borne_by_others(self) -> float:
        """Of the cost of the runs that it shares, which its own scenario counts in full."""
        taken = {
            run: load for loads in self._commitments.shared_loads.values() for run, load in loads.items()
        }
        loads: dict[str, float] = defaultdict(float)
        for row in self.plan.jobs:
            if row.via is not None and taken.get(row.via):
                loads[row.via] += self._jobs[row.job].load
        timetable = Timetable(self.scenario)
        costs = {run: max(row.cost for row in timetable.run(run)) for run in loads}
        return sum(costs[run] * taken[run] / (load + taken[run]) for run, load in loads.items())

    def agreements(self) -> Iterator[Agreement]:
        """For the goods that are still to come."""
        situation = self._floor.situation
        arrived = {
            row.job
            for row in situation.started.jobs
            if row.arrives is not None and row.arrives <= situation.now
        }
        for row in self._parts():
            if row.date is not None and row.job not in self._floor.receipts:
                yield Agreement(self.job(row.job), row.supplier, self._name, row.place, row.date)
        for sale in self._commitments.sales:
            if sale.date is not None and sold_root(sale) not in arrived:
                job = self.job(sold_root(sale))
                yield Agreement(job, self._name, sale.buyer, sale.call_off.place, sale.date)

    def open_call_offs(self) -> Iterator[AgreedCallOff]:
        """Both ends of a lane list the same."""
        for row in self._commitments.purchases:
            if row.is_agreed and row.expected is None:
                job = self._jobs[self.job(row.job)]
                yield _agreed(row.reference, row.supplier, self._name, job, row.place, row.date)
        for sale in self._commitments.sales:
            if sale.is_agreed and sold_root(sale) in self._commitments.made:
                job, call_off = self._jobs[self.job(sold_root(sale))], sale.call_off
                yield _agreed(call_off.reference or 0, self._name, sale.buyer, job, call_off.place, sale.date)

    def _parts(self) -> Iterator[Purchase]:
        """The bought jobs that come to the company's own sites."""
        for row in self._commitments.purchases:
            job = self._jobs.get(self.job(row.job))
            if job is not None and job.order is None and arrival(row) is not None:
                yield row

    def _order(self, sale: Sale) -> Order:
        goods = sale.call_off
        columns = {
            "order": order_name(sale.buyer, sale.call_off.reference),
            "product": goods.product,
            "quantity": goods.quantity,
        }
        columns |= {"customer": goods.place, "release": goods.release, "beta": goods.beta}
        if goods.terms is not None:
            return Order.model_validate(columns | goods.terms._asdict())
        due = self._floor.situation.now if sale.date is None else sale.date
        # Only goods that have left, or that nobody wants any more, can be past their date.
        is_open = sale.is_agreed and sold_root(sale) in self._commitments.made
        rates = {"early_cost": sale.early_price / goods.quantity, "late_cost": None if is_open else 0}
        return Order.model_validate(columns | {"due": due} | rates)

    def _lots_left_out(self) -> Iterator[Order]:
        """Of the awarded orders. Each stands as an order, under its own job id."""
        bought = {row.job for row in self._commitments.purchases}
        for job, lot in (each for order in self.awarded for each in lots_of(order).items()):
            if job not in bought:
                yield lot.model_copy(update={"order": unquote(job), "lot_size": None})

    def _scenario(self, own: Scenario) -> Scenario:
        stock: dict[tuple[str, str, float | None], float] = defaultdict(float)
        for row in own.stock:
            stock[row.site, row.product, row.available] += row.quantity
        for part in self._parts():
            job = self._jobs[self.job(part.job)]
            stock[part.place, job.product, arrival(part)] += job.quantity
        tables: dict[str, object] = {
            "orders": (*(order for order in own.orders if order not in self.awarded), *self._lots_left_out()),
            "stock": tuple(
                Stock.model_validate({"site": site, "product": product, "available": at, "quantity": units})
                for (site, product, at), units in stock.items()
            ),
            "tours": tuple(
                row.model_copy(update={"available": self._arrivals[self.trucks[row.tour]]})
                if row.tour in self.trucks
                else row
                for row in own.tours
            ),
        }
        bought = {row.job for row in self._commitments.purchases}
        for table in "pins", "progress":
            named = (row for row in getattr(own, table) if row.job not in bought)
            rows = (row.model_copy(update={"job": self.job(row.job)}) for row in named)
            tables[table] = tuple(row for row in rows if row.job in self._jobs)
        return Scenario.model_validate({name: getattr(own, name) for name in Scenario.model_fields} | tables)

    def _completed(self, plan: Plan) -> Plan:
        """With the bought parts. An order without a plan, for want of a silent supplier, is undelivered."""
        rows, covers = {row.job: row for row in plan.jobs}, dict(plan.material.covers)
        started, now = PlanIndex(renamed(self._floor.situation.started, self.job)), self._floor.situation.now
        for part in self._parts():
            job, at = self.job(part.job), arrival(part) or 0.0
            taken = at if self._is_used(job, started) else max(at, now)
            rows[job] = PlannedJob(job, part.place, False, taken, None, taken, taken)
            covers[job] = Cover("stock", part.place, available=at)
        jobs = explode(self.scenario, Material(covers, plan.material.lots))
        material = Material({job: each for job, each in covers.items() if job in jobs}, plan.material.lots)
        plan = settled(
            replace(plan, jobs=tuple(rows[job] for job in rows if job in jobs), material=material), jobs
        )
        ended = {row.job for row in plan.jobs if row.arrives is not None}.union(plan.unserved)
        open_orders = (job.id for job in jobs.values() if job.order is not None and job.id not in ended)
        undelivered = dict.fromkeys(open_orders, now) | dict(plan.undelivered)
        return replace(plan, undelivered=undelivered)

    def _is_used(self, part: str, started: PlanIndex) -> bool:
        job = whole_of(self._jobs[part], self._jobs)
        steps = started.operations.get(job.parent or "")
        return any(row.stage >= (job.stage or 0) for row in steps) if steps else job.parent in started.jobs


def own_result(
    workbook: Scenario, floor: FloorReport, report: RoundReport, options: Options
) -> tuple[Result, OwnPlan]:
    own, fallback = OwnPlan(floor, report.commitments), OwnPlan(floor, report.fallback)
    name, verdict = floor.scenario.company, own.verdict()
    payments = tuple(_with_own_jobs(payment, own) for payment in report.payments)
    shared, received = own.borne_by_others(), compensations(payments, [name])[name]
    cost = verdict.cost["total"] - shared
    outcome = Outcome(
        plan=own.plan,
        agreements=tuple(own.agreements()),
        gains={name: fallback.verdict().cost["total"] - fallback.borne_by_others() - cost + received},
        payments=payments,
        cost_changes=(CostChange(name, round(report.cost_change, 9)),) if report.cost_change else (),
        faults={name: report.faults} if report.faults else {},
    )
    account = EntityAccount(name, cost, received, outcome.gains[name])
    if floor.scenario.sites:
        bound = None if report.gap is None else round(cost - report.gap, 9)
        account = replace(account, status="optimal" if report.gap == 0 else "feasible", bound=bound)
    # The orders have their new quantities already.
    past = tuple(row for row in floor.situation.events if row.event != "quantity_change")
    events = (*past, *(row for row in workbook.events if row not in workbook.past_events))
    rest = {
        "events": events,
        "perturbations": workbook.perturbations,
        "horizon": workbook.horizon,
        "checksum": None,
    }
    result = verified_result(Scenario.model_validate(dict(own.scenario) | rest), options, outcome, verdict)
    result = replace(result, events=tuple(EventEffect(row, "The plan allows for it.") for row in past))
    notes = [f"Other users of shared runs bear {money(shared)} of the total cost."] if shared else []
    return replace(result, entities=(account,), notes=(*result.notes, *notes)), own


def _with_own_jobs(payment: Payment, own: OwnPlan) -> Payment:
    dates = (replace(date, job=own.job(date.job)) for date in payment.dates)
    return replace(payment, dates=tuple(date for date in dates if "%:" not in date.job))


def _agreed(
    reference: int, supplier: str, buyer: str, job: Job, place: str, date: float | None
) -> AgreedCallOff:
    return AgreedCallOff(
        reference=reference,
        supplier=supplier,
        buyer=buyer,
        product=job.product,
        quantity=job.quantity,
        place=place,
        date=date,
    )
