"""Reads a scenario from any source, and checks it."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from ...entity_models.domain.scenario import Scenario
from ..errors import Fault, InputError, Location, quoted, suggestion
from .document import Document, Warn
from .formats.mappings import read_mapping
from .formats.trees import read_tree
from .rows import Sources, typed_scenario

EXAMPLES = Path(__file__).parent.parent / "examples"


def bundled_examples() -> dict[str, Path]:
    """The file of each bundled scenario, by name."""
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.yaml"))}


def load_scenario(source: str | Path, warn: Warn = warnings.warn) -> Scenario:
    """Reads a YAML, JSON or .xlsx file, a folder of CSV files, or a bundled example by its name.

    Raises `InputError` with every fault that it finds. `warn` is told what was ignored or assumed.
    """
    path = _find(source)
    document = Document(warn)
    _read_tree_file(path, document)
    document.settings.cells.setdefault("name", path.resolve().stem[:200] or "scenario")
    return _finish(document)


def build_scenario(data: Mapping[str, object], warn: Warn = warnings.warn) -> Scenario:
    """Makes a scenario of settings and tables, with the same checks as for a file.

    A table is a list of dicts or of row objects, a DataFrame, or the path of a CSV or .xlsx file.
    """
    document = Document(warn)
    read_mapping(data, "", document)
    return _finish(document)


def _find(source: str | Path) -> Path:
    path, examples = Path(source), bundled_examples()
    if path.exists():
        return path
    if str(source) in examples:
        return examples[str(source)]
    remedy = suggestion(str(source), examples, f"Check the path, or choose from {', '.join(examples)}.")
    raise InputError(f"There is no file, folder or bundled example {quoted(source)}. {remedy}")


def _read_tree_file(path: Path, document: Document) -> None:
    tree = read_tree(path, document.warn)
    if not isinstance(tree, Mapping):
        found = "is empty" if tree is None else "holds no named tables"
        message = f"the file {found}. A scenario has tables such as sites: and orders:, each a list of rows."
        raise InputError(Fault(message, Location(str(path))))
    read_mapping(tree, str(path), document)


def _finish(document: Document) -> Scenario:
    sources = Sources()
    scenario = typed_scenario(document, sources)
    document.raise_faults()
    return scenario
