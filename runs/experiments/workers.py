"""Spreads replications over an `Executor`: a Dask cluster, or the caller's own."""

import time
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from itertools import islice

from ...errors import InputError, quoted
from ..versions import differences, installed_versions
from .replication import Record, Replication, failure

Done = Generator[tuple[Replication, Record], None, None]
# Ends with the replications that were lost with a worker.
Attempt = Generator[tuple[Replication, Record], None, list[Replication]]
_Answer = tuple[Record, Mapping[str, str]]

# Only so many replications are handed out at a time, which keeps memory flat.
IN_FLIGHT = 256
WAIT_FOR_WORKERS = 60.0
_CONNECT_SECONDS = 10
_LOOK_UP_EVERY = 2.0
_RESUME = "With --out, what was finished is kept, and --resume goes on from there."


class Dispatcher:
    """Hands replications to an executor. `room` is asked now and then how many it may have at a time."""

    def __init__(self, executor: Executor, room: Callable[[], int]) -> None:
        self._executor, self._room = executor, room
        self._reported: set[str] = set()
        self.unfinished: dict[int, Replication] = {}

    def attempt(self, work: Iterator[Replication]) -> Attempt:
        futures: dict[Future[_Answer], Replication] = {}
        self.unfinished = {}
        try:
            while True:
                for replication in islice(work, max(0, self._room() - len(futures))):
                    self.unfinished[replication.number] = replication
                    futures[self._executor.submit(_answer, replication)] = replication
                if not futures:
                    return list(self.unfinished.values())
                for future in wait(futures, _LOOK_UP_EVERY, FIRST_COMPLETED).done:
                    replication = futures.pop(future)
                    # Known by its name, since Dask is optional and the caller's executor may be Dask's.
                    if type(future.exception()).__name__ != "KilledWorker":
                        record, versions = future.result()
                        self._compare(versions)
                        yield self.unfinished.pop(replication.number), record
        finally:
            for future in futures:
                future.cancel()

    def _compare(self, versions: Mapping[str, str]) -> None:
        """Each answer says what made it, so that a worker that joins late is compared too."""
        changed = differences(versions)
        if versions["chainpact"] != installed_versions()["chainpact"]:
            raise InputError(f"A worker has {changed}. Install one chainpact on all machines. {_RESUME}")
        if changed and changed not in self._reported:
            self._reported.add(changed)
            warnings.warn(
                f"a worker has {changed}, so its runs may come out differently. "
                "Install the same versions on all machines.",
                stacklevel=1,
            )


def _answer(replication: Replication) -> _Answer:
    return replication(), installed_versions()


def until_all_done(work: Iterator[Replication], attempt: Callable[[Iterator[Replication]], Attempt]) -> Done:
    """A worker that dies takes healthy replications with it. Each is run again alone, and only then fails."""
    while lost := (yield from attempt(work)):
        for replication in lost:
            if (yield from attempt(iter([replication]))):
                yield replication, failure("Its worker died even when it ran alone, as when memory runs out.")


def in_this_process(work: Iterator[Replication]) -> Done:
    return ((replication, replication()) for replication in work)


def on_executor(work: Iterator[Replication], executor: Executor) -> Done:
    try:
        yield from until_all_done(work, Dispatcher(executor, lambda: IN_FLIGHT).attempt)
    except BrokenExecutor as error:
        raise InputError(
            "The executor has lost a worker, and takes no more work. In a script, put the call under "
            f'`if __name__ == "__main__":`. {_RESUME}'
        ) from error


def on_cluster(work: Iterator[Replication], address: str) -> Done:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--cluster needs Dask. Install it with pip install "chainpact[cluster]".') from None
    try:
        with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            room = _room_on_cluster(lambda: sum(client.nthreads().values()), address)
            yield from until_all_done(work, Dispatcher(client.get_executor(pure=False), room).attempt)
    except (InputError, Warning):
        raise
    except Exception as error:
        remedy = (
            "Check that the scheduler runs there, and that all its machines have this version of chainpact."
        )
        problem = quoted(f"{type(error).__name__}: {error}")
        raise InputError(f"--cluster: {quoted(address)} failed with {problem}. {remedy} {_RESUME}") from error


def _room_on_cluster(count_threads: Callable[[], int], address: str) -> Callable[[], int]:
    """Two replications a thread, so that few are lost with a worker. With none, Dask would wait for ever."""
    missing_since: float | None = None

    def room() -> int:
        nonlocal missing_since
        threads = count_threads()
        missing_since = None if threads else missing_since or time.monotonic()
        if missing_since is not None and time.monotonic() - missing_since >= WAIT_FOR_WORKERS:
            waited = f"has had no worker for {WAIT_FOR_WORKERS:g} seconds"
            raise InputError(f"--cluster: {quoted(address)} {waited}. Start some with dask worker. {_RESUME}")
        return 2 * max(1, threads)

    return room
