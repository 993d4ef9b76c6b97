"""Constraints between the steps that may meet on a machine or a feeder."""

from bisect import bisect_left
from collections import defaultdict
from itertools import combinations, permutations

from ...problem.model import Machine
from .algebra import Expression, Time, picked, total, weighted
from .model import Model
from .turns import Turns, is_zero
from .uses import Use, chain, forbid_circles, planned_first, uses_of


def one_job_at_each_grid_point(model: Model) -> None:
    for _, uses in uses_of(model, feeders=False) if model.on_grid else ():
        modes = [pair for use in uses for pair in use.modes]
        points = sorted({mode.slot.first for mode, _ in modes})
        running: list[list[Expression]] = [[] for _ in points]
        for mode, on in modes:
            ends = mode.slot.first + mode.slot.span - model.tolerance.slack
            for point in range(bisect_left(points, mode.slot.first), bisect_left(points, ends)):
                running[point].append(on)
        for binaries in running:
            model.require(total(binaries) <= 1)


def one_job_at_a_time(model: Model) -> None:
    """Pairs of steps take turns, with room for setups, in the order that frozen and started work fix."""
    turns = Turns(model)
    for machine, uses in uses_of(model, feeders=False):
        orders = {}
        for one, other in combinations(uses, 2):
            if not model.on_grid or turns.given(machine, one, other) is not None:
                orders[one, other], orders[other, one] = turns.take(machine, one, other)
        for (one, other), first in orders.items():
            if one.may_take_no_time and other.may_take_no_time:
                model.ties[other.step].append(first + one.on + other.on)
        if machine.changeovers:
            _setups(model, turns, machine, uses, orders)
    turns.keep_permutations()


def _setups(
    model: Model, turns: Turns, machine: Machine, uses: list[Use], orders: dict[tuple[Use, Use], Expression]
) -> None:
    arcs = chain(model, machine, uses, [pair for pair, first in orders.items() if not is_zero(first)])
    times: dict[Use, list[tuple[float, Expression]]] = defaultdict(list)
    for (before, after), arc in arcs.items():
        times[after].append(
            (machine.changeover(before.family if before else machine.family, after.family).time, arc)
        )
        if before:
            model.require(arc <= orders[before, after])
    calendar = model.slots[machine.site, machine.name]
    for use in uses:
        model.require(turns.setup(use.step).expr >= weighted(times[use]))
        free = calendar.first_setup_from(use.family)
        clear = picked((max(mode.slot.clear, free), on) for mode, on in use.modes)
        model.not_before(turns.begins(use.step), clear, unless=1 - use.on)
    if any(use.may_take_no_time for use in uses):
        forbid_circles(model, uses, arcs)


def feeders(model: Model) -> None:
    """The lines of a feeder run in campaigns of one family, with its changeover between two campaigns."""
    for feeder, uses in uses_of(model, feeders=True):
        for one, other in combinations(uses, 2):
            if one.family != other.family:
                first, apart = model.binary(planned_first(one, other)), 2 - one.on - other.on
                model.not_before(other.step.start, one.step.finish, unless=apart + 1 - first)
                model.not_before(one.step.start, other.step.finish, unless=apart + first)
        _campaigns(model, feeder, uses)


def _campaigns(model: Model, feeder: Machine, uses: list[Use]) -> None:
    arcs = chain(model, feeder, uses, list(permutations(uses, 2)))
    forbid_circles(model, uses, arcs)
    free = feeder.free
    last = max(free, *(use.step.finish.high for use in uses))
    drained = {use: model.time(free, last) for use in uses}
    for use in uses:
        model.not_before(drained[use], use.step.finish, unless=1 - use.on)
    for (before, after), arc in arcs.items():
        family, since = (before.family, drained[before]) if before else (feeder.family, Time.of(free))
        model.not_before(drained[after], since, unless=1 - arc)
        if family != after.family:
            model.not_before(after.step.start, since + feeder.changeover(family, after.family).time, 1 - arc)
        elif before:
            model.not_before(after.step.start, before.step.start, unless=1 - arc)
