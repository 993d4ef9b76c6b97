"""The central planner's material: the most promising choices are scheduled, and the best schedule wins."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...domain.jobs import BillOfMaterials, Job, root_of
from ...domain.plan import Plan
from ...domain.scenario import Scenario
from ...domain.situation import Situation
from ...problem.build import Border, build_problem
from ...problem.model import Problem
from ...problem.past import remainder, settled
from ...problem.solution import Effort, Planner, Score, Solution
from ..carrying_on import no_worse_than
from .choice import Choosing, Draft, unprofitable, with_time_price
from .policy import Policy
from .problem import MaterialProblem
from .terms import NO_TERMS, MaterialChoice

# Shares of a time limit: for choosing by estimates, for that and all trials, and for one trial.
_CHOOSING, _TRYING, _ONE_TRIAL = 0.6, 0.75, 0.06
_SECONDS_A_JOB = 0.002
# What a `work` of 1 buys: a trial's work, and the jobs in all trials together.
_TRIAL_WORK, _TRIED_JOBS = 0.05, 2500
# Most jobs of a large plan only take from a lot, and need little search. So it gets a share of the work.
_POLISHED_JOBS, _LEAST_POLISH = 150, 0.1
_LEAST_TRIALS, _MOST_TRIALS = 3, 40
# Up to this many jobs, the choice for each one is varied.
_FEW_JOBS = 60
# Beyond this many, a first plan without a time limit schedules only the best by estimate.
_MANY_JOBS = 8000


def plan_material(
    scenario: Scenario,
    tops: Sequence[Job],
    situation: Situation,
    effort: Effort,
    planner: Planner,
    start: Plan | None = None,
) -> tuple[dict[str, Job], Solution]:
    """All jobs, and the plan of those that remain with the whole material. `start` runs from start to end.

    The cost includes holding the stock that stays unused. No bound holds over all choices, so none is given.
    """
    return _Planning(scenario, tops, situation, effort, planner, start).result()


@dataclass(frozen=True, slots=True)
class _Trial:
    """`solution` is the planner's. `whole` adds what its problem leaves out, and has the material."""

    draft: Draft
    choice: MaterialChoice
    jobs: dict[str, Job]
    problem: Problem
    solution: Solution
    whole: Solution

    @property
    def score(self) -> Score:
        return self.whole.score


