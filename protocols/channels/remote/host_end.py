"""The host's end of the channel: it calls the companies, notices who is gone, and serves the mediator."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Literal, TypeVar

from nacl.utils import random

from ...codec import MalformedMessageError, decode, encode
from ...messages import Message, Offer, Workload
from .. import Answer, Item, Letter
from .connection import TICK, Broker, Connection
from .keys import Key
from .links import Link, Seal
from .masks import unmasked
from .notes import Answers, Call, Confirmation, Frame, Hello, Instructions, Leaving, Note

_Expected = TypeVar("_Expected", bound=Note)
_TICKS_BETWEEN_CALLS = 5


class CompanyLostError(Exception):
    """A company has dropped out of the attempt. The `reason` completes a sentence about it."""

    def __init__(self, name: str, reason: str, *, is_back: bool = False) -> None:
        super().__init__(name, reason)
        self.is_back = is_back


class StalledError(Exception):
    """All companies are there, but each waits for another."""


@dataclass
class Guest:
    """A company that has answered the call. `heard` is the tick of the last call that it has answered."""

    link: Link
    inbox: SimpleQueue[Note]
    heard: int
    holds: str | None = None
    trouble: str | None = None


@dataclass
class _Attempt:
    """`members` are fixed when the gathering ends. `sessions` are all that have ever answered."""

    token: bytes = field(default_factory=random)
    guests: dict[str, Guest] = field(default_factory=dict)
    members: dict[str, Guest] = field(default_factory=dict)
    sessions: set[bytes] = field(default_factory=set)


class HostEnd:
    """`keys` and `partners` are by company. One is lost if it does not answer for `patience` seconds.

    Each call tells the `state`, `progress` and `status`, and the company's entry in `confirmed`.
    `refused` counts what was not a note from the company that it claimed to come from.
    """

    def __init__(
        self,
        broker: Broker,
        key: Key,
        keys: Mapping[str, str],
        partners: Mapping[str, Collection[str]],
        patience: float,
    ) -> None:
        self.connection = Connection(broker, key, self._on_message, self._on_tick)
        self._seals = {name: Seal(key, "host", each, self.connection.publish) for name, each in keys.items()}
        self._names, self._partners = {each: name for name, each in keys.items()}, partners
        self._patience = patience / TICK
        self._attempt, self._ticks, self._last_activity = _Attempt(), 0, 0
        self.state: Literal["gathering", "negotiating", "over"] = "gathering"
        self.progress, self.status = 0.0, "Waiting for the companies"
        self.confirmed: Mapping[str, Confirmation] = {}
        self.refused = 0

    @property
    def token(self) -> bytes:
        return self._attempt.token

    @property
    def guests(self) -> dict[str, Guest]:
        """Those who answer the calls."""
        return {name: guest for name, guest in list(self._attempt.guests.items()) if self._answers(guest)}

    @property
    def sessions(self) -> dict[str, bytes]:
        """Of those who take part."""
        return {name: guest.link.session for name, guest in self._attempt.members.items()}

    def held_by(self, name: str) -> str | None:
        """The last round whose confirmation a company has stored."""
        return self._attempt.guests[name].holds

    def begin_attempt(self) -> None:
        self._attempt, self.state, self.progress = _Attempt(), "gathering", 0.0

    def admit(self, guests: dict[str, Guest]) -> None:
        """Ends the gathering."""
        self._attempt.members, self._last_activity, self.state = guests, self._ticks, "negotiating"

    def call_all(self) -> None:
        self.connection.call(lambda: self._call(self._seals))

    def send(self, notes: Mapping[str, Note]) -> None:
        members = self._attempt.members

        def send() -> None:
            for name, note in notes.items():
                members[name].link.send(note)

        self.connection.call(send)

    def ask(self, notes: Mapping[str, Note], kind: type[_Expected]) -> dict[str, _Expected]:
        """Sends each its note, and waits for each to answer."""
        self.send(notes)
        return {name: self._expect(name, kind) for name in notes}

    def _expect(self, name: str, kind: type[_Expected]) -> _Expected:
        while True:
            try:
                note = self._attempt.members[name].inbox.get(timeout=TICK)
            except Empty:
                self._check_on_all(name)
                continue
            if not isinstance(note, kind):
                raise CompanyLostError(name, _fault_of(note))
            return note

    def _check_on_all(self, awaited: str) -> None:
        for name, guest in self._attempt.members.items():
            if self._attempt.guests[name] is not guest:
                raise CompanyLostError(name, "has started again", is_back=True)
            if guest.trouble or not self._answers(guest):
                raise CompanyLostError(name, guest.trouble or "has stopped answering")
        if self._ticks > self._last_activity + 2 * self._patience:
            raise StalledError(awaited)

    def _answers(self, guest: Guest) -> bool:
        """Time is counted in ticks, so that a host which was itself held up blames nobody."""
        return self._ticks <= guest.heard + self._patience

    def _on_tick(self) -> None:
        self._ticks += 1
        guests = self._attempt.guests
        is_due = self._ticks % _TICKS_BETWEEN_CALLS == 0 or self.state == "over"
        is_gathering = self.state == "gathering"
        self._call([name for name in self._seals if is_due or (is_gathering and name not in guests)])
        for guest in guests.values():
            guest.link.tick()

    def _call(self, names: Collection[str]) -> None:
        attempt = self._attempt
        for name in names:
            present = tuple(each for each in self._partners[name] if each in attempt.guests)
            news = self.state, present, self.progress, self.status, self.confirmed.get(name)
            self._seals[name].send(Call(attempt.token, self._ticks, *news))

    def _on_message(self, role: str, sender: str, data: bytes) -> None:
        name, attempt = self._names.get(sender), self._attempt
        try:
            if name is None or role != "company":
                raise MalformedMessageError("the sender has no card")
            note = self._seals[name].open(data)
            if isinstance(note, Hello) and note.attempt == attempt.token:
                self._greet(attempt, name, note)
            elif isinstance(note, Frame) and name in attempt.guests:
                attempt.guests[name].link.take(note)
        except MalformedMessageError:
            self.refused += 1

    def _greet(self, attempt: _Attempt, name: str, hello: Hello) -> None:
        if hello.session not in attempt.sessions:
            attempt.sessions.add(hello.session)
            attempt.guests[name] = self._new_guest(name, attempt.token, hello)
        guest = attempt.guests.get(name)
        if guest and hello.session == guest.link.session and guest.heard <= hello.tick <= self._ticks:
            guest.heard, guest.holds = hello.tick, hello.holds
            if hello.is_busy:
                self._last_activity = max(self._last_activity, hello.tick)

    def _new_guest(self, name: str, token: bytes, hello: Hello) -> Guest:
        def deliver(note: Note) -> None:
            self._last_activity = self._ticks
            guest.trouble = _fault_of(note) if isinstance(note, Leaving) else guest.trouble
            guest.inbox.put(note)

        link = Link(self._seals[name], token, hello.session, deliver)
        guest = Guest(link, SimpleQueue(), min(hello.tick, self._ticks))
        return guest


def _fault_of(note: Note) -> str:
    return (
        f"has left: {note.reason[:500].rstrip('.')}"
        if isinstance(note, Leaving)
        else "has answered out of turn"
    )


class RemoteChannel:
    """Serves the mediator in one attempt. `at` is the round's time."""

    def __init__(self, end: HostEnd, mediator: str, at: float, threads: Executor) -> None:
        sessions = end.sessions
        self.end, self.mediator, self.at, self._threads = end, mediator, at, threads
        self.places = {name: place for place, name in enumerate(sorted(sessions, key=sessions.__getitem__))}
        self.exchanges = itertools.count(1)

    @property
    def parties(self) -> Sequence[str]:
        return list(self.places)

    def line(self, wave: int, *, must_arrive: bool) -> "RemoteLine":
        return RemoteLine(self, wave)

    def side_by_side(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        return list(self._threads.map(task, items) if len(items) > 1 else map(task, items))


class RemoteLine:
    """Every message arrives, or a company is lost. Its `letters` have no payload."""

    masks_sums = True

    def __init__(self, channel: RemoteChannel, wave: int) -> None:
        self._channel, self._wave = channel, wave
        self.letters: list[Letter] = []

    def exchange(self, instructions: Sequence[Message]) -> list[Message]:
        channel, batches = self._channel, defaultdict(list)
        for message in instructions:
            batches[message.recipient].append(encode(message, 0))
            self._note(message.sender, message.recipient, message.kind)
        head = next(channel.exchanges), self._wave, tuple(sorted(map(channel.places.__getitem__, batches)))
        notes = {name: Instructions(*head, tuple(batch)) for name, batch in batches.items()}
        answers = channel.end.ask(notes, Answers)
        messages = [message for name, each in answers.items() for message in self._read(name, each)]
        return messages + self._sums(answers, instructions[0].meeting) if answers else []

    def _read(self, name: str, answers: Answers) -> list[Message]:
        mediator = self._channel.mediator
        try:
            messages = [decode(data)[1] for data in answers.messages]
        except MalformedMessageError:
            raise CompanyLostError(name, "has sent a malformed message") from None
        if any(message[:2] != (name, mediator) for message in messages):
            raise CompanyLostError(name, "has written under another name")
        for recipient, kind in answers.sent:
            self._note(name, recipient, kind)
        for kind in (*(message.kind for message in messages), *(kind for kind, _ in answers.masked)):
            self._note(name, mediator, kind)
        return messages

    def _sums(self, answers: Mapping[str, Answers], meeting: int) -> list[Message]:
        most = max(len(each.masked) for each in answers.values())
        for name, each in answers.items():
            if len(each.masked) < most:
                raise CompanyLostError(name, "has left its part out of a sum")
        sums: list[Offer | Workload] = []
        for parts in zip(*(each.masked for each in answers.values()), strict=True):
            masked = [part for _, part in parts]
            sums.append(unmasked(Offer, masked) if parts[0][0] == "offer" else unmasked(Workload, masked))
        return [Message(next(iter(answers)), self._channel.mediator, meeting, total) for total in sums]

    def _note(self, sender: str, recipient: str, kind: str) -> None:
        self.letters.append(Letter(self._channel.at, self._wave, sender, recipient, kind, b""))
