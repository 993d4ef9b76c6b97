"""A versioned SQLite file of numbered JSON records, each of which is written whole or not at all."""

import hashlib
import json
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...errors import Fault, InputError, Location, quoted
from ...io.locks import BUSY, Lock
from ..options import Options
from ..versions import differences, installed_versions

STORE_FORMAT = 1
_APPLICATION = int.from_bytes(b"CHPT")
_RESUME = "All that was finished is kept. Put that right, then go on with --resume."


class Store:
    """`inputs` is everything that decides the records. Other inputs cannot resume this store.

    No other process can open it until this object is released or dropped.
    """

    def __init__(self, path: Path, inputs: Mapping[str, object], resume: bool) -> None:
        self.path = path
        self._lock: Lock | None = None
        self._inputs = {name: _json(value) for name, value in inputs.items()}
        try:
            with self._open() as database:
                database.execute("BEGIN IMMEDIATE")
                if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0:
                    _create(database, self._inputs)
                else:
                    self._check(database, resume)
                    self._compare_versions(dict(database.execute("SELECT name, version FROM versions")))
        except BaseException:
            self.release()
            raise

    def add(self, number: int, record: object, replace: bool = False) -> None:
        body = _json(record)
        with self._open() as database:
            self._check(database, resume=True)  # It may have been overwritten since it was last used.
            verb = "REPLACE" if replace else "INSERT"
            database.execute(f"{verb} INTO records VALUES (?, ?, ?)", (number, body, _digest(body)))

    def release(self) -> None:
        """Lets other processes in, until the store is next used."""
        if self._lock is not None:
            self._lock.release()
        self._lock = None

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
            self._lock = self._lock or Lock(self.path)
            with closing(sqlite3.connect(self.path)) as database, database:
                yield database
        except sqlite3.IntegrityError:
            raise self.fault(BUSY) from None
        except (sqlite3.OperationalError, OSError) as error:
            raise self.fault(f"it cannot be written: {error}. {_RESUME}") from None
        except sqlite3.DatabaseError as error:
            raise self.fault(
                f"it is no store of chainpact, or is damaged: {error}. Choose another --out."
            ) from None

    def _check(self, database: sqlite3.Connection, resume: bool) -> None:
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise self.fault("it is no store of chainpact. Choose another --out.")
        if not resume:
            raise self.fault("it already holds a result. Go on with --resume, or choose another --out.")
        if (found := database.execute("PRAGMA user_version").fetchone()[0]) != STORE_FORMAT:
            raise self.fault(
                f"it has format {found}, and this chainpact reads format {STORE_FORMAT}. Upgrade it."
            )
        stored = dict(database.execute("SELECT name, value FROM inputs"))
        for name, value in self._inputs.items():
            if stored.get(name) == value:
                continue
            old, new = (_without_format(json.loads(text)) for text in (stored.get(name, "null"), value))
            if old != new:
                remedy = "Change that back, or choose another --out."
                raise self.fault(f"{_change(name, old, new)} since it was written. {remedy}")

    def _compare_versions(self, stored: Mapping[str, str]) -> None:
        if changed := differences(stored):
            warnings.warn(
                f"{self.path}: it was begun with {changed}. The rest may come out differently. "
                "For a result that can be repeated, install those versions or start again.",
                stacklevel=1,
            )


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
    database.execute(f"PRAGMA application_id = {_APPLICATION}")
    database.execute(f"PRAGMA user_version = {STORE_FORMAT}")
    database.execute("CREATE TABLE inputs (name TEXT PRIMARY KEY, value TEXT NOT NULL)")
    database.execute("CREATE TABLE versions (name TEXT PRIMARY KEY, version TEXT NOT NULL)")
    database.execute(
        "CREATE TABLE records (number INTEGER PRIMARY KEY, body TEXT NOT NULL, digest TEXT NOT NULL)"
    )
    database.executemany("INSERT INTO inputs VALUES (?, ?)", inputs.items())
    database.executemany("INSERT INTO versions VALUES (?, ?)", installed_versions().items())


def _without_format(data: object) -> object:
    """A later release writes the same scenario under a later format."""
    return {key: value for key, value in data.items() if key != "format"} if isinstance(data, dict) else data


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
