"""Reads an experiment from a YAML or JSON file, or a bundled study by its name."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...entity_models.domain.scenario import Scenario, Settings
from ...errors import Fault, InputError, Location, quoted, suggestion
from ...io import bundled_examples, load_scenario
from ...io.checks.no_effect.reasons import NoEffect
from ...io.checks.no_effect.settings import idle_settings, ignored_by, is_stated, setting_warnings
from ...io.document import Warn
from ...io.formats.trees import LocatedMapping, read_tree
from ...io.loading import EXAMPLES
from .design import Experiment, design_of
from .variants import Variant

STUDIES = EXAMPLES / "studies"
FORMAT = "1"
_TEXTS = ("format", "name", "question", "scenario")
_WHOLE_NUMBERS = {"replications": 1, "seed": 0}
_MAPPINGS = ("factors", "fixed", "baseline")


def study_names() -> list[str]:
    return sorted(path.stem for path in STUDIES.glob("*.yaml"))


def load_experiment(source: str | Path, warn: Warn = warnings.warn) -> Experiment:
    """Raises `InputError` with every fault that it finds. A scenario's path counts from the file's folder."""
    path = _find(source)
    tree = read_tree(path, warn)
    if not isinstance(tree, LocatedMapping) or "scenario" not in tree:
        message = (
            "this names no scenario. An experiment has keys such as scenario:, factors: and replications:."
        )
        raise InputError(Fault(message, Location(str(path))))
    places = {key: Location(str(path), tree.lines[key], column=key) for key in tree}
    if faults := [Fault(problem, places[key]) for key in tree if (problem := _problem(key, tree[key]))]:
        raise InputError(faults)
    given: dict[str, Any] = dict(tree)
    held_back: list[NoEffect] = []

    def warn_or_hold_back(warning: str) -> None:
        if isinstance(warning, NoEffect):
            held_back.append(warning)
        else:
            warn(warning)

    experiment = Experiment(
        scenario=_scenario(given["scenario"], path, places["scenario"], warn_or_hold_back),
        factors=given.get("factors") or {},
        replications=int(given.get("replications", 10)),
        seed=int(given.get("seed", 0)),
        fixed=given.get("fixed") or {},
        baseline=given.get("baseline") or {},
        name=given.get("name", path.stem),
        question=given.get("question", ""),
        file=str(path),
    )
    variants = [cell.variant for cell in design_of(experiment).cells]
    for warning in held_back:
        # A factor may give an effect to a row that has none in the scenario itself.
        if warning.kind and all(warning.kind in variant.without_effect for variant in variants):
            warn(warning)
    for warning in setting_warnings(_idle_in_every_cell(experiment.scenario, variants), lambda _: path):
        warn(warning)
    return experiment


def _idle_in_every_cell(base: Scenario, variants: Sequence[Variant]) -> dict[str, str]:
    """Why each setting has no effect, in all the cells that state it.

    One that has an effect in the scenario, and that the experiment merely inherits, is no news.
    """
    reasons: dict[str, str] = {}
    in_use: set[str] = set()
    for variant in variants:
        idle = idle_settings(variant.scenario) | ignored_by(
            variant.scenario, variant.options.mode, rolling=True
        )
        stated = [name for name in Settings.model_fields if is_stated(variant.scenario, name)]
        reasons |= {name: idle[name] for name in stated if name in idle}
        in_use.update(name for name in stated if name not in idle)
    inherited = {
        name
        for name in reasons.keys() - idle_settings(base).keys()
        if all(getattr(variant.scenario, name) == getattr(base, name) for variant in variants)
    }
    return {name: reason for name, reason in reasons.items() if name not in in_use | inherited}


def _find(source: str | Path) -> Path:
    if Path(source).is_file():
        return Path(source)
    if str(source) in (names := study_names()):
        return STUDIES / f"{source}.yaml"
    remedy = suggestion(str(source), names, f"Check the path, or choose from {', '.join(names)}.")
    raise InputError(f"There is no file or bundled study {quoted(source)}. {remedy}")


def _problem(key: str, value: object) -> str | None:
    shown = "this" if value is None else quoted(value)
    if key in _MAPPINGS:
        is_mapping = value is None or isinstance(value, dict)
        return None if is_mapping else f"{shown} is no mapping. Write it like {{mode: ...}}."
    if key in _WHOLE_NUMBERS:
        text, least = str(value), _WHOLE_NUMBERS[key]
        is_whole = text.isascii() and text.isdigit() and len(text) < 19 and int(text) >= least
        return None if is_whole else f"{shown} does not fit. Give a whole number of at least {least}."
    if key not in _TEXTS:
        return f"there is no key {quoted(key)}. {suggestion(key, [*_TEXTS, *_WHOLE_NUMBERS, *_MAPPINGS])}"
    if not isinstance(value, str):
        return f"{shown} is no text. Give {'a path or a bundled name' if key == 'scenario' else 'one value'}."
    if key == "format" and value != FORMAT:
        return f"{shown} is not known. This version of chainpact reads format {FORMAT}."
    return None


def _scenario(name: str, file: Path, place: Location, warn: Warn) -> Scenario:
    beside, examples = file.parent / name, bundled_examples()
    if name in examples and not beside.is_file():
        return load_scenario(examples[name], warn)
    if not _exists(beside):
        remedy = suggestion(name, examples, "Give a path from this file's folder, or a bundled example.")
        raise InputError(Fault(f"there is no scenario {quoted(name)}. {remedy}", place))
    return load_scenario(beside, warn)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
