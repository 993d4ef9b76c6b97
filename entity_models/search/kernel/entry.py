"""The one function that Python calls, compiled once and kept on disk."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

from numba import njit, types
from numba.core.event import Listener, install_listener

from .anneal import anneal, keep_if_best, typical_worsening
from .construct import construct, mend
from .journal import BEST, NOW, copy_plan
from .native import viewer
from .state import State

CONSTRUCT, MEASURE, ANNEAL, MEND, RESTORE = range(5)
_SIGNATURE = (types.intp, types.int64)
_state_at = viewer(State)


def _fingerprint() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@cache
def _dispatcher() -> Any:
    # Numba notices edits to this file only, but it keys its cache on a closure's variables too.
    fingerprint = int(_fingerprint()[:12], 16)

    def execute(address: int, command: int) -> float:
        s = _state_at(address)
        if command == CONSTRUCT:
            construct(s)
            copy_plan(s, BEST, NOW)
        elif command == MEASURE:
            return typical_worsening(s)
        elif command == ANNEAL:
            return anneal(s)
        elif command == MEND:
            mend(s)
            keep_if_best(s)
        elif command == RESTORE:
            copy_plan(s, NOW, BEST)
        return float(fingerprint)

    return njit(cache=True, nogil=True, error_model="numpy")(execute)


def load_kernel(announce: Callable[[], None] | None = None) -> Callable[[int, int], float]:
    """The compiled `execute`. `announce` is called first if it is not on disk yet."""
    dispatcher = _dispatcher()
    if not dispatcher.signatures:
        with install_listener("numba:run_pass", _FirstPass(announce)):
            dispatcher.compile(_SIGNATURE)
    return cast(Callable[[int, int], float], dispatcher)


class _FirstPass(Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None] | None) -> None:
        self._announce = announce

    def on_start(self, event: object) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, event: object) -> None:
        """Numba requires it."""
