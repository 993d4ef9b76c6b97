"""What a second worker gains a negotiation, for the same plan."""

from pathlib import Path

from chainpact.generators import generate_chain
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import HARD_CHAINS, table


def run(cases: Path, public: Path, quick: bool) -> str:
    plan_scenario(generate_chain("serial", 2, 2), Options())  # Start-up is not measured.
    paths = [cases / "serial3-08-s2.yaml", cases / "serial3-20-s1.yaml", HARD_CHAINS / "diamond4-60-s12.yaml"]
    rows = []
    for scenario in map(load_scenario, paths[:1] if quick else paths):
        one, two = (plan_scenario(scenario, Options(effort=0.02 if quick else 1, workers=n)) for n in (1, 2))
        if one.plan != two.plan:
            raise AssertionError(f"{scenario.name}: two workers give another plan")
        rows.append((scenario.name, one.seconds, two.seconds, one.seconds / two.seconds))
    return table(("Case", "One worker, s", "Two workers, s", "Ratio"), rows)
