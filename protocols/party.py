"""What a protocol may ask of a party. A party answers in messages only."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, Protocol

from .messages import Commit, Dated, Message, Offer

Cue = Literal["propose", "request", "promise"]


@dataclass(frozen=True, slots=True)
class Stance:
    """How far a party may depart from its partners' dates when it re-plans. By default it may not.

    Prices are multiples of what a delay of the job costs its buyer, and None makes that side firm.
    """

    late_price: float | None = None
    """For delivering later than requested."""
    hurry_price: float | None = None
    """For needing a part earlier than promised."""
    reach: float = 1.0
    """How much earlier, as a share of the time between the quoted and the promised date."""
    patience: float = 0.0
    """Plan as if parts came later than promised, by this share of their quoted lead time."""
    early_price: float = 1.0
    """For delivering earlier than requested, as a share of the buyer's holding cost."""
    wait_price: float = 1.0
    """For using a part later than promised, as a share of its holding cost."""
    spread: float = 1.0
    """Each job's prices are multiplied by a random factor between this and its inverse."""
    jobs: int | None = None
    """The prices are open to this many jobs that are close in time, or to all."""
    effort: float = 1.0
    heat: float = 1.0
    eager: bool = False
    """Re-plan after any new date, even one that the current plan keeps."""
    reconsider: bool = False
    """First move some work to another maker or site, claim a vehicle, or drop or serve an order."""
    thorough: bool = False
    """Use the full planner, MIP included."""

    @property
    def moves_sales(self) -> bool:
        return self.late_price is not None or self.early_price != 1

    @property
    def moves_purchases(self) -> bool:
        return self.hurry_price is not None or self.wait_price != 1 or self.patience > 0


class Party(Protocol):
    """An entity, a customer or a carrier. What it says in a meeting binds it only once all have signed."""

    name: str

    @property
    def work(self) -> float:
        """The planning that it has done so far, counted so that 1 is about a second."""

    @property
    def has_choices(self) -> bool:
        """Whether it has anything to reconsider."""

    @property
    def agrees(self) -> bool:
        """Whether its draft fits all that its partners last said."""

    def notices(self) -> list[Message]: ...

    def quotes(self) -> list[Message]:
        """Those that are new since it last quoted."""

    def renewals(self) -> list[Message]:
        """The prices for changing the dates that stand from the last round."""

    def join(self, partners: Collection[str]) -> list[Message]:
        """Start a draft from the agreement in force, with these of its neighbours at the table."""

    def reopen(self, afresh: bool) -> None:
        """Put the orders that have no plan into the draft. `afresh` also sets all promises aside."""

    def turn(self, cue: Cue, stance: Stance) -> list[Message]:
        """Re-plan if asked to propose, or if a request or a promise that it heard calls for it."""

    def hear(self, message: Message) -> list[Message]: ...

    def offer(self) -> Offer: ...

    def changes(self, partner: str) -> Dated:
        """The dates that its draft changes on the lane to this partner."""

    def sign(self, agreement: int, commits: Collection[tuple[str, Commit]]) -> None:
        """Sign, unless a partner's dates differ from its own."""
