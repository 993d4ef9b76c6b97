"""Numbers the cargo, depots, vehicles and machines, and lays them out as the kernel's tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...domain.calendars import Interval, merged
from ...problem.fleets import RoutedFleet
from ...problem.model import Machine, Task, Way
from ...problem.timing import earliest_finish
from ...problem.ways import duration
from ..compiled.costs import Terms, terms_row
from ..compiled.intervals import Intervals
from .cargo import Cargo
from .kernel import records
from .kernel.records import Records, RoutingCalendar, RoutingData, Tokens
from .relaxation import networks_of

_NEIGHBOURS = 20
_ROWS_AT_ONCE = 500
_HASTE = 1e-7
Row = Mapping[str, float]


def _table(rows: Sequence[Row], kind: np.dtype[Any]) -> Records:
    return np.array([tuple(row.get(name, 0) for name in kind.names or ()) for row in rows], kind)


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


class Layout:
    """With `reschedule`, the cargo is made in the order of its trips; without, as in the base plan.

    With `any_site`, it does not matter how busy a site is, so cargo may move to another even then.
    """

    def __init__(self, cargo: Cargo, *, reschedule: bool, any_site: bool = False) -> None:
        self.cargo, self.reschedule, self.any_site = cargo, reschedule, any_site
        self.alternatives = [cargo.alternative(task) for task in cargo.tasks]
        sites = [depot for fleet in cargo.fleets for depot in fleet.depots]
        self.depots = _numbered([*sites, *(other.site for other in self.alternatives if other)])
        self.vehicles = [(fleet, vehicle) for fleet in cargo.fleets for vehicle in fleet.vehicles]
        self.vehicle_numbers = {(f.name, v.number): index for index, (f, v) in enumerate(self.vehicles)}
        plants = [cargo.problem.plants[site] for site in self.depots] if reschedule else []
        self.machines = [m for plant in plants for m in (*plant.machines.values(), *plant.feeders.values())]
        self._machine_numbers = {(m.site, m.name): number for number, m in enumerate(self.machines)}
        self._fleets = _numbered(fleet.name for fleet in cargo.fleets)
        self._networks = list(dict.fromkeys(n for fleet in cargo.fleets for n in networks_of(fleet)))
        self._places = self._networks[0].places
        # All families that no changeover names behave alike, and share the last number.
        pairs = (pair for machine in self.machines for pair in machine.changeovers)
        self._families = _numbered(family for pair in pairs for family in pair if family is not None)
        self._stages: list[Row] = []
        self._options: list[Row] = []
        self._intervals = Intervals(cargo.problem, 0.0)
        self._window_networks: list[int] = []
        self.tables = self._lay_out()

    def _lay_out(self) -> RoutingData:
        cargo, busy = self.cargo, self._other_work()
        jobs = _table([self._job(number, task) for number, task in enumerate(cargo.tasks)], records.JOB)
        ways = [self._way(task, site) for task in cargo.tasks for site in self.depots]
        machines = [self._machine(machine, busy[machine.site, machine.name]) for machine in self.machines]
        fleets = [self._fleet(fleet) for fleet in cargo.fleets]
        depots = [self._depot(site) for site in self.depots]
        hops, hour = self._hops(), cargo.problem.tolerance.hour
        times = hops["time"][0][np.isfinite(hops["time"][0])]
        typical_time = float(times.mean()) / cargo.fleets[0].speed or hour
        return RoutingData(
            jobs=jobs,
            ways=_table(ways, records.WAY).reshape(len(jobs), -1),
            stages=_table(self._stages, records.STAGE),
            options=_table(self._options, records.OPTION),
            machines=_table(machines, records.MACHINE),
            changeovers=self._changeovers(),
            calendar=RoutingCalendar(
                self._intervals.array(), typical_time=typical_time, **self._intervals.settings
            ),
            networks=np.array(self._window_networks, np.int64),
            hops=hops,
            depots=_table(depots, records.DEPOT),
            fleets=_table(fleets, records.FLEET),
            vehicles=self._vehicles(),
            neighbours=_neighbours(jobs, hops["time"][0] / cargo.fleets[0].speed),
            haste=_HASTE / hour,
        )

    def _family(self, family: str | None) -> int:
        return self._families.get(family or "", len(self._families))

    def _job(self, number: int, task: Task) -> Row:
        due, other = self.cargo.due(task), self.alternatives[number]
        fleet = self._fleets.get(task.booked or "", -1)
        kept = self.cargo.fleets[fleet].kept.get(task.id, 0) if fleet >= 0 else 0
        row = dict(zip(Terms.__annotations__, terms_row(task, due, 0.0), strict=True)) | {
            **self._dock(due.place),
            "load": task.load,
            "place": self._places[due.place],
            "family": self._family(task.family),
            "booked_fleet": fleet,
            "kept_vehicle": self.vehicle_numbers.get((task.booked or "", kept), -1),
            "other_depot": self.depots[other.site] if other else -1,
        }
        if other:
            row |= {
                f"other_{name}": getattr(other, name) for name in ("cost", "transit", "earliest", "latest")
            }
            row["other_travels"] = other.via is not None
            row["other_first_closed"], row["other_end_closed"] = self._intervals.add(other.closed)
        return row

    def _dock(self, place: str) -> dict[str, float]:
        first, end = self._intervals.add(self.cargo.problem.docks.get(place, ()))
        return {"first_dock": first, "end_dock": end}

    def _way(self, task: Task, site: str) -> Row:
        way, job = self.cargo.way(task, site), self.cargo.jobs.get(task.id)
        if way is None:
            return {}
        row = {"allowed": site != self.cargo.places[task.id], "holding": way.holding, "cost": way.cost}
        release = self.cargo.release(task, site)
        if way.finished is not None:
            return row | {"head": way.finished}
        if not way.stages:
            release = earliest_finish(self.cargo.problem, way, release) - way.time
        if self.reschedule:
            return row | {"head": release + way.time, "movable": True} | self._add_stages(way)
        row["cost"] += sum(min(option.cost for option in stage.options) for stage in way.stages)
        if job is not None and job.site == site:
            return row | {"head": job.finish or 0.0}
        # Another site's machines may be busy, so only a task that has no site yet may choose one.
        return (
            row
            | {"head": release + duration(way, min), "movable": True}
            | ({"allowed": False} if job and not self.any_site else {})
        )

    def _add_stages(self, way: Way) -> dict[str, float]:
        first = len(self._stages)
        for stage in way.stages:
            self._stages.append(
                {"first": len(self._options), "last": len(self._options) + len(stage.options)}
            )
            self._options += [
                {
                    "machine": self._machine_numbers[way.site, option.machine],
                    "time": option.time,
                    "cost": option.cost,
                }
                for option in stage.options
            ]
        return {"first": first, "last": len(self._stages)}

    def _other_work(self) -> dict[tuple[str, str], list[Interval]]:
        busy: dict[tuple[str, str], list[Interval]] = defaultdict(list)
        for name in self.cargo.jobs.keys() - {task.id for task in self.cargo.tasks}:
            for operation in self.cargo.operations[name]:
                busy[self.cargo.jobs[name].site, operation.machine].append(
                    (operation.start, operation.finish)
                )
        return busy

    def _machine(self, machine: Machine, busy: list[Interval]) -> Row:
        """Stops and other tasks count as pauses. That is only an estimate: the planner has the last word."""
        first, last = self._intervals.add(merged([*machine.pauses, *machine.stops, *busy]))
        feeder = self._machine_numbers.get((machine.site, machine.feeder or ""), -1)
        return {
            "first": first,
            "last": last,
            "free": machine.free,
            "family": self._family(machine.family),
            "feeder": feeder,
        }

    def _changeovers(self) -> Records:
        size = len(self._families) + 1
        table = np.zeros((len(self.machines), size, size), records.CHANGEOVER)
        for number, machine in enumerate(self.machines):
            general_first = sorted(machine.changeovers.items(), key=lambda entry: entry[0][0] is not None)
            for (before, after), change in general_first:
                rows = slice(None) if before is None else self._family(before)
                table[number, rows, self._family(after)] = change.time, change.cost
            table[number, range(size), range(size)] = 0.0, 0.0
        return table

    def _hops(self) -> Records:
        hops = np.zeros((len(self._networks), len(self._places), len(self._places)), records.HOP)
        for hop, network in zip(hops, self._networks, strict=True):
            hop["time"], hop["distance"], hop["toll"] = network.time, network.distance, network.toll
        return hops

    def _group(self, site: str) -> int:
        """Sites between which some fleet roams share a number."""
        shared = (depot for fleet in self.cargo.fleets if site in fleet.depots for depot in fleet.depots)
        return min(self.depots[depot] for depot in (site, *shared))

    def _depot(self, site: str) -> Row:
        plant = self.cargo.problem.plants[site]
        place, group = self._places.get(site, 0), self._group(site)
        return {
            "place": place,
            "group": group,
            **self._dock(site),
            "makespan_cost": plant.makespan_cost,
            "busy_until": plant.busy_until,
        }

    def _fleet(self, fleet: RoutedFleet) -> Row:
        same = "capacity min_load cost distance_cost return_cost busy_until stop_time max_route_time"
        first, last = self._intervals.add_valued((w.start, w.end, w.closes) for w in fleet.windows)
        spans = {"first": first, "last": last, "network_offset": len(self._window_networks) - first}
        self._window_networks += [self._networks.index(window.network) for window in fleet.windows]
        spans["first_pause"], spans["end_pause"] = self._intervals.add(fleet.pauses)
        return (
            {name: getattr(fleet, name) for name in same.split()}
            | spans
            | {
                "has_hours": bool(fleet.pauses or self.cargo.problem.docks),
                "pace": 1 / fleet.speed,
                "together": fleet.leave_together,
                "roams": len(fleet.depots) > 1,
                "group": self._group(fleet.site),
            }
        )

    def _vehicles(self) -> Records:
        rows = [
            {
                "fleet": self._fleets[f.name],
                "depot": self.depots[v.site],
                "free": v.free,
                "trips": v.trips,
                "run": v.run,
            }
            for f, v in self.vehicles
        ]
        return _table(rows, records.VEHICLE)


def _neighbours(jobs: Records, times: Records) -> Tokens:
    """For each job, those nearest in place and due date."""
    places, count = jobs["place"], min(_NEIGHBOURS, max(1, len(jobs) - 1))
    dues = np.nan_to_num(jobs["due"], posinf=0.0)
    blocks = []
    for first in range(0, len(jobs), _ROWS_AT_ONCE):
        rows = np.arange(first, min(len(jobs), first + _ROWS_AT_ONCE))
        apart = times[places[rows, None], places] + 0.2 * np.abs(dues[rows, None] - dues)
        apart[rows - first, rows] = math.inf
        blocks.append(np.argsort(apart, axis=1, kind="stable")[:, :count])
    return np.concatenate(blocks).astype(np.int64)
