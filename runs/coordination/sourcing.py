"""Where each open job may still be made, given the past, the pins, the frozen time and who is silent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...entity_models.domain.jobs import Job
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.problem.arrivals import Arrivals
from ...entity_models.problem.past import PlanIndex, open_jobs
from ...entity_models.problem.ways import Catalogue, pinned


class Sourcing:
    """What the members of a chain know of each other before any message: who could make what for whom.

    `jobs` are the open ones and `sites` their possible makers. `carried` names the top jobs that have a
    complete standing plan. An order that needs a `silent` entity waits until `next_entry`.
    """

    def __init__(self, scenario: Scenario, all_jobs: Mapping[str, Job], situation: Situation) -> None:
        self.scenario, self.situation, self.all_jobs = scenario, situation, all_jobs
        self.owners = scenario.owners
        self.past, self.standing = PlanIndex(situation.started), PlanIndex(situation.standing or Plan())
        self.jobs = self._open_jobs()
        self.trees: dict[str, list[Job]] = defaultdict(list)
        for job in self.jobs.values():
            self.trees[job.root].append(job)
        self.carried = self._carried()
        self.destinations: dict[str, str] = {}
        self.sites = self._possible_sites()
        self.silent = _silent_until(situation)
        self.next_entry: float | None = None
        if self.silent:
            for root in list(self.trees):
                self._avoid_the_silent(root)

    def makers(self, job: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.owners[site] for site in self.sites[job]))

    def _open_jobs(self) -> dict[str, Job]:
        jobs = open_jobs(self.scenario, self.all_jobs, self.situation, self.past)
        for root in {job.partition("/")[0] for job in self.past.jobs}.intersection(jobs):
            order = jobs[root].order
            if order is not None and order.unserved_cost is not None:
                jobs[root] = replace(jobs[root], order=order.model_copy(update={"unserved_cost": None}))
        return jobs

    def _carried(self) -> frozenset[str]:
        unserved = set(self.situation.standing.unserved if self.situation.standing else ())
        agreed = {agreement.job for agreement in self.situation.agreements}
        rows = self.standing.jobs

        def stands(job: Job) -> bool:
            if not self.standing.has_left(job.id):
                return False
            buyer = rows.get(job.parent or job.id, rows[job.id])
            return job.id in agreed or self.owners[buyer.site] == self.owners[rows[job.id].site]

        carried = {root for root, tree in self.trees.items() if root in unserved or all(map(stands, tree))}
        while spoilt := self._sharing_a_broken_route(carried):
            carried -= spoilt
        return frozenset(carried)

    def _sharing_a_broken_route(self, carried: set[str]) -> set[str]:
        """A trip that has lost some of its cargo cannot be driven as it was planned."""
        found: set[str] = set()
        for route in self.situation.standing.routes if self.situation.standing else ():
            roots = {job.partition("/")[0] for job in route.jobs if not self.past.has_left(job)}
            found |= set() if roots <= carried else roots & carried
        return found

    def _possible_sites(self) -> dict[str, tuple[str, ...]]:
        catalogue = Catalogue(self.scenario)
        plans = self.past, self.standing
        arrivals = Arrivals(self.scenario, self.all_jobs, self.situation, plans, catalogue)
        ways = {job.id: catalogue.remaining_ways(job, self.past) for job in self.jobs.values()}
        for pin in self.scenario.pins:
            if pin.job in ways:
                ways[pin.job] = pinned(ways[pin.job], pin)
        sites = {job: tuple(dict.fromkeys(way.site for way in options)) for job, options in ways.items()}
        for job in self.jobs.values():
            if self._is_frozen(job):
                sites[job.id] = (self.standing.jobs[job.id].site,)
            for supply in arrivals.supplies(job, None):
                sites[job.id], self.destinations[supply.job] = (supply.site,), supply.site
        return sites

    def _is_frozen(self, job: Job) -> bool:
        if not self.scenario.frozen or job.root not in self.carried or job.id not in self.standing.jobs:
            return False
        rows = self.standing.jobs
        times = [rows[job.id].finish, *(rows[child].departs for child in job.children if child in rows)]
        times += [operation.start for operation in self.standing.operations.get(job.id, ())]
        return any(time is not None and time < self.situation.now + self.scenario.frozen for time in times)

    def _avoid_the_silent(self, root: str) -> None:
        names = [job.id for job in self.trees[root]]
        entities = {entity for job in names for entity in self.makers(job)}
        if len(entities) == 1 or entities.isdisjoint(self.silent):
            return
        standing = {job: (self.standing.jobs[job].site,) for job in names if job in self.standing.jobs}
        heard = {job: tuple(s for s in self.sites[job] if self.owners[s] not in self.silent) for job in names}
        if root in self.carried and standing and self._any_silent(standing.values()):
            self.sites.update(standing)
        elif all(heard.values()):
            self.sites.update(heard)
        else:
            self._postpone(root, min(self.silent[entity] for entity in entities.intersection(self.silent)))

    def _any_silent(self, choices: Iterable[tuple[str, ...]]) -> bool:
        return any(self.owners[site] in self.silent for sites in choices for site in sites)

    def _postpone(self, root: str, until: float) -> None:
        for job in self.trees.pop(root):
            del self.jobs[job.id], self.sites[job.id]
        self.next_entry = until if self.next_entry is None else min(self.next_entry, until)


def _silent_until(situation: Situation) -> dict[str, float]:
    ends: dict[str, float] = {}
    for event in situation.events:
        end = event.at + (event.duration or 0.0)
        if event.event == "silence" and event.entity and event.at <= situation.now < end:
            ends[event.entity] = max(end, ends.get(event.entity, end))
    return ends
