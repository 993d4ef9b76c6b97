"""The folders of a round that version 1 stored. Their keys were made for this sample, and protect nothing."""

import json
import shutil
from pathlib import Path

import pytest
from live_rounds import assert_valid_and_alike, hold

import chainpact
from chainpact.protocols.channels.remote.keys import Key
from chainpact.runs.live.agreements import SignedAgreement
from chainpact.runs.live.cards import Card

SAMPLE = Path(__file__).parents[2] / "samples" / "live_1"
FILE = "companies/Kassel/agreements/0001 Dresden and Kassel.json"


@pytest.fixture
def root(tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    for key in tmp_path.glob("**/private.key"):
        key.chmod(0o600)
    return tmp_path


def test_a_stored_agreement_is_still_valid():
    terms, faults = chainpact.check_agreement(SAMPLE / FILE)
    assert (faults, [row.date for row in terms.call_offs]) == ([], [10, 12])


def test_the_next_round_goes_on_from_the_stored_one(root):
    folders = {name: root / "companies" / name for name in ("Dresden", "Kassel")}
    for name, folder in folders.items():
        key = Card.read(folder / "card.json", "").key
        assert (
            Card.read(
                shutil.copy(chainpact.write_card(folder), root / "host" / "cards" / f"{name}.json"), ""
            ).key
            == key
        )
    _, results = hold(root, folders, chainpact.Options("upstream", "search"))
    assert_valid_and_alike(results)
    assert not any(result.notes for result in results.values())
    old, new = (chainpact.check_agreement(root / FILE.replace("0001", n))[0] for n in ("0001", "0002"))
    assert [row.reference for row in new.call_offs] == [row.reference for row in old.call_offs]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda data: data["terms"]["call_offs"][0].update(date=9), "Dresden has not signed"),
        (lambda data: data["terms"]["call_offs"].pop(), "Kassel has not signed"),
        (lambda data: data["signatures"].pop("Dresden"), "Dresden has not signed"),
        (lambda data: data["terms"].update(parties={}), "two parties"),
        (lambda data: data.update(confirmation=None), "has not confirmed"),
    ],
)
def test_a_changed_copy_is_not_valid(root, change, fault):
    data = json.loads((root / FILE).read_text())
    change(data)
    (root / FILE).write_text(json.dumps(data))
    assert fault in "; ".join(chainpact.check_agreement(root / FILE)[1])


def test_a_copy_that_is_signed_with_other_keys_is_not_valid(root):
    agreement, other = SignedAgreement.read(root / FILE, ""), Key()
    terms = agreement.terms.model_copy(
        update={"parties": dict.fromkeys(agreement.terms.parties, other.public)}
    )
    signatures = dict.fromkeys(terms.parties, other.sign(terms.statement))
    agreement.model_copy(update={"terms": terms, "signatures": signatures}).write(root / FILE)
    assert chainpact.check_agreement(root / FILE)[1] == [
        f"the key of {name} is not the known one" for name in ("Dresden", "Kassel")
    ]
