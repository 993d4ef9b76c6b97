"""Reads the tables of a GTFS feed, which is a folder or a zip file, one row at a time."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, TypeVar

from ...errors import Fault, InputError, Location, quoted
from ..document import Warn
from ..formats.text import decode_legacy, unicode_encoding

# The stop times of a whole country's railways take about a tenth of this.
MOST_TABLE_BYTES = 2_000_000_000
_LONGEST_LINE = 100_000
_UNDECODED = re.compile("[\udc80-\udcff]")
_ENCODING_REMEDY = "Name the feed's code page with --encoding, such as latin-1 or cp1250."
_Value = TypeVar("_Value")


class FeedRow:
    """A missing cell reads as empty text."""

    def __init__(self, cells: dict[str, str], file: str, line: int) -> None:
        self._cells, self._file, self._line = cells, file, line

    def __getitem__(self, column: str) -> str:
        return self._cells.get(column, "").strip()

    def code(self, column: str, allowed: str, blank: str = "") -> str:
        """One of the `allowed` digits. A feed that has been through pandas writes 1 as 1.0."""
        code = self[column].removesuffix(".0") or blank
        if len(code) != 1 or code not in allowed:
            raise self.error(column, f"has no meaning in GTFS. Write {' or '.join(allowed)}.")
        return code

    def error(self, column: str, problem: str) -> InputError:
        place = Location(self._file, line=self._line, column=column)
        return InputError(Fault(f"{quoted(self[column])} {problem}", place))

    def read(self, column: str, parse: Callable[[str], _Value], problem: str) -> _Value:
        try:
            return parse(self[column])
        except (ValueError, KeyError, OSError):
            raise self.error(column, problem) from None


class Feed:
    """`encoding` is for tables that are not UTF-8, which GTFS requires and older feeds are not."""

    def __init__(self, path: Path, warn: Warn, encoding: str | None = None) -> None:
        self.path, self._warn, self._encoding = path, warn, encoding
        if path.is_dir():
            self._members = {file.name: (file.name, file.stat().st_size) for file in path.glob("*.txt")}
        elif zipfile.is_zipfile(path):
            self._members = self._zipped_members()
        else:
            raise self.error("This is not a GTFS feed. Give its zip file or its folder.")

    def __contains__(self, table: str) -> bool:
        return table in self._members

    def error(self, message: str, table: str = "") -> InputError:
        return InputError(Fault(message, Location(str(self.path / table))))

    def rows(self, table: str, columns: tuple[str, ...], *, optional: bool = False) -> Iterator[FeedRow]:
        """`columns` are those that the table must have."""
        if table not in self._members:
            if optional:
                return
            raise self.error(f"The feed has no {table}. Give a complete GTFS feed.")
        if self._members[table][1] > MOST_TABLE_BYTES:
            raise self.error(
                f"This is over {MOST_TABLE_BYTES:,} bytes. Use the feed of a smaller region.", table
            )
        try:
            with ExitStack() as stack:
                yield from self._parse(self._open(self._members[table][0], stack), table, columns)
        except csv.Error as error:
            raise self.error(f"This cannot be read as CSV ({error}). Correct the file.", table) from None
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise self.error(f"This cannot be read ({error}). Get the feed anew.", table) from None

    def _zipped_members(self) -> dict[str, tuple[str, int]]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                return {PurePosixPath(i.filename).name: (i.filename, i.file_size) for i in archive.infolist()}
        except (OSError, zipfile.BadZipFile) as error:
            raise self.error(f"This zip file is damaged ({error}). Get the feed anew.") from None

    def _open(self, member: str, stack: ExitStack) -> IO[bytes]:
        if self.path.is_dir():
            return stack.enter_context((self.path / member).open("rb"))
        return stack.enter_context(stack.enter_context(zipfile.ZipFile(self.path)).open(member))

    def _parse(self, file: IO[bytes], table: str, columns: tuple[str, ...]) -> Iterator[FeedRow]:
        name = str(self.path / table)
        lines = self._decoded(_lines(file), name)
        first = next(lines, "")
        # GTFS asks for commas, but a table that was edited in a spreadsheet may have others.
        reader = csv.reader(
            chain([first], lines), delimiter=max(",;\t", key=first.count), skipinitialspace=True
        )
        header = [cell.strip().lower() for cell in next(filter(any, reader), columns)]
        if missing := [column for column in columns if column not in header]:
            raise self.error(f"The column {missing[0]} is missing. GTFS requires it in the first row.", table)
        for cells in reader:
            if any(cells):
                yield FeedRow(dict(zip(header, cells, strict=False)), name, reader.line_num)

    def _decoded(self, lines: Iterator[str], file: str) -> Iterator[str]:
        """A table may be too large to be decoded whole. Only its first line that needs a guess is told."""
        is_told = False
        for number, line in enumerate(lines, start=1):
            if not line.isascii() and _UNDECODED.search(line):
                content = line.encode(errors="surrogateescape")
                line, guess = decode_legacy(content, Location(file, number), self._encoding, _ENCODING_REMEDY)
                if guess and not is_told:
                    self._warn(guess)
                    is_told = True
            yield line


def _lines(file: IO[bytes]) -> Iterator[str]:
    """Bytes that are not UTF-8 come as surrogates."""
    marked = unicode_encoding(file.read(4))
    file.seek(0)
    errors = "replace" if marked and marked != "utf-8" else "surrogateescape"
    text = io.TextIOWrapper(file, marked or "utf-8", errors, newline="")
    while line := text.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise csv.Error(f"a line is longer than {_LONGEST_LINE:,} characters")
        yield line.lstrip("\ufeff").rstrip("\x1a")
