"""Draws the samples of a plan and sums them up."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import numpy as np

from ...entity_models.domain.demand import Order
from ...entity_models.replay.times import Times
from ...errors import InputError, quoted
from ...progress import OnProgress
from ...results.json_form import with_orders
from ...results.result import Result
from .sampling import Batch
from .trials import Tally, Trials

MOST_SAMPLES = 10_000_000
BUDGET_MULTIPLES = tuple(1 + step / 20 for step in range(12))
_CURVE_POINTS = 1000
# Bounds the memory of one batch at about 100 MB, down to the smallest batch that is still quick.
_CELLS = 4_000_000
_BATCH_SIZES = (1_000, 32_768)


@dataclass(frozen=True, slots=True)
class Budget:
    budget: float
    chance: float


@dataclass(frozen=True, slots=True)
class OrderRisk:
    """`arrives` is as planned. `lateness` is the mean over the samples in which the order is delivered."""

    order: str
    due: float
    arrives: float | None
    on_time: float
    lateness: float | None


@dataclass(frozen=True, slots=True)
class Risk:
    """What a plan's samples show.

    `stranded` is the chance that goods miss their last transport, or spoil. Such samples are within no
    budget and are left out of `mean_cost`. `costs` has the cost at evenly spaced chances up to 1.
    """

    samples: int
    seed: int
    uncertain_jobs: int
    planned_cost: float
    mean_cost: float | None
    all_on_time: float
    stranded: float
    budgets: tuple[Budget, ...]
    orders: tuple[OrderRisk, ...]
    costs: tuple[float, ...] = field(repr=False)

    def budget_for(self, chance: float) -> float:
        """The smallest budget that holds with this chance, which is rounded up to a thousandth."""
        if not 0 < chance <= 1:
            raise InputError(f"{quoted(chance)} is not a chance. Give a number above 0 and up to 1.")
        return self.costs[max(0, math.ceil(chance * len(self.costs) - 1e-9) - 1)]

    def to_data(self) -> dict[str, object]:
        """The analysis as plain JSON values."""
        values = {name: value for name, value in asdict(self).items() if name != "costs"}
        return {"format": 1, **values, "budgets": list(values["budgets"]), "orders": list(values["orders"])}


def assess_risk(
    result: Result,
    samples: int = 100_000,
    seed: int = 0,
    budgets: Sequence[float] | None = None,
    on_progress: OnProgress | None = None,
) -> Risk:
    """Carries the plan out `samples` times. `budgets` default to 1, 1.05, ... 1.55 times the planned cost."""
    _check(result, samples, seed, budgets or ())
    planned = result.cost["total"]
    scenario = with_orders(result.scenario, result.added_orders)
    trials, tally = Trials(scenario, result.plan), Tally()
    costs = _sample_costs(trials, tally, samples, seed, on_progress)
    costs += planned
    costs.sort()
    delivered = int(np.searchsorted(costs, np.inf))
    limits = sorted({planned * multiple for multiple in BUDGET_MULTIPLES} if budgets is None else budgets)
    ranks = np.ceil(np.arange(1, _CURVE_POINTS + 1) * samples / _CURVE_POINTS).astype(np.intp) - 1
    return Risk(
        samples=samples,
        seed=seed,
        uncertain_jobs=len(trials.transits),
        planned_cost=planned,
        mean_cost=float(costs[:delivered].mean()) if delivered else None,
        all_on_time=tally.all_on_time / samples,
        stranded=1 - delivered / samples,
        budgets=tuple(Budget(float(limit), _chance_within(costs, limit)) for limit in limits),
        orders=tuple(_order_risk(order, trials, tally, samples) for order in scenario.orders),
        costs=tuple(costs[ranks].tolist()),
    )


def _check(result: Result, samples: int, seed: int, budgets: Sequence[float]) -> None:
    faults = [
        f"budget: {quoted(value)} is not an amount. Give a number."
        for value in budgets
        if not math.isfinite(value)
    ]
    if not isinstance(samples, int) or not 1 <= samples <= MOST_SAMPLES:
        faults.append(
            f"samples: {quoted(samples)} is out of range. Give a whole number from 1 to {MOST_SAMPLES:,}."
        )
    if not isinstance(seed, int) or seed < 0:
        faults.append(f"seed: {quoted(seed)} is out of range. Give a whole number from 0 up.")
    if result.rounds is not None:
        faults.append("This is the result of a run, whose transits have all happened. Give that of a plan.")
    if faults:
        raise InputError(faults)


def _sample_costs(
    trials: Trials,
    tally: Tally,
    samples: int,
    seed: int,
    on_progress: OnProgress | None,
) -> Times:
    random, costs = np.random.default_rng(seed), np.empty(samples)
    size = min(max(_CELLS // (1 + len(trials.steps)), _BATCH_SIZES[0]), _BATCH_SIZES[1])
    for start in range(0, samples, size):
        end = min(start + size, samples)
        costs[start:end] = trials.run(Batch(end - start, random), tally)
        if on_progress is not None:
            on_progress(end, samples, "Sampling")
    return costs


def _chance_within(costs: Times, budget: float) -> float:
    return int(np.searchsorted(costs, budget + 1e-6 + 1e-9 * abs(budget), side="right")) / len(costs)


def _order_risk(order: Order, trials: Trials, tally: Tally, samples: int) -> OrderRisk:
    name = order.order
    return OrderRisk(
        order=name,
        due=order.due,
        arrives=None if math.isinf(trials.arrivals[name]) else trials.arrivals[name],
        on_time=tally.on_time[name] / samples,
        lateness=tally.lateness[name] / tally.delivered[name] if tally.delivered[name] else None,
    )
