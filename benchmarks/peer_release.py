"""Negotiation beside another installed version of chainpact, both at once, each on a core of its own.

python -m benchmarks.peer_release OTHER/bin/python --cases FOLDER
"""

import argparse
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .common import table
from .modes import SHAPES

# Only the public API, so that any version can run it.
_PLAN = """
import json, sys, time, chainpact
source, limit, seed = json.loads(sys.argv[1])
chainpact.plan(chainpact.generate("serial", 2, entities=2), chainpact.Options(effort=0.1))
scenario = chainpact.load_scenario(source)
began = time.perf_counter()
result = chainpact.plan(scenario, chainpact.Options(time_limit=limit, seed=seed))
print(json.dumps([result.cost["total"], time.perf_counter() - began, len(result.waves)]))
"""


def _side_by_side(other: str, source: Path, limit: float | None, seed: int) -> list[list[float]]:
    def plan(python: str) -> list[float]:
        command = [python, "-P", "-W", "ignore", "-c", _PLAN, json.dumps([str(source), limit, seed])]
        return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)

    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(plan, (sys.executable, other)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python", help="the interpreter that has the other version")
    parser.add_argument(
        "--cases", type=Path, help="a folder with the reference chains, planned for 20 s each"
    )
    parser.add_argument("--scenario", type=Path, help="one more scenario, planned without a time limit")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    chains = [path for shape in SHAPES for path in given.cases.glob(f"{shape}*.yaml")] if given.cases else []
    runs = [(path, 20.0) for path in sorted(chains) if "-03-" not in path.name]
    runs += [(given.scenario, None)] if given.scenario else []
    rows, ratios = [], []
    for path, limit in runs:
        ours, theirs = _side_by_side(given.python, path, limit, given.seed)
        ratios += [ours[0] / theirs[0]] if limit else []
        rows.append((path.stem, *(side[figure] for figure in range(3) for side in (ours, theirs))))
    print(table(("Case", "Cost", "Other", "Seconds", "Other", "Waves", "Other"), rows))
    if ratios:
        print(f"\nAt 20 s, the cost is {statistics.fmean(ratios):.4f} times the other version's on average.")


if __name__ == "__main__":
    main()
