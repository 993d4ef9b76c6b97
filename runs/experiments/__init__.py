"""Many rolling runs under varied factors, with common random perturbations, and their statistics."""

from .design import Experiment
from .loading import load_experiment, study_names
from .outcome import ExperimentResult
from .running import run_experiment

__all__ = ["Experiment", "ExperimentResult", "load_experiment", "run_experiment", "study_names"]
