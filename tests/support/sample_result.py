"""A run's result written out by hand, so that tests of output need no planner.

Two frames share a tour from Kassel to Dresden. The line there breaks down, and the second bike is late.
"""

from dataclasses import replace

from chainpact.entity_models.domain.plan import Agreement, Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.verify import verify
from chainpact.io import build_scenario
from chainpact.protocols.channels import Letter
from chainpact.results.result import EntityAccount, EventEffect, Result, Round, Wave

NAMES = {
    name: name
    for name in [
        "Kassel",
        "Dresden",
        "Berlin",
        "frame",
        "bike",
        "welder",
        "line",
        "T1",
        "Van",
        "O1",
        "O2",
        "two-plants",
    ]
}
HOSTILE = NAMES | {
    "Kassel": "</script><script>document.title='owned'</script>",
    "Dresden": "[bold]Köln[/nothing]",
    "Berlin": '<img src=x onerror="document.title=1">',
    "frame": "a/b",
    "bike": "$\\frac{$ 自転車",
    "welder": "=SUM(A1)",
    "line": "_007",
    "T1": "1.10",
    "Van": "NO :smile:",
    "O1": "__proto__",
    "O2": "<b>{{ 7*7 }}",
    "two-plants": "</title><!--",
}


def sample_data(names=NAMES):
    kassel, dresden, berlin, frame, bike, welder, line, tour, van, first, second, name = names.values()
    order = {"product": bike, "customer": berlin, "early_cost": 1, "late_cost": 5}
    return {
        "name": name,
        "sites": [{"site": kassel}, {"site": dresden}],
        "components": [{"product": bike, "component": frame}],
        "operations": [
            {"site": kassel, "product": frame, "machine": welder, "time": 2, "cost": 3},
            {"site": dresden, "product": bike, "machine": line, "time": 1, "cost": 2},
        ],
        "holding": [
            {"site": kassel, "cost": 0.1},
            {"site": dresden, "product": frame, "cost": 0.2},
            {"site": dresden, "product": bike, "cost": 0.5},
        ],
        "tours": [{"tour": tour, "from": kassel, "to": dresden, "transit": 4, "capacity": 5, "cost": 10}],
        "couriers": [{"courier": van, "from": dresden, "to": berlin, "transit": 1, "cost": 1}],
        "orders": [{"order": first, "due": 12, **order}, {"order": second, "due": 14, **order}],
        "events": [{"at": 11.5, "event": "breakdown", "site": dresden, "machine": line, "duration": 2.5}],
    }


def sample_plan(names=NAMES, second_starts=12.0):
    kassel, dresden, _, frame, _, welder, line, tour, van, first, second, _ = names.values()
    frames = [f"{order}/{frame.replace('/', '%2F')}" for order in (first, second)]
    done = second_starts + 1
    jobs = (
        PlannedJob(first, dresden, False, 11.0, van, 11.0, 12.0),
        PlannedJob(frames[0], kassel, False, 4.0, tour, 6.0, 10.0),
        PlannedJob(second, dresden, False, done, van, done, done + 1),
        PlannedJob(frames[1], kassel, False, 6.0, tour, 6.0, 10.0),
    )
    operations = (
        PlannedOperation(frames[0], 1, welder, 2.0, 4.0),
        PlannedOperation(frames[1], 1, welder, 4.0, 6.0),
        PlannedOperation(first, 1, line, 10.0, 11.0),
        PlannedOperation(second, 1, line, second_starts, done),
    )
    return Plan(jobs, operations)


def sample_run(names=NAMES, **settings):
    scenario = build_scenario(sample_data(names) | settings)
    kassel, dresden = names["Kassel"], names["Dresden"]
    plan = sample_plan(names, second_starts=14.0)
    agreements = tuple(Agreement(job.job, kassel, dresden, dresden, 10.0) for job in plan.jobs[1::2])
    verdict = verify(scenario, plan, events=scenario.events, agreements=agreements)
    assert verdict.valid, verdict.violations
    waves = (Wave(0, 26.0, 4), Wave(1, 23.0, 12))
    ahead = Plan(plan.jobs[2:3], plan.operations[3:])
    return Result(
        scenario=scenario,
        mode="negotiated",
        solver="auto",
        seed=0,
        status="feasible",
        bound=None,
        seconds=0.25,
        cost={kind: round(amount, 9) for kind, amount in verdict.cost.items()},
        plan=plan,
        entities=(
            EntityAccount(dresden, round(verdict.entity_costs[dresden], 9), -0.75, 1.25, 0.5),
            EntityAccount(kassel, round(verdict.entity_costs[kassel], 9), 0.75, 1.75),
        ),
        agreements=agreements,
        saving=3.0,
        waves=waves,
        rounds=(
            Round(0.0, 23.0, 26.0, sample_plan(names), agreements, waves, messages=12),
            Round(6.0, 23.0, None, Plan(), replanned=False),
            Round(12.0, 33.4, 33.4, ahead),
        ),
        events=(EventEffect(scenario.events[0], f"{names['O2']} waited for the repair."),),
        transcript=(Letter(0.0, 0, dresden, kassel, "request", b"\x81\xa1v\x01"),),
    )


def sample_planned(names=NAMES):
    """The first round alone, as `plan` gives it."""
    run = sample_run(names)
    plan = sample_plan(names)
    cost = verify(run.scenario, plan).cost
    return replace(run, plan=plan, cost=cost, rounds=None, events=())
