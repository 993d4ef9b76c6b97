"""Central planning under a time limit, beside each case's reference."""

from collections.abc import Iterable
from pathlib import Path

from chainpact.generators import generate_plant
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from .common import best_known, complete_cost, gap, gap_summary, table


def against_references(paths: Iterable[Path], limit: float, title: str, quick: bool) -> str:
    """Files without a reference are passed over."""
    plan_scenario(generate_plant(3), Options("central"))  # Start-up is not measured.
    cases = [(path, best) for path in paths if (best := best_known(path))]
    limit, rows, gaps = 0.5 if quick else limit, [], []
    for path, best in cases[: 2 if quick else None]:
        result = plan_scenario(load_scenario(path), Options("central", time_limit=limit))
        gaps.append(gap(cost := complete_cost(result), best))
        rows.append((path.stem, best, cost, gaps[-1], result.bound, result.seconds))
    columns = ("Case", title, f"Ours, {limit} s", "Gap, %", "Bound", "Seconds")
    return f"{table(columns, rows)}\n\n{gap_summary(gaps)}" if rows else "No cases were found."
