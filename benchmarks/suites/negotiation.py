"""Negotiation against the best known plans of the reference chains, and on a large network."""

from pathlib import Path

from chainpact.generators import generate_chain, generate_network
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import best_known, in_own_process, met, peak_megabytes, table
from ..modes import SHAPES, Case, compare_modes, titled


def run(cases: Path, public: Path, quick: bool) -> str:
    plan_scenario(generate_chain("serial", 2, 2), Options())  # Start-up is not measured.
    small, large = (_chains(cases, orders)[: 1 if quick else None] for orders in ("08", "20"))
    limit = 0.3 if quick else 20
    return titled(
        {
            f"{limit} s, against the best known central plan": compare_modes(small + large, limit, (1, 3)),
            "The 8-order chains without a time limit": compare_modes(small, None, None),
            "Generated networks without a time limit": _scale((10,) if quick else (50, 500)),
        }
    )


def _chains(cases: Path, orders: str) -> list[Case]:
    paths = sorted(path for shape in SHAPES for path in cases.glob(f"{shape}*-{orders}-*.yaml"))
    return [(load_scenario(path), best_known(path)) for path in paths]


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
