"""The built-in protocol: a large-neighbourhood search that is spread over the entities."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random

import networkx as nx

from .meeting import Meeting
from .party import Stance
from .table import Table

P = dict(
    T=0.1,
    recon=0.3,
    group=(6, 20),
    plo=0.01,
    phi=1.0,
    grow=2.0,
    loops=0.3,
    late=0.35,
    hurry=0.6,
    early=0.3,
    wait=0.4,
    back=3.0,
    tidy=(0.05, 0.4),
    heat=(0.2, 2),
    pe=(0.25, 1.2),
    rlo=0.05,
    fh=(0.15, 1.5),
    fe=(0.2, 1),
    alljobs=0.2,
    ap=(0.25, 4),
    ah=(0.1, 1.5),
    eager=0.2,
    aw=0.2,
)
STATS = []


@dataclass(frozen=True, slots=True)
class Proposal:
    meeting: Meeting
    proposer: str
    stance: Stance
    answer: Stance
    tolerance: float
    loops: int
    tidy: float


def waves(table: Table) -> Iterator[None]:
    scale = 0.0
    count = 0
    while True:
        temperature = P["T"] * scale * (1 - table.progress)
        proposals = [_proposal(table, first, group, r, temperature) for first, group, r in _groups(table)]
        for price in table.side_by_side(_haggle, proposals):
            if 1e-6 < price < math.inf:
                count += 1
                scale += (price - scale) / min(count, 200)
        yield
        if table.excess > P["back"] * temperature * len(proposals) + 1e-6:
            table.return_to_best()


def _groups(table: Table) -> Iterator[tuple[str, frozenset[str], bool]]:
    rng, graph = table.rng, table.graph
    names = [name for name, role in graph.nodes(data="role") if role != "carrier"]
    rng.shuffle(names)
    seated: set[str] = set()
    for first in names:
        if first in seated:
            continue
        reconsiders = table.can_reconsider(first) and rng.random() < P["recon"]
        group = {first, *nx.all_neighbors(graph, first)}
        if reconsiders:
            group |= nx.ancestors(graph, first)
            group |= {
                user for name in group if graph.nodes[name]["role"] == "carrier" for user in graph.succ[name]
            }
        if not seated.isdisjoint(group):
            continue
        size = _between(rng, *P["group"])
        frontier = sorted(group - {first})
        while frontier and len(group) < size:
            name = frontier.pop(rng.randrange(len(frontier)))
            more = [
                other for other in nx.all_neighbors(graph, name) if other not in seated and other not in group
            ]
            group.update(more)
            frontier += more
        members = table.with_carriers(group)
        if seated.isdisjoint(members):
            seated |= members
            yield first, members, reconsiders


def _between(rng: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def _proposal(
    table: Table, first: str, group: frozenset[str], reconsiders: bool, temperature: float
) -> Proposal:
    rng = table.rng
    price = _between(rng, P["plo"], P["phi"])
    sells = any(name in group for name in table.graph.succ[first])
    buys = any(name in group for name in table.graph.pred[first])
    while True:
        late, hurry, early, wait = (
            side and rng.random() < P[k]
            for side, k in ((sells, "late"), (buys, "hurry"), (sells, "early"), (buys, "wait"))
        )
        if late or hurry or early or wait or not (sells or buys):
            break
    stance = Stance(
        late_price=price if late else None,
        hurry_price=price if hurry else None,
        reach=_between(rng, P["rlo"], 1.0),
        wait_price=rng.random() ** 2 if wait else 1.0,
        early_price=rng.random() ** 2 if early else 1.0,
        jobs=None if rng.random() < P["alljobs"] else rng.randint(1, 6),
        heat=_between(rng, *P["heat"]),
        effort=_between(rng, *P["pe"]),
        reconsider=reconsiders,
    )
    price = _between(rng, *P["ap"])
    answer = Stance(
        late_price=price,
        hurry_price=price * _between(rng, *P["ah"]),
        reach=_between(rng, P["rlo"], 1.0),
        heat=_between(rng, *P["fh"]),
        effort=_between(rng, *P["fe"]),
        eager=early or rng.random() < P["eager"],
        wait_price=rng.random() if rng.random() < P["aw"] else 1.0,
    )
    return Proposal(
        table.meet(group),
        first,
        stance,
        answer,
        -temperature * math.log(1 - rng.random()),
        int(rng.random() < P["loops"]),
        _between(rng, *P["tidy"]),
    )


def _haggle(proposal: Proposal) -> float:
    meeting, answer = proposal.meeting, proposal.answer
    w = sum(meeting._parties[n].work for n in meeting.members)
    meeting.propose(proposal.proposer, proposal.stance)
    for _ in range(proposal.loops):
        meeting.send_requests(replace(answer, eager=False))
        meeting.send_promises(replace(answer, eager=False))
        answer = replace(
            answer, late_price=answer.late_price * P["grow"], hurry_price=answer.hurry_price * P["grow"]
        )
    if proposal.stance.hurry_price is not None or proposal.stance.reconsider:
        meeting.send_requests(replace(answer, eager=False))
    meeting.send_promises(replace(answer, hurry_price=None))
    meeting.send_requests(Stance(eager=True, heat=answer.heat, effort=proposal.tidy))
    price = meeting.tally()
    if price < proposal.tolerance:
        meeting.commit()
    STATS.append(
        (
            proposal.stance,
            proposal.answer,
            price,
            proposal.tolerance,
            sum(meeting._parties[n].work for n in meeting.members) - w,
            proposal.loops,
            proposal.tidy,
        )
    )
    return price
