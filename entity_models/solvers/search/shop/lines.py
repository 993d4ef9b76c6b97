"""Iterated greedy for the bottleneck's flow lines, and those of other sites that could make the same jobs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...compiled.rows import Array, Rows, blank
from ..kernel.given import FREE_RANK, NONE, ON_SITE
from ..plans import Start
from .kernel import entry, state
from .method import Method, start_from
from .view import ShopView, options_of

# An insertion grows with the square of the jobs on a line, and cannot be interrupted.
_MOST_JOBS, _MOST_STEPS = 1000, 50_000_000


class Course(NamedTuple):
    """The steps of a way on one line."""

    line: int
    first_step: int
    end_step: int
    cost: float


class Layout:
    """The lines of a problem, whatever its plan.

    A site is one line if each stage has one machine, and all jobs keep one order or pass the machines in one
    direction. If all jobs have one stage, each machine is a line.
    """

    def __init__(self, tables: Mapping[str, Array]) -> None:
        self.machines: list[list[int]] = []
        self.sites: list[int] = []
        self.courses: dict[int, list[Course]] = {}
        self._steps, self._options = Rows(state.Step), options_of(tables).tolist()
        stages, ways = (
            tables["stages"].tolist(),
            tables["ways"][["site", "first_stage", "stage_count"]].tolist(),
        )
        by_site: dict[int, dict[tuple[int, int], list[range]]] = defaultdict(dict)
        for first_way, end_way, first_op in tables["tasks"][["first_way", "end_way", "first_op"]].tolist():
            for way, (site, first, count) in enumerate(ways[first_way:end_way], start=first_way):
                if self._options[stages[first][0]][0] != NONE:
                    by_site[site][way, first_op] = [
                        range(*stage[:2]) for stage in stages[first : first + count]
                    ]
        for site, routings in by_site.items():
            if all(len(routing) == 1 for routing in routings.values()):
                self._add_lines(
                    site, {key: [[o] for o in routing[0]] for key, routing in routings.items()}, False
                )
            elif all(len(stage) == 1 for routing in routings.values() for stage in routing):
                paths = {key: [[stage[0] for stage in routing]] for key, routing in routings.items()}
                if self._flows([path for (path,) in paths.values()], tables["sites"]["permutation"][site]):
                    self._add_lines(site, paths, True)
        self.steps = self._steps.array()

    def _flows(self, paths: list[list[int]], is_permutation: bool) -> bool:
        visits = {tuple(self._options[option][0] for option in path) for path in paths}
        pairs = {(a, b) for visit in visits for place, a in enumerate(visit) for b in visit[place + 1 :]}
        return not any(a == b or (not is_permutation and (b, a) in pairs) for a, b in pairs)

    def _add_lines(self, site: int, paths: Mapping[tuple[int, int], list[list[int]]], is_one: bool) -> None:
        machines = sorted({self._options[o][0] for found in paths.values() for path in found for o in path})
        first = len(self.machines)
        places = {m: (first, n) if is_one else (first + n, 0) for n, m in enumerate(machines)}
        self.machines += [machines] if is_one else [[m] for m in machines]
        self.sites += [site] * (len(self.machines) - first)
        for (way, first_op), found in paths.items():
            self.courses[way] = []
            for path in found:
                first_step, total = len(self._steps), 0.0
                for op, option in enumerate(path, start=first_op):
                    machine, family, first_changeover, families, time, cost = self._options[option]
                    self._steps.add(places[machine][1], family, first_changeover, families, time, op, option)
                    total += cost
                self.courses[way].append(Course(places[machine][0], first_step, len(self._steps), total))


class _Route(NamedTuple):
    """`lags` has the longest path from the job's finish to each date that waits for it."""

    job: int
    way: int
    leg: int
    course: Course
    release: float
    cost: float
    lags: Mapping[int, float]


