"""The compiled search as a planner."""

import math
import time
from collections import deque
from collections.abc import Callable, Collection, Mapping
from functools import cache

from ...domain.plan import Plan
from ...problem.model import Due, Problem, Supply
from ...problem.score import score
from ...problem.solution import Effort, Solution
from ..compiled.costs import terms_row
from ..compiled.rows import Array, Rows
from ..cores import usable_cores
from ..mip.kernel.paths import load_kernel as load_bound_kernel
from .annealer import Annealer
from .budgets import ClockBudget, WorkBudget
from .cooling import WORK_PER_MOVE
from .kernel import given
from .kernel.entry import load_kernel
from .packing import Packed
from .plans import Start, read_start
from .portfolio import Portfolio
from .shared_cooling import cool_a_step
from .shop import Shop, load_shop_kernel
from .traits import traits_of

_MOVES_PER_TASK, _MOST_MOVES, _LEAST_MOVES_PER_TASK = 10_000, 2_000_000, 1_000
_CHAIN_MOVES_PER_PAIR = 400
_RESCUE_MOVES = 1_000


def warm_up(announce: Callable[[], None] | None = None) -> None:
    """Load the kernels. `announce` is called once, first, if one has to be compiled."""
    once = announce and cache(announce)
    load_kernel(once)
    load_shop_kernel(once)
    load_bound_kernel(once)


def search(problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
    """Anneal from the start, or from a constructed plan. The times are good but not always the cheapest."""
    warm_up()
    began = time.perf_counter()
    if effort.seconds is not None and problem.tasks:
        threads = effort.threads or usable_cores()
        return Search(problem).solve_until(start, began + effort.seconds, effort.seed, threads)
    return Search(problem).solve(start, moves=int(effort.work * _usual_moves(problem)), seed=effort.seed)


def _usual_moves(problem: Problem) -> int:
    count = len(problem.tasks)
    moves = min(_MOVES_PER_TASK * count, 1000 * count**2)
    if len(problem.plants) > 1 and any(task.parent is not None for task in problem.tasks.values()):
        # A chain needs a population to match what its companies reach by negotiating.
        moves = max(moves, _CHAIN_MOVES_PER_PAIR * count**2)
    return max(min(moves, _MOST_MOVES), _LEAST_MOVES_PER_TASK * count)


class Search:
    """Keeps a problem in the kernel's form, to answer many questions that differ in their dates.

    One thread at a time may use it. An answer depends on its question alone.
    """

    def __init__(self, problem: Problem) -> None:
        self._packed = Packed(problem)
        self._traits = traits_of(self._packed).dated(self._packed.tables)
        self._starts: deque[tuple[Plan | None, Start]] = deque(maxlen=4)
        self._annealer, self._shop = Annealer(self._packed, self._traits), Shop(self._packed)

    def solve(
        self,
        start: Plan | None = None,
        moves: int = 5000,
        seed: int = 0,
        heat: float = 1.0,
        dues: Mapping[str, Due] | None = None,
        supplies: Mapping[str, tuple[Supply, ...]] | None = None,
        focus: Collection[str] = (),
        deadline: float = math.inf,
        cooled: float | None = None,
    ) -> Solution:
        """`dues` and `supplies` replace those of the named tasks. `heat` scales the first temperature.

        With a `focus`, nearly all moves are made around those tasks. A `deadline` hurries the first plan.
        With `cooled`, the search is one step of a longer cooling, and may end on a dearer plan.
        """
        if not self._packed.tasks:
            return Solution(Plan(), score(self._packed.problem, Plan()))
        tables = self._packed.tables | self._dated(dues or {}) | self._supplied(supplies or {})
        traits = self._traits.dated(tables) if dues or supplies else self._traits
        annealer = self._annealer
        annealer.pose({name: tables[name] for name in ("dues", "inbounds", "supplies")}, traits)
        annealer.construct(self._read(start), seed, deadline)
        if annealer.score().undelivered:
            # Haste is no reason to give an order up.
            moves = max(moves, _RESCUE_MOVES)
        if cooled is not None and not annealer.score().undelivered:
            annealer.focus_on(())
            cool_a_step(annealer, traits, moves * WORK_PER_MOVE, cooled)
        elif moves > 0:
            jobs = sorted({self._packed.index[task] for task in focus})
            budget = WorkBudget(annealer, traits, moves * WORK_PER_MOVE, jobs)
            Portfolio(annealer, traits, self._shop, budget, seed).improve(heat)
        return Solution(annealer.best_plan(), annealer.score())

    def solve_until(self, start: Plan | None, deadline: float, seed: int, threads: int) -> Solution:
        """Use that many threads until `deadline` on `time.perf_counter`."""
        began = time.perf_counter()
        first = self.solve(start, moves=0, seed=seed, deadline=deadline)
        # Writing the plan out at the end takes less time than the first plan did.
        deadline -= (time.perf_counter() - began) / 2
        if time.perf_counter() >= deadline:
            return first
        annealer = self._annealer
        budget = ClockBudget(annealer, self._traits, deadline, range(seed, seed + threads))
        Portfolio(annealer, self._traits, self._shop, budget, seed).improve()
        return Solution(annealer.best_plan(), annealer.score())

    def _read(self, plan: Plan | None) -> Start:
        """A negotiation starts from the same few plans again and again."""
        for known, start in self._starts:
            if known is plan:
                return start
        self._starts.appendleft((plan, read_start(self._packed, plan)))
        return self._starts[0][1]

    def _dated(self, dues: Mapping[str, Due]) -> dict[str, Array]:
        table = self._packed.tables["dues"].copy()
        for task, due in dues.items():
            table[self._packed.index[task]] = terms_row(
                self._packed.problem.tasks[task], due, self._packed.origin
            )
        return {"dues": table}

    def _supplied(self, supplies: Mapping[str, tuple[Supply, ...]]) -> dict[str, Array]:
        if not supplies:
            return {}
        packed, rows = self._packed, Rows(given.Supply)
        inbounds = packed.tables["inbounds"].copy()
        for j, task in enumerate(packed.tasks):
            if task.id in supplies or task.supplies:
                for number, way in enumerate(task.ways, start=packed.first_ways[j]):
                    inbounds[number] = packed.inbound_row(
                        task, way, supplies.get(task.id, task.supplies), rows
                    )
        return {"inbounds": inbounds, "supplies": rows.array()}
