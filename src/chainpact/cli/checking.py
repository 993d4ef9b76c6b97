"""The command `check`."""

from pathlib import Path
from typing import Annotated

import typer

from ..entity_models.domain.scenario import Scenario
from ..entity_models.verify import Verdict
from ..reports.folder import read_json, result_file
from ..results.checking import check_claim
from ..results.json_form import ANSWER_FORMAT, claim_from_data
from ..words import counted, money
from . import arguments as arg
from .sources import scenario_of
from .summary import print_costs
from .terminal import BROKEN_RULE, print_json, say

_MOST_VIOLATIONS = 50


def check(
    source: arg.ScenarioSource,
    plan: Annotated[Path | None, typer.Argument(help="A plan in JSON, from any program.")] = None,
    as_json: arg.AsJson = False,
) -> None:
    """Validate a scenario. Given a plan, also verify every rule and recompute the cost."""
    scenario = scenario_of(source)
    if plan is None:
        _print_scenario(scenario, as_json)
        return
    verdict = check_claim(claim_from_data(read_json(plan), scenario, str(result_file(plan))))
    if as_json:
        broken = [violation._asdict() for violation in verdict.violations]
        costs = {"cost": verdict.cost, "missed": verdict.missed}
        print_json({"format": ANSWER_FORMAT, "valid": verdict.valid, "violations": broken, **costs})
    else:
        _print_verdict(verdict)
    if not verdict.valid:
        raise typer.Exit(BROKEN_RULE)


def _print_scenario(scenario: Scenario, as_json: bool) -> None:
    rows = {name: len(table) for name, table in scenario if isinstance(table, tuple) and table}
    if as_json:
        print_json({"format": ANSWER_FORMAT, "valid": True, "rows": rows})
        return
    say(f"{scenario.name} is a valid scenario.", "green")
    say(f"Rows: {', '.join(f'{name} {count:,}' for name, count in rows.items()) or 'none'}.")


def _print_verdict(verdict: Verdict) -> None:
    if verdict.valid:
        say(f"The plan keeps every rule. Its total cost is {money(verdict.cost['total'])}.", "green")
        if verdict.missed:
            say(f"As it declares, these orders miss their deadline: {', '.join(verdict.missed)}.")
        print_costs(verdict.cost)
        return
    say(f"The plan is not valid: {counted(len(verdict.violations), 'violation')}.", "red")
    for violation in verdict.violations[:_MOST_VIOLATIONS]:
        say(f"  {violation}")
    if hidden := verdict.violations[_MOST_VIOLATIONS:]:
        rules = ", ".join(dict.fromkeys(violation.rule for violation in hidden))
        say(f"  ... and {len(hidden):,} more, of {rules}. --json lists them all.")