class _Planning:
    def __init__(
        self,
        scenario: Scenario,
        tops: Sequence[Job],
        situation: Situation,
        effort: Effort,
        planner: Planner,
        start: Plan | None,
    ) -> None:
        self._began, self._seconds = time.monotonic(), math.inf if effort.seconds is None else effort.seconds
        self._scenario, self._tops, self._situation = scenario, tops, situation
        self._effort, self._planner, self._start = effort, planner, start
        self._material_problem = MaterialProblem(scenario, tops, situation, NO_TERMS)
        share = replace(effort, seconds=effort.seconds and effort.seconds * _CHOOSING)
        self._choosing = Choosing(self._material_problem, share, None if start is None else start.material)
        self._tried: list[MaterialChoice] = []
        self._longest = 0.0

    def result(self) -> tuple[dict[str, Job], Solution]:
        self._choosing.search()
        self._size = sum(len(batch.takes) for batch in self._choosing.best.netting.batches)
        if self._size > _MANY_JOBS and self._effort.seconds is None and self._start is None:
            effort = self._final_effort(math.inf)
            only = self._without_dropped(self._schedule(self._choosing.best, effort), effort)
            return only.jobs, only.whole
        best = self._try(self._choosing.drafts[0] if self._start else self._choosing.best)
        while (better := self._improved(best)) is not None:
            best = better
        last = self._polished(best)
        return last.jobs, last.whole

    def _improved(self, best: _Trial) -> _Trial | None:
        for draft in self._candidates(best):
            if self._is_spent():
                return None
            is_new = self._is_promising(draft, best) and draft.choice() not in self._tried
            if is_new and (trial := self._try(draft)).score.beats(best.score):
                return trial
        return None

    def _is_spent(self) -> bool:
        if self._effort.seconds is not None:
            is_over = time.monotonic() + self._longest > self._began + _TRYING * self._seconds
            return is_over or len(self._tried) >= 5 * _MOST_TRIALS
        trials = min(_TRIED_JOBS / (self._size + 1), _MOST_TRIALS) * self._effort.work
        return len(self._tried) >= max(trials, _LEAST_TRIALS)

    def _is_promising(self, draft: Draft, best: _Trial) -> bool:
        if best.score.undelivered or best.score.missed or best.score.rebooked:
            return True
        # Estimates are trusted less where jobs are few, or wait for machines.
        doubt = abs(best.score.cost) / 2 if self._size <= _FEW_JOBS else best.draft.estimate.lateness / 2
        doubt -= 0.002 * abs(best.score.cost)
        return draft.estimate.cost < max(best.score.cost, best.draft.estimate.cost) + doubt

    def _candidates(self, best: _Trial) -> Iterator[Draft]:
        """The best by estimate, then corrections for what the schedule shows, and then all others."""
        choosing = self._choosing
        yield choosing.best
        known = sorted(choosing.drafts, key=lambda draft: draft.estimate.cost)
        for policy in self._corrections(best):
            yield choosing.draft(policy)
        yield from known
        if self._size <= _FEW_JOBS or best.score.undelivered:
            for draft in (best.draft, *known):
                yield from map(choosing.draft, self._neighbours(draft))

    def _corrections(self, best: _Trial) -> Iterator[Policy]:
        policy, netting = best.draft.netting.policy, best.draft.netting
        is_as_expected = not Score(0, 0, 0.0, 1.01 * best.draft.estimate.cost).beats(best.score)
        if is_as_expected and not best.score.missed and self._size > _FEW_JOBS:
            return
        if any(batch.source.shared for batch in netting.batches):
            yield replace(policy, stretch=policy.stretch * 1.5)
            yield replace(policy, setup_weight=policy.setup_weight / 4)
            yield with_time_price(best.draft, abs(best.score.cost - best.draft.estimate.cost))
            yield replace(policy, setup_weight=0.0)
            for factor in (4, 100):
                yield replace(policy, setup_weight=max(policy.setup_weight, 0.25) * factor)
        if any(take.route.modes for batch in netting.batches for take in batch.takes):
            yield replace(policy, fill=not policy.fill)
            yield from (replace(policy, least_share=share) for share in (1.0, 0.0))
        if dear := unprofitable(best.draft):
            yield replace(policy, left_out=policy.left_out | dear)

    def _neighbours(self, draft: Draft) -> Iterator[Policy]:
        """Each changes one job's choice, or does without a source. Undelivered top jobs come first."""
        policy = draft.netting.policy
        lost = policy.left_out
        netting = (
            self._choosing.draft(replace(policy, left_out=frozenset())).netting if lost else draft.netting
        )
        takes = [take for batch in netting.batches if not batch.fixed for take in batch.takes]
        for take in sorted(takes, key=lambda take: root_of(take.job) not in lost):
            job, source = take.need.id, take.batch.source
            base = replace(policy, left_out=lost - {root_of(job)})
            yield replace(base, banned=base.banned | {(job, source, take.route.warehouses)})
            if len(take.batch.takes) > 1 and source.shared:
                yield replace(base, alone=base.alone | {job})
        for source in dict.fromkeys(take.batch.source for take in takes):
            needs = netting.needs[source.product]
            yield replace(policy, banned=policy.banned | {(need.id, source, None) for need in needs})
        for top, due in self._material_problem.dues.items():
            if due.unserved_cost is not None:
                yield replace(policy, left_out=lost ^ {top})

    def _try(self, draft: Draft) -> _Trial:
        began, effort = time.monotonic(), self._effort
        seconds = effort.seconds and min(effort.seconds * _ONE_TRIAL, _SECONDS_A_JOB * (self._size + 5))
        brief = replace(effort, solver="search", seconds=seconds, work=effort.work * _TRIAL_WORK)
        trial = self._without_dropped(self._schedule(draft, brief), brief)
        self._longest = max(self._longest, time.monotonic() - began)
        return trial

    def _without_dropped(self, trial: _Trial, effort: Effort) -> _Trial:
        """Nets again without the top jobs that the schedule has left out, if they hold any material."""
        while True:
            plan, policy = trial.solution.plan, trial.draft.netting.policy
            dropped = {*plan.unserved, *plan.undelivered} & self._material_problem.tops.keys()
            kept = self._material_problem.history.material.covers
            if not any(root_of(job) in dropped for job in trial.choice.material.covers.keys() - kept):
                return trial
            policy = replace(policy, left_out=policy.left_out | dropped)
            trial = self._schedule(self._choosing.draft(policy, given=trial.choice.material), effort)

    def _schedule(self, draft: Draft, effort: Effort) -> _Trial:
        choice, situation = draft.choice(), self._situation
        self._tried.append(choice)
        jobs = BillOfMaterials(self._scenario).explode(self._tops, choice.material)
        absent = dict.fromkeys(sorted(choice.uncovered | choice.dissolved), situation.now)
        started = replace(situation.started, undelivered=absent | dict(situation.started.undelivered))
        border = Border(self._material_problem.dues)
        problem = build_problem(self._scenario, jobs, replace(situation, started=started), border)
        if self._start is None:
            solution = self._planner(problem, effort, None)
        else:
            before = self._material_problem.history.jobs
            same = {name for name, job in jobs.items() if _is_same(job, before.get(name))}
            rows = tuple(row for row in self._start.jobs if row.job in same)
            start = remainder(replace(self._start, jobs=rows), problem, situation.started)
            solution = no_worse_than(start, self._planner, problem, effort)
        return _Trial(draft, choice, jobs, problem, solution, self._whole(choice, jobs, solution))

    def _polished(self, trial: _Trial) -> _Trial:
        """With the effort's own solver, and all that is left of it."""
        left = self._began + self._seconds - time.monotonic()
        if left <= 0:
            return trial
        effort = self._final_effort(left)
        solution = no_worse_than(trial.solution.plan, self._planner, trial.problem, effort)
        whole = self._whole(trial.choice, trial.jobs, solution)
        polished = replace(trial, solution=solution, whole=whole)
        brief = replace(
            effort, solver="search", seconds=effort.seconds and 1e-3, work=effort.work * _TRIAL_WORK
        )
        polished = self._without_dropped(polished, brief)
        return trial if trial.score.beats(polished.score) else polished

    def _final_effort(self, seconds: float) -> Effort:
        work = self._effort.work * min(max(_POLISHED_JOBS / (self._size + 1), _LEAST_POLISH), 1.0)
        return replace(self._effort, seconds=self._effort.seconds and seconds, work=work)

    def _whole(self, choice: MaterialChoice, jobs: Mapping[str, Job], solution: Solution) -> Solution:
        return Solution(self._plan(choice, jobs, solution.plan), self._score(choice, jobs, solution))

    def _score(self, choice: MaterialChoice, jobs: Mapping[str, Job], solution: Solution) -> Score:
        problem = self._material_problem

        def held(site: str, product: str, quantity: float, since: float) -> float:
            return quantity * problem.sources.holding(site, product) * max(problem.last_due - since, 0.0)

        unused = sum(
            held(row.site, row.product, row.quantity, row.available) for row in problem.history.stock
        )
        for job in jobs.values():
            if job.stock_site is not None and job.id not in problem.history.kept:
                unused -= held(job.stock_site, job.product, job.quantity, job.cover.available)
        fees = [problem.dues[top].unserved_cost for top in choice.uncovered]
        undelivered, rebooked, missed, cost = solution.score
        cost += unused + math.fsum(fee or 0.0 for fee in fees)
        return Score(undelivered + fees.count(None), rebooked, missed, cost)

    def _plan(self, choice: MaterialChoice, jobs: Mapping[str, Job], plan: Plan) -> Plan:
        dues = self._material_problem.dues
        unserved = sorted(top for top in choice.uncovered if dues[top].unserved_cost is not None)
        lost = sorted((choice.uncovered | choice.dissolved).difference(unserved))
        arrivals = {row.job: row.arrives for row in self._situation.started.jobs if row.arrives is not None}
        return replace(
            settled(plan, jobs, arrivals),
            undelivered={**plan.undelivered, **dict.fromkeys(lost, self._situation.now)},
            unserved=(*plan.unserved, *unserved),
            material=choice.material,
        )


def _is_same(job: Job, before: Job | None) -> bool:
    """Whether the row that a job had still suits it. A site that is fixed or freed shows in the row."""
    if before is None or (job.quantity, job.parent, job.children) != (
        before.quantity,
        before.parent,
        before.children,
    ):
        return False
    return job.cover == before.cover or (
        job.cover.source == "make" and not job.cover.site and before.cover.source == "make"
    )
