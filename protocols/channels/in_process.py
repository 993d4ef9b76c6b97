"""A channel within one process: messages travel as bytes, only along lanes, and may go astray."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from random import Random

import networkx as nx

from ..codec import MalformedMessageError, decode, encode
from ..messages import Message, Receipt
from . import Answer, Item, Letter, Recipient

_LONGEST_DELAY = 3
_MOST_TRIES = 1000
_RISK_IN_A_WAVE, _LEAST_RISK = 2e-4, 1e-12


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


class InProcessChannel:
    """Serves the round at time `at`. Parties can write to the mediator and their neighbours in `lanes`."""

    def __init__(
        self,
        parties: Mapping[str, Recipient],
        lanes: "nx.DiGraph[str]",
        *,
        faults: Faults | None = None,
        seed: int = 0,
        at: float = 0.0,
        threads: Executor | None = None,
    ) -> None:
        self.recipients, self.at = parties, at
        self.mediator = "mediator"
        while self.mediator in lanes:
            self.mediator += "'"
        self._neighbours = {name: {self.mediator, *nx.all_neighbors(lanes, name)} for name in parties}
        self._neighbours[self.mediator] = set(parties)
        self._faults, self._rng = faults, Random(f"faults {seed}")
        self._threads, self._here = threads, threading.local()

    @property
    def parties(self) -> Sequence[str]:
        return list(self.recipients)

    def line(self, wave: int, *, must_arrive: bool) -> "InProcessLine":
        if not self._faults:
            return InProcessLine(self, wave)
        tries = self._faults.tries(_LEAST_RISK if must_arrive else _RISK_IN_A_WAVE)
        return InProcessLine(self, wave, Wire(self._faults, Random(self._rng.random())), tries)

    def side_by_side(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Work that a worker hands out in turn stays on its thread, so that no worker waits for another."""
        if self._threads is None or len(items) < 2 or getattr(self._here, "is_worker", False):
            return [task(item) for item in items]

        def work(item: Item) -> Answer:
            self._here.is_worker = True
            return task(item)

        return list(self._threads.map(work, items))

    def has_lane(self, message: Message) -> bool:
        sender, recipient = message.sender, message.recipient
        return recipient in self._neighbours.get(sender, ()) and recipient in self._neighbours


class InProcessLine:
    """Over a faulty `wire`, it sends each message up to `tries` times, until a receipt comes back."""

    masks_sums = False

    def __init__(
        self, channel: InProcessChannel, wave: int, wire: Wire | None = None, tries: int = 1
    ) -> None:
        self._channel, self._wave, self._wire, self._tries = channel, wave, wire, tries
        self._serial = 0
        self.letters: list[Letter] = []

    def exchange(self, instructions: Sequence[Message]) -> list[Message] | None:
        answers: list[Message] = []
        messages = instructions
        while messages:
            delivered = self.deliver(messages)
            if delivered is None:
                return None
            mail: dict[str, list[Message]] = defaultdict(list)
            for message in delivered:
                mail[message.recipient].append(message)
            answers += mail.pop(self._channel.mediator, ())
            replies = self._channel.side_by_side(self._hand_over, list(mail.values()))
            messages = [reply for batch in replies for reply in batch]
        return answers

    def deliver(self, messages: Sequence[Message]) -> list[Message] | None:
        """The messages as they are read, once each and in order. None if one went unconfirmed."""
        numbered = dict(enumerate(messages, start=self._serial + 1))
        self._serial += len(messages)
        if self._wire is None:
            return [decode(self._send(message, serial))[1] for serial, message in numbered.items()]
        return self._deliver_with_receipts(numbered, self._wire)

    def _hand_over(self, mail: list[Message]) -> list[Message]:
        recipient = self._channel.recipients[mail[0].recipient]
        return [reply for message in mail for reply in recipient.receive(message)]

    def _deliver_with_receipts(self, messages: dict[int, Message], wire: Wire) -> list[Message] | None:
        unconfirmed = dict(messages)
        received: dict[int, Message] = {}
        for _ in range(self._tries):
            for serial, message in unconfirmed.items():
                self._send(message, serial)
            # The second pass brings the receipts of the first.
            for _ in range(2):
                for serial, message in self._arrivals(wire):
                    if isinstance(message.body, Receipt):
                        unconfirmed.pop(message.body.serial, None)
                    elif serial in messages:
                        received[serial] = message
                        self._send(
                            Message(message.recipient, message.sender, message.meeting, Receipt(serial)), 0
                        )
            if not unconfirmed:
                return [received[serial] for serial in sorted(received)]
            wire.wait()
        return None

    def _send(self, message: Message, serial: int) -> bytes:
        if not self._channel.has_lane(message):
            raise ValueError(f"{message.sender!r} has no lane to {message.recipient!r}")
        data = encode(message, serial)
        fate = "delivered" if self._wire is None else self._wire.put(data)
        self.letters.append(
            Letter(self._channel.at, self._wave, message.sender, message.recipient, message.kind, data, fate)
        )
        return data

    def _arrivals(self, wire: Wire) -> Iterator[tuple[int, Message]]:
        for data in wire.arrivals():
            try:
                serial, message = decode(data)
            except MalformedMessageError:
                continue
            if self._channel.has_lane(message):
                yield serial, message