class _Routes:
    """The jobs that move, and the routes of each. All other work is taken to cause no delay."""

    def __init__(self, view: ShopView, layout: Layout) -> None:
        self._view, self._layout, tables = view, layout, view.tables
        self._tasks = tables["tasks"][["first_way", "end_way", "first_child", "parent", "load"]].tolist()
        self._plan = view.jobs[["way", "leg", "margin", "fare", "last_op"]].tolist()
        self._sites, self._way_costs = tables["ways"]["site"].tolist(), tables["ways"]["cost"].tolist()
        self._dates = {node: k for k, node in enumerate(view.dates["node"].tolist())}
        self._lags: dict[int, dict[int, float]] = {}
        self.jobs = self._moving()
        self._moves, self.is_nested = set(self.jobs), False
        self.routes = [route for job in range(len(self.jobs)) for route in self._routes(job)]

    def _moving(self) -> list[int]:
        view, layout = self._view, self._layout
        ops = view.ops
        frozen = set(ops["job"][ops["active"] & (ops["rank"] != FREE_RANK)].tolist())
        is_ranked, fixed = view.tables["sites"]["permutation"], view.tables["tasks"]["fixed_rank"]
        free = [
            j
            for j in view.planned
            if (way := self._plan[j][0]) in layout.courses
            and not (fixed[j] if is_ranked[self._sites[way]] else j in frozen)
        ]
        busiest = max(range(len(layout.sites)), key=lambda line: view.loads[layout.machines[line]].max())
        choices = {frozenset(self._sites[way] for way in self._ways(j)) for j in free}
        sites = {layout.sites[busiest]}
        while rivals := {site for choice in choices if choice & sites for site in choice} - sites:
            sites |= rivals
        return [j for j in free if self._sites[self._plan[j][0]] in sites]

    def _ways(self, j: int) -> list[int]:
        """A job with components stays at its site, or they would need new transport too."""
        first_way, end_way, first_child, *_ = self._tasks[j]
        ways = range(first_way, end_way) if first_child == NONE else [self._plan[j][0]]
        return [way for way in ways if way in self._layout.courses]

    def _routes(self, job: int) -> Iterator[_Route]:
        j, view = self.jobs[job], self._view
        present_way, present_leg, margin, present_fare, _ = self._plan[j]
        for way in self._ways(j):
            leg, fare = (present_leg, present_fare) if way == present_way else self._courier(j, way)
            if fare < math.inf:
                lags = self._longest(view.arcs_after(j, way, leg, margin))
                release, cost = view.working(self._release(j, way)), self._way_costs[way] + fare
                for course in self._layout.courses[way]:
                    yield _Route(job, way, leg, course, release, cost + course.cost, lags)

    def _courier(self, j: int, way: int) -> tuple[int, float]:
        """The cheapest one from another site, and its fare. That is infinite if there is none."""
        tables, (*_, parent, load) = self._view.tables, self._tasks[j]
        offset = 0 if parent == NONE else self._plan[parent][0] - self._tasks[parent][0]
        lane = tables["hops"]["lane"][tables["ways"]["first_hop"][way] + offset]
        couriers = range(*tables["lanes"].item(lane)[:2]) if lane >= 0 else ()
        fares = [
            (leg, tables["legs"]["cost"][leg] + tables["legs"]["unit_cost"][leg] * load) for leg in couriers
        ]
        return min(fares, key=lambda offer: offer[1], default=(NONE, 0.0 if lane == ON_SITE else math.inf))

    def _release(self, j: int, way: int) -> float:
        tasks, jobs = self._view.tables["tasks"], self._view.jobs
        release, child = self._view.tables["inbounds"]["release"][way], self._tasks[j][2]
        while child != NONE:
            release = max(release, jobs["reach"][child]) if jobs["stage"][child] == 0 else release
            child = tasks["next_sibling"][child]
        return float(release)

    def _longest(self, arcs: list[tuple[int, float]]) -> dict[int, float]:
        lags: dict[int, float] = {}
        for node, lag in arcs:
            for date, rest in self._lags_from(node).items():
                lags[date] = max(lags.get(date, -math.inf), lag + rest)
        return lags

    def _lags_from(self, node: int) -> dict[int, float]:
        if node not in self._lags:
            view, last, time = self._view, node, 0.0
            if node < len(view.ops):
                j = view.ops["job"][node]
                self.is_nested |= j in self._moves
                last = self._plan[j][4]
                time = float(view.ops["time"][node : last + 1].sum())
            lags = self._longest([(other, time + lag) for other, lag in view.arcs.get(last, ())])
            self._lags[node] = lags | {self._dates[node]: 0.0} if node in self._dates else lags
        return self._lags[node]


