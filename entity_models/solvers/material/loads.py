"""Cuts loads to the vehicles of their lanes."""

import math
from collections import defaultdict
from itertools import pairwise

from ...domain.tolerance import fits
from .needs import NOISE, Take, is_whole
from .problem import MaterialProblem
from .routes import Mode

_Lane = tuple[str, str]
_OPEN_VEHICLES = 20


class Loading:
    """Books the room in each lane's vehicles. With `fill`, a load that may be split fills up used ones.

    The takes that find no room are `overloaded`.
    """

    def __init__(self, problem: MaterialProblem, fill: bool) -> None:
        self._problem, self._fill = problem, fill
        self._trips: dict[tuple[_Lane, Mode], int] = defaultdict(int)
        self._rooms: dict[_Lane, list[float]] = defaultdict(list)
        self.overloaded: list[Take] = []

    def cut(self, take: Take, is_settled: bool) -> list[float]:
        """The quantities that travel apart, as the route's smallest vehicle demands."""
        need, routes = take.need, self._problem.routes
        size = self._problem.sizes.get(need.product, 1.0)
        legs = list(zip(pairwise(take.route.places), take.route.modes, strict=True))
        lane, mode = min(legs, key=lambda leg: leg[1].capacity)
        largest, rooms = min(routes.capacity(*each) for each, _ in legs), self._rooms[lane]
        may_split = not fits(take.quantity * size, largest) or need.product in self._problem.divisible
        if is_settled or need.whole or not (may_split and size):
            self._book(take, lane, mode, take.quantity * size, take.quantity * size)
            return [take.quantity]
        pieces, rest = [], take.quantity
        unit = size if is_whole(need.quantity) else NOISE
        while rest > NOISE:
            # Used vehicles are filled up only where there are not enough of them.
            is_filling = self._fill and mode.trips < math.inf
            least = unit if is_filling else max(unit, min(rest * size, mode.capacity))
            room = rooms[self._book(take, lane, mode, least, 0.0)]
            fitting = min(rest, need.floor(min(room, largest, rest * size) / size)) or min(rest, 1.0)
            rooms[rooms.index(room)] -= fitting * size
            pieces.append(fitting)
            rest = round(rest - fitting, 9)
        return pieces

    def _book(self, take: Take, lane: _Lane, chosen: Mode, least: float, load: float) -> int:
        """Puts the load on the latest used vehicle with the `least` room, or on a new one, and says which.

        New ones are of the chosen kind while they last, and then the largest.
        """
        rooms = self._rooms[lane]
        recent = range(len(rooms) - 1, max(len(rooms) - _OPEN_VEHICLES, 0) - 1, -1)
        vehicle = next((at for at in recent if fits(least, rooms[at])), len(rooms))
        if vehicle == len(rooms):
            others = sorted(self._problem.routes.modes(*lane), key=lambda mode: -mode.capacity)
            free = (
                m for m in (chosen, *others) if self._trips[lane, m] < m.trips and fits(least, m.capacity)
            )
            if (mode := next(free, None)) is None:
                self.overloaded.append(take)
            self._trips[lane, mode or chosen] += 1
            rooms.append(max((mode or others[0]).capacity, least))
        rooms[vehicle] -= load
        return vehicle
