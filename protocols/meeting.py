"""Some neighbouring parties work out new dates. All of them commit, or none."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

from .crew import Crew
from .messages import Commit, Message, Offer
from .offers import added, amount
from .party import Party, Stance
from .post import PostOffice
from .record import Record
from .seating import Seating

FIRM = Stance()
_WORK_PER_MEMBER, _WORK_PER_MESSAGE = 1e-4, 6e-5


class Meeting:
    """Dates with parties outside the meeting stay as agreed. If a message never arrives, it breaks up."""

    def __init__(
        self,
        number: int,
        seating: Seating,
        parties: Mapping[str, Party],
        post: PostOffice,
        record: Record,
        crew: Crew,
    ) -> None:
        self._number, self._seating, self._parties = number, seating, parties
        self._record, self._crew = record, crew
        self._offer: Offer | None = None
        self._work_before = self._planning_work()
        self.post = post
        self.is_over = False
        self.change: Offer | None = None

    @property
    def members(self) -> frozenset[str]:
        return self._seating.members

    @property
    def agreed(self) -> bool:
        """Whether every promise now meets its request."""
        return all(self._parties[name].agrees for tier in self._seating.tiers for name in tier)

    @property
    def work(self) -> float:
        """The planning and the messages that it has taken, counted so that 1 is about a second."""
        overhead = _WORK_PER_MEMBER * len(self.members) + _WORK_PER_MESSAGE * len(self.post.letters)
        return self._planning_work() - self._work_before + overhead

    def _planning_work(self) -> float:
        return sum(self._parties[name].work for tier in self._seating.tiers for name in tier)

    def propose(self, name: str, stance: Stance) -> None:
        """One party re-plans, and tells its partners the dates that it would like."""
        if name not in self.members:
            raise ValueError(f"{name!r} is not in this meeting of {sorted(self.members)}")
        self._call([(name,)], lambda party: party.turn("propose", stance))

    def send_requests(self, stance: Stance = FIRM) -> None:
        """From buyers to suppliers, each party that cannot meet a request re-plans and answers."""
        self.call_on_all(lambda party: party.turn("request", stance), buyers_first=True)

    def send_promises(self, stance: Stance = FIRM) -> None:
        """From suppliers to buyers, each party that was promised a part too late re-plans and answers."""
        self.call_on_all(lambda party: party.turn("promise", stance))

    def all_propose(self, stance: Stance, *, buyers_first: bool = False) -> None:
        """Each party in turn re-plans, whether it is pressed or not."""
        self.call_on_all(lambda party: party.turn("propose", stance), buyers_first=buyers_first)

    def open(self, step: Callable[[Party], list[Message]]) -> None:
        """Let all parties take the step before any of them hears of it."""
        self._call([[name for tier in self._seating.tiers for name in tier]], step)

    def call_on_all(self, step: Callable[[Party], list[Message]], *, buyers_first: bool = False) -> bool:
        """Let each party speak in turn. Tells whether any had something to say."""
        before, tiers = len(self.post.letters), self._seating.tiers
        self._call(tiers[::-1] if buyers_first else tiers, step)
        return len(self.post.letters) > before

    def tally(self) -> float:
        """What the new dates would add to the members' costs together. Infinite if they do not work."""
        offer = self.offer()
        return math.inf if offer is None else amount(offer)

    def offer(self) -> Offer | None:
        """Each party adds its own offer to those that it has heard, and passes the sum towards a chair."""
        if self._offer is None and not self.is_over:
            sums = {name: self._parties[name].offer() for name in self.members}
            for parent, child in reversed(self._seating.tree):
                for message in self._deliver([Message(child, parent, sums[child])]):
                    assert isinstance(message.body, Offer)
                    sums[parent] = added(sums[parent], message.body)
            self._offer = reduce(added, (sums[chair] for chair in self._seating.chairs), Offer())
        return None if self.is_over else self._offer

    def commit(self) -> bool:
        """End the meeting by asking all to sign. Tells whether the agreement took effect."""
        offer = self.offer()
        if offer is not None and not offer.objections:
            self._collect_signatures()
            self.change = offer if self._record.in_force(self._number) else None
        self.is_over = True
        return self.change is not None

    def _collect_signatures(self) -> None:
        self._record.open(self._number, self.members)
        heard: dict[str, list[tuple[str, Commit]]] = defaultdict(list)
        for sender, recipient in self._seating.lanes:
            commit = Commit(self._number, self._parties[sender].changes(recipient))
            for message in self._deliver([Message(sender, recipient, commit)]):
                assert isinstance(message.body, Commit)
                heard[recipient].append((sender, message.body))
        expected = [recipient for _, recipient in self._seating.lanes]
        for name in self.members:
            if len(heard[name]) == expected.count(name):
                self._parties[name].sign(self._number, heard[name])

    def _call(self, tiers: Iterable[Sequence[str]], step: Callable[[Party], list[Message]]) -> None:
        self._offer = None
        for tier in tiers:
            if self.is_over:
                return
            answers = self._crew.map(step, [self._parties[name] for name in tier])
            messages = [message for answer in answers for message in answer]
            while messages:
                heard = self._deliver(messages)
                messages = [reply for each in heard for reply in self._parties[each.recipient].hear(each)]

    def _deliver(self, messages: list[Message]) -> list[Message]:
        delivered = None if self.is_over else self.post.deliver(messages)
        self.is_over = delivered is None
        return delivered or []
