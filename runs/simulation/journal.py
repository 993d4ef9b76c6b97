"""A run in its store: each round's outcome and each injection, from which the rest follows."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from ...entity_models.domain.demand import Order
from ...entity_models.domain.events import Event
from ...entity_models.domain.scenario import Scenario
from ...io.writing import row_to_data, scenario_to_data
from ...protocols.channels import Letter
from ...results.json_form import with_orders
from ...results.sources import with_stock_inferred
from ..coordination.outcome import Outcome
from ..options import Options
from .store import Store, options_to_data


@dataclass(frozen=True, slots=True)
class Held:
    """A round that was held. It has no outcome if nothing was new."""

    at: float
    outcome: Outcome | None


Entry = Held | Event | Order


class Journal:
    def __init__(self, path: Path, scenario: Scenario, options: Options, resume: bool) -> None:
        inputs = {"scenario": scenario_to_data(scenario), "options": options_to_data(options)}
        self.store = Store(path, inputs, resume)
        self._scenario, self._count = scenario, 0

    def entries(self, drawn: tuple[Order, ...] = ()) -> Iterator[Entry]:
        """A plan that was stored without its material gets the stock that it took for the orders so far."""
        for number, record in self.store.records():
            self._count = number + 1
            try:
                entry = _entry_from(record)
            except (KeyError, TypeError, ValueError):
                raise self.store.fault(
                    f"record {number} is damaged. Start again in another folder."
                ) from None
            if isinstance(entry, Order):
                drawn = (*drawn, entry)
            elif isinstance(entry, Held) and entry.outcome and "material" not in record["outcome"]["plan"]:
                plan = with_stock_inferred(entry.outcome.plan, with_orders(self._scenario, drawn))
                entry = Held(entry.at, replace(entry.outcome, plan=plan))
            yield entry

    def write(self, entry: Entry) -> None:
        self.store.add(self._count, _record_of(entry))
        self._count += 1


@cache
def _outcomes() -> TypeAdapter[Outcome]:
    return TypeAdapter(Outcome)


def _record_of(entry: Entry) -> dict[str, object]:
    if not isinstance(entry, Held):
        return {"event" if isinstance(entry, Event) else "order": row_to_data(entry)}
    if entry.outcome is None:
        return {"round": entry.at}
    letters = [
        [
            each.at,
            each.wave,
            each.sender,
            each.recipient,
            each.kind,
            base64.b64encode(each.payload).decode(),
            each.fate,
        ]
        for each in entry.outcome.transcript
    ]
    outcome = _outcomes().dump_python(entry.outcome, exclude={"transcript"})
    return {"round": entry.at, "outcome": outcome, "letters": letters}


def _entry_from(record: dict[str, Any]) -> Entry:
    if "round" not in record:
        return Event(**record["event"]) if "event" in record else Order(**record["order"])
    if "outcome" not in record:
        return Held(record["round"], None)
    letters = tuple(
        Letter(at, wave, sender, recipient, kind, base64.b64decode(payload), fate)
        for at, wave, sender, recipient, kind, payload, fate in record["letters"]
    )
    return Held(record["round"], replace(_outcomes().validate_python(record["outcome"]), transcript=letters))
