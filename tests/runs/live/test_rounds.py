"""Whole rounds through a real broker."""

import json
import shutil
import subprocess

import combinations
import pytest
from live_rounds import assert_same_as, assert_valid_and_alike, free_address, hold

import chainpact
from chainpact.protocols.channels.remote.links import Seal
from chainpact.protocols.channels.remote.notes import Answers, Frame, Mail, unpack
from chainpact.protocols.codec import decode
from chainpact.results.json_form import result_from_data, result_to_data
from chainpact.runs.live.own_result import OwnPlan

OPTIONS = chainpact.Options(solver="search", effort=0.02)


@pytest.fixture
def folders(tmp_path):
    return chainpact.split("two-plants", tmp_path)


@pytest.mark.parametrize("seed", [6, 25, 30, 34])
def test_any_chain_gets_the_very_result_of_one_process(tmp_path, seed):
    data = {
        name: value for name, value in combinations.scenario(seed).items() if not name.startswith("message_")
    }
    scenario = chainpact.build_scenario(data, warn=lambda _: None)
    joint = chainpact.plan(scenario, OPTIONS)
    held, results = hold(tmp_path, chainpact.split(scenario, tmp_path), OPTIONS)
    assert_same_as(joint, results)
    assert (held.messages, held.waves, held.refused) == (len(joint.transcript), len(joint.waves) - 1, 0)
    for result in results.values():
        assert result_from_data(json.loads(json.dumps(result_to_data(result)))).plan.jobs == result.plan.jobs


def test_the_host_is_sent_no_mail_of_a_lane_and_no_offer_in_the_clear(tmp_path, folders, monkeypatch):
    host, send, read = json.loads((folders["Kassel"] / "known_keys.json").read_text())["host"], Seal.send, []

    def noting(seal, note):
        if seal.peer == host and isinstance(note, Frame) and note.number:
            read.append(unpack(note.piece))
        send(seal, note)

    monkeypatch.setattr(Seal, "send", noting)
    hold(tmp_path, folders, OPTIONS)
    answers = [note for note in read if isinstance(note, Answers)]
    assert not any(isinstance(note, Mail) for note in read)
    assert {decode(data)[1].kind for each in answers for data in each.messages} == {
        "attendance",
        "report",
        "signature",
    }
    parts = [part for each in answers for _, part in each.masked]
    assert parts and not any(bytes(8) in part for part in parts)


def test_a_company_that_never_comes_is_silent(tmp_path, folders):
    held, results = hold(tmp_path, {"Dresden": folders["Dresden"]}, OPTIONS, wait=2)
    assert_valid_and_alike(results)
    assert (held.present, held.silent) == (("Dresden",), ("Kassel",))
    assert set(results["Dresden"].plan.undelivered) == {"O1", "O2"}
    assert "Kassel took no part" in results["Dresden"].notes[0]


def test_keys_are_learnt_once_and_another_key_is_then_refused(tmp_path, folders):
    known = folders["Dresden"] / "known_keys.json"
    written = known.read_text()
    known.unlink()
    assert_valid_and_alike(hold(tmp_path, folders, OPTIONS)[1])
    assert known.read_text() == written
    (folders["Kassel"] / "private.key").unlink()
    shutil.copy(chainpact.write_card(folders["Kassel"]), tmp_path / "host" / "cards" / "Kassel.json")
    held, results = hold(tmp_path, folders, OPTIONS)
    assert 'the host gives "Kassel" another key' in str(results["Dresden"])
    assert held.silent == ("Dresden",)


def test_an_unknown_key_and_an_unknown_host_are_named(tmp_path, folders):
    (folders["Kassel"] / "private.key").unlink()
    chainpact.write_card(folders["Kassel"])
    (tmp_path / "host" / "private.key").unlink()
    held, results = hold(tmp_path, folders, OPTIONS, wait=2)
    assert "does not know this company's key" in str(results["Kassel"])
    assert "known_keys.json: the host at" in str(results["Dresden"])
    assert "No company is here" in str(held)


def test_a_workbook_that_no_longer_fits_is_named_before_the_round_starts(tmp_path, folders):
    with (folders["Kassel"] / "scenario.yaml").open("a") as file:
        file.write("now: 3\n")
    held, results = hold(tmp_path, folders, OPTIONS)
    assert '"Kassel" has the now "3", but others have "0"' in str(held) == str(results["Kassel"])
    assert "Ask the host" in str(results["Dresden"])
    assert not list(tmp_path.glob("**/rounds/*"))


def certificate(folder, name):
    files = folder / f"{name}.pem", folder / f"{name}.key"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    options = "-addext", "subjectAltName=IP:127.0.0.1", "-out", files[0], "-keyout", files[1]
    subprocess.run([*command.split(), *options], check=True, capture_output=True)
    return files


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_with_tls_a_company_talks_only_to_the_broker_that_it_trusts(tmp_path, folders):
    (cert, key), (other, _) = certificate(tmp_path, "host"), certificate(tmp_path, "other")
    assert_valid_and_alike(hold(tmp_path, folders, OPTIONS, {"tls_ca": cert}, tls_cert=cert, tls_key=key)[1])
    for tls in {"tls_cert": cert, "tls_key": key}, {}:
        _, results = hold(tmp_path, folders, OPTIONS, {"tls_ca": other}, wait=1.5, **tls)
        assert all("no trusted connection" in str(each) for each in results.values())


def test_join_gives_up_on_a_host_that_never_comes(folders):
    with pytest.raises(ValueError, match="No host has called"):
        chainpact.join(folders["Kassel"], free_address(), wait=0.1)


def test_nothing_takes_effect_if_the_two_ends_of_a_lane_differ(tmp_path, folders, monkeypatch):
    call_offs = OwnPlan.open_call_offs
    monkeypatch.setattr(
        OwnPlan, "open_call_offs", lambda own: list(call_offs(own))[own.scenario.company == "Kassel" :]
    )
    _, results = hold(tmp_path, folders, OPTIONS, patience=2)
    assert all("did not sign the same terms" in result.notes[0] for result in results.values())
    assert not list(tmp_path.glob("companies/*/rounds/*"))
