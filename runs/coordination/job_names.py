"""The simulator's map between each company's own job ids and those of the joint scenario."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from ...agents.records import Commitments
from ...entity_models.domain.company import sold_job
from ...entity_models.domain.material import Material
from ...entity_models.domain.plan import Agreement, Plan


class JobNames:
    """Read from the `commitments` of all parties: a buyer's purchase and its supplier's sale are one job."""

    def __init__(self, commitments: Mapping[str, Commitments]) -> None:
        self._commitments = commitments
        self._origins: dict[tuple[str, str], tuple[str, str] | None] = {
            (supplier, sold_job(sale.buyer, sale.call_off.reference or 0)): None
            for supplier, own in commitments.items()
            for sale in own.sales
        }
        for buyer, own in commitments.items():
            for purchase in own.purchases:
                self._origins[purchase.supplier, sold_job(buyer, purchase.reference)] = buyer, purchase.job
        self._tops: dict[str, dict[str, str]] = defaultdict(dict)
        for company, root in self._origins:
            if (job := self.joint(company, root)) is not None:
                self._tops[company][job] = root

    def joint(self, company: str, job: str) -> str | None:
        """None for a call-off whose buyer has withdrawn it, while its supplier could not be reached."""
        root = job.partition("/")[0]
        if (company, root) not in self._origins:
            return job
        origin = self._origins[company, root]
        top = origin and self.joint(*origin)
        return None if top is None else top + job.removeprefix(root)

    def own(self, company: str, job: str) -> str:
        """The id of a job at the company that makes it."""
        tops, top = self._tops[company], job
        while top and top not in tops:
            top = top.rpartition("/")[0]
        return tops[top] + job.removeprefix(top) if top else job

    def splitters(self) -> dict[str, str]:
        """Who has split each job. Its row does not tell, as it names the destination."""
        return {
            joint: company
            for company, own in self._commitments.items()
            for job, cover in own.plan.material.covers.items()
            if cover.source == "split" and (joint := self.joint(company, job)) is not None
        }

    def merged_plan(self) -> Plan:
        """The companies' plans side by side."""
        plans = [
            renamed(own.plan, lambda job, company=company: self.joint(company, job))  # type: ignore[misc]
            for company, own in self._commitments.items()
        ]
        return Plan(
            jobs=tuple(row for plan in plans for row in plan.jobs),
            operations=tuple(row for plan in plans for row in plan.operations),
            routes=tuple(row for plan in plans for row in plan.routes),
            undelivered={root: at for plan in plans for root, at in plan.undelivered.items()},
            unserved=tuple(root for plan in plans for root in plan.unserved),
            material=Material(
                {job: cover for plan in plans for job, cover in plan.material.covers.items()},
                {name: lot for plan in plans for name, lot in plan.material.lots.items()},
            ),
        )

    def agreements(self) -> Iterator[Agreement]:
        for buyer, own in self._commitments.items():
            for row in own.purchases:
                if row.date is not None and (job := self.joint(buyer, row.job)) is not None:
                    yield Agreement(job, row.supplier, buyer, row.place, row.date)

    def sites(self) -> dict[str, str]:
        """Where each job is to be made."""
        named = (
            (self.joint(company, job), site)
            for company, own in self._commitments.items()
            for job, site in own.made.items()
        )
        return {job: site for job, site in named if job is not None}


def renamed(plan: Plan, name: Callable[[str], str | None]) -> Plan:
    """A job without a new name is dropped. Orders left out keep theirs, as only their holder lists them."""
    names = {row.job: new for row in plan.jobs if (new := name(row.job)) is not None}
    covers = {new: cover for job, cover in plan.material.covers.items() if (new := name(job)) is not None}
    return replace(
        plan,
        jobs=tuple(replace(row, job=names[row.job]) for row in plan.jobs if row.job in names),
        operations=tuple(replace(row, job=names[row.job]) for row in plan.operations if row.job in names),
        routes=tuple(
            replace(route, jobs=tuple(new for job in route.jobs if (new := name(job)) is not None))
            for route in plan.routes
        ),
        material=Material(covers, plan.material.lots),
    )
