"""Describes the format, from the row types alone: notes on columns, and the JSON Schema."""

from collections.abc import Mapping
from inspect import getdoc

from ..entity_models.domain.columns import Kind
from .tables import FORMAT, ROW_TYPES, SETTINGS, Column, columns_of, setting_columns

_KIND_HINTS = {
    Kind.MOMENT: "A number in time_unit, or a date if start is set.",
    Kind.DURATION: "A number in time_unit, or text like 90 min.",
    Kind.RATE: "A number for each time_unit, or text like 0.05 per day.",
    Kind.DISTRIBUTION: "A number, normal(mean, sd), uniform(lo, hi), exponential(mean), lognormal(mean, sd) "
    "or observed(a, b, ...).",
    Kind.FLAG: "True or false.",
}


def column_note(column: Column) -> str:
    """What someone who fills in the column needs to know."""
    hint = f"One of: {', '.join(column.choices)}." if column.choices else _KIND_HINTS.get(column.kind, "")
    default = default_text(column)
    blank = "Required." if column.required else default and f"Default: {default}."
    return " ".join(part for part in (column.description, hint, blank) if part)


def default_text(column: Column) -> str:
    if column.default is None or column.name == "name":
        return ""
    return str(column.default).lower()


def scenario_schema() -> dict[str, object]:
    """A JSON Schema for editors. It has the usual spellings; the reader accepts more and checks more."""
    tables = {name: _table_schema(name) for name in ROW_TYPES}
    settings = _object_schema(setting_columns())
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"chainpact scenario, format {FORMAT}",
        "type": "object",
        "properties": {
            "$schema": {"type": "string"},
            **{name: _value_schema(column) for name, column in setting_columns().items()},
            SETTINGS: {
                "description": "The settings, or a file that holds them.",
                **settings,
                "type": ["object", "string"],
            },
            **tables,
        },
        "additionalProperties": False,
    }


def _table_schema(name: str) -> dict[str, object]:
    return {
        "description": f"{getdoc(ROW_TYPES[name])} Give the rows, or the path of a CSV or .xlsx file.",
        "type": ["array", "string", "null"],
        "items": _object_schema(columns_of(ROW_TYPES[name])),
    }


def _object_schema(columns: Mapping[str, Column]) -> dict[str, object]:
    return {
        "type": "object",
        "properties": {name: _value_schema(column) for name, column in columns.items()},
        "required": [name for name, column in columns.items() if column.required],
        "additionalProperties": False,
    }


def _value_schema(column: Column) -> dict[str, object]:
    schema: dict[str, object] = {"description": column_note(column)}
    blank = [] if column.required else ["null"]
    if column.choices:
        choices = [int(choice) if choice.isdecimal() else choice for choice in column.choices]
        return schema | {"enum": [*choices, *(None for _ in blank)]}
    types = {Kind.NUMBER: ["number"], Kind.FLAG: ["boolean"], Kind.DATE: ["string"]}
    return schema | {"type": [*types.get(column.kind, ["string", "number"]), *blank]} | dict(column.bounds)
