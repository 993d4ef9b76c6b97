"""Tiny scenarios and the problems that they give, for checks by hand."""

from chainpact.entity_models.domain.events import Event
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import Border, build_problem
from chainpact.entity_models.verify import verify
from chainpact.results.result import Result


def order(name="O1", **columns):
    return {"order": name, "product": "A", "customer": "C", "due": 20, "late_cost": 1} | columns


def lane(kind, name, origin="S", to="C", **columns):
    return {kind: name, "from": origin, "to": to} | columns


def road(origin, to, time, **columns):
    return {"from": origin, "to": to, "time": time} | columns


def operation(product="A", machine="M", time=2, site="S", **columns):
    return {"site": site, "product": product, "machine": machine, "time": time} | columns


def shop(**tables):
    """Site S makes A on M in 2 hours, and a van takes it to customer C in 1."""
    defaults = {
        "sites": [{"site": "S"}],
        "operations": [operation()],
        "couriers": [lane("courier", "Van", transit=1)],
        "orders": [order()],
    }
    return Scenario.model_validate(defaults | tables)


def chain(**tables):
    """Site U makes the part P in 3 hours, and a truck takes it to the shop in 4."""
    defaults = {
        "sites": [{"site": "S"}, {"site": "U"}],
        "components": [{"product": "A", "component": "P"}],
        "operations": [operation(), operation("P", "W", 3, site="U")],
        "tours": [lane("tour", "Truck", "U", "S", transit=4)],
    }
    return shop(**defaults | tables)


def event(at, kind, **columns):
    return Event(at=at, event=kind, **columns)


def plan_of(*jobs):
    """Each job is (id, site, [(machine, start, finish), ...]), and then its via, departs and arrives."""
    rows = [
        PlannedJob(job, site, False, work[-1][2], *(trip or (None, None, None)))
        for job, site, work, *trip in jobs
    ]
    operations = [
        PlannedOperation(job[0], stage, *step) for job in jobs for stage, step in enumerate(job[2], 1)
    ]
    return Plan(tuple(rows), tuple(operations))


def problem_of(scenario, now=0.0, started=None, standing=None, events=(), border=None):
    situation = Situation(now, started or Plan(), standing, tuple(events))
    return build_problem(scenario, explode(scenario), situation, border or Border())


def result_of(scenario, plan):
    verdict = verify(scenario, plan)
    assert verdict.valid, verdict.violations
    return Result(scenario, "central", "auto", 0, "feasible", None, 0.0, verdict.cost, plan)
