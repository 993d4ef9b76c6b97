"""The assumptions and restrictions under which one pass of netting works."""

from dataclasses import dataclass

from .sources import MachineKey, Source


@dataclass(frozen=True, slots=True)
class Policy:
    """What one pass of netting assumes. Passes differ in this, and the best is kept.

    A batch's fixed cost counts `setup_weight` times. Each unit of its setup time on one of the
    `bottlenecks` costs `time_price`, and each job that joins it after the first saves `sharing_gain`.
    Work takes `stretch` times as long. The larger `nesting`, the more components are expected to need a new
    batch for each of their parent's.
    A job pays at least `least_share` of a vehicle. With `stock_first`, stock is used whenever it is in time.
    With `fill`, loads that may be split fill up vehicles. Jobs avoid the sources and warehouses that are
    `banned` for them, and the top jobs that are `left_out` are not covered. Those that are `alone`
    share no batch.
    """

    setup_weight: float = 1.0
    sharing_gain: float = 0.0
    time_price: float = 0.0
    bottlenecks: frozenset[MachineKey] = frozenset()
    stretch: float = 1.0
    nesting: float = 1.0
    least_share: float = 0.5
    stock_first: bool = False
    fill: bool = True
    banned: frozenset[tuple[str, Source, tuple[str, ...] | None]] = frozenset()
    left_out: frozenset[str] = frozenset()
    alone: frozenset[str] = frozenset()
