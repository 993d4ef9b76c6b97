"""What a draft has to tell the partners in its meeting."""

from collections import defaultdict
from collections.abc import Collection

from ..protocols.messages import Booking, Promise, Request, Trucks
from ..protocols.party import Post
from .commitments import Book
from .departments import Departments

_Dates = dict[str, list[tuple[int, float]]]


class LaneMail:
    """Writes the requests, promises and bookings of one `alternative`, and notes them in its `book`."""

    def __init__(self, company: Departments, book: Book, partners: Collection[str], alternative: int) -> None:
        self._orders, self._buyer, self._present = company.orders, company.buyer, company.present
        self._book, self._partners, self._alternative = book, partners, alternative

    def write(self) -> Post:
        """Tell the partners in the meeting every date of the schedule that they have not heard."""
        outbox = self._buyer.outbox
        asked, promised, trucks = self._needs(), self._arrivals(), self._trucks()
        post: Post = []
        for partner in self._partners:
            calls, refused = outbox.calls.pop(partner, {}), outbox.refused.pop(partner, [])
            withdrawn = outbox.withdrawn.pop(partner, [])
            tours = self._trucks_sent_on(partner) if partner in outbox.truck_queries else None
            if calls or withdrawn or partner in asked or tours is not None:
                changes = tuple(asked[partner]), tuple(calls.values()), tuple(withdrawn)
                post.append((partner, Request(*changes, tours, self._alternative)))
            if refused or partner in promised or partner in trucks:
                dates = tuple(promised[partner])
                post.append((partner, Promise(dates, tuple(refused), trucks.get(partner), self._alternative)))
        return post + self._bookings()

    def _trucks_sent_on(self, supplier: str) -> tuple[str, ...]:
        self._buyer.outbox.truck_queries.remove(supplier)
        used = {row.via for row in self._book.schedule.plan.jobs}
        followed = {row.available for row in self._orders.scenario.tours if row.tour in used}
        return tuple(tour for tour, _ in self._book.trucks[supplier] if tour in followed)

    def _needs(self) -> _Dates:
        purchases = self._book.purchases
        dates: _Dates = defaultdict(list)
        for job, need in self._book.schedule.needs.items():
            deal = purchases[job]
            date = (
                need - deal.cushion if deal.promised is not None else max(need - deal.cushion, deal.soonest)
            )
            if deal.partner in self._partners and (
                deal.asked is None or abs(deal.asked - date) > self._orders.tolerance.noise
            ):
                purchases[job] = deal._replace(asked=date)
                dates[deal.partner].append((deal.reference, date))
        return dates

    def _arrivals(self) -> _Dates:
        sales = self._book.sales
        dates: _Dates = defaultdict(list)
        for job, date in self._book.schedule.arrivals.items():
            deal = sales[job]
            if deal.partner in self._partners:
                if deal.promised is None or abs(deal.promised - date) > self._orders.tolerance.noise:
                    sales[job] = deal._replace(promised=date)
                    dates[deal.partner].append((deal.reference, date))
            elif deal.promised is None and deal.partner not in self._present:
                sales[job] = deal._replace(asked=max(deal.date, date), promised=max(deal.date, date))
        return dates

    def _trucks(self) -> dict[str, Trucks]:
        book, news = self._book, {}
        for buyer in book.told:
            running = self._orders.running_trucks(book.schedule.plan, buyer)
            if buyer in self._partners and running != book.told[buyer]:
                news[buyer] = book.told[buyer] = running
        return news

    def _bookings(self) -> Post:
        book, loads, carrier_of = self._book, self._book.schedule.loads, self._orders.partners.carrier_of
        changed = [run for run in {**book.booked, **loads} if loads.get(run) != book.booked.get(run)]
        carriers = [name for name in self._partners if name in map(carrier_of, changed)] if changed else []
        if carriers:
            book.booked = loads
        return [(name, Booking(self._orders.cargo(name, loads))) for name in carriers]
