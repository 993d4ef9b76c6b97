"""One round of planning, and the result that a verified plan makes."""

from collections import Counter
from collections.abc import Callable, Sequence

from ...entity_models.domain.plan import Agreement, Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.state import stated_situation
from ...entity_models.verify import Verdict, verify
from ...results.result import EntityAccount, Result, Status
from ..options import Options
from .chain import coordinate
from .outcome import Outcome

OnProgress = Callable[[float, float, str], None]

_SLACK = 1e-5


class BrokenPlanError(RuntimeError):
    """A planner returned a plan that breaks a rule. The fault is the planner's, never the input's."""

    def __init__(self, what: str, violations: Sequence[object]) -> None:
        super().__init__(what, violations)
        self.what, self.violations = what, violations

    def __str__(self) -> str:
        return "\n".join([f"{self.what} breaks the rules:", *(f"  {each}" for each in self.violations[:10])])


def plan_scenario(scenario: Scenario, options: Options, on_progress: OnProgress | None = None) -> Result:
    """Plan all orders at once, from the stated state and without events."""
    known = scenario.model_copy(update={"events": (), "perturbations": (), "horizon": None})
    outcome = coordinate(known, options, stated_situation(known), on_progress)
    return verified_result(
        scenario, options, outcome, verify(known, outcome.plan, agreements=outcome.agreements)
    )


def verified_result(scenario: Scenario, options: Options, outcome: Outcome, verdict: Verdict) -> Result:
    if verdict.violations:
        raise BrokenPlanError("The plan", verdict.violations)
    return Result(
        scenario=scenario,
        mode=options.mode,
        solver=options.solver,
        seed=options.seed,
        status=_status(outcome, verdict),
        bound=outcome.bound,
        seconds=outcome.seconds,
        cost=verdict.cost,
        plan=outcome.plan,
        entities=_accounts(outcome, verdict),
        agreements=outcome.agreements,
        missed=tuple(verdict.missed),
        objective=_objective(outcome, verdict),
        saving=sum(outcome.gains.values(), 0.0),
        waves=outcome.waves,
        transcript=outcome.transcript,
    )


def dates_kept(plan: Plan, agreements: Sequence[Agreement]) -> dict[str, float]:
    """Each supplier's share of the agreed dates that it met."""
    arrivals = {job.job: job.arrives for job in plan.jobs if job.arrives is not None}
    promised = Counter(agreement.supplier for agreement in agreements)
    kept = Counter(
        agreement.supplier
        for agreement in agreements
        if agreement.job in arrivals and arrivals[agreement.job] <= agreement.date + _SLACK
    )
    return {supplier: kept[supplier] / count for supplier, count in promised.items()}


def _status(outcome: Outcome, verdict: Verdict) -> Status:
    if verdict.missed or outcome.plan.undelivered:
        return "missed_deadlines"
    return "optimal" if outcome.proven else "feasible"


def _objective(outcome: Outcome, verdict: Verdict) -> float | None:
    cost = verdict.cost["total"]
    if outcome.objective is None or abs(outcome.objective - cost) <= _SLACK * max(1.0, abs(cost)):
        return None
    return outcome.objective


def _accounts(outcome: Outcome, verdict: Verdict) -> tuple[EntityAccount, ...]:
    kept = dates_kept(outcome.plan, outcome.agreements)
    return tuple(
        EntityAccount(
            entity=entity,
            cost=cost,
            compensation=outcome.compensations.get(entity, 0.0),
            gain=outcome.gains.get(entity, 0.0),
            dates_kept=kept.get(entity, 1.0),
        )
        for entity, cost in verdict.entity_costs.items()
    )
