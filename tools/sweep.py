"""Try many seeds of the generator of combinations, and name each that hangs, crashes or fails the verifier.

    python tools/sweep.py 0-999 10000-10399 20000-20099 30000-30499
    python tools/sweep.py 17 --mode central --unit day --traceback
    python tools/sweep.py 17 --show > seventeen.json

Seeds from 10,000 are dense, from 20,000 long, and from 30,000 busy. Each seed chooses its own command, mode
and time unit, unless they are given. It needs Linux or macOS, whose CPU timers can end a compiled loop.
"""

import argparse
import faulthandler
import json
import multiprocessing
import signal
import sys
import tempfile
import traceback
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))

from combinations import COMMANDS, MODES, UNITS, trial_of

# A deadlock uses no CPU. It is given this many times the CPU limit, which leaves room for a busy machine.
WALL_FACTOR = 20


def serve(connection, stack_file, cpu_limit, with_traceback):
    """Answers each trial with what went wrong, or None. A hang writes its stack and ends the process."""
    with open(stack_file, "w") as stack:
        faulthandler.enable(stack, all_threads=False)
        faulthandler.register(signal.SIGPROF, stack, all_threads=False, chain=True)
        while trial := connection.recv():
            signal.setitimer(signal.ITIMER_PROF, cpu_limit)
            try:
                trial.carry_out()
                connection.send(None)
            except Exception as error:  # noqa: BLE001 - every failure is reported
                connection.send(traceback.format_exc() if with_traceback else one_line(error))


def one_line(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    text = " ".join(str(error).split())[:300]
    return f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}: {text}"


def outcomes(trials, cpu_limit, with_traceback):
    """Each trial with its failure or None. They run in a process that is replaced whenever it dies."""
    context, waiting = multiprocessing.get_context("spawn"), list(reversed(trials))
    while waiting:
        ours, theirs = context.Pipe()
        with tempfile.NamedTemporaryFile("r") as stack:
            worker = context.Process(target=serve, args=(theirs, stack.name, cpu_limit, with_traceback))
            worker.start()
            theirs.close()
            try:
                while waiting:
                    ours.send(trial := waiting.pop())
                    if not ours.poll(WALL_FACTOR * cpu_limit):
                        worker.terminate()
                    yield trial, ours.recv()
                ours.send(None)
                worker.join()
            except (EOFError, ConnectionError):
                worker.join()
                yield trial, cause_of_death(worker.exitcode, stack.read(), with_traceback)
            finally:
                worker.kill()
                worker.join()


def cause_of_death(code, stack, with_traceback):
    cause = "hang" if code in (-signal.SIGPROF, -signal.SIGTERM) else f"crash with exit code {code}"
    frames = [line.strip() for line in stack.splitlines() if line.startswith("  File")]
    return f"{cause}\n{stack}" if with_traceback else " ".join([cause, *frames[:1]])


def seed_range(text):
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("seeds", nargs="+", type=seed_range, help="such as 17 or 0-1999")
    parser.add_argument("--command", choices=COMMANDS)
    parser.add_argument("--mode", choices=MODES)
    parser.add_argument("--unit", choices=UNITS)
    parser.add_argument("--solver", choices=("auto", "mip", "search"))
    parser.add_argument("--effort", type=float)
    parser.add_argument("--limit", type=float, default=180, help="CPU seconds for a seed, compiling included")
    parser.add_argument("--traceback", action="store_true", help="give each failure in full")
    parser.add_argument("--show", action="store_true", help="only print the scenarios, as JSON")
    given = parser.parse_args()
    fixed = {name: getattr(given, name) for name in ("command", "mode", "unit", "solver", "effort")}
    fixed = {name: value for name, value in fixed.items() if value is not None}
    trials = [replace(trial_of(seed), **fixed) for seeds in given.seeds for seed in seeds]
    if given.show:
        print(*(json.dumps(trial.data, indent=1) for trial in trials), sep="\n")
        return 0
    failed = 0
    for trial, failure in outcomes(trials, given.limit, given.traceback):
        if failure is not None:
            failed += 1
            print(f"{trial}: {failure}", flush=True)
    print(f"{failed} of {len(trials)} seeds failed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
