"""The vehicle routing sets A and X, against the length of their published routes."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import best_known, gap, gap_summary, table


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = sorted([*public.glob("A-*.yaml"), *public.glob("X-*.yaml")])
    limit = 1 if quick else 10
    plan_scenario(load_scenario(paths[0]), Options("central", time_limit=0.5))  # Start-up is not measured.
    rows, gaps = [], []
    for path in paths[:1] if quick else paths:
        result, published = (
            plan_scenario(load_scenario(path), Options("central", time_limit=limit)),
            best_known(path),
        )
        assert published is not None
        gaps.append(gap(result.cost["total"], published))
        rows.append((path.stem, published, result.cost["total"], gaps[-1], result.seconds))
    columns = ("Case", "Published", f"Ours, {limit} s", "Gap, %", "Seconds")
    return f"{table(columns, rows)}\n\n{gap_summary(gaps, 1, 2)}"
