"""A lower bound on the cost that is quick at any size.

Each task is priced as if it had the machines to itself. To that come whole vehicles or, where the work allows
and it is more, the queues; and the makespans and setups.
"""

import math
from collections import Counter
from collections.abc import Collection

from ...domain.plan import Plan
from ...problem.model import Machine, Problem, Task, Way
from ...problem.solution import Score
from .kinds import by_kind
from .loading import Demand, Departure, least_loading, scarce_kinds
from .makespans import least_makespan
from .offers import ANY_SCORE, Offers
from .queues import queue_bound

_MOST_COLUMNS = 2_000
_NOISE = 1e-6


def least_score(
    problem: Problem, reached: Score, deadline: float = math.inf, work: float = 0.0, plan: Plan | None = None
) -> Score:
    """A score that no plan beats. Each field is a bound for the plans that match `reached` before it.

    With some `work`, it looks for queues where the `plan` of that score suggests.
    """
    relaxed, vehicles, keeps_legs = by_kind(problem)
    offers = Offers(relaxed, ANY_SCORE._replace(undelivered=reached.undelivered, missed=reached.missed))
    lost = Offers(relaxed, ANY_SCORE).lost if reached.undelivered else 0
    others = _setups(offers) + sum(
        plant.makespan_cost * (least_makespan(offers, plant, work, deadline) - plant.busy_until)
        for plant in problem.plants.values()
        if plant.makespan_cost
    )
    least, surplus = offers.least_cost(), _vehicles_surplus(offers, vehicles, deadline)
    if (
        work
        and plan
        and keeps_legs
        and least + surplus + others < reached.cost - _NOISE
        and _has_prices(offers)
    ):
        surplus = max(surplus, queue_bound(offers, vehicles, reached.cost - others, plan, work, deadline))
    return Score(lost, 0, offers.least_missed(), least + surplus + others)


def _has_prices(offers: Offers) -> bool:
    """Without a price or a limit on some date, waiting costs nothing but makespan."""
    dues = [task.due for task in offers.problem.tasks.values() if task.due]
    return any(due.late_rate or due.late_fee or due.early_rate or due.deadline < math.inf for due in dues)


def _vehicles_surplus(offers: Offers, vehicles: list[int], deadline: float) -> float:
    """What whole vehicles cost beyond the shares that the tasks' own prices hold."""
    scarce, shares = scarce_kinds(offers), 0.0
    demands: Counter[Demand] = Counter()
    for task in offers.required if scarce else ():
        costs: dict[Departure | None, float] = {}
        for offer in offers.of[task.id]:
            way = Departure(scarce[id(offer.carrier)]) if id(offer.carrier) in scarce else None
            costs[way] = min(costs.get(way, math.inf), offer.cost + offer.due_cost)
        shares += min(offer.total for offer in offers.of[task.id]) - min(costs.values())
        demands[Demand.of(task.load, costs)] += 1
    if not 0 < sum(len(demand.extras) for demand in demands) <= _MOST_COLUMNS:
        return 0.0
    # An optional order can take the room that is left in those vehicles, and then pays no share.
    for tree in offers.trees:
        if tree.possible and offers.is_optional(tree):
            own = sum(min(offer.cost + offer.due_cost for offer in offers.of[task.id]) for task in tree.tasks)
            shares += max(offers.least_cost_of(tree) - own, 0.0)
    return max(least_loading(offers.problem, vehicles, demands, deadline, whole=True) - shares, 0.0)


def _setups(offers: Offers) -> float:
    """Each family that must run is set up at least once."""
    families = {task.family for task in offers.problem.tasks.values()}
    examples = {task.family: task for task in offers.required}
    return sum(
        min(_setup(offers.problem, task, way, families) for way in task.ways) for task in examples.values()
    )


def _setup(problem: Problem, task: Task, way: Way, families: Collection[str]) -> float:
    def cheapest(machine: Machine) -> float:
        if not machine.changeovers:
            return 0.0
        others = (family for family in families if family != task.family)
        return min(machine.changeover(before, task.family).cost for before in (machine.family, *others))

    machines = problem.plants[way.site].machines
    return max(
        (
            min((cheapest(machines[row.machine]) for row in stage.options), default=0.0)
            for stage in way.stages
        ),
        default=0.0,
    )
