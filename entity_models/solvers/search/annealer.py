"""One plan in the kernel's memory, and the commands that change it."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...domain.plan import Plan
from ...problem.score import rounded_miss
from ...problem.solution import Score
from ..compiled.rows import Array, blank
from ..pulse import pulse
from .kernel import entry, state
from .kernel.given import NONE
from .kernel.journal import BEST, NOW
from .packing import Packed
from .plans import Start, write_plan
from .traits import Traits

_COPIES = 3
_WORK_BETWEEN_SORTS = 1000
_WORK_BETWEEN_CHECKS = 200_000
_CHANGING = ("ops", "feeds", "jobs", "trips", "totals")


class Snapshot(NamedTuple):
    tables: Mapping[str, Array]
    stamp: int
    score: Score


class Current(NamedTuple):
    """The plan that an annealer is changing. Unless `strict`, it may break hard rules."""

    tables: Mapping[str, Array]
    stamp: int
    strict: bool


class Annealer:
    """Owns every array that the kernel points into, so they live as long as it does."""

    def __init__(self, packed: Packed, traits: Traits) -> None:
        self._packed, self._traits = packed, traits
        self._execute: Callable[[int, int], float] = entry.load_kernel()
        self._header = blank(state.State, 1)
        self._address, self._state = self._header.ctypes.data, self._header[0]
        self._tables: dict[str, Array] = {}
        self._sizes = {
            "op": packed.first_ops[-1],
            "job": len(packed.tasks),
            "trip": len(packed.transport.all),
        }
        # The kernel keeps scratch values in three of the given tables.
        scratch = {name: packed.tables[name].copy() for name in ("machines", "sites", "legs")}
        self._cost_offset = packed.origin * float(packed.tables["sites"]["makespan_cost"].sum())
        couriers = (carrier for carrier in packed.transport.all if not carrier.shared)
        self._has_closed_legs = bool(packed.problem.docks) or any(courier.closed for courier in couriers)
        self._has_later_parts = packed.tables["hops"]["stage"].any()
        self._tidy_at = 0
        self._empty = self._empty_plan()
        self._attach(packed.tables | scratch | self._workspace() | {"moves": traits.moves})
        self.pose({}, traits)
        self._set(_features(packed) | packed.intervals.settings | {"typical_time": traits.typical_time})
        self._set({f"{name}_count": size for name, size in self._sizes.items()})
        self._set({"site_count": len(packed.problem.plants), "machine_count": len(packed.machines.all)})

    def pose(self, tables: Mapping[str, Array], traits: Traits) -> None:
        """Replace some of the given tables. The next plan must be constructed anew."""
        self._traits = traits
        self._attach(tables)
        self._state["has_stages"] = self._has_later_parts or self._tables["supplies"]["stage"].any()
        self._state["has_hours"] = self._has_closed_legs or (self._tables["dues"]["opens"] > -math.inf).any()
        self._set({"regular": traits.regular, "typical_rate": traits.typical_rate})
        self._state["typical_urgency"] = traits.typical_urgency

    def copy(self, seed: int) -> "Annealer":
        """Another annealer with the same plan, for another thread."""
        copy = Annealer(self._packed, self._traits)
        copy.revert(self.snapshot())
        copy._set({name: self._state[name] for name in ("patience", "strict")})
        copy.reseed(seed)
        return copy

    def _attach(self, tables: Mapping[str, Array]) -> None:
        self._tables.update(tables)
        self._set({name: table.ctypes.data for name, table in tables.items()})

    def _set(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            self._state[name] = value

    def _workspace(self) -> dict[str, Array]:
        ops, jobs, trips = self._sizes.values()
        sizes = dict.fromkeys(("forward_heap", "backward_heap"), ops + trips + 2)
        sizes |= {"touched_ops": ops, "touched_jobs": jobs, "touched_trips": trips}
        sizes |= {"chosen": ops, "order": jobs, "places": jobs, "focus_jobs": jobs}
        lists = {name: blank(state.Entry, size) for name, size in sizes.items()}
        return lists | {name: table.copy() for name, table in self._empty.items()}

    def _empty_plan(self) -> dict[str, Array]:
        op_count, job_count, trip_count = self._sizes.values()
        ops, feeds = blank(state.Op, op_count), blank(state.Feed, op_count)
        jobs, trips = blank(state.Job, job_count), blank(state.CarrierUse, trip_count)
        first_ops, free = self._packed.first_ops, self._packed.tables["machines"]["free"]
        anchors, feeders = ops[: len(free)], feeds[: len(free)]
        ops["machine"] = NONE
        ops["job"][len(free) :] = np.repeat(np.arange(job_count), np.diff(first_ops))
        ops["is_first"][first_ops[:-1]] = True
        for column in (
            anchors["machine"],
            anchors["previous"],
            anchors["next"],
            feeders["previous"],
            feeders["next"],
        ):
            column[:] = np.arange(len(free))
        anchors["head"], anchors["end"], anchors["start"], anchors["begins"] = (
            free - self._packed.problem.tolerance.hour,
            free,
            math.inf,
            math.inf,
        )
        feeders["gate"], feeders["drained"] = -math.inf, free
        feeders["cutoff"] = feeders["opening"] = math.inf
        jobs[["way", "hop", "leg", "trip", "next_aboard"]], jobs["reach"] = NONE, -math.inf
        trips[["first_aboard", "user"]], trips["last_handover"] = NONE, -math.inf
        tables = {"ops": ops, "feeds": feeds, "jobs": jobs, "trips": trips}
        return {name: np.tile(t, _COPIES) for name, t in tables.items()} | {"totals": blank(state.Totals, 4)}

    def _rows(self, name: str, copy: int) -> Array:
        size = len(self._tables[name]) // _COPIES
        return self._tables[name][copy * size : (copy + 1) * size]

    def construct(self, start: Start, seed: int, deadline: float) -> None:
        """After the `deadline` on `time.perf_counter`, each order takes the first place that suits it."""
        for name, table in self._empty.items():
            self._tables[name].view(np.uint8)[:] = table.view(np.uint8)
        self._tables["machines"]["cursor"] = self._packed.tables["machines"]["cursor"]
        self._give(start)
        tasks = self._tables["tasks"]
        is_order = (tasks["first_taker"] == NONE)[tasks["root"]]
        dates = np.where(is_order, self._tables["dues"]["due"][tasks["root"]], tasks["needed"][tasks["root"]])
        self._sort_jobs(dates, is_order)
        self.reseed(seed)
        self._tidy_at = 0
        self._set({"focus": 0, "work": 0, "saved_at": 0, "noise": 0.0, "opening_share": 1.0})
        self._set({"penalty": 100 * self._traits.typical_rate, "strict": True})
        self._execute(self._address, entry.CONSTRUCT)
        self._complete(deadline)
        self._execute(self._address, entry.KEEP)

    def _complete(self, deadline: float) -> None:
        """In short calls, between which Ctrl-C is heard."""
        done = 0.0
        while not done:
            self._state["work_limit"] = self._state["work"] + _WORK_BETWEEN_CHECKS
            self._state["hurried"] = time.perf_counter() > deadline
            done = self._execute(self._address, entry.COMPLETE)
            pulse()

    def _give(self, start: Start) -> None:
        jobs, ops = self._rows("jobs", BEST), self._rows("ops", BEST)
        jobs["way"], jobs["leg"], jobs["rank"] = start.ways, start.legs, start.ranks
        jobs["departs"] = start.departures
        jobs["hop"][start.unserved] = 0
        self._state["chosen_count"] = len(start.ops)
        if start.ops:
            starts, finishes, _, rows, options = map(list, zip(*start.ops, strict=True))
            ops["start"][rows], ops["finish"][rows], ops["option"][rows] = starts, finishes, options
            self._tables["chosen"]["item"][: len(rows)] = rows

    def focus_on(self, jobs: Sequence[int]) -> None:
        self._tables["focus_jobs"]["item"][: len(jobs)] = jobs
        self._state["focus_job_count"] = len(jobs)

    def reseed(self, seed: int) -> None:
        self._state["random"] = (seed * 0x9E3779B97F4A7C15 + 0x2545F491) % 2**63

    def _sort_jobs(self, *keys: Array) -> None:
        order = np.lexsort(keys)
        self._tables["order"]["item"] = order
        self._tables["places"]["item"][order] = np.arange(len(order))

    def _tidy(self) -> None:
        """Now and then, sort the jobs by site and time again, and spread out permutation sites' ranks."""
        if self._state["work"] < self._tidy_at:
            return
        self._tidy_at = int(self._state["work"]) + _WORK_BETWEEN_SORTS * (self._traits.size + 20)
        jobs, ops = self._rows("jobs", NOW), self._rows("ops", NOW)
        wanted = self._tables["dues"]["due"][self._tables["tasks"]["root"]]
        finishes = np.where(jobs["way"] == NONE, wanted, ops["finish"][jobs["last_op"]])
        self._sort_jobs(finishes, self._traits.groups)
        if self._traits.has_ranks and len(self._tables["ways"]):
            free = np.flatnonzero(jobs["rank"] > 0)
            jobs["rank"][free[np.argsort(jobs["rank"][free], kind="stable")]] = np.arange(1, len(free) + 1)
            sites = self._tables["ways"]["site"][jobs["way"][ops["job"]]]
            ranked = ops["active"] & self._tables["sites"]["permutation"][sites]
            ops["rank"][ranked] = jobs["rank"][ops["job"][ranked]]

    def typical_worsening(self, work: int) -> float:
        self._tidy()
        self._set({"work_limit": self._state["work"] + work, "temperature": self._traits.typical_cost / 10})
        return self._execute(self._address, entry.MEASURE)

    def anneal(self, work: int, temperatures: tuple[float, float], penalties: tuple[float, float]) -> float:
        """Returns the share of the moves for the worse that were accepted."""
        self._tidy()
        self._state["work_limit"] = self._state["work"] + work
        self._state["temperature"], self._state["final_temperature"] = temperatures
        self._state["penalty"], self._state["final_penalty"] = penalties
        return self._execute(self._address, entry.ANNEAL)

    def set_strict(self, strict: bool, deadline: float = math.inf) -> None:
        if strict and not self._state["strict"]:
            self._execute(self._address, entry.MEND)
            self._complete(deadline)
            self._execute(self._address, entry.KEEP_IF_BEST)
        self._state["strict"] = strict

    def keep_current(self) -> None:
        """The current plan takes the place of the best one, if it is worse in nothing but cost."""
        if self.score(NOW)[:3] <= self.score()[:3]:
            self._execute(self._address, entry.KEEP)

    def restore_best(self) -> None:
        self._execute(self._address, entry.RESTORE)

    def _current_bytes(self) -> dict[str, Array]:
        tables = {name: self._rows(name, NOW) for name in _CHANGING[:-1]}
        tables["totals"] = self._tables["totals"][NOW : NOW + 1]
        return {name: table.view(np.uint8) for name, table in tables.items()}

    def current(self) -> Current:
        tables = {name: table.copy() for name, table in self._current_bytes().items()}
        return Current(tables, int(self._state["stamp"]), bool(self._state["strict"]))

    def adopt(self, plan: Current) -> None:
        """Carry on from that plan, which may be another annealer's. This one's best plan is kept."""
        for name, table in self._current_bytes().items():
            table[:] = plan.tables[name]
        self._set({"stamp": max(self._state["stamp"], plan.stamp), "strict": plan.strict})
        self._tidy_at = 0

    def best_tables(self) -> dict[str, Array]:
        """The problem as it is posed, and a copy of the best plan."""
        plan = {name: self._rows(name, BEST).copy() for name in _CHANGING[:-1]}
        return self._tables | plan

    def try_start(self, start: Start, seed: int, deadline: float) -> bool:
        """Carry on from the start if it beats the best plan, and otherwise from that."""
        before = self.snapshot()
        self.construct(start, seed, deadline)
        if self.score().beats(before.score):
            return True
        self.revert(before)
        return False

    def snapshot(self) -> Snapshot:
        tables = {name: self._tables[name].view(np.uint8).copy() for name in _CHANGING}
        return Snapshot(tables, int(self._state["stamp"]), self.score())

    def revert(self, snapshot: Snapshot) -> None:
        """Carry on from the snapshot's best plan. It may be another annealer's."""
        for name, table in snapshot.tables.items():
            self._tables[name].view(np.uint8)[:] = table
        self._state["stamp"], self._tidy_at = max(self._state["stamp"], snapshot.stamp), 0
        self.restore_best()

    def delay_share(self) -> float:
        """The share of lateness and makespan in the best plan's avoidable cost."""
        jobs, dues, totals = self._rows("jobs", BEST), self._tables["dues"], self._tables["totals"][BEST]
        ways = jobs["way"]
        late = np.maximum(jobs["arrives"] + jobs["margin"] - dues["due"], 0.0) * (ways != NONE)
        delay = totals["makespan_cost"] + late @ dues["late_rate"] + (late > 0) @ dues["late_fee"]
        fixed = self._tables["ways"]["least_cost"][ways[ways != NONE]].sum()
        avoidable = max(totals["cost"] - fixed, delay)
        return float(delay / avoidable) if avoidable > 1e-6 else float(self.score().missed > 0)

    def score(self, copy: int = BEST) -> Score:
        totals: Any = self._tables["totals"][copy]
        cost = float(totals["cost"]) + self._cost_offset
        missed = rounded_miss(self._packed.problem, float(totals["missed"]))
        return Score(int(totals["dropped"] + totals["invalid"]), int(totals["rebooked"]), missed, cost)

    def best_plan(self) -> Plan:
        return write_plan(
            self._packed,
            self._rows("jobs", BEST),
            self._rows("ops", BEST),
            self._rows("feeds", BEST),
            self._tables["dues"],
        )


def _features(packed: Packed) -> dict[str, float]:
    tables = packed.tables
    return {
        "has_feeders": bool((tables["machines"]["feeder"] != NONE).any()),
        "has_batch_life": bool(tables["dues"]["batch_life"].any()),
        "has_lots": bool((tables["tasks"]["lot"] != NONE).any()),
        "has_consignments": packed.has_consignments,
        "has_makespan": bool(tables["sites"]["makespan_cost"].any()),
        "has_working_time": bool((tables["ways"]["first_pause"] < tables["ways"]["end_pause"]).any()),
        "grain": _grain(
            packed.problem.tolerance.hour,
            tables["options"]["time"],
            tables["legs"]["transit"],
            tables["changeovers"]["time"],
        ),
    }


def _grain(hour: float, *durations: Array) -> float:
    """Trial times stay on this grid, or a negotiation would agree on dates such as 36.633168."""
    thousandths = (np.concatenate(durations) / hour * 1000).round().astype(np.int64)
    return max(min(int(np.gcd.reduce(thousandths)), 1000), 1) / 1000 * hour
