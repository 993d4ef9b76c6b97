"""What a sample costs more than the plan, because things happen at other times."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...entity_models.domain.jobs import Job
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.build import order_due
from ...entity_models.problem.model import Due
from ...entity_models.problem.ways import Catalogue
from ...entity_models.replay.machines import Finish
from ...entity_models.replay.ordering import Replay
from ...entity_models.replay.steps import Goods, Step
from ...entity_models.replay.times import Times, certain, latest
from ...entity_models.replay.trips import Convoy


class Costs:
    """The costs that follow the times of the given steps."""

    def __init__(
        self, scenario: Scenario, jobs: Mapping[str, Job], replay: Replay, steps: list[Step]
    ) -> None:
        finishing = [
            step.goods for step in steps if isinstance(step, Finish) and step.goods.planned.finish is not None
        ]
        self._drift = replay.timing.drift
        moving = [goods for step in steps for goods in step.cargo]
        self._dues = {goods: order_due(lot) for goods in moving if (lot := jobs[goods.planned.job].order)}
        # What it costs to finish, to leave and to arrive one unit of time later.
        self._rates: dict[Goods, list[float]] = {goods: [0.0, 0.0, 0.0] for goods in (*finishing, *moving)}
        catalogue = Catalogue(scenario)
        for name, goods in replay.goods.items():
            parent = replay.goods.get(jobs[name].parent or "")
            if goods.planned.arrives is not None:
                self._hold(catalogue.holding(jobs[name], goods.planned.site), (goods, 0), (goods, 1))
                if parent is not None and parent.planned.finish is not None:
                    self._hold(catalogue.holding(jobs[name], parent.planned.site), (goods, 2), (parent, 0))
        self._makespans = [
            (
                row.makespan_cost,
                [
                    g
                    for g in replay.goods.values()
                    if g.planned.site == row.site and g.planned.finish is not None
                ],
            )
            for row in scenario.sites
            if row.makespan_cost and any(goods.planned.site == row.site for goods in finishing)
        ]
        trips = [trip for step in replay.steps if isinstance(step, Convoy) for trip in step.trips]
        self._returns = [
            (fleet, own)
            for fleet in replay.problem.fleets
            if fleet.return_cost and (own := [trip for trip in trips if trip.fleet is fleet])
        ]

    def _hold(self, rate: float, since: tuple[Goods, int], until: tuple[Goods, int]) -> None:
        for sign, (goods, moment) in ((-1, since), (1, until)):
            if goods in self._rates:
                self._rates[goods][moment] += sign * rate

    def extras(self) -> Iterator[Times]:
        for goods, rates in self._rates.items():
            row = goods.planned
            times = zip(
                rates,
                (goods.finish, goods.departs, goods.arrives),
                (row.finish, row.departs, row.arrives),
                strict=True,
            )
            yield from (rate * (real - (planned or 0.0)) for rate, real, planned in times if rate)
        for goods, due in self._dues.items():
            planned_cost = _penalties(due, certain(goods.planned.arrives), self._drift)
            yield _penalties(due, goods.arrives, self._drift) - planned_cost
        for rate, made in self._makespans:
            yield rate * (
                latest(goods.finish for goods in made) - max(goods.planned.finish or 0.0 for goods in made)
            )
        for fleet, trips in self._returns:
            driven = (np.where(np.isinf(trip.returns), fleet.busy_until, trip.returns) for trip in trips)
            planned = max(fleet.busy_until, *(trip.route.returns for trip in trips))
            yield fleet.return_cost * (latest([certain(fleet.busy_until), *driven]) - planned)


def _penalties(due: Due, arrives: Times, drift: float) -> Times:
    """They are not finite where the goods never arrive, even at a rate of 0."""
    early, late = np.maximum(due.early_before - arrives, 0.0), np.maximum(arrives - due.due, 0.0)
    cost: Times = due.early_rate * early + due.late_rate * late
    if due.early_fee or due.late_fee:
        cost += due.early_fee * (early > drift) + due.late_fee * (late > drift)
    return cost
