"""Negotiation against the best known plans of the reference chains, and of the harder ones."""

from collections.abc import Iterable
from pathlib import Path

from chainpact.generators import generate_chain
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import HARD_CHAINS, best_known
from ..modes import SHAPES, Case, compare_modes, titled


def run(cases: Path, public: Path, quick: bool) -> str:
    plan_scenario(generate_chain("serial", 2, 2), Options())  # Start-up is not measured.
    paths = [
        path for shape in SHAPES for size in ("08", "20") for path in cases.glob(f"{shape}*-{size}-*.yaml")
    ]
    usual, hard = _cases(paths[:1] if quick else paths), _cases(() if quick else HARD_CHAINS.glob("*.yaml"))
    limit = 0.3 if quick else 20
    return titled(
        {
            f"The reference chains, {limit} s": compare_modes(usual, limit),
            f"The hard chains, {limit} s": compare_modes(hard, limit),
            "The hard chains, default options": compare_modes(hard, None),
        }
    )


def _cases(paths: Iterable[Path]) -> list[Case]:
    return [(load_scenario(path), best_known(path)) for path in sorted(paths)]
