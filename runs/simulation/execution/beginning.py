"""Which jobs of a plan have begun by some moment, and can therefore no longer be planned otherwise."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ....entity_models.domain.calendars import Calendars
from ....entity_models.domain.jobs import Job, whole_of
from ....entity_models.domain.plan import Plan, PlannedJob
from ....entity_models.domain.scenario import Scenario
from ....entity_models.domain.tolerance import Tolerance
from ....entity_models.replay import unsent

IN_STORE = ("stock", "lot")


class Beginning:
    """What is due before `edge` has begun. Goods in store have not, until something is done with them."""

    def __init__(self, scenario: Scenario, jobs: Mapping[str, Job], edge: float) -> None:
        self._scenario, self._jobs, self._edge = scenario, jobs, edge
        self._outsourcing = {(row.site, row.product): row for row in scenario.outsourcing}
        self._purchasing = {(row.site, row.product, row.supplier): row for row in scenario.purchasing}
        self._calendars = Calendars(scenario)

    def records(self, ahead: Plan, earlier: Collection[str]) -> dict[str, PlannedJob]:
        """The rows of the jobs that have begun, without what is still to come. `earlier` had begun before."""
        edge, begun, in_store = self._edge, {}, []
        working = {row.job for row in ahead.operations if row.start < edge}
        waiting = {row.job for row in ahead.operations if row.start >= edge}
        for row in ahead.jobs:
            has_left = row.departs is not None and row.departs < edge
            if self._is_in_store(row.job) and row.job not in earlier and not (has_left and row.via):
                in_store += [row] if has_left else []
            elif has_left:
                begun[row.job] = row
            elif row.job in working or (row.finish is not None and self._start(row, row.finish) < edge):
                begun[row.job] = replace(unsent(row), finish=None if row.job in waiting else row.finish)
        for row in in_store:
            parent = whole_of(self._jobs[row.job], self._jobs).parent
            if parent is None or parent in begun or parent in earlier:
                begun[row.job] = row
        return self._without_open_splits(begun, earlier)

    def _is_in_store(self, job: str) -> bool:
        return self._jobs[job].cover.source in IN_STORE

    def _without_open_splits(
        self, begun: dict[str, PlannedJob], earlier: Collection[str]
    ) -> dict[str, PlannedJob]:
        def is_whole(job: Job) -> bool:
            if job.cover.source != "split":
                return job.id in begun or job.id in earlier
            return all(is_whole(self._jobs[portion]) for portion in job.children)

        return {name: row for name, row in begun.items() if is_whole(self._jobs[name])}

    def _start(self, row: PlannedJob, finish: float) -> float:
        """Of outsourced work or a purchase. Work on machines is known by its operations instead."""
        job = self._jobs[row.job]
        if row.outsourced:
            offer = self._outsourcing[row.site, job.product]
            time, halts = offer.time + offer.unit_time * job.quantity, offer.working_time
        elif job.cover.source == "purchase":
            purchase = self._purchasing[row.site, job.product, job.cover.supplier]
            time, halts = purchase.time, purchase.working_time
        else:
            return finish
        if not halts:
            return finish - time
        rest = min(time, Tolerance.of(self._scenario).drift)
        return self._calendars.site(row.site).begin(finish, time - rest) - rest


def left_in_store(row: PlannedJob, now: float) -> PlannedJob:
    """Goods that were to be taken by now, and that nothing has needed yet, are taken no sooner than now."""
    if row.finish is None or row.finish >= now:
        return row
    if row.via is None and row.arrives is not None:
        return replace(row, finish=now, departs=now, arrives=now)
    return replace(row, finish=now if row.departs is None else min(now, row.departs))
