"""Turns the levels of one cell into the scenario, the options and the policy of its runs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, ValidationError

from ...entity_models.domain.scenario import Scenario, Settings
from ...entity_models.problem.solution import Solver
from ...errors import Fault, InputError, Location, quoted, suggestion
from ...io import build_scenario
from ...io.checks.no_effect.reasons import NoEffect
from ...io.tables import ROW_TYPES, columns_of
from ..options import Mode, Options

NEVER = "never"
_POSITIVE = Annotated[float, Field(gt=0, le=1e6)]
_OPTIONS: Mapping[str, Any] = {
    "mode": Mode,
    "solver": Solver,
    "effort": _POSITIVE,
    "time_limit": _POSITIVE | None,
    "planning": Literal["integrated", "sequential"],
}
_CODE = ("planner", "protocol")
_COLUMN = re.compile(r"(?P<table>\w+)(?:\[(?P<row>.+)\])?\.(?P<column>\w+)", re.DOTALL)
_MOST_FAULTS_A_LEVEL = 3

_Data = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Setting:
    name: str
    value: object
    place: Location


@dataclass(frozen=True, slots=True)
class Variant:
    """`sequential` plans production first and transport afterwards.

    `without_effect` has the kinds of reason for which some of the scenario's rows have no effect.
    """

    scenario: Scenario
    options: Options
    replans: bool = True
    sequential: bool = False
    without_effect: frozenset[str] = frozenset()


def variable_names() -> list[str]:
    columns = [f"{table}.{column}" for table, row in ROW_TYPES.items() for column in columns_of(row)]
    return [*_OPTIONS, *_CODE, "merge", *columns_of(Settings), *ROW_TYPES, *columns]


def is_variable(name: str) -> bool:
    column = _COLUMN.fullmatch(name)
    return (f"{column['table']}.{column['column']}" if column else name) in variable_names()


def variant_of(base: Mapping[str, object], settings: Sequence[Setting]) -> Variant:
    """`base` is a scenario's data. A fault is put down to the first setting with which it appears."""
    try:
        return _variant(base, settings)
    except ValueError:
        for count, setting in enumerate(settings, start=1):
            try:
                _variant(base, settings[:count])
            except ValueError as error:
                raise InputError(_faults(setting, error)) from None
        raise


def _faults(setting: Setting, error: ValueError) -> list[Fault]:
    if isinstance(error, ValidationError):
        messages = [f"{quoted(setting.value)} does not fit. {error.errors()[0]['msg']}."]
    elif isinstance(error, InputError):
        is_plain = setting.name not in ROW_TYPES and setting.name != "merge"
        messages = [fault.message if is_plain else str(fault) for fault in error.faults]
    else:
        messages = [str(error)]
    return [Fault(message, setting.place) for message in list(dict.fromkeys(messages))[:_MOST_FAULTS_A_LEVEL]]


def _variant(base: Mapping[str, object], settings: Sequence[Setting]) -> Variant:
    data: _Data = dict(base)
    chosen: _Data = {}
    replans = True
    for name, value in ((setting.name, setting.value) for setting in settings):
        if name == "replan_every":
            replans = value != NEVER
        if name in _OPTIONS:
            chosen[name] = TypeAdapter(_OPTIONS[name]).validate_python(value)
        elif name in _CODE:
            chosen[name] = _code(name, value)
        elif name == "merge":
            data["sites"] = _merged(data.get("sites", []), value)
        elif column := _COLUMN.fullmatch(name):
            data[column["table"]] = _with_column(data.get(column["table"], []), column, value)
        elif replans or name != "replan_every":
            data[name] = value
    sequential = chosen.pop("planning", None) == "sequential"
    if sequential and chosen.get("planner") is not None:
        raise ValueError("sequential planning is itself a planner. Give either planning or planner.")
    warnings: list[str] = []
    scenario = build_scenario(data, warnings.append)
    kinds = frozenset(warning.kind for warning in warnings if isinstance(warning, NoEffect))
    return Variant(scenario, replace(Options(workers=1), **chosen), replans, sequential, kinds)


def _code(name: str, value: object) -> object:
    if value is not None and not callable(value):
        raise ValueError(
            f"{quoted(value)} is no function. A {name} of your own can be given only from Python."
        )
    return value


def _rows(table: object) -> list[_Data]:
    if not isinstance(table, list) or not all(isinstance(row, dict) for row in table):
        raise ValueError(
            "this changes a table that another level replaces. Give that table as a list of dicts."
        )
    return table


def _with_column(table: object, column: re.Match[str], value: object) -> list[_Data]:
    """`tours[T1].cost` picks rows by their first column; `tours.cost` takes all."""
    rows, wanted = _rows(table), column["row"]
    key = next(iter(columns_of(ROW_TYPES[column["table"]])))
    names = [str(row.get(key)) for row in rows]
    if not rows:
        raise ValueError(f"the scenario has no {column['table']}. Add some, or leave this out.")
    if wanted is not None and wanted not in names:
        raise ValueError(f"there is no {key} {quoted(wanted)}. {suggestion(wanted, dict.fromkeys(names))}")
    changed = {column["column"]: value}
    return [row | changed if wanted in (None, name) else row for row, name in zip(rows, names, strict=True)]


def _merged(table: object, value: object) -> list[_Data]:
    """Each group of sites becomes one entity, named after them."""
    rows = _rows(table)
    sites = [row["site"] for row in rows]
    owners: dict[str, str] = {}
    for group in _groups(value, sites):
        for site in group:
            if site not in sites:
                raise ValueError(f"there is no site {quoted(site)}. {suggestion(site, sites)}")
            if site in owners:
                raise ValueError(f"{quoted(site)} is merged twice. Put it in one group.")
            owners[site] = "+".join(group if len(group) <= 3 else [group[0], f"{len(group) - 1} more"])[:200]
    return [row | {"entity": owners[row["site"]]} if row["site"] in owners else row for row in rows]


def _groups(value: object, sites: list[str]) -> list[list[str]]:
    if value in (None, "none", "all"):
        return [sites] if value == "all" else []
    if isinstance(value, list | tuple):
        groups = value if all(isinstance(part, list | tuple) for part in value) else [value]
        return [[str(site) for site in group] for group in groups]
    raise ValueError(f"{quoted(value)} is no group of sites. Write each level as none, all or [A, B].")
