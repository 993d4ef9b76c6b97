"""The rolling horizon: plan, carry out, meet events, and plan again."""

from .simulation import Simulation, run_scenario

__all__ = ["Simulation", "run_scenario"]
