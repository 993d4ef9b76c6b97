"""Keeps other processes from writing to a file. The system lifts the lock when its process ends."""

import errno
import os
import sys
import threading
import weakref
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import Fault, InputError, Location

BUSY = "another process or thread is writing to it. Wait for that to end, or choose another --out."
_TAKEN = (errno.EACCES, errno.EAGAIN)


class _Held(NamedTuple):
    """`holders` says of each `Lock` on the file whether it is sole."""

    descriptor: int
    holders: list[bool]


_held: dict[Path, _Held] = {}
_bookkeeping = threading.RLock()  # A finaliser may run while it is held.


class Lock:
    """Held until it is released or dropped.

    One process may take it many times, so that a notebook can resume a run whose old object still lives.
    Only one of them may be `sole`, which keeps two threads apart.
    """

    def __init__(self, path: Path, sole: bool = False) -> None:
        file = path.parent.resolve() / f".{path.name}.lock"
        with _bookkeeping:
            descriptor = _held[file].descriptor if file in _held else _open_locked(file)
            if descriptor is None or (sole and file in _held and any(_held[file].holders)):
                raise InputError(Fault(BUSY, Location(str(path))))
            _held.setdefault(file, _Held(descriptor, [])).holders.append(sole)
        self.release = weakref.finalize(self, _release, file, sole, os.getpid())

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        self.release()


def _open_locked(file: Path) -> int | None:
    file.parent.mkdir(parents=True, exist_ok=True)
    while True:
        descriptor = os.open(file, os.O_RDWR | os.O_CREAT, 0o666)
        if not _try_to_lock(descriptor):
            os.close(descriptor)
            return None
        # Its last holder may have removed the file between the opening and the locking.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), file.stat()):
                return descriptor
        os.close(descriptor)


def _try_to_lock(descriptor: int) -> bool:
    """A file system without locks counts as free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            # Unlike flock, this is not handed down to a child, which may outlive its parent.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _TAKEN
    return True


def _release(file: Path, sole: bool, process: int) -> None:
    if process != os.getpid():
        return
    with _bookkeeping:
        _held[file].holders.remove(sole)
        if _held[file].holders:
            return
        # Windows removes no file that is open. Elsewhere it must go while it is still locked.
        descriptor = _held.pop(file).descriptor
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            file.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_held.clear)  # It holds none of its parent's locks.
