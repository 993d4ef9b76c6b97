"""Contracts and bluffs must name entities."""

from ...errors import quoted
from .inspection import Inspection


def check_money(inspection: Inspection) -> None:
    scenario = inspection.scenario
    for contract in inspection.intact(scenario.contracts):
        known = [
            inspection.entity_exists(contract, side, getattr(contract, side))
            for side in ("supplier", "buyer")
        ]
        if all(known) and contract.supplier == contract.buyer:
            message = f"{quoted(contract.buyer)} is also the supplier. Name two entities, or remove the row."
            inspection.fault(contract, "buyer", message)
    for bluff in inspection.intact(scenario.bluffs):
        inspection.entity_exists(bluff, "entity", bluff.entity)
