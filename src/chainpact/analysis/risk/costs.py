"""What a sample costs more than the plan, because things happen at other times."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...entity_models.domain.jobs import Job, whole_of
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.build import order_due
from ...entity_models.problem.model import Due, Problem
from ...entity_models.problem.ways import Catalogue
from ...entity_models.replay.machines import Finish, LastPortion
from ...entity_models.replay.ordering import Replay
from ...entity_models.replay.steps import Goods, Step
from ...entity_models.replay.times import Times, any_of, certain, latest
from ...entity_models.replay.trips import Convoy

_FINISH, _DEPARTURE, _ARRIVAL = range(3)


class Costs:
    """The costs that follow the times of the given steps."""

    def __init__(
        self, scenario: Scenario, jobs: Mapping[str, Job], replay: Replay, steps: list[Step]
    ) -> None:
        self._jobs, self._goods, self._drift = jobs, replay.goods, replay.timing.drift
        finishing = [step.goods for step in steps if isinstance(step, Finish | LastPortion)]
        finishing = [goods for goods in finishing if goods.planned.finish is not None]
        moving = [goods for step in steps for goods in step.cargo]
        # What it costs to finish, to leave and to arrive one unit of time later.
        self._rates = {goods: [0.0, 0.0, 0.0] for goods in (*finishing, *moving)}
        catalogue = Catalogue(scenario)
        for goods in replay.goods.values():
            self._add_holding(goods, catalogue)
        self._dues = [
            (due, self._portions(goods))
            for goods in moving
            if (due := _due_of(jobs[goods.planned.job], replay.problem)) is not None
        ]
        touched = {goods.planned.site for goods in finishing}
        self._makespans = [
            (row.makespan_cost, self._made_at(row.site))
            for row in scenario.sites
            if row.makespan_cost and row.site in touched
        ]
        trips = [trip for step in replay.steps if isinstance(step, Convoy) for trip in step.trips]
        self._returns = [
            (fleet, own)
            for fleet in replay.problem.fleets
            if fleet.return_cost and (own := [trip for trip in trips if trip.fleet is fleet])
        ]

    def _add_holding(self, goods: Goods, catalogue: Catalogue) -> None:
        """A lot is held as the jobs that take from it, and a job in portions as those."""
        job, row = self._jobs[goods.planned.job], goods.planned
        if row.arrives is None or job.is_lot or job.cover.source == "split":
            return
        rate = catalogue.holding(job, row.site)
        self._charge(goods, _DEPARTURE, rate)
        if job.cover.source != "stock":
            self._charge(self._goods.get(job.cover.lot or job.id), _FINISH, -rate)
        parent = self._goods.get(whole_of(job, self._jobs).parent or "")
        if parent is not None and parent.planned.finish is not None:
            rate = catalogue.holding(job, parent.planned.site)
            self._charge(goods, _ARRIVAL, -rate)
            self._charge(parent, _FINISH, rate)

    def _charge(self, goods: Goods | None, moment: int, rate: float) -> None:
        if goods in self._rates:
            self._rates[goods][moment] += rate

    def _portions(self, goods: Goods) -> list[tuple[Goods, float]]:
        """Each with its share of the quantity."""
        job = self._jobs[goods.planned.job]
        if job.cover.source != "split":
            return [(goods, 1.0)]
        return [
            (portion, share * self._jobs[name].quantity / job.quantity)
            for name in job.children
            for portion, share in self._portions(self._goods[name])
        ]

    def _made_at(self, site: str) -> list[Goods]:
        here = (each for each in self._goods.values() if each.planned.site == site)
        finished = (each for each in here if each.planned.finish is not None)
        return [each for each in finished if self._jobs[each.planned.job].cover.source != "split"]

    def extras(self) -> Iterator[Times]:
        for goods, rates in self._rates.items():
            row = goods.planned
            real, planned = (
                (goods.finish, goods.departs, goods.arrives),
                (row.finish, row.departs, row.arrives),
            )
            yield from (rate * (real[n] - (planned[n] or 0.0)) for n, rate in enumerate(rates) if rate)
        for due, portions in self._dues:
            yield self._penalties(due, [(each.arrives, share) for each, share in portions])
            yield -self._penalties(due, [(certain(each.planned.arrives), share) for each, share in portions])
        for rate, made in self._makespans:
            if made:
                last = max(goods.planned.finish or 0.0 for goods in made)
                yield rate * (latest(goods.finish for goods in made) - last)
        for fleet, trips in self._returns:
            driven = (np.where(np.isinf(trip.returns), fleet.busy_until, trip.returns) for trip in trips)
            last = max(fleet.busy_until, *(trip.route.returns for trip in trips))
            yield fleet.return_cost * (latest([certain(fleet.busy_until), *driven]) - last)

    def _penalties(self, due: Due, arrivals: list[tuple[Times, float]]) -> Times:
        """Each portion is early on its own. The sum is not finite where one never arrives, at any rate."""
        late = np.maximum(latest(arrives for arrives, _ in arrivals) - due.due, 0.0)
        cost: Times = due.late_rate * late
        for arrives, share in arrivals if due.early_rate else ():
            cost = cost + due.early_rate * share * np.maximum(due.early_before - arrives, 0.0)
        if due.early_fee:
            cost = cost + due.early_fee * any_of(
                arrives < due.early_before - self._drift for arrives, _ in arrivals
            )
        return cost + due.late_fee * (late > self._drift) if due.late_fee else cost


def _due_of(job: Job, problem: Problem) -> Due | None:
    """A lot's surplus is held until the last due date, which the problem prices as finishing early."""
    if job.order is not None:
        return order_due(job.order)
    return problem.tasks[job.id].due if job.is_lot and job.id in problem.tasks else None
