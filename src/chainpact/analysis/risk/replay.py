"""Carries a plan out many times over, each time with other transits."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...entity_models.domain.demand import Order
from ...entity_models.domain.jobs import Job, explode
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.build import build_problem, order_due
from ...entity_models.problem.model import Due
from ...entity_models.problem.past import PlanIndex
from ...entity_models.problem.score import due_cost
from ...entity_models.problem.state import stated_situation
from ...entity_models.problem.ways import Catalogue
from .production import production_steps
from .sampling import SLACK, Batch, Samples
from .steps import Key, Propagation, Step
from .transport import TransportSteps


class Tally:
    """Counts over the samples so far, by order. An order is as late as its latest lot."""

    def __init__(self) -> None:
        self.on_time: dict[str, int] = defaultdict(int)
        self.delivered: dict[str, int] = defaultdict(int)
        self.lateness: dict[str, float] = defaultdict(float)
        self.all_on_time = 0

    def add(self, order: Order, arrives: Samples) -> NDArray[np.bool_]:
        """Returns the samples in which the order is on time."""
        late = np.maximum(arrives - order.due, 0.0)
        self.on_time[order.order] += int(np.count_nonzero(on_time := late <= SLACK))
        self.delivered[order.order] += int(np.count_nonzero(~np.isnan(late)))
        self.lateness[order.order] += float(np.nansum(late))
        return on_time


class Replay:
    """`arrivals` has each order's planned arrival, which is NaN if some of it is not delivered."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        jobs, index = explode(scenario), PlanIndex(plan)
        self._propagation = Propagation(_steps(scenario, plan, jobs, index))
        self._dues: dict[Key, tuple[Order, Due]] = {}
        self._certain: dict[str, float] = defaultdict(lambda: -np.inf)
        self._uncertain_lots: dict[str, int] = defaultdict(int)
        self.arrivals: dict[str, float] = defaultdict(lambda: -np.inf)
        for job in jobs.values():
            if job.order is not None:
                self._add_lot(job.id, job.order, index)
        self._settled = [order for order in scenario.orders if order.order not in self._uncertain_lots]

    @property
    def step_count(self) -> int:
        return len(self._propagation.steps)

    @property
    def uncertain_jobs(self) -> int:
        return sum(step.is_random for step in self._propagation.steps.values())

    def _add_lot(self, job: str, lot: Order, plan: PlanIndex) -> None:
        arrives = (plan.jobs[job].arrives or 0.0) if plan.has_left(job) else np.nan
        self.arrivals[lot.order] = float(np.maximum(self.arrivals[lot.order], arrives))
        if ("arrives", job) in self._propagation.steps:
            self._dues["arrives", job] = lot, order_due(lot)
            self._uncertain_lots[lot.order] += 1
        else:
            self._certain[lot.order] = float(np.maximum(self._certain[lot.order], arrives))

    def run(self, batch: Batch, tally: Tally) -> Samples:
        """What each sample costs more than the plan: infinite where goods are left without transport."""
        all_on_time = np.ones(batch.size, dtype=np.bool_)
        lots_left, latest = dict(self._uncertain_lots), dict[str, Samples]()
        for key, arrives in self._propagation.sample(batch):
            if key in self._dues:
                lot, due = self._dues[key]
                batch.cost += _penalties(due, arrives) - due_cost(due, self._propagation.steps[key].ends)
                latest[lot.order] = np.maximum(arrives, latest.get(lot.order, self._certain[lot.order]))
                lots_left[lot.order] -= 1
                if not lots_left[lot.order]:
                    all_on_time &= tally.add(lot, latest.pop(lot.order))
        for order in self._settled:
            all_on_time &= tally.add(order, np.full(batch.size, self._certain[order.order]))
        tally.all_on_time += int(np.count_nonzero(all_on_time))
        return np.where(np.isnan(batch.cost), np.inf, batch.cost)


def _penalties(due: Due, arrives: Samples) -> Samples:
    early, late = np.maximum(due.early_before - arrives, 0.0), np.maximum(arrives - due.due, 0.0)
    cost: Samples = due.early_rate * early + due.late_rate * late
    if due.early_fee or due.late_fee:
        cost += due.early_fee * (early > SLACK) + due.late_fee * (late > SLACK)
    return cost


def _steps(scenario: Scenario, plan: Plan, jobs: Mapping[str, Job], index: PlanIndex) -> dict[Key, Step]:
    # The problem supplies machines and carriers only, so its risk costs need not be worked out.
    on_means = scenario.model_copy(update={"risk": "mean"})
    problem, catalogue = build_problem(on_means, jobs, stated_situation(scenario)), Catalogue(scenario)
    steps = production_steps(problem, index, {job.id: list(job.children) for job in jobs.values()})
    holding = {row.job: catalogue.holding(jobs[row.job], row.site) for row in plan.jobs}
    TransportSteps(scenario, problem, plan, jobs).add_to(steps, holding)
    for job in jobs.values():
        if job.parent is not None and ("arrives", job.id) in steps and ("finish", job.parent) in steps:
            waiting = catalogue.holding(job, index.jobs[job.parent].site)
            steps["arrives", job.id].rate -= waiting
            steps["finish", job.parent].rate += waiting
    return steps
