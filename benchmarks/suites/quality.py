"""Ten seconds of central planning against the best known plans and the published values."""

from pathlib import Path

from chainpact.generators import generate_plant
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import best_known, gap, gap_summary, table

REFERENCE = ("plant-*", "changeover-*", "serial*-20-*", "assembly*-20-*", "tree*-20-*", "diamond*-20-*")
PUBLISHED = ("wt[0-9]*", "sch*", "wt_sds*", "ta*")


def run(cases: Path, public: Path, quick: bool) -> str:
    plan_scenario(generate_plant(3), Options("central"))  # Start-up is not measured.
    reference = _compare(cases, REFERENCE, "Best known", quick)
    return f"{reference}\n\n{_compare(public, PUBLISHED, 'Published', quick)}"


def _compare(folder: Path, patterns: tuple[str, ...], title: str, quick: bool) -> str:
    paths = [path for pattern in patterns for path in sorted(folder.glob(f"{pattern}.yaml"))]
    limit, rows, gaps = 0.5 if quick else 10, [], []
    for path in paths[: 2 if quick else None]:
        if best := best_known(path):
            result = plan_scenario(load_scenario(path), Options("central", time_limit=limit))
            gaps.append(gap(result.cost["total"], best))
            rows.append((path.stem, best, result.cost["total"], gaps[-1], result.bound, result.seconds))
    columns = ("Case", title, f"Ours, {limit} s", "Gap, %", "Bound", "Seconds")
    return f"{table(columns, rows)}\n\n{gap_summary(gaps)}"
