"""Carries a plan out many times over, each time with other transits."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...entity_models.domain.demand import Order
from ...entity_models.domain.jobs import explode
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.build import Border
from ...entity_models.problem.state import stated_situation
from ...entity_models.replay import destinations_in
from ...entity_models.replay.carriers import UnderWay
from ...entity_models.replay.ordering import Replay
from ...entity_models.replay.steps import Goods, Step
from ...entity_models.replay.times import NEVER, Mask, Times, latest
from .costs import Costs
from .rebooking import Rebooking
from .sampling import Batch, Transits


class Tally:
    """Counts over the samples so far, by order. An order is as late as its latest lot."""

    def __init__(self) -> None:
        self.on_time: dict[str, int] = defaultdict(int)
        self.delivered: dict[str, int] = defaultdict(int)
        self.lateness: dict[str, float] = defaultdict(float)
        self.all_on_time = 0

    def add(self, order: Order, arrives: Times, samples: int, drift: float) -> Mask:
        """Returns the samples in which the order is on time."""
        late, each = np.maximum(arrives - order.due, 0.0), samples // arrives.size
        on_time, delivered = late <= drift, np.isfinite(late)
        self.on_time[order.order] += each * int(np.count_nonzero(on_time))
        self.delivered[order.order] += each * int(np.count_nonzero(delivered))
        self.lateness[order.order] += each * float((late if delivered.all() else late[delivered]).sum())
        return on_time


class Trials:
    """Takes again only the `steps` that an uncertain transit can reach.

    `arrivals` has each order's planned arrival, which is infinite if some of it is not delivered.
    """

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        jobs, situation = explode(scenario, plan.material), replace(stated_situation(scenario), standing=plan)
        replay = Replay(scenario, jobs, situation, plan, destinations_in(plan, jobs), Border())
        transits = Transits(scenario)
        booked = {goods: transits.booked(goods) for goods in replay.goods.values()}
        self.transits = {goods: transit for goods, transit in booked.items() if transit is not None}
        for step in replay.steps:
            if isinstance(step, UnderWay) and (goods := step.cargo[0]) in self.transits:
                self.transits[goods], step.reached = transits.under_way(goods, self.transits[goods])
        self._drift = replay.timing.drift
        self.steps = self._reached(replay.steps)
        self._orders, self._rebooking = scenario.orders, Rebooking(replay, plan, transits)
        self._costs = Costs(scenario, jobs, replay, self.steps)
        self._lots: dict[str, list[Goods | None]] = defaultdict(list)
        for job in jobs.values():
            if job.order is not None:
                self._lots[job.order.order].append(replay.goods.get(job.id))
        self.arrivals = {order.order: float(self._arrival(order)[0]) for order in scenario.orders}

    def _arrival(self, order: Order) -> Times:
        return latest(NEVER if lot is None else lot.arrives for lot in self._lots[order.order])

    def _reached(self, steps: list[Step]) -> list[Step]:
        reached: dict[Step, None] = {}
        for step in steps:
            if any(goods in self.transits for goods in step.cargo) or any(
                each in reached for each in step.needs
            ):
                reached[step] = None
        return list(reached)

    def run(self, batch: Batch, tally: Tally) -> Times:
        """What each sample costs more than the plan: infinite where goods are stranded or spoil."""
        for goods, transit in self.transits.items():
            goods.deviation = batch.deviation(transit)
        for step in self.steps:
            step.take()
            for goods in step.cargo:
                self._rebooking.rebook(goods, batch)
                if math.isfinite(goods.shelf_life):
                    goods.arrives = np.where(goods.arrives > goods.fresh_until, math.inf, goods.arrives)
        all_on_time = np.ones(batch.size, dtype=np.bool_)
        for order in self._orders:
            all_on_time &= tally.add(order, self._arrival(order), batch.size, self._drift)
        tally.all_on_time += int(np.count_nonzero(all_on_time))
        # Sums of what never happens come out as infinite or as no number.
        with np.errstate(invalid="ignore"):
            for extra in self._costs.extras():
                batch.cost += extra
        return np.where(np.isfinite(batch.cost), batch.cost, math.inf)
