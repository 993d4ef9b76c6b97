"""What `split` and `card` write, and cards that do not fit together."""

import json
import sys

import pytest

import chainpact
from chainpact.runs.live.cards import read_cards
from chainpact.runs.live.documents import KnownKeys, Secrets


@pytest.fixture
def folders(tmp_path):
    return chainpact.split("three-tier", tmp_path)


def test_a_folder_holds_nothing_of_another_company_and_the_host_s_no_company_s_data(tmp_path, folders):
    joint = chainpact.load_scenario("three-tier")
    for name, folder in (*folders.items(), (None, tmp_path / "host")):
        text = "".join(path.read_text() for path in folder.glob("**/*.*"))
        assert {joint.owners[row.site] for row in joint.operations if row.machine in text} == {name} - {None}
        assert any(f"order: {row.order}," in text for row in joint.orders) == (name == "Bike Maker")
        keys = {other for other, own in folders.items() if Secrets.of(own).key in text}
        assert keys == {name} - {None}
    assert "Tube Mill" not in "".join(path.read_text() for path in folders["Bike Maker"].iterdir())


def test_split_never_replaces_keys(tmp_path, folders):
    with pytest.raises(chainpact.InputError, match="may hold keys"):
        chainpact.split("two-plants", tmp_path)


def test_any_name_gets_a_folder_of_its_own(tmp_path):
    data = dict(chainpact.load_scenario("two-plants"))
    data["sites"] = [{"site": "Kassel", "entity": "../K*"}, {"site": "Dresden", "entity": "../k*"}]
    folders = chainpact.split(chainpact.build_scenario(data, warn=lambda _: None), tmp_path)
    assert len({each.name.casefold() for each in folders.values()}) == 2
    assert {each.parent for each in folders.values()} == {tmp_path / "companies"}


@pytest.mark.skipif(sys.platform == "win32", reason="has no such modes")
def test_a_key_is_private_to_its_owner(tmp_path, folders):
    assert [path.stat().st_mode & 0o777 for path in tmp_path.glob("**/private.key")] == [0o600] * 4
    (folders["Tube Mill"] / "private.key").chmod(0o640)
    with pytest.raises(chainpact.InputError, match="chmod 600"):
        chainpact.write_card(folders["Tube Mill"])


def test_a_new_card_keeps_the_key(folders):
    card = folders["Frame Shop"] / "card.json"
    before = card.read_text()
    assert chainpact.write_card(folders["Frame Shop"]).read_text() == before


def lanes(card, **change):
    return {"partners": [row | change if row["role"] == "buyer" else row for row in card["partners"]]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda card: {"time_unit": "day"}, '"Frame Shop" has the time_unit "day", but others have "hour"'),
        (lambda card: {"timezone": "Asia/Tokyo"}, 'has the timezone "Asia/Tokyo"'),
        (lambda card: {"version": "0.0.1"}, 'has the version "0.0.1"'),
        (lambda card: {"sharing": "equal"}, 'has the sharing "equal"'),
        (lambda card: lanes(card, product="fork"), 'from "Frame Shop", which does not supply it'),
        (lambda card: lanes(card, partner="Bikes"), 'has the buyer "Bikes", but the host has no card'),
        (lambda card: {"partners": []}, "does not list it as a buyer"),
        (lambda card: {"company": "Tube Mill"}, "the same name or key"),
        (lambda card: {"key": card["key"][:-2]}, "key: this is not a public key"),
        (lambda card: {"format": 2, "new": 1}, "Upgrade chainpact"),
    ],
)
def test_cards_that_do_not_fit_are_named(tmp_path, folders, change, message):
    path = tmp_path / "host" / "cards" / "Frame Shop.json"
    card = json.loads(path.read_text())
    path.write_text(json.dumps(card | change(card)))
    with pytest.raises(chainpact.InputError, match=message):
        read_cards(tmp_path / "host")


@pytest.mark.parametrize("content", [b"", b"[]", b"\xff\xfe", b"[" * 100_000, b'{"key": 7}'], ids=range(5))
@pytest.mark.parametrize("name", ["private.key", "known_keys.json", "handover.json", "rounds/0001.json"])
def test_a_damaged_file_is_named_before_any_connection(tmp_path, monkeypatch, name, content):
    monkeypatch.setattr("chainpact.runs.live.joining.CompanyEnd", None)
    folder = chainpact.split("two-plants", tmp_path)["Kassel"]
    (folder / "rounds").mkdir()
    (folder / name).write_bytes(content)
    with pytest.raises(chainpact.InputError, match=name.rpartition("/")[2]):
        chainpact.join(folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_known_keys_may_be_saved_by_any_editor(folders, encoding):
    folder = folders["Frame Shop"]
    known, path = KnownKeys.of(folder), folder / "known_keys.json"
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert KnownKeys.of(folder) == known
