"""Sealed notes to one peer. The broker may lose what it carries, so a link repeats it until it has come."""

import time
from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import Literal

from nacl.exceptions import CryptoError

from ...codec import LARGEST_MESSAGE, MalformedMessageError
from .keys import Key
from .notes import Frame, Note, pack, unpack

# NATS takes at most a megabyte at once, unless it is told otherwise.
_PIECE = 256 * 1024
_REPEAT_AFTER, _MOST_REPEATED = 1.0, 32

Publish = Callable[[str, bytes], None]
SenderRole = Literal["host", "company"]


def subject(recipient: str, role: SenderRole, sender: str) -> str:
    """By their public keys. The broker lets each write only under its own key and role."""
    return f"chainpact.{recipient}.{role}.{sender}"


def own_subjects(recipient: str) -> str:
    return f"chainpact.{recipient}.>"


class Seal:
    """Between the owner of `key`, who has this `role`, and the owner of the public key `peer`."""

    def __init__(self, key: Key, role: SenderRole, peer: str, publish: Publish) -> None:
        self.peer, self._box = peer, key.box(peer)
        self._subject, self._publish = subject(peer, role, key.public), publish

    def send(self, note: Note) -> None:
        self._publish(self._subject, bytes(self._box.encrypt(pack(note))))

    def open(self, data: bytes) -> Note:
        try:
            return unpack(self._box.decrypt(data))
        except CryptoError:
            raise MalformedMessageError("the peer has not sealed this") from None


class Link:
    """Hands each of the peer's notes over once, and in order. It is used on the connection's thread alone.

    A frame names the session of its recipient, which is new in each attempt. So an old one is never read.
    """

    def __init__(self, seal: Seal, own: bytes, theirs: bytes, deliver: Callable[[Note], None]) -> None:
        self._seal, self._own, self.session, self._deliver = seal, own, theirs, deliver
        self._unconfirmed: deque[tuple[int, bool, bytes]] = deque()
        self._sent = self._received = 0
        self._incoming = bytearray()
        self._owes_receipt, self._waiting_since = False, 0.0

    def send(self, note: Note) -> None:
        data = pack(note)
        if not self._unconfirmed:
            self._waiting_since = time.monotonic()
        for start in range(0, len(data), _PIECE):
            self._sent += 1
            self._unconfirmed.append((self._sent, start + _PIECE >= len(data), data[start : start + _PIECE]))
            self._put(*self._unconfirmed[-1])

    def take(self, frame: Frame) -> None:
        """Raises `MalformedMessageError` if that completes something which is not a note."""
        if frame.session != self._own:
            return
        while self._unconfirmed and self._unconfirmed[0][0] <= frame.received:
            self._unconfirmed.popleft()
            self._waiting_since = time.monotonic()
        self._owes_receipt = self._owes_receipt or frame.number > 0
        if frame.number != self._received + 1:
            return
        self._received += 1
        if len(self._incoming) <= LARGEST_MESSAGE:
            self._incoming += frame.piece
        if frame.is_last:
            data, self._incoming = bytes(self._incoming), bytearray()
            if len(data) > LARGEST_MESSAGE:
                raise MalformedMessageError(f"a note is over the limit of {LARGEST_MESSAGE} bytes")
            self._deliver(unpack(data))

    def tick(self) -> None:
        if self._unconfirmed and time.monotonic() > self._waiting_since + _REPEAT_AFTER:
            self._waiting_since = time.monotonic()
            for piece in islice(self._unconfirmed, _MOST_REPEATED):
                self._put(*piece)
        elif self._owes_receipt:
            self._put(0, False, b"")

    def _put(self, number: int, is_last: bool, piece: bytes) -> None:
        self._owes_receipt = False
        self._seal.send(Frame(self.session, number, self._received, is_last, piece))
