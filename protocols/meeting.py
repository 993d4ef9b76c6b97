"""Some neighbouring parties work out new dates. All of them commit, or none."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from .channels import Line
from .messages import (
    Body,
    Cue,
    Instruction,
    Message,
    Offer,
    Report,
    Signature,
    Step,
    Turn,
    Workload,
)
from .stance import FIRM, Stance
from .sums import summed, summed_by_alternative

_WORK_PER_MEMBER, _WORK_PER_MESSAGE = 1e-4, 1.5e-5

Rank = tuple[int, int]


def is_carrier(graph: "nx.DiGraph[str]", name: str) -> bool:
    return bool(graph.nodes[name]["role"] == "carrier")


def ranks(graph: "nx.DiGraph[str]") -> dict[str, Rank]:
    """Suppliers rank before their buyers. Parties in a loop, or with a carrier in common, never tie."""
    loops = nx.condensation(graph)
    carriers = {name for name in graph if is_carrier(graph, name)}
    found = {}
    for depth, generation in enumerate(nx.topological_generations(loops)):
        groups = [loops.nodes[node]["members"] for node in generation]
        in_turn = sorted(
            name
            for group in groups
            for name in group
            if len(group) > 1 or not carriers.isdisjoint(graph.pred[name])
        )
        found.update({name: (depth, 0) for group in groups for name in group})
        found.update({name: (depth, place) for place, name in enumerate(in_turn)})
    return found


@dataclass(frozen=True, slots=True)
class Roster:
    """Who speaks when. `tiers` run from suppliers to buyers, and `partners` lists every member in that order.

    Sums go from each member to its `parent`. One without a parent tells the mediator.
    """

    members: frozenset[str]
    tiers: tuple[tuple[str, ...], ...]
    partners: Mapping[str, tuple[str, ...]]
    carriers: tuple[str, ...]
    parents: Mapping[str, str]
    children: Mapping[str, tuple[str, ...]]

    @staticmethod
    def of(graph: "nx.DiGraph[str]", members: frozenset[str], rank: Mapping[str, Rank]) -> "Roster":
        ordered = sorted(members, key=lambda name: (rank[name], name))
        tiers: dict[Rank, list[str]] = defaultdict(list)
        links: nx.Graph[str] = nx.Graph()
        links.add_nodes_from(ordered)
        for name in ordered:
            tiers[rank[name]].append(name)
            links.add_edges_from((name, buyer) for buyer in graph.succ[name] if buyer in members)
        return Roster(
            members,
            tuple(map(tuple, tiers.values())),
            {name: tuple(sorted(links[name])) for name in ordered},
            tuple(name for name in ordered if is_carrier(graph, name)),
            *_tree(links),
        )


def _tree(links: "nx.Graph[str]") -> tuple[dict[str, str], dict[str, tuple[str, ...]]]:
    """Each node's parent and children. The last node of each connected part is at its top."""
    parents: dict[str, str] = {}
    for name in reversed(list(links)):
        if name not in parents:
            parents.update((child, parent) for parent, child in nx.bfs_edges(links, name))
    return parents, {
        name: tuple(other for other in links[name] if parents.get(other) == name) for name in links
    }


