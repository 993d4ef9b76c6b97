"""Constraints on making one task: its way, its stages, its components and the cost of holding it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TypeVar

from .algebra import Expression, Time, picked, total, weighted
from .model import Job, Model

_Key = TypeVar("_Key")


def one_way_each(model: Model) -> None:
    """A task takes one trip, and one mode of the same way in each step, unless its order is left out."""
    for tree in model.trees:
        if tree.root not in model.tasks:
            model.require(model.absent(tree.root) == 1)
        if tree.unserved_cost is not None:
            model.pay(tree.unserved_cost * model.unserved[tree.root])
    for job in model.tasks.values():
        model.require(total(taken for _, taken in job.trips) + job.absent == 1)
        for way in job.ways:
            model.pay(way.cost * job.made_by(way))
            for step in job.steps:
                model.require(total(on for mode, on in step.modes if mode.way is way) == job.made_by(way))


def steps_in_their_slots(model: Model) -> None:
    for job in model.tasks.values():
        for step in job.steps:
            within(model, step.start, [(mode.slot.first, mode.slot.last, on) for mode, on in step.modes])
            span = picked((mode.slot.span, on) for mode, on in step.modes)
            model.same(step.finish, step.start + span)
            model.pay(weighted((mode.option.cost, on) for mode, on in step.modes if mode.option))


def within(model: Model, time: Time, windows: list[tuple[float, float, Expression]]) -> None:
    """The time lies in the window whose binary is 1, if any is."""
    model.not_before(time, picked((first, chosen) for first, _, chosen in windows))
    model.not_before(Time.of(0.0) - picked((-last, chosen) for _, last, chosen in windows), time)


def stages_in_order(model: Model) -> None:
    for job in model.tasks.values():
        for before, after in pairwise(job.steps):
            model.not_before(after.start, before.finish, unless=job.absent)
            if fillers := [on for mode, on in before.modes if mode.option is None]:
                model.not_before(before.finish, after.start, unless=1 - total(fillers))


def components_first(model: Model) -> None:
    """A component goes to its parent's site, arrives for its stage, and is held until the parent ends."""
    for job in model.tasks.values():
        if job.task.parent is not None:
            parent = model.tasks[job.task.parent]
            sent = {
                site: total(taken for trip, taken in job.trips if trip.offer.destination == site)
                for site in parent.sites
            }
            for site, there in sent.items():
                model.require(there == parent.made_at(site))
            for start, unless in parent.starts_needing(job.task.stage):
                model.not_before(start, job.counted_arrival, unless)
            for site, held in _shared_out(model, job, parent.finish - job.arrives, sent).items():
                model.pay(job.task.waiting.get(site, 0.0) * held.expr)


def taken_from_lots(model: Model) -> None:
    """Goods are taken from a lot only once it is finished, and are held from then on."""
    for job in model.tasks.values():
        if job.task.lot in model.tasks:
            lot = model.tasks[job.task.lot]
            model.require(job.absent >= lot.absent)
            model.not_before(job.start, lot.finish, unless=job.absent)
            _pay_for(model, job.task.ways[0].holding, job.finish - lot.finish, job.absent)
        elif job.task.lot is not None:
            model.require(job.absent == 1)


def finished_goods_held(model: Model) -> None:
    for job in model.tasks.values():
        ways = job.ways
        if any(way.holding for way in ways):
            made = {index: job.made_by(way) for index, way in enumerate(ways)}
            for index, held in _shared_out(model, job, job.departs - job.finish, made).items():
                way, since = ways[index], job.finish.low
                model.pay(way.holding * held.expr)
                leaves = ((trip.first - since, on) for trip, on in job.trips if trip.offer.making.way is way)
                last = job.steps[-1].modes
                done = ((mode.slot.last + mode.slot.span - since, on) for mode, on in last if mode.way is way)
                model.require(held.expr >= weighted(leaves) - weighted(done))


def _shared_out(model: Model, job: Job, length: Time, cases: Mapping[_Key, Expression]) -> dict[_Key, Time]:
    """The length for the case that holds, and 0 for the others."""
    parts = {key: model.time(0.0, max(length.high, 0.0)) for key in cases}
    for key, part in parts.items():
        if len(parts) > 1:
            model.not_before(0.0, part, unless=cases[key])
    model.not_before(_sum(parts.values()), length, unless=job.absent)
    return parts


def _sum(lengths: Iterable[Time]) -> Time:
    return sum(lengths, Time.of(0.0))


def supplies_priced(model: Model) -> None:
    """The windows already keep a task from starting before its supplies can be there."""
    for job in model.tasks.values():
        holding: dict[tuple[int | None, str], float] = defaultdict(float)
        for supply in job.task.supplies:
            holding[supply.stage, supply.site] += supply.holding
            for start, unless in job.starts_needing(supply.stage, supply.site):
                _pay_for(model, supply.wait_price, start - supply.date, unless)
                _pay_for(model, supply.hurry_price, Time.of(supply.date) - start, unless)
        for needed, rate in holding.items():
            for start, unless in job.starts_needing(*needed):
                _pay_for(model, rate, job.finish - start, unless)


def _pay_for(model: Model, rate: float, length: Time, unless: Expression) -> None:
    if rate:
        model.pay(rate * model.excess(length, unless).expr)


def makespans(model: Model) -> None:
    for site, plant in model.problem.plants.items():
        if plant.makespan_cost:
            jobs = [job for job in model.tasks.values() if site in job.sites]
            last = model.time(plant.busy_until, max([plant.busy_until, *(job.finish.high for job in jobs)]))
            for job in jobs:
                model.not_before(last, job.finish, unless=1 - job.made_at(site))
            model.pay(plant.makespan_cost * last.expr)