class Greedy(Method):
    command, heats = entry.GREEDY, (1.5, 0.2)

    @classmethod
    def of(cls, view: ShopView, layout: Layout) -> "Greedy | None":
        if not len(view.dates) or len(view.planned) > 10 * _MOST_JOBS:
            return None
        found = _Routes(view, layout)
        if found.is_nested or not 1 < len(found.jobs) <= _MOST_JOBS:
            return None
        steps = max(
            route.course.end_step - route.course.first_step + len(route.lags) for route in found.routes
        )
        return cls(view, layout, found) if steps * len(found.jobs) ** 2 <= _MOST_STEPS else None

    def __init__(self, view: ShopView, layout: Layout, found: _Routes) -> None:
        self._view, self._layout, self._found = view, layout, found
        self._rows = np.array(found.jobs)
        self._moves = np.zeros(len(view.jobs), dtype=bool)
        self._moves[self._rows] = True
        tables = self._routes()
        tables |= self._cells(tables["lines"]) | {"jobs": self._jobs(), "waiting": self._longest_last()}
        dates = view.dates.copy()
        tables |= {"steps": layout.steps, "dates": dates, "placed": blank(state.Placed, len(view.ops))}
        times = view.ops["time"][view.ops["active"] & self._moves[view.ops["job"]]]
        settings = {"line_count": len(tables["lines"]), "job_count": len(found.jobs)}
        super().__init__(
            view, state.Lines, tables, settings | {"typical_time": max(times.mean(), view.tolerance)}
        )
        self._execute(self._address, entry.BEGIN_GREEDY)

    def _routes(self) -> dict[str, Array]:
        """A line's date is the one that most of its jobs share. Other dates are split among their jobs."""
        found, lines = self._found.routes, blank(state.Line, len(self._layout.sites))
        sharers = Counter(date for _, date in {(route.job, date) for route in found for date in route.lags})
        wanted: dict[int, set[int]] = defaultdict(set)
        for route in found:
            wanted[route.course.line].update(route.lags)
        dates = [
            max(
                (date for date in sorted(wanted[line]) if sharers[date] > 1),
                key=sharers.__getitem__,
                default=NONE,
            )
            for line in range(len(lines))
        ]
        routes, links = Rows(state.Route), Rows(state.Link)
        for job, _, _, (line, first_step, end_step, _), release, cost, lags in found:
            first_link = len(links)
            links.extend((date, lag, 1 / sharers[date]) for date, lag in lags.items() if date != dates[line])
            lag = lags.get(dates[line], -math.inf)
            routes.add(job, line, first_step, end_step, release, cost, lag, first_link, len(links))
        lines["date"], lines["has_rivals"] = dates, [dates.count(date) > 1 for date in dates]
        lines["has_links"] = [bool(wanted[line] - {date}) for line, date in enumerate(dates)]
        return {"lines": lines, "routes": routes.array(), "links": links.array()}

    def _cells(self, lines: Array) -> dict[str, Array]:
        view, machines = self._view, self._view.tables["machines"]
        lines["width"] = [len(line) for line in self._layout.machines]
        sizes = np.bincount([route.course.line for route in self._found.routes], minlength=len(lines)) + 1
        cells = sizes * lines["width"]
        lines["first_gap"], lines["first_cell"] = sizes.cumsum() - sizes, cells.cumsum() - cells
        gaps, heads = blank(state.Gap, sizes.sum()), blank(state.Head, cells.sum())
        tails = blank(state.Tail, cells.sum())
        gaps["reach"] = gaps["late_reach"] = tails["time"] = -math.inf
        # A line opens once its frozen work is done.
        free, families = view.working(machines["free"]).copy(), np.zeros(len(machines), dtype=int)
        ops = view.ops
        frozen = ops[ops["active"] & (ops["machine"] != NONE) & ~self._moves[ops["job"]]]
        frozen = frozen[np.argsort(frozen["end"], kind="stable")]
        free[frozen["machine"]], families[frozen["machine"]] = (
            view.working(frozen["end"]),
            frozen["family"],
        )
        for line, columns in zip(lines, self._layout.machines, strict=True):
            first = heads[line["first_cell"] :][: len(columns)]
            first["time"], first["family"] = free[columns], families[columns]
            line["has_changeovers"] = machines["families"][columns].any()
        return {"gaps": gaps, "heads": heads, "tails": tails, "scratch": blank(state.Head, len(machines))}

    def _jobs(self) -> Array:
        routes, ops, jobs = self._found.routes, self._view.ops, blank(state.Job, len(self._rows))
        bounds = np.searchsorted([route.job for route in routes], np.arange(len(jobs) + 1))
        jobs["first_route"], jobs["end_route"] = bounds[:-1], bounds[1:]
        first_ops = ops[self._view.tables["tasks"]["first_op"][self._rows]]
        options = self._layout.steps["option"][[route.course.first_step for route in routes]]
        present = np.flatnonzero(options == np.repeat(first_ops["option"], np.diff(bounds)))
        jobs["kept_route"], counts = present, Counter[int]()
        for job in np.lexsort((first_ops["head"], first_ops["rank"])).tolist():
            line = routes[present[job]].course.line
            jobs["kept_place"][job] = counts[line]
            counts[line] += 1
        return jobs

    def _longest_last(self) -> Array:
        waiting, ways = blank(state.Index, len(self._rows)), self._view.jobs["way"][self._rows]
        waiting["item"] = np.argsort(self._view.tables["ways"]["quickest"][ways], kind="stable")
        return waiting

    def proposal(self) -> Start:
        view, placed, ops = self._view, self._tables["placed"], self._view.ops
        placed["option"], placed["start"] = ops["option"], view.working(ops["head"])
        self._execute(self._address, entry.WRITE_GREEDY)
        jobs, best = view.jobs.copy(), self._tables["jobs"]
        routes = [self._found.routes[route] for route in best["best_route"].tolist()]
        jobs["way"][self._rows], jobs["leg"][self._rows] = [r.way for r in routes], [r.leg for r in routes]
        jobs["rank"][self._rows] = best["best_place"] + 1
        moved = [
            self._layout.steps["op"][route.course.first_step : route.course.end_step] for route in routes
        ]
        others = np.flatnonzero(ops["active"] & ~self._moves[ops["job"]])
        return start_from(view, jobs, np.concatenate([others, *moved]), placed)
