"""Decides which file or sheet holds which table, and adds them all to a document."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import Fault, InputError, Location, quoted, suggestion
from ..cells.words import fold
from ..document import Document, Style
from ..tables import COLUMNS, ROW_TYPES, SETTINGS
from .csv_files import csv_grid
from .exports import Mapped, read_mappings
from .grids import GridRow, columns_shown, read_table
from .headers import by_fold, is_note, likely_meant
from .mappings import Entry, read_listed_table, read_mapping
from .settings_grid import read_settings, settings_shown
from .text import read_text
from .trees import read_tree

if TYPE_CHECKING:
    from .workbooks import Workbook

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_NAMES = (SETTINGS, *ROW_TYPES)


class FileReader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._workbooks: dict[Path, Workbook] = {}
        self._mappings: dict[str, list[Mapped]] | None = None

    def read_scenario(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if path.is_dir():
            self._read_folder(path)
        elif suffix in WORKBOOK_SUFFIXES:
            self._read_workbook(path)
        elif suffix in CSV_SUFFIXES[:2]:
            raise _refusal(path, "a CSV file holds one table. Name the folder that holds all of them.")
        else:
            _refuse_other_spreadsheet(path)
            self._read_tree(path)

    def read_data(self, data: Mapping[str, object], file: str, folder: Path) -> None:
        """A table may name a file in place of its rows, relative to `folder`."""
        for entry in sorted(read_mapping(data, file, self._document), key=lambda entry: _turn(entry.name)):
            if isinstance(entry.content, str | os.PathLike):
                self._read_pointer(entry, folder)
            else:
                read_listed_table(entry, self._mapping(entry.name), self._document)

    def _read_pointer(self, entry: Entry, folder: Path) -> None:
        path, sheet = _target_of(str(entry.content), folder)
        if os.path.isfile(path):
            self._read_table_file(entry.name, path, sheet)
        else:
            remedy = "Give a list of rows, or the path of a CSV or .xlsx file, relative to the scenario."
            place = replace(entry.place, column=entry.name)
            self._document.fault(place, f"there is no file {quoted(entry.content)}. {remedy}")
            self._document.unread.add(entry.name)

    def _mapping(self, table: str) -> list[Mapped]:
        if table == COLUMNS:
            return []
        if self._mappings is None:
            self._mappings = read_mappings(self._document)
        return self._mappings.get(table, [])

    def _read_tree(self, path: Path) -> None:
        tree = read_tree(path, self._document.warn)
        if not isinstance(tree, Mapping) or not tree:
            found = "holds no named tables" if tree else "is empty"
            raise _refusal(
                path, f"the file {found}. Write tables like sites: and orders:, each a list of rows."
            )
        self.read_data(tree, str(path), path.parent)

    def _read_folder(self, folder: Path) -> None:
        suffixes = (*CSV_SUFFIXES, *WORKBOOK_SUFFIXES, *_OTHER_SPREADSHEETS)
        try:
            paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes)
        except OSError as error:
            raise _refusal(folder, f"{error.strerror}. Check the folder's permissions.") from None
        files = {Location(str(path)): path.stem for path in paths if path.name[0] not in ".~"}
        for name, place in self._tables_among(files, folder):
            self._read_table_file(name, Path(place.file), "")

    def _read_workbook(self, path: Path) -> None:
        workbook = self._workbook(path)
        sheets = {Location(str(path), sheet=sheet): sheet for sheet in workbook.sheet_names}
        for name, place in self._tables_among(sheets, path):
            self._read_grid(name, workbook.grid(place.sheet), place, Style.WORKBOOK)

    def _tables_among(self, titles: Mapping[Location, str], source: Path) -> list[tuple[str, Location]]:
        known = by_fold(_NAMES)
        titles = {place: title for place, title in titles.items() if not is_note(title)}
        found = [(known[fold(title)], place) for place, title in titles.items() if fold(title) in known]
        absent = [name for name in _NAMES if name not in dict(found)]
        for place, title in titles.items():
            if fold(title) not in known:
                self._unknown_table(title, place, absent)
        if not found and not self._document.faults:
            raise _refusal(source, "no table is here. Name each CSV file or sheet after one, like orders.")
        return sorted(found, key=lambda table: _turn(table[0]))

    def _unknown_table(self, title: str, place: Location, absent: list[str]) -> None:
        if meant := likely_meant(title, absent):
            message = f"there is no table {quoted(title)}. Did you mean {quoted(meant)}?"
            self._document.fault(place, f"{message} If not, begin its name with #.")
            self._document.unread.add(meant)
        else:
            self._document.warn(f"{place}: there is no table {quoted(title)}, so it is ignored.")

    def _read_table_file(self, name: str, path: Path, sheet: str) -> None:
        """A file that cannot be read does not hide the faults of the others."""
        try:
            _refuse_other_spreadsheet(path)
            if path.suffix.lower() in WORKBOOK_SUFFIXES:
                workbook = self._workbook(path)
                place = Location(str(path), sheet=_sheet_for(sheet or name, workbook, required=bool(sheet)))
                self._read_grid(name, workbook.grid(place.sheet), place, Style.WORKBOOK)
            else:
                text = read_text(path, self._document.warn, self._document.encoding)
                if not text.strip():
                    self._document.warn(f"{path}: the file is empty, so there are no {name}.")
                score = (
                    settings_shown if name == SETTINGS else partial(columns_shown, name, self._mapping(name))
                )
                grid, style = csv_grid(text, str(path), score)
                self._read_grid(name, grid, Location(str(path)), style)
        except InputError as error:
            self._document.faults += error.faults
            self._document.unread.add(name)

    def _read_grid(self, name: str, grid: Iterable[GridRow], place: Location, style: Style) -> None:
        if name == SETTINGS:
            read_settings(grid, place, style, self._document)
        else:
            read_table(name, grid, place, style, self._mapping(name), self._document)

    def _workbook(self, path: Path) -> "Workbook":
        from .workbooks import Workbook

        if path not in self._workbooks:
            self._workbooks[path] = Workbook(path)
        return self._workbooks[path]


def _turn(name: str) -> tuple[bool, bool]:
    """The settings may name the others' code page, and `columns` their headers. So these are read first."""
    return name != SETTINGS, name != COLUMNS


def _target_of(target: str, folder: Path) -> tuple[Path, str]:
    """The file and sheet of `orders.csv`, `plan.xlsx` or `plan.xlsx#March`."""
    target = target.strip().replace("\\", "/")
    file, _, sheet = target.rpartition("#")
    return (folder / file, sheet) if file.lower().endswith(WORKBOOK_SUFFIXES) else (folder / target, "")


def _sheet_for(wanted: str, workbook: "Workbook", required: bool) -> str:
    sheets = workbook.sheet_names
    matching = [sheet for sheet in sheets if sheet == wanted] or [
        s for s in sheets if fold(s) == fold(wanted)
    ]
    if len(matching) == 1 or (len(sheets) == 1 and not required):
        return (matching or sheets)[0]
    remedy = f"{suggestion(wanted, sheets)} Name a sheet like this: {Path(workbook.file).name}#sheet"
    raise _refusal(Path(workbook.file), f"no one sheet is called {quoted(wanted)}. {remedy}")


def _refuse_other_spreadsheet(path: Path) -> None:
    if path.suffix.lower() in _OTHER_SPREADSHEETS:
        raise _refusal(path, f"{path.suffix} files are not read. Save it as .xlsx.")


def _refusal(path: Path, message: str) -> InputError:
    return InputError(Fault(message, Location(str(path))))
