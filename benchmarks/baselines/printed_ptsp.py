"""The program of Scholz-Reiter et al., section 4.3, as printed, on HiGHS. Numbers in brackets are theirs.

It covers what the paper covers: one site, one lane, hard due dates and an instant third-party carrier.
Equations 3, 6, 7.1 and 9 pin an earlier schedule, and are empty in a first round.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.domain.scenario import Scenario

from ..common import timed
from .answer import Answer

BIG_M = 1000


def solve_as_printed(scenario: Scenario, seconds: float) -> Answer:
    program = _Program(scenario)
    result, used = timed(lambda: _solve(program.model, seconds))
    proven = result.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    if result.incumbent_objective is None:
        return Answer(None, result.objective_bound, False, used)
    result.solution_loader.load_vars()
    # Times that lean on a binary's tolerance times BIG_M would not pass the verifier.
    for variable in program.model.component_data_objects(pyo.Var):
        if variable.is_binary():
            variable.fix(round(variable.value or 0))
    _solve(program.model, 60).solution_loader.load_vars()
    return Answer(program.plan(), result.objective_bound, proven, used)


def _solve(model: Any, seconds: float) -> Any:
    return Highs().solve(
        model,
        threads=1,
        time_limit=seconds,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"output_flag": False},
    )


class _Program:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.orders = {order.order: order for order in scenario.orders}
        self.tours = {tour.tour: tour for tour in scenario.tours}
        self.rows = {
            (j, row.stage, row.machine): row
            for j, order in self.orders.items()
            for row in scenario.operations
            if row.product == order.product
        }
        self.machines = sorted({(n, m) for _, n, m in self.rows})
        self.levels = sorted({n for n, _ in self.machines})
        self.pairs = [
            (j, k, n, m) for j, k in itertools.permutations(self.orders, 2) for n, m in self.machines
        ]
        self.model = self._variables()
        self.model.rules = pyo.ConstraintList()
        for rule in itertools.chain(self._production(), self._sequence(), self._tours(), self._delivery()):
            self.model.rules.add(rule)
        self.model.cost = pyo.Objective(expr=self._cost())

    def _variables(self) -> Any:
        model, orders, tours = pyo.ConcreteModel(), list(self.orders), list(self.tours)
        model.completion = pyo.Var(orders, self.levels, domain=pyo.NonNegativeReals)
        model.early = pyo.Var(orders, domain=pyo.NonNegativeReals)
        model.departs = pyo.Var(tours, domain=pyo.NonNegativeReals)
        model.on = pyo.Var(list(self.rows), domain=pyo.Binary)
        model.before = pyo.Var(self.pairs, domain=pyo.Binary)
        model.aboard = pyo.Var(orders, tours, domain=pyo.Binary)
        model.conducted = pyo.Var(tours, domain=pyo.Binary)
        model.external = pyo.Var(orders, domain=pyo.Binary)
        model.third_party = pyo.Var(orders, domain=pyo.Binary)
        return model

    def _production(self) -> Iterator[Any]:
        model = self.model
        for j, order in self.orders.items():
            ready = order.release
            for n in self.levels:
                options = [(j, n, m) for level, m in self.machines if level == n]
                yield sum(model.on[key] for key in options) == 1 - model.external[j]  # (1)
                work = sum(self.rows[key].time * model.on[key] for key in options)
                yield ready + work <= model.completion[j, n]  # (2)
                ready = model.completion[j, n]
            yield ready >= order.release - BIG_M * (1 - model.external[j])  # (7.2)
            yield ready <= order.due  # (7.3)

    def _sequence(self) -> Iterator[Any]:
        model = self.model
        for j, k, n, m in self.pairs:
            apart = 2 - model.on[j, n, m] - model.on[k, n, m]
            ordered = model.before[j, k, n, m] + model.before[k, j, n, m]
            yield 1 - apart * BIG_M <= ordered  # (4.1), (4.2)
            yield ordered <= model.on[j, n, m]  # (4.1)
            yield ordered <= model.on[k, n, m]  # (4.2)
            lifted = BIG_M * apart + BIG_M * (1 - model.before[j, k, n, m])
            yield model.completion[j, n] + self.rows[k, n, m].time <= model.completion[k, n] + lifted  # (5)

    def _tours(self) -> Iterator[Any]:
        model = self.model
        for j in self.orders:
            yield sum(model.aboard[j, v] for v in self.tours) == 1 - model.third_party[j]  # (8)
        for v, tour in self.tours.items():
            for j in self.orders:
                lifted = BIG_M * (1 - model.aboard[j, v])
                yield model.departs[v] >= model.completion[j, self.levels[-1]] - lifted  # (10)
                yield model.departs[v] >= tour.available - lifted  # (11)
            yield model.departs[v] <= model.conducted[v] * BIG_M  # (12)
            yield sum(model.aboard[j, v] for j in self.orders) <= model.conducted[v] * BIG_M  # (13)
            load = sum(model.aboard[j, v] * order.quantity for j, order in self.orders.items())
            yield load <= tour.capacity  # (14)

    def _delivery(self) -> Iterator[Any]:
        model = self.model
        for (j, order), (v, tour) in itertools.product(self.orders.items(), self.tours.items()):
            latest = order.due - (tour.transit or 0)
            lifted = BIG_M * (2 - model.aboard[j, v] - model.conducted[v])
            yield model.departs[v] <= latest + lifted  # (15)
            yield model.early[j] >= latest - model.departs[v] - lifted  # (16)

    def _cost(self) -> Any:
        """(17), with both costs of a tour paid only if it is conducted."""
        model, courier = self.model, self.scenario.couriers[0]
        external = {row.product: row.cost for row in self.scenario.outsourcing}
        cost = sum(row.cost * model.on[key] for key, row in self.rows.items())
        for v, tour in self.tours.items():
            cost += (tour.cost + tour.time_cost * (tour.transit or 0)) * model.conducted[v]
        for j, order in self.orders.items():
            cost += order.early_cost * model.early[j] + external[order.product] * model.external[j]
            cost += courier.cost * model.third_party[j]
        return cost

    def plan(self) -> Plan:
        ends = {key: self.model.completion[key[:2]].value for key in self.rows if self.model.on[key].value}
        operations = (PlannedOperation(*key, end - self.rows[key].time, end) for key, end in ends.items())
        return Plan(tuple(map(self._job, self.orders)), tuple(operations))

    def _job(self, j: str) -> PlannedJob:
        model, due = self.model, self.orders[j].due
        trip = self.scenario.couriers[0].courier, due, due
        for v, tour in self.tours.items():
            if model.aboard[j, v].value:
                trip = v, model.departs[v].value, model.departs[v].value + tour.transit
        finish = model.completion[j, self.levels[-1]].value
        return PlannedJob(j, self.scenario.sites[0].site, bool(model.external[j].value), finish, *trip)
