"""What a company keeps of a round for the next one."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from ..entity_models.domain.material import Material
from ..entity_models.domain.plan import Plan
from .commitments import Book
from .order_book import OrderBook
from .records import Commitments, Purchase, Sale


class CarryOver:
    """Beside a book's deals it keeps those that have begun, as their goods exist whatever is agreed.

    `kept` are the top jobs and lots that were not withdrawn, and `agreed` those of them that are wanted now.
    Dates with partners that are not `present` stay as they were.
    """

    def __init__(
        self, orders: OrderBook, present: Collection[str], kept: Collection[str], agreed: Collection[str]
    ) -> None:
        self._orders, self._present, self._kept, self._agreed = orders, present, kept, agreed

    def commitments(self, book: Book, plan: Plan, declined: Collection[str]) -> Commitments:
        """What to keep for the next round if this book is in force."""
        self._orders.use(book.material)
        sites = {row.job: row.site for row in plan.jobs}
        made = {job: sites.get(job, site) for job, site in book.made.items() if book.is_stale or job in sites}
        sales = tuple(self._sales(book))
        return Commitments(
            purchases=tuple(self._purchases(book, made)),
            sales=sales,
            made=made,
            plan=replace(plan, material=self._known_material(plan.material, sales)),
            declined=tuple(declined),
            trucks={supplier: dict(trucks) for supplier, trucks in book.trucks.items()},
            shared_loads=book.taken,
        )

    def _known_material(self, material: Material, sales: Collection[Sale]) -> Material:
        """Without the covers of call-offs that are forgotten, and of orders that were put away."""
        orders = self._orders
        kept = {orders.sold(sale.buyer, sale.call_off.reference or 0) for sale in sales}
        covers = {
            job: cover
            for job, cover in material.covers.items()
            if job in orders.jobs
            and ((root := orders.jobs[job].root) in kept or root not in orders.call_offs)
        }
        return Material(covers, material.lots)

    def _purchases(self, book: Book, made: Collection[str]) -> Iterator[Purchase]:
        orders = self._orders
        for job, deal in book.purchases.items():
            date = deal.date if deal.partner in self._present else orders.purchases[job].date
            yield Purchase(job, deal.partner, deal.reference, deal.place, date=date)
        for job, maker in book.awards.items():
            if job not in orders.call_offs and (order := orders.jobs[job].order) is not None:
                yield Purchase(job, maker, orders.reference(job, maker), order.customer)
        for job, purchase in orders.purchases.items():
            if (
                job in book.purchases
                or job in book.awards
                or job not in orders.begun
                or job not in orders.jobs
            ):
                continue
            details = orders.jobs[job]
            if details.root in self._kept and job not in orders.deliveries:
                yield replace(purchase, is_agreed=False, date=None, expected=None)
            elif details.root in self._kept:
                is_wanted = details.parent in made if details.parent else details.root in self._agreed
                is_agreed = is_wanted and job not in orders.received
                yield replace(purchase, is_agreed=is_agreed, expected=orders.arrival(job))

    def _sales(self, book: Book) -> Iterator[Sale]:
        orders = self._orders
        for job, deal in book.sales.items():
            date = deal.date if deal.partner in self._present else orders.sales[job].date
            call_off = orders.call_offs[job]._replace(place=deal.place)
            yield Sale(deal.partner, call_off, True, date, deal.early_price, deal.late_price)
        for job, buyer in book.awards.items():
            if job in orders.call_offs:
                yield Sale(buyer, orders.call_offs[job])
        for root, sale in orders.sales.items():
            if (
                root in self._kept
                and root in orders.begun
                and root not in book.sales
                and root not in book.awards
            ):
                is_under_way = orders.has_left(root) and orders.arrival(root) > orders.situation.now
                is_agreed = is_under_way and root in self._agreed
                yield replace(sale, is_agreed=is_agreed, is_closed=root in orders.closed)
