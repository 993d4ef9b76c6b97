import math
import random

import msgpack
import pytest

from chainpact.protocols import codec
from chainpact.protocols.codec import MalformedMessageError, decode, encode
from chainpact.protocols.messages import (
    Allotment,
    Bid,
    Booking,
    Call,
    Commit,
    Message,
    Notice,
    Offer,
    Promise,
    Quote,
    Receipt,
    Request,
)

DATES = (("O1/Köln", 12.5),)
BODIES = [
    Quote((Bid("O1/frame", "Dresden", 6.0, 0.0),), (("T1", 4.0),)),
    Request(DATES, (Call("O1/Köln", "Dresden", 0.2, 5.0),), ("O2/frame",)),
    Promise(DATES, ("O2/frame",), ()),
    Notice(DATES),
    Booking((("Ship#2", 3.0),)),
    Allotment(()),
    Offer(missed=-1.5, price=2.25),
    Commit(7, DATES),
    Receipt(3),
]
VERSION_1 = bytes.fromhex("960105a141a142a66e6f74696365919192a24f31cb4029000000000000")


def packed(kind="notice", body=(DATES,), version=1):
    return msgpack.packb([version, 1, "A", "B", kind, body])


@pytest.mark.parametrize("body", BODIES, ids=lambda body: type(body).__name__)
def test_a_message_comes_back_as_it_was(body):
    serial, message = decode(encode(Message("A", "B", body), 9))
    assert (serial, message, type(message.body)) == (9, ("A", "B", body), type(body))


def test_version_1_stays_as_it_is():
    message = Message("A", "B", Notice((("O1", 12.5),)))
    assert encode(message, 5) == VERSION_1
    assert decode(VERSION_1) == (5, message)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        packed()[:-1],
        packed() + b"\x00",
        b"\x91" * 5000,
        b"\xdd\xff\xff\xff\xff",
        packed(version=2),
        packed(kind="schedule"),
        packed(body=(DATES, "more")),
        packed(body={"dates": DATES}),
        packed(body=((("O1", math.nan),),)),
        packed(body=((("O1", "12"),),)),
        packed(body=((("O1", True),),)),
        packed(body=(((msgpack.ExtType(1, b"x"), 1.0),),)),
        packed("booking", ((("Ship", -1.0),),)),
    ],
    ids=range(14),
)
def test_what_is_not_a_message_is_refused(data):
    with pytest.raises(MalformedMessageError):
        decode(data)


def test_an_oversized_message_is_refused_unread(monkeypatch):
    monkeypatch.setattr(codec, "LARGEST_MESSAGE", len(packed()) - 1)
    with pytest.raises(MalformedMessageError, match="over the limit"):
        decode(packed())


def test_damaged_bytes_are_refused_or_read_as_a_well_formed_message():
    rng, refused = random.Random(1), 0
    for _ in range(2000):
        data = bytearray(encode(Message("A", "B", rng.choice(BODIES)), 1))
        data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            serial, message = decode(bytes(data))
        except MalformedMessageError:
            refused += 1
        else:
            assert decode(encode(message, serial)) == (serial, message)
    assert refused > 500
