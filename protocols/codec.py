"""Messages as msgpack bytes: `[version, serial, sender, recipient, kind, body]`."""

from functools import cache
from typing import Any, get_args

import msgpack
from pydantic import TypeAdapter

from .messages import Body, Message

VERSION = 1
LARGEST_MESSAGE = 64 * 1024 * 1024
_KINDS = {kind.__name__.lower(): kind for kind in get_args(Body)}


class MalformedMessageError(ValueError):
    """The bytes are not a message of this version."""


def encode(message: Message, serial: int) -> bytes:
    fields = VERSION, serial, message.sender, message.recipient, message.kind, message.body
    return bytes(msgpack.packb(fields))


def decode(data: bytes) -> tuple[int, Message]:
    """The serial number and the message. Only plain values are read, and every field is checked."""
    if len(data) > LARGEST_MESSAGE:
        raise MalformedMessageError(f"a message of {len(data)} bytes is over the limit of {LARGEST_MESSAGE}")
    try:
        return _read(msgpack.unpackb(data, use_list=False))
    except (ValueError, TypeError) as error:
        raise MalformedMessageError(f"not a message of version {VERSION}: {error}") from None


def _read(fields: object) -> tuple[int, Message]:
    match fields:
        case (int(version), int(serial), str(sender), str(recipient), str(kind), tuple(body)):
            if version != VERSION or kind not in _KINDS:
                raise ValueError(f"it has version {version} and kind {kind[:40]!r}")
            return serial, Message(sender, recipient, _adapter(kind).validate_python(body))
    raise ValueError("its envelope is incomplete")


@cache
def _adapter(kind: str) -> TypeAdapter[Any]:
    return TypeAdapter(_KINDS[kind])
