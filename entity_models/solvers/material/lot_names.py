"""Names lots `SITE lot N`."""

from collections import defaultdict

from ...domain.jobs import encode_name
from ...domain.material import Material
from .needs import Batch
from .problem import MaterialProblem


class LotNames:
    """A lot keeps the name that its first taker's had in the `earlier` material or in the last round."""

    def __init__(self, problem: MaterialProblem, earlier: Material) -> None:
        self._earlier = earlier or problem.history.before
        self._orders, self._used = problem.taken_names, set(problem.history.material.lots)
        self._known = problem.history.before.lots.keys() | earlier.lots.keys()
        self._last: dict[str, int] = defaultdict(int)

    def name(self, batch: Batch) -> str:
        site, cover = batch.source.site, self._earlier.covers.get(batch.takes[0].job)
        name = cover.lot if cover is not None and cover.site == site else None
        while name is None or name in self._used or name in self._orders:
            self._last[site] += 1
            name = f"{encode_name(site)} lot {self._last[site]}"
            name = None if name in self._known else name
        self._used.add(name)
        return name
