"""Rounds between hosts against `plan` in one process. Each end is a command of its own, on 127.0.0.1."""

import json
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import chainpact
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.problem.past import settled
from chainpact.entity_models.verify import verify
from chainpact.results.json_form import result_from_data
from chainpact.runs.coordination.job_names import JobNames
from chainpact.runs.live.company_folder import RoundStore

from ..common import best_known, gap, table
from ..delay import delaying_proxy
from ..modes import SHAPES, titled

_COMMAND = (sys.executable, "-m", "chainpact")
_DELAY, _LIMIT = 0.02, 120


class Live(NamedTuple):
    """`held` is what the host prints. `seconds` run from the start of all commands to the end of the last."""

    held: dict[str, Any]
    results: list[chainpact.Result]
    seconds: float
    megabytes: float

    @property
    def cost(self) -> float:
        return sum(result.entities[0].cost for result in self.results)


def run(cases: Path, public: Path, quick: bool) -> str:
    chains = sorted(
        path for shape in SHAPES for path in cases.glob(f"{shape}*-{'03' if quick else '08'}-*.yaml")
    )
    chains, limit = chains[: 1 if quick else None], 2 if quick else _LIMIT
    networks = [] if quick else list(public.glob("willems-04-12.yaml"))
    return titled(
        {
            "Without a time limit, against one process": on_loopback(chains),
            f"With {1000 * _DELAY:g} ms each way between each company and the broker, {limit} s": delayed(
                chains, limit
            ),
            "A real network": many_processes(networks),
        }
    )


def on_loopback(cases: list[Path]) -> str:
    rows = []
    for case in cases:
        began = time.perf_counter()
        printed = subprocess.run(
            [*_COMMAND, "plan", str(case), "--json"], check=True, capture_output=True
        ).stdout
        seconds, joint, live = time.perf_counter() - began, result_from_data(json.loads(printed)), _live(case)
        is_same = _times([joint]) == _times(live.results) and abs(live.cost - joint.cost["total"]) < 1e-6
        rounds, commands = (joint.seconds, live.held["seconds"]), (seconds, live.seconds)
        same = "yes" if is_same else "NO"
        rows.append((case.stem, same, *rounds, rounds[1] / rounds[0], *commands, commands[1] / commands[0]))
    columns = "Round in one process, s", "Between hosts, s", "Ratio", "`plan`, s", "All commands, s", "Ratio"
    return table(("Case", "Same result", *columns), rows)


def delayed(cases: list[Path], limit: float) -> str:
    rows = []
    for case in cases:
        live, best = _live(case, ("--time-limit", str(limit)), _DELAY), best_known(case)
        rows.append(
            (case.stem, live.cost, best and gap(live.cost, best), live.held["waves"], live.held["seconds"])
        )
    return table(("Case", "Cost", "Above the best known, %", "Waves", "Seconds"), rows)


def many_processes(cases: list[Path]) -> str:
    rows = []
    for case in cases:
        live = _live(case)
        rows.append(
            (case.stem, len(live.results), live.cost, live.held["seconds"], live.seconds, live.megabytes)
        )
    return table(("Case", "Companies", "Cost", "Round, s", "All commands, s", "MB of all processes"), rows)


def _live(case: Path, options: tuple[str, ...] = (), delay: float = 0.0) -> Live:
    """Ends the benchmark unless all have come, and all plans and agreements are valid."""
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folders, port = chainpact.split(case, root), _free_port()
        reached = stack.enter_context(delaying_proxy(port, delay)) if delay else port
        commands = [("host", str(root / "host"), "--listen", f"127.0.0.1:{port}", *options)]
        commands += [("join", str(own), "--host", f"127.0.0.1:{reached}") for own in folders.values()]
        outputs = [stack.enter_context(tempfile.TemporaryFile()) for _ in commands]
        began = time.perf_counter()
        processes = [
            subprocess.Popen([*_COMMAND, *command, "--json"], stdout=output, stderr=subprocess.DEVNULL)
            for command, output in zip(commands, outputs, strict=True)
        ]
        megabytes, seconds = _peak_until_ended(processes), time.perf_counter() - began
        if any(process.returncode for process in processes):
            raise AssertionError(f"{case.stem}: a command has failed")
        held, *printed = (json.load(output) for output in outputs if output.seek(0) == 0)
        results = [result_from_data(each) for each in printed]
        faults = [
            fault for file in root.glob("**/agreements/*") for fault in chainpact.check_agreement(file)[1]
        ]
        faults += [
            str(each) for result in results for each in chainpact.check(result.scenario, result).violations
        ]
        if faults or held["silent"]:
            raise AssertionError(f"{case.stem}: {faults or held['silent']}")
        live, cost = Live(held, results, seconds, megabytes), _joint_cost(case, folders)
    if abs(live.cost - cost) > 1e-6 * cost:
        raise AssertionError(f"{case.stem}: the companies' costs add up to {live.cost}, not to {cost}")
    return live


def _joint_cost(case: Path, folders: dict[str, Path]) -> float:
    """Of the stored plans put together again, as the verifier finds it under the joint scenario."""
    stored = {name: last.commitments for name, own in folders.items() if (last := RoundStore(own).last)}
    scenario, plan = chainpact.load_scenario(case), JobNames(stored).merged_plan()
    verdict = verify(scenario, settled(plan, explode(scenario, plan.material)))
    if not verdict.valid:
        raise AssertionError(f"{case.stem}: {verdict.violations[0]}")
    return verdict.cost["total"]


def _peak_until_ended(processes: list[subprocess.Popen[bytes]]) -> float:
    """Resident memory, with the broker. A library that several processes share counts in each."""
    peak = 0
    while running := [process for process in processes if process.poll() is None]:
        with suppress(psutil.NoSuchProcess):
            peak = max(
                peak, sum(each.memory_info().rss for each in psutil.Process().children(recursive=True))
            )
        with suppress(subprocess.TimeoutExpired):
            running[0].wait(1)
    return peak / 2**20


def _times(results: list[chainpact.Result]) -> Counter[object]:
    """Job names differ from company to company."""
    times: Counter[object] = Counter()
    for result in results:
        times.update((row.machine, row.start, row.finish) for row in result.plan.operations)
        times.update((row.via, row.departs, row.arrives) for row in result.plan.jobs if row.via)
    return times


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
