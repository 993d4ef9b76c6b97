"""Seeded scenarios that combine features, in every mode and time unit. `tools/sweep.py` tries thousands."""

from .drawing import FEATURES, features, scenario
from .trial import COMMANDS, MODES, Trial, trial_of
from .units import UNITS, in_unit

__all__ = ["COMMANDS", "FEATURES", "MODES", "UNITS", "Trial", "features", "in_unit", "scenario", "trial_of"]
