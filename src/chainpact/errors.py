"""The one error that bad input raises, and the faults that it lists."""

import json
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 100
_LONGEST_VALUE_SHOWN = 80
_MOST_NAMES_LISTED = 12
_MOST_NAMES_COMPARED = 2000


@dataclass(frozen=True, slots=True)
class Location:
    """Where a value stands. Text files have lines; CSV files, sheets and tables given in code have rows."""

    file: str = ""
    line: int | None = None
    sheet: str = ""
    row: int | None = None
    column: str = ""

    @property
    def position(self) -> tuple[str, int, str, int]:
        """Sorts locations in reading order."""
        return self.file, self.line or 0, self.sheet, self.row or 0

    def __str__(self) -> str:
        parts = (
            self.file,
            self.line and f"line {self.line}",
            self.sheet and (f"sheet {self.sheet}" if self.file and not self.line else self.sheet),
            self.row and f"row {self.row}",
            self.column,
        )
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong. The message gives the value and the remedy."""

    message: str
    location: Location = field(default_factory=Location)

    def __str__(self) -> str:
        place = str(self.location)
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """Bad input. `faults` lists everything that was found wrong with it."""

    def __init__(self, faults: str | Fault | Iterable[str | Fault]) -> None:
        listed = [faults] if isinstance(faults, str | Fault) else faults
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in listed)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_FAULTS_SHOWN:,} more faults.")
        return "\n".join(lines)


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, cut short, and without control characters."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if len(text) > _LONGEST_VALUE_SHOWN:
        text = text[:_LONGEST_VALUE_SHOWN] + "..."
    return f'"{text}"' if text.isprintable() else json.dumps(text)


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` is most likely a slip for."""
    by_folded = {_folded(candidate): candidate for candidate in sorted(known)}
    folded = _folded(name[: 4 * _LONGEST_VALUE_SHOWN])
    if folded in by_folded:
        return by_folded[folded]
    candidates = list(by_folded)
    if len(candidates) > _MOST_NAMES_COMPARED:
        candidates = [other for other in candidates if other[:2] == folded[:2]][:_MOST_NAMES_COMPARED]
    matches = get_close_matches(folded, candidates, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """The remedy for an unknown name: the closest known one, else `otherwise`, else the choices."""
    names = list(known)
    if match := closest(name, names):
        return f"Did you mean {quoted(match)}?"
    if otherwise or not names:
        return otherwise or "There is none to choose from."
    more = ", ..." if len(names) > 2 * _MOST_NAMES_LISTED else ""
    return f"Choose from {', '.join(names[: _MOST_NAMES_LISTED if more else None])}{more}."
