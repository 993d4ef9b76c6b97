"""What each company sees of the simulated chain: its own floor, and the goods that have come."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ...agents.records import Commitments, FloorReport
from ...entity_models.domain.demand import Progress
from ...entity_models.domain.events import Event
from ...entity_models.domain.material import Material
from ...entity_models.domain.plan import Plan, PlannedJob, PlannedOperation, Route
from ...entity_models.domain.situation import Situation
from .job_names import JobNames, renamed
from .partition import Partition


def floor_reports(
    partition: Partition, situation: Situation, commitments: Mapping[str, Commitments]
) -> dict[str, FloorReport]:
    names, started = JobNames(commitments), situation.started
    makers = _makers(partition, started, names)
    arrived = {
        row.job: row.arrives
        for row in started.jobs
        if row.arrives is not None and row.arrives <= situation.now
    }
    events: dict[str, list[Event]] = defaultdict(list)
    for event in situation.events:
        if event.job is None:
            for witness in partition.witnesses(event):
                events[witness].append(event)
        elif (maker := makers.get(event.job)) is not None:
            events[maker].append(event.model_copy(update={"job": names.own(maker, event.job)}))
    progress: dict[str, list[Progress]] = defaultdict(list)
    for row in partition.joint.progress:
        if (maker := makers.get(row.job)) is not None:
            progress[maker].append(row.model_copy(update={"job": names.own(maker, row.job)}))
    material = (situation.standing or started).material
    pasts = plans_by_company(partition, replace(started, material=material), names)
    return {
        name: FloorReport(
            scenario.model_copy(update={"progress": tuple(progress[name])}) if name in progress else scenario,
            Situation(situation.now, pasts[name], events=tuple(events[name]), since=situation.since),
            receipts={
                row.job: arrived[job]
                for row in commitments[name].purchases
                if (job := names.joint(name, row.job)) is not None and job in arrived
            },
        )
        for name, scenario in partition.scenarios.items()
    }


def with_stock_dates(commitments: Mapping[str, Commitments], situation: Situation) -> dict[str, Commitments]:
    """A company sees when the goods for its own store will be there, after the events that held them up."""
    names, joint, found = JobNames(commitments), (situation.standing or Plan()).material.covers, {}
    for name, own in commitments.items():
        moved = {
            job: real
            for job, cover in own.plan.material.covers.items()
            if cover.source == "stock"
            and (real := joint.get(names.joint(name, job) or "", cover)).available > cover.available
            and real == replace(cover, available=real.available)
        }
        material = own.plan.material | Material(moved)
        found[name] = replace(own, plan=replace(own.plan, material=material)) if moved else own
    return found


def _makers(partition: Partition, plan: Plan, names: JobNames) -> dict[str, str]:
    splitters = names.splitters()
    return {row.job: splitters.get(row.job) or partition.owners[row.site] for row in plan.jobs}


def plans_by_company(partition: Partition, plan: Plan, names: JobNames) -> dict[str, Plan]:
    """Each party's part of a joint plan, under its own ids."""
    makers = _makers(partition, plan, names)
    jobs: dict[str, list[PlannedJob]] = defaultdict(list)
    operations: dict[str, list[PlannedOperation]] = defaultdict(list)
    routes: dict[str, list[Route]] = defaultdict(list)
    undelivered: dict[str, dict[str, float]] = defaultdict(dict)
    unserved: dict[str, list[str]] = defaultdict(list)
    for row in plan.jobs:
        jobs[makers[row.job]].append(row)
    for operation in plan.operations:
        operations[makers[operation.job]].append(operation)
    for route in plan.routes:
        for operator in partition.operators(route.fleet):
            routes[operator].append(route)
    for root, time in plan.undelivered.items():
        undelivered[partition.holder(root, plan.material)][root] = time
    for root in plan.unserved:
        unserved[partition.holder(root, plan.material)].append(root)
    return {
        name: renamed(
            Plan(
                tuple(jobs[name]),
                tuple(operations[name]),
                tuple(routes[name]),
                undelivered[name],
                tuple(unserved[name]),
            ),
            partial(names.own, name),
        )
        for name in partition.graph
    }
