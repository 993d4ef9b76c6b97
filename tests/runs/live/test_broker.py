"""What the broker lets each key do, and what the ends make of all else."""

import asyncio
import socket
from contextlib import contextmanager

import nats
import pytest
from live_rounds import assert_same_as, assert_valid_and_alike, free_address, hold

import chainpact
from chainpact.protocols.channels.remote.company_end import CompanyEnd
from chainpact.protocols.channels.remote.connection import Connection
from chainpact.protocols.channels.remote.keys import Key
from chainpact.protocols.channels.remote.links import Link, own_subjects, subject
from chainpact.protocols.channels.remote.notes import Call, Instructions, Mail
from chainpact.protocols.codec import decode, encode
from chainpact.protocols.messages import Closing
from chainpact.runs.live.broker import broker_at, own_broker, permissions
from chainpact.runs.live.cards import read_cards
from chainpact.runs.live.documents import Secrets

OPTIONS = chainpact.Options(solver="search", effort=0.02)
CHAIN = chainpact.generate("serial", 2, entities=3)


@pytest.fixture
def folders(tmp_path):
    return chainpact.split(CHAIN, tmp_path)


def key_in(folder):
    return Key(Secrets.of(folder).key)


@contextmanager
def running_broker(host):
    with own_broker(free_address(), permissions(key_in(host).public, read_cards(host)), None, None) as (
        way,
        _,
    ):
        yield way.address


def test_a_key_reads_only_its_own_subjects_and_writes_only_under_its_own_name_on_its_lanes(tmp_path, folders):
    own, partner, stranger = (key_in(folders[name]) for name in sorted(folders))
    allowed = subject(partner.public, "company", own.public)
    others = [
        subject(partner.public, "company", stranger.public),
        subject(partner.public, "host", own.public),
        subject(stranger.public, "company", own.public),
    ]

    async def refusals(address):
        errors = []

        async def note(error):
            errors.append(str(error))

        client = await nats.connect(address, nkeys_seed_str=own.seed, error_cb=note, reconnect_time_wait=0.1)
        errors.clear()
        for each in allowed, *others:
            await client.publish(each, b"")
        for each in own_subjects(own.public), own_subjects(partner.public), ">":
            await client.subscribe(each)
        await client.flush()
        await client.flush()
        await client.close()
        return [error.split('"')[1] for error in errors if "permissions violation" in error]

    with running_broker(tmp_path / "host") as address:
        refused = asyncio.run(refusals(f"nats://{address}"))
    assert refused == [each.lower() for each in (*others, own_subjects(partner.public), ">")]


def test_an_existing_server_serves_with_the_configuration_that_the_host_prints(tmp_path, folders):
    news = []
    with running_broker(tmp_path / "host") as address:
        _, results = hold(tmp_path, folders, OPTIONS, broker=address, on_news=news.append)
    assert_same_as(chainpact.plan(CHAIN, OPTIONS), results)
    assert permissions(key_in(tmp_path / "host").public, read_cards(tmp_path / "host")) in news[0]


