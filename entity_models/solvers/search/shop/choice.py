"""Sets up each shop method from an annealer's best plan. The answer is None where a method does not apply."""

from collections.abc import Callable
from functools import cached_property

from ..annealer import Annealer
from ..packing import Packed
from ..traits import Traits
from .graphs import Dispatch, Tabu
from .lines import Greedy, Layout
from .method import Method
from .view import ShopView

Maker = Callable[[Annealer, Traits], Method | None]


class Shop:
    """Keeps what the methods know of a problem whatever its dates."""

    def __init__(self, packed: Packed) -> None:
        self._packed = packed

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._packed.tables)

    @cached_property
    def op_count(self) -> int:
        """Of the operations that can run on machines."""
        return sum(max((len(way.stages) for way in task.ways), default=0) for task in self._packed.tasks)

    @property
    def has_one_machine(self) -> bool:
        return len(self._packed.machines.all) == 1

    @cached_property
    def has_flow_line(self) -> bool:
        ways = (way for way in self._packed.ways if len(way.stages) > 1)
        has_path = any(all(len(stage.options) == 1 for stage in way.stages) for way in ways)
        return has_path and any(len(line) > 1 for line in self._layout.machines)

    def _view(self, annealer: Annealer, traits: Traits, worst_miss: bool = False) -> ShopView:
        slack = self._packed.problem.tolerance.slack
        return ShopView(annealer.best_tables(), traits.typical_rate, slack, worst_miss)

    def greedy(self, annealer: Annealer, traits: Traits) -> Method | None:
        return Greedy.of(self._view(annealer, traits), self._layout) if self._layout.courses else None

    def dispatch(self, annealer: Annealer, traits: Traits) -> Method | None:
        return Dispatch.of(self._view(annealer, traits))

    def tabu_for_deadlines(self, annealer: Annealer, traits: Traits) -> Method | None:
        return Tabu.of(self._view(annealer, traits, worst_miss=True)) if annealer.score().missed else None

    def tabu(self, annealer: Annealer, traits: Traits) -> Method | None:
        return Tabu.of(self._view(annealer, traits))
