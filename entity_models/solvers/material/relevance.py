"""Tells the scenarios in which every job is simply made in one piece, and which need no material planning."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ...domain.jobs import BillOfMaterials, Job
from ...domain.scenario import Scenario
from ...domain.situation import Situation
from ...domain.tolerance import LOAD_SLACK
from .history import free_stock
from .routes import Routes


def uses_material(scenario: Scenario, tops: Sequence[Job], situation: Situation) -> bool:
    """False if there is nothing to choose for these top jobs."""
    started, standing = situation.started, situation.standing
    if scenario.stock or scenario.purchasing or scenario.lots or any(row.split for row in scenario.products):
        return True
    if started.material or (standing is not None and standing.material) or scenario.warehouses:
        return True
    is_cancelled = any(event.event == "order_cancelled" for event in situation.events)
    if started.jobs and (is_cancelled or started.undelivered or started.unserved):
        return bool(free_stock(scenario, tops, situation))
    return _has_oversize_load(scenario, tops, situation)


def _has_oversize_load(scenario: Scenario, tops: Sequence[Job], situation: Situation) -> bool:
    tables = scenario.tours, scenario.timetable, scenario.fleets, situation.events
    smallest = min((row.capacity for rows in tables for row in rows if row.capacity), default=math.inf)
    if math.isinf(smallest):
        return False
    makers: dict[str, set[str]] = defaultdict(set)
    for rows in (scenario.operations, scenario.outsourcing):
        for row in rows:
            makers[row.product].add(row.site)
    jobs = BillOfMaterials(scenario).explode(tops)
    heavy = [job for job in jobs.values() if job.load > smallest + LOAD_SLACK and job.quantity != 1]
    if not heavy:
        return False
    routes = Routes(scenario, situation, situation.now, {})
    # A supplier's scenario does not say where a call-off goes.
    anywhere = {row.to for rows in (scenario.tours, scenario.timetable, scenario.roads) for row in rows}
    anywhere |= {row.origin for row in scenario.roads} | {row.place for row in scenario.places}
    for job in heavy:
        parent = jobs.get(job.parent or "")
        places = {job.order.customer} if job.order else makers[parent.product] if parent else anywhere
        lanes = ((site, place) for site in makers[job.product] for place in places if site != place)
        if any(job.load > routes.capacity(*lane) + LOAD_SLACK for lane in lanes):
            return True
    return False
