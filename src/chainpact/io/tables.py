"""What the row types say about each table and column, in the form that readers and writers need."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Literal, get_args, get_origin

from pydantic import Field
from pydantic.fields import FieldInfo

from ..entity_models.domain.columns import Kind, Name, Row
from ..entity_models.domain.scenario import Scenario, Settings

SETTINGS = "settings"
COLUMNS = "columns"
FORMAT = 2
_BOUNDS = (("ge", "minimum"), ("gt", "exclusiveMinimum"), ("le", "maximum"), ("lt", "exclusiveMaximum"))
ROW_TYPES: Mapping[str, type[Row]] = {
    name: get_args(field.annotation)[0]
    for name, field in Scenario.model_fields.items()
    if name not in Settings.model_fields
}


class FileSettings(Row):
    """Settings that say how files are spelled. They are no part of the scenario that is read."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="How to read a date such as 03/04/2026 when no other date settles it."
    )
    decimal_mark: Literal["point", "comma"] | None = Field(
        default=None, description="How to read a number such as 1,234 when no other number settles it."
    )
    serial_dates: bool | None = Field(
        default=None, description="Whether a time such as 46083 is a spreadsheet's number for a date."
    )
    encoding: Name | None = Field(
        default=None, description="The code page of text files that are not Unicode, such as cp1250."
    )


@dataclass(frozen=True, slots=True)
class Column:
    """A column or a setting. `name` is what files call it, and `attribute` what the row type calls it."""

    name: str
    attribute: str
    kind: Kind
    required: bool
    default: object
    description: str
    choices: tuple[str, ...]
    may_be_name: bool
    bounds: tuple[tuple[str, float], ...]


@cache
def columns_of(row_type: type[Row]) -> Mapping[str, Column]:
    columns = (_column(attribute, field) for attribute, field in row_type.model_fields.items())
    return {column.name: column for column in columns}


def setting_columns() -> Mapping[str, Column]:
    return {**columns_of(Settings), **columns_of(FileSettings)}


def _column_name(attribute: str) -> str:
    """Before pydantic 2.12, a field does not know its alias until its row type has been used."""
    alias_of = Row.model_config["alias_generator"]
    return alias_of(attribute) if callable(alias_of) else attribute


def _column(attribute: str, field: FieldInfo) -> Column:
    parts = [*field.metadata, *_parts(field.annotation)]
    kinds = [part for part in parts if isinstance(part, Kind)]
    choices = tuple(str(word) for part in parts if get_origin(part) is Literal for word in get_args(part))
    plain_kind = Kind.CHOICE if choices else Kind.DATE if datetime in parts else Kind.FLAG
    return Column(
        name=_column_name(attribute),
        attribute=attribute,
        kind=kinds[0] if kinds else plain_kind,
        required=field.is_required(),
        default=None if field.is_required() else field.default,
        description=field.description or "",
        choices=choices,
        may_be_name=Kind.NAME in kinds[1:],
        bounds=tuple(
            (word, getattr(part, key)) for part in parts for key, word in _BOUNDS if hasattr(part, key)
        ),
    )


def _parts(annotation: object) -> Iterator[object]:
    yield annotation
    if isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    for argument in get_args(annotation):
        yield from _parts(argument)