def test_rubbish_and_replays_between_the_real_messages_do_no_harm(tmp_path, folders, monkeypatch):
    publish, earlier = Connection.publish, {}

    def with_more(connection, to, data):
        earlier.setdefault(to, []).append(data)
        for each in data[:-1], b"", earlier[to][len(earlier[to]) // 2], data, data:
            publish(connection, to, each)

    monkeypatch.setattr(Connection, "publish", with_more)
    held, results = hold(tmp_path, folders, OPTIONS)
    assert_same_as(chainpact.plan(CHAIN, OPTIONS), results)
    assert held.refused > 0


def test_the_replayed_end_of_an_earlier_round_does_not_end_this_one(tmp_path, folders, monkeypatch):
    send, earlier = Link.send, Call(bytes(32), 1, "over", (), 1.0, "The round has ended", None)

    def with_replay(link, note):
        if isinstance(note, Instructions):
            link._seal.send(earlier)
        send(link, note)

    monkeypatch.setattr(Link, "send", with_replay)
    held, results = hold(tmp_path, folders, OPTIONS)
    assert not any(result.notes for result in results.values())
    assert held.silent == ()


def test_a_company_that_still_waits_hears_that_the_host_has_given_up(tmp_path, folders, monkeypatch):
    def stop(news):
        if "is here" in news:
            raise RuntimeError("stopped")

    monkeypatch.setattr("chainpact.runs.live.joining._SILENCE_AFTER_THE_END", 0.3)
    _, results = hold(tmp_path, {"S2": folders["S2"]}, OPTIONS, {"patience": 60}, on_news=stop)
    assert "The host has ended the round without an agreement" in results["S2"].notes[0]


def test_a_lane_on_which_nothing_arrives_ends_the_round(tmp_path, folders, monkeypatch):
    publish, host = Connection.publish, key_in(tmp_path / "host").public
    monkeypatch.setattr(Connection, "publish", lambda self, to, data: host in to and publish(self, to, data))
    held, results = hold(tmp_path, folders, OPTIONS, patience=1.5)
    assert "waits for a message that does not come" in str(held)
    assert all("made alone" in result.notes[0] for result in results.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"listen": "0.0.0.0:4222"}, "needs TLS"),
        ({"listen": "4222"}, "not an address"),
        ({"listen": '127.0.0.1:1"\nhttp: 1'}, "not an address"),
        ({"listen": "127.0.0.1:70000"}, "not an address"),
        ({"tls_cert": __file__}, "both a certificate and its key"),
        ({"tls_cert": __file__, "tls_key": __file__}, "not a certificate"),
        ({"listen": "127.0.0.1:1", "broker": "127.0.0.1:1"}, "either"),
    ],
)
def test_no_server_is_started_on_unsafe_or_unclear_terms(tmp_path, folders, monkeypatch, options, message):
    monkeypatch.setattr("subprocess.Popen", lambda *_, **__: pytest.fail("a server was started"))
    with pytest.raises(chainpact.InputError, match=message):
        chainpact.host(tmp_path / "host", **options)


def test_any_broker_beyond_loopback_is_reached_by_tls_alone():
    assert broker_at("127.0.0.1:4222", None).tls is broker_at("localhost:4222", None).tls is None
    assert broker_at("plant.example:4222", None).tls.check_hostname


def test_a_port_that_is_taken_is_named(tmp_path, folders):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(chainpact.InputError, match="in use"):
        chainpact.host(tmp_path / "host", listen=f"127.0.0.1:{taken.getsockname()[1]}")


def test_a_company_that_is_told_nonsense_leaves_with_a_plan_of_its_own(tmp_path, folders, monkeypatch):
    def misleading(message, serial):
        is_chosen = message.recipient == "S2" and isinstance(message.body, Closing)
        return encode(message._replace(body=Closing(999, 999)) if is_chosen else message, serial)

    monkeypatch.setattr("chainpact.protocols.channels.remote.host_end.encode", misleading)
    held, results = hold(tmp_path, folders, OPTIONS)
    assert_valid_and_alike(results)
    assert held.silent == ("S2",)
    assert "could not be followed" in results["S2"].notes[0]


def test_a_partner_cannot_write_under_another_name_or_instruct(tmp_path, folders, monkeypatch):
    send, joint = CompanyEnd.send, chainpact.plan(CHAIN, OPTIONS)

    def with_forgeries(end, *notes):
        for partner, note in notes:
            if isinstance(note, Mail):
                real = decode(note.message)[1]
                forged = [
                    real._replace(sender=name) for name in (*folders, "mediator") if name != real.sender
                ]
                forged.append(real._replace(body=Closing(999, 999)))
                send(end, *((partner, Mail(encode(each, 0))) for each in forged), (partner, Mail(b"\xc1")))
        send(end, *notes)

    monkeypatch.setattr(CompanyEnd, "send", with_forgeries)
    assert_same_as(joint, hold(tmp_path, folders, OPTIONS)[1])
