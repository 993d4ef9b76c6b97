"""The call-offs behind work that a joint scenario states, or behind a joint plan that was made elsewhere."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from ...agents.records import Commitments, Purchase, Sale
from ...entity_models.domain.company import call_off_reference, sold_job
from ...entity_models.domain.jobs import Job, lineage, whole_of
from ...entity_models.domain.material import Cover, Material
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.situation import Situation
from ...entity_models.domain.tolerance import Tolerance
from ...entity_models.problem.arrivals import Arrivals
from ...entity_models.problem.build import build_problem
from ...entity_models.problem.past import PlanIndex, open_jobs
from ...entity_models.problem.solution import Effort
from ...entity_models.problem.ways import Catalogue
from ...protocols.messages import CallOff, OrderTerms
from .floors import plans_by_company
from .job_names import JobNames
from .partition import Partition

_QUICK = Effort("search", work=0.05)


def implied_commitments(partition: Partition, situation: Situation) -> dict[str, Commitments]:
    """What the companies would have kept if they had come to this situation among themselves."""
    past, standing = PlanIndex(situation.started), PlanIndex(situation.standing or Plan())
    material = (situation.standing or situation.started).material
    jobs, rows = partition.exploded(material), past.jobs | standing.jobs
    sites, dates = (
        _sites(partition, jobs, situation, past, standing),
        {a.job: a.date for a in situation.agreements},
    )
    until, slack = situation.now + partition.joint.frozen, Tolerance.of(partition.joint).verified
    frozen = {job for job, date in dates.items() if situation.now <= date < until and job in rows}
    wanted = open_jobs(partition.joint, jobs, situation, past)
    purchases: dict[str, list[Purchase]] = defaultdict(list)
    sales: dict[str, list[Sale]] = defaultdict(list)
    made: dict[str, dict[str, str]] = defaultdict(dict)
    covers: dict[str, dict[str, Cover]] = defaultdict(dict)
    below: dict[str, list[Job]] = defaultdict(list)
    for job in jobs.values():
        below[job.id.rpartition("/")[0]] += [job] if job.id in sites else []

    def maker_of(job: Job, buyer: str) -> str:
        """A split is the work of the company that has all its portions, and else of its buyer."""
        if job.cover.source != "split":
            return partition.owners[sites[job.id]]
        if any(portion.id in dates for portion in below[job.id]):
            return buyer
        makers = {maker_of(portion, buyer) for portion in below[job.id]}
        return makers.pop() if len(makers) == 1 else buyer

    def pass_down(job: Job, buyer: str, name: str, place: str) -> None:
        maker, own = maker_of(job, buyer), name
        is_agreed = job.id in standing.jobs and job.root in standing.jobs
        if maker != buyer:
            reference = call_off_reference(partition.key(buyer), name, job, maker)
            own, date = sold_job(buyer, reference), None
            if job.parent is not None and (is_agreed or past.has_left(job.id)):
                # Once some portions have come, the rest is called off under the date of the whole.
                date = dates.get(
                    job.id, dates.get(whole_of(job, jobs).id, rows[job.id].arrives or situation.now)
                )
            is_frozen = job.id in frozen and (rows[job.id].arrives or math.inf) <= dates[job.id] + slack
            purchases[buyer].append(
                Purchase(name, maker, reference, place, is_agreed, date, is_frozen=is_frozen)
            )
            call_off = _call_off(jobs, job, place, reference)
            sales[maker].append(Sale(buyer, call_off, is_agreed, date, is_closed=job.root not in wanted))
        if is_agreed and not past.has_left(job.id):
            made[maker][own] = sites[job.id]
        if job.id in material.covers:
            covers[maker][own] = job.cover
        for part in below[job.id]:
            pass_down(part, maker, own + part.id.removeprefix(job.id), sites[job.id])

    for job in below[""]:
        place = sites[job.id] if job.order is None else job.order.customer
        pass_down(job, partition.holder(job.id, material), job.id, place)
    found = {}
    for name in partition.graph:
        lots = {lot: row for lot, row in material.lots.items() if partition.owners[row.site] == name}
        plan = Plan(material=Material(covers[name], lots))
        found[name] = Commitments(tuple(purchases[name]), tuple(sales[name]), made[name], plan)
    if situation.standing is None:
        return found
    plans = plans_by_company(partition, situation.intended or situation.standing, JobNames(found))
    return {
        name: replace(
            own, plan=replace(plans[name], material=own.plan.material), declined=plans[name].unserved
        )
        for name, own in found.items()
    }


def _call_off(jobs: Mapping[str, Job], job: Job, place: str, reference: int) -> CallOff:
    order = jobs[job.root].order
    terms = None if job.order is None else OrderTerms.of(job.order)
    return CallOff(
        job.product, job.quantity, place, job.release, None if order is None else order.beta, reference, terms
    )


def _sites(
    partition: Partition, jobs: Mapping[str, Job], situation: Situation, past: PlanIndex, standing: PlanIndex
) -> dict[str, str]:
    """Of each job that has begun or is planned, and of all above it.

    A joint scenario does not say for which of several buyers a part was begun. A quick joint plan decides.
    """
    scenario, catalogue = partition.joint, Catalogue(partition.joint)
    sites = {job: row.site for job, row in (past.jobs | standing.jobs).items()}
    arrivals = Arrivals(scenario, jobs, situation, (past, standing), catalogue)
    choices: dict[str, list[str]] = {}
    # The parts of a job that takes from a lot are the lot's children.
    above = {name for job in sites for name in lineage(job)}
    for job in reversed(list(jobs.values())) if sites else ():
        has_parts = job.id in above or any(part in sites or part in choices for part in job.children)
        if has_parts and job.id not in sites:
            bound = [supply.site for supply in arrivals.supplies(job, None)]
            choices[job.id] = bound[:1] or list(dict.fromkeys(way.site for way in catalogue.ways(job)))
    if undecided := {jobs[job].root for job, options in choices.items() if len(options) > 1}:
        from ...entity_models.solvers.planner import solve

        problem = build_problem(scenario, {j.id: j for j in jobs.values() if j.root in undecided}, situation)
        must_serve = {
            name: replace(task, due=task.due and replace(task.due, unserved_cost=None))
            for name, task in problem.tasks.items()
        }
        plan = solve(replace(problem, tasks=must_serve), _QUICK).plan
        choices.update({row.job: [row.site] for row in plan.jobs if row.job in choices})
    return sites | {job: options[0] for job, options in choices.items()}
