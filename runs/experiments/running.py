"""Runs an experiment: every replication of every cell, each stored as soon as it ends."""

import os
import pickle
import re
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

from ...entity_models.solvers.cores import usable_cores
from ...errors import InputError, quoted
from ...io import scenario_to_data
from ...io.replacing import ensure_replaceable
from ...progress import OnProgress
from ..simulation.store import Store, options_to_data
from .design import Design, Experiment, design_of
from .outcome import FILES, ExperimentResult, result_of
from .processes import in_processes
from .replication import Record, Replication, seed_of
from .workers import Done, in_this_process, on_cluster, on_executor

STORE_NAME = "experiment.sqlite"
_ADDRESS = re.compile(r"(tcp|tls)://(\[[0-9a-fA-F:]+\]|[\w.-]+):[0-9]{1,5}")


def run_experiment(
    experiment: Experiment,
    out: str | Path | None = None,
    resume: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
    on_progress: OnProgress | None = None,
) -> ExperimentResult:
    """Runs on `workers` local processes (default: one a core), on a Dask `cluster`, or on an `executor`.

    With `out`, that folder gets the store, the tables and the report. `resume` goes on from its store.
    """
    _check_arguments(out, resume, workers, cluster, executor)
    design = design_of(experiment)
    total = len(design.cells) * experiment.replications
    report = on_progress or (lambda done, total, label: None)
    with nullcontext() if out is None else _store_in(Path(out), _inputs(experiment, design), resume) as store:
        stored = store.records() if store else ()
        # A failure may have been the machine's, so it is tried again.
        records: dict[int, Record] = {n: row for n, row in stored if n < total and row["status"] != "failed"}
        report(len(records), total, "Runs")
        if missing := total - len(records):
            work = _replications(experiment, design, set(records))
            local = min(workers or usable_cores(), missing)
            with closing(_done(work, _own_code(design), local, cluster, executor)) as done:
                for replication, record in done:
                    if store is not None:
                        store.add(replication.number, record, replace=resume)
                    records[replication.number] = record
                    report(len(records), total, "Runs")
        result = result_of(experiment, design, records)
        if out is not None:
            _write(result, out)
    return result


def _check_arguments(
    out: object, resume: bool, workers: int | None, cluster: str | None, executor: Executor | None
) -> None:
    if resume and out is None:
        raise InputError("--resume needs --out: give the folder in which the experiment was stored.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers: {quoted(workers)} is too few. Give at least 1.")
    if sum(choice is not None for choice in (workers, cluster, executor)) > 1:
        raise InputError("--workers, --cluster and an executor each say where to run. Give one of them.")
    if cluster is not None and not _ADDRESS.fullmatch(cluster):
        raise InputError(f"--cluster: {quoted(cluster)} is no address. Write it like tcp://127.0.0.1:8786.")


@contextmanager
def _store_in(out: Path, inputs: dict[str, object], resume: bool) -> Iterator[Store]:
    taken = [name for name in FILES if os.path.exists(out / name)]
    if taken and not (out / STORE_NAME).exists():
        raise InputError(f"{out / taken[0]}: it is there already, from other work. Choose another --out.")
    ensure_replaceable(out / name for name in FILES)
    store = Store(out / STORE_NAME, inputs, resume)
    try:
        yield store
    finally:
        store.release()


def _write(result: ExperimentResult, out: str | Path) -> None:
    try:
        result.write(out)
    except InputError as error:
        kept = "Nothing was replaced. All runs are stored, and --resume writes the files."
        raise InputError([*error.faults, kept]) from None


def _inputs(experiment: Experiment, design: Design) -> dict[str, object]:
    """Replications are left out, so that a finished experiment can be resumed with more of them."""
    base = scenario_to_data(experiment.scenario)
    cells = {
        f"cell {number}": {
            "levels": dict(cell.levels),
            **options_to_data(cell.variant.options),
            "replans": cell.variant.replans,
            "sequential": cell.variant.sequential,
            "scenario": {
                key: data.get(key)
                for data in [scenario_to_data(cell.variant.scenario)]
                for key in base | data
                if data.get(key) != base.get(key)
            },
        }
        for number, cell in enumerate(design.cells, start=1)
    }
    return {"scenario": base, "seed": experiment.seed, "design": cells}


def _replications(experiment: Experiment, design: Design, finished: set[int]) -> Iterator[Replication]:
    for number in range(len(design.cells) * experiment.replications):
        if number not in finished:
            replication, cell = divmod(number, len(design.cells))
            yield Replication(number, design.cells[cell].variant, seed_of(experiment.seed, replication + 1))


def _done(
    work: Iterator[Replication],
    code: Sequence[object],
    workers: int,
    cluster: str | None,
    executor: Executor | None,
) -> Done:
    if cluster is not None:
        return on_cluster(work, cluster)
    if executor is not None:
        return on_executor(work, executor)
    if workers == 1 or not _can_be_sent(code):
        return in_this_process(work)
    return in_processes(work, workers, needs_script=bool(code))


def _own_code(design: Design) -> list[object]:
    options = [cell.variant.options for cell in design.cells]
    return [code for each in options for code in (each.planner, each.protocol) if code is not None]


def _can_be_sent(code: Sequence[object]) -> bool:
    """Other processes cannot find a lambda, or a function that was defined in a notebook."""
    try:
        pickle.dumps(code)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    is_script = hasattr(sys.modules["__main__"], "__file__")
    return is_script or all(getattr(each, "__module__", None) != "__main__" for each in code)
