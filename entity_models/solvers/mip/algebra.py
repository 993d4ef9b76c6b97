"""A Pyomo model in which each time knows its own range, so that every big-M is derived and none is chosen."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Integers, Objective, VarList
from pyomo.core.expr import LinearExpression
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csr_array, diags_array

from ...domain.tolerance import Tolerance
from ...problem.model import Interval
from .highs import Answer, Guess, Limits, minimise
from .program import Program

# Pyomo is untyped: a variable, a linear expression, a relation between two, or a plain number.
Expression: TypeAlias = Any


class TooLargeError(Exception):
    """The model outgrew its size limit, or the time ran out while it was being written."""


@dataclass(frozen=True, slots=True)
class Time:
    """A point in time or a length of time, which lies between `low` and `high` in every solution."""

    expr: Expression
    low: float
    high: float

    @staticmethod
    def of(value: "Time | float") -> "Time":
        return value if isinstance(value, Time) else Time(value, value, value)

    def __add__(self, other: "Time | float") -> "Time":
        other = Time.of(other)
        return Time(self.expr + other.expr, self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Time | float") -> "Time":
        other = Time.of(other)
        return Time(self.expr - other.expr, self.low - other.high, self.high - other.low)


def total(variables: Iterable[Expression]) -> Expression:
    terms = list(variables)
    return LinearExpression(terms) if len(terms) > 1 else terms[0] if terms else 0


def weighted(terms: Iterable[tuple[float, Expression]]) -> Expression:
    """A sum of variables, each times a number."""
    return total(weight * variable for weight, variable in terms if weight)


def picked(values: Iterable[tuple[float, Expression]]) -> Time:
    """The value whose binary is 1. At most one is, and if none is, it is the least of them."""
    pairs = list(values)
    low, high = min(value for value, _ in pairs), max(value for value, _ in pairs)
    return Time(low + weighted((value - low, binary) for value, binary in pairs), low, high)


class Algebra:
    """Each time variable counts from its own earliest value, so dates far from 0 cost no precision."""

    def __init__(self, most_rows: float, deadline: float, tolerance: Tolerance | None = None) -> None:
        self.tolerance = tolerance or Tolerance()
        self._negligible = self.tolerance.noise / 100
        self._pyomo = ConcreteModel()
        self._pyomo.binaries = VarList(domain=Binary)
        self._pyomo.counts = VarList(domain=Integers)
        self._pyomo.times = VarList()
        self._pyomo.amounts = VarList()
        self._pyomo.rules = ConstraintList()
        self._most_rows, self._deadline = most_rows, deadline
        self._hints: dict[int, float] = {}
        self.costs: list[Expression] = []

    @property
    def rows(self) -> int:
        return len(self._pyomo.rules)

    def binary(self, hint: bool | None = None) -> Expression:
        """`hint` is its value in the plan that the solver starts from, if that is known."""
        variable = self._pyomo.binaries.add()
        if hint is not None:
            self._hints[id(variable)] = float(hint)
        return variable

    def time(self, low: float, high: float) -> Time:
        return _between(self._pyomo.times, low, high)

    def amount(self, low: float, high: float) -> Time:
        """For what is no time, such as a rank or a price, and so is the same in every time unit."""
        return _between(self._pyomo.amounts, low, high)

    def named(self, value: Time) -> Time:
        """A variable for a long expression that many rows use."""
        short = self.time(value.low, value.high)
        self.require(short.expr == value.expr)
        return short

    def multiple(self, step: float, within: Time) -> Time:
        """A whole number of steps, in about the range of the given time."""
        first, last = math.floor(within.low / step), math.ceil(within.high / step)
        variable = self._pyomo.counts.add()
        variable.bounds = 0, last - first
        return Time(first * step + step * variable, first * step, last * step)

    def require(self, relation: Expression) -> None:
        if isinstance(relation, bool):
            # Nothing in it varies. If it is false, the solver must find the model infeasible.
            relation = relation or self.binary() >= 2
        if relation is not True:
            self._pyomo.rules.add(relation)
        if self.rows > self._most_rows or time.monotonic() > self._deadline:
            raise TooLargeError

    def not_before(self, later: Time | float, earlier: Time | float, unless: Expression = 0) -> None:
        """`unless` is a sum of binaries, or of ones less binaries. The rule holds when it is 0."""
        lack = Time.of(earlier) - later
        if lack.high > self._negligible:
            self.require(lack.expr <= lack.high * unless)

    def same(self, one: Time, other: Time, unless: Expression = 0) -> None:
        self.not_before(one, other, unless)
        self.not_before(other, one, unless)

    def excess(self, amount: Time, unless: Expression = 0) -> Time:
        """At least the amount and at least 0."""
        excess = self.time(0.0, max(amount.high, 0.0))
        if amount.high > self._negligible:
            self.require(excess.expr >= amount.expr - amount.high * unless)
        return excess

    def pay(self, cost: Expression) -> None:
        self.costs.append(cost)

    def minimise(self, objective: Expression, limits: Limits, within: Interval, work: float) -> Answer:
        """Solve for an optimum known to lie `within` a range. Every variable then has a `value`.

        `work` limits the nodes times the entries of the matrix.
        """
        self._pyomo.objective = Objective(expr=objective)
        form = LinearStandardFormCompiler().write(self._pyomo, format=StandardFormFormat.MIXED_STANDARD_FORM)
        program, units = _scaled(form, set(map(id, self._pyomo.times.values())), self.tolerance.hour)
        hints = {at: self._hints[id(each)] for at, each in enumerate(form.columns) if id(each) in self._hints}
        if (nodes := work / (program.matrix.nnz + 1)) < (limits.nodes or 2**31 - 1):
            limits = replace(limits, nodes=math.ceil(nodes))
        answer = self._solve(program, limits, Guess(hints, *within))
        if answer.values is not None:
            # Pyomo leaves out a variable that is in no row, and its value would stay None.
            for family in (self._pyomo.binaries, self._pyomo.counts, self._pyomo.times, self._pyomo.amounts):
                for variable in family.values():
                    variable.set_value(0, skip_validation=True)
            for variable, value in zip(form.columns, (answer.values * units).tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
        return answer

    def _solve(self, program: Program, limits: Limits, guess: Guess) -> Answer:
        return minimise(program, limits, guess)


def _between(family: Any, low: float, high: float) -> Time:
    if high <= low:
        return Time.of(low)
    variable = family.add()
    variable.bounds = 0.0, high - low
    return Time(low + variable, low, high)


def _scaled(form: Any, times: set[int], hour: float) -> tuple[Program, Any]:
    """The program with times in a unit that suits the solver's tolerances, and each column's unit."""
    integer = np.array([variable.is_integer() for variable in form.columns], dtype=bool)
    lower, upper = np.array([variable.bounds for variable in form.columns], dtype=float).reshape(-1, 2).T
    is_time = np.array([id(variable) in times for variable in form.columns], dtype=bool)
    sizes = np.where(is_time, hour, 1.0)
    unit = 1.0 if integer.all() else 2.0 ** round(math.log2(np.median((upper / sizes)[~integer]) / 16))
    units = np.where(integer, 1.0, unit * sizes)
    matrix = csr_array(form.A)
    row_units = np.where(abs(matrix) @ (~integer).astype(float) > 0, unit, 1.0)
    row_units[abs(matrix) @ is_time.astype(float) > 0] *= hour
    sides = np.array([int(row.bound_type) for row in form.rows])
    limits = np.asarray(form.rhs, dtype=float) / row_units
    program = Program(
        costs=form.c.toarray().ravel() * units,
        offset=float(form.c_offset[0]),
        lower=lower / units,
        upper=upper / units,
        integer=integer,
        matrix=csr_array(diags_array(1 / row_units) @ matrix @ diags_array(units)),
        row_lower=np.where(sides > 0, -np.inf, limits),
        row_upper=np.where(sides < 0, np.inf, limits),
    )
    return program, units
