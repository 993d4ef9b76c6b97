"""What the mediator needs of a wire. Parties know nothing of it: they receive a message and answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ..messages import Message

Item = TypeVar("Item")
Answer = TypeVar("Answer")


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


class Recipient(Protocol):
    def receive(self, message: Message) -> list[Message]:
        """What it sends because of this message."""


class Line(Protocol):
    """Carries the messages of one meeting.

    If it `masks_sums`, the offers or workloads that one exchange brings the mediator come as their sum alone.
    """

    letters: list[Letter]
    masks_sums: bool

    def exchange(self, instructions: Sequence[Message]) -> list[Message] | None:
        """Deliver these and all that they lead to. Gives what the mediator gets, or None if one was lost."""


class Channel(Protocol):
    mediator: str

    @property
    def parties(self) -> Sequence[str]:
        """Those who can be reached."""

    def line(self, wave: int, *, must_arrive: bool) -> Line:
        """A line on which messages `must_arrive` repeats them for much longer."""

    def side_by_side(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """The same answers as one after another."""
