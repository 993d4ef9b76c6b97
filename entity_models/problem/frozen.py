"""What the standing plan still binds: the work and departures within the `frozen` time."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..domain.calendars import start_of
from ..domain.jobs import Job
from .model import Way
from .past import PlanIndex, inputs, inputs_first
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
    """A job thaws if its way is gone, and from the stage on that waits for something to be planned afresh."""
    frozen = Frozen()
    whole: set[str] = set()
    for job in inputs_first(jobs):
        if (way := _standing_way(job.id, ways[job.id], standing)) is None:
            continue
        awaited = [way.stage_from(jobs[name].stage) for name in inputs(job, jobs) if name not in whole]
        if 0 not in awaited:
            _freeze_job(job.id, way, min(awaited, default=None), standing, until, frozen)
        if job.id in frozen.ways and not awaited and standing.has_left(job.id):
            whole.add(job.id)
    return frozen


def _standing_way(job: str, ways: Ways, standing: PlanIndex) -> Way | None:
    record = standing.jobs.get(job)
    if record is None or record.finish is None:
        return None
    # What was to come from stock or a lot may now be made at the same site.
    able = (way for way in ways if job in standing.operations or not way.stages)
    return next((way for way in able if (way.site, way.outsourced) == (record.site, record.outsourced)), None)


def _freeze_job(
    job: str, way: Way, stages: int | None, standing: PlanIndex, until: float, frozen: Frozen
) -> None:
    """With a number of `stages`, no more of the way's than that are frozen."""
    record = standing.jobs[job]
    operations = standing.operations.get(job, [])
    start = operations[0].start if operations else start_of(record.finish or 0.0, way.time, way.pauses)
    if start >= until:
        return
    numbers = {stage.number for stage in way.stages[:stages]}
    machines = {row.stage: row.machine for row in operations if row.start < until and row.stage in numbers}
    kept = with_options(way, lambda stage, machine: machines.get(stage) == machine)
    frozen.ways[job] = (kept,)
    frozen.operations.update(
        (job, stage.number) for stage in kept.stages if machines.get(stage.number) == stage.options[0].machine
    )
    if stages is None and record.via is not None and record.departs is not None and record.departs < until:
        frozen.booked[job] = record.via
