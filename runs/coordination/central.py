"""One planner for all sites: the yardstick, and the whole round for a chain of one entity."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...agents.order_book import OrderBook
from ...agents.quoting import Market
from ...agents.records import Commitments, FloorReport
from ...entity_models.domain.company import CompanyScenario
from ...entity_models.domain.jobs import BillOfMaterials, Job, explode
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.problem.build import build_problem
from ...entity_models.problem.past import PlanIndex, combine, open_jobs, remainder
from ...entity_models.problem.solution import Effort, Planner, Solution
from ...entity_models.solvers.carrying_on import no_worse_than
from ...entity_models.solvers.material import plan_material, uses_material
from ...entity_models.verify import verify
from ...protocols.messages import Workload
from ...protocols.round import round_work
from ..options import Options, chosen_planner
from .outcome import Outcome

_EVERYONE = "everyone"


def plan_centrally(scenario: Scenario, options: Options, situation: Situation) -> Outcome:
    planner, began = chosen_planner(scenario, options), time.perf_counter()
    tops = BillOfMaterials(scenario).top_jobs(scenario.orders)
    work, later = options.effort, {}
    if situation.standing is not None or scenario.horizon is not None:
        before = explode(scenario, (situation.standing or Plan()).material | situation.started.material)
        wanted = open_jobs(scenario, before, situation, PlanIndex(situation.started))
        unplanned = _unplanned_roots(wanted, situation)
        work *= _share_of_work(wanted, unplanned, situation)
        later = _beyond_the_horizon(scenario, before, unplanned, situation)
    tops = [top for top in tops if top.id not in later]
    effort = Effort(options.solver, options.seed, _left(options.time_limit, began), work)
    jobs, solution = _solve(scenario, tops, situation, effort, planner)
    plan = replace(combine(situation.started, solution.plan), material=solution.plan.material)
    planned = solution.plan.jobs or solution.plan.undelivered or solution.plan.unserved
    is_whole, entities = not situation.started.jobs and not later, set(scenario.owners.values())
    gap = None if solution.bound is None else max(0.0, solution.score.cost - solution.bound)
    outcome = Outcome(
        plan=plan,
        objective=solution.score.cost if is_whole else None,
        bound=solution.bound if is_whole else None,
        proven=solution.proven and not later,
        next_entry=min(later.values(), default=None),
        gaps=dict.fromkeys(entities, 0.0 if solution.proven else gap)
        if len(entities) == 1 and planned
        else {},
    )
    if situation.standing is not None and (faults := _faults(scenario, jobs, situation, plan)):
        name = entities.pop() if len(entities) == 1 else "the central planner"
        is_waiting = bool(_unplanned_roots(wanted, situation) - later.keys())
        retry = math.nextafter(situation.now, math.inf) if is_waiting else outcome.next_entry
        outcome = Outcome(situation.standing, next_entry=retry, faults={name: faults})
    return replace(outcome, seconds=time.perf_counter() - began)


def _solve(
    scenario: Scenario, tops: Sequence[Job], situation: Situation, effort: Effort, planner: Planner
) -> tuple[Mapping[str, Job], Solution]:
    """Never worse than carrying on, whatever the planner makes of its start."""
    began = time.perf_counter()
    if uses_material(scenario, tops, situation):
        return plan_material(scenario, tops, situation, effort, planner, situation.standing)
    jobs = BillOfMaterials(scenario).explode(tops)
    problem = build_problem(scenario, jobs, situation)
    effort = replace(effort, seconds=_left(effort.seconds, began))
    if situation.standing is None:
        return jobs, planner(problem, effort, None)
    start = remainder(situation.standing, problem, situation.started)
    return jobs, no_worse_than(start, planner, problem, effort)


def _left(seconds: float | None, since: float) -> float | None:
    return seconds and max(seconds - (time.perf_counter() - since), 1e-3)


def _faults(scenario: Scenario, jobs: Mapping[str, Job], situation: Situation, plan: Plan) -> tuple[str, ...]:
    wanted = open_jobs(scenario, jobs, situation, PlanIndex(situation.started))
    roots = [job.id for job in wanted.values() if job.parent is None]
    verdict = verify(scenario, plan, events=situation.events, roots=roots, jobs=jobs, past=situation.started)
    return tuple(map(str, verdict.violations))


def _unplanned_roots(wanted: Mapping[str, Job], situation: Situation) -> set[str]:
    standing = situation.standing or Plan()
    settled = {*(row.job for row in standing.jobs if row.arrives is not None), *standing.unserved}
    return {job.id for job in wanted.values() if job.order is not None and job.id not in settled}


def _share_of_work(wanted: Mapping[str, Job], unplanned: set[str], situation: Situation) -> float:
    """A later round gets as much of the usual effort as a negotiation would. A stated plan may have been
    corrected anywhere, so it gets all.
    """
    workload = Workload(
        len(wanted), sum(job.root in unplanned for job in wanted.values()), len(situation.news)
    )
    return round_work(workload, situation.standing is None or situation.is_stated) / (
        round_work(workload, True) or 1.0
    )


def _beyond_the_horizon(
    scenario: Scenario, jobs: Mapping[str, Job], waiting: set[str], situation: Situation
) -> dict[str, float]:
    """When each such top job comes within it, by the estimates that one company would make for all."""
    if scenario.horizon is None or not waiting:
        return {}
    everyone = CompanyScenario.model_construct(None, **dict(scenario) | {"company": _EVERYONE}, key=_EVERYONE)
    orders = OrderBook(FloorReport(everyone, situation), Commitments())
    market = Market(orders, ())
    roots = [root for root in orders.orders if root in waiting]
    market.survey_orders(roots)
    return market.entries(roots)