class Meeting:
    """Dates with parties outside the meeting stay as agreed. If a message never arrives, it breaks up.

    `reports` has what each party last told the mediator, and `record` the last agreement that took effect
    for each. `lanes_used` has the sender and the recipient of all that partners have said.

    Each turn moves all `alternatives` on, which differ in the parties' random draws. One can be `chosen`.
    """

    def __init__(
        self,
        number: int,
        roster: Roster,
        mediator: str,
        line: Line,
        reports: dict[str, Report],
        record: dict[str, int],
        alternatives: int = 1,
    ) -> None:
        self._number, self._roster, self._mediator = number, roster, mediator
        self._reports, self._record = reports, record
        self._mail: dict[str, list[str]] = defaultdict(list)
        self._offers: list[Offer] | None = None
        self._planning_work = 0.0
        self.alternatives, self.chosen = alternatives, 0
        self.line, self.round_trips = line, 0
        self.lanes_used: set[tuple[str, str]] = set()
        self.is_over = False
        self.change: Offer | None = None

    @property
    def members(self) -> frozenset[str]:
        return self._roster.members

    @property
    def agreed(self) -> bool:
        """Whether every promise now meets its request."""
        self._give_turns([name for name in self._roster.partners if name in self._mail], "read")
        return all(self._reports[name].agrees for name in self.members)

    @property
    def work(self) -> float:
        """The planning and the messages that it has taken, counted so that 1 is about a second."""
        overhead = _WORK_PER_MEMBER * len(self.members) * self.alternatives + _WORK_PER_MESSAGE * len(
            self.line.letters
        )
        return self._planning_work + overhead

    def propose(self, name: str, stance: Stance) -> None:
        """One party re-plans, and tells its partners the dates that it would like."""
        if name not in self.members:
            raise ValueError(f"{name!r} is not in this meeting of {sorted(self.members)}")
        self._give_turns([name], "propose", stance)

    def send_requests(self, stance: Stance = FIRM) -> None:
        """From buyers to suppliers, each party that cannot meet a request re-plans and answers."""
        self._call_on_the_pressed(self._roster.tiers[::-1], "request", stance)

    def send_promises(self, stance: Stance = FIRM) -> None:
        """From suppliers to buyers, each party that was promised a part too late re-plans and answers."""
        self._call_on_the_pressed(self._roster.tiers, "promise", stance)

    def all_propose(self, stance: Stance, *, buyers_first: bool = False) -> None:
        """Each party in turn re-plans, whether it is pressed or not."""
        for tier in self._tiers(buyers_first):
            self._give_turns(tier, "propose", stance)

    def tally(self) -> float:
        """What the new dates would add to the members' costs together. Infinite if they do not work."""
        offer = self.offer()
        return math.inf if offer is None else offer.amount

    def commit(self) -> bool:
        """End the meeting by asking all to sign. Tells whether the agreement took effect."""
        offer = self.offer()
        if offer is not None and not offer.objections and self._all_sign():
            self._record.update(dict.fromkeys(self.members, self._number))
            self.change = offer
        self.is_over = True
        return self.change is not None

    def instruct(self, instructions: Mapping[str, Instruction]) -> None:
        """Each answers with a report, which tells who has mail."""
        self._offers = None
        for sender, report in self._exchange(instructions):
            assert isinstance(report, Report)
            self._reports[sender] = report
            for recipient in report.wrote_to:
                self._mail[recipient].append(sender)
                self.lanes_used.add((sender, recipient))
        if self._roster.carriers:
            # A carrier answers at once, so that the next of its users knows what room is left.
            booked = [name for name in self._roster.carriers if name in self._mail]
            self._give_turns(booked, "promise")

    def call_on_all(self, step: Step) -> None:
        """All take the step at once."""
        self._give_turns(list(self._roster.partners), step)

    def pass_news(self, step: Step, *, buyers_first: bool = False) -> None:
        """Each takes the step in turn, and again for as long as it gets more news."""
        tiers = self._tiers(buyers_first)
        for tier in tiers:
            self._give_turns(tier, step)
        while self._mail and not self.is_over:
            for tier in tiers:
                self._give_turns([name for name in tier if name in self._mail], step)

    def offers(self) -> list[Offer]:
        """The members' sum for each alternative. There are none once the meeting is over."""
        if self._offers is None:
            parts = [body for body in self._sums("offer", self.alternatives) if isinstance(body, Offer)]
            self._offers = summed_by_alternative(parts, self.alternatives)
            self._planning_work += sum(offer.work for offer in self._offers)
        return [] if self.is_over else self._offers

    def offer(self) -> Offer | None:
        offers = self.offers()
        return offers[self.chosen] if offers else None

    def verification(self) -> Offer | None:
        """How many find a fault in their own plans."""
        total = summed(Offer, self._sums("verify"))
        return None if self.is_over else total

    def workload(self) -> Workload:
        return summed(Workload, self._sums("workload"))

    def settle(self) -> set[str]:
        """End the meeting with the payments. Gives the members of each group in which someone did not sign.

        A group is joined by the lanes that have a claim. Dates between groups are those of the fall-back.
        """
        self.lanes_used.clear()
        self.pass_news("claim", buyers_first=True)
        lanes: nx.Graph[str] = nx.Graph()
        lanes.add_nodes_from(self._roster.partners)
        lanes.add_edges_from(sorted(self.lanes_used))
        parents, children = _tree(lanes)
        above = {name: (parents[name],) if name in parents else () for name in lanes}
        self._exchange({name: Turn("stake", children[name], above[name]) for name in lanes})
        answers = self._exchange({name: Turn("share", above[name], children[name]) for name in lanes})
        signed = {sender for sender, body in answers if body == Signature(True)}
        settled = [name for group in nx.connected_components(lanes) if group <= signed for name in group]
        self._record.update(dict.fromkeys(settled, self._number))
        self.is_over = True
        return set(self.members).difference(settled)

    def _tiers(self, buyers_first: bool) -> Sequence[Sequence[str]]:
        return self._roster.tiers[::-1] if buyers_first else self._roster.tiers

    def _call_on_the_pressed(self, tiers: Iterable[Sequence[str]], cue: Cue, stance: Stance) -> None:
        for tier in tiers:
            pressed = [name for name in tier if name in self._mail or not self._reports[name].is_idle]
            self._give_turns(pressed, cue, stance)

    def _give_turns(self, names: Sequence[str], step: Step, stance: Stance | None = None) -> None:
        if names and not self.is_over:
            self.instruct({name: Turn(step, self._take_mail(name), (), stance) for name in names})

    def _take_mail(self, name: str) -> tuple[str, ...]:
        return tuple(self._mail.pop(name, ()))

    def _sums(self, step: Literal["offer", "verify", "workload"], count: int = 1) -> list[Body]:
        """Each party adds its `count` parts to those of its children, and passes the sums to its parent.

        A line that masks the parts needs no tree to hide them.
        """
        roster = self._roster
        parents, children = ({}, {}) if self.line.masks_sums else (roster.parents, roster.children)
        turns = {
            name: Turn(
                step,
                self._take_mail(name) + tuple(sorted(children.get(name, ()) * count)),
                (parents.get(name, self._mediator),),
            )
            for name in roster.partners
        }
        return [body for _, body in self._exchange(turns)]

    def _all_sign(self) -> bool:
        """On each lane, the party that speaks first states the dates, and the other compares them."""
        turns: dict[str, Turn] = {}
        for name, partners in self._roster.partners.items():
            earlier = tuple(partner for partner in partners if partner in turns)
            later = tuple(partner for partner in partners if partner not in turns)
            turns[name] = Turn("commit", earlier, later, alternative=self.chosen)
        signed = {sender for sender, body in self._exchange(turns) if body == Signature(True)}
        return signed == self.members

    def _exchange(self, instructions: Mapping[str, Instruction]) -> list[tuple[str, Body]]:
        """The answers, in the order of the instructions however they arrived."""
        messages = [Message(self._mediator, name, self._number, body) for name, body in instructions.items()]
        self.round_trips += not self.is_over
        answers = None if self.is_over else self.line.exchange(messages)
        self.is_over = answers is None
        bodies: dict[str, list[Body]] = defaultdict(list)
        for answer in answers or ():
            bodies[answer.sender].append(answer.body)
        return [(name, body) for name in instructions for body in bodies[name]]
