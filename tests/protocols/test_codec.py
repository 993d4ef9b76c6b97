import math
import random
from dataclasses import astuple
from typing import get_args

import msgpack
import pytest

from chainpact.protocols import codec
from chainpact.protocols import messages as m
from chainpact.protocols.codec import MalformedMessageError, decode, encode, plain_body
from chainpact.protocols.stance import Stance

DATES = ((17, 12.5),)
TERMS = m.OrderTerms(20.0, None, 30.0, None, 0.2, 5.0, 0.0, None, None)
FRAMES = m.CallOff("Köln frame", 2.0, "Dresden", 0.0, 0.9, 17, TERMS)
BODIES = [
    m.Enquiry((m.Need(FRAMES, 18.0),), ("frame",), (17,), (18,)),
    m.Quote((m.Bid(0, 6.0, 0.0, 12.0),), (("T1", 4.0),)),
    m.Advice((m.Dispatch(17, 9.0, 0.5),), (18,), (19,), (("T1", 4.0),)),
    m.Notice(DATES, (18,)),
    m.Renewal(((17, 0.2, 5.0),)),
    m.Request(DATES, (m.Call(FRAMES, 0.2, 5.0),), (18,)),
    m.Promise(DATES, (18,), ()),
    m.Tender(((17, 12.5, 2.0),), ((FRAMES, 9.0, 1.5),), 1),
    m.MarginalBids(((0.0, None), (-4.0, 1.5)), 1),
    m.Claim((m.Damage(7, 14.0, 20.0, 17.0, 60.0, 30.0),), -2.5, True),
    m.Stakes(4.0, 9.5, 2, 1),
    m.Rates(1.0, 1.0, 2.75, 0.0),
    m.Commit(DATES),
    m.Booking((("Ship#2", 3.0),)),
    m.Allotment(()),
    m.Offer(missed=-1.5, price=2.25),
    m.Workload(3, 1, 0.5),
    m.RollCall(),
    m.Attendance("entity", ("Kassel",)),
    m.Opening(("Kassel",)),
    m.Invitation(("Kassel",), 7, 5, 2),
    m.Turn("propose", ("Kassel",), (), Stance(late_price=0.5, jobs=3, eager=True)),
    m.Report(("Kassel",), True, False, False, True),
    m.Signature(True),
    m.Closing(7, 2),
    m.Receipt(3),
]
VERSION_1 = bytes.fromhex("960105a141a142a66e6f74696365919192a24f31cb4029000000000000")
VERSION_2 = bytes.fromhex("970205a141a14203a66e6f7469636592919211cb402900000000000090")


def packed(kind="notice", body=(DATES,), version=2):
    return msgpack.packb([version, 1, "A", "B", 3, kind, body])


def test_every_kind_has_a_sample():
    assert {type(body) for body in BODIES} == set(get_args(m.Body))


@pytest.mark.parametrize("body", BODIES, ids=lambda body: type(body).__name__)
def test_a_message_comes_back_as_it_was(body):
    serial, message = decode(encode(m.Message("A", "B", 3, body), 9))
    assert (serial, message, type(message.body)) == (9, ("A", "B", 3, body), type(body))


def test_a_stance_from_before_its_last_fields_were_added_is_read():
    stance = Stance(late_price=0.5, bundle=True)
    turn = decode(packed("turn", ("propose", (), (), astuple(stance)[:14])))[1].body
    assert turn.stance == stance


def test_version_2_stays_as_it_is():
    message = m.Message("A", "B", 3, m.Notice(DATES))
    assert encode(message, 5) == VERSION_2
    assert decode(VERSION_2) == (5, message)


def test_a_transcript_can_show_both_versions():
    assert plain_body(VERSION_1) == [[["O1", 12.5]]]
    assert plain_body(VERSION_2) == {"dates": [[17, 12.5]], "unplanned": []}


@pytest.mark.parametrize(
    "data",
    [
        b"",
        packed()[:-1],
        packed() + b"\x00",
        b"\x91" * 5000,
        b"\xdd\xff\xff\xff\xff",
        packed(version=1),
        packed(kind="schedule"),
        packed(body=(DATES, (), "more")),
        packed(body={"dates": DATES}),
        packed(body=(((17, math.nan),),)),
        packed(body=(((17, "12"),),)),
        packed(body=(((17, True),),)),
        packed(body=(((msgpack.ExtType(1, b"x"), 1.0),),)),
        packed("booking", ((("Ship", -1.0),),)),
        packed("turn", ("propose", (), (), (1.0, 2.0))),
        packed("turn", ("schedule",)),
    ],
    ids=range(16),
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
        data = bytearray(encode(m.Message("A", "B", 3, rng.choice(BODIES)), 1))
        data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            serial, message = decode(bytes(data))
        except MalformedMessageError:
            refused += 1
        else:
            assert decode(encode(message, serial)) == (serial, message)
    assert refused > 500
