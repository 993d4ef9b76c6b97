"""A company's end of the channel: it answers the host's calls, and carries its party's messages."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Protocol, TypeVar

from nacl.public import PrivateKey

from ...codec import MalformedMessageError, decode, encode
from ...messages import Instruction, Message
from ...sums import Summand
from .. import Letter, Recipient
from .connection import TICK, Broker, Connection
from .keys import Key
from .links import Link, Seal
from .masks import Masker
from .notes import (
    Answers,
    Call,
    Contact,
    Frame,
    Hello,
    Instructions,
    Leaving,
    Mail,
    Note,
    OtherVersionError,
    Start,
    Welcome,
)

_Expected = TypeVar("_Expected", bound=Note)
HOST = ""
"""Stands for the host among the names of partners."""
_MOST_SESSIONS = 8


class NewAttemptError(Exception):
    """The host has begun the round anew."""


class RefusedError(Exception):
    """The host holds no round, for a reason that a company must put right."""


class WaitingParty(Recipient, Protocol):
    @property
    def is_waiting(self) -> bool: ...


@dataclass(eq=False)
class Session:
    """The company's part in one attempt. `links` and `unread` notes are by partner."""

    attempt: bytes
    key: PrivateKey = field(default_factory=PrivateKey.generate)
    last_call: int = -1
    links: dict[str, Link] = field(default_factory=dict)
    unread: dict[str, deque[Note]] = field(default_factory=lambda: defaultdict(deque))

    @property
    def public(self) -> bytes:
        return bytes(self.key.public_key)


class CompanyEnd:
    """Talks to the host with the public key `host`, or else to the first that calls.

    While the company waits, `on_call` gets each call, and `on_silence` the seconds since the last.
    Either may raise. `stranger` is set by a host with another key or another version.
    """

    def __init__(
        self,
        broker: Broker,
        key: Key,
        host: str | None,
        on_call: Callable[[Call], None],
        on_silence: Callable[[float], None],
    ) -> None:
        self.connection = Connection(broker, key, self._on_message, self._on_tick)
        self.host, self._key, self._on_call, self._on_silence = host, key, on_call, on_silence
        self.session = Session(b"")
        self.stranger: str | None = None
        self._holds: str | None = None
        self._host_seal: Seal | None = None
        self._partners: dict[str, tuple[Seal, Link]] = {}
        self._sessions: dict[bytes, Session] = {}
        self._inbox: SimpleQueue[tuple[Session, str, Note]] = SimpleQueue()
        self._is_busy, self._silent_ticks = True, 0
        self._latest: Session | None = None

    def tell_stored(self, confirmed_round: str) -> None:
        def tell() -> None:
            self._holds = confirmed_round
            if self._latest is not None:
                self._answer(self._latest)

        self.connection.call(tell)

    def reach(self, partners: Sequence[Contact]) -> None:
        """Opens the lanes of the attempt."""
        session, lanes = self.session, {}
        for name, public, theirs in partners:
            seal = Seal(self._key, "company", public, self.connection.publish)
            lanes[name] = seal, self._link(seal, session, name, theirs)

        def use() -> None:
            session.links.update({name: link for name, (_, link) in lanes.items()})
            self._partners = {seal.peer: (seal, link) for seal, link in lanes.values()}

        self.connection.call(use)

    def send(self, *notes: tuple[str, Note]) -> None:
        links = self.session.links

        def send() -> None:
            for name, note in notes:
                if name in links:
                    links[name].send(note)

        self.connection.call(send)

    def expect(self, name: str, kind: type[_Expected]) -> _Expected:
        """The next note of this kind from a partner or the host. What others send is kept for later."""
        unread = self.session.unread
        while True:
            while unread[name]:
                if isinstance(note := unread[name].popleft(), kind):
                    return note
            sender, note = self.receive()
            unread[sender].append(note)

    def receive(self) -> tuple[str, Note]:
        while True:
            self._is_busy = False
            try:
                session, sender, note = self._inbox.get(timeout=2 * TICK)
            except Empty:
                self._on_silence(self._silent_ticks * TICK)
                continue
            finally:
                self._is_busy = True
            if isinstance(note, Call) and sender == HOST:
                self._on_call(note)
            elif isinstance(note, Welcome) and sender == HOST:
                self.session = session
                raise NewAttemptError
            elif isinstance(note, Leaving) and sender == HOST:
                raise RefusedError(note.reason)
            elif session is self.session:
                return sender, note

    def _link(self, seal: Seal, session: Session, name: str, theirs: bytes) -> Link:
        return Link(seal, session.public, theirs, lambda note: self._inbox.put((session, name, note)))

    def _on_tick(self) -> None:
        self._silent_ticks += 1
        for link in self.session.links.values():
            link.tick()

    def _on_message(self, role: str, sender: str, data: bytes) -> None:
        try:
            if role == "host":
                self._hear_host(sender, data)
            elif sender in self._partners:
                seal, link = self._partners[sender]
                if isinstance(frame := seal.open(data), Frame):
                    link.take(frame)
        except OtherVersionError:
            self.stranger = sender if role == "host" else self.stranger
        except ValueError:
            pass  # It is forged or malformed.

    def _hear_host(self, sender: str, data: bytes) -> None:
        seal = self._host_seal
        if seal is None or seal.peer != sender:
            seal = Seal(self._key, "company", sender, self.connection.publish)
        note = seal.open(data)
        if self.host not in (None, sender):
            self.stranger = sender
        elif isinstance(note, Call):
            self.host, self._host_seal = sender, seal
            self._hear_call(seal, note)
        elif isinstance(note, Frame):
            for session in self._sessions.values():
                session.links[HOST].take(note)

    def _hear_call(self, seal: Seal, call: Call) -> None:
        if (session := self._sessions.get(call.attempt)) is None:
            if len(self._sessions) == _MOST_SESSIONS:
                del self._sessions[next(key for key in self._sessions if key != self.session.attempt)]
            session = self._sessions[call.attempt] = Session(call.attempt)
            session.links[HOST] = self._link(seal, session, HOST, call.attempt)
        if call.tick > session.last_call:
            self._silent_ticks = 0
        if call.tick >= session.last_call:
            session.last_call, self._latest = call.tick, session
            self._answer(session)
            self._inbox.put((session, HOST, call))

    def _answer(self, session: Session) -> None:
        assert self._host_seal is not None
        hello = Hello(session.attempt, session.last_call, session.public, self._is_busy, self._holds)
        self._host_seal.send(hello)


