"""How far the bound of a default run lies below the best known cost."""

import time
from pathlib import Path

from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.mip.exact import with_quick_bound
from chainpact.entity_models.solvers.search import search
from chainpact.io import load_scenario

from ..common import best_known, gap, problem_of, table

OWN = ("plant-0[1-9]*", "plant-1*", "changeover-30-*", "serial3-20-*")
PUBLIC = ("shops/*", "wt*")


def run(cases: Path, public: Path, quick: bool) -> str:
    found = (sorted(folder.glob(each)) for folder, some in ((cases, OWN), (public, PUBLIC)) for each in some)
    paths = [path for some in found for path in some if path.suffix != ".csv" and ".best" not in path.name]
    columns = ("Case", "Best known", "Bound", "Below, %", "Seconds")
    return table(columns, map(_row, paths[:1] if quick else paths))


def _row(path: Path) -> tuple[object, ...]:
    """As in the planner, a brief search comes first."""
    problem, best = problem_of(load_scenario(path)), best_known(path)
    found, began = search(problem, Effort(work=0.1)), time.process_time()
    bound = with_quick_bound(problem, found, work=1.0).bound
    assert best is not None and bound is not None
    if bound > best + 1e-5:
        raise AssertionError(f"{path.stem}: the bound of {bound} exceeds a known cost of {best}")
    return path.stem, best, bound, -gap(bound, best), time.process_time() - began
