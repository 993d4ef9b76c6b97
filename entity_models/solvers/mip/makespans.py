"""How long a site is busy at least, by the work that its machines and its pools of machines must do."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...problem.model import Machine, Plant
from ..compiled.rows import Array
from .edges import least_end
from .highs import Limits, minimise
from .offers import Offers, least_time
from .program import ProgramWriter

# What a `work` of 1 buys.
_COLUMNS, _PAIRS, _CHANGEOVERS = 20_000, 40_000, 500_000
_MOST_POOLS, _WEIGHINGS = 100, 30


class _Work(NamedTuple):
    """An operation that starts no sooner than its `head`, and has at least its `tail` after it.

    `times` and `setups` are the least on each machine that can do it.
    """

    task: str
    head: float
    tail: float
    times: Mapping[str, float]
    setups: Mapping[str, float]

    @property
    def lengths(self) -> dict[str, float]:
        return {machine: time + self.setups[machine] for machine, time in self.times.items()}

    @property
    def set_up_from(self) -> float:
        """A setup needs no job, so it can take place before the head."""
        return self.head - max(self.setups.values())


def least_makespan(offers: Offers, plant: Plant, work: float, deadline: float) -> float:
    end = plant.busy_until
    for task in offers.required:
        if all(offer.origin == plant.name for offer in offers.of[task.id]):
            end = max(end, min(offer.making.finish for offer in offers.of[task.id]))
    if not (works := list(_works(offers, plant))):
        return end
    pools = Counter(frozenset(row.times) for row in works)
    for pool, _ in pools.most_common(_MOST_POOLS):
        end = max(end, _pooled([row for row in works if row.times.keys() <= pool], pool, plant))
    if any(len(pool) > 1 for pool in pools) and sum(len(row.times) for row in works) <= work * _COLUMNS:
        end = max(end, _balanced(works, plant, end, deadline))
    if plant.permutation:
        end = max(end, _in_one_order(works, offers, plant, work * _CHANGEOVERS))
    machines = [min(row.times) if len(row.times) == 1 and all(row.times.values()) else None for row in works]
    lines = Counter(filter(None, machines))
    if lines and len(lines) * max(lines.values()) ** 2 <= work * _PAIRS:
        spans = [(row.head, min(row.times.values()), row.tail) for row in works]
        end = least_end([row.task for row in works], machines, np.array(spans), end, deadline)
    return end


def _works(offers: Offers, plant: Plant) -> Iterator[_Work]:
    """Of the tasks that must be made here, in the order of their stages."""
    setups = _least_setups(offers, plant)
    for task in offers.required:
        making = offers.of[task.id][0].making
        if making.way.site == plant.name and all(offer.making is making for offer in offers.of[task.id]):
            tails = [*making.durations[1:], 0.0]
            for stage, head, tail in zip(making.way.stages, making.starts, tails, strict=False):
                times = {option.machine: least_time(plant.machines, option) for option in stage.options}
                head = max(head, min(plant.machines[machine].free for machine in times))
                yield _Work(task.id, head, tail, times, {m: setups[m].get(task.family, 0.0) for m in times})


def _least_setups(offers: Offers, plant: Plant) -> dict[str, dict[str, float]]:
    """By machine, for each family that only one operation there can be of."""
    families: dict[str, Counter[str]] = defaultdict(Counter)
    for task in offers.problem.tasks.values():
        for way in (way for way in task.ways if way.site == plant.name):
            for option in (option for stage in way.stages for option in stage.options):
                families[option.machine][task.family] += 1
    return {name: _setups_on(plant.machines[name], counts) for name, counts in families.items()}


def _setups_on(machine: Machine, families: Counter[str]) -> dict[str, float]:
    befores: dict[str, list[float]] = defaultdict(list)
    for (before, after), change in machine.changeovers.items():
        if before in families and before != after:
            befores[after].append(change.time)
    least = {}
    for family, count in families.items() if machine.changeovers else ():
        if count == 1 and family != machine.preparing:
            # A family without an entry of its own takes the general one, as a machine that has not run does.
            general = [machine.changeover(None, family).time] * (len(befores[family]) < len(families) - 1)
            later = min([*befores[family], *general], default=math.inf)
            least[family] = min(later, machine.changeover(machine.family, family).time)
    return least


def _pooled(works: Sequence[_Work], pool: frozenset[str], plant: Plant) -> float:
    """The machines share the work evenly, as in Carlier's bound for parallel machines."""
    free, size = min(plant.machines[machine].free for machine in pool), len(pool)
    rows = np.array([(max(row.set_up_from, free), min(row.lengths.values()), row.tail) for row in works])
    heads, lengths, tails = rows.T
    ends = []
    if len(works) >= size:
        ends.append((np.sort(heads)[:size].sum() + lengths.sum() + np.sort(tails)[:size].sum()) / size)
    for first, last in ((heads, tails), (tails, heads)):
        order = np.argsort(-first)
        ends.append(
            (first[order] + lengths[order].cumsum() / size + np.minimum.accumulate(last[order])).max()
        )
    return float(max(ends))


