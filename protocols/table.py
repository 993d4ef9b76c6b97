"""All that a protocol has to work with: the graph, the meetings that it calls, and the best agreement."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random

import networkx as nx

from .crew import Answer, Crew, Item
from .meeting import Meeting
from .messages import Offer
from .offers import TOLERANCE, added, amount
from .party import Party
from .post import Faults, PostOffice, Wire
from .record import Record
from .seating import Seating, is_carrier, ranks, seat
from .transcript import Letter

_WORK_PER_WAVE = 1e-4
_RISK_IN_A_WAVE, _RISK_IN_THE_OPENING = 1e-3, 1e-12


@dataclass(frozen=True, slots=True)
class Budget:
    """Counted `work`, or else the `deadline` on the clock of `time.perf_counter`."""

    work: float = 0.0
    deadline: float | None = None


class Table:
    """`graph` has an edge from each supplier to its buyer, and a `role` on each node."""

    def __init__(
        self,
        graph: "nx.DiGraph[str]",
        parties: Mapping[str, Party],
        record: Record,
        *,
        faults: Faults,
        seed: int,
        at: float = 0.0,
        crew: Crew | None = None,
    ) -> None:
        self.graph: nx.DiGraph[str] = nx.freeze(graph)
        self.rng = Random(seed)
        self.wave = 0
        self.change = Offer()
        self.letters: list[Letter] = []
        self._parties, self._record, self._faults, self._at = parties, record, faults, at
        self._crew, self._fault_rng = crew or Crew(), Random(f"faults {seed}")
        self._ranks = ranks(graph)
        self._seatings: dict[frozenset[str], Seating] = {}
        self._meetings: list[Meeting] = []
        self._seats: dict[str, Meeting] = {}
        self._count = self._letters_before = 0
        self._drift = Offer()
        self.allow(Budget())

    @property
    def progress(self) -> float:
        """The share of the round's effort or time that is spent. The negotiation ends at 1."""
        if self._budget.deadline is not None:
            spent, total = time.perf_counter() - self._began, self._budget.deadline - self._began
        else:
            spent, total = self._spent, self._budget.work
        return min(1.0, spent / total) if total > 0 else 1.0

    @property
    def excess(self) -> float:
        """How much more the agreement in force costs than the best one so far."""
        return amount(self._drift)

    def can_reconsider(self, name: str) -> bool:
        return self._parties[name].has_choices

    def with_carriers(self, names: Iterable[str]) -> frozenset[str]:
        """The members of a meeting of these parties: a shared carrier sits with each of its users."""
        members = set(names)
        if unknown := members - self._parties.keys():
            raise ValueError(f"{min(unknown)!r} is not a node of the graph")
        return frozenset(members).union(
            other for name in members for other in self.graph.pred[name] if is_carrier(self.graph, other)
        )

    def meet(self, names: Iterable[str]) -> Meeting:
        """Call a meeting. It ends with the wave, or when one of its members is called to another."""
        meeting = self.gather(names)
        meeting.open(lambda party: party.join(meeting.members.intersection(self._partners(party.name))))
        return meeting

    def gather(self, names: Iterable[str]) -> Meeting:
        """A meeting in which nobody has a draft."""
        members = self.with_carriers(names)
        if members not in self._seatings:
            self._seatings[members] = seat(self.graph, members, self._ranks)
        self._count += 1
        meeting = Meeting(
            self._count, self._seatings[members], self._parties, self._post(), self._record, self._crew
        )
        for name in members:
            if name in self._seats:
                self._seats[name].is_over = True
            self._seats[name] = meeting
        self._meetings.append(meeting)
        return meeting

    def side_by_side(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Run a task for each item on the workers. Call the meetings and draw all random numbers before."""
        return self._crew.map(task, items)

    def return_to_best(self) -> None:
        """Annul every agreement since the best one."""
        self._close_meetings()
        self._record.annul()
        self._drift = Offer()

    def allow(self, budget: Budget) -> None:
        self._budget, self._began, self._spent = budget, time.perf_counter(), 0.0

    def end_wave(self) -> int:
        """Tells how many messages the wave took."""
        self._close_meetings()
        sent, self._letters_before = len(self.letters) - self._letters_before, len(self.letters)
        self._spent += _WORK_PER_WAVE
        self.wave += 1
        return sent

    def _close_meetings(self) -> None:
        for meeting in self._meetings:
            meeting.is_over = True
            self._spent += meeting.work
            self.letters += meeting.post.letters
            self._drift = added(self._drift, meeting.change or Offer())
        self._meetings, self._seats = [], {}
        if amount(self._drift) < -TOLERANCE:
            self.change = added(self.change, self._drift)
            self._record.make_final()
            self._drift = Offer()

    def _partners(self, name: str) -> Iterator[str]:
        return nx.all_neighbors(self.graph, name)

    def _post(self) -> PostOffice:
        risk = _RISK_IN_A_WAVE if self.wave else _RISK_IN_THE_OPENING
        tries = self._faults.tries(risk) if self._faults else None
        rng = Random(self._fault_rng.random()) if self._faults else self._fault_rng
        return PostOffice(self.graph, Wire(self._faults, rng), tries, self._at, self.wave)


NegotiationProtocol = Callable[[Table], Iterator[None]]
"""A generator function that holds meetings at the table, and yields after each wave."""
