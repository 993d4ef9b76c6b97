"""Scenarios and plans written in a few lines."""

import yaml

from chainpact.entity_models.domain.material import Material
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.io import build_scenario


def scenario_of(*texts, checked=True):
    """Joins YAML snippets, of which a later table replaces an earlier one. Sites are listed if none are."""
    data = {}
    for text in texts:
        data |= yaml.load(text, yaml.CBaseLoader) or {}
    if "sites" not in data:
        rows = [row for table in ("operations", "outsourcing") for row in data.get(table, ())]
        data["sites"] = [{"site": site} for site in sorted({row["site"] for row in rows})]
    if checked:
        return build_scenario(data, warn=lambda _: None)
    for row in (row for rows in data.values() if isinstance(rows, list) for row in rows if "from" in row):
        row["origin"] = row.pop("from")
    return Scenario.model_validate(data, strict=False)


def made(job, site, *steps, trip=None):
    """Each stage's step is (machine, start, finish), and `trip` is (via, departs, arrives)."""
    operations = [PlannedOperation(job, stage, *step) for stage, step in enumerate(steps, start=1)]
    finish = operations[-1].finish
    return [PlannedJob(job, site, False, finish, *(trip or (None, finish, finish))), *operations]


def bought(job, site, finish, trip=None, outsourced=True):
    return [PlannedJob(job, site, outsourced, finish, *(trip or (None, finish, finish)))]


def taken(job, site, finish, trip=None):
    """A job that is not made: from stock, a lot or a purchase, through a warehouse, or in portions."""
    return bought(job, site, finish, trip, outsourced=False)


def plan_of(*jobs, routes=(), undelivered=None, unserved=(), covers=None, lots=None):
    rows = [row for job in jobs for row in job]
    return Plan(
        tuple(row for row in rows if isinstance(row, PlannedJob)),
        tuple(row for row in rows if isinstance(row, PlannedOperation)),
        tuple(routes),
        undelivered or {},
        tuple(unserved),
        Material(covers or {}, lots or {}),
    )
