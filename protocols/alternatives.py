"""How many alternatives a meeting carries."""

from .bundling import buyers_from_lots
from .mediator import Mediator
from .messages import MOST_ALTERNATIVES

_FOR_TWO_CORES, _ROUND_TRIPS_A_WAVE = 2, 10
_FEW_PARTIES, _MANY_RIVALS = 8, 4


def for_ascending_prices(mediator: Mediator) -> int:
    return _FOR_TWO_CORES if len(mediator.graph) <= _FEW_PARTIES else 1


def for_a_wave(mediator: Mediator, groups: int, work: float) -> int:
    """Enough to keep two cores busy. Over a slow line, enough for the planning to outlast the waiting.

    `work` is what one alternative takes. Lots are chosen outside the search, and so not side by side.
    """
    has_a_spare_core = (
        groups == 1 and not _has_many_rivals(mediator) and not buyers_from_lots(mediator, mediator.graph)
    )
    waiting = _ROUND_TRIPS_A_WAVE * mediator.latency if mediator.is_timed else 0.0
    affordable = int(waiting / (work * groups)) if work else 0
    return min(max(_FOR_TWO_CORES if has_a_spare_core else 1, affordable), MOST_ALTERNATIVES)


def _has_many_rivals(mediator: Mediator) -> bool:
    graph = mediator.graph
    return any(len(graph.pred[name]) >= _MANY_RIVALS for name in graph if mediator.can_reconsider(name))
