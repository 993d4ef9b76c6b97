"""A large result laid out by formula, for the report: a tree of entities that each make one part an order."""

from chainpact import Result, build_scenario
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.verify import verify
from chainpact.results.result import EntityAccount, Wave


def large_result(entities, orders):
    """Entity n supplies entity (n - 1) // 4. Work takes 1 and a courier 1, so each tier starts 2 later."""
    numbers = range(entities)
    buyers = {n: f"E{(n - 1) // 4}" if n else "Shop" for n in numbers}
    scenario = build_scenario(
        {
            "sites": [{"site": f"E{n}"} for n in numbers],
            "components": [{"product": f"P{(n - 1) // 4}", "component": f"P{n}"} for n in numbers[1:]],
            "operations": [
                {"site": f"E{n}", "product": f"P{n}", "machine": "M", "time": 1, "cost": 1} for n in numbers
            ],
            "couriers": [
                {"courier": f"C{n}", "from": f"E{n}", "to": buyers[n], "transit": 1} for n in numbers
            ],
            "orders": [
                {
                    "order": f"O{n}",
                    "product": "P0",
                    "customer": "Shop",
                    "due": n + 22 - (n % 7 == 3),
                    "late_cost": 1,
                }
                for n in range(orders)
            ],
        }
    )
    jobs, operations = [], []
    for job in explode(scenario).values():
        start, n = int(job.root[1:]) + 20.0 - 2 * job.id.count("/"), job.product[1:]
        operations.append(PlannedOperation(job.id, 1, "M", start, start + 1))
        jobs.append(PlannedJob(job.id, f"E{n}", False, start + 1, f"C{n}", start + 1, start + 2))
    plan = Plan(tuple(jobs), tuple(operations))
    verdict = verify(scenario, plan)
    accounts = tuple(
        EntityAccount(name, cost, gain=n % 5) for n, (name, cost) in enumerate(verdict.entity_costs.items())
    )
    total, saving = verdict.cost["total"], sum(account.gain for account in accounts)
    waves = (Wave(0, total + saving, 0), Wave(1, total, 0))
    return Result(
        scenario,
        "negotiated",
        "auto",
        0,
        "feasible",
        None,
        0.0,
        verdict.cost,
        plan,
        accounts,
        saving=saving,
        waves=waves,
    )
