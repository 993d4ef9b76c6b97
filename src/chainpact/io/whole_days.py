"""Where a date without a time means something other than its midnight."""

from ..entity_models.domain.scenario import SECONDS_PER_UNIT
from ..errors import quoted
from .cells.reader import CellReader
from .clock import time_of_day
from .document import Document, RawRow

_DUE_COLUMNS = ("due", "deadline")
_STOPS = ("breaks", "downtime")


class WholeDays:
    """Corrects the values of one table's rows."""

    def __init__(self, table: str, reader: CellReader, document: Document) -> None:
        self._table, self._reader, self._document = table, reader, document
        self._day = SECONDS_PER_UNIT["day"] / SECONDS_PER_UNIT[reader.settings.time_unit]
        self._must_warn = self._day > 1 and "due_time" not in document.settings.cells

    def correct(self, raw: RawRow, values: dict[str, object]) -> None:
        settings = self._reader.settings
        for column in _DUE_COLUMNS:
            if column in values and (day := self._reader.day(raw.cells[column])):
                values[column] = time_of_day(day, settings.due_time, settings)
                self._warn(raw, column)
        if self._table in _STOPS and "start" in values and "end" in values:
            first, last = (self._reader.day(raw.cells[column]) for column in ("start", "end"))
            if last and first == last:
                values["end"] = time_of_day(last, self._day, settings)

    def _warn(self, raw: RawRow, column: str) -> None:
        if self._must_warn:
            self._must_warn = False
            self._document.warn(
                f"{raw.locate(column)}: {quoted(raw.cells[column])} has no time of day, so it means 00:00, "
                "as do all such dates here. To allow the whole day, add the setting due_time: 24:00."
            )
