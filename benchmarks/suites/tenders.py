"""Negotiation among rival factories or depots, against the published central solutions."""

from pathlib import Path

from chainpact.generators import generate_network
from chainpact.io import load_scenario

from ..common import best_known
from ..modes import compare_modes


def run(cases: Path, public: Path, quick: bool) -> str:
    if quick:
        return compare_modes([(generate_network(4, 12, rivals=0.5), None)], 0.3)
    paths = sorted(path for path in (public / "rivals").glob("*") if path.suffix in (".yaml", ".json"))
    return compare_modes(((load_scenario(path), best_known(path)) for path in paths), 20)
