"""How many cores this process may use, and work on several of them that Ctrl-C can stop."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Self, TypeVar

from .pulse import pulse

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """Leaving the `with` block sets `stopped` and waits for the threads, so their work must watch it."""

    def __init__(self, count: int) -> None:
        self.count, self.stopped, self._pool = count, Event(), ThreadPoolExecutor(count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stopped.set()
        self._pool.shutdown(cancel_futures=True)

    def map(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        futures = [self._pool.submit(work, item) for item in items]
        # On Windows, Ctrl-C does not end a wait that has no timeout.
        while wait(futures, timeout=0.1).not_done:
            pulse()
        pulse()
        return [future.result() for future in futures]
