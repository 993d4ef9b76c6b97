"""Reads and writes scenarios and results."""

from .loading import build_scenario, bundled_examples, load_scenario
from .writing import scenario_to_data

__all__ = ["build_scenario", "bundled_examples", "load_scenario", "scenario_to_data"]
