"""One round of planning, and the result that a verified plan makes."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from ...entity_models.domain.plan import Agreement, Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.domain.tolerance import Tolerance
from ...entity_models.problem.state import stated_situation
from ...entity_models.verify import Verdict, verify
from ...results.result import EntityAccount, LocalStatus, Result, Status
from ..options import Options
from .outcome import BrokenPlanError, Outcome

if TYPE_CHECKING:
    from .chain import Chain

OnProgress = Callable[[float, float, str], None]

_SLACK = 1e-5


class Coordinator:
    """Holds the rounds of one plan or run. A central planner needs no agents, and so no Mesa."""

    def __init__(self, chain: "Chain | None" = None) -> None:
        self._chain = chain
        self._stored: Outcome | None = None

    def restore(self, outcome: Outcome) -> None:
        """The next round goes on from this one, whatever the agents have done since."""
        self._stored = outcome

    def hold_round(
        self,
        scenario: Scenario,
        options: Options,
        situation: Situation,
        on_progress: OnProgress | None = None,
    ) -> Outcome:
        """Plan what remains. `scenario` has the orders known by now, and `situation` the known events."""
        if options.mode == "central" or len(set(scenario.owners.values())) < 2:
            from .central import plan_centrally

            return plan_centrally(scenario, options, situation)
        if self._chain is None:
            from .chain import Chain  # Mesa takes a second to import.

            self._chain = Chain(options.seed)
        if self._stored is not None:
            self._chain.restore(self._stored.commitments)
            self._stored = None
        return self._chain.hold_round(scenario, options, situation, on_progress)


def plan_scenario(scenario: Scenario, options: Options, on_progress: OnProgress | None = None) -> Result:
    """Plan all orders at once, from the stated state and without events."""
    known = scenario.model_copy(update={"events": (), "perturbations": (), "horizon": None})
    outcome = Coordinator().hold_round(known, options, stated_situation(known), on_progress)
    for warning in outcome.warnings:
        warnings.warn(warning, stacklevel=3)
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
        entities=_accounts(scenario, outcome, verdict),
        agreements=outcome.agreements,
        missed=tuple(verdict.missed),
        objective=_objective(outcome, verdict),
        saving=sum(outcome.gains.values(), 0.0),
        payments=outcome.payments,
        cost_changes=outcome.cost_changes,
        waves=outcome.waves,
        notes=tuple(outcome.warnings),
        transcript=outcome.transcript,
    )


def dates_kept(scenario: Scenario, plan: Plan, agreements: Sequence[Agreement]) -> dict[str, float]:
    """Each supplier's share of the agreed dates that it met."""
    arrivals = {job.job: job.arrives for job in plan.jobs if job.arrives is not None}
    slack = Tolerance.of(scenario).verified
    promised = Counter(agreement.supplier for agreement in agreements)
    kept = Counter(
        agreement.supplier
        for agreement in agreements
        if agreement.job in arrivals and arrivals[agreement.job] <= agreement.date + slack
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


def _accounts(scenario: Scenario, outcome: Outcome, verdict: Verdict) -> tuple[EntityAccount, ...]:
    kept = dates_kept(scenario, outcome.plan, outcome.agreements)
    return tuple(
        EntityAccount(
            entity=entity,
            cost=cost,
            compensation=outcome.compensations.get(entity, 0.0),
            gain=outcome.gains.get(entity, 0.0),
            dates_kept=kept.get(entity, 1.0),
            status=_local_status(outcome.gaps, entity),
            bound=None if (gap := outcome.gaps.get(entity)) is None else round(cost - gap, 9),
        )
        for entity, cost in verdict.entity_costs.items()
    )


def _local_status(gaps: Mapping[str, float | None], entity: str) -> LocalStatus | None:
    if entity not in gaps:
        return None
    return "optimal" if gaps[entity] == 0 else "feasible"
