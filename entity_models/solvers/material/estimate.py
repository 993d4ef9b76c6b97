"""What the outcome of netting will roughly cost, without a schedule."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from .needs import MISSED, NOISE, UNCOVERED, Batch, Need, Take
from .netting import Netting
from .problem import MaterialProblem
from .routes import Route, Routes
from .sources import MachineKey, Source


@dataclass(slots=True)
class Estimate:
    """`lateness` is a part of `cost`, and so is the `penalty` for what is missed or not covered.

    `shares` has the part of the cost that each top job causes. `overload` is how far each machine's
    work runs past the planned times, at the worst.
    """

    cost: float = 0.0
    lateness: float = 0.0
    penalty: float = 0.0
    overload: dict[MachineKey, float] = field(default_factory=lambda: defaultdict(lambda: -math.inf))
    shares: dict[str, float] = field(default_factory=dict)


def estimate(netting: Netting) -> Estimate:
    """Also sets when each batch will finish."""
    problem, found = netting.problem, Estimate()
    machines = _machine_finishes(netting, found.overload)
    unit_costs: dict[Batch, float] = {}
    departures: dict[tuple[Batch, Route], list[float]] = defaultdict(list)
    deliveries: set[tuple[Source, float]] = set()

    def supplied(need: Need, used: float) -> float:
        """What the need's portions cost, from the making of their components until they are `used`."""
        cost = 0.0
        for take in need.takes:
            own = _take_cost(netting, take, used)
            if take.batch.name is not None and take.route.modes and take.route.modes[0].cost:
                own -= _shared_courier(problem, take, used, departures[take.batch, take.route])
            found.cost += own
            cost += own + take.quantity * unit_costs[take.batch]
        return cost

    for batch in reversed(netting.batches):
        source, duration = batch.source, batch.source.duration(batch.quantity)
        start = max(
            [
                batch.ready,
                *(_arrival(need, problem.routes) - after * duration for need, after in batch.parts),
            ]
        )
        batch.finish = (
            batch.time if batch.begun else max(batch.time, start + duration, machines.get(batch, -math.inf))
        )
        own = _batch_cost(batch, problem.last_due)
        if source.kind == "call_off" and batch.takes:
            # Call-offs for one date are one delivery, though a material that is kept has each on its own.
            delivery = source, round(batch.finish, 6)
            own -= source.cost if delivery in deliveries else 0.0
            deliveries.add(delivery)
        below = 0.0
        for need, after in batch.parts:
            needed = batch.finish - (1 - after) * duration
            own += need.quantity * need.early * (batch.finish - needed)
            below += supplied(need, needed)
        found.cost += own
        is_shared_out = batch.taken > NOISE and source.kind != "stock"
        unit_costs[batch] = (own + below) / batch.taken if is_shared_out else 0.0
    for need in netting.tops:
        arrival = _arrival(need, problem.routes)
        lateness = min(need.lateness(arrival), UNCOVERED / 2)
        found.shares[need.id] = lateness + supplied(need, need.time - need.window)
        found.lateness += lateness
        found.penalty += lateness - need.lateness(min(arrival, need.time + need.slack))
    fees = [problem.dues[top].unserved_cost for top in netting.policy.left_out]
    uncovered = UNCOVERED * (len(netting.failed) + fees.count(None))
    # The schedule may still find room for these.
    uncovered += UNCOVERED / 1000 * len(set(netting.loading.overloaded))
    found.cost += found.lateness + math.fsum(fee or 0.0 for fee in fees) + uncovered
    found.penalty += uncovered
    return found


def _arrival(need: Need, routes: Routes) -> float:
    """Goods that would be late with their vehicle may take any other between the same places."""
    arrival = need.release
    for take in need.takes:
        ready, places = max(take.batch.finish, need.release), take.route.places
        if (time := take.route.arrival(ready)) > need.time + NOISE:
            others = (route for route in routes.between(places[0], places[-1]) if route.places == places)
            time = min([time, *(route.arrival(ready) for route in others)])
        arrival = max(arrival, time)
    return min(arrival, need.time + MISSED)


def _waiting_rate(problem: MaterialProblem, take: Take) -> float:
    """A unit waits at the cheapest place on its route."""
    return min(problem.holding(take.batch.source, take.route), take.need.early)


def _shared_courier(problem: MaterialProblem, take: Take, used: float, departures: list[float]) -> float:
    """What a portion saves by joining one of its lot's `departures`. Otherwise it adds its own to them."""
    own = max(take.route.departure(used), take.batch.finish)
    sooner = own - max((time for time in departures if time <= own + NOISE), default=-math.inf)
    if sooner < math.inf:
        waiting = take.quantity * (take.need.early - _waiting_rate(problem, take)) * sooner
        if waiting < take.route.modes[0].cost:
            return take.route.modes[0].cost - waiting
    departures.append(own)
    return 0.0


def _take_cost(netting: Netting, take: Take, used: float) -> float:
    problem, source, need = netting.problem, take.batch.source, take.need
    waits = take.route.departure(used) - take.batch.finish
    cost = take.quantity * _waiting_rate(problem, take) * waits if waits > 0 else 0.0
    if take.route.modes:
        load = take.quantity * problem.sizes.get(need.product, 1.0)
        arrival = take.route.arrival(max(take.route.departure(used), take.batch.finish))
        cost += take.route.price(load, 1 / min(len(problem.tops), 2))
        cost += take.quantity * need.early * max(used - arrival, 0.0)
    if source.kind == "call_off":
        quote = netting.options.quote(need, take.quantity, source, take.job, take.route.departure(used))
        if quote is None:
            return UNCOVERED
        # An agreed date has its own price for waiting.
        is_agreed = not source.shared and not take.route.modes
        return quote[1] + (0.0 if is_agreed else cost)
    return cost


def _batch_cost(batch: Batch, last_due: float) -> float:
    source = batch.source
    if batch.begun or not (batch.takes or source.kind == "stock"):
        return 0.0
    kept = batch.room * source.holding * max(last_due - batch.finish, 0.0)
    return source.cost + source.unit_cost * batch.quantity + kept


def _machine_finishes(netting: Netting, overload: dict[MachineKey, float]) -> dict[Batch, float]:
    """The soonest finishes if each machine takes its batches in the planned order, and never waits."""
    problem, finishes = netting.problem, {}
    free: dict[MachineKey, float] = defaultdict(lambda: problem.now, problem.sources.free)
    for batch in sorted(netting.batches, key=lambda batch: batch.time):
        source = batch.source
        if batch.begun or source.kind == "stock" or not batch.takes:
            continue
        time = max(take.need.release for take in batch.takes)
        if not (source.stages and (source.time or source.unit_time)):
            finishes[batch] = time + source.duration(batch.quantity)
            continue
        for stage in source.stages:
            end, machine, work = math.inf, stage[0].machine, 0.0
            for each in stage:
                own = each.time + each.unit_time * batch.quantity
                if max(free[each.machine], time) + own < end:
                    end, machine, work = max(free[each.machine], time) + own, each.machine, own
            free[machine] += work
            overload[machine] = max(overload[machine], free[machine] - max(batch.time, problem.now))
            time = end
        finishes[batch] = time
    return finishes
