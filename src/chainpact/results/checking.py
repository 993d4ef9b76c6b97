"""Checks any program's result against a scenario."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..entity_models.domain.jobs import explode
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
    wrong = list(_wrong_quantities(claim))
    if claim.total is not None and not verdict.costs(claim.total):
        total = verdict.cost["total"]
        wrong += [
            Violation("cost", f"the plan states a total of {claim.total:.12g}, but it costs {total:.12g}")
        ]
    return replace(verdict, violations=(*verdict.violations, *wrong))


def _wrong_quantities(claim: Claim) -> Iterator[Violation]:
    jobs = explode(claim.scenario, claim.plan.material) if claim.quantities else {}
    for name, stated in claim.quantities.items():
        if name in jobs and not math.isclose(stated, needed := jobs[name].quantity, abs_tol=1e-6):
            yield Violation(
                "portions", f"{name} is given as {stated:.12g} units, but has to be {needed:.12g}"
            )
