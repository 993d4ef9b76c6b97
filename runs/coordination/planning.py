"""One round of planning, and the result that a verified plan makes."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...entity_models.domain.plan import Agreement, Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.domain.tolerance import Tolerance
from ...entity_models.problem.amendments import known_at_now
from ...entity_models.problem.pinned_starts import PinnedStarts
from ...entity_models.problem.state import stated_situation
from ...entity_models.verify import Verdict, verify
from ...entity_models.verify.tolerance import show
from ...errors import InputError, quoted
from ...io.clock import show_time
from ...progress import OnProgress
from ...results.json_form import with_orders
from ...results.result import EntityAccount, EventEffect, LocalStatus, Result, Status
from ..options import Options
from .central_progress import central_progress
from .outcome import BrokenPlanError, Outcome

if TYPE_CHECKING:
    from .chain import Chain


_SLACK = 1e-5
_PUT_OFF = "{} keeps its quantity, as one of its jobs is between two stages. Lower it when that is finished."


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
        is_first = situation.standing is None
        if is_first and scenario.carries_on:
            from .standing_plan import effort_for_all, unchanged_outcome, with_agreed_work, with_standing_plan

            situation = with_standing_plan(scenario, situation)
            if unchanged := unchanged_outcome(scenario, situation):
                return unchanged
            if not _is_central(scenario, options):
                situation = with_agreed_work(scenario, situation)
                if not scenario.schedule:
                    options = replace(options, effort=options.effort * effort_for_all(scenario))
        try:
            outcome = self._coordinate(scenario, options, situation, on_progress)
            if outcome.faults and situation.is_stated and is_first:
                # A run would try again in its next round, but a plan has none.
                self.restore(Outcome(Plan()))
                thorough = replace(options, effort=max(1.0, 10 * options.effort))
                outcome = self._coordinate(scenario, thorough, situation, on_progress)
        except BrokenPlanError as error:
            _refuse_broken_pins(scenario, error.violations)
            raise
        if is_first and PinnedStarts(scenario, situation.now):
            _refuse_broken_pins(
                scenario, verify(scenario, outcome.plan, events=situation.events, roots=()).violations
            )
        return outcome

    def _coordinate(
        self, scenario: Scenario, options: Options, situation: Situation, on_progress: OnProgress | None
    ) -> Outcome:
        if _is_central(scenario, options):
            from .central import plan_centrally

            with central_progress(scenario, options, on_progress):
                return plan_centrally(scenario, options, situation)
        if self._chain is None:
            from .chain import Chain  # Mesa takes a second to import.

            self._chain = Chain(options.seed)
        if self._stored is not None:
            self._chain.restore(self._stored.commitments)
            self._stored = None
        since = situation.since
        if since is not None and any(row.quantity and row.at >= since for row in situation.events):
            # What the companies have kept is for the old quantities.
            self._chain.restore(None)
        return self._chain.hold_round(scenario, options, situation, on_progress)


def _is_central(scenario: Scenario, options: Options) -> bool:
    return options.mode == "central" or len(set(scenario.owners.values())) < 2


def _refuse_broken_pins(scenario: Scenario, violations: Sequence[object]) -> None:
    """That a pinned start cannot be kept shows only in planning, but it is the input's fault.

    A supplier has its own name for the job, so the pin is known by its time.
    """
    broken = " ".join(text for text in map(str, violations) if text.startswith("pinned_start"))
    remedy = "Its parts, its machine or its hours are in the way. Give a later start, or none."
    faults = [
        f"pins, start: no plan was found that starts {quoted(pin.job)} "
        f"at {show_time(pin.start, scenario)}. {remedy}"
        for pin in scenario.pins
        if pin.start is not None and f" is pinned to {show(pin.start)}," in broken
    ]
    if faults:
        raise InputError(faults)


def as_known(scenario: Scenario) -> tuple[Scenario, Situation]:
    """What a plan starts from: the orders and the past at `now`, and nothing of what is still to happen."""
    events, added, _ = known_at_now(scenario)
    known = with_orders(scenario, added).model_copy(
        update={"events": (), "perturbations": (), "horizon": None}
    )
    return known, stated_situation(known, events)


def plan_scenario(scenario: Scenario, options: Options, on_progress: OnProgress | None = None) -> Result:
    """Plan all orders at once, from the stated state and under the events up to `now`."""
    events, added, put_off = known_at_now(scenario)
    known, situation = as_known(scenario)
    outcome = Coordinator().hold_round(known, options, situation, on_progress)
    verdict = verify(known, outcome.plan, events=events, agreements=outcome.agreements)
    if verdict.missed and PinnedStarts(known, known.now):
        # Beside a pinned start, the planners count a missed deadline as a cost.
        outcome = replace(outcome, objective=None, bound=None, gaps=dict.fromkeys(outcome.gaps))
    result = verified_result(scenario, options, outcome, verdict)
    notes = [*result.notes, *(_PUT_OFF.format(event.order) for event in put_off)]
    for note in notes:
        warnings.warn(note, stacklevel=3)
    effects = tuple(EventEffect(event, "The plan allows for it.") for event in events)
    dates, slack = {row.job: row.date for row in scenario.agreements}, Tolerance.of(scenario).verified
    moved = sum(abs(row.date - dates.get(row.job, row.date)) > slack for row in result.agreements)
    return replace(
        result,
        events=effects,
        added_orders=added,
        notes=tuple(notes),
        change_cost=moved * scenario.change_cost,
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
