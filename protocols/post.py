"""The post office: messages travel as bytes, only along the graph's edges, and may go astray."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

import networkx as nx

from .codec import MalformedMessageError, decode, encode
from .messages import Message, Receipt
from .transcript import Letter

_LONGEST_DELAY = 3
_MOST_TRIES = 1000


@dataclass(frozen=True, slots=True)
class Faults:
    """The chance of each fault, for each message."""

    loss: float = 0.0
    delay: float = 0.0
    duplication: float = 0.0
    reordering: float = 0.0

    def __bool__(self) -> bool:
        return any((self.loss, self.delay, self.duplication, self.reordering))

    def tries(self, risk: float) -> int:
        """How often to send a message so that it goes unconfirmed with no more than this chance."""
        failure = 1 - (1 - self.loss) ** 2
        if failure >= 1:
            return _MOST_TRIES
        repeats = math.ceil(math.log(risk) / math.log(failure)) if failure else 1
        return repeats + (2 * _LONGEST_DELAY if self.delay else 0)


class Wire:
    """Carries bytes in ticks. It loses, delays, duplicates and reorders them."""

    def __init__(self, faults: Faults, rng: Random) -> None:
        self._faults, self._rng = faults, rng
        self._tick = 0
        self._under_way: list[tuple[int, bytes]] = []

    def put(self, data: bytes) -> str:
        """Send the bytes, and tell their fate."""
        if self._happens(self._faults.loss):
            return "lost"
        fate, due = "delivered", self._tick
        if self._happens(self._faults.delay):
            fate, due = "delayed", due + self._rng.randint(1, _LONGEST_DELAY)
        if self._happens(self._faults.duplication):
            fate = "duplicated"
            self._under_way.append((due + self._rng.randint(0, _LONGEST_DELAY), data))
        overtakes = self._happens(self._faults.reordering)
        self._under_way.insert(0 if overtakes else len(self._under_way), (due, data))
        return fate

    def arrivals(self) -> list[bytes]:
        arrived = [data for due, data in self._under_way if due <= self._tick]
        self._under_way = [item for item in self._under_way if item[0] > self._tick]
        return arrived

    def wait(self) -> None:
        self._tick += 1

    def _happens(self, chance: float) -> bool:
        return chance > 0 and self._rng.random() < chance


class PostOffice:
    """Serves one meeting. With `tries`, it repeats each message that often until a receipt comes back."""

    def __init__(self, graph: "nx.DiGraph[str]", wire: Wire, tries: int | None, at: float, wave: int) -> None:
        self._graph, self._wire, self._tries, self._at, self._wave = graph, wire, tries, at, wave
        self._serial = 0
        self.letters: list[Letter] = []

    def deliver(self, messages: Sequence[Message]) -> list[Message] | None:
        """The messages as they are read, once each and in order. None if one went unconfirmed."""
        unconfirmed = dict(enumerate(messages, start=self._serial + 1))
        self._serial += len(messages)
        received: dict[int, Message] = {}
        first = self._serial - len(messages)
        for _ in range(self._tries or 1):
            for serial, message in unconfirmed.items():
                self._post(message, serial)
            # The second pass brings the receipts of the first.
            for _ in range(2 if self._tries else 1):
                for serial, message in self._arrivals():
                    if isinstance(message.body, Receipt):
                        unconfirmed.pop(message.body.serial, None)
                    elif first < serial <= self._serial:
                        received[serial] = message
                        self._confirm(message, serial, unconfirmed)
            if not unconfirmed:
                return [received[serial] for serial in sorted(received)]
            self._wire.wait()
        return None

    def _confirm(self, message: Message, serial: int, unconfirmed: dict[int, Message]) -> None:
        if self._tries:
            self._post(Message(message.recipient, message.sender, Receipt(serial)), 0)
        else:
            unconfirmed.pop(serial, None)

    def _post(self, message: Message, serial: int) -> None:
        if not self._are_neighbours(message):
            raise ValueError(f"{message.sender!r} has no lane to {message.recipient!r}")
        data = encode(message, serial)
        fate = self._wire.put(data)
        self.letters.append(
            Letter(self._at, self._wave, message.sender, message.recipient, message.kind, data, fate)
        )

    def _arrivals(self) -> Iterator[tuple[int, Message]]:
        for data in self._wire.arrivals():
            try:
                serial, message = decode(data)
            except MalformedMessageError:
                continue
            if self._are_neighbours(message):
                yield serial, message

    def _are_neighbours(self, message: Message) -> bool:
        sender, recipient = message.sender, message.recipient
        return self._graph.has_edge(sender, recipient) or self._graph.has_edge(recipient, sender)
