"""Keeps a compiled kernel on disk. A cache that cannot be used costs time and a warning, and nothing else."""

import hashlib
import inspect
import pickle
import warnings
from collections.abc import Callable
from pathlib import Path
from threading import Lock
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

from ...problem import score

Announce = Callable[[], None] | None
_REMEDY = "Set NUMBA_CACHE_DIR to a folder that you can write to."


class Kernel:
    """A kernel's entry function. `signature` gives the Numba types of its arguments."""

    def __init__(self, function: Callable[..., Any], signature: Callable[[], tuple[Any, ...]]) -> None:
        self._function, self._signature, self._lock = function, signature, Lock()
        self._compiled = njit(nogil=True, error_model="numpy", _nrt=False)(function)

    def load(self, announce: Announce = None) -> Any:
        """The compiled function. `announce` is called first if it has to be compiled."""
        with self._lock:
            if not self._compiled.signatures:
                self._compiled._cache = _Cache(self._function, announce)
                self._compiled.compile(self._signature())
        return self._compiled


def sources(function: Callable[..., Any]) -> list[Path]:
    """Every file whose code goes into the kernel. Numba itself notices edits to the function's file only."""
    folders = Path(inspect.getfile(function)).parent, Path(__file__).parent
    return [*(path for folder in folders for path in sorted(folder.glob("*.py"))), Path(score.__file__)]


class _Cache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], announce: Announce) -> None:
        self._announce, self._disk = announce, None
        try:
            self._disk = disk = FunctionCache(function)
        except RuntimeError:
            _warn(f"No folder can take the compiled planner, so it is compiled at every start. {_REMEDY}")
        else:
            stamp = hashlib.sha256(b"".join(path.read_bytes() for path in sources(function))).digest()
            disk._cache_file = _CheckedFiles(disk.cache_path, disk._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        found = self._disk and self._disk.load_overload(signature, context)
        if found is None and self._announce:
            self._announce()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._disk:
            try:
                self._disk.save_overload(signature, compiled)
            except OSError as error:
                _warn(f"The compiled planner cannot be kept in {self._disk.cache_path}: {error}. {_REMEDY}")


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash the process, so each data file begins with a checksum."""

    _reported = False

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._source_stamp + content).digest()

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(self._checksum(content) + content)

    def _load_data(self, name: str) -> Any:
        stored, size = Path(self._data_path(name)).read_bytes(), hashlib.sha256().digest_size
        if stored[:size] == self._checksum(stored[size:]):
            return pickle.loads(stored[size:])
        self._report(self._data_path(name))
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # noqa: BLE001 - Reading a damaged pickle can raise anything.
            self._report(self._index_path)
            return {}

    def _report(self, path: str) -> None:
        if not self._reported:
            _warn(f"{path} is damaged or cannot be read, so the planner is compiled again.")
        self._reported = True


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=2)
