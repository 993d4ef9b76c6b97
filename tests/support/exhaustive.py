"""The optimum of a tiny scenario, by trying every discrete choice and timing each with a linear program.

It reads the scenario's tables, and so shares nothing with the planners or with the problem they are given.
It knows the features in `FEATURES` and the material that it is given, and treats every deadline as hard.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from random_scenarios import PLAIN
from scipy.optimize import linprog

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import NO_MATERIAL, Cover
from chainpact.entity_models.verify.tables import Tables, grouped

FEATURES = PLAIN | {"lots", "makespan", "min_load"}
ZERO = "time 0"
MOST_JOBS = 4
MOST_SEQUENCES = 150


class TooLargeError(Exception):
    pass


@dataclass
class Choice:
    """A fixed cost, a price on each time, and rules (later, earlier, gap): later >= earlier + gap."""

    cost: float = 0.0
    rules: list = field(default_factory=list)
    prices: list = field(default_factory=list)

    def __add__(self, other):
        return Choice(self.cost + other.cost, self.rules + other.rules, self.prices + other.prices)


def fixed(later, earlier, gap):
    return [(later, earlier, gap), (earlier, later, -gap)]


def cheapest(scenario, most, materials=None):
    """Infinite if no plan delivers everything in time. Raises TooLargeError beyond `most` combinations."""
    if len(explode(scenario)) > MOST_JOBS:
        raise TooLargeError
    each = (_Enumeration(scenario, material).choices() for material in materials or [NO_MATERIAL])
    choices = list(itertools.islice(itertools.chain.from_iterable(each), most + 1))
    if len(choices) > most:
        raise TooLargeError
    best = math.inf
    for choice in sorted(choices, key=lambda choice: choice.cost):
        if choice.cost < best:
            best = min(best, choice.cost + _timing_cost(choice))
    return best


def _timing_cost(choice):
    index = defaultdict(itertools.count().__next__, {ZERO: -1})
    rows = [(index[later], index[earlier], gap) for later, earlier, gap in choice.rules]
    priced = [(index[time], price) for time, price in choice.prices]
    matrix, prices = np.zeros((len(rows), len(index))), np.zeros(len(index))
    for row, (later, earlier, _) in enumerate(rows):
        matrix[row, later] -= 1
        matrix[row, earlier] += 1
    for column, price in priced:
        prices[column] += price
    answer = linprog(prices[:-1], matrix[:, :-1], [-gap for *_, gap in rows])
    assert answer.status in (0, 2), answer.message
    return answer.fun if answer.status == 0 else math.inf


class _Enumeration:
    def __init__(self, scenario, material):
        self.scenario, self.tables, self.jobs = scenario, Tables(scenario, ()), explode(scenario, material)

    def whole(self, job):
        return self.jobs[job.parent] if job.parent and self.jobs[job.parent].cover.source == "split" else job

    def portions(self, job):
        return [self.jobs[child] for child in job.children] if job.cover.source == "split" else [job]

    def choices(self):
        for ways in itertools.product(*map(self.ways, self.jobs.values())):
            made = dict(zip(self.jobs, ways, strict=True))
            sites = {job: site for job, (site, _, _) in made.items()}
            steps = [(self.jobs[job], row) for job, (_, rows, _) in made.items() for row in rows]
            making = sum((choice for *_, choice in ways), self.flow(sites) + self.storage())
            dates = [list(self.windows(job)) for job in self.jobs.values() if job.order]
            for parts in itertools.product(self.sequences(steps), self.shipments(sites), *dates):
                yield sum(parts, making)

    def ways(self, job):
        start, finish = (job.id, "start"), (job.id, "finish")
        if job.cover.source != "make":
            row = self.tables.offer(job.cover.site, job) if job.cover.source == "purchase" else None
            cost, time = (_cost(row, job), row.time) if row else (0, 0)
            yield job.cover.site, (), Choice(cost, fixed(finish, start, time))
            return
        for site in [job.cover.site] if job.cover.site else self.tables.makers[job.product]:
            if row := self.tables.outsourcing.get((site, job.product)):
                yield site, (), Choice(_cost(row, job), fixed(finish, start, _time(row, job)))
            rows = [row for row in self.scenario.operations if (row.site, row.product) == (site, job.product)]
            for route in itertools.product(*grouped(rows, lambda row: row.stage).values()) if rows else ():
                rules = fixed((job.id, route[0].stage), start, 0)
                rules += fixed(finish, (job.id, route[-1].stage), _time(route[-1], job))
                rules += [
                    ((job.id, b.stage), (job.id, a.stage), _time(a, job))
                    for a, b in itertools.pairwise(route)
                ]
                yield site, route, Choice(sum(_cost(row, job) for row in route), rules)

    def flow(self, sites):
        """What holds whatever is chosen: releases, components, holding and makespan."""
        choice = Choice(prices=[(row.site, row.makespan_cost) for row in self.scenario.sites])
        for job in self.jobs.values():
            finish, departs, arrives = ((job.id, step) for step in ("finish", "departs", "arrives"))
            choice.rules += [
                ((job.id, "start"), ZERO, job.release),
                (departs, finish, 0),
                (sites[job.id], finish, 0),
            ]
            rate = self.tables.holding_rate(sites[job.id], job.product) * job.quantity
            choice.prices += [(departs, rate), (finish, -rate)]
            if job.parent:
                choice.rules.append(((job.parent, job.stage or "start"), arrives, 0))
            if job.cover.source != "split" and (user := self.whole(job).parent):
                rate = self.tables.holding_rate(sites[user], job.product) * job.quantity
                choice.prices += [((user, "finish"), rate), (arrives, -rate)]
        return choice

    def storage(self):
        """Goods are held from when they are there until they are taken, or else until the last due date."""
        choice, last_due = Choice(), self.scenario.last_due
        stores = [
            (Cover("stock", row.site, available=row.available), row, ("stock", row.available))
            for row in self.scenario.stock
        ]
        for *_, there in stores:
            choice.rules += fixed(there, ZERO, there[1])
        lots = [job for job in self.jobs.values() if job.is_lot]
        stores += [(Cover("lot", lot.cover.site, lot=lot.id), lot, (lot.id, "finish")) for lot in lots]
        for number, (cover, goods, there) in enumerate(stores):
            rate, end = self.tables.holding_rate(cover.site, goods.product), ("held until", number)
            takers = [job for job in self.jobs.values() if (job.cover, job.product) == (cover, goods.product)]
            taken = [((job.id, "finish"), job.quantity) for job in takers]
            choice.rules.append((end, ZERO, last_due))
            for until, units in [*taken, (end, goods.quantity - sum(units for _, units in taken))]:
                choice.rules.append((until, there, 0))
                choice.prices += [(until, rate * units), (there, -rate * units)]
        return choice

    def windows(self, job):
        order, arrives, late = job.order, (job.id, "arrives"), (job.id, "late")
        rules = [(late, arrives, -order.due)]
        if order.hard_deadline is not None:
            rules.append((ZERO, arrives, -order.hard_deadline))
        base, not_early = Choice(0, rules, [(late, (order.late_cost or 0) * order.quantity)]), Choice()
        for portion in self.portions(job):
            # `early` is the later of the arrival and the window's opening.
            comes, early, rate = (
                (portion.id, "arrives"),
                (portion.id, "early"),
                order.early_cost * portion.quantity,
            )
            base += Choice(
                0, [(early, comes, 0), (early, ZERO, order.early_until)], [(early, rate), (comes, -rate)]
            )
            not_early += Choice(0, [(comes, ZERO, order.early_until)])
        not_late = Choice(0, [(ZERO, arrives, -order.due)])
        for first in [Choice(order.early_fee), not_early] if order.early_fee else [Choice()]:
            for second in [Choice(order.late_fee), not_late] if order.late_fee else [Choice()]:
                yield base + first + second

    def sequences(self, steps):
        machines = grouped(steps, lambda step: (step[1].site, step[1].machine))
        if math.prod(math.factorial(len(line)) for line in machines.values()) > MOST_SEQUENCES:
            raise TooLargeError
        for orders in itertools.product(*map(itertools.permutations, machines.values())):
            if all(self.keeps_one_order(row.site, orders) for row in self.scenario.sites if row.permutation):
                pairs = [pair for order in orders for pair in itertools.pairwise([None, *order])]
                for parts in itertools.product(*(self.placements(*pair) for pair in pairs)):
                    yield sum(parts, Choice())

    def keeps_one_order(self, site, orders):
        lines = [[job.id for job, _ in order] for order in orders if order[0][1].site == site]
        jobs = sorted({job for line in lines for job in line})
        return any(
            all(line == sorted(line, key=one.index) for line in lines) for one in itertools.permutations(jobs)
        )

    def placements(self, before, step):
        """An operation and its setup, after the one before, in each gap between the machine's stops."""
        job, row = step
        setup = self.tables.setup(row.site, row.machine, before and before[0].family, job.family)
        cost, time = (setup.cost, setup.time) if setup else (0, 0)
        start = job.id, row.stage
        rules = (
            [(start, (before[0].id, before[1].stage), _time(before[1], before[0]) + time)] if before else []
        )
        stops = self.tables.downtime(row.site, row.machine).intervals
        for opens, closes in zip(
            [0, *(end for _, end in stops)], [*(begin for begin, _ in stops), 1e4], strict=True
        ):
            yield Choice(cost, [*rules, (start, ZERO, opens + time), (ZERO, start, _time(row, job) - closes)])

    def shipments(self, sites):
        for trips in itertools.product(*(self.trips(job, sites) for job in self.jobs.values())):
            loads = defaultdict(float)
            for job, (vehicle, _) in zip(self.jobs.values(), trips, strict=True):
                if vehicle:
                    loads[vehicle] += job.load
            if all(least <= load <= (most or math.inf) for (_, _, least, most), load in loads.items()):
                moving = sum((choice for _, choice in trips), Choice(sum(cost for _, cost, _, _ in loads)))
                yield from (sum(parts, moving) for parts in itertools.product(*self.consignments(sites)))

    def lane(self, job, sites):
        return sites[job.id], sites[job.parent] if job.parent else job.order.customer if job.order else sites[
            job.id
        ]

    def consignments(self, sites):
        """Two portions of a lot may share their courier. The lane must have no other transport."""
        takers = [job for job in self.jobs.values() if job.cover.lot]
        for (_, lane), jobs in grouped(takers, lambda job: (job.cover.lot, self.lane(job, sites))).items():
            for row in self.scenario.couriers:
                if (row.origin, row.to) == lane and len(jobs) > 2:
                    raise TooLargeError
                if (row.origin, row.to) == lane and len(jobs) == 2:
                    yield Choice(), Choice(-row.cost, fixed(*((job.id, "departs") for job in jobs), 0))

    def trips(self, job, sites):
        """Each way to carry a job, with its shared vehicle as (name, cost, least load, capacity)."""
        lane = self.lane(job, sites)
        departs, arrives = (job.id, "departs"), (job.id, "arrives")
        if lane[0] == lane[1]:
            yield None, Choice(0, fixed(departs, (job.id, "finish"), 0) + fixed(arrives, departs, 0))
            return
        for row in self.scenario.couriers:
            if (row.origin, row.to) == lane:
                yield None, Choice(row.cost + row.unit_cost * job.load, fixed(arrives, departs, row.transit))
        for row in self.scenario.tours:
            if (row.origin, row.to) == lane:
                transit, toll = self.tables.roads.way(*lane)[:2] if row.transit is None else (row.transit, 0)
                rules = [
                    *fixed(departs, row.tour, 0),
                    *fixed(arrives, departs, transit),
                    (departs, ZERO, row.available),
                ]
                vehicle = row.tour, row.cost + row.time_cost * transit, row.min_load, row.capacity
                yield vehicle, Choice((row.unit_cost + toll) * job.load, rules)
        for row in self.scenario.timetable:
            to_terminal, onward = (
                self.tables.roads.way(lane[0], row.origin),
                self.tables.roads.way(row.to, lane[1]),
            )
            if to_terminal and onward:
                rules = fixed(departs, ZERO, row.departs - to_terminal.time)
                rules += fixed(arrives, ZERO, row.arrives + onward.time)
                rate = row.unit_cost + to_terminal.unit_cost + onward.unit_cost
                yield (row.service, row.cost, 0, row.capacity), Choice(rate * job.load, rules)


def _time(row, job):
    return row.time + row.unit_time * job.quantity


def _cost(row, job):
    return row.cost + row.unit_cost * job.quantity
