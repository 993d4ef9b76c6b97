"""Warns of what one command or mode ignores in a scenario, although another would use it."""

import warnings

from ..entity_models.domain.scenario import Scenario
from .checks.no_effect.settings import ignored_by, setting_warnings
from .loading import bundled_examples, load_scenario


def warn_of_ignored(scenario: Scenario, mode: str | None, rolling: bool) -> None:
    """`mode` is None if all are compared. A bundled example is meant for every command, so it gets none."""
    if scenario.partners:
        message = "its partners are not asked, so parts that only they supply are missing. Use `join`."
        warnings.warn(f"{scenario.name}: {message}", stacklevel=3)
    reasons = ignored_by(scenario, mode, rolling)
    if reasons and not _is_example(scenario):
        for warning in setting_warnings(reasons, lambda _: scenario.name):
            warnings.warn(warning, stacklevel=3)


def _is_example(scenario: Scenario) -> bool:
    path = bundled_examples().get(scenario.name)
    return path is not None and load_scenario(path) == scenario
