"""The planning problem: the work that remains at some sites, and the dates at their border.

Quantities, events, roads and calendars are already resolved here, so a solver never reads a table.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..domain.tolerance import Tolerance
from .fleets import RoutedFleet

Interval = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Changeover:
    time: float = 0.0
    cost: float = 0.0


@dataclass(frozen=True, slots=True)
class Slowdown:
    """Operations that start in [start, end) take `factor` times as long. A machine's never overlap."""

    start: float
    end: float
    factor: float


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine or a feeder. All intervals are sorted and disjoint.

    No setup or operation begins before `free`, except that a first job of the family `preparing` may
    count its setup from `preparing_since`. `changeovers` is keyed by (from, to); a `from` of None stands
    for every family without an entry of its own, and for a machine that has not run yet.
    Nothing overlaps a `stop`. Work and setups halt over a `pause`, and no operation starts inside one.
    `queue` lists the (task, stage) pairs that must come first, in that order.
    A feeder's `free` is when its lines finish their started work, which is of its `family`.
    """

    site: str
    name: str
    free: float = 0.0
    family: str | None = None
    preparing: str | None = None
    preparing_since: float = 0.0
    changeovers: Mapping[tuple[str | None, str], Changeover] = field(default_factory=dict)
    stops: tuple[Interval, ...] = ()
    pauses: tuple[Interval, ...] = ()
    slowdowns: tuple[Slowdown, ...] = ()
    queue: tuple[tuple[str, int], ...] = ()
    feeder: str | None = None

    def changeover(self, before: str | None, after: str) -> Changeover:
        if before == after:
            return NO_CHANGEOVER
        return self.changeovers.get((before, after)) or self.changeovers.get((None, after), NO_CHANGEOVER)


NO_CHANGEOVER = Changeover()


@dataclass(frozen=True, slots=True)
class Plant:
    """A site. `makespan_cost` is paid on its latest finish, which is at least `busy_until`.

    At a permutation site, the tasks in `started_order` keep that order and come before all others.
    """

    name: str
    machines: Mapping[str, Machine] = field(default_factory=dict)
    feeders: Mapping[str, Machine] = field(default_factory=dict)
    permutation: bool = False
    started_order: tuple[str, ...] = ()
    makespan_cost: float = 0.0
    busy_until: float = 0.0


@dataclass(frozen=True, slots=True)
class Option:
    machine: str
    time: float
    cost: float


@dataclass(frozen=True, slots=True)
class Stage:
    number: int
    options: tuple[Option, ...]


@dataclass(frozen=True, slots=True)
class Way:
    """One way to make a task. A task has at most one for each (site, outsourced).

    With `stages` it runs on machines. Without, it takes `time` on none (outsourced, or from stock), or it
    has a known `finished` time. `holding` is the whole job's cost per unit of time from finish to departure.
    The `time` halts over `pauses`, as an operation does.
    """

    site: str
    outsourced: bool = False
    stages: tuple[Stage, ...] = ()
    time: float = 0.0
    cost: float = 0.0
    holding: float = 0.0
    finished: float | None = None
    pauses: tuple[Interval, ...] = ()

    def stage_from(self, number: int | None) -> int:
        """The place in `stages` of the first one from that number on. 0 if there is none."""
        return next((place for place, stage in enumerate(self.stages) if stage.number >= (number or 0)), 0)


@dataclass(frozen=True, slots=True)
class Supply:
    """A component that reaches a task from outside the problem, if the task is made at `site`.

    The task starts no sooner than `earliest`. It pays `holding` from its start to its finish, `wait_price`
    for each unit of time that it starts after `date`, and `hurry_price` for each unit before.
    A firm arrival has `earliest` equal to `date`, and `wait_price` equal to `holding`.
    With a `stage`, all this counts from the start of `Way.stage_from(stage)` and not of the task.
    """

    job: str
    site: str
    earliest: float
    date: float
    holding: float = 0.0
    wait_price: float = 0.0
    hurry_price: float = 0.0
    stage: int | None = None


@dataclass(frozen=True, slots=True)
class Due:
    """Where and when a task leaves the problem. Rates are for the whole job.

    `unserved_cost` is the price of leaving it out by choice; None forbids that.
    No transport hands it over before it `opens`.
    """

    place: str
    early_before: float
    due: float
    deadline: float = math.inf
    early_rate: float = 0.0
    late_rate: float = 0.0
    early_fee: float = 0.0
    late_fee: float = 0.0
    unserved_cost: float | None = None
    opens: float = -math.inf


@dataclass(frozen=True, slots=True)
class Allowance:
    """Plans a task's trip as if it arrived `margin` later and cost `surcharge` more.

    The margin counts for the task's `Due` and for its parent's start, not for holding or shelf life.
    """

    margin: float = 0.0
    surcharge: float = 0.0


@dataclass(frozen=True, slots=True)
class Task:
    """What remains of a job. It has either a `parent` in this problem or a `due`.

    `waiting` is its holding rate at each site where its parent may be made. `allowances` is keyed by
    transport name. `booked` names a transport that it keeps unless that makes it undeliverable.
    With `batch_life`, its shelf life counts from the last finish among its transport's cargo.
    A task without `ways` cannot be delivered, and neither can the rest of its tree.
    It must be at its parent when `Way.stage_from(stage)` starts, and is not handed over before it `opens`.
    A task with a `lot` has one way, which takes no time. It starts no sooner than that task finishes, pays
    the way's `holding` from then on, and cannot be delivered if the lot cannot. A lot is due at its own site.
    """

    id: str
    family: str
    load: float
    release: float
    ways: tuple[Way, ...]
    parent: str | None = None
    due: Due | None = None
    waiting: Mapping[str, float] = field(default_factory=dict)
    supplies: tuple[Supply, ...] = ()
    allowances: Mapping[str, Allowance] = field(default_factory=dict)
    booked: str | None = None
    shelf_life: float = math.inf
    batch_life: bool = False
    stage: int | None = None
    opens: float = -math.inf
    lot: str | None = None


@dataclass(frozen=True, slots=True)
class Leg:
    """A carrier's offer from a site to a place, at `cost` a job plus `unit_cost` times its load.

    The goods leave the site `lead` before the carrier departs, and reach the place `transit` after it
    departs. They arrive when they are handed over, which may wait for the dock or for their `Due`.
    """

    origin: str
    destination: str
    transit: float
    lead: float = 0.0
    cost: float = 0.0
    unit_cost: float = 0.0


@dataclass(frozen=True, slots=True)
class Carrier:
    """A vehicle that departs once, between `earliest` and `latest` and outside the `closed` intervals.

    A timetabled service has `earliest` equal to `latest`. A courier is not `shared`: it takes each job
    alone, so only its `earliest`, `closed` and legs count. Shared carriers of one `name` are the same vehicle
    in different spans of time, as during and after a road closure; at most one of them is used.
    If used, it costs `cost` plus `departure_rate` times its departure. With `follows`, it runs only
    if the carrier of that name does, and leaves at least `gap` after that one's longest leg and its
    last handover.
    """

    name: str
    legs: tuple[Leg, ...]
    earliest: float = 0.0
    latest: float = math.inf
    shared: bool = True
    capacity: float = math.inf
    min_load: float = 0.0
    cost: float = 0.0
    departure_rate: float = 0.0
    closed: tuple[Interval, ...] = ()
    follows: str | None = None
    gap: float = 0.0

    @property
    def timetabled(self) -> bool:
        return self.earliest == self.latest


@dataclass(frozen=True, slots=True)
class Problem:
    """`tasks` lists each parent before its components, and the trees of lots first.

    No release or carrier lies before `now`.
    With a `time_step`, operations start and shared carriers without a timetable leave on its multiples.
    From the time of each of the `clock_changes` on, the multiples are moved by its offset.
    `docks` has the closed intervals in which nothing is handed over at a place, and no fleet leaves it.
    """

    plants: Mapping[str, Plant]
    tasks: Mapping[str, Task]
    carriers: tuple[Carrier, ...] = ()
    fleets: tuple[RoutedFleet, ...] = ()
    now: float = 0.0
    time_step: float | None = None
    clock_changes: tuple[tuple[float, float], ...] = ()
    docks: Mapping[str, tuple[Interval, ...]] = field(default_factory=dict)
    tolerance: Tolerance = field(default_factory=Tolerance)

    def with_dates(self, dues: Mapping[str, Due], supplies: Mapping[str, tuple[Supply, ...]]) -> "Problem":
        """With these dues and supplies for the tasks that they name. Other names are passed over."""
        tasks = dict(self.tasks)
        for name in {*dues, *supplies} & tasks.keys():
            task = tasks[name]
            tasks[name] = replace(
                task, due=dues.get(name, task.due), supplies=supplies.get(name, task.supplies)
            )
        return replace(self, tasks=tasks)
