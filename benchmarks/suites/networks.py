"""Negotiation against our own central plan in the same time: other seeds, real networks, rival suppliers."""

from pathlib import Path

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.generators import generate_chain, generate_network
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..modes import SHAPES, compare_modes, titled


def run(cases: Path, public: Path, quick: bool) -> str:
    def compare(scenarios: list[Scenario], limit: float, targets: tuple[float, float] | None) -> str:
        unknown = [(scenario, None) for scenario in scenarios]
        return compare_modes(unknown[:1], 0.3, targets) if quick else compare_modes(unknown, limit, targets)

    plan_scenario(generate_chain("serial", 2, 2), Options())  # Start-up is not measured.
    drawn = [
        generate_chain(shape, 4, orders, seed=11)
        for shape, orders in zip(SHAPES, (8, 20, 8, 20), strict=True)
    ]
    real = [load_scenario(path) for path in sorted(public.glob("willems-*.yaml"))]
    rivals = [generate_network(entities, 8 * entities, seed=1, rivals=0.5) for entities in (7, 15)]
    return titled(
        {
            "Chains of other seeds, 20 s": compare(drawn, 20, (1, 3)),
            "Real networks, 30 s": compare(real, 30, (3, 6)),
            "Networks with a choice of supplier, 10 s": compare(rivals, 10, None),
        }
    )
