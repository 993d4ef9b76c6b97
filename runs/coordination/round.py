"""One round among several entities: upstream planning, and the negotiation that improves on it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx

from ...agents.planning import OnProgress
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.plan import Agreement, Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.problem.build import combine
from ...entity_models.verify import Verdict, verify
from ...protocols.messages import Offer
from ...protocols.offers import TOLERANCE
from ...protocols.table import Budget
from ...protocols.upstream import exchange_news, plan_upstream, settle
from ...protocols.waves import waves
from ...results.result import Wave
from ..options import Options
from .accounts import share_saving
from .effort import care, round_work
from .model import ChainModel
from .network import Network
from .outcome import NoAgreementError, Outcome
from .sourcing import Sourcing
from .staff import hire

_OPENING_EFFORT = 10.0
_SECONDS_PER_JOB_AND_EFFORT, _ACCOUNTING_SECONDS_PER_JOB = 3e-3, 3e-4
_PROGRESS_STEP = 0.01


@dataclass(frozen=True)
class Settlement:
    """A plan from start to end, and its accounts."""

    sourcing: Sourcing
    plan: Plan
    agreements: tuple[Agreement, ...]
    objective: float | None = None

    @cached_property
    def verdict(self) -> Verdict:
        scenario, events = self.sourcing.scenario, self.sourcing.situation.events
        return verify(scenario, self.plan, events=events, agreements=self.agreements, roots=())

    @property
    def cost(self) -> float:
        return self.verdict.cost["total"]


def hold_round(
    scenario: Scenario,
    jobs: Mapping[str, Job],
    options: Options,
    situation: Situation,
    on_progress: OnProgress | None,
) -> Outcome:
    with hire(scenario, options, len(jobs)) as (tools, crew):
        began = time.perf_counter()
        sourcing = Sourcing(scenario, jobs, situation)
        model = ChainModel(Network(sourcing), tools, options.seed, crew)
        outcome = _Round(sourcing, model, options, began).hold(on_progress)
        return replace(outcome, seconds=time.perf_counter() - began)


class _Round:
    def __init__(self, sourcing: Sourcing, model: ChainModel, options: Options, began: float) -> None:
        self._sourcing, self._model, self._table, self._options = sourcing, model, model.table, options
        self._situation = sourcing.situation
        self._deadline = None if options.time_limit is None else began + options.time_limit
        self._care = care(sourcing) * min(1.0, options.effort)
        self._closing_time = 0.0
        self._origin = Offer()
        self._postponed: float | None = None

    def hold(self, on_progress: OnProgress | None) -> Outcome:
        fallback = self._open()
        if self._options.mode == "negotiated" and self._sourcing.jobs:
            self._negotiate(on_progress)
        if self._options.mode == "negotiated" or self._situation.standing is not None:
            self._settle()
            self._model.end_wave()
        final = self._settlement()
        is_the_same = final.plan == fallback.plan
        if is_the_same or (final.cost > fallback.cost + TOLERANCE and not self._has_rescued()):
            final = fallback
        return self._outcome(fallback, final)

    def _open(self) -> Settlement:
        """The fall-back: carrying on if that delivers every order, and else upstream planning."""
        situation, table = self._situation, self._table
        exchange_news(table)
        noticed = self._agreements()
        change = plan_upstream(table, afresh=self._options.mode == "upstream", effort=self._opening_effort())
        if change is None:
            self._postpone_new_orders()
        if situation.standing is None:
            self._settle()
        self._model.end_wave()
        if situation.standing is not None and self._can_carry_on(change):
            return Settlement(self._sourcing, situation.standing, noticed)
        self._origin = table.change
        return self._settlement()

    def _can_carry_on(self, change: Offer | None) -> bool:
        carried, planned = self._sourcing.carried, self._sourcing.standing.jobs
        is_whole = all(job.root in carried or job.id not in planned for job in self._sourcing.jobs.values())
        return is_whole and (change is None or not change.unplanned)

    def _opening_effort(self) -> float:
        limit, effort = self._options.time_limit, _OPENING_EFFORT * self._care
        if limit is None:
            return effort
        return min(effort, limit / (_SECONDS_PER_JOB_AND_EFFORT * max(1, len(self._sourcing.jobs))))

    def _postpone_new_orders(self) -> None:
        sourcing = self._sourcing
        if sourcing.silent:
            self._postponed = min(sourcing.silent.values())
        elif not sourcing.carried.issuperset(sourcing.trees):
            raise NoAgreementError(_why_no_agreement(self._table.graph))

    def _negotiate(self, on_progress: OnProgress | None) -> None:
        options, shown = self._options, 0.0
        accounting = _ACCOUNTING_SECONDS_PER_JOB * len(self._sourcing.all_jobs)
        deadline = None if self._deadline is None else self._deadline - self._closing_time - accounting
        budget = Budget(options.effort * round_work(self._sourcing), deadline)
        for progress in self._model.negotiate(options.protocol or waves, budget):
            if on_progress is not None and progress >= shown + _PROGRESS_STEP:
                shown = progress
                on_progress(progress, 1.0, f"Wave {self._table.wave - 1}")

    def _settle(self) -> None:
        began = time.perf_counter()
        if self._deadline is None or began < self._deadline:
            settle(self._table, self._care)
        self._closing_time += time.perf_counter() - began

    def _has_rescued(self) -> bool:
        """Whether the negotiation has bettered something that outranks cost."""
        return any(
            now < then - TOLERANCE
            for now, then in zip(self._table.change[:-1], self._origin[:-1], strict=True)
        )

    def _settlement(self) -> Settlement:
        started = self._situation.started
        objective = None if started.jobs else self._model.objective()
        plan = combine(started, self._model.future())
        return Settlement(self._sourcing, plan, self._agreements(), objective)

    def _agreements(self) -> tuple[Agreement, ...]:
        gone = {row.job for row in self._situation.started.jobs if row.arrives is not None}
        return self._model.agreements(gone)

    def _outcome(self, fallback: Settlement, final: Settlement) -> Outcome:
        before, after = fallback.verdict.entity_costs, final.verdict.entity_costs
        compensations, gains = share_saving(before, after, self._rescued(fallback, final))
        entries = (self._sourcing.next_entry, self._model.next_entry(), self._postponed)
        return Outcome(
            plan=final.plan,
            agreements=final.agreements,
            compensations=compensations,
            gains=gains,
            objective=final.objective,
            waves=self._waves(fallback.cost, final.cost),
            transcript=tuple(self._table.letters),
            next_entry=min((entry for entry in entries if entry is not None), default=None),
        )

    def _rescued(self, fallback: Settlement, final: Settlement) -> set[str]:
        """The entities that deliver the orders which the fall-back misses or gives up."""
        missed, jobs = set(fallback.verdict.missed), self._sourcing.all_jobs
        return {
            self._sourcing.owners[row.site]
            for row in final.plan.jobs
            if (order := jobs[row.job].order)
            and (order.order in missed or row.job in fallback.plan.undelivered)
        }

    def _waves(self, first: float, last: float) -> tuple[Wave, ...]:
        figures = self._model.figures.model_vars
        costs = [first + change - self._origin.price for change in figures["change"]]
        costs[0], costs[-1] = first, last
        return tuple(map(Wave, range(len(costs)), costs, figures["messages"]))


def _why_no_agreement(graph: "nx.DiGraph[str]") -> str:
    loop = next((group for group in nx.strongly_connected_components(graph) if len(group) > 1), None)
    if loop is not None:
        names = ", ".join(f'"{name}"' for name in sorted(loop))
        return f"{names} supply each other and found no dates that fit. Give their sites one `entity`."
    return "The entities reached no first agreement. Lower `message_loss`, or plan with the mode `central`."
