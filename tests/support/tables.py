"""Scenarios and plans written in a few lines."""

import yaml

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.io import build_scenario


def scenario_of(*texts):
    """Joins YAML snippets, of which a later table replaces an earlier one. Sites are listed if none are."""
    data = {}
    for text in texts:
        data |= yaml.load(text, yaml.CBaseLoader) or {}
    if "sites" not in data:
        rows = [row for table in ("operations", "outsourcing") for row in data.get(table, ())]
        data["sites"] = [{"site": site} for site in sorted({row["site"] for row in rows})]
    return build_scenario(data, warn=lambda _: None)


def made(job, site, *steps, trip=None):
    """Each stage's step is (machine, start, finish), and `trip` is (via, departs, arrives)."""
    operations = [PlannedOperation(job, stage, *step) for stage, step in enumerate(steps, start=1)]
    finish = operations[-1].finish
    return [PlannedJob(job, site, False, finish, *(trip or (None, finish, finish))), *operations]


def bought(job, site, finish, trip=None, outsourced=True):
    return [PlannedJob(job, site, outsourced, finish, *(trip or (None, finish, finish)))]


def plan_of(*jobs, routes=(), undelivered=None, unserved=()):
    rows = [row for job in jobs for row in job]
    return Plan(
        tuple(row for row in rows if isinstance(row, PlannedJob)),
        tuple(row for row in rows if isinstance(row, PlannedOperation)),
        tuple(routes),
        undelivered or {},
        tuple(unserved),
    )
