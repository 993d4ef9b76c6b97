"""Distributions of a duration, written as `normal(20, 3)`, `observed(18, 19, 25)` or a plain number.

A duration is never negative: the part of a normal distribution below zero counts as zero.
"""

import math
import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist, fmean

from .columns import LARGEST_NUMBER

_STANDARD = NormalDist()
_TINY = 1e-12
_CALL = re.compile(r"([A-Za-z_ -]+)\(([^()]*)\)")
_ARGUMENTS = {"normal": "mean, sd", "uniform": "lo, hi", "exponential": "mean", "lognormal": "mean, sd"}
_REMEDY = (
    "Write normal(mean, sd), uniform(lo, hi), exponential(mean), lognormal(mean, sd), "
    "observed(a, b, ...) or a number."
)


def _inside(chance: float) -> float:
    return min(max(chance, _TINY), 1 - _TINY)


@dataclass(frozen=True, slots=True)
class Normal:
    mean: float
    sd: float

    def cdf(self, value: float) -> float:
        return 0.0 if value < 0 else _STANDARD.cdf((value - self.mean) / self.sd)

    def quantile(self, chance: float) -> float:
        return max(0.0, self.mean + self.sd * _STANDARD.inv_cdf(_inside(chance)))

    def excess(self, value: float) -> float:
        """The mean amount by which a draw exceeds `value`, which is not negative."""
        z = (value - self.mean) / self.sd
        return self.sd * (_STANDARD.pdf(z) - z * _STANDARD.cdf(-z))


@dataclass(frozen=True, slots=True)
class Uniform:
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def cdf(self, value: float) -> float:
        return min(1.0, max(0.0, (value - self.low) / (self.high - self.low)))

    def quantile(self, chance: float) -> float:
        return self.low + chance * (self.high - self.low)

    def excess(self, value: float) -> float:
        if value <= self.low:
            return self.mean - value
        return max(0.0, self.high - value) ** 2 / (2 * (self.high - self.low))


@dataclass(frozen=True, slots=True)
class Exponential:
    mean: float

    def cdf(self, value: float) -> float:
        return -math.expm1(-max(0.0, value) / self.mean)

    def quantile(self, chance: float) -> float:
        return -self.mean * math.log1p(-_inside(chance))

    def excess(self, value: float) -> float:
        return self.mean * math.exp(-value / self.mean)


@dataclass(frozen=True, slots=True)
class Lognormal:
    """`mean` and `sd` are those of the duration itself; `mu` and `sigma` are those of its logarithm."""

    mean: float
    sd: float

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p((self.sd / self.mean) ** 2))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    def cdf(self, value: float) -> float:
        return 0.0 if value <= 0 else _STANDARD.cdf((math.log(value) - self.mu) / self.sigma)

    def quantile(self, chance: float) -> float:
        return math.exp(self.mu + self.sigma * _STANDARD.inv_cdf(_inside(chance)))

    def excess(self, value: float) -> float:
        if value == 0:
            return self.mean
        z = (self.mu - math.log(value)) / self.sigma
        return self.mean * _STANDARD.cdf(z + self.sigma) - value * _STANDARD.cdf(z)


@dataclass(frozen=True, slots=True)
class Observed:
    """Each of the sorted `values` is equally likely. One value is a fixed duration."""

    values: tuple[float, ...]

    @property
    def mean(self) -> float:
        return fmean(self.values)

    def cdf(self, value: float) -> float:
        return bisect_right(self.values, value) / len(self.values)

    def quantile(self, chance: float) -> float:
        return self.values[max(0, math.ceil(chance * len(self.values) - 1e-9) - 1)]

    def excess(self, value: float) -> float:
        return fmean(max(0.0, seen - value) for seen in self.values)


Distribution = Normal | Uniform | Exponential | Lognormal | Observed


@lru_cache(maxsize=4096)
def parse_distribution(text: str) -> Distribution:
    """Raises a ValueError that says what is wrong and how to write it."""
    call = _CALL.fullmatch(text.strip())
    if call is None:
        return Observed((_number(text, text),))
    name = call[1].strip().lower()
    # Where semicolons separate, a comma is a decimal mark.
    cells = call[2].replace(",", ".").split(";") if ";" in call[2] else call[2].split(",")
    if name != "observed" and name not in _ARGUMENTS:
        raise ValueError(f'"{text}" is not a known distribution. {_REMEDY}')
    numbers = [_number(cell, text) for cell in cells]
    if name == "observed":
        return Observed(tuple(sorted(numbers)))
    if len(numbers) != len(_ARGUMENTS[name].split(",")):
        raise ValueError(f'"{text}" has the wrong number of values. Write {name}({_ARGUMENTS[name]}).')
    return _parametric(name, numbers[0], numbers[-1], text)


def _parametric(name: str, first: float, last: float, text: str) -> Distribution:
    if name == "uniform":
        if first > last:
            raise ValueError(f'"{text}" ends before it begins. Put the smaller value first.')
        return Uniform(first, last) if first < last else Observed((first,))
    if last <= _TINY * first:
        return Observed((first,))
    if first < _TINY:
        raise ValueError(f'"{text}" varies around a mean of 0, which no duration can. Give a mean above 0.')
    if name == "exponential":
        return Exponential(first)
    return Normal(first, last) if name == "normal" else Lognormal(first, last)


def _number(cell: str, text: str) -> float:
    try:
        number = float(cell)
    except ValueError:
        raise ValueError(f'"{text}" is not a distribution. {_REMEDY}') from None
    if not 0 <= number <= LARGEST_NUMBER:
        raise ValueError(f'"{text}" is impossible for a duration. Use values from 0 to {LARGEST_NUMBER:g}.')
    return number
