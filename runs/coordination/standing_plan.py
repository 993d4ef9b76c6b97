"""A first round that goes on from the plan and the agreed dates which its scenario states."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...entity_models.domain.checksum import is_unchanged
from ...entity_models.domain.demand import Pin
from ...entity_models.domain.jobs import Job, explode, lots_of, root_of
from ...entity_models.domain.plan import Agreement, Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.problem.build import Border, build_problem
from ...entity_models.problem.model import Due, Supply
from ...entity_models.problem.past import PlanIndex, combine, fitted, remainder, settled
from ...entity_models.problem.solution import Effort
from ...entity_models.problem.ways import Catalogue
from ...entity_models.replay import destinations_in, replay
from ...entity_models.replay.schedule import CarriedOn
from ...entity_models.verify import verify
from ...protocols.messages import Workload
from ...protocols.round import round_work
from ..options import Options
from .outcome import Outcome

_QUICK_WORK = 0.1


def with_standing_plan(scenario: Scenario, situation: Situation) -> Situation:
    """As a later round would find it. A schedule that breaks a rule even after slipping is set aside."""
    carried = CarriedOn(scenario, situation)
    plan, intended = carried.plan, carried.intended
    if _breaks_a_rule(scenario, situation, plan):
        intended = Plan(material=fitted(plan, scenario, situation.started, lambda job: False)[0].material)
        plan = combine(situation.started, intended)
    agreements = tuple(_agreements(scenario, plan))
    return replace(situation, standing=plan, agreements=agreements, since=situation.now, intended=intended)


def unchanged_outcome(scenario: Scenario, situation: Situation) -> Outcome | None:
    """If nothing has gone otherwise, there is nothing to plan."""
    plan = situation.standing
    if plan is None or not is_unchanged(scenario, situation.events):
        return None
    return (
        Outcome(plan, situation.agreements) if verify(scenario, plan, events=situation.events).valid else None
    )


def with_agreed_work(scenario: Scenario, situation: Situation) -> Situation:
    """Gives a plan to the orders that have agreed dates and no schedule, so that those dates can stand."""
    from ...entity_models.solvers.planner import solve
    from .central import plan_centrally

    standing = situation.standing or Plan()
    planned = _scheduled_roots(situation)
    roots = {root_of(row.job) for row in scenario.agreements} - planned
    if not any(not roots.isdisjoint(lots_of(order)) for order in scenario.orders):
        return situation
    roots |= {root_of(row.job) for row in standing.jobs} | set(standing.unserved)
    orders = tuple(order for order in scenario.orders if not roots.isdisjoint(lots_of(order)))
    pins = (*scenario.pins, *_pins_to_suppliers(scenario))
    agreed = scenario.model_copy(update={"orders": orders, "pins": pins, "horizon": None})
    first = situation if planned else replace(situation, standing=None)
    free = plan_centrally(agreed, Options("central", "search", effort=_QUICK_WORK), first).plan
    jobs = explode(agreed, free.material)
    cut, border = _cut_at(
        tuple(_agreements(scenario, free)), jobs, PlanIndex(situation.started), Catalogue(agreed)
    )
    problem = build_problem(agreed, cut, situation, border)
    timed = solve(
        problem, Effort("search", work=_QUICK_WORK), remainder(free, problem, situation.started)
    ).plan
    timed = replace(timed, material=free.material)
    places = destinations_in(combine(situation.started, timed), jobs)
    ahead = replay(agreed, jobs, replace(situation, standing=None), timed, places)
    plan = settled(combine(situation.started, ahead), jobs)
    plan = free if _breaks_a_rule(scenario, situation, plan) else plan
    return replace(situation, standing=plan, agreements=tuple(_agreements(scenario, plan)), intended=None)


def effort_for_all(scenario: Scenario) -> float:
    """Gives a later round the work of a first one. Agreed dates alone leave everything else to be planned."""
    workload = Workload(len(explode(scenario)), 0, 1)
    return round_work(workload, is_first=True) / (round_work(workload, is_first=False) or 1.0) or 1.0


def _scheduled_roots(situation: Situation) -> set[str]:
    begun, standing = {row.job for row in situation.started.jobs}, situation.standing or Plan()
    return {root_of(row.job) for row in standing.jobs if row.job not in begun or row.job == root_of(row.job)}


def _breaks_a_rule(scenario: Scenario, situation: Situation, plan: Plan) -> bool:
    """An order that was given up is tried again in any case."""
    verdict = verify(scenario, plan, events=situation.events, roots=(), past=situation.started)
    return any(each.rule != "undelivered" for each in verdict.violations)


def _agreements(scenario: Scenario, plan: Plan) -> Iterator[Agreement]:
    """Those of the jobs that the plan has."""
    jobs, owners = explode(scenario, plan.material), scenario.owners
    sites, places = {row.job: row.site for row in plan.jobs}, destinations_in(plan, jobs)
    for row in scenario.agreements:
        if row.job in sites and (place := places.get(row.job)) is not None:
            supplier = row.supplier or owners.get(sites[row.job], sites[row.job])
            yield Agreement(row.job, supplier, owners.get(place, place), place, row.date)


def _pins_to_suppliers(scenario: Scenario) -> Iterator[Pin]:
    jobs, catalogue, owners = explode(scenario), Catalogue(scenario), scenario.owners
    for row in scenario.agreements:
        ways = catalogue.ways(jobs[row.job]) if row.job in jobs else ()
        sites = [way.site for way in ways if owners[way.site] == row.supplier]
        if sites and len(sites) < len(ways):
            yield Pin(job=row.job, site=sites[0])


def _cut_at(
    agreements: tuple[Agreement, ...], jobs: Mapping[str, Job], past: PlanIndex, catalogue: Catalogue
) -> tuple[dict[str, Job], Border]:
    """Each agreed job is due at its date, and the job that needs it counts on that date and no sooner."""
    cut, dues = dict(jobs), {}
    supplies: dict[str, tuple[Supply, ...]] = defaultdict(tuple)
    for row in agreements:
        job = jobs[row.job]
        if job.parent is None or jobs[job.parent].cover.source == "split" or past.has_left(job.id):
            continue
        parent, holding = cut[job.parent], catalogue.holding(job, row.site)
        cut[job.id] = replace(cut[job.id], parent="")
        cut[parent.id] = replace(parent, children=tuple(each for each in parent.children if each != job.id))
        dues[job.id] = Due(row.site, row.date, row.date, row.date, early_rate=holding)
        supplies[parent.id] += (
            Supply(job.id, row.site, row.date, row.date, holding, holding, stage=job.stage),
        )
    return cut, Border(dues, supplies)
