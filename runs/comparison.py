"""The same scenario under upstream planning, negotiation and a central planner."""

from collections.abc import Callable
from dataclasses import replace

from ..entity_models.domain.scenario import Scenario
from ..results.result import Result
from .coordination.planning import OnProgress, plan_scenario
from .options import Mode, Options
from .simulation import run_scenario

MODES: tuple[Mode, ...] = ("upstream", "negotiated", "central")


def compare_modes(
    scenario: Scenario, options: Options, rolling: bool = False, on_progress: OnProgress | None = None
) -> dict[str, Result]:
    """Each result carries the cost of the central planner's first plan, against which waves are drawn."""
    solve: Callable[..., Result] = run_scenario if rolling else plan_scenario
    results = {
        mode: solve(scenario, replace(options, mode=mode), on_progress=_part(on_progress, number))
        for number, mode in enumerate(MODES)
    }
    central = results["central"]
    cost = central.rounds[0].cost if central.rounds else central.cost["total"]
    return {mode: replace(result, central_cost=cost) for mode, result in results.items()}


def _part(on_progress: OnProgress | None, number: int) -> OnProgress | None:
    if on_progress is None:
        return None
    return lambda done, total, label: on_progress(
        number + (done / total if total else 0), len(MODES), f"{MODES[number]}: {label}"
    )
