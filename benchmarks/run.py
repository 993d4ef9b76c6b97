"""Runs the benchmark suites and prints their tables as Markdown.

python -m benchmarks.run --cases DIR --public DIR [--quick] [SUITE ...]
"""

import argparse
import os
import pkgutil
import platform
from importlib import import_module
from pathlib import Path

from chainpact.entity_models.solvers.search import warm_up

from . import suites

_SUITES = sorted(module.name for module in pkgutil.iter_modules(suites.__path__))
_OWN_CASES = Path(__file__).parent.parent / "tests" / "cases"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description="Measure chainpact.")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"default: all of {', '.join(_SUITES)}")
    parser.add_argument("--cases", type=Path, default=_OWN_CASES, help="scenarios with NAME.best.json plans")
    parser.add_argument("--public", type=Path, default=Path("public"), help="public benchmarks and best.csv")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to see that everything runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.suites if name not in _SUITES]:
        parser.error(f"there is no suite {unknown[0]!r}. Choose from {', '.join(_SUITES)}.")
    return arguments


def main() -> None:
    arguments = _arguments()
    warm_up()
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores.", flush=True)
    for name in arguments.suites or _SUITES:
        suite = import_module(f"{suites.__name__}.{name}")
        print(f"\n## {name}\n\n{suite.run(arguments.cases, arguments.public, arguments.quick)}", flush=True)


if __name__ == "__main__":
    main()
