"""The variables of the MIP: for each task its steps and trips, and for each shared carrier its departure."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ...domain.plan import Plan
from ...problem.model import Carrier, Problem, Task, Way
from .algebra import Algebra, Expression, Time, picked, total
from .choices import Choices, Dispatch, Mode, finish_window, start_window, step_of
from .hints import Hints
from .offers import Offers
from .slots import Slots, step_seasons


@dataclass(eq=False, slots=True)
class Step:
    task: Task
    index: int
    modes: list[tuple[Mode, Expression]]
    start: Time
    finish: Time


@dataclass(eq=False, slots=True)
class Job:
    """`absent` is 1 if its order is left out. All its binaries are then 0, and its times mean nothing."""

    task: Task
    absent: Expression
    steps: list[Step]
    trips: list[tuple[Dispatch, Expression]]
    departs: Time
    arrives: Time

    @property
    def start(self) -> Time:
        return self.steps[0].start

    @property
    def finish(self) -> Time:
        return self.steps[-1].finish

    @property
    def counted_arrival(self) -> Time:
        """With the allowance's margin."""
        return self.arrives + picked((trip.offer.margin, taken) for trip, taken in self.trips)

    @property
    def ways(self) -> list[Way]:
        return list({id(mode.way): mode.way for mode, _ in self.steps[0].modes}.values())

    @property
    def sites(self) -> list[str]:
        return list(dict.fromkeys(way.site for way in self.ways))

    def made_by(self, way: Way) -> Expression:
        return total(taken for trip, taken in self.trips if trip.offer.making.way is way)

    def starts_needing(self, stage: int | None, site: str | None = None) -> Iterator[tuple[Time, Expression]]:
        """Each start that may need what is wanted from this stage on, and what is 0 if it does.

        With a `site`, only if the task is made there.
        """
        ways: dict[int, list[Way]] = defaultdict(list)
        for way in self.ways:
            if site in (None, way.site):
                ways[step_of(way, stage, len(self.steps))].append(way)
        for index, alike in ways.items():
            taken = (on for trip, on in self.trips if any(trip.offer.making.way is way for way in alike))
            yield (
                self.steps[index].start,
                self.absent if site is None and len(ways) == 1 else 1 - total(taken),
            )

    def made_at(self, site: str) -> Expression:
        return total(taken for trip, taken in self.trips if trip.offer.origin == site)


@dataclass(eq=False, slots=True)
class Vehicle:
    carrier: Carrier
    used: Expression
    leaves: Time
    cargo: list[tuple[Job, Dispatch, Expression]]


class Model(Algebra):
    """`tasks` lacks those that no good plan makes. `unserved` and `undelivered` are binaries by top task."""

    def __init__(
        self,
        offers: Offers,
        choices: Sequence[Choices],
        start: Plan,
        limits: tuple[float, float],
        *,
        on_grid: bool,
        open_ended: Collection[str],
    ) -> None:
        super().__init__(*limits, offers.problem.tolerance)
        self.problem: Problem = offers.problem
        self.ceiling = offers.ceiling
        self.on_grid, self.open_ended = on_grid, open_ended
        self.slots = Slots(self.problem)
        self.hints = Hints(self.problem, choices, start)
        self.trees = offers.trees
        self.unserved: dict[str, Expression] = {}
        self.undelivered: dict[str, Expression] = {}
        # For steps that may take no time, and so may tie: this is 3 if both meet and the other comes first.
        self.ties: dict[Step, list[Expression]] = defaultdict(list)
        self.missed: list[Expression] = []
        self.tasks: dict[str, Job] = {}
        for tree in offers.trees:
            left_out = not self.hints.has(tree.root)
            if tree.unserved_cost is not None:
                self.unserved[tree.root] = self.binary(left_out)
            elif offers.is_optional(tree):
                self.undelivered[tree.root] = self.binary(left_out)
        for each in choices:
            self.tasks[each.task.id] = self._job(each)
        self.vehicles = self._vehicles()

    def absent(self, root: str) -> Expression:
        return self.unserved.get(root, self.undelivered.get(root, 0))

    def _job(self, choices: Choices) -> Job:
        task = choices.task
        absent = self.absent(task.id) if task.parent is None else self.tasks[task.parent].absent
        steps = [self._step(task, index, modes) for index, modes in enumerate(choices.steps)]
        trips = list(zip(choices.trips, self._one_of(self.hints.trips(choices)), strict=True))
        departs = self.time(min(trip.first for trip, _ in trips), max(trip.last for trip, _ in trips))
        arrives = self.time(
            min(trip.arrive[0] for trip, _ in trips), max(trip.arrive[1] for trip, _ in trips)
        )
        return Job(task, absent, steps, trips, departs, arrives)

    def is_open_ended(self, trip: Dispatch) -> bool:
        return trip.offer.carrier is not None and trip.offer.carrier.name in self.open_ended

    def multiple(self, step: float, within: Time) -> Time:
        """With the offset that the clock changes have given the steps by then."""
        if not self.problem.clock_changes:
            return super().multiple(step, within)
        bare = super().multiple(step, Time(within.expr, within.low - step, within.high + step))
        seasons = [
            (season, self.binary())
            for season in step_seasons(self.problem)
            if season.since < bare.high and season.until > bare.low
        ]
        self.require(total(on for _, on in seasons) == 1)
        for season, on in seasons:
            self.not_before(bare, max(season.since, bare.low), unless=1 - on)
            self.not_before(min(season.until, bare.high), bare, unless=1 - on)
        return bare + picked((season.offset, on) for season, on in seasons)

    def _step(self, task: Task, index: int, modes: Sequence[Mode]) -> Step:
        binaries = self._one_of(self.hints.modes(task, modes))
        start, finish = self.time(*start_window(modes)), self.time(*finish_window(modes))
        return Step(task, index, list(zip(modes, binaries, strict=True)), start, finish)

    def _one_of(self, hints: list[bool]) -> list[Expression]:
        known = sum(hints) == 1
        return [self.binary(hint if known else None) for hint in hints]

    def _vehicles(self) -> list[Vehicle]:
        cargo: dict[int, list[tuple[Job, Dispatch, Expression]]] = defaultdict(list)
        for job in self.tasks.values():
            for trip, taken in job.trips:
                cargo[id(trip.offer.carrier)].append((job, trip, taken))
        return [
            self._vehicle(carrier, cargo[id(carrier)])
            for carrier in self.problem.carriers
            if carrier.shared and id(carrier) in cargo
        ]

    def _vehicle(self, carrier: Carrier, cargo: list[tuple[Job, Dispatch, Expression]]) -> Vehicle:
        first = min(trip.first + trip.offer.leg.lead for _, trip, _ in cargo)
        last = max(trip.last + trip.offer.leg.lead for _, trip, _ in cargo)
        leaves = Time.of(carrier.earliest) if carrier.timetabled else self.time(first, last)
        return Vehicle(carrier, self.binary(self.hints.is_used(carrier)), leaves, cargo)
