"""Exact sums of offers and workloads, which do not depend on the order or the way in which parts are added.

Numbers are counted in whole units. So a sum along a tree of parties equals a sum of masked parts.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from .messages import Offer, Workload

Summand = Offer | Workload
Total = TypeVar("Total", Offer, Workload)

_UNITS = 2**30
_IS_WHOLE = {kind: [type(zero) is int for zero in kind()] for kind in (Offer, Workload)}
_PRICE, _RESIDUE = Offer._fields.index("price"), Offer._fields.index("residue")


def summed(kind: type[Total], parts: Iterable[object]) -> Total:
    """Parts of any other kind are passed over."""
    rows = [in_units(part) for part in parts if isinstance(part, kind)]
    return from_units(kind, [sum(column) for column in zip(*rows, strict=True)]) if rows else kind()


def summed_by_alternative(offers: Sequence[Offer], alternatives: int) -> list[Offer]:
    """`offers` has one sender's offers after another's, each in the order of the alternatives."""
    return [summed(Offer, offers[first::alternatives]) for first in range(alternatives)]


def in_units(part: Summand) -> list[int]:
    return [round(value * _UNITS) for value in part]


def from_units(kind: type[Total], units: Sequence[int]) -> Total:
    values = [
        count // _UNITS if is_whole else count / _UNITS
        for count, is_whole in zip(units, _IS_WHOLE[kind], strict=True)
    ]
    if kind is Offer:
        price = units[_PRICE] + units[_RESIDUE]
        values[_PRICE] = price / _UNITS
        values[_RESIDUE] = (price - round(values[_PRICE] * _UNITS)) / _UNITS
    return kind._make(values)
