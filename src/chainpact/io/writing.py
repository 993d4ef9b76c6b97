"""A scenario as plain data."""

from datetime import datetime

from ..entity_models.domain.columns import Row
from ..entity_models.domain.scenario import Scenario, Settings
from .clock import show_date
from .tables import ROW_TYPES, columns_of

_ALWAYS_STATED = ("format", "name", "time_unit")


def scenario_to_data(scenario: Scenario) -> dict[str, object]:
    """Plain data that JSON can hold and `build_scenario` reads back. Defaults are left out."""
    tables = {name: [row_to_data(row) for row in getattr(scenario, name)] for name in ROW_TYPES}
    return settings_to_data(scenario) | {name: rows for name, rows in tables.items() if rows}


def settings_to_data(scenario: Scenario) -> dict[str, object]:
    return {name: getattr(scenario, name) for name in _ALWAYS_STATED} | _cells(scenario, Settings)


def row_to_data(row: Row) -> dict[str, object]:
    return _cells(row, type(row))


def _cells(row: Row, row_type: type[Row]) -> dict[str, object]:
    return {
        column.name: _plain(value)
        for column in columns_of(row_type).values()
        if (value := getattr(row, column.attribute)) != column.default
    }


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return show_date(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
