"""Reads what a command's argument names: a scenario or a result."""

from pathlib import Path

from ..entity_models.domain.scenario import Scenario
from ..errors import InputError
from ..io import load_scenario
from ..io.ignored import warn_of_ignored
from ..reports.folder import holds_result, read_result
from ..results.result import Result
from ..runs.options import Options
from .progress import load_planner, progress
from .terminal import warn


def scenario_of(source: str) -> Scenario:
    """A result in a scenario's place gets one message, rather than a fault for each of its rows."""
    warnings: list[str] = []
    try:
        return load_scenario(source, warnings.append)
    except InputError:
        if not holds_result(Path(source)):
            raise
        warnings.clear()
        remedy = "Name its scenario first, as in: chainpact check SCENARIO result.json"
        raise InputError(f"{source}: this is a result, not a scenario. {remedy}") from None
    finally:
        for warning in warnings:
            warn(warning)


def result_of(source: str, seed: int = 0) -> Result:
    """A scenario is planned first."""
    if holds_result(Path(source)):
        return read_result(Path(source))
    scenario = scenario_of(source)
    warn_of_ignored(scenario, Options().mode, rolling=False)
    load_planner(scenario)
    from ..runs.coordination.planning import plan_scenario

    with progress() as bar:
        return plan_scenario(scenario, Options(seed=seed), bar)
