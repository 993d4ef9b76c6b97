"""All that passes between hosts, inside the seal. Three of these notes carry the negotiation's messages."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args

import msgpack
from pydantic import AfterValidator, Field, TypeAdapter

from ...codec import MalformedMessageError
from ...messages import Amount, Flag, Names, Number, Text, Whole
from .keys import checked_key

VERSION = 1

Bytes = Annotated[bytes, Field(strict=True)]
Token = Annotated[bytes, Field(strict=True, min_length=32, max_length=32)]
PublicKey = Annotated[str, AfterValidator(checked_key)]


# Repeated all the time, and never confirmed


class Confirmation(NamedTuple):
    """The host's `signature` on a `round` that all have signed. It puts their agreements into force."""

    round: Text
    signature: Text


class Call(NamedTuple):
    """From the host, for one `attempt` at a round. `confirmed` is the company's last round that took effect.

    `present` are its partners who have come, and `progress` is the share of the round that is done.
    """

    attempt: Token
    tick: Whole
    state: Literal["gathering", "negotiating", "over"]
    present: Names
    progress: Amount
    status: Text
    confirmed: Confirmation | None


class Hello(NamedTuple):
    """Answers a call. `session` is a public key that the company has made for this attempt alone.

    `holds` is the last round whose confirmation it has stored.
    """

    attempt: Token
    tick: Whole
    session: Token
    is_busy: Flag
    holds: Text | None


class Frame(NamedTuple):
    """A piece of one of the notes below, for the recipient's `session`. Number 0 only says what has come."""

    session: Token
    number: Whole
    received: Whole
    is_last: Flag
    piece: Bytes


# Before the negotiation


class Welcome(NamedTuple):
    """The company takes part in this attempt."""


class Application(NamedTuple):
    """The company's `card` as it is today, in JSON, and where it stands. `effort` scales the host's."""

    card: Text
    now: Number
    last_due: Number | None
    is_first: Flag
    effort: Amount


class Contact(NamedTuple):
    name: Text
    key: PublicKey
    session: Token


class Start(NamedTuple):
    """The company's `partners` who are there, the `sessions` of all without names, and how to plan."""

    mediator: Text
    partners: tuple[Contact, ...]
    sessions: tuple[Token, ...]
    companies: Annotated[int, Field(strict=True, ge=1)]
    period_end: Number
    mode: Literal["negotiated", "upstream"]
    solver: Literal["auto", "search", "mip"]
    seed: Whole
    effort: Amount
    time_limit: Amount | None


class Ready(NamedTuple):
    """Answers a step of the host's that needs no other answer."""


class Prepare(NamedTuple):
    """All partners can be reached now."""


class Prepared(NamedTuple):
    """The company has its partners' notes. If it `is_unchanged`, it has nothing to plan."""

    is_unchanged: Flag


class DeliveryNote(NamedTuple):
    """To a partner: its call-offs that are `open`, with their agreed dates, and those since delivered."""

    open: tuple[tuple[Whole, Number | None], ...]
    delivered: tuple[Whole, ...]


# The negotiation


class Instructions(NamedTuple):
    """The mediator's messages of one `exchange`. `members` has all who get any, by place in `sessions`."""

    exchange: Whole
    wave: Whole
    members: tuple[Whole, ...]
    messages: tuple[Bytes, ...]


class Mail(NamedTuple):
    """A message to a partner."""

    message: Bytes


class Answers(NamedTuple):
    """All instructions are followed. `sent` has the recipient and the kind of the mail that they led to."""

    messages: tuple[Bytes, ...]
    masked: tuple[tuple[Literal["offer", "workload"], Bytes], ...]
    sent: tuple[tuple[Text, Text], ...]


# After it


class Sign(NamedTuple):
    """The negotiation has closed. A company is ready once it has stored all its partners' signatures."""


class LaneSignature(NamedTuple):
    signature: Text


class Leaving(NamedTuple):
    """The sender cannot go on."""

    reason: Text


Note = (
    Call
    | Hello
    | Frame
    | Welcome
    | Application
    | Start
    | Ready
    | Prepare
    | Prepared
    | DeliveryNote
    | Instructions
    | Mail
    | Answers
    | Sign
    | LaneSignature
    | Leaving
)
_KINDS = {kind.__name__: kind for kind in get_args(Note)}


class OtherVersionError(MalformedMessageError):
    """The sender speaks another version of these notes."""


def pack(note: Note) -> bytes:
    data: bytes = msgpack.packb((VERSION, type(note).__name__, note))
    return data


def unpack(data: bytes) -> Note:
    """Only plain values are read, and every field is checked."""
    try:
        version, kind, fields = msgpack.unpackb(data, use_list=False)
        note: Note | None = _validator(_KINDS[kind])(fields) if version == VERSION else None
    except (ValueError, TypeError, KeyError):
        raise MalformedMessageError("this is not a note") from None
    if note is None:
        raise OtherVersionError(f"this is no note of version {VERSION}")
    return note


@cache
def _validator(kind: type) -> Callable[[object], Any]:
    return TypeAdapter(kind).validator.validate_python
