"""Reads and writes scenarios and results."""

from .loading import build_addition, build_scenario, bundled_examples, load_scenario
from .reference import scenario_schema
from .saving import write_scenario
from .writing import scenario_to_data

__all__ = [
    "build_addition",
    "build_scenario",
    "bundled_examples",
    "load_scenario",
    "scenario_schema",
    "scenario_to_data",
    "write_scenario",
]
