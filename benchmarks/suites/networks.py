"""Negotiation on real and on generated networks, against our own central plan."""

from pathlib import Path

from chainpact.generators import generate_chain, generate_network
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import in_own_process, peak_megabytes, table
from ..modes import compare_modes, titled


def run(cases: Path, public: Path, quick: bool) -> str:
    plan_scenario(generate_chain("serial", 2, 2), Options())  # Start-up is not measured.
    real = [(load_scenario(path), None) for path in sorted(public.glob("willems-*.yaml"))]
    usual, large = (3, 4) if quick else (50, 500)
    return titled(
        {
            "Real networks, 30 s": compare_modes(real[:1], 0.3) if quick else compare_modes(real, 30),
            "A generated network, default options": compare_modes(
                [(generate_network(usual, usual * (2 if quick else 10)), None)], None
            ),
            "A large one, default options": table(
                ("Entities", "Jobs", "Lanes", "Saving, %", "Waves", "Seconds", "MB"),
                [in_own_process(_network, large, large * (2 if quick else 10))],
            ),
        }
    )


def _network(entities: int, jobs: int) -> tuple[float, ...]:
    result = plan_scenario(generate_network(entities, jobs), Options())
    lanes = len({(row.supplier, row.buyer) for row in result.agreements})
    saving = 100 * result.saving / (result.cost["total"] + result.saving)
    return (
        entities,
        len(result.plan.jobs),
        lanes,
        saving,
        len(result.waves) - 1,
        result.seconds,
        peak_megabytes(),
    )
