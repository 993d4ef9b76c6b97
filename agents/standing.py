"""What stands from the last round, once the company has seen its floor and heard its partners."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from ..entity_models.domain.plan import Plan
from ..entity_models.problem.allowances import attitude
from ..entity_models.problem.border import Border
from ..entity_models.problem.model import Due, Supply
from ..entity_models.problem.past import PlanIndex, combine
from ..entity_models.replay import replay
from ..protocols.messages import Advice, Allotment, Body, Booking, Dispatch, Enquiry, Notice
from ..protocols.party import Post
from .carry_over import CarryOver
from .commitments import Book, Deal
from .order_book import AgreedDate, OrderBook
from .records import Commitments, Purchase
from .schedule import Schedule

_NO_NOTICE = Notice(())


class Standing:
    """Only the partners that are `present` can speak. The dates with all others stay as they were.

    A buyer restates its call-offs in every round, and what it does not restate is withdrawn. So a withdrawal
    that could not be sent needs no record.
    """

    def __init__(self, orders: OrderBook, before: Commitments, present: Collection[str]) -> None:
        self._orders, self._before, self._present = orders, before, present
        lots = before.plan.material.lots
        self._kept = dict.fromkeys((*(root for root in orders.tops if root not in orders.sales), *lots))
        self._agreed = dict.fromkeys((*orders.orders, *(lot for lot in lots if lot in before.made)))
        self._restated: set[str] = set()
        self._expected: dict[str, float] = {}
        self._said: dict[tuple[str, type], Body] = {}
        self._trucks = {name: dict(before.trucks.get(name, {})) for name in orders.partners.with_trucks}
        carriers = orders.partners.carriers.values()
        self._taken = {
            name: {} if name in present else before.shared_loads.get(name, {}) for name in carriers
        }
        self._has_news = True
        self.book = Book(Schedule())
        for root, sale in orders.sales.items():
            if sale.buyer not in present and (sale.is_agreed or sale.buyer in orders.partners.buyers):
                self._keep(root, sale.is_agreed)
                if sale.is_closed:
                    orders.closed.add(root)
        for job, purchase in orders.purchases.items():
            if purchase.supplier not in present and job not in orders.received:
                self._wait_for(purchase)

    @property
    def open_sales(self) -> list[str]:
        return [
            root for root in self._agreed if root in self._orders.sales and not self._orders.has_left(root)
        ]

    def hear(self, sender: str, body: Enquiry | Advice | Notice | Allotment) -> None:
        orders, self._has_news = self._orders, True
        if isinstance(body, Enquiry):
            for references, is_agreed in (body.closed, False), (body.kept, False), (body.agreed, True):
                for reference in references:
                    if (root := orders.sold(sender, reference)) in orders.sales:
                        assert root is not None
                        self._keep(root, is_agreed)
            orders.closed.update(root for each in body.closed if (root := orders.sold(sender, each)))
        elif isinstance(body, Advice):
            self._hear_advice(sender, body)
        elif isinstance(body, Notice):
            for reference, date in (*body.dates, *((each, math.inf) for each in body.unplanned)):
                if (job := self._purchase(sender, reference)) is not None:
                    self._expected[job] = date
        else:
            self._taken[sender] = dict(body.taken)

    def restatements(self) -> dict[str, Enquiry]:
        """For each supplier, the call-offs that it has not been reminded of in this round."""
        orders = self._orders
        listed: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for job, purchase in orders.purchases.items():
            root = orders.jobs[job].root
            if job not in self._restated and root in self._kept:
                self._restated.add(job)
                is_closed = root in orders.closed or (root not in orders.tops and root not in self._agreed)
                status = "agreed" if self._stands(purchase) else "closed" if is_closed else "kept"
                listed[purchase.supplier][status].append(purchase.reference)
        return {
            supplier: Enquiry((), (), *(tuple(lists[status]) for status in ("agreed", "kept", "closed")))
            for supplier, lists in listed.items()
        }

    def notices(self) -> Post:
        """Re-time the plan by all that is known, and tell buyers and carriers what they have not heard."""
        if not self._has_news:
            return []
        self._has_news, self.book = False, self._carried_on()
        news: Post = []
        for recipient, body in self._statements():
            if recipient in self._present and body != self._said.get((recipient, type(body)), _NO_NOTICE):
                self._said[recipient, type(body)] = body
                news.append((recipient, body))
        return news

    def carry_over(self) -> CarryOver:
        return CarryOver(self._orders, self._present, self._kept, self._agreed)

    def _keep(self, root: str, is_agreed: bool) -> None:
        self._kept[root] = None
        if is_agreed:
            self._agreed[root] = None

    def _stands(self, purchase: Purchase) -> bool:
        is_wanted = self._orders.jobs[purchase.job].root in self._agreed
        return purchase.is_agreed and is_wanted and purchase.job not in self._orders.received

    def _wait_for(self, purchase: Purchase) -> None:
        """Goods that are overdue without a word are taken to need as long again."""
        orders, now = self._orders, self._orders.situation.now
        orders.mark_begun(purchase.job)
        due = purchase.date if purchase.expected is None else purchase.expected
        if due is not None:
            self._expected[purchase.job] = due if due >= now else now + (now - due)
        if purchase.expected is not None:
            orders.expect(purchase.job, self._expected[purchase.job])

    def _purchase(self, supplier: str, reference: int) -> str | None:
        job = self._orders.bought(supplier, reference)
        purchase = self._orders.purchases.get(job or "")
        return job if purchase is not None and purchase.supplier == supplier else None

    def _hear_advice(self, supplier: str, advice: Advice) -> None:
        orders = self._orders
        for reference, arrives, margin in advice.dispatched:
            if (job := self._purchase(supplier, reference)) is not None and job not in orders.received:
                orders.expect(job, arrives, margin)
        for references, mark in (advice.begun, orders.mark_begun), (advice.frozen, orders.mark_frozen):
            for reference in references:
                if (job := self._purchase(supplier, reference)) is not None:
                    mark(job)
        if supplier in self._trucks:
            self._trucks[supplier] = dict(advice.trucks)

    def _carried_on(self) -> Book:
        orders, before = self._orders, self._before
        book = Book(
            Schedule(),
            left_out=frozenset(before.declined).intersection(orders.orders),
            trucks={supplier: tuple(sorted(dates.items())) for supplier, dates in self._trucks.items()},
            taken=dict(self._taken),
            material=before.plan.material,
        )
        book.nets = orders.has_material = orders.has_material or orders.has_leftovers()
        for root in self._agreed:
            if root in orders.sales or root in before.made or root in orders.purchases:
                self._enter(book, root)
        plan = self._replayed(book)
        arrivals = {row.job: row.arrives for row in plan.jobs}
        for root in self.open_sales:
            sale = orders.sales[root]
            if sale.date is None:
                book.awards[root] = sale.buyer
            else:
                prices = sale.early_price, sale.late_price
                deal = Deal(
                    sale.buyer,
                    orders.reference_of_sale(root),
                    sale.call_off.place,
                    orders.tolerance.slack,
                    *prices,
                )
                book.sales[root] = _standing_deal(deal, sale.date, arrivals.get(root))
        deals = (*book.purchases.items(), *book.sales.items())
        orders.agreed = {
            job: AgreedDate(deal.partner, deal.reference, deal.anchor)
            for job, deal in deals
            if deal.anchor is not None
        }
        book.schedule, book.booked = Schedule(plan), orders.shared_loads(plan)
        book.told = {buyer: orders.running_trucks(plan, buyer) for buyer in orders.partners.handovers}
        book.is_stale = book.is_stale or any(arrivals.get(job) is None for job in book.made)
        return book

    def _enter(self, book: Book, job: str) -> None:
        orders = self._orders
        details, purchase = orders.jobs[job], orders.purchases.get(job)
        if orders.has_left(job):
            return
        if details.root not in self._agreed or not (
            purchase or job in self._before.made or job in orders.past.jobs
        ):
            # A lot has lost an order, or the material of begun work is still to be chosen.
            book.is_stale = book.nets = True
        elif purchase is None:
            book.made[job] = (
                self._before.made[job] if job in self._before.made else orders.past.jobs[job].site
            )
            for part in details.children:
                self._enter(book, part)
        elif details.parent is None:
            if purchase.is_agreed:
                book.awards[job] = purchase.supplier
        elif purchase.date is None:
            # Its supplier has begun with it, but a stated schedule no longer has it.
            book.is_stale = book.nets = True
        else:
            deal = Deal(
                purchase.supplier,
                purchase.reference,
                purchase.place,
                orders.tolerance.slack,
                parent=details.parent,
                stage=details.stage,
            )
            expected = self._expected.get(job, purchase.date)
            book.purchases[job] = _standing_deal(
                deal, purchase.date, expected if expected < math.inf else None
            )

    def _replayed(self, book: Book) -> Plan:
        """The last plan under the company's own events, with its parts as it now expects them."""
        orders = self._orders
        if not book.made:
            return Plan()
        places = {root: orders.sales[root].call_off.place for root in self.open_sales}
        destinations = {
            job: details.order.customer
            if details.order
            else places.get(job) or book.made.get(details.parent or job, "")
            for job in book.made
            for details in [orders.jobs[job]]
        }
        supplies: dict[str, tuple[Supply, ...]] = defaultdict(tuple)
        for job, deal in book.purchases.items():
            date = math.inf if deal.promised is None else deal.promised
            supplies[deal.parent] += (Supply(job, deal.place, date, date, stage=orders.jobs[job].stage),)
        # Goods do not wait for a margin that was only planned.
        firm = {
            job: tuple(replace(supply, earliest=supply.date) for supply in listed)
            for job, listed in orders.with_deliveries(book.made, supplies).items()
        }
        now = orders.situation.now
        dues = {job: Due(place, now, now) for job, place in places.items() if orders.jobs[job].order is None}
        trucks = {tour: date for dates in self._trucks.values() for tour, date in dates.items()}
        jobs, situation = orders.scope(book.made)
        intended = self._intended(book.made)
        situation = replace(situation, standing=None)
        plan = replay(
            orders.scenario, jobs, situation, intended, destinations, Border(dues, firm, trucks=trucks)
        )
        orders.situation = replace(orders.situation, standing=combine(orders.situation.started, plan))
        self._freeze(plan)
        return plan

    def _intended(self, made: Collection[str]) -> Plan:
        """At a permutation site, a job that others have overtaken cannot go back to its old place."""
        orders, plan = self._orders, self._before.plan
        strict = {row.site for row in orders.scenario.sites if row.permutation}
        overtaken: set[str] = set()
        for (site, _), sequence in PlanIndex(plan).sequences.items() if strict else ():
            begun = [orders.past.has_begun(row.job, row.stage) for row in sequence]
            last = max((place for place, has_begun in enumerate(begun) if has_begun), default=0)
            if site in strict:
                overtaken.update(
                    row.job for row, has_begun in zip(sequence[:last], begun, strict=False) if not has_begun
                )
        kept = {job for job in made if job not in overtaken}
        return Plan(
            tuple(row for row in plan.jobs if row.job in kept),
            tuple(row for row in plan.operations if row.job in kept),
            plan.routes,
            material=plan.material,
        )

    def _freeze(self, plan: Plan) -> None:
        orders = self._orders
        if orders.scenario.frozen:
            until = orders.situation.now + orders.scenario.frozen
            moments = [(row.job, row.start) for row in plan.operations]
            moments += [(row.job, row.finish) for row in plan.jobs if row.finish is not None]
            for job, moment in moments:
                if moment < until:
                    orders.mark_frozen(job)

    def _statements(self) -> Iterator[tuple[str, Body]]:
        orders, book = self._orders, self.book
        roots: dict[str, list[str]] = {buyer: [] for buyer in orders.partners.handovers}
        for root in self._kept:
            if root in orders.sales:
                roots.setdefault(orders.sales[root].buyer, []).append(root)
        for buyer, sold in roots.items():
            yield buyer, self._notice([root for root in sold if root in self._agreed])
            yield buyer, self._advice(sold, book.told.get(buyer) or ())
        for carrier in book.taken:
            yield carrier, Booking(orders.cargo(carrier, book.booked))

    def _notice(self, roots: list[str]) -> Notice:
        orders, late, unplanned = self._orders, [], []
        for root in roots:
            agreed, deal = orders.sales[root].date, self.book.sales.get(root)
            arrives = orders.arrival(root) if orders.has_left(root) else deal and deal.promised
            if agreed is not None and arrives is None:
                unplanned.append(orders.reference_of_sale(root))
            elif agreed is not None and arrives is not None and arrives > agreed + orders.tolerance.slack:
                late.append((orders.reference_of_sale(root), arrives))
        return Notice(tuple(late), tuple(unplanned))

    def _advice(self, roots: list[str], trucks: tuple[tuple[str, float], ...]) -> Advice:
        orders, reference = self._orders, self._orders.reference_of_sale
        under_way = [r for r in roots if orders.has_left(r) and orders.arrival(r) > orders.situation.now]
        return Advice(
            tuple(Dispatch(reference(root), orders.arrival(root), self._margin(root)) for root in under_way),
            tuple(reference(root) for root in roots if root in orders.begun and not orders.has_left(root)),
            tuple(reference(root) for root in roots if root in orders.frozen),
            trucks,
        )

    def _margin(self, root: str) -> float:
        orders = self._orders
        risk, place = attitude(orders.scenario, orders.beta(root)), orders.sales[root].call_off.place
        return 0.0 if risk is None else orders.arrivals.margin(orders.past.jobs[root], place, risk)


def _standing_deal(deal: Deal, agreed: float, arrival: float | None) -> Deal:
    """Without an arrival, nothing is promised until the supplier has planned again."""
    date = arrival if arrival is not None and arrival > agreed + deal.slack else agreed
    return deal._replace(asked=date, promised=None if arrival is None else date, anchor=agreed)