def _balanced(works: Sequence[_Work], plant: Plant, known: float, deadline: float) -> float:
    """An LP spreads the work over the machines, each of which may take another time for it."""
    writer = ProgramWriter()
    end = writer.column(known, math.inf, 1.0)
    loads: dict[str, list[tuple[int, float]]] = defaultdict(list)
    idle: dict[str, tuple[float, float]] = {}
    for lengths, count in Counter(tuple(row.lengths.items()) for row in works).items():
        columns = [writer.column(0, count) for _ in lengths]
        writer.at_least(count, ((column, 1.0) for column in columns))
        for column, (machine, length) in zip(columns, lengths, strict=True):
            loads[machine].append((column, -length))
    for row in works:
        for machine, setup in row.setups.items():
            head, tail = idle.get(machine, (math.inf, math.inf))
            idle[machine] = (
                min(head, max(row.head - setup, plant.machines[machine].free)),
                min(tail, row.tail),
            )
    for machine, load in loads.items():
        # A machine that is not used holds nothing up.
        writer.at_least(min(sum(idle[machine]), known), [(end, 1.0), *load])
    return minimise(writer.program(), Limits(deadline=deadline)).bound


def _in_one_order(works: Sequence[_Work], offers: Offers, plant: Plant, most: float) -> float:
    """A mean end of the machines that every task visits once, whose setups all follow one order."""
    tasks = [task for task in offers.problem.tasks.values() if any(w.site == plant.name for w in task.ways)]
    visits: dict[str, list[_Work]] = defaultdict(list)
    for row in works:
        for machine in row.times:
            visits[machine].append(row)
    names = sorted(task.id for task in tasks)
    lines = {
        machine: {row.task: row for row in rows}
        for machine, rows in visits.items()
        if sorted(row.task for row in rows) == names and all(len(row.times) == 1 for row in rows)
    }
    if (
        not any(plant.machines[machine].changeovers for machine in lines)
        or len(lines) * len(tasks) ** 2 > most
    ):
        return -math.inf
    # By machine, from each task to the next. The last row and column are the start and the end.
    tables = np.zeros((len(lines), len(tasks) + 1, len(tasks) + 1))
    for times, (machine, rows) in zip(tables, lines.items(), strict=True):
        changeover, line = plant.machines[machine].changeover, [rows[task.id] for task in tasks]
        times[:-1, :-1] = [[changeover(one.family, other.family).time for other in tasks] for one in tasks]
        times[-1, :-1] = [row.head for row in line]
        times[:-1, -1] = [row.tail for row in line]
        times[:, :-1] += [row.times[machine] for row in line]
    return max(_mean_ends(tables))


def _mean_ends(tables: Array) -> Iterator[float]:
    """Each task gets the successor that makes the mean least. Then the machines that end last weigh more."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    weights = np.ones(len(tables))
    for _ in range(_WEIGHINGS):
        mean = np.average(tables, axis=0, weights=weights)
        np.fill_diagonal(mean, math.inf)
        ends = tables[:, *linear_sum_assignment(mean)].sum(axis=1)
        yield float(np.average(ends, weights=weights))
        weights *= np.exp(0.3 * (ends - ends.max()) / (np.ptp(ends) or 1.0))
