"""A company's side of one agreement: what it makes, its deals with partners, its plan, and their worth."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..entity_models.domain.material import NO_MATERIAL, Material
from ..entity_models.domain.plan import Plan
from ..entity_models.solvers.material import Avoided
from ..protocols.messages import TOLERANCE, Offer, Trucks
from .order_book import OrderBook
from .records import Loads
from .schedule import LocalProblem, Schedule


class Deal(NamedTuple):
    """One job between a buyer and a supplier, with the dates that each of them last stated.

    Dates within `slack` are the same.
    `anchor` is the date of the last round's agreement. The buyer alone keeps the quoted date (`soonest`)
    and `lead` time, the `parent` that the job goes into, and `cushion`: how long before its need it wants it.
    """

    partner: str
    reference: int
    place: str
    slack: float
    early_price: float = 0.0
    late_price: float = 0.0
    asked: float | None = None
    promised: float | None = None
    anchor: float | None = None
    soonest: float = 0.0
    lead: float = 0.0
    cushion: float = 0.0
    parent: str = ""
    stage: int | None = None

    @property
    def date(self) -> float:
        """The agreed date: the old one if both sides can keep it, and else the nearest that they can."""
        assert self.asked is not None
        if self.anchor is None or self.promised is None:
            return self.asked
        if self.promised - self.slack <= self.anchor <= self.asked + self.slack:
            return self.anchor
        return min(max(self.anchor, self.promised), self.asked)

    @property
    def fits(self) -> bool:
        return (
            self.asked is not None and self.promised is not None and self.promised <= self.asked + self.slack
        )

    def on(self, date: float) -> "Deal":
        """As if both sides had agreed on this date."""
        return self._replace(asked=date, promised=date, anchor=None)

    def is_in_time(self, need: float) -> bool:
        return self.promised is None or self.promised + self.cushion <= need + self.slack


@dataclass(slots=True)
class Book:
    """`made` has the site of each job that the entity makes. `left_out` has the orders left unserved.

    `problem` is None once the jobs or the transports have changed, and `schedule` may then be out of date.
    `trucks` and `taken` are what suppliers and carriers last said; `told` and `booked` what it said itself.
    """

    schedule: Schedule
    problem: LocalProblem | None = None
    made: dict[str, str] = field(default_factory=dict)
    purchases: dict[str, Deal] = field(default_factory=dict)
    sales: dict[str, Deal] = field(default_factory=dict)
    awards: dict[str, str] = field(default_factory=dict)
    """The other party of each top job that passes between a customer and a maker."""
    left_out: frozenset[str] = frozenset()
    trucks: dict[str, Trucks] = field(default_factory=dict)
    told: dict[str, Trucks | None] = field(default_factory=dict)
    taken: dict[str, Loads] = field(default_factory=dict)
    booked: Loads = field(default_factory=dict)
    wanted: tuple[str, ...] = ()
    """The tours that a buyer has asked for in this meeting."""
    is_stale: bool = False
    nets: bool = False
    """Whether the company chooses its `material`. Otherwise each job is made or called off in one piece."""
    material: Material = NO_MATERIAL
    delivery_costs: Mapping[str, float] = field(default_factory=dict)
    """What it charges itself for each date on which it calls a product off, to suit its suppliers' lots."""
    avoided: tuple[Avoided, ...] = ()

    def draft(self) -> "Book":
        return replace(
            self,
            problem=None if self.wanted else self.problem,
            wanted=(),
            made=dict(self.made),
            purchases=dict(self.purchases),
            sales=dict(self.sales),
            awards=dict(self.awards),
            trucks=dict(self.trucks),
            told=dict(self.told),
            taken=dict(self.taken),
        )

    def outdate(self) -> None:
        """The schedule no longer fits the jobs or the transports."""
        self.problem, self.is_stale = None, True

    @property
    def truck_arrivals(self) -> dict[str, float]:
        """Of all suppliers' tours that the company may send on."""
        return {tour: date for dates in self.trucks.values() for tour, date in dates}

    @property
    def has_buffer_to_waive(self) -> bool:
        return self.schedule.own.missed > 0 and any(deal.cushion for deal in self.purchases.values())

    @property
    def is_overbooked(self) -> bool:
        room = self.schedule.room
        return any(
            load > room[run] + TOLERANCE
            for loads in self.taken.values()
            for run, load in loads.items()
            if run in room
        )


def valuation(orders: OrderBook, book: Book) -> Offer:
    """The supplier pays for holding up to the agreed date, and the buyer from then on."""
    schedule, change_cost = book.schedule, orders.scenario.change_cost
    undelivered, rebooked, missed, cost = schedule.own
    for job, deal in book.sales.items():
        cost += deal.early_price * (deal.date - schedule.arrivals[job] + schedule.margins[job])
    for job, deal in book.purchases.items():
        cost += deal.early_price * (schedule.needs[job] - deal.date)
        if job in orders.agreed and orders.agreed[job].date != deal.date:
            cost += change_cost
            rebooked += job in orders.purchases and orders.purchases[job].is_frozen
    withdrawn = (job for job in orders.purchases if job in orders.agreed and job not in book.purchases)
    cost += change_cost * sum(1 for _ in withdrawn) if change_cost else 0.0
    for root in sorted(book.left_out):
        price = unserved_cost(orders, root)
        undelivered, cost = undelivered + (price is None), cost + (price or 0.0)
    return Offer(
        undelivered=undelivered, rebooked=rebooked, missed=missed / orders.tolerance.hour, price=cost
    )


def whole_plan(orders: OrderBook, book: Book) -> Plan:
    """The book's plan, with the orders that it leaves out."""
    plan, left_out = book.schedule.plan, sorted(book.left_out)
    unserved = [root for root in left_out if unserved_cost(orders, root) is not None]
    undelivered = {root: orders.situation.now for root in left_out if root not in unserved}
    undelivered |= dict.fromkeys(dissolved_lots(orders, book), orders.situation.now)
    return replace(
        plan,
        unserved=(*plan.unserved, *unserved),
        undelivered={**plan.undelivered, **undelivered},
        material=book.material,
    )


def dissolved_lots(orders: OrderBook, book: Book) -> list[str]:
    """They are no longer planned, and what was begun for their surplus goes to stock."""
    return [lot for lot in book.material.lots if lot not in book.made and lot not in orders.past.jobs]


def unserved_cost(orders: OrderBook, root: str) -> float | None:
    order = orders.tops[root].order
    return None if order is None else order.unserved_cost
