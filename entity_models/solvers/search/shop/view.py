"""A plan as the shop methods see it: what waits for what, machines apart, and which dates cost money.

Holding, earliness, downtime and feeders are left out, and each job keeps its transport.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...compiled.rows import Array, Rows, blank
from ..kernel.given import NONE
from .kernel import state

# A unit of time past a deadline counts as this many of the dearest lateness.
_DEADLINE_WEIGHT = 100


class ShopView:
    """Nodes are the annealer's rows of operations, and behind them departures and dates.

    `tables` has the problem and one plan for it. `arcs` has the nodes that wait for each, with a lag.
    With `worst_miss` only the deadline that is missed by most counts: the quickest way to keep them all.
    """

    def __init__(
        self, tables: Mapping[str, Array], typical_rate: float, tolerance: float, worst_miss: bool = False
    ) -> None:
        self.typical_rate, self.tolerance = typical_rate, tolerance
        self.tables, self.jobs, self.ops = tables, tables["jobs"], tables["ops"]
        self.planned: list[int] = np.flatnonzero(self.jobs["way"] != NONE).tolist()
        self.first_ops: list[int] = tables["tasks"]["first_op"].tolist()
        self.releases = [0.0] * len(self.ops)
        self.arcs: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self.site_dates: dict[int, int] = {}
        self._dates, self._departures = Rows(state.Date), dict[int, int]()
        self._needing: dict[int, list[int]] = defaultdict(list)
        rates = tables["dues"]["late_rate"].max(), tables["sites"]["makespan_cost"].max(), typical_rate
        self._penalty = _DEADLINE_WEIGHT * max(rates)
        self._add_sites()
        self._add_needs(worst_miss)
        self._add_jobs()
        self.dates = self._dates.array()

    @cached_property
    def loads(self) -> Array:
        """The time that each machine works."""
        on_machines = self.ops[self.ops["active"] & (self.ops["machine"] != NONE)]
        return np.bincount(on_machines["machine"], on_machines["time"], len(self.tables["machines"]))

    @cached_property
    def _pauses(self) -> Array:
        busiest = self.tables["machines"][self.loads.argmax()]
        pauses: Array = self.tables["intervals"][busiest["first_pause"] : busiest["end_pause"]]
        return np.extract(np.isfinite(pauses["end"] - pauses["start"]), pauses)

    def working(self, time: Any) -> Any:
        """Times on a clock that stops while the busiest machine pauses. Most shops have one set of shifts."""
        if not len(pauses := self._pauses):
            return time
        paused = np.repeat(np.append(0.0, np.cumsum(pauses["end"] - pauses["start"])), 2)[1:-1]
        return time - np.interp(time, np.column_stack([pauses["start"], pauses["end"]]).ravel(), paused)

    def _add_node(self, release: float) -> int:
        self.releases.append(release)
        return len(self.releases) - 1

    def _add_date(self, node: int, due: float, rate: float, fee: float, deadline: float) -> None:
        self._dates.add(node, self.releases[node], due, rate, fee, deadline, self._penalty, 0.0, -math.inf)

    def _add_sites(self) -> None:
        for number, (_, rate, busy_until, _) in enumerate(self.tables["sites"].tolist()):
            if rate > 0:
                self.site_dates[number] = node = self._add_node(max(self.working(busy_until), 0.0))
                self._add_date(node, 0.0, rate, 0.0, math.inf)

    def _add_needs(self, worst_miss: bool) -> None:
        tasks, dues = self.tables["tasks"], self.tables["dues"]
        parents, lots, stages = tasks["parent"].tolist(), tasks["lot"].tolist(), self.jobs["stage"].tolist()
        terms = dues[["due", "late_rate", "late_fee", "deadline"]].tolist()
        travels = (self.jobs["lead"] + self.jobs["transit"] + self.jobs["margin"]).tolist()
        deadlines: dict[int, float] = {}
        for j in self.planned:
            due, rate, fee, deadline = terms[j]
            if lots[j] != NONE:
                self._needing[lots[j]].append(self.first_ops[j])
            if parents[j] != NONE:
                self._needing[j].append(self.first_ops[parents[j]] + stages[j])
            elif (due < math.inf and rate + fee > 0) or deadline < math.inf:
                self._needing[j].append(node := self._add_node(0.0))
                due, deadline = (self.working(date - travels[j]) + travels[j] for date in (due, deadline))
                if worst_miss and deadline < math.inf:
                    deadlines[node], deadline = deadline, math.inf
                if rate + fee > 0 or deadline < math.inf:
                    self._add_date(node, due, rate, fee, deadline)
        if deadlines:
            worst, last = self._add_node(0.0), max(deadlines.values())
            self._add_date(worst, last, 0.0, 0.0, last)
            self.arcs.update({node: [(worst, last - deadline)] for node, deadline in deadlines.items()})

    def _add_jobs(self) -> None:
        columns = self.jobs[["way", "leg", "last_op", "margin"]].tolist()
        for j in self.planned:
            way, leg, last_op, margin = columns[j]
            inbound = self.tables["inbounds"][way]
            self.releases[self.first_ops[j]] = self.working(float(inbound["release"]))
            for supply in self.tables["supplies"][inbound["first_supply"] : inbound["end_supply"]]:
                node = self.first_ops[j] + supply["stage"]
                self.releases[node] = max(self.releases[node], self.working(supply["earliest"]))
            self.arcs[last_op] = self.arcs_after(j, way, leg, margin)
            if self.jobs["trip"][j] != NONE:
                transit = float(self.tables["legs"]["transit"][leg]) + margin
                self.arcs[self._departure(leg)] += [(node, transit) for node in self._needing[j]]

    def arcs_after(self, j: int, way: int, leg: int, margin: float) -> list[tuple[int, float]]:
        """What would wait for the job's finish, if it were made that way and left on that leg."""
        site = self.site_dates.get(self.tables["ways"]["site"][way]) if self.site_dates else None
        arcs = [] if site is None else [(site, 0.0)]
        if leg == NONE:
            return arcs + [(node, 0.0) for node in self._needing[j]]
        carrier, lead, transit, *_ = self.tables["legs"].item(leg)
        if self.tables["carriers"]["shared"][carrier]:
            return [*arcs, (self._departure(leg), lead)]
        return arcs + [(node, lead + transit + margin) for node in self._needing[j]]

    def _departure(self, leg: int) -> int:
        c = self.tables["legs"]["carrier"][leg]
        if c not in self._departures:
            carrier = self.tables["carriers"][c]
            self._departures[c] = node = self._add_node(self.working(max(carrier["earliest"], 0.0)))
            if carrier["departure_rate"] > 0 or carrier["latest"] < math.inf:
                self._add_date(node, 0.0, carrier["departure_rate"], 0.0, self.working(carrier["latest"]))
        return self._departures[c]


def options_of(tables: Mapping[str, Array]) -> Array:
    """The problem's options, each with its column of its machine's changeovers."""
    given = tables["options"]
    options, machines = blank(state.Option, len(given)), tables["machines"][given["machine"]]
    for name in ("machine", "family", "time", "cost"):
        options[name] = given[name]
    options["first_changeover"] = machines["first_changeover"] + given["family"]
    options["families"] = machines["families"]
    return options
