"""Contracts between entities that do not trade, and bluffs that nobody hears."""

from ....entity_models.domain.scenario import Scenario
from .reasons import Findings, Reason
from .settings import ONE_COMPANY, is_one_company


def money_findings(scenario: Scenario) -> Findings:
    owners = scenario.owners
    makers: dict[str, set[str]] = {}
    for rows in scenario.operations, scenario.outsourcing, scenario.purchasing, scenario.stock:
        for row in rows if scenario.contracts else ():
            makers.setdefault(row.product, set()).add(owners[row.site])
    lanes = {
        (supplier, buyer)
        for row in scenario.components
        for supplier in makers.get(row.component, ())
        for buyer in makers.get(row.product, ())
    }
    for contract in scenario.contracts:
        if (contract.supplier, contract.buyer) not in lanes:
            yield contract, Reason("{} has no component for {}.", contract.supplier, contract.buyer)
    for bluff in scenario.bluffs if is_one_company(scenario) else ():
        yield bluff, Reason(ONE_COMPANY)
