"""Spreads replications over processes of this machine."""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType

from ...errors import InputError
from .replication import Replication
from .workers import Attempt, Dispatcher, Done, until_all_done

_MOST_ON_WINDOWS = 61


def in_processes(work: Iterator[Replication], workers: int, needs_script: bool) -> Done:
    """`needs_script` says that the workers must import the caller's script, for the sake of its functions."""
    size = min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers

    def attempt(rest: Iterator[Replication]) -> Attempt:
        with _pool(size, SpawnContext() if needs_script else _ContextWithoutScript()) as pool:
            dispatcher = Dispatcher(pool, lambda: 2 * size)
            with suppress(BrokenExecutor):
                yield from dispatcher.attempt(rest)
            return list(dispatcher.unfinished.values())

    return until_all_done(work, attempt)


class _ProcessWithoutScript(SpawnProcess):
    """A spawned process first runs its parent's script, unless it is shown none. So this needs no guard."""

    def start(self) -> None:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _ContextWithoutScript(SpawnContext):
    Process = _ProcessWithoutScript


@contextmanager
def _pool(workers: int, context: SpawnContext) -> Iterator[Executor]:
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _live_as_long_as, (lifeline,))
    try:
        if pool.submit(int).exception() is not None:
            raise InputError(
                "The worker processes cannot start. In a script, put the call under "
                '`if __name__ == "__main__":`, or give workers=1.'
            )
        yield pool
        pool.shutdown()
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


def _live_as_long_as(lifeline: Connection) -> None:
    """A worker leaves Ctrl-C to its parent, and ends at once when that lets go or is killed."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        atexit._run_exitfuncs()  # Frees the semaphore that Numba holds, of which Python would warn.
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
