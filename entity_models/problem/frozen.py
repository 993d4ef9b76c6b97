"""What the standing plan still binds: the work and departures within the `frozen` time."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..domain.jobs import Job
from .model import Way
from .past import PlanIndex
from .ways import Ways, with_options


@dataclass(slots=True)
class Frozen:
    """The one way of each frozen job, its transport, and the (job, stage) pairs that keep their sequence."""

    ways: dict[str, Ways] = field(default_factory=dict)
    booked: dict[str, str] = field(default_factory=dict)
    operations: set[tuple[str, int]] = field(default_factory=set)

    def without(self, jobs: set[str]) -> "Frozen":
        return Frozen(
            {job: ways for job, ways in self.ways.items() if job not in jobs},
            {job: via for job, via in self.booked.items() if job not in jobs},
            {operation for operation in self.operations if operation[0] not in jobs},
        )


def freeze(jobs: Mapping[str, Job], ways: Mapping[str, Ways], standing: PlanIndex, until: float) -> Frozen:
    """A job thaws if its way is gone, or if it waits for a component that must be planned afresh."""
    frozen = Frozen()
    for job in reversed(list(jobs.values())):
        way = _standing_way(job.id, ways[job.id], standing)
        parts = [child for child in job.children if child in jobs]
        if way is not None and all(part in frozen.ways and standing.has_left(part) for part in parts):
            _freeze_job(job.id, way, standing, until, frozen)
    return frozen


def _standing_way(job: str, ways: Ways, standing: PlanIndex) -> Way | None:
    record = standing.jobs.get(job)
    if record is None or record.finish is None:
        return None
    return next((way for way in ways if (way.site, way.outsourced) == (record.site, record.outsourced)), None)


def _freeze_job(job: str, way: Way, standing: PlanIndex, until: float, frozen: Frozen) -> None:
    record = standing.jobs[job]
    operations = standing.operations.get(job, [])
    start = operations[0].start if operations else (record.finish or 0.0) - way.time
    if start >= until:
        return
    machines = {row.stage: row.machine for row in operations if row.start < until}
    kept = with_options(way, lambda stage, machine: machines.get(stage) == machine)
    frozen.ways[job] = (kept,)
    frozen.operations.update(
        (job, stage.number) for stage in kept.stages if machines.get(stage.number) == stage.options[0].machine
    )
    if record.via is not None and record.departs is not None and record.departs < until:
        frozen.booked[job] = record.via
