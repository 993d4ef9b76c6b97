"""An entity's own names for its jobs. A joint id would tell it what its buyers make, and for whom."""

from collections import Counter
from collections.abc import Collection, Mapping
from itertools import accumulate

from ..entity_models.domain.jobs import Job
from .result import Result


class OwnNames:
    """What a buyer calls off is `BUYER call-off 3`, and the parts for that are `BUYER call-off 3/tube`.

    A buyer's call-offs are numbered by date. `sold` are the top jobs of the entity's own orders.
    """

    def __init__(self, result: Result, entity: str, jobs: Mapping[str, Job], sold: Collection[str]) -> None:
        self._held, self._buyers = set(sold), dict[str, str]()
        self._names: dict[str, str] = {}
        self._counts = Counter[str]()
        owners, rounds = result.scenario.owners, result.rounds or ()
        for plan in (*(each.plan for each in rounds), result.plan):
            splits = {job for job, cover in plan.material.covers.items() if cover.source == "split"}
            self._held |= {
                row.job for row in plan.jobs if owners.get(row.site) == entity and row.job not in splits
            }
            self._held |= {job for job in splits if job.rpartition("/")[0] in self._held and job not in sold}
        dates: dict[str, float] = {}
        for row in (*(row for each in rounds for row in each.agreements), *result.agreements):
            if row.supplier == entity:
                self._held.add(row.job)
                self._buyers[row.job], dates[row.job] = row.buyer, row.date
        self._sold, rows = set(sold), {row.job: row for row in result.plan.jobs}
        self._lots = {
            name for name in self._held if "/" not in name and (name not in jobs or jobs[name].is_lot)
        }

        def by_date(name: str) -> tuple[float, str, float, float]:
            job, row = jobs[name], rows[name]
            return dates.get(name, row.arrives or 0.0), job.product, job.quantity, row.finish or 0.0

        tops = {self._top(row.job) for row in result.plan.jobs if row.job in self._held}
        for name in sorted(sorted(tops & rows.keys() & jobs.keys() - self._sold - self._lots), key=by_date):
            if (user := rows.get(jobs[name].parent or "")) and owners.get(user.site, entity) != entity:
                self._buyers.setdefault(name, owners[user.site])
            self.job(name)

    def job(self, name: str) -> str:
        top = self._top(name)
        if top not in self._sold and top not in self._lots and top not in self._names:
            buyer = self._buyers.get(top, "")
            self._counts[buyer] += 1
            self._names[top] = f"{buyer} call-off {self._counts[buyer]}".lstrip()
        return self._names.get(top, top) + name.removeprefix(top)

    def call_off(self, name: str) -> str | None:
        """The call-off that a job is for. None if it is for one of the entity's own orders or lots."""
        top = self._top(name)
        return None if top in self._sold or top in self._lots else self.job(top)

    def _top(self, name: str) -> str:
        """The job that the entity was asked for, of which this is a part or a portion."""
        top = None
        for above in reversed(list(accumulate(name.split("/"), "{}/{}".format))):
            if above in self._held:
                top = above
                if above in self._buyers:
                    break
            elif top:
                break
        return top or name
