from random import Random

import networkx as nx
import pytest

from chainpact.protocols.channels.in_process import Faults, InProcessChannel, InProcessLine, Wire
from chainpact.protocols.codec import encode
from chainpact.protocols.messages import Message, Notice

LINE = nx.DiGraph([("A", "B"), ("B", "C")])
ROUGH = Faults(0.3, 0.3, 0.3, 0.3)


def notice(date, sender="A", recipient="B"):
    return Message(sender, recipient, 1, Notice(((17, float(date)),)))


def office(faults, seed=0, present="ABC"):
    wire = Wire(faults, Random(seed))
    channel = InProcessChannel(dict.fromkeys(present), LINE)
    return InProcessLine(channel, 0, wire, faults.tries(1e-12) if faults else 1), wire


def test_messages_go_both_ways_along_an_edge_and_into_the_transcript():
    post = InProcessChannel(dict.fromkeys("ABC"), LINE).line(0, must_arrive=False)
    messages = [notice(1), notice(2, "C", "B")]
    assert post.deliver(messages) == messages
    assert [(each.sender, each.kind, each.fate) for each in post.letters] == [
        ("A", "notice", "delivered"),
        ("C", "notice", "delivered"),
    ]


def test_there_is_no_way_past_a_neighbour():
    with pytest.raises(ValueError, match="no lane"):
        office(Faults())[0].deliver([notice(1, "A", "C")])


def test_each_message_is_read_once_and_in_order_whatever_the_wire_does():
    fates = set()
    for seed in range(30):
        post, _ = office(ROUGH, seed)
        for batch in range(4):
            messages = [notice(10 * batch + number) for number in range(3)]
            assert post.deliver(messages) == messages
        fates |= {letter.fate for letter in post.letters}
    assert fates == {"delivered", "lost", "delayed", "duplicated"}


def test_the_wire_reorders():
    wire = Wire(Faults(reordering=1.0), Random(0))
    for data in (b"1", b"2"):
        wire.put(data)
    assert wire.arrivals() == [b"2", b"1"]


def test_the_sender_gives_up_on_a_dead_line():
    assert office(Faults(loss=1.0))[0].deliver([notice(1)]) is None


def test_rubbish_and_messages_from_strangers_do_no_harm():
    post, wire = office(Faults())
    wire.put(b"\xc1 rubbish")
    wire.put(encode(notice(5, "A", "C"), 1))
    assert post.deliver([notice(1)]) == [notice(1)]


def test_nothing_goes_to_a_party_that_cannot_be_reached():
    with pytest.raises(ValueError, match="no lane"):
        office(Faults(), present="AC")[0].deliver([notice(1)])


def test_the_mediator_takes_no_name_that_a_party_has():
    assert InProcessChannel({}, nx.DiGraph([("mediator", "B")])).mediator == "mediator'"
