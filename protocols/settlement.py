"""A party's side of a settlement: how a saving is shared, and what it pays on each of its lanes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from .messages import TOLERANCE, Body, Claim, Rates, Stakes, added

_MARKUP = 0.1
# Where companies supply each other, a claim may come back to its sender and change it a little each time.
_MOST_REVISIONS = 12


def _proportional(total: Stakes) -> Rates:
    """Each gets a part of the saving in proportion to what it wins or loses by the new dates."""
    share = (total.gains - total.losses) / (total.gains + total.losses)
    return Rates(of_losses=1 + share, of_gains=1 - share)


def _equal(total: Stakes) -> Rates:
    return Rates(of_losses=1.0, of_gains=1.0, to_each=(total.gains - total.losses) / total.parties)


def _markup(total: Stakes) -> Rates:
    """Those who lose get a tenth on top, or half the saving if that is less."""
    paid = total.losses + min(_MARKUP * total.losses, (total.gains - total.losses) / 2)
    return Rates(of_losses=paid / total.losses, of_gains=paid / total.gains)


RULES: Mapping[str, Callable[[Stakes], Rates]] = {
    "proportional": _proportional,
    "equal": _equal,
    "markup": _markup,
}


def rates_for(total: Stakes, rule: str) -> Rates:
    """The rates at which a group's payments add up to zero. If nobody loses, each keeps what it gains."""
    if not total.losses:
        return Rates()
    if total.gains > total.losses:
        return RULES[rule](total)
    if total.rescuers:
        return Rates(1.0, 1.0, from_rescuers=(total.losses - total.gains) / total.rescuers)
    return Rates(of_losses=total.gains / total.losses, of_gains=1.0)


def due_to(stakes: Stakes, rates: Rates) -> float:
    """What the parties with these stakes receive together."""
    made_whole = rates.of_losses * stakes.losses - rates.of_gains * stakes.gains
    return made_whole + rates.to_each * stakes.parties - rates.from_rescuers * stakes.rescuers


class Position(NamedTuple):
    """What the agreement costs a party more than its reference: truly, and as it reports it.

    One that `is_rescued` keeps a deadline or an order that its reference loses, which outranks any price.
    """

    change: float = 0.0
    reported: float = 0.0
    is_rescued: bool = False
    objects: bool = False


class Account(ABC):
    """Claims go along the lanes that have changed. Over these lanes, stakes go up a tree and rates come down.

    So both ends of a lane work out its payment from the same two messages. `shares` has what the party
    receives from each partner, for itself and for those behind it.
    """

    def __init__(self, rule: str) -> None:
        self._rule, self._revisions = rule, 0
        self.sent: dict[str, Claim] = {}
        self.heard: dict[str, Claim] = {}
        self.shares: dict[str, float] = {}

    @abstractmethod
    def claims(self) -> dict[str, Claim]:
        """For each partner whose lane has changed, given the claims `heard` so far."""

    @abstractmethod
    def position(self) -> Position: ...

    def new_claims(self, mail: Sequence[tuple[str, Body]]) -> list[tuple[str, Body]]:
        self.heard.update((sender, body) for sender, body in mail if isinstance(body, Claim))
        self._revisions += 1
        claims = self.claims() if self._revisions <= _MOST_REVISIONS else {}
        news = {partner: claim for partner, claim in claims.items() if claim != self.sent.get(partner)}
        self.sent.update(news)
        return list(news.items())

    def stakes(self, mail: Sequence[tuple[str, Body]]) -> Stakes:
        """Its own, added to those of the parties behind it."""
        self._position = position = self.position()
        reported = position.reported if abs(position.reported) > TOLERANCE else 0.0
        self._own = Stakes(
            max(0.0, reported), max(0.0, -reported), int(bool(reported)), int(position.is_rescued)
        )
        self._behind = {sender: body for sender, body in mail if isinstance(body, Stakes)}
        self._sum = reduce(added, self._behind.values(), self._own)
        return self._sum

    def share(self, mail: Sequence[tuple[str, Body]]) -> Rates:
        """The party at the top of the tree gets no mail, and sets the rates."""
        given = {sender: body for sender, body in mail if isinstance(body, Rates)}
        self._rates = rates = next(iter(given.values()), None) or rates_for(self._sum, self._rule)
        self.shares = {name: -due_to(stakes, rates) for name, stakes in self._behind.items()}
        self.shares.update((name, due_to(self._sum, rates)) for name in given)
        return rates

    @property
    def is_acceptable(self) -> bool:
        """Whether it is, by its true costs, no worse off than under its reference."""
        change, _, is_rescued, objects = self._position
        slack = 2 * TOLERANCE + 1e-12 * abs(change)
        return not objects and (is_rescued or due_to(self._own, self._rates) >= change - slack)

    def transfers(self) -> Iterator[tuple[str, float]]:
        """The `shares` that are worth paying."""
        return ((partner, round(each, 9)) for partner, each in self.shares.items() if abs(each) > TOLERANCE)
