"""A company's folder: its workbook, its key, and the rounds that it has signed."""

import warnings
from pathlib import Path
from typing import Any

from ...agents.records import Commitments
from ...entity_models.domain.demand import Order, Pin, Progress
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...io import load_scenario
from ...protocols.channels.remote.keys import Key
from .agreements import SignedAgreement, Terms
from .cards import Card, card_of
from .documents import KNOWN_KEYS_FILE, Document, KnownKeys, Secrets, fault, file_name

CARD_FILE, HANDOVER_FILE = "card.json", "handover.json"
_SCENARIO_SUFFIXES = (".xlsx", ".yaml", ".yml", ".json")
_RESTORE = "Restore it from a backup, or delete it."


class Handover(Document):
    """The company's part of a joint scenario's past and pins, whose jobs may belong to others' orders.

    `is_unchanged` and `effort` are what a standing plan of that scenario means for the round.
    """

    situation: Situation
    receipts: dict[str, float]
    commitments: Commitments
    pins: tuple[Pin, ...]
    progress: tuple[Progress, ...]
    is_unchanged: bool
    effort: float


class StoredRound(Document):
    """It is stored before the company tells the host that it has signed, and counts from its `confirmation`.

    `result` is in its JSON form. Its scenario lacks the orders that are `awarded` to makers, and has a time
    in place of the supplier's tour whose truck each of the tours in `trucks` waits for.
    `untold` has, for each silent buyer, the references of its call-offs that have been delivered.
    """

    round: str
    confirmation: str | None = None
    time_unit: str
    start: str | None
    now: float
    agreements: tuple[SignedAgreement, ...]
    commitments: Commitments
    awarded: tuple[Order, ...]
    trucks: dict[str, str]
    untold: dict[str, list[int]]
    result: dict[str, Any]


class RoundStore:
    """`last` is the last round that took effect. One that is `pending` is replaced unless it is confirmed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        numbers = [int(path.stem) for path in (folder / "rounds").glob("*.json") if path.stem.isdecimal()]
        self._number = max(numbers, default=0)
        self.pending: StoredRound | None = None
        self.last = self._read()
        if self.last is not None and self.last.confirmation is None:
            self._number -= 1
            self.pending, self.last = self.last, self._read()

    def prepare(self, signed: StoredRound) -> None:
        signed.write(self._path(self._number + 1))
        self.pending = signed

    def confirm(self, signature: str) -> list[Path]:
        """Gives the files with the agreements, of which each partner has the very same."""
        assert self.pending is not None
        number, update = self._number + 1, {"confirmation": signature}
        agreements = tuple(each.model_copy(update=update) for each in self.pending.agreements)
        paths: list[Path] = []
        for agreement in agreements:
            parties = " and ".join(file_name(name)[:50] for name in agreement.terms.parties)
            path = self._folder / "agreements" / f"{number:04} {parties}.json"
            paths.append(path.with_stem(f"{path.stem} {len(paths)}") if path in paths else path)
            agreement.write(paths[-1])
        confirmed = self.pending.model_copy(update=update | {"agreements": agreements})
        confirmed.write(self._path(number))
        self._number, self.last, self.pending = number, confirmed, None
        return paths

    def _read(self) -> StoredRound | None:
        path = self._path(self._number)
        return StoredRound.read(path, _RESTORE) if path.exists() else None

    def _path(self, number: int) -> Path:
        return self._folder / "rounds" / f"{number:04}.json"


def read_handover(folder: Path) -> Handover | None:
    path = folder / HANDOVER_FILE
    return Handover.read(path, "Split the scenario again.") if path.exists() else None


def own_scenario(folder: Path, source: str | Path | None = None) -> Scenario:
    """Without a `source`, it is the only scenario in the folder."""
    source = source or _scenario_in(folder)
    scenario = load_scenario(source, warnings.warn)
    if scenario.company is None:
        remedy = "Add the setting company and the table partners, or cut a joint scenario with `split`."
        raise fault(Path(source), f"this is not the scenario of one company. {remedy}")
    return scenario


def write_card(folder: str | Path, scenario: str | Path | None = None) -> Path:
    """Makes the company's key, unless it has one, and its public card. Gives the file to send the host."""
    own = own_scenario(folder := Path(folder), scenario)
    card_of(own, Key(Secrets.of(folder, create=True).key).public).write(folder / CARD_FILE)
    return folder / CARD_FILE


def check_agreement(file: str | Path) -> tuple[Terms, list[str]]:
    """Gives its terms, and all that keeps it from being valid.

    If it lies in a company's folder, its keys must also be those that the company knows.
    """
    agreement = SignedAgreement.read(path := Path(file), "Name a file of a company's folder agreements.")
    terms, folder = agreement.terms, path.resolve().parent.parent
    known, stated = KnownKeys.of(folder), {**terms.parties, "the host": terms.host}
    expected = {**known.partners, "the host": known.host}
    if (folder / CARD_FILE).exists():
        card = Card.read(folder / CARD_FILE, "Make it again with `chainpact card`.")
        expected[card.company] = card.key
    others = [name for name, key in stated.items() if expected.get(name) not in (None, key)]
    return terms, [*agreement.faults(), *(f"the key of {name} is not the known one" for name in others)]


def _scenario_in(folder: Path) -> Path:
    if not folder.is_dir():
        raise fault(folder, "this is not a folder. Name the folder that holds the company's workbook.")
    if any(folder.glob("[Ss]ettings.csv")):
        return folder
    found = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _SCENARIO_SUFFIXES
        and path.name not in (CARD_FILE, HANDOVER_FILE, KNOWN_KEYS_FILE)
        and not path.name.startswith((".", "~$"))
    )
    if len(found) != 1:
        names = " and ".join(path.name for path in found[:3]) or "no workbook"
        raise fault(folder, f"it holds {names}. Keep one scenario there, or name one with --scenario.")
    return found[0]
