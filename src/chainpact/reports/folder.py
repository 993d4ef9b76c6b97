"""The files that hold a result: what `--out` writes, and reading a result back."""

import json
import tempfile
from pathlib import Path
from typing import Any

from ..errors import Fault, InputError, Location
from ..io.saving import json_bytes, write_whole
from ..io.spreadsheets import csv_bytes, workbook_bytes
from ..protocols.transcript import Letter
from ..results.json_form import FORMAT, result_from_data, result_to_data
from ..results.ledger import Ledger
from ..results.result import Result
from .tables import TABLES, result_tables

RESULT_FILE = "result.json"
STORE_FILE = "run.sqlite"
REPORT_FILE = "report.html"
LARGEST_RESULT = 1_000_000_000
_OTHER_FILES = ("transcript.jsonl", "results.xlsx", REPORT_FILE, *(f"{name}.csv" for name in TABLES))


def prepare_folder(folder: Path, overwrite: bool = False, resume: bool = False) -> None:
    """Refuses, before any long work, a folder that cannot take a result or holds something to lose."""
    if overwrite and resume:
        raise InputError("A run cannot be both resumed and overwritten. Choose one.")
    ensure_writable(folder)
    stored = (folder / STORE_FILE).exists()
    if stored or (folder / RESULT_FILE).exists():
        if not (overwrite or (resume and stored)):
            remedy = "Go on with `run --resume`, choose" if stored else "Choose"
            raise _fault(folder, f"it already holds a result. {remedy} another folder, or add --overwrite.")
    elif found := [name for name in _OTHER_FILES if (folder / name).exists()]:
        raise _fault(
            folder, f"its {found[0]} is no part of a result and would be lost. Choose another folder."
        )


def ensure_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _fault(
            folder, f"nothing can be written there ({error.strerror}). Choose another folder."
        ) from None


def refuse_to_replace(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise _fault(path, "this file exists. Choose another name, or add --overwrite.")


def forget_store(folder: Path) -> None:
    """Removes an earlier run's store, with the journal that SQLite may have left beside it."""
    for suffix in ("", "-journal", "-wal", "-shm"):
        (folder / f"{STORE_FILE}{suffix}").unlink(missing_ok=True)


def write_result(result: Result, folder: Path) -> None:
    """The result itself comes first, since all other files but the transcript can be made from it."""
    from .result_page import result_page

    write_whole(folder / RESULT_FILE, json_bytes(result_to_data(result)))
    for name in _OTHER_FILES:
        (folder / name).unlink(missing_ok=True)
    write_whole(folder / "transcript.jsonl", "".join(map(_transcript_line, result.transcript)).encode())
    ledger = Ledger(result)
    tables = {name: sheet for name, sheet in result_tables(ledger).items() if sheet.rows}
    for name, sheet in tables.items():
        write_whole(folder / f"{name}.csv", csv_bytes(sheet.columns, sheet.rows))
    write_whole(folder / "results.xlsx", workbook_bytes(tables))
    write_whole(folder / REPORT_FILE, result_page(ledger).encode())


def read_result(source: Path) -> Result:
    """From a result file, or from the folder that holds one."""
    return result_from_data(read_json(source), str(result_file(source)))


def result_file(source: Path) -> Path:
    return source / RESULT_FILE if source.is_dir() else source


def holds_result(source: Path) -> bool:
    """Tells a result from a scenario, for the commands that take either."""
    path = result_file(source)
    if path.suffix.lower() != ".json" or not path.is_file():
        return False
    try:
        data = read_json(path)
    except InputError:
        return False  # The scenario reader says more exactly what is wrong.
    return isinstance(data, dict) and "jobs" in data


def read_json(source: Path) -> object:
    path = result_file(source)
    try:
        if path.stat().st_size > LARGEST_RESULT:
            raise _fault(path, f"a result may have at most {LARGEST_RESULT:,} bytes. Check the path.")
        return json.loads(path.read_bytes())
    except OSError as error:
        raise _fault(path, f"{error.strerror}. Name a result.json, or the folder that --out wrote.") from None
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON: {error.msg}. Name a file that --json or --out wrote."
        raise InputError(Fault(message, Location(str(path), error.lineno))) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise _fault(path, "this is not a result in JSON. Name a file that --json or --out wrote.") from None


def _transcript_line(letter: Letter) -> str:
    from ..protocols.codec import MalformedMessageError, decode

    try:
        body = _plain(decode(letter.payload)[1].body)
    except MalformedMessageError:
        body = None
    way = {"sender": letter.sender, "recipient": letter.recipient, "kind": letter.kind, "fate": letter.fate}
    line = {"format": FORMAT, "at": letter.at, "wave": letter.wave, **way, "bytes": len(letter.payload)}
    return json.dumps(line | {"body": body}, ensure_ascii=False) + "\n"


def _plain(value: Any) -> object:
    """Named tuples become objects, so that a transcript can be read without the message types."""
    if hasattr(value, "_asdict"):
        return {name: _plain(part) for name, part in value._asdict().items()}
    return [_plain(part) for part in value] if isinstance(value, tuple) else value


def _fault(path: Path, message: str) -> InputError:
    return InputError(Fault(message, Location(str(path))))
