"""Reads a scenario from any source, and checks it."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from ..entity_models.domain.columns import LARGEST_NUMBER
from ..entity_models.domain.demand import Order
from ..entity_models.domain.events import Event
from ..entity_models.domain.scenario import Scenario
from ..errors import InputError, Location, quoted, suggestion
from .cells.reader import CellReader
from .checks import check_addition, check_scenario
from .checks.inspection import Inspection
from .document import Document, Warn
from .formats.files import FileReader
from .formats.mappings import read_rows
from .rows import Sources, typed_rows, typed_scenario
from .tables import setting_columns

_Addition = TypeVar("_Addition", Event, Order)
EXAMPLES = Path(__file__).parent.parent / "examples"
_LONGEST_NAME = 200


def bundled_examples() -> dict[str, Path]:
    """The file of each bundled scenario, by name."""
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.yaml"))}


def load_scenario(source: str | Path, warn: Warn = warnings.warn) -> Scenario:
    """Reads a YAML, JSON or .xlsx file, a folder of CSV files, or a bundled example by its name.

    Raises `InputError` with every fault that it finds. `warn` is told what was ignored or assumed.
    """
    path = _find(source)
    document = Document(warn)
    FileReader(document).read_scenario(path)
    name = path.absolute().name if path.is_dir() else path.stem
    if name := "".join(filter(str.isprintable, name)).strip()[:_LONGEST_NAME]:
        document.settings.cells.setdefault("name", name)
    return _checked(document)


def build_scenario(data: Mapping[str, object], warn: Warn = warnings.warn) -> Scenario:
    """Makes a scenario of settings and tables, with the same checks as for a file.

    A table is a list of dicts or of row objects, a DataFrame, or the path of a CSV or .xlsx file.
    """
    if not isinstance(data, Mapping):
        raise InputError(f"A scenario is a mapping of settings and tables, not a {type(data).__name__}.")
    document = Document(warn)
    FileReader(document).read_data(data, "", Path())
    return _checked(document)


def build_addition(
    kind: type[_Addition], row: _Addition | Mapping[str, object], scenario: Scenario
) -> _Addition:
    """One more event or order for a running scenario, read and checked like a row of its table."""
    name = "events" if kind is Event else "orders"
    document, sources = Document(lambda message: None), Sources()
    table = read_rows(name, [row or {}], Location(), document)
    for raw in table.rows:
        raw.location = Location(sheet=f"new {kind.__name__.lower()}")
    typed = [
        new
        for new in typed_rows(name, table, CellReader(scenario), document, sources)
        if isinstance(new, kind)
    ]
    for new in typed:
        check_addition(new, scenario, document, sources)
    document.raise_faults()
    return typed[0]


def read_time(value: object, scenario: Scenario, name: str) -> float:
    """A point in time that is given as the argument `name`, and spelled as in a cell."""
    try:
        time = CellReader(scenario).read(value, setting_columns()["now"])
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    if not isinstance(time, int | float) or not abs(time) <= LARGEST_NUMBER:
        raise InputError(f"{name}: {quoted(value)} is out of range. Give a time or a date.")
    return float(time)


def _find(source: str | Path) -> Path:
    examples = bundled_examples()
    # A run's output folder is often named after the example that it ran.
    if str(source) in examples and not _holds_scenario(Path(source)):
        return examples[str(source)]
    if source and os.path.exists(source):
        return Path(source)
    remedy = suggestion(str(source), examples, f"Check the path, or choose from {', '.join(examples)}.")
    raise InputError(f"There is no file, folder or bundled example {quoted(source)}. {remedy}")


def _holds_scenario(path: Path) -> bool:
    return path.is_file() or any(path.glob("[Ss][Ii][Tt][Ee][Ss].*"))


def _checked(document: Document) -> Scenario:
    sources = Sources()
    scenario = typed_scenario(document, sources)
    check_scenario(Inspection(scenario, document, sources))
    document.raise_faults()
    return scenario
