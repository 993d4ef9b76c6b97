"""Checks any program's result against a scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..entity_models.verify import Verdict, Violation, verify
from ..entity_models.verify.corrections import CORRECTIONS, Correction, uncorrected
from .json_form import Claim


def check_claim(claim: Claim) -> Verdict:
    """Verifies every rule, and the total cost if one is stated."""
    verdict = _judge(claim, ())
    if verdict.valid or not claim.is_format_1 or not _judge(claim, CORRECTIONS).valid:
        return verdict
    causes = [
        correction.rule
        for correction in CORRECTIONS
        if not _judge(claim, [other for other in CORRECTIONS if other is not correction]).valid
    ]
    message = (
        f"the plan kept the rules of format 1, which were corrected: {', and '.join(causes)}. Plan again"
    )
    return replace(verdict, violations=(Violation("format", message), *verdict.violations))


def _judge(claim: Claim, undone: Sequence[Correction]) -> Verdict:
    verdict = verify(
        uncorrected(claim.scenario, claim.plan, undone), claim.plan, events=claim.events, missed=claim.missed
    )
    total = verdict.cost["total"]
    if claim.total is None or math.isclose(claim.total, total, rel_tol=5e-7, abs_tol=1e-4):
        return verdict
    wrong = Violation("cost", f"the plan states a total of {claim.total:.12g}, but it costs {total:.12g}")
    return replace(verdict, violations=(*verdict.violations, wrong))
