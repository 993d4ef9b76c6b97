"""Runs independent work side by side, with the same results as one after another."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Crew:
    """Work that a thread of the crew hands out in turn stays on that thread, so nobody waits for a seat."""

    def __init__(self, threads: Executor | None = None) -> None:
        self._threads = threads
        self._here = threading.local()

    def map(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        if self._threads is None or len(items) < 2 or getattr(self._here, "is_worker", False):
            return [task(item) for item in items]

        def work(item: Item) -> Answer:
            self._here.is_worker = True
            return task(item)

        return list(self._threads.map(work, items))
