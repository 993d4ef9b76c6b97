"""The files that hold a result: what `--out` writes, and reading a result back."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..errors import Fault, InputError, Location
from ..io.locks import Lock
from ..io.replacing import ensure_replaceable, ensure_writable, replace_files
from ..io.saving import json_bytes
from ..io.spreadsheets import csv_bytes
from ..protocols.channels import Letter
from ..results.json_form import ANSWER_FORMAT, result_from_data, result_to_data
from ..results.ledger import Ledger
from ..results.result import Result
from .tables import TABLES, result_tables
from .workbook import result_workbook

RESULT_FILE = "result.json"
STORE_FILE = "run.sqlite"
REPORT_FILE = "report.html"
LARGEST_RESULT = 1_000_000_000
_OTHER_FILES = ("transcript.jsonl", "results.xlsx", REPORT_FILE, *(f"{name}.csv" for name in TABLES))
# SQLite may have left a journal beside the store.
_STORE_FILES = tuple(f"{STORE_FILE}{suffix}" for suffix in ("", "-journal", "-wal", "-shm"))


@contextmanager
def reserved(folder: Path, overwrite: bool = False, resume: bool = False) -> Iterator[None]:
    """Keeps other processes out of a folder that is to take a result.

    Refuses, before any long work, one that holds something to lose or a file that cannot be replaced.
    """
    if overwrite and resume:
        raise InputError("A run cannot be both resumed and overwritten. Choose one.")
    ensure_writable(folder)
    with Lock(folder / STORE_FILE, sole=True):
        _refuse_to_lose(folder, overwrite, resume)
        names = (RESULT_FILE, *_OTHER_FILES, *(_STORE_FILES if overwrite else ()))
        ensure_replaceable(folder / name for name in names)
        yield


def _refuse_to_lose(folder: Path, overwrite: bool, resume: bool) -> None:
    stored = (folder / STORE_FILE).exists()
    if stored or (folder / RESULT_FILE).exists():
        if not (overwrite or (resume and stored)):
            remedy = "Go on with `run --resume`, choose" if stored else "Choose"
            raise _fault(folder, f"it already holds a result. {remedy} another folder, or add --overwrite.")
    elif found := [name for name in _OTHER_FILES if (folder / name).exists()]:
        raise _fault(
            folder, f"its {found[0]} is no part of a result and would be lost. Choose another folder."
        )


def forget_store(folder: Path) -> None:
    replace_files({folder / name: None for name in _STORE_FILES})


def write_results(results: Mapping[Path, Result], keep_store: bool = False) -> None:
    """Replaces the files of all these folders, or of none. An earlier run's store goes with its result."""
    files: dict[Path, bytes | None] = {}
    try:
        for folder, result in results.items():
            names = (RESULT_FILE, *_OTHER_FILES, *(() if keep_store else _STORE_FILES))
            files |= {folder / name: None for name in names}
            for name, content in _files_of(result):
                files[folder / name] = content
        replace_files(files)
    except InputError as error:
        raise InputError([*error.faults, f"Nothing was replaced.{_rescue(files)}"]) from None
    except Exception as error:
        error.add_note(f"Nothing was replaced.{_rescue(files)}")
        raise


def _files_of(result: Result) -> Iterator[tuple[str, bytes]]:
    """The result itself comes first, since all other files but the transcript can be made from it."""
    from .result_page import result_page

    yield RESULT_FILE, json_bytes(result_to_data(result))
    yield "transcript.jsonl", "".join(map(_transcript_line, result.transcript)).encode()
    ledger = Ledger(result)
    tables = {name: sheet for name, sheet in result_tables(ledger).items() if sheet.rows}
    for name, sheet in tables.items():
        yield f"{name}.csv", csv_bytes(sheet.columns, sheet.rows)
    yield "results.xlsx", result_workbook(tables, ledger.scenario)
    yield REPORT_FILE, result_page(ledger).encode()


def _rescue(files: Mapping[Path, bytes | None]) -> str:
    """Planning may have taken hours, so what cannot be saved goes to a temporary folder. Says where."""
    if not any(files.values()):
        return ""
    try:
        spare = Path(tempfile.mkdtemp(prefix="chainpact-"))
        replace_files({spare / path.parent.resolve().name / path.name: new for path, new in files.items()})
    except (OSError, InputError):
        return ""
    return f" The new result is kept in {spare}."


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
    from ..protocols.codec import plain_body

    way = {"sender": letter.sender, "recipient": letter.recipient, "kind": letter.kind, "fate": letter.fate}
    line = {
        "format": ANSWER_FORMAT,
        "at": letter.at,
        "wave": letter.wave,
        **way,
        "bytes": len(letter.payload),
    }
    return json.dumps(line | {"body": plain_body(letter.payload)}, ensure_ascii=False) + "\n"


def _fault(path: Path, message: str) -> InputError:
    return InputError(Fault(message, Location(str(path))))
