"""Where the jobs of a plan go, and from when they may be handed over."""

from collections.abc import Mapping

from ..domain.jobs import Job
from ..domain.plan import Plan


def destinations_in(plan: Plan, jobs: Mapping[str, Job]) -> dict[str, str]:
    """An order goes to its customer, and a part to where its parent is made."""
    places: dict[str, str] = {}
    for row in plan.jobs:
        job = jobs[row.job]
        places.update(dict.fromkeys(job.children, row.site))
        if job.order is not None:
            places[job.id] = job.order.customer
    return places


def whole_of(job: Job, jobs: Mapping[str, Job]) -> Job:
    """The job that this is a portion of, or else itself."""
    parent = jobs.get(job.parent or "")
    return whole_of(parent, jobs) if parent and parent.cover.source == "split" else job


def opens_of(job: Job, jobs: Mapping[str, Job]) -> float | None:
    order = whole_of(job, jobs).order
    return order.opens if order else None
