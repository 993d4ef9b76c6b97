"""Checks any program's result against a scenario."""

import math
from dataclasses import replace

from ..entity_models.verify import Verdict, Violation, verify
from .json_form import Claim


def check_claim(claim: Claim) -> Verdict:
    """Verifies every rule, and the total cost if one is stated."""
    verdict = verify(claim.scenario, claim.plan, events=claim.events, missed=claim.missed)
    total = verdict.cost["total"]
    if claim.total is None or math.isclose(claim.total, total, rel_tol=5e-7, abs_tol=1e-4):
        return verdict
    wrong = Violation("cost", f"the plan states a total of {claim.total:.12g}, but it costs {total:.12g}")
    return replace(verdict, violations=(*verdict.violations, wrong))
