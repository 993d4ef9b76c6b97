"""Spreads replications over an `Executor`: local processes, a Dask cluster, or the caller's own."""

import atexit
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.connection import Connection

from ...errors import InputError, quoted
from .replication import Record, Replication, failure

Done = Generator[tuple[Replication, Record], None, None]

# Only so many replications are handed out at a time, which keeps memory flat.
IN_FLIGHT = 256
WAIT_FOR_WORKERS = 60.0
_CONNECT_SECONDS = 10
_LOOK_UP_EVERY = 2.0
_RESUME = "With --out, what was finished is kept, and --resume goes on from there."


class _Flight:
    """The replications that an executor has been given. `watch` is called while none of them ends."""

    def __init__(self, executor: Executor, size: int, watch: Callable[[], None] = lambda: None) -> None:
        self._executor, self._size, self._watch = executor, size, watch
        self.unfinished: dict[int, Replication] = {}

    def land(self, work: Iterator[Replication]) -> Iterator[tuple[Replication, Future[Record]]]:
        futures: dict[Future[Record], Replication] = {}
        try:
            while True:
                for replication in islice(work, self._size - len(futures)):
                    self.unfinished[replication.number] = replication
                    futures[self._executor.submit(replication)] = replication
                if not futures:
                    return
                done = wait(futures, _LOOK_UP_EVERY, FIRST_COMPLETED).done
                if not done:
                    self._watch()
                for future in done:
                    yield futures[future], future
                    del self.unfinished[futures.pop(future).number]
        finally:
            for future in futures:
                future.cancel()


def in_this_process(work: Iterator[Replication]) -> Done:
    return ((replication, replication()) for replication in work)


def on_executor(work: Iterator[Replication], executor: Executor) -> Done:
    for replication, future in _Flight(executor, IN_FLIGHT).land(work):
        yield replication, future.result()


def in_processes(work: Iterator[Replication], workers: int) -> Done:
    """If a worker dies, what was under way is run again one by one, to find the replication that kills it."""
    while suspects := (yield from _until_broken(work, workers)):
        for suspect in suspects:
            if (yield from _until_broken(iter([suspect]), 1)):
                yield suspect, failure("Its worker process died twice, as when memory runs out.")


def _until_broken(
    work: Iterator[Replication], workers: int
) -> Generator[tuple[Replication, Record], None, list[Replication]]:
    with _pool(workers) as pool:
        flight = _Flight(pool, 2 * workers)
        with suppress(BrokenExecutor):
            for replication, future in flight.land(work):
                yield replication, future.result()
        return list(flight.unfinished.values())


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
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


def on_cluster(work: Iterator[Replication], address: str) -> Done:
    """Dask runs a replication again elsewhere if its worker dies."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--cluster needs Dask. Install it with pip install "chainpact[cluster]".') from None
    try:
        with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            watch = _watch_for_workers(lambda: len(client.nthreads()), address)
            for replication, future in _Flight(client.get_executor(pure=False), IN_FLIGHT, watch).land(work):
                if isinstance(future.exception(), KilledWorker):
                    yield replication, failure("Each worker that ran it died, as when memory runs out.")
                else:
                    yield replication, future.result()
    except InputError:
        raise
    except Exception as error:
        remedy = (
            "Check that the scheduler runs there, and that all its machines have this version of chainpact."
        )
        problem = quoted(f"{type(error).__name__}: {error}")
        raise InputError(f"--cluster: {quoted(address)} failed with {problem}. {remedy} {_RESUME}") from error


def _watch_for_workers(count: Callable[[], int], address: str) -> Callable[[], None]:
    """Without workers, Dask would wait for ever."""
    missing_since: float | None = None

    def watch() -> None:
        nonlocal missing_since
        missing_since = None if count() else missing_since or time.monotonic()
        if missing_since is not None and time.monotonic() - missing_since >= WAIT_FOR_WORKERS:
            waited = f"has had no worker for {WAIT_FOR_WORKERS:g} seconds"
            raise InputError(f"--cluster: {quoted(address)} {waited}. Start some with dask worker. {_RESUME}")

    return watch
