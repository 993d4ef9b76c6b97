"""Turns DataFrames, and single values from pandas and NumPy, into plain Python."""

from datetime import datetime, time, timedelta
from typing import Any

from ..document import Unreadable

_REPEATED = Unreadable("the DataFrame has two columns of this name. Drop or rename one of them.")
_NO_LENGTH = Unreadable("this timedelta64 has no fixed length. Give it in days, hours or a smaller unit.")


def is_frame(value: object) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "to_dict"))


def frame_rows(frame: Any) -> list[dict[str, object]]:
    """A named index is a column, and a missing value a blank."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    repeated = frame.columns[frame.columns.duplicated()]
    frame = frame.loc[:, ~frame.columns.duplicated()]
    rows: list[dict[str, object]] = frame.astype(object).where(frame.notna(), None).to_dict("records")
    for column in frame.columns:
        _drop_midnights(rows, column)
    return [row | dict.fromkeys(repeated, _REPEATED) for row in rows]


def _drop_midnights(rows: list[dict[str, object]], column: str) -> None:
    """pandas has no type for dates alone, so a column of nothing but midnights is one, as pandas shows it."""
    filled = [(row, cell) for row in rows if (cell := row[column]) is not None]
    dates = [
        (row, cell.date())
        for row, cell in filled
        if isinstance(cell, datetime) and cell.time() == time() and not cell.tzinfo
    ]
    if len(dates) == len(filled):
        for row, day in dates:
            row[column] = day


def plain_value(value: Any) -> object:
    """None for pandas' and NumPy's marks of a missing value. Neither library is imported for this."""
    if isinstance(value, str):
        return value
    match type(value).__name__:
        case "NAType" | "NaTType":
            return None
        case "timedelta64":
            return _length(value)
        case "datetime64":
            is_day = value.dtype == "datetime64[D]"
            return value.item() if is_day else value.astype("datetime64[us]").item()
    return value


def _length(value: Any) -> timedelta | Unreadable | None:
    """NumPy counts a timedelta64 among the integers, so it would pass for a number of time units."""
    if value.item() is None:
        return None
    if value.dtype in ("timedelta64", "timedelta64[M]", "timedelta64[Y]"):
        return _NO_LENGTH
    length = value.astype("timedelta64[us]").item()
    return length if isinstance(length, timedelta) else _NO_LENGTH
