"""Tells whether a scenario is still as `advance` wrote it."""

from collections.abc import Iterable
from hashlib import blake2b

from .columns import Row
from .events import EVENTS_OF_RUNS_ONLY, Event
from .scenario import Scenario

# None of these bears on whether the standing plan is still the one to follow.
_LEFT_OUT = {"checksum", "name", "format", "columns", "events", "perturbations", "horizon", "start"}


def checksum_of(scenario: Scenario, events: Iterable[Event]) -> str:
    """Of the tables and the known `events`. Blank cells do not count, nor a number's last digits."""
    known = sorted(_cells(row) for row in events if row.event not in EVENTS_OF_RUNS_ONLY)
    parts: list[object] = [
        known,
        scenario.start and scenario.start.timestamp() if scenario.timezone else str(scenario.start),
    ]
    for name, field in Scenario.model_fields.items():
        if name not in _LEFT_OUT and (value := getattr(scenario, name)) != field.default:
            parts.append((name, sorted(map(_cells, value)) if isinstance(value, tuple) else _cell(value)))
    # The letter keeps a spreadsheet from taking it for a number.
    return "c" + blake2b(repr(parts).encode(), digest_size=6).hexdigest()


def is_unchanged(scenario: Scenario, events: Iterable[Event]) -> bool:
    return scenario.checksum is not None and scenario.checksum == checksum_of(scenario, events)


def _cells(row: Row) -> list[tuple[str, str]]:
    fields = type(row).model_fields
    return [(name, _cell(value)) for name, value in vars(row).items() if value != fields[name].default]


def _cell(value: object) -> str:
    return f"{value + 0.0:.11g}" if isinstance(value, int | float) else str(value)
