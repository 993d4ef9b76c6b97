"""Cuts loads to the vehicles of their lanes."""

import math
from collections import defaultdict
from itertools import pairwise

from ...domain.tolerance import LOAD_SLACK
from .needs import NOISE, Take
from .question import Question
from .routes import Mode


class Loading:
    """Books the room in each lane's vehicles. With `fill`, a load that may be split fills up a used one."""

    def __init__(self, question: Question, fill: bool) -> None:
        self._question, self._fill = question, fill
        self._trips: dict[tuple[tuple[str, str], Mode], int] = defaultdict(int)
        self._room: dict[tuple[str, str], float] = defaultdict(float)

    def cut(self, take: Take) -> list[float]:
        """The quantities that travel apart."""
        need, routes = take.need, self._question.routes
        size = self._question.sizes.get(need.product, 1.0)
        legs = list(zip(pairwise(take.route.places), take.route.modes, strict=True))
        lane, mode = min(legs, key=lambda leg: leg[1].capacity)
        if math.isinf(mode.capacity) or not size:
            return [take.quantity]
        largest = min(routes.capacity(*each) for each, _ in legs)
        is_oversize = take.quantity * size > largest + LOAD_SLACK
        if need.whole or not (is_oversize or need.product in self._question.divisible):
            if take.quantity * size > self._room[lane] + LOAD_SLACK:
                self._room[lane] = max(self._next_vehicle(lane, mode), take.quantity * size)
            self._room[lane] -= take.quantity * size
            return [take.quantity]
        pieces, rest = [], take.quantity
        if not self._fill or (math.isinf(mode.trips) and rest * size > self._room[lane]):
            self._room[lane] = 0.0
        while rest > NOISE:
            if need.floor(self._room[lane] / size) <= NOISE:
                self._room[lane] = self._next_vehicle(lane, mode)
            fitting = need.floor(min(self._room[lane], largest, rest * size) / size)
            pieces.append(min(rest, fitting if fitting > NOISE else 1.0))
            self._room[lane] = max(self._room[lane] - pieces[-1] * size, 0.0)
            rest = round(rest - pieces[-1], 9)
        return pieces

    def _next_vehicle(self, lane: tuple[str, str], chosen: Mode) -> float:
        """The capacity of one of the chosen kind while they last, and then of the largest other."""
        others = sorted(self._question.routes.modes(*lane), key=lambda mode: -mode.capacity)
        mode = next((mode for mode in (chosen, *others) if self._trips[lane, mode] < mode.trips), others[0])
        self._trips[lane, mode] += 1
        return mode.capacity
