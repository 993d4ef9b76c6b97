"""Writes a scenario in any form, so that it reads back as the same scenario."""

import json
import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

import yaml

from ..entity_models.domain.columns import Kind
from ..entity_models.domain.scenario import Scenario
from ..errors import Fault, InputError, Location
from .cells.dates import date_in_number
from .cells.words import fold
from .clock import date_of, is_repeated, show_date, time_of
from .formats.files import CSV_SUFFIXES, WORKBOOK_SUFFIXES
from .formats.headers import by_fold
from .reference import column_note
from .replacing import ensure_replaceable, ensure_writable, replace_files, write_whole
from .spreadsheets import Sheet, csv_bytes, workbook_bytes
from .tables import ROW_TYPES, SETTINGS, Column, columns_of, setting_columns
from .writing import row_to_data, scenario_to_data, settings_to_data

_Cells = dict[str, object]
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_EARLIEST_DATE_YEAR = 1901


def write_scenario(scenario: Scenario, path: str | Path, overwrite: bool = False) -> None:
    """Writes a .yaml, .json or .xlsx file, or CSV files into a folder if the path has no suffix."""
    path = Path(path)
    writers = {".yaml": _yaml_bytes, ".yml": _yaml_bytes, ".json": _json_bytes, ".xlsx": _workbook_bytes}
    if os.path.isdir(path) or not path.suffix:
        _write_folder(scenario, path, overwrite)
    elif path.suffix.lower() in writers:
        _make_way([path] if os.path.exists(path) else [], overwrite)
        write_whole(path, writers[path.suffix.lower()](scenario))
    else:
        message = (
            f"{path.suffix} is no form of scenario. Use .yaml, .json, .xlsx, or no suffix for CSV files."
        )
        raise InputError(Fault(message, Location(str(path))))


def _make_way(old: Sequence[Path], overwrite: bool) -> None:
    if old and not overwrite:
        message = "this file exists. Choose another name, or ask for it to be overwritten."
        raise InputError(Fault(message, Location(str(old[0]))))
    ensure_replaceable(old)


def _write_folder(scenario: Scenario, folder: Path, overwrite: bool) -> None:
    ensure_writable(folder)
    tables = by_fold([SETTINGS, *ROW_TYPES])
    suffixes = (*CSV_SUFFIXES, *WORKBOOK_SUFFIXES)
    old = [path for path in folder.glob("*") if fold(path.stem) in tables and path.suffix.lower() in suffixes]
    _make_way(sorted(old), overwrite)
    # A table left over from the old scenario would become part of the new one.
    files: dict[Path, bytes | None] = dict.fromkeys(old)
    files[folder / f"{SETTINGS}.csv"] = csv_bytes(("setting", "value"), _settings(scenario).items())
    for name in ROW_TYPES:
        if rows := _rows(scenario, name):
            columns = [column for column in columns_of(ROW_TYPES[name]) if any(column in row for row in rows)]
            files[folder / f"{name}.csv"] = csv_bytes(columns, _grid(rows, columns))
    # With the sites last, what a killed process leaves cannot pass for a whole scenario.
    replace_files(dict(sorted(files.items(), key=lambda file: fold(file[0].stem) == "sites")))


def _json_bytes(scenario: Scenario) -> bytes:
    return json_bytes(scenario_to_data(scenario))


def json_bytes(data: Mapping[str, object]) -> bytes:
    """JSON with one row a line, which people can read and compare."""
    dump = partial(json.dumps, ensure_ascii=False, allow_nan=False)

    def entry(name: str, value: object) -> str:
        if isinstance(value, list) and value:
            rows = ",\n".join(f"    {dump(row)}" for row in value)
            return f"  {dump(name)}: [\n{rows}\n  ]"
        return f"  {dump(name)}: {dump(value)}"

    entries = ",\n".join(entry(name, value) for name, value in data.items())
    return f"{{\n{entries}\n}}\n".encode()


def _yaml_bytes(scenario: Scenario) -> bytes:
    def dump(data: object, flow: bool | None) -> str:
        return str(
            yaml.dump(
                data,
                Dumper=_DUMPER,
                default_flow_style=flow,
                sort_keys=False,
                allow_unicode=True,
                width=2**30,
            )
        )

    def textual(cells: _Cells) -> _Cells:
        return {name: show_date(cell) if isinstance(cell, datetime) else cell for name, cell in cells.items()}

    tables = {name: [textual(row) for row in _rows(scenario, name)] for name in ROW_TYPES}
    parts = [dump({name: rows}, None) for name, rows in tables.items() if rows]
    return "".join([dump(textual(_settings(scenario)), False), *parts]).encode()


def _workbook_bytes(scenario: Scenario) -> bytes:
    """Every setting, table and column is there to be filled in. The tables in use come first."""
    stated = _settings(scenario)
    settings = [(name, stated.get(name), column_note(column)) for name, column in setting_columns().items()]
    notes = {"setting": "Its name.", "value": "Leave it blank for the default.", "meaning": "It is not read."}
    sheets = {SETTINGS: Sheet(("setting", "value", "meaning"), settings, notes)}
    for name in sorted(ROW_TYPES, key=lambda name: not getattr(scenario, name)):
        sheets[name] = _table_sheet(columns_of(ROW_TYPES[name]), _rows(scenario, name))
    return workbook_bytes(sheets)


def _table_sheet(columns: Mapping[str, Column], rows: list[_Cells]) -> Sheet:
    return Sheet(
        columns=list(columns),
        rows=_grid(rows, list(columns)),
        notes={name: column_note(column) for name, column in columns.items()},
        required=[name for name, column in columns.items() if column.required],
        text_columns=[name for name, column in columns.items() if column.kind is Kind.NAME],
        choices={name: column.choices for name, column in columns.items() if column.choices},
    )


def _grid(rows: list[_Cells], columns: Sequence[str]) -> list[list[object]]:
    return [[row.get(column) for column in columns] for row in rows]


def _settings(scenario: Scenario) -> _Cells:
    cells = _for_people(settings_to_data(scenario), setting_columns(), scenario)
    start = scenario.start
    if start and not start.microsecond and (scenario.timezone or not start.tzinfo):
        cells["start"] = _date_cell(start)
    return cells


def _rows(scenario: Scenario, table: str) -> list[_Cells]:
    columns = columns_of(ROW_TYPES[table])
    return [_for_people(row_to_data(row), columns, scenario) for row in getattr(scenario, table)]


def _for_people(cells: _Cells, columns: Mapping[str, Column], scenario: Scenario) -> _Cells:
    for name, value in cells.items():
        kind = columns[name].kind
        if kind is Kind.MOMENT and scenario.start and isinstance(value, int | float):
            cells[name] = _moment_cell(value, scenario)
        elif kind is Kind.DISTRIBUTION and isinstance(value, str) and "(" not in value:
            cells[name] = float(value)
    return cells


def _moment_cell(time: float, scenario: Scenario) -> object:
    """A date, if that says exactly the same."""
    moment = date_of(time, scenario)
    if (
        moment
        and moment.year >= _EARLIEST_DATE_YEAR
        and not moment.microsecond
        and time_of(moment, scenario) == time
    ):
        return _date_cell(moment)
    return f"{time!r} {scenario.time_unit}s" if date_in_number(time) else time


def _date_cell(moment: datetime) -> datetime | str:
    return show_date(moment) if is_repeated(moment) else moment.replace(tzinfo=None)
