"""Where the jobs of a plan go."""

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
