"""Coordinate production and transport across a supply chain without sharing private data.

The names here, and those of `chainpact.extend`, are the public API. Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._results import advance, explain, figures, load_result, report, risk, save_result, tables
from ._scenarios import check, compare, plan, run, scenario_from_graph
from .entity_models.domain.demand import Order
from .entity_models.domain.events import Event
from .entity_models.domain.scenario import Scenario
from .entity_models.problem.solution import Planner
from .errors import InputError
from .generators.kinds import generate
from .io import build_scenario, load_scenario
from .io import write_scenario as save_scenario
from .results.result import Result
from .runs.options import Options

__all__ = [
    "ChainModel",
    "Event",
    "Experiment",
    "InputError",
    "NegotiationProtocol",
    "Options",
    "Order",
    "Planner",
    "Result",
    "Scenario",
    "Simulation",
    "advance",
    "build_scenario",
    "check",
    "check_agreement",
    "compare",
    "explain",
    "figures",
    "generate",
    "host",
    "join",
    "load_experiment",
    "load_result",
    "load_scenario",
    "plan",
    "report",
    "risk",
    "run",
    "run_experiment",
    "save_result",
    "save_scenario",
    "scenario_from_graph",
    "split",
    "tables",
    "write_card",
]

# These bring in solvers or pandas, so they are imported when they are first used.
_DEFERRED = {
    "ChainModel": ".runs.simulation.model",
    "Experiment": ".runs.experiments",
    "NegotiationProtocol": ".protocols.mediator",
    "Simulation": ".runs.simulation",
    "load_experiment": ".runs.experiments",
    "run_experiment": ".runs.experiments",
    **dict.fromkeys(("check_agreement", "host", "join", "split", "write_card"), "._live"),
}

if TYPE_CHECKING:
    from ._live import check_agreement, host, join, split, write_card
    from .protocols.mediator import NegotiationProtocol
    from .runs.experiments import Experiment, load_experiment, run_experiment
    from .runs.simulation import Simulation
    from .runs.simulation.model import ChainModel
else:

    def __getattr__(name: str) -> object:
        if name not in _DEFERRED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_DEFERRED[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
