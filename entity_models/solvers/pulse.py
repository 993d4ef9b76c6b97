"""Lets whoever waits for a planner hear that it is at work, without a thread that could deadlock HiGHS."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)


def pulse() -> None:
    """Long loops call this several times a second. It does nothing on the threads that they start."""
    if listener := _listener.get():
        listener()


@contextmanager
def listening(listener: Callable[[], None] | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
