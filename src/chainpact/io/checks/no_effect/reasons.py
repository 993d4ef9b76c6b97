"""Why something has no effect, in a form that lets like cases share one warning."""

from collections.abc import Iterator
from typing import Self

from ....entity_models.domain.columns import Row
from ....entity_models.domain.scenario import Settings
from ....errors import quoted
from ...clock import show_time


class Time(float):
    """A point in time, as opposed to a plain number."""


class Reason:
    """`wording` goes on from "has no effect, since". It has a `{}` for each name, number or time.

    Without a `column`, it is the whole row that has no effect.
    """

    def __init__(self, wording: str, *values: str | float, column: str = "") -> None:
        self.wording, self.column, self._values = wording, column, values

    @property
    def kind(self) -> str:
        """Reasons of one kind share a warning."""
        return f"{self.column}: {self.wording}"

    def text(self, settings: Settings) -> str:
        def shown(value: str | float) -> str:
            if isinstance(value, Time):
                return show_time(value, settings)
            return quoted(value) if isinstance(value, str) else f"{value:g}"

        return self.wording.format(*map(shown, self._values))


class Unordered(Reason):
    """Master data often describes more than is ordered today. All of that shares one warning."""

    @property
    def kind(self) -> str:
        return "unordered"


class NoEffect(str):
    """The text of such a warning. For rows it has their reason's `kind`, by which cells are compared."""

    kind = ""

    @classmethod
    def of(cls, text: str, kind: str) -> Self:
        warning = cls(text)
        warning.kind = kind
        return warning


# A reason of None says that the row may have an effect. Of several for one row or cell, the first counts.
Findings = Iterator[tuple[Row, Reason | None]]
