"""Messages as msgpack bytes: `[version, serial, sender, recipient, meeting, kind, body]`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any, get_args

import msgpack
from pydantic import TypeAdapter

from .messages import Body, Message
from .stance import Stance

VERSION = 2
LARGEST_MESSAGE = 64 * 1024 * 1024

_KINDS = {kind.__name__.lower(): kind for kind in get_args(Body)}
_ENVELOPE = (int, int, str, str, int, str, tuple)
_STANCE_NAMES = [field.name for field in fields(Stance)]
_stance_fields = attrgetter(*_STANCE_NAMES)


class MalformedMessageError(ValueError):
    """The bytes are not a message of this version."""


def encode(message: Message, serial: int) -> bytes:
    sender, recipient, meeting, body = message
    data: bytes = msgpack.packb(
        (VERSION, serial, sender, recipient, meeting, message.kind, body), default=_packable
    )
    return data


def decode(data: bytes) -> tuple[int, Message]:
    """The serial number and the message. Only plain values are read, and every field is checked."""
    if len(data) > LARGEST_MESSAGE:
        raise MalformedMessageError(f"a message of {len(data)} bytes is over the limit of {LARGEST_MESSAGE}")
    try:
        return _read(msgpack.unpackb(data, use_list=False))
    except (ValueError, TypeError) as error:
        raise MalformedMessageError(f"not a message of version {VERSION}: {error}") from None


def plain_body(data: bytes) -> object:
    """A message's body for a transcript. One of version 1, from a stored run, has no names on its fields."""
    with suppress(MalformedMessageError):
        return _named(decode(data)[1].body)
    with suppress(ValueError):
        match msgpack.unpackb(data):
            case [1, _, _, _, _, body]:
                return body
    return None


def _packable(value: Any) -> object:
    """A user's protocol may put NumPy's numbers into a stance."""
    return _stance_fields(value) if isinstance(value, Stance) else value.item()


def _read(envelope: object) -> tuple[int, Message]:
    if type(envelope) is not tuple or tuple(map(type, envelope)) != _ENVELOPE:
        raise ValueError("its envelope is incomplete")
    version, serial, sender, recipient, meeting, kind, body = envelope
    if version != VERSION or kind not in _KINDS:
        raise ValueError(f"it has version {version} and kind {kind[:40]!r}")
    return serial, Message(sender, recipient, meeting, _validator(kind)(body))


@cache
def _validator(kind: str) -> Callable[[object], Any]:
    return TypeAdapter(_KINDS[kind]).validator.validate_python


def _named(value: Any) -> object:
    if isinstance(value, Stance):
        return dict(zip(_STANCE_NAMES, _stance_fields(value), strict=True))
    if hasattr(value, "_fields"):
        return {name: _named(item) for name, item in zip(value._fields, value, strict=True)}
    return [_named(item) for item in value] if isinstance(value, tuple) else value
