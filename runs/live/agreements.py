"""What two partners sign at the end of a round, and how a copy is verified later."""

import json
from collections.abc import Iterator
from contextlib import suppress

from pydantic import BaseModel

from ...entity_models.domain.columns import Name
from ...entity_models.domain.scenario import Settings
from ...io.clock import show_time
from ...protocols.channels.remote.keys import Key, is_signed
from ...protocols.channels.remote.notes import Confirmation, PublicKey
from .documents import Document


class _Part(BaseModel):
    model_config = Document.model_config


class AgreedCallOff(_Part):
    """Goods that have not yet left. A customer's order has no `date` but its own due date."""

    reference: int
    supplier: Name
    buyer: Name
    product: Name
    quantity: float
    place: Name
    date: float | None


class AgreedPayment(_Part):
    payer: Name
    payee: Name
    amount: float


class Terms(_Part):
    """`parties` has the public key of each side. Times count in `time_unit` from `start`."""

    round: Name
    host: PublicKey
    parties: dict[Name, PublicKey]
    time_unit: Name
    timezone: Name | None
    start: Name | None
    now: float
    call_offs: tuple[AgreedCallOff, ...]
    payments: tuple[AgreedPayment, ...]

    @property
    def statement(self) -> bytes:
        """The bytes that are signed."""
        return b"agreement 1 " + json.dumps(self.model_dump(mode="json"), sort_keys=True).encode()

    def shown(self, time: float | None) -> str | None:
        """As a date, if there is a `start`."""
        with suppress(ValueError, KeyError):
            clock = Settings.model_validate(self.model_dump(include={"time_unit", "timezone", "start"}))
            return None if time is None else show_time(time, clock)
        return str(time)


class SignedAgreement(Document):
    """It is in force with the host's `confirmation` that every company of the round has signed."""

    terms: Terms
    signatures: dict[Name, str]
    confirmation: str | None = None

    def faults(self) -> Iterator[str]:
        terms = self.terms
        if len(terms.parties) != 2:
            yield "it does not name two parties"
        for name, key in terms.parties.items():
            if not is_signed(terms.statement, self.signatures.get(name, ""), key):
                yield f"{name} has not signed these terms"
        if not is_confirmed(Confirmation(terms.round, self.confirmation or ""), terms.host):
            yield "the host has not confirmed it"


def confirmation_of(round_id: str, host: Key) -> Confirmation:
    return Confirmation(round_id, host.sign(_confirming(round_id)))


def is_confirmed(confirmation: Confirmation, host: str) -> bool:
    return is_signed(_confirming(confirmation.round), confirmation.signature, host)


def _confirming(round_id: str) -> bytes:
    return f"confirmation 1 {round_id}".encode()
