"""Realised cost under random perturbations: negotiation against the rolling central planner."""

from pathlib import Path

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.io import load_scenario
from chainpact.runs.experiments import Experiment, run_experiment

from ..common import gap, table
from ..disturbed import disturbed_chain


def run(cases: Path, public: Path, quick: bool) -> str:
    scenarios = [disturbed_chain("serial", 2, 3)]
    if not quick:
        chains = (("serial", 3, 12), ("assembly", 3, 8))
        scenarios = [load_scenario("order-stream"), *(disturbed_chain(*chain) for chain in chains)]
    seeds = 2 if quick else 20
    columns = ("Case", "Central", "Upstream", "Negotiated", "Above central, % (95% interval)")
    rows = [_row(scenario, seeds) for scenario in scenarios]
    return f"Mean realised cost over {seeds} seeds, default options.\n\n{table(columns, rows)}"


def _row(scenario: Scenario, seeds: int) -> tuple[object, ...]:
    result = run_experiment(Experiment(scenario, {"mode": ["central", "upstream", "negotiated"]}, seeds))
    if result.failures:
        raise AssertionError(result.failures[0])
    central, upstream, negotiated = result.estimates("cost")
    above = gap(negotiated["mean"], central["mean"])
    margin = 100 * (negotiated["difference_high"] - negotiated["difference"]) / central["mean"]
    means = (row["mean"] for row in (central, upstream, negotiated))
    return scenario.name, *means, f"{above:.1f} ± {margin:.1f}"
