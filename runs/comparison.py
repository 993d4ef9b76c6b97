"""The same scenario under upstream planning, negotiation and a central planner."""

from collections.abc import Callable
from dataclasses import replace

from ..entity_models.domain.scenario import Scenario
from ..progress import OnProgress
from ..results.result import Result
from .coordination.planning import plan_scenario
from .options import Mode, Options
from .simulation import run_scenario

MODES: tuple[Mode, ...] = ("upstream", "negotiated", "central")


def compare_modes(
    scenario: Scenario, options: Options, rolling: bool = False, on_progress: OnProgress | None = None
) -> dict[str, Result]:
    """Each result carries the cost of the central planner's first plan, against which waves are drawn.

    That planner ignores a `buffer`. So the other modes are planned without it too, to tell what it costs.
    """
    solve: Callable[..., Result] = run_scenario if rolling else plan_scenario
    cases = [(mode, scenario) for mode in MODES]
    if scenario.buffer and len(set(scenario.owners.values())) > 1:
        cases += [(mode, scenario.model_copy(update={"buffer": 0.0})) for mode in MODES if mode != "central"]
    results: dict[str, Result] = {}
    for number, (mode, case) in enumerate(cases):
        result = solve(
            case, replace(options, mode=mode), on_progress=_part(on_progress, mode, number, len(cases))
        )
        if mode in results:
            result = replace(results[mode], buffer_cost=results[mode].cost["total"] - result.cost["total"])
        results[mode] = result
    central = results["central"]
    cost = central.rounds[0].cost if central.rounds else central.cost["total"]
    return {mode: replace(result, central_cost=cost) for mode, result in results.items()}


def _part(on_progress: OnProgress | None, mode: Mode, number: int, count: int) -> OnProgress | None:
    if on_progress is None:
        return None
    return lambda done, total, label: on_progress(
        number + (done / total if total else 0), count, f"{mode}: {label}"
    )
