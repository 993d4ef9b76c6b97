"""An entity's standing: what it makes, its deals with partners, and the plan that goes with them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..protocols.offers import TOLERANCE
from .desk import Desk, Schedule
from .view import Loads

Trucks = tuple[tuple[str, float], ...]


class Deal(NamedTuple):
    """One job between a buyer and a supplier, with the dates that each of them last stated.

    `anchor` is the date of the last round's agreement. The buyer alone keeps the quoted date (`soonest`)
    and `lead` time, and `cushion`: how long before its need it wants the job.
    """

    partner: str
    place: str
    early_price: float
    late_price: float
    asked: float | None = None
    promised: float | None = None
    anchor: float | None = None
    soonest: float = 0.0
    lead: float = 0.0
    cushion: float = 0.0

    @property
    def date(self) -> float:
        """The agreed date: the old one if both sides can keep it, and else the nearest that they can."""
        assert self.asked is not None and self.promised is not None
        if self.anchor is None:
            return self.asked
        if self.promised - TOLERANCE <= self.anchor <= self.asked + TOLERANCE:
            return self.anchor
        return min(max(self.anchor, self.promised), self.asked)

    @property
    def fits(self) -> bool:
        return (
            self.asked is not None and self.promised is not None and self.promised <= self.asked + TOLERANCE
        )

    def is_in_time(self, need: float) -> bool:
        return self.promised is None or self.promised + self.cushion <= need + TOLERANCE


@dataclass(slots=True)
class Book:
    """`made` has the site of each job that the entity makes. `left_out` has the orders left unserved.

    `desk` is None once the jobs or the transports have changed, and `schedule` may then be out of date.
    `trucks` and `taken` are what suppliers and carriers last said; `told` and `booked` what it said itself.
    """

    schedule: Schedule
    desk: Desk | None = None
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

    def draft(self) -> "Book":
        return replace(
            self,
            desk=None if self.wanted else self.desk,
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
        self.desk, self.is_stale = None, True

    @property
    def is_overbooked(self) -> bool:
        room = self.schedule.room
        return any(
            load > room[run] + TOLERANCE
            for loads in self.taken.values()
            for run, load in loads.items()
            if run in room
        )
