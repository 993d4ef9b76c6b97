"""A result's tables as a workbook to read. The CSV files and `result.json` keep every digit."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

from ..entity_models.domain.scenario import SECONDS_PER_UNIT, Settings
from ..io.spreadsheets import Sheet, workbook_bytes

_MONEY = frozenset({"amount", "bound", "compensation", "cost", "cost_change", "fallback_cost", "gain"})
_FORMATS = dict.fromkeys(_MONEY, "#,##0.00") | {"dates_kept": "0.0%", "utilisation": "0%"}


def result_workbook(tables: dict[str, Sheet], settings: Settings) -> bytes:
    """Of the tables that have rows."""
    return workbook_bytes({name: _rounded(sheet, settings) for name, sheet in tables.items() if sheet.rows})


def _rounded(sheet: Sheet, settings: Settings) -> Sheet:
    seconds = SECONDS_PER_UNIT[settings.time_unit]
    # Enough to tell the minutes of a time apart.
    digits = max(2, math.ceil(math.log10(seconds / 60)))

    def cell(column: str, value: object) -> object:
        if isinstance(value, datetime) and seconds > 60:
            return value.replace(second=0) + timedelta(minutes=value.second >= 30)
        if isinstance(value, float) and math.isfinite(value):
            is_small = 1e-6 < abs(value) < 1 and column not in _MONEY
            return (
                float(f"{value:.3g}") if is_small else round(value, 2 if column in _MONEY else digits)
            ) + 0.0
        return value

    return replace(sheet, rows=[list(map(cell, sheet.columns, row)) for row in sheet.rows], formats=_FORMATS)
