"""The record of every message."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Letter:
    """One message as it went over the wire, in the round at time `at`."""

    at: float
    wave: int
    sender: str
    recipient: str
    kind: str
    payload: bytes
    fate: str = "delivered"
