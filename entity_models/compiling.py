"""What the compiled kernels share: a cache that notices every edit, and a word before a long compile."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.event import Listener, install_listener


def fingerprint(folder: Path) -> int:
    """Numba notices edits to one file only, but it keys its cache on a closure's variables too."""
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return int(hashlib.sha256(sources).hexdigest()[:12], 16)


def compile_once(dispatcher: Any, signature: tuple[Any, ...], announce: Callable[[], None] | None) -> None:
    """Load a cached function. `announce` is called first if it is not on disk yet."""
    with install_listener("numba:run_pass", _FirstPass(announce)):
        dispatcher.compile(signature)


class _FirstPass(Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None] | None) -> None:
        self._announce = announce

    def on_start(self, event: object) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, event: object) -> None:
        """Numba requires it."""
