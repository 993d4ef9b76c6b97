"""What a company's suppliers owe it for the dates that they have broken."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property

from ..protocols.messages import Damage
from .commitments import Book
from .harm import Delay, Harm, apportioned
from .order_book import OrderBook
from .records import Commitments, FloorReport, Purchase


def contract_rate(orders: OrderBook, supplier: str, buyer: str) -> float | None:
    """For each unit and unit of time. None if the supplier owes what the delay costs."""
    rows = orders.scenario.contracts
    return next((row.late_cost for row in rows if (row.supplier, row.buyer) == (supplier, buyer)), None)


def broken_dates(
    orders: OrderBook, standing: Book, fallback: Book, declined: Collection[str]
) -> dict[str, Delay]:
    """The bought jobs that are late in the fall-back, as far as the company did not ask for that itself.

    The delay of a job that its supplier has given notice of, or has `declined` to keep, is the supplier's.
    """
    found = {}
    for job, purchase in orders.purchases.items() if orders.situation.since is not None else ():
        deal, noticed, agreed = (
            fallback.purchases.get(job),
            standing.purchases.get(job),
            _settled_date(purchase),
        )
        if job in orders.deliveries:
            date = orders.arrival(job)
        elif deal is None or noticed is None or deal.reference != purchase.reference:
            continue
        else:
            date = deal.date if noticed.promised is None or job in declined else min(deal.date, noticed.date)
        if agreed is not None and date > agreed + orders.tolerance.slack:
            found[job] = Delay(agreed, date)
    return found


def _settled_date(purchase: Purchase) -> float | None:
    """A delay up to this date has been dealt with in an earlier round."""
    if purchase.date is None or purchase.expected is None:
        return purchase.date
    return max(purchase.date, purchase.expected)


class Liability:
    """What a supplier that cannot be reached owes stays `unclaimed`, until it can."""

    def __init__(
        self,
        orders: OrderBook,
        report: FloorReport,
        before: Commitments,
        fallback: Book,
        delays: Mapping[str, Delay],
    ) -> None:
        self._orders, self._report, self._before = orders, report, before
        self._fallback, self._delays = fallback, delays
        self.unclaimed: dict[str, tuple[float, float]] = {}

    def is_own_delay(self, job: str, agreed: float) -> bool:
        """Whether a job that the company has sold is late through more than its suppliers' delays."""
        return not self._delays or self._harm.is_late_anyway(job, agreed)

    def damages(
        self, final: Book, present: Collection[str], owed: Mapping[str, Damage], gain: float
    ) -> dict[str, Damage]:
        """By bought job. `owed` is what the company owes its buyers, and `gain` what the round saves it."""
        orders, earlier = self._orders, self._before.unclaimed
        harms = self._harm.by_job(owed) if any(self._rate(job) is None for job in self._delays) else {}
        damages, self.unclaimed = {}, {}
        for job in dict.fromkeys((*self._delays, *(job for job in earlier if job in orders.purchases))):
            purchase, delay = orders.purchases[job], self._delays.get(job)
            agreed, harm = earlier[job] if job in earlier else (self._delays[job].agreed, 0.0)
            harm += harms.get(job, 0.0)
            noticed = delay.date if delay else orders.arrival(job) if job in orders.deliveries else agreed
            if purchase.supplier not in present:
                self.unclaimed[job] = agreed, harm
            elif noticed > agreed + orders.tolerance.slack:
                date, rate = max(agreed, min(noticed, self._date(final, job, agreed))), self._rate(job)
                amounts = (harm, 0.0) if rate is None else (rate * (noticed - agreed), rate * (date - agreed))
                damages[job] = Damage(purchase.reference, agreed, noticed, date, *amounts)
        return damages | self._at_cost(damages, gain)

    @cached_property
    def _harm(self) -> Harm:
        return Harm(self._orders, self._report, self._before, self._fallback, self._delays)

    def _rate(self, job: str) -> float | None:
        orders = self._orders
        rate = contract_rate(orders, orders.purchases[job].supplier, orders.name)
        return None if rate is None else rate * orders.exploded(self._before.plan.material)[job].quantity

    def _date(self, book: Book, job: str, if_withdrawn: float) -> float:
        if job in self._orders.deliveries:
            return self._orders.arrival(job)
        deal = book.purchases.get(job)
        return deal.date if deal and deal.reference == self._orders.purchases[job].reference else if_withdrawn

    def _at_cost(self, damages: Mapping[str, Damage], gain: float) -> dict[str, Damage]:
        """Without a rate, a supplier owes what its delays cost in the end: the harm, less the round's gain.

        That is spread over its jobs that are still late, by their delays.
        """
        harms: dict[str, float] = defaultdict(float)
        delays: dict[str, dict[str, float]] = defaultdict(dict)
        for job, each in damages.items():
            if self._rate(job) is None:
                harms[supplier := self._orders.purchases[job].supplier] += each.in_fallback
                if each.date > each.agreed + self._orders.tolerance.slack:
                    delays[supplier][job] = each.date - each.agreed
        if not (harm := sum(harms[supplier] for supplier in delays)):
            return {}
        forgone = sum(each.in_fallback - each.amount for each in damages.values()) - harm
        left = 1 - min(1.0, max(0.0, gain - forgone) / harm)
        return {
            job: damages[job]._replace(amount=amount)
            for supplier, lengths in delays.items()
            for job, amount in apportioned(left * harms[supplier], lengths).items()
        }