class Correspondence:
    """Hands a party its instructions and its mail, and sends what it says. `letters` has both."""

    def __init__(self, end: CompanyEnd, name: str, party: WaitingParty, start: Start, at: float) -> None:
        self._end, self._name, self._party, self._at = end, name, party, at
        self._mediator, self._masker = start.mediator, Masker(end.session.key, start.sessions)
        self._instructions, self._owes_answers = Instructions(0, 0, (), ()), False
        self._answers: list[Message] = []
        self._sent: list[tuple[str, str]] = []
        self.letters: list[Letter] = []

    def carry_on(self) -> Note:
        """Until the host sends something other than instructions."""
        while True:
            sender, note = self._end.receive()
            if sender == HOST and isinstance(note, Instructions):
                self._instructions, self._owes_answers = note, True
                self._hand_over(self._mediator, note.messages)
            elif sender == HOST:
                return note
            elif isinstance(note, Mail):
                self._hand_over(sender, [note.message])
            else:
                self._end.session.unread[sender].append(note)

    def _hand_over(self, sender: str, payloads: Sequence[bytes]) -> None:
        outgoing: list[tuple[str, Note]] = []
        for data in payloads:
            message = self._read(sender, data)
            for reply in self._party.receive(message) if message else ():
                if reply.recipient == self._mediator:
                    self._answers.append(reply)
                else:
                    self._sent.append((reply.recipient, reply.kind))
                    outgoing.append((reply.recipient, Mail(self._written(reply))))
        if self._owes_answers and not self._party.is_waiting:
            outgoing.append((HOST, self._all_answers()))
        if outgoing:
            self._end.send(*outgoing)

    def _read(self, sender: str, data: bytes) -> Message | None:
        """None unless it is from whom it claims to be. Only the mediator instructs."""
        try:
            message = decode(data)[1]
        except MalformedMessageError:
            return None
        if message[:2] != (sender, self._name):
            return None
        if isinstance(message.body, Instruction) != (sender == self._mediator):
            return None
        self._note(message, data)
        return message

    def _all_answers(self) -> Answers:
        exchange, _, members, _ = self._instructions
        plain, masked = [], []
        for place, message in enumerate(self._answers):
            if isinstance(message.body, Summand):
                self._note(message, encode(message, 0), "masked")
                masked.append((message.kind, self._masker.masked(message.body, members, (exchange, place))))
            else:
                plain.append(self._written(message))
        answers = Answers._make((tuple(plain), tuple(masked), tuple(self._sent)))
        self._owes_answers, self._answers, self._sent = False, [], []
        return answers

    def _written(self, message: Message) -> bytes:
        self._note(message, data := encode(message, 0))
        return data

    def _note(self, message: Message, data: bytes, fate: str = "delivered") -> None:
        way = message.sender, message.recipient, message.kind
        self.letters.append(Letter(self._at, self._instructions.wave, *way, data, fate))
