"""Two ends of a link, with a list in place of the broker."""

from random import Random

import msgpack
import pytest

from chainpact.protocols.channels.remote import links
from chainpact.protocols.channels.remote.keys import Key, checked_key, is_signed
from chainpact.protocols.channels.remote.links import Link, Seal
from chainpact.protocols.channels.remote.notes import Frame, Mail, OtherVersionError, pack, unpack
from chainpact.protocols.codec import MalformedMessageError

A, B = Key(), Key()


class End:
    def __init__(self, key, other, own=b"a", theirs=b"b"):
        self.sent, self.notes = [], []
        self.seal = Seal(key, "company", other.public, lambda _, data: self.sent.append(data))
        self.link = Link(self.seal, own * 32, theirs * 32, self.notes.append)

    def take(self, *frames):
        for data in frames:
            self.link.take(self.seal.open(data))


@pytest.fixture
def ends():
    return End(A, B), End(B, A, b"b", b"a")


def test_notes_come_once_and_in_order_whatever_the_broker_does(ends, monkeypatch):
    monkeypatch.setattr(links, "_REPEAT_AFTER", -1)
    (a, b), rng = ends, Random(1)
    notes = [Mail(rng.randbytes(rng.choice([1, 600_000]))) for _ in range(8)]
    for note in notes:
        a.link.send(note)
    assert max(map(len, a.sent)) < 1_000_000
    for _ in range(200):
        for sender, recipient in (a, b), (b, a):
            frames = rng.choices(sender.sent, k=len(sender.sent))
            sender.sent.clear()
            recipient.take(*frames)
            recipient.link.tick()
    assert b.notes == notes
    assert a.sent == b.sent == []


def test_a_replay_is_not_read_in_this_attempt_or_the_next_or_by_its_sender(ends):
    a, b = ends
    a.link.send(Mail(b"once"))
    later = End(B, A, b"c", b"d")
    for end in b, b, later, a:
        end.take(*a.sent)
    assert (b.notes, later.notes, a.notes) == ([Mail(b"once")], [], [])


def test_only_the_peer_can_read_a_note_or_write_one(ends):
    a, b = ends
    a.link.send(Mail(b"frames for Dresden"))
    (data,), third = a.sent, Key()
    assert b"Dresden" not in data
    forger = End(third, B)
    forger.link.send(Mail(b"forged"))
    changed = data[:-1] + bytes([data[-1] ^ 1])
    for end, frame in (End(third, A), data), (b, forger.sent[0]), (b, changed), (b, b""), (b, data[:30]):
        with pytest.raises(MalformedMessageError):
            end.take(frame)
    b.take(data)
    assert len(b.notes) == 1


def test_an_oversized_or_malformed_note_is_refused_and_the_next_is_read(ends, monkeypatch):
    monkeypatch.setattr(links, "LARGEST_MESSAGE", 100)
    _, b = ends
    pieces = [(False, bytes(80))] * 5 + [(True, bytes(80)), (True, b"\xc1"), (True, pack(Mail(b"next")))]
    refused = 0
    for number, piece in enumerate(pieces, start=1):
        try:
            b.link.take(Frame(b"b" * 32, number, 0, *piece))
        except MalformedMessageError:
            refused += 1
        assert len(b.link._incoming) <= 160
    assert (refused, b.notes) == (2, [Mail(b"next")])


@pytest.mark.parametrize(
    "note",
    [
        7,
        [1, "Mail"],
        [1, "Plan", []],
        [1, ["Mail"], []],
        [1, "Mail", ["text"]],
        [1, "Frame", [b"", 1, 1, True, b""]],
    ],
)
def test_what_is_not_a_note_is_refused(note):
    with pytest.raises(MalformedMessageError):
        unpack(msgpack.packb(note))


def test_version_1_stays_as_it_is_and_another_is_told_apart():
    assert pack(Mail(b"x")) == bytes.fromhex("9301a44d61696c91c40178")
    with pytest.raises(OtherVersionError):
        unpack(msgpack.packb([2, "Mail", [b"x"]]))


def test_a_signature_holds_for_one_statement_and_one_key():
    signature = Key(A.seed).sign(b"terms")
    assert is_signed(b"terms", signature, A.public)
    assert not any(
        is_signed(*each)
        for each in [
            (b"other", signature, A.public),
            (b"terms", signature, B.public),
            (b"terms", "zz", A.public),
        ]
    )


@pytest.mark.parametrize(
    "text",
    ["", "U", A.public[:-1], A.public.lower(), A.seed, "U" + "A" * 55, "Ü" * 56],
    ids=["empty", "prefix", "short", "lower case", "private", "bad checksum", "not ASCII"],
)
def test_what_is_not_a_public_key_is_refused(text):
    with pytest.raises(ValueError, match="not a public key"):
        checked_key(text)
