"""The central planner as a yardstick: on the hard chains, and beside the other modes."""

from pathlib import Path

from chainpact.generators import generate_chain
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..central import against_references
from ..common import HARD_CHAINS, gap, table

# Shape, entities, orders and seed.
GENERATED = (("diamond", 4, 40, 3), ("serial", 4, 8, 11), ("tree", 4, 8, 11))


def run(cases: Path, public: Path, quick: bool) -> str:
    """The chains with vans are in the suite `fleets`."""
    paths = [path for path in sorted(HARD_CHAINS.glob("*.yaml")) if not path.stem.endswith("-vans")]
    return f"{against_references(paths, 20, 'Best known', quick)}\n\n{beside_other_modes(quick)}"


def beside_other_modes(quick: bool) -> str:
    rows = []
    for size in [("serial", 2, 3, 1)] if quick else GENERATED:
        scenario = generate_chain(*size)
        upstream, negotiated, central = (
            plan_scenario(scenario, Options(mode)).cost["total"]
            for mode in ("upstream", "negotiated", "central")
        )
        rows.append((scenario.name, upstream, negotiated, central, gap(central, negotiated)))
    return table(("Default effort", "Upstream", "Negotiated", "Central", "Above negotiated, %"), rows)
