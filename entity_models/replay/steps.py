"""The goods that a plan moves, and what every step of carrying it out has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..domain.plan import PlannedJob
from .times import NEVER, ZERO, Hours, Mask, Times, certain, latest

# A planned load that is off its limit by less than this is a solver's rounding, and stands.
LOAD_DRIFT = 5e-6


@dataclass(slots=True, eq=False)
class Goods:
    """A job bound for `place`, with the times that the steps give it.

    It is handed over at the place's `dock`, and not before its order `opens`.
    Its transit takes `deviation` longer than the mean. It spoils if it arrives after `fresh_until`.
    """

    planned: PlannedJob
    place: str
    dock: Hours
    opens: float = -math.inf
    load: float = 0.0
    shelf_life: float = math.inf
    batch_life: bool = False
    finish: Times = field(default_factory=lambda: NEVER)
    departs: Times = field(default_factory=lambda: NEVER)
    arrives: Times = field(default_factory=lambda: NEVER)
    deviation: Times = field(default_factory=lambda: ZERO)
    fresh_until: Times = field(default_factory=lambda: NEVER)

    def handover(self, reached: Times) -> Times:
        """When it arrives, if its vehicle has `reached` the place."""
        return self.dock.opening(reached if math.isinf(self.opens) else np.maximum(reached, self.opens))

    def keeps_until(self, batch: Times) -> Times:
        """`batch` is the last finish among the cargo that it travels with."""
        if math.isinf(self.shelf_life):
            return NEVER
        return (batch if self.batch_life else self.finish) + self.shelf_life

    def send(self, aboard: Mask, departs: Times, arrives: Times, batch: Times) -> None:
        everywhere = aboard.all()
        self.departs = departs if everywhere else np.where(aboard, departs, math.inf)
        self.arrives = arrives if everywhere else np.where(aboard, arrives, math.inf)
        self.fresh_until = self.keeps_until(batch)


class Step(ABC):
    """It reads only the times of the steps that it `needs`, so it can be taken again when those change.

    A transport's step has the `cargo` whose departure and arrival it sets.
    """

    def __init__(self, cargo: Sequence[Goods] = ()) -> None:
        self.cargo = cargo
        self.needs: list[Step] = []

    @abstractmethod
    def take(self) -> None: ...


def fitting(cargo: Sequence[Goods], wanted: Sequence[Mask], room: float) -> list[Mask]:
    """Where each of the goods gets aboard, if they are loaded in turn."""
    if sum(goods.load for goods in cargo) <= room + LOAD_DRIFT:
        return list(wanted)
    aboard, left = [], certain(room)
    for goods, waits in zip(cargo, wanted, strict=True):
        aboard.append(fits := waits & (goods.load <= left + LOAD_DRIFT))
        left = left - goods.load * fits
    return aboard


def reaching(cargo: Sequence[Goods], aboard: Sequence[Mask], least: float) -> list[Mask]:
    """Nothing stays aboard where the load falls short of the least."""
    if not least:
        return list(aboard)
    enough = sum(goods.load * on for goods, on in zip(cargo, aboard, strict=True)) >= least - LOAD_DRIFT
    return [on & enough for on in aboard]


def last_finish(cargo: Sequence[Goods], aboard: Sequence[Mask]) -> Times:
    """It is minus infinity where nothing is aboard."""
    finishes = (np.where(on, goods.finish, -math.inf) for goods, on in zip(cargo, aboard, strict=True))
    return latest([-NEVER, *finishes])
