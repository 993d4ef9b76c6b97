"""The core paper's test case in all sizes: the time to a proof, beside its own formulation and CP-SAT."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.answer import Answer
from ..baselines.peers import run_cpsat, run_printed
from ..common import best_known, table

COLUMNS = ("Case", "Optimum", "Ours", "Status", "Seconds", "Paper's MIP", "Seconds", "CP-SAT", "Seconds")


def run(cases: Path, public: Path, quick: bool) -> str:
    paths, limit = sorted(cases.glob("kassel-*.yaml"))[: 2 if quick else None], 5 if quick else 60
    plan_scenario(load_scenario(paths[0]), Options())  # Start-up is not measured.
    rows = []
    for path in paths:
        scenario = load_scenario(path)
        result = plan_scenario(scenario, Options())
        peers = *_cells(*run_printed(scenario, limit)), *_cells(*run_cpsat(scenario, limit))
        rows.append(
            (path.stem, best_known(path), result.cost["total"], result.status, result.seconds, *peers)
        )
    return table(COLUMNS, rows)


def _cells(cost: float | None, answer: Answer) -> tuple[float | None, float | str]:
    return cost, answer.seconds if answer.proven else f"no proof in {answer.seconds:.0f}"
