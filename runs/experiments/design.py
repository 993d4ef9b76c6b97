"""An experiment, and the cells that its factors make."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...entity_models.domain.scenario import Scenario
from ...errors import Fault, InputError, Location, quoted, suggestion
from ...io import scenario_to_data
from ...io.formats.trees import LocatedMapping
from ..simulation.store import name_of
from .measures import COLUMNS, ESTIMATES
from .variants import Setting, Variant, is_variable, variable_names, variant_of

MOST_CELLS = 10_000
MOST_RUNS = 1_000_000
_MOST_FAULTS = 20

Label = str | float


@dataclass(frozen=True, slots=True)
class Experiment:
    """Runs `scenario` at every combination of the `factors`' levels, `replications` times each.

    A factor's levels are a list, or a mapping from labels to values. `fixed` holds for every run.
    `baseline` names the levels that the others are compared with: by default, the first factor's first.
    """

    scenario: Scenario
    factors: Mapping[str, Sequence[object] | Mapping[str, object]] = field(default_factory=dict)
    replications: int = 10
    seed: int = 0
    fixed: Mapping[str, object] = field(default_factory=dict)
    baseline: Mapping[str, object] = field(default_factory=dict)
    name: str = "experiment"
    question: str = ""
    file: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Cell:
    levels: Mapping[str, Label]
    variant: Variant


@dataclass(frozen=True, slots=True)
class Design:
    """`levels` has each factor's labels in the order given."""

    levels: Mapping[str, tuple[Label, ...]]
    cells: tuple[Cell, ...]
    baseline: Mapping[str, Label]


def design_of(experiment: Experiment) -> Design:
    """Raises an `InputError` with all that is wrong, before anything is run."""
    reader = _Reader(experiment)
    factors = {name: reader.levels(name) for name in experiment.factors}
    fixed = reader.settings(experiment.fixed, "fixed")
    baseline = reader.baseline(factors)
    reader.check_size(math.prod(map(len, factors.values())))
    reader.raise_faults()
    cells = tuple(reader.cells(factors, fixed))
    reader.raise_faults()
    return Design({name: tuple(levels) for name, levels in factors.items()}, cells, baseline)


def label_text(value: object) -> str:
    if callable(value):
        return name_of(value) or ""
    if isinstance(value, list | tuple):
        nested = any(isinstance(part, list | tuple) for part in value)
        return (", " if nested else "+").join(map(label_text, value)) or "none"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _labels(texts: Sequence[str]) -> list[Label]:
    """Numbers if all are plainly numbers, so that `007` stays a name."""
    try:
        numbers = [float(text) for text in texts]
    except ValueError:
        return list(texts)
    pairs = zip(texts, numbers, strict=True)
    is_plain = all(
        math.isfinite(number) and text in (label_text(number), str(number)) for text, number in pairs
    )
    return list(numbers if is_plain else texts)


class _Reader:
    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._faults: dict[Fault, None] = {}

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(self._faults)

    def _place(self, mapping: object, key: str, within: str) -> Location:
        line = mapping.lines.get(key) if isinstance(mapping, LocatedMapping) else None
        return Location(self._experiment.file, line, column=f"{within}, {key}")

    def _fault(self, place: Location, message: str) -> None:
        self._faults[Fault(message, place)] = None

    def levels(self, name: str) -> dict[Label, list[Setting]]:
        given, place = self._experiment.factors[name], self._place(self._experiment.factors, name, "factors")
        if isinstance(given, str) or not isinstance(given, Sequence | Mapping) or not given:
            self._fault(
                place, f"{quoted(label_text(given))} is no list of levels. Write them like [1, 2, 4]."
            )
            return {}
        values = list(given.values() if isinstance(given, Mapping) else given)
        labels = _labels([label_text(each) for each in given])
        if repeated := [label for label, count in Counter(labels).items() if count > 1]:
            self._fault(place, f"the level {quoted(repeated[0])} is given twice. Keep one, or label them.")
        if is_variable(name):
            return {label: [Setting(name, value, place)] for label, value in zip(labels, values, strict=True)}
        bundles = [value for value in values if isinstance(value, Mapping)]
        if len(bundles) < len(values) or not isinstance(given, Mapping):
            self._unknown(name, place)
        elif name in (*COLUMNS, *ESTIMATES):
            self._fault(place, f"{quoted(name)} is a column of the results. Give the factor another name.")
        within = f"factors, {name}"
        return {label: self.settings(bundle, within) for label, bundle in zip(labels, bundles, strict=False)}

    def settings(self, values: Mapping[str, object], within: str) -> list[Setting]:
        settings = [Setting(name, value, self._place(values, name, within)) for name, value in values.items()]
        for setting in settings:
            if not is_variable(setting.name):
                self._unknown(setting.name, setting.place)
        return settings

    def _unknown(self, name: str, place: Location) -> None:
        choices = "Name a setting, mode, planning, merge, or a column such as orders.late_cost."
        self._fault(place, f"{quoted(name)} cannot be varied. {suggestion(name, variable_names(), choices)}")

    def baseline(self, factors: Mapping[str, Mapping[Label, object]]) -> dict[str, Label]:
        stated = self._experiment.baseline
        if not stated:
            return {name: label for name in list(factors)[:1] for label in list(factors[name])[:1]}
        found = {}
        for name, value in stated.items():
            place, text = self._place(stated, name, "baseline"), label_text(value)
            labels = {label_text(label): label for label in factors.get(name, ())}
            if name not in factors:
                self._fault(place, f"there is no factor {quoted(name)}. {suggestion(name, factors)}")
            elif (label := labels.get(text, labels.get(label_text(_labels([text])[0])))) is not None:
                found[name] = label
            elif labels:
                self._fault(place, f"{name} has no level {quoted(text)}. {suggestion(text, labels)}")
        return found

    def check_size(self, cells: int) -> None:
        replications, file = self._experiment.replications, self._experiment.file
        if not isinstance(replications, int) or replications < 1:
            message = f"{quoted(replications)} is too few. Give a whole number of at least 1."
            self._fault(Location(file, column="replications"), message)
        elif cells > MOST_CELLS or cells * replications > MOST_RUNS:
            limit = f"The limits are {MOST_CELLS:,} cells and {MOST_RUNS:,} runs. Split the experiment."
            self._fault(Location(file), f"{cells:,} cells make {cells * replications:,} runs. {limit}")

    def cells(
        self, factors: Mapping[str, Mapping[Label, list[Setting]]], fixed: list[Setting]
    ) -> Iterable[Cell]:
        data = scenario_to_data(self._experiment.scenario)
        for labels in itertools.product(*factors.values()):
            levels = dict(zip(factors, labels, strict=True))
            settings = fixed + [setting for name, label in levels.items() for setting in factors[name][label]]
            try:
                yield Cell(levels, variant_of(data, settings))
            except InputError as error:
                self._faults.update(dict.fromkeys(error.faults))
            if len(self._faults) >= _MOST_FAULTS:
                return
