"""Replaces a set of files together: all of them, or none."""

import os
import re
import secrets
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from ..errors import Fault, InputError, Location

_SPARE = re.compile(r"\.(.*)\.[0-9a-f]{8}\.(?:new|old)")
_LONGEST_SPARE_NAME = 60
_IN_USE = "it is open in another program, or write-protected. Close it, or choose another place."


def ensure_replaceable(paths: Iterable[Path]) -> None:
    """Refuses, before any long work, what `replace_files` would fail on."""
    paths = list(paths)
    for folder in dict.fromkeys(path.parent for path in paths):
        ensure_writable(folder)
    faults = []
    for path in filter(os.path.exists, paths):
        try:
            _refuse_folder(path)
            # Windows refuses the first while Excel has the file open, and the second while any program has.
            open(path, "r+b").close()
            os.replace(path, path)
        except OSError as error:
            faults.append(_fault(path, error))
    if faults:
        raise InputError(faults)


def ensure_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        message = f"nothing can be written there ({error.strerror}). Choose another place."
        raise InputError(Fault(message, Location(str(folder)))) from None


def refuse_to_replace(path: Path, overwrite: bool) -> None:
    """For a file that a command is about to make."""
    if path.exists() and not overwrite:
        message = "this file exists. Choose another name, or add --overwrite."
        raise InputError(Fault(message, Location(str(path))))
    ensure_replaceable([path])


def write_whole(path: Path, content: bytes) -> None:
    replace_files({path: content})


def replace_files(contents: Mapping[Path, bytes | None]) -> None:
    """Writes each file, and removes those whose content is None. A failure leaves all as it was.

    All old files leave, the last first, before the new ones come in order. So even a process that is killed
    leaves no mixture, but the first files of one set.
    """
    drafts = {path: _spare(path, "new") for path, content in contents.items() if content is not None}
    try:
        with ExitStack() as undo:
            for path, draft in drafts.items():
                undo.callback(_remove, draft)
                _write(draft, contents[path] or b"")
            # A single file is replaced in one step.
            leaving = [] if len(contents) == len(drafts) == 1 else reversed(list(contents))
            for path in filter(os.path.lexists, leaving):
                _refuse_folder(path)
                _move(path, _spare(path, "old"), undo)
            for path, draft in drafts.items():
                _move(draft, path, undo if len(contents) > 1 else ExitStack())
            undo.pop_all()
    except OSError as error:
        raise InputError(_fault(path, error)) from error
    _remove_spares(contents)


def _spare(path: Path, kind: str) -> Path:
    """It lies beside the file: on Windows, one from a temporary folder would keep its owner-only rights."""
    return path.with_name(f".{path.name[:_LONGEST_SPARE_NAME]}.{secrets.token_hex(4)}.{kind}")


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    def move_back() -> None:
        if not os.path.lexists(source):
            os.replace(target, source)

    undo.callback(move_back)  # Comes first, since Ctrl-C may arrive just after the move.
    os.replace(source, target)


def _refuse_folder(path: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(None, "it is a folder")


def _remove_spares(paths: Iterable[Path]) -> None:
    """Those that a killed process has left go too."""
    replaced = {path.with_name(path.name[:_LONGEST_SPARE_NAME]) for path in paths}
    for folder in {path.parent for path in replaced}:
        for path in folder.glob(".*"):
            if (spare := _SPARE.fullmatch(path.name)) and folder / spare[1] in replaced:
                _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _fault(path: Path, error: OSError) -> Fault:
    other = f"it cannot be written ({error.strerror or error}). Put that right, or choose another place."
    in_use = isinstance(error, PermissionError) and os.path.exists(path)
    return Fault(_IN_USE if in_use else other, Location(str(path)))
