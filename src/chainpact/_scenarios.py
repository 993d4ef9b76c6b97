"""The public functions that make a scenario or work on one."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .entity_models.domain.scenario import Scenario
from .entity_models.verify import Verdict
from .errors import InputError
from .io import build_scenario, load_scenario
from .io.graphs import graph_to_data
from .io.ignored import warn_of_ignored
from .reports.folder import forget_store, read_json, reserved, write_results
from .results.checking import check_claim
from .results.json_form import claim_from_data, result_to_data
from .results.result import Result
from .runs.options import Options

if TYPE_CHECKING:
    import networkx as nx

_DEFAULTS = Options()


def scenario_from_graph(graph: "nx.DiGraph[Any]") -> Scenario:
    """A scenario from a graph whose edges run from supplier to buyer.

    A node with a `product` is a site that makes it from its suppliers' products, in `time` and at `cost`.
    A node without attributes is a customer. An edge with `transit` or `cost` is a courier. Any table can
    also be an attribute of a node, an edge or the graph; `orders` and the settings are the graph's.
    """
    return build_scenario(graph_to_data(graph, warnings.warn))


def plan(scenario: Scenario | str | Path, options: Options = _DEFAULTS) -> Result:
    """Plans all orders at once, without events. `scenario` may be a path or a bundled example's name."""
    from .runs.coordination.planning import plan_scenario

    scenario = _loaded(scenario)
    warn_of_ignored(scenario, options.mode, rolling=False)
    return plan_scenario(scenario, options)


def run(
    scenario: Scenario | str | Path,
    options: Options = _DEFAULTS,
    *,
    out: str | Path | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> Result:
    """Rolls through the events, re-planning round by round, and returns what really happened.

    With `out`, each round is stored in that folder, so that `resume` can go on after a crash, and the
    result is saved there as by `save_result`.
    """
    from .runs.simulation import run_scenario

    scenario = _loaded(scenario)
    warn_of_ignored(scenario, options.mode, rolling=True)
    if out is None:
        if resume:
            raise InputError("resume needs the folder in which the run is stored. Give it as out.")
        return run_scenario(scenario, options)
    with reserved(Path(out), overwrite, resume):
        if overwrite:
            forget_store(Path(out))
        result = run_scenario(scenario, options, Path(out), resume)
        write_results({Path(out): result}, keep_store=True)
    return result


def compare(
    scenario: Scenario | str | Path, options: Options = _DEFAULTS, *, rolling: bool = False
) -> dict[str, Result]:
    """The results of `upstream`, `negotiated` and `central` planning: plans, or with `rolling`, runs."""
    from .runs.comparison import compare_modes

    scenario = _loaded(scenario)
    warn_of_ignored(scenario, None, rolling)
    return compare_modes(scenario, options, rolling)


def check(scenario: Scenario | str | Path, result: Result | Mapping[str, object] | str | Path) -> Verdict:
    """Verifies every rule and recomputes the cost. See `.valid`, `.violations` and `.cost` of the answer.

    `result` may come from any program, as a JSON file or its content; `jobs` and `operations` suffice.
    """
    if isinstance(result, str | Path):
        return check_claim(claim_from_data(read_json(Path(result)), _loaded(scenario), str(result)))
    data = result_to_data(result) if isinstance(result, Result) else result
    return check_claim(claim_from_data(data, _loaded(scenario)))


def _loaded(scenario: Scenario | str | Path) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
