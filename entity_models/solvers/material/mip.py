"""The MIP over quantities: which share of each need's goods comes from which batch.

Each need has its own flow through the bill of materials. That is larger than one flow for all, but so much
tighter that the first relaxation is often whole. Machines and vehicles are totals up to each time.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from pyomo.core import value

from ..mip.algebra import Algebra, Expression, Time, TooLargeError, total, weighted
from ..mip.highs import Limits
from .estimate import Estimate
from .flows import MOST_TIMES, Flow, Grid, Weighted
from .needs import NOISE, SURPLUS, Need, Pick, Picks, is_whole
from .netting import Netting
from .routes import Mode, Route
from .sources import Source

_LEAST_TIMES, _LATE_TIMES = 5, 8
_FEW_SHARES = 600


def optimise(
    netting: Netting, estimate: Estimate, shares: float, work: float, deadline: float
) -> Picks | None:
    """Starts from the batches of the `netting`. None if that takes more `shares` than given, or fails.

    `work` limits the nodes times the entries of the matrix.
    """
    grid = Grid(netting)
    reach = MOST_TIMES
    while (size := grid.size(reach)) > shares:
        if (reach := reach * 2 // 3) < _LEAST_TIMES:
            return None
    try:
        model = _Model(grid, estimate, reach, size <= _FEW_SHARES, Algebra(math.inf, deadline))
    except TooLargeError:
        return None
    return model.solve(Limits(deadline=deadline), work)


class _Model:
    """Shares are of a flow's `gross` quantity. With `exact`, portions of whole quantities are whole."""

    def __init__(self, grid: Grid, estimate: Estimate, reach: int, exact: bool, algebra: Algebra) -> None:
        self._grid, self._problem, self._algebra = grid, grid.problem, algebra
        self._reach, self._exact = reach, exact
        # Dearer than anything that money can buy, and still small enough for the solver's tolerances.
        self._penalty = 20 * (1 + abs(estimate.cost - estimate.penalty))
        self._costs: Weighted = []
        self._batches: dict[tuple[Source, float], tuple[Expression, Weighted]] = {}
        self._stock: dict[Source, Weighted] = defaultdict(list)
        self._work: dict[frozenset[tuple[str, str]], dict[float, Weighted]] = defaultdict(
            lambda: defaultdict(list)
        )
        self._cargo: dict[tuple[tuple[str, str], Mode], dict[float, Weighted]] = defaultdict(
            lambda: defaultdict(list)
        )
        self._shares: list[tuple[Flow, Source, Route, float, float, Expression]] = []
        for flow in grid.flows:
            self._deliver(flow)
        for product in self._problem.products:
            for flow in (*grid.flows, grid.surplus):
                if product in flow.uses:
                    self._supply(flow, product)
            self._keep_lot_limits(product)
        self._keep_stock()
        self._keep_machine_time()
        self._keep_vehicle_room()

    def solve(self, limits: Limits, work: float) -> Picks | None:
        if not self._shares:
            return None
        objective = weighted(self._costs) + 0 * self._shares[0][-1]
        if self._algebra.minimise(objective, limits, (-math.inf, math.inf), work).values is None:
            return None
        picks = defaultdict(list)
        for flow, source, route, time, _, share in sorted(self._shares, key=lambda each: each[4]):
            if (quantity := flow.gross[source.product] * value(share)) > 1e-6:
                picks[flow.origin, source.product, route.places[-1]].append(
                    Pick(source, time, route, quantity)
                )
        return picks

    def _amount(self, most: float = 1.0, cost: float = 0.0) -> Expression:
        variable = self._algebra.time(0.0, most).expr
        self._costs.append((cost, variable))
        return variable

    def _binary(self, cost: float, hint: bool | None = None) -> Expression:
        variable = self._algebra.binary(hint)
        self._costs.append((cost, variable))
        return variable

    def _count(self, most: float) -> Expression:
        return self._algebra.multiple(1, Time(0, 0, max(most, 1))).expr

    def _deliver(self, flow: Flow) -> None:
        """The need is met at one time, or not at all."""
        need, grid = flow.need, self._grid
        assert need is not None
        arrivals = {
            route.arrival(time)
            for source, route in grid.supplies(need.product, need.place)
            for time in self._finishes(flow, source, route, [need.time])
        }
        late = sorted(time for time in arrivals if need.time + NOISE < time < math.inf)
        is_on_time = (
            bool(need.takes) and need.lateness(max(t.route.arrival(t.batch.finish) for t in need.takes)) == 0
        )
        late = [time for time in late if time <= need.time + need.slack + NOISE or not is_on_time]
        choices = [self._binary(min(need.unserved, 10 * self._penalty))]
        for time in dict.fromkeys([need.time - need.window, need.time, *late[:_LATE_TIMES], *late[-1:]]):
            cost = need.lateness(min(time, need.time + need.slack))
            if time > need.time + need.slack + NOISE:
                cost += self._penalty * (2 - 1 / (1 + time - need.time - need.slack))
            choices.append(self._binary(cost) if late else self._amount())
            flow.uses[need.product][need.place][time].append((1.0, choices[-1]))
        self._algebra.require(total(choices) == 1)

    def _finishes(self, flow: Flow, source: Source, route: Route, uses: list[float]) -> list[float]:
        if source.kind == "stock":
            return [max(source.earliest, flow.release)]
        soonest = self._grid.soonest(source, flow.gross[source.product], flow.release)
        if not soonest:
            return []
        if source.shared:
            times = self._grid.times.get(source, [])
            return times[bisect_left(times, soonest[0] - 2 * NOISE) :]
        return sorted({*soonest, *(t for use in uses if (t := route.departure(use)) >= soonest[0])})

    def _supply(self, flow: Flow, product: str) -> None:
        """At each place, what has come and is not used waits for the next use."""
        gross, opened = flow.gross[product], defaultdict(list)
        for place, uses in flow.uses[product].items():
            times, supplies = sorted(uses), list(self._supplies(flow, product, place))
            early = self._problem.sources.holding(place, product)
            if flow.need and flow.need.product == product:
                early = flow.need.early
            balances: list[Weighted] = [[(-weight, used) for weight, used in uses[time]] for time in times]
            pieces = []
            for source, route in supplies:
                shares = []
                for finish, use in self._choices(flow, source, route, times):
                    share = self._share(flow, source, route, finish, times[use], early)
                    balances[use].append((1.0, share))
                    shares.append(share)
                    if source.shared:
                        opened[source, finish].append(share)
                if (
                    shares
                    and (chosen := self._pay_once(flow, source, route, shares, len(supplies))) is not None
                ):
                    pieces += [chosen] if source.kind in ("make", "outsource") and not source.shared else []
            if len(pieces) > 1:
                self._algebra.require(total(pieces) <= 1)
            rate = gross * min([early, *(source.holding for source, _ in supplies)])
            for (before, after), (time, later) in zip(pairwise(balances), pairwise(times), strict=True):
                waiting = self._amount(cost=rate * (later - time))
                before.append((-1.0, waiting))
                after.append((1.0, waiting))
            for terms in balances:
                self._algebra.require(weighted(terms) == 0)
        for key, shares in opened.items():
            self._algebra.require(total(shares) <= self._batch(*key)[0])
            self._batch(*key)[1].extend((gross, share) for share in shares)

    def _supplies(self, flow: Flow, product: str, place: str) -> Iterator[tuple[Source, Route]]:
        options, need = self._grid.netting.options, flow.need
        if need is None or need.product != product:
            need = Need(SURPLUS, product, flow.gross[product], place, 0.0, flow.release, 0.0, 0.0)
        for source, route in self._grid.supplies(product, place):
            quantity = min(need.quantity, source.max_lot)
            is_known_job = source.kind == "call_off" and need.id != SURPLUS
            if is_known_job and not any(option.source is source for option in options.of(need, quantity)):
                continue
            if options.may_use(need, quantity, source, route):
                yield source, route

    def _choices(
        self, flow: Flow, source: Source, route: Route, uses: list[float]
    ) -> list[tuple[float, int]]:
        """Each finish that is in time for some use, with the first such use."""
        finishes = self._finishes(flow, source, route, uses)
        found = [(time, bisect_left(uses, route.arrival(time) - 3 * NOISE)) for time in finishes]
        found = [(time, use) for time, use in found if use < len(uses)]
        due = route.departure(flow.need.time) if flow.need else math.inf
        return found[max(sum(time <= due + NOISE for time, _ in found) - self._reach, 0) :]

    def _share(
        self, flow: Flow, source: Source, route: Route, finish: float, used: float, early: float
    ) -> Expression:
        problem, gross = self._problem, flow.gross[source.product]
        leave = max(route.departure(used), finish)
        holding = problem.holding(source, route)
        since = source.earliest if source.kind == "stock" else finish
        cost = source.unit_cost + min(early, holding) * (leave - finish) + source.holding * (finish - since)
        cost += early * max(used - route.arrival(leave), 0.0)
        duration = self._grid.duration(source, gross)
        if source.kind == "stock":
            cost -= source.holding * max(problem.last_due - since, 0.0)
        elif source.kind == "call_off":
            quote = problem.terms.offer and problem.terms.offer(source.product, gross, source.site)
            cost += quote[1] / gross if quote else 0.0
        else:
            cost += self._grid.rollups.of(source).in_work * duration
        share = self._amount(cost=gross * cost)
        self._shares.append((flow, source, route, finish, route.arrival(finish), share))
        if self._exact and is_whole(gross) and flow.need and (problem.stock or source.has_limits):
            self._algebra.require(gross * share == self._count(gross))
        if source.kind == "stock":
            self._stock[source].append((gross, share))
        self._use_parts(flow, source, finish, duration, (gross, share))
        self._use_machines(source, finish, (0.0 if source.shared else 1.0, gross), share)
        for lane, mode in zip(pairwise(route.places), route.modes, strict=True):
            if mode.trips * mode.capacity < math.inf:
                self._cargo[lane, mode][leave].append((gross * problem.sizes.get(source.product, 1.0), share))
            leave = mode.arrival(leave)
        return share

    def _use_parts(
        self, flow: Flow, source: Source, finish: float, duration: float, made: tuple[float, Expression]
    ) -> None:
        for part in source.parts:
            time = round(finish - (1 - part.after) * duration, 7)
            weight = made[0] * part.quantity / flow.gross[part.product]
            flow.uses[part.product][source.site][time].append((weight, made[1]))

    def _use_machines(
        self, source: Source, finish: float, size: tuple[float, float], amount: Expression
    ) -> None:
        """`size` has the batches and the units that an `amount` of 1 stands for."""
        for stage in source.stages:
            if time := min(work.time * size[0] + work.unit_time * size[1] for work in stage):
                self._work[frozenset(work.machine for work in stage)][finish].append((time, amount))

    def _pay_once(
        self, flow: Flow, source: Source, route: Route, shares: list[Expression], rivals: int
    ) -> Expression | None:
        """The route's price, and the cost of a job that is made alone. Returns whether they are paid."""
        least_share = self._grid.netting.policy.least_share
        load = flow.gross[source.product] * self._problem.sizes.get(source.product, 1.0)
        once, whole = route.price(0.0, least_share), route.price(load, least_share)
        own = 0.0 if source.shared else source.cost
        self._costs += [(whole - once, share) for share in shares]
        if not once + own and (source.shared or source.kind == "stock" or rivals == 1):
            return None
        chosen = self._binary(once + own)
        self._algebra.require(total(shares) <= chosen)
        return chosen

    def _batch(self, source: Source, finish: float) -> tuple[Expression, Weighted]:
        """Whether there is one, and what is taken from it."""
        if (source, finish) not in self._batches:
            is_planned = any(
                abs(batch.time - finish) < 2 * NOISE for batch in self._grid.batches.get(source, ())
            )
            self._batches[source, finish] = self._binary(source.cost, is_planned), []
            self._use_machines(source, finish, (1.0, 0.0), self._batches[source, finish][0])
        return self._batches[source, finish]

    def _keep_lot_limits(self, product: str) -> None:
        for (source, finish), (lots, taken) in self._batches.items():
            if source.product != product or not source.has_limits:
                continue
            most, quantity = sum(gross for gross, _ in taken), weighted(taken)
            if most > source.max_lot:
                further = self._count(most / source.max_lot)
                self._costs.append((source.cost, further))
                self._use_machines(source, finish, (1.0, 0.0), further)
                self._algebra.require(further <= math.ceil(most / source.max_lot) * lots)
                lots = lots + further
            if spare := source.min_lot + (source.multiple or 0.0):
                kept = source.holding * max(self._problem.last_due - finish, 0.0)
                surplus = self._amount(cost=spare * (source.unit_cost + kept))
                quantity = quantity + spare * surplus
                duration = self._grid.duration(source, spare)
                self._use_parts(self._grid.surplus, source, finish, duration, (spare, surplus))
                self._use_machines(source, finish, (0.0, spare), surplus)
                self._algebra.require(quantity >= source.min_lot * lots)
            if source.max_lot < math.inf:
                self._algebra.require(quantity <= source.max_lot * lots)
            if source.multiple:
                self._algebra.require(
                    quantity == source.multiple * self._count((most + spare) / source.multiple)
                )

    def _keep_stock(self) -> None:
        for source, taken in self._stock.items():
            takes = (take for batch in self._grid.batches[source] for take in batch.takes)
            reserved = sum(take.quantity for take in takes if not take.need.origin)
            self._algebra.require(weighted(taken) <= source.max_lot - reserved)

    def _keep_machine_time(self) -> None:
        """Work beyond it costs what it would if it made half of the needs that much later."""
        problem, needs = self._problem, [flow.need for flow in self._grid.flows if flow.need]
        span = max(max(need.time for need in needs) - problem.now, NOISE) if needs else 1.0
        rates = [need.late + need.fee / span if need.slack else self._penalty / span for need in needs]
        for machines, work in self._work.items():
            free = [problem.sources.free.get(machine, problem.now) for machine in machines]
            room = {time: sum(max(time - since, 0.0) for since in free) for time in work}
            self._keep_totals(work, room, sum(rates) / 2 / len(machines))

    def _keep_vehicle_room(self) -> None:
        for (_, mode), cargo in self._cargo.items():
            runs = {
                t: bisect_right(mode.departures, t + NOISE) if mode.departures else mode.trips for t in cargo
            }
            room = {time: count * mode.capacity for time, count in runs.items()}
            self._keep_totals(cargo, room, self._penalty / mode.capacity)

    def _keep_totals(self, uses: dict[float, Weighted], room: dict[float, float], price: float) -> None:
        """What is used up to each time fits the room up to then, or the excess has its `price`."""
        most = sum(weight for terms in uses.values() for weight, _ in terms)
        if most <= min(room.values()):
            return
        # Counted in parts of the most, so that they are of the size of the shares.
        excess, before = self._amount(cost=price * most), 0
        for time in sorted(uses):
            so_far = self._amount(10.0)
            self._algebra.require(most * so_far == most * before + weighted(uses[time]))
            self._algebra.require(so_far - excess <= room[time] / most)
            before = so_far
