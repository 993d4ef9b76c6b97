"""The MIP on the cases with a proven optimum, for all sites at once."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import best_known, table

COLUMNS = ("Case", "Optimum", "Ours", "Bound", "Status", "Seconds")
_PATTERNS = ("*-03-*", "plant-006-*", "kassel-0?", "kassel-1[035]")


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = [path for pattern in _PATTERNS for path in sorted(cases.glob(f"{pattern}.yaml"))]
    options = Options(mode="central", solver="mip")
    plan_scenario(load_scenario("two-plants"), options)  # Start-up is not measured.
    rows = []
    for path in paths[-2:] if quick else paths:
        result, optimum = plan_scenario(load_scenario(path), options), best_known(path) or 0.0
        rows.append((path.stem, optimum, result.cost["total"], result.bound, result.status, result.seconds))
    return table(COLUMNS, rows)
