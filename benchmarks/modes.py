"""Upstream, negotiated and central cost side by side."""

from collections.abc import Iterable

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from .common import gap, gap_summary, table

SHAPES = ("serial", "assembly", "tree", "diamond")
Case = tuple[Scenario, float | None]


def compare_modes(cases: Iterable[Case], limit: float | None, targets: tuple[float, float] | None) -> str:
    """Without a best known plan, the reference is our central plan in the same time."""
    rows, gaps = [], []
    for scenario, best in cases:
        upstream = plan_scenario(scenario, Options("upstream")).cost["total"]
        central = best or plan_scenario(scenario, Options("central", time_limit=limit)).cost["total"]
        result = plan_scenario(scenario, Options(time_limit=limit))
        gaps.append(gap(result.cost["total"], central))
        figures = (
            upstream,
            result.cost["total"],
            central,
            gaps[-1],
            len(result.waves) - 1,
            len(result.transcript),
        )
        rows.append((scenario.name, len(result.entities), *figures, result.seconds))
    columns = (
        "Case",
        "Entities",
        "Upstream",
        "Negotiated",
        "Central",
        "Gap, %",
        "Waves",
        "Messages",
        "Seconds",
    )
    summary = f"\n\n{gap_summary(gaps, *targets)}" if targets and gaps else ""
    return table(columns, rows) + summary if rows else ""


def titled(sections: dict[str, str]) -> str:
    return "\n\n".join(f"{title}:\n\n{text}" for title, text in sections.items() if text)
