"""Upstream, negotiated and central cost, with waves and messages; choice of supplier; and a large network."""

from collections.abc import Iterable
from pathlib import Path

from chainpact.agents.options import Options
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.runs.generators import generate_chain, generate_network
from chainpact.runs.io import load_scenario
from chainpact.runs.planning import plan_scenario

from ..common import best_known, gap, gap_summary, in_own_process, met, peak_megabytes, table

_SHAPES = ("serial", "assembly", "tree", "diamond")
_Case = tuple[Scenario, float | None]


def run(cases: Path, public: Path, quick: bool) -> str:
    plan_scenario(generate_chain("serial", 2, 2), Options())  # Start-up is not measured.
    small, large = (_chains(cases, orders)[: 1 if quick else None] for orders in ("08", "20"))
    drawn = [generate_chain(shape, 4, orders, seed=11) for shape in _SHAPES for orders in (8, 20)]
    real = [load_scenario(path) for path in sorted(public.glob("willems-*.yaml"))]
    rivals = [generate_network(entities, 8 * entities, seed=1, rivals=0.5) for entities in (7, 15)]
    short, long = (0.3, 0.3) if quick else (20, 30)
    sections = {
        f"Reference chains, {short} s, against the best known plan": _compare(small + large, short, (1, 3)),
        f"Chains of other seeds, {short} s": _compare(_unknown(drawn, quick), short, (1, 3)),
        "The 8-order chains without a time limit": _compare(small, None, None),
        f"Real networks, {long} s": _compare(_unknown(real, quick), long, (3, 6)),
        f"Networks with a choice of supplier, {short} s": _compare(_unknown(rivals, quick), short, None),
        "Generated networks without a time limit": _scale((10,) if quick else (125, 250, 500)),
    }
    return "\n\n".join(f"{title}:\n\n{text}" for title, text in sections.items() if text)


def _chains(cases: Path, orders: str) -> list[_Case]:
    paths = sorted(path for shape in _SHAPES for path in cases.glob(f"{shape}*-{orders}-*.yaml"))
    return [(load_scenario(path), best_known(path)) for path in paths]


def _unknown(scenarios: list[Scenario], quick: bool) -> list[_Case]:
    return [(scenario, None) for scenario in scenarios[: 1 if quick else None]]


def _compare(cases: Iterable[_Case], limit: float | None, targets: tuple[float, float] | None) -> str:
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


def _scale(sizes: tuple[int, ...]) -> str:
    rows = [in_own_process(_network, entities) for entities in sizes]
    columns = "Entities", "Jobs", "Lanes", "Saving, %", "Waves", "Messages a wave and lane", "Seconds", "MB"
    *_, seconds, megabytes = rows[-1]
    return (
        f"{table(columns, rows)}\n\nTargets of 120 s and 4 GB: {met(seconds <= 120 and megabytes <= 4096)}."
    )


def _network(entities: int) -> tuple[float, ...]:
    result = plan_scenario(generate_network(entities, 10 * entities), Options())
    lanes = len({(row.supplier, row.buyer) for row in result.agreements})
    waves = result.waves[1:]
    density = sum(wave.messages for wave in waves) / len(waves) / lanes
    saving = 100 * result.saving / (result.cost["total"] + result.saving)
    return (
        entities,
        len(result.plan.jobs),
        lanes,
        saving,
        len(waves),
        density,
        result.seconds,
        peak_megabytes(),
    )
