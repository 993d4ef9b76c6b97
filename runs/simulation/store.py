"""A versioned SQLite file of numbered JSON records, each of which is written whole or not at all."""

import hashlib
import json
import platform
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from ...errors import Fault, InputError, Location, quoted
from ..options import Options

STORE_FORMAT = 1
_APPLICATION = int.from_bytes(b"CHPT")
_LIBRARIES = ("chainpact", "highspy", "numba", "numpy", "pyomo", "pyvrp")
_RESUME = "All that was finished is kept. Put that right, then go on with --resume."


class Store:
    """`inputs` is everything that decides the records. Other inputs cannot resume this store."""

    def __init__(self, path: Path, inputs: Mapping[str, object], resume: bool) -> None:
        self.path = path
        wanted = {name: _json(value) for name, value in inputs.items()}
        with self._open() as database:
            database.execute("BEGIN IMMEDIATE")
            if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0:
                _create(database, wanted)
            else:
                self._check(database, wanted, resume)

    def add(self, number: int, record: object) -> None:
        body = _json(record)
        with self._open() as database:
            database.execute("INSERT INTO records VALUES (?, ?, ?)", (number, body, _digest(body)))

    def records(self) -> Iterator[tuple[int, Any]]:
        with self._open() as database:
            for number, body, digest in database.execute("SELECT * FROM records ORDER BY number"):
                if not isinstance(body, str) or digest != _digest(body):
                    raise self.fault(f"record {number} is damaged. Start again in another folder.")
                yield number, json.loads(body)

    def fault(self, message: str) -> InputError:
        return InputError(Fault(message, Location(str(self.path))))

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path)) as database, database:
                yield database
        except sqlite3.IntegrityError:
            raise self.fault("another process is writing to it. Let only one of them go on.") from None
        except (sqlite3.OperationalError, OSError) as error:
            raise self.fault(f"it cannot be written: {error}. {_RESUME}") from None
        except sqlite3.DatabaseError as error:
            raise self.fault(
                f"it is no store of chainpact, or is damaged: {error}. Choose another --out."
            ) from None

    def _check(self, database: sqlite3.Connection, wanted: Mapping[str, str], resume: bool) -> None:
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise self.fault("it is no store of chainpact. Choose another --out.")
        if not resume:
            raise self.fault("it already holds a result. Go on with --resume, or choose another --out.")
        if (found := database.execute("PRAGMA user_version").fetchone()[0]) != STORE_FORMAT:
            raise self.fault(
                f"it has format {found}, and this chainpact reads format {STORE_FORMAT}. Upgrade it."
            )
        stored = dict(database.execute("SELECT name, value FROM inputs"))
        for name, value in wanted.items():
            if stored.get(name) != value:
                change = _change(name, json.loads(stored.get(name, "null")), json.loads(value))
                raise self.fault(f"{change} since it was written. Change that back, or choose another --out.")


def options_to_data(options: Options) -> dict[str, object]:
    """The options that decide a result. Code is known by its name."""
    return {
        "mode": options.mode,
        "solver": options.solver,
        "seed": options.seed,
        "effort": float(options.effort),
        "time_limit": None if options.time_limit is None else float(options.time_limit),
        "planner": name_of(options.planner),
        "protocol": name_of(options.protocol),
    }


def name_of(code: object) -> str | None:
    return None if code is None else str(getattr(code, "__name__", type(code).__name__))


def _create(database: sqlite3.Connection, inputs: Mapping[str, str]) -> None:
    versions = {name: metadata.version(name) for name in _LIBRARIES} | {"python": platform.python_version()}
    database.execute(f"PRAGMA application_id = {_APPLICATION}")
    database.execute(f"PRAGMA user_version = {STORE_FORMAT}")
    database.execute("CREATE TABLE inputs (name TEXT PRIMARY KEY, value TEXT NOT NULL)")
    database.execute("CREATE TABLE versions (name TEXT PRIMARY KEY, version TEXT NOT NULL)")
    database.execute(
        "CREATE TABLE records (number INTEGER PRIMARY KEY, body TEXT NOT NULL, digest TEXT NOT NULL)"
    )
    database.executemany("INSERT INTO inputs VALUES (?, ?)", inputs.items())
    database.executemany("INSERT INTO versions VALUES (?, ?)", versions.items())


def _change(name: str, old: object, new: object) -> str:
    if isinstance(old, dict) and isinstance(new, dict):
        part = next((key for key in old | new if old.get(key) != new.get(key)), None)
        if part is not None:
            return _change(f"{name}, {part}", old.get(part), new.get(part))
    if any(isinstance(value, list | dict) or value is None for value in (old, new)):
        return f"{name} has changed"
    return f"{name} has changed from {quoted(old)} to {quoted(new)}"


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _digest(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()[:16]
