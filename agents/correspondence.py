"""Keeps a draft and its partners in step: what a message changes in it, and what it has yet to say."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator

from ..protocols.messages import Allotment, Booking, Call, Message, Notice, Promise, Request
from ..protocols.offers import TOLERANCE
from .book import Book, Deal
from .buyer import Buyer
from .standing import running_trucks
from .view import PrivateView

_Dates = dict[str, list[tuple[str, float]]]
_SAME = 1e-9


class Correspondence:
    def __init__(
        self,
        view: PrivateView,
        buyer: Buyer,
        book: Book,
        partners: Collection[str],
        carrier_of: Callable[[str], str],
    ) -> None:
        self._view, self._buyer, self._book, self._partners = view, buyer, book, partners
        self._carrier_of = carrier_of
        self.news: set[str] = set()
        """The jobs whose dates, or whose parts' dates, have changed since the entity last planned."""

    def read(self, message: Message) -> None:
        sender, _, body = message
        if isinstance(body, Request):
            self._read_request(sender, body)
        elif isinstance(body, Promise):
            self._read_promise(sender, body)
        elif isinstance(body, Notice):
            for job, deal, date in _deals(self._book.purchases, sender, body.dates):
                self._book.purchases[job] = deal._replace(asked=date, promised=date)
        elif isinstance(body, Allotment):
            self._book.taken[sender], self._book.desk = dict(body.taken), None

    def _read_request(self, buyer: str, request: Request) -> None:
        book = self._book
        for job in request.withdrawn:
            if (book.sales[job].partner if job in book.sales else book.awards.get(job)) == buyer:
                self._buyer.drop(job)
        dates = dict(request.dates) if request.calls else {}
        for call in request.calls:
            if call.job in self._view.sites:
                self._read_call(buyer, call, dates.get(call.job))
        for job, deal, date in _deals(book.sales, buyer, request.dates):
            book.sales[job] = deal._replace(asked=date)
            self.news.add(job)
        if request.trucks is not None and buyer in book.told:
            book.told[buyer], book.wanted = None, (*book.wanted, *request.trucks)
            book.outdate()

    def _read_call(self, buyer: str, call: Call, date: float | None) -> None:
        """A call without a date renews the prices of a standing deal."""
        deal = self._book.sales.get(call.job)
        if deal is not None and date is None:
            self._book.sales[call.job] = deal._replace(
                early_price=call.early_price, late_price=call.late_price
            )
        else:
            self._buyer.accept(buyer, call, date)

    def _read_promise(self, supplier: str, promise: Promise) -> None:
        book = self._book
        for job, deal, date in _deals(book.purchases, supplier, promise.dates):
            cushion = deal.cushion
            if deal.promised is None and job in book.schedule.needs:
                cushion = min(cushion, max(0.0, book.schedule.needs[job] - date))
            book.purchases[job] = deal._replace(promised=date, cushion=cushion)
            self.news.add(job.rpartition("/")[0])
        for job in promise.refused:
            if job in self._view.jobs:
                self._buyer.replace_supplier(job, supplier)
        if promise.trucks is not None and promise.trucks != book.trucks.get(supplier):
            book.trucks[supplier] = promise.trucks
            book.outdate()

    def withdrawals(self) -> list[Message]:
        """These go out at once, so that no job is called from a maker that still holds it for another."""
        withdrawn = self._buyer.outbox.withdrawn
        return [
            Message(self._view.name, supplier, Request((), withdrawn=tuple(withdrawn.pop(supplier))))
            for supplier in list(withdrawn)
            if supplier in self._partners
        ]

    def statements(self) -> list[Message]:
        """Tell the partners at the table every date of the schedule that they have not heard."""
        name, outbox = self._view.name, self._buyer.outbox
        asked, promised, trucks = self._needs(), self._arrivals(), self._trucks()
        messages = self.withdrawals()
        for partner in sorted(self._partners):
            calls, refused = outbox.calls.pop(partner, {}), outbox.refused.pop(partner, [])
            hopes = self._trucks_sent_on(partner) if partner in outbox.hopes else None
            if calls or partner in asked or hopes is not None:
                request = Request(tuple(asked[partner]), tuple(calls.values()), trucks=hopes)
                messages.append(Message(name, partner, request))
            if refused or partner in promised or partner in trucks:
                promise = Promise(tuple(promised[partner]), tuple(refused), trucks.get(partner))
                messages.append(Message(name, partner, promise))
        return messages + self._bookings()

    def _trucks_sent_on(self, supplier: str) -> tuple[str, ...]:
        self._buyer.outbox.hopes.remove(supplier)
        used = {row.via for row in self._book.schedule.plan.jobs}
        followed = {row.available for row in self._view.scenario.tours if row.tour in used}
        return tuple(tour for tour, _ in self._book.trucks[supplier] if tour in followed)

    def _needs(self) -> _Dates:
        purchases = self._book.purchases
        dates: _Dates = defaultdict(list)
        for job, need in self._book.schedule.needs.items():
            deal = purchases[job]
            date = (
                need - deal.cushion if deal.promised is not None else max(need - deal.cushion, deal.soonest)
            )
            if deal.partner in self._partners and (deal.asked is None or abs(deal.asked - date) > _SAME):
                purchases[job] = deal._replace(asked=date)
                dates[deal.partner].append((job, date))
        return dates

    def _arrivals(self) -> _Dates:
        sales = self._book.sales
        dates: _Dates = defaultdict(list)
        for job, date in self._book.schedule.arrivals.items():
            deal = sales[job]
            if deal.partner in self._partners and (
                deal.promised is None or abs(deal.promised - date) > _SAME
            ):
                sales[job] = deal._replace(promised=date)
                dates[deal.partner].append((job, date))
        return dates

    def _trucks(self) -> dict[str, tuple[tuple[str, float], ...]]:
        book, news = self._book, {}
        for buyer in self._view.handovers:
            running = running_trucks(self._view, book.schedule.plan, buyer)
            if buyer in self._partners and running != book.told[buyer]:
                news[buyer] = book.told[buyer] = running
        return news

    def _bookings(self) -> list[Message]:
        book, loads = self._book, self._book.schedule.loads
        changed = [run for run in {**book.booked, **loads} if loads.get(run) != book.booked.get(run)]
        carriers = [name for name in dict.fromkeys(map(self._carrier_of, changed)) if name in self._partners]
        if carriers:
            book.booked = loads
        return [
            Message(
                self._view.name,
                name,
                Booking(tuple(x for x in loads.items() if self._carrier_of(x[0]) == name)),
            )
            for name in carriers
        ]

    def keeps_its_word(self) -> bool:
        """Whether the schedule holds to all that partners beyond the table rely on."""
        book, schedule = self._book, self._book.schedule
        if any(load > book.booked.get(run, -1.0) + TOLERANCE for run, load in schedule.loads.items()):
            return False
        for buyer in self._view.handovers:
            running = dict(running_trucks(self._view, schedule.plan, buyer))
            if any(running.get(tour, date + 1) > date + TOLERANCE for tour, date in book.told[buyer] or ()):
                return False
        return all(date <= book.sales[job].date + TOLERANCE for job, date in schedule.arrivals.items())


def _deals(
    deals: dict[str, Deal], partner: str, dates: Collection[tuple[str, float]]
) -> Iterator[tuple[str, Deal, float]]:
    """A partner can only speak for its own deals."""
    for job, date in dates:
        deal = deals.get(job)
        if deal is not None and deal.partner == partner:
            yield job, deal, date
