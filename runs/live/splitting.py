"""Cuts a joint scenario into a host's folder and a folder for each company, for a trial on one computer."""

import warnings
from pathlib import Path

from ...agents.records import Commitments, FloorReport
from ...entity_models.domain.jobs import explode
from ...entity_models.domain.money import Partner
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...errors import InputError
from ...io import load_scenario, write_scenario
from ...io.replacing import ensure_writable
from ...protocols.channels.remote.keys import Key
from ..coordination.call_offs import implied_commitments
from ..coordination.floors import floor_reports
from ..coordination.partition import Partition
from ..coordination.planning import as_known
from ..coordination.standing_plan import (
    effort_for_all,
    unchanged_outcome,
    with_agreed_work,
    with_standing_plan,
)
from .cards import CARDS, card_of
from .company_folder import CARD_FILE, HANDOVER_FILE, Handover
from .documents import KNOWN_KEYS_FILE, KnownKeys, Secrets, fault, file_name

_SIMULATED = ("message_loss", "message_delay", "message_duplication", "message_reordering")


def split(scenario: Scenario | str | Path, folder: str | Path) -> dict[str, Path]:
    """Writes `host` and `companies/NAME` into the folder, with their keys. Gives each company's folder."""
    joint = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    if len(set(joint.owners.values())) < 2:
        raise InputError(f"{joint.name} has only one company, so there is nothing to split. Use `plan`.")
    folder = Path(folder)
    for part in folder / "host", folder / "companies":
        if part.exists():
            raise fault(part, "this exists, and may hold keys and agreements. Choose another folder.")
    ensure_writable(folder)
    if any(getattr(joint, setting) for setting in _SIMULATED):
        warnings.warn(
            f"{joint.name}: a live round has real faults in place of its message faults.", stacklevel=2
        )
    known, situation = as_known(joint)
    is_unchanged, effort = False, 1.0
    if known.carries_on:
        situation = with_standing_plan(known, situation)
        is_unchanged = unchanged_outcome(known, situation) is not None
        situation = situation if is_unchanged else with_agreed_work(known, situation)
        effort = 1.0 if known.schedule else effort_for_all(known)
    partition = Partition(known, explode(known), situation.events)
    commitments = implied_commitments(partition, situation)
    floors, folders = floor_reports(partition, situation, commitments), _folders(partition, folder)
    host = Key(Secrets.create(folder / "host").key).public
    keys = {name: Key(Secrets.create(own, partition.key(name)).key).public for name, own in folders.items()}
    for name, own in folders.items():
        workbook = _workbook(partition, name)
        write_scenario(workbook, own / "scenario.yaml")
        card = card_of(workbook, keys[name])
        card.write(own / CARD_FILE)
        card.write(folder / "host" / CARDS / f"{own.name}.json")
        KnownKeys(host=host, partners={each: keys[each] for each in card.partner_names}).write(
            own / KNOWN_KEYS_FILE
        )
        if handover := _handover(floors[name], commitments[name], is_unchanged, effort):
            handover.write(own / HANDOVER_FILE)
    return folders


def _folders(partition: Partition, folder: Path) -> dict[str, Path]:
    """Some systems take names that differ only in case for the same."""
    found, taken = {}, set()
    for name in partition.graph:
        stem = file_name(name)
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        found[name] = folder / "companies" / stem
    return found


def _workbook(partition: Partition, name: str) -> Scenario:
    """It names what each buyer may call off, so that its card shows the host no other product."""
    own, graph = partition.scenarios[name], partition.graph
    rows = [row for row in own.partners if row.role != "buyer" or row.transport is not None]
    for buyer in graph.succ[name]:
        wanted = [
            row.product for row in partition.scenarios[buyer].partners if row.partner == name and row.product
        ]
        lane = Partner(partner=buyer, role="buyer")
        rows += [lane.model_copy(update={"product": product}) for product in wanted] or [lane]
    names = {name, *graph.pred[name], *graph.succ[name]}
    changes = {
        "partners": tuple(rows),
        "contracts": tuple(row for row in own.contracts if {row.supplier, row.buyer} <= names),
        "pins": (),
        "checksum": None,
        "period_end": partition.joint.period_end,
        **dict.fromkeys(_SIMULATED, 0),
    }
    return Scenario.model_validate({field: getattr(own, field) for field in Scenario.model_fields} | changes)


def _handover(
    floor: FloorReport, commitments: Commitments, is_unchanged: bool, effort: float
) -> Handover | None:
    scenario, situation = floor.scenario, floor.situation
    if not scenario.pins and (situation, commitments) == (Situation(situation.now), Commitments()):
        return None
    return Handover(
        situation=situation,
        receipts=dict(floor.receipts),
        commitments=commitments,
        pins=scenario.pins,
        progress=scenario.progress,
        is_unchanged=is_unchanged,
        effort=effort,
    )
