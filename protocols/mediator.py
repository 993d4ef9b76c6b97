"""The mediator calls meetings and keeps the record of signatures. It knows the graph and each group's sum."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

import networkx as nx

from . import NoAgreementError
from .channels import Answer, Channel, Item, Letter
from .meeting import Meeting, Roster, is_carrier, ranks
from .messages import (
    TOLERANCE,
    Attendance,
    Closing,
    Invitation,
    Message,
    Offer,
    Opening,
    Report,
    RollCall,
    added,
)
from .party import STANDING

_WORK_PER_WAVE = 1e-4
_WEIGHT_OF_THE_LAST = 0.2


@dataclass(frozen=True, slots=True)
class Budget:
    """Counted `work`, or else the `deadline` on the clock of `time.perf_counter`."""

    work: float = 0.0
    deadline: float | None = None
    jobs: int = 1


class Mediator:
    """`graph` has an edge from each supplier to its buyer, and a `role` on each node.

    `change` is what the best agreement so far changes against the fall-back. `latency` is the seconds
    that an invitation has lately taken to be answered.
    """

    def __init__(self, channel: Channel, seed: int) -> None:
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.rng = Random(seed)
        self.wave, self.is_first_round = 0, True
        self.latency = 0.0
        self.change = Offer()
        self.letters: list[Letter] = []
        self._channel = channel
        self._reports: dict[str, Report] = {}
        self._in_force = dict.fromkeys(sorted(channel.parties), STANDING)
        self._best, self._fallback = dict(self._in_force), dict(self._in_force)
        self._drift = Offer()
        self._meetings: list[Meeting] = []
        self._current: dict[str, Meeting] = {}
        self._count = self._letters_before = 0
        self._round_trips: Counter[str] = Counter()
        self._use_graph(self.graph)
        self.allow(None)

    @property
    def progress(self) -> float:
        """The share of the round's effort or time that is spent. The negotiation ends at 1."""
        if self._budget is None:
            return 1.0
        if self._budget.deadline is not None:
            spent, total = time.perf_counter() - self._began, self._budget.deadline - self._began
        else:
            spent, total = self._spent, self._budget.work
        return min(1.0, spent / total) if total > 0 else 1.0

    @property
    def jobs(self) -> int:
        """Of the whole chain, once the waves have begun."""
        return (self._budget or Budget()).jobs

    @property
    def work_per_job(self) -> float:
        """The round's whole budget for each job of the chain, counted so that 1 is about a second."""
        budget = self._budget or Budget()
        return (budget.work if budget.deadline is None else budget.deadline - self._began) / budget.jobs

    @property
    def is_timed(self) -> bool:
        """Whether the clock ends the round. If not, nothing may depend on how long things take."""
        return self._budget is not None and self._budget.deadline is not None

    @property
    def excess(self) -> float:
        """How much more the agreement in force costs than the best one so far."""
        return self._drift.amount

    def can_reconsider(self, name: str) -> bool:
        return self._reports[name].has_choices

    def has_lots(self, name: str) -> bool:
        return self._reports[name].has_lots

    def with_carriers(self, names: Iterable[str]) -> frozenset[str]:
        """The members of a meeting of these parties: a shared carrier comes with each of its users."""
        members = set(names)
        if unknown := members - self._in_force.keys():
            raise ValueError(f"{min(unknown)!r} is not a node of the graph")
        return frozenset(members).union(
            other for name in members for other in self.graph.pred[name] if is_carrier(self.graph, other)
        )

    def meet(self, names: Iterable[str]) -> Meeting:
        """Call a meeting. It ends with the wave, or when one of its members is called to another."""
        (meeting,) = self.meet_side_by_side([names], 1)
        return meeting

    def meet_side_by_side(self, groups: Iterable[Iterable[str]], alternatives: int) -> list[Meeting]:
        """Call a meeting of each group, with that many alternatives where no carrier takes part."""
        called, began = [self._call(names, alternatives) for names in groups], time.perf_counter()
        self.side_by_side(lambda each: self._invite(*each), called)
        self.latency += (time.perf_counter() - began - self.latency) * _WEIGHT_OF_THE_LAST
        return [meeting for _, meeting in called]

    def side_by_side(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Run a task for each item on the workers. Call the meetings and draw all random numbers before."""
        return self._channel.side_by_side(task, items)

    def return_to_best(self) -> None:
        """Annul every agreement since the best one."""
        self._end_meetings()
        self._in_force.update(self._best)
        self._drift = Offer()

    def open_round(self) -> Meeting:
        """Learn the graph from those who are there, and call them all together to exchange news."""
        line = self._channel.line(self.wave, must_arrive=True)
        calls = [Message(self._channel.mediator, name, 0, RollCall()) for name in self._in_force]
        answers = line.exchange(calls)
        self.letters += line.letters
        if answers is None:
            raise lost_messages()
        present = {sender: body for sender, _, _, body in answers if isinstance(body, Attendance)}
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from((name, {"role": present[name].role}) for name in self._in_force)
        graph.add_edges_from(
            (supplier, name)
            for name in self._in_force
            for supplier in present[name].suppliers
            if supplier in present
        )
        self._use_graph(graph)
        roster, meeting = self._call(graph)
        meeting.instruct({name: Opening(partners) for name, partners in roster.partners.items()})
        return meeting

    def keep_lanes(self, lanes: set[tuple[str, str]]) -> None:
        """Drop the other edges from a supplier to a buyer, as nothing is asked for on them this round."""
        graph = nx.DiGraph(self.graph)
        idle = [edge for edge in graph.edges if edge not in lanes and not is_carrier(graph, edge[0])]
        graph.remove_edges_from(idle)
        self._use_graph(graph)

    def make_fallback(self) -> None:
        """The best agreement becomes the one that the round must beat."""
        self.return_to_best()
        self._fallback, self.change = dict(self._best), Offer()

    def return_to_fallback(self) -> None:
        self._end_meetings()
        self._best, self.change = dict(self._fallback), Offer()
        self.return_to_best()

    def settle_payments(self) -> None:
        """A group in which someone does not sign goes back to the fall-back, and settles its broken dates."""
        for _ in range(2):
            self.return_to_best()
            unsettled = self.meet(self.graph).settle()
            self._best = self._in_force | {name: self._fallback[name] for name in unsettled}
            if not unsettled:
                return

    def close_round(self) -> None:
        """Tell each party the agreement that it is to act on."""
        self.return_to_best()
        _, meeting = self._call(self.graph)
        meeting.instruct({name: Closing(self._best[name], self._fallback[name]) for name in self.graph})
        if meeting.is_over:
            raise lost_messages()

    def allow(self, budget: Budget | None) -> None:
        """Without a budget there are no waves, and messages must arrive."""
        self._budget, self._began, self._spent = budget, time.perf_counter(), 0.0

    def end_wave(self) -> tuple[int, int]:
        """Tells how many messages the wave took, and how many round trips one after another."""
        self._end_meetings()
        sent, self._letters_before = len(self.letters) - self._letters_before, len(self.letters)
        round_trips, self._round_trips = max(self._round_trips.values(), default=0), Counter()
        self._spent += _WORK_PER_WAVE
        self.wave += 1
        return sent, round_trips

    def _invite(self, roster: Roster, meeting: Meeting) -> None:
        basis, best, fallback = self._in_force, self._best, self._fallback
        meeting.instruct(
            {
                name: Invitation(partners, basis[name], best[name], fallback[name], meeting.alternatives)
                for name, partners in roster.partners.items()
            }
        )

    def _use_graph(self, graph: "nx.DiGraph[str]") -> None:
        self.graph, self._ranks = nx.freeze(graph), ranks(graph)
        self._rosters: dict[frozenset[str], Roster] = {}

    def _call(self, names: Iterable[str], alternatives: int = 1) -> tuple[Roster, Meeting]:
        members = self.with_carriers(names)
        if members not in self._rosters:
            self._rosters[members] = Roster.of(self.graph, members, self._ranks)
        self._count += 1
        roster, line = self._rosters[members], self._channel.line(self.wave, must_arrive=self._budget is None)
        alternatives = 1 if roster.carriers else alternatives
        meeting = Meeting(
            self._count, roster, self._channel.mediator, line, self._reports, self._in_force, alternatives
        )
        for name in members:
            if name in self._current:
                self._current[name].is_over = True
            self._current[name] = meeting
        self._meetings.append(meeting)
        return roster, meeting

    def _end_meetings(self) -> None:
        for meeting in self._meetings:
            meeting.is_over = True
            self._spent += meeting.work
            self._round_trips.update(dict.fromkeys(meeting.members, meeting.round_trips))
            self.letters += meeting.line.letters
            if meeting.change is not None:
                self._drift = added(self._drift, meeting.change)
        self._meetings, self._current = [], {}
        if self._drift.amount < -TOLERANCE:
            self.change = added(self.change, self._drift)
            self._best, self._drift = dict(self._in_force), Offer()


def lost_messages() -> NoAgreementError:
    return NoAgreementError(
        "The entities reached no agreement. Lower `message_loss`, or plan with the mode `central`."
    )


NegotiationProtocol = Callable[[Mediator], Iterator[None]]
"""A generator function that has the mediator hold meetings, and yields after each wave."""
