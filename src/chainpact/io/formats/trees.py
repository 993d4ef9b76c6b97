"""Reads YAML and JSON into lists and mappings that know their lines.

Every scalar stays text, or is None, so that `NO`, `007` and `08:30` are never reinterpreted.
"""

import json
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import yaml

from ...errors import Fault, InputError, Location, quoted
from .. import limits
from ..document import Warn, check_row_count
from .text import read_text

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_JSON_TOKENS = re.compile(r'"(?:[^"\\]++|\\.)*+"?(\s*:)?|[{}\[\]\n]')
_LIST_ITEM = re.compile(r"\n *+-")
_TOO_DEEP = f"lists and mappings may be nested at most {limits.NESTING} deep. A table is a list of flat rows."
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class LocatedMapping(dict[str, object]):
    """A mapping with the `line` on which it begins, and the line of each key."""

    __slots__ = ("line", "lines")

    def __init__(self, line: int) -> None:
        self.line = line
        self.lines: dict[str, int] = {}


def read_tree(path: Path, warn: Warn = warnings.warn) -> object:
    """The content of a YAML or JSON file: text, None, lists and `LocatedMapping`s."""
    text = read_text(path, warn)
    # Counting the marks of rows is far quicker than parsing them.
    check_row_count(max(text.count("{"), len(_LIST_ITEM.findall(text))), Location(str(path)))
    if path.suffix.lower() == ".json":
        return _parse_json(text, str(path))
    try:
        return _YamlReader(text.replace("\xa0", " "), str(path)).document()
    except yaml.YAMLError as error:
        raise InputError(_syntax_fault(error, text, str(path))) from None


def _syntax_fault(error: yaml.YAMLError, text: str, file: str) -> Fault:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        line, problem = error.problem_mark.line + 1, error.problem
        if error.context_mark and error.context_mark.line + 1 < line:
            problem = f"{problem} {error.context} that begins on line {error.context_mark.line + 1}"
    else:
        position = getattr(error, "position", 0)
        line, problem = text.encode()[:position].count(b"\n") + 1, "it has a control character"
    written = "".join(text.split("\n")[line - 1 : line]).strip()
    remedy = "Check brackets and indentation (spaces, not tabs), and put text with signs in quotes."
    return Fault(f"{quoted(written)} is not valid YAML: {problem}. {remedy}", Location(file, line))


def _repeated_key(key: str, mapping: LocatedMapping) -> str:
    return f"{quoted(key)} is given twice, first on line {mapping.lines[key]}. Keep one of them."


class _YamlReader:
    """Works on the parser's events, so that limits apply before anything large is built."""

    def __init__(self, text: str, file: str) -> None:
        self._events: Iterator[yaml.Event] = yaml.parse(text, _LOADER)
        self._file = file
        self._anchors: dict[str, tuple[object, int]] = {}
        self._values = 0
        self._aliased_values = 0
        self._faults: list[Fault] = []

    def document(self) -> object:
        documents: list[object] = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 1)) is not None:
                if documents:
                    raise self._refusal(event, "a second document begins here. Remove the line ---.")
                documents.append(value)
        if self._faults:
            raise InputError(self._faults)
        return documents[0] if documents else None

    def _value(self, event: yaml.Event, depth: int) -> object:
        before = self._values
        self._values += 1
        value: object
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.AliasEvent):
            return self._aliased(event)
        elif depth > limits.NESTING:
            raise self._refusal(event, _TOO_DEEP)
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(event, depth)
        else:
            items = islice(self._until(yaml.SequenceEndEvent), limits.ROWS + 1)
            value = listed = [self._value(item, depth + 1) for item in items]
            check_row_count(len(listed), Location(self._file, _line(event)))
        if tag := getattr(event, "tag", None):
            self._check_tag(event, tag)
        if anchor := getattr(event, "anchor", None):
            self._anchors[anchor] = value, self._values - before
        return value

    def _check_tag(self, event: yaml.Event, tag: str) -> None:
        if not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|null|map|seq|timestamp)", tag):
            raise self._refusal(event, f"the tag {quoted(tag)} has no meaning here. Put the text in quotes.")

    def _mapping(self, start: yaml.Event, depth: int) -> LocatedMapping:
        mapping = LocatedMapping(_line(start))
        inherited: list[object] = []
        for event in self._until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refusal(event, "a key must be plain text. Write it as name: value.")
            key, value = event.value, self._value(next(self._events), depth + 1)
            if key == "<<":
                inherited += value if isinstance(value, list) else [value]
            elif key in mapping:
                self._faults.append(Fault(_repeated_key(key, mapping), Location(self._file, _line(event))))
            else:
                mapping[key], mapping.lines[key] = value, _line(event)
        for parent in inherited:
            self._inherit(start, mapping, parent)
        return mapping

    def _inherit(self, start: yaml.Event, mapping: LocatedMapping, parent: object) -> None:
        if not isinstance(parent, LocatedMapping):
            raise self._refusal(start, "<< merges mappings only. Let it name the anchor of a row.")
        for key in parent:
            if key not in mapping:
                mapping[key], mapping.lines[key] = parent[key], mapping.line

    def _aliased(self, event: yaml.AliasEvent) -> object:
        if event.anchor not in self._anchors:
            name = quoted(f"*{event.anchor}")
            raise self._refusal(
                event, f"{name} refers to no earlier anchor. If it is text, put it in quotes."
            )
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased_values += size
        if self._aliased_values > limits.ALIASED_VALUES:
            most = f"{limits.ALIASED_VALUES:,}"
            raise self._refusal(event, f"aliases may stand for at most {most} values. Write the rows out.")
        return value

    def _until(self, end: type[yaml.Event]) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _refusal(self, event: yaml.Event, message: str) -> InputError:
        return InputError(Fault(message, Location(self._file, _line(event))))


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 0


def _parse_json(text: str, file: str) -> object:
    lines_of_objects = iter(_json_object_lines(text, file))
    faults: list[Fault] = []

    def located(pairs: list[tuple[str, object]]) -> LocatedMapping:
        first, *lines = next(lines_of_objects)
        mapping = LocatedMapping(first)
        for (key, value), line in zip(pairs, lines, strict=True):
            if key in mapping:
                faults.append(Fault(_repeated_key(key, mapping), Location(file, line)))
            mapping[key], mapping.lines[key] = value, line
        return mapping

    try:
        tree = json.loads(text, object_pairs_hook=located, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        near = quoted(text[max(0, error.pos - 20) : error.pos + 20])
        message = f"this is not valid JSON near {near}: {error.msg}. Check commas, quotes and brackets."
        raise InputError(Fault(message, Location(file, error.lineno))) from None
    if faults:
        raise InputError(faults)
    return tree


def _json_object_lines(text: str, file: str) -> list[list[int]]:
    """For each object, in the order that they close: its first line, then the line of each key."""
    closed: list[list[int]] = []
    unclosed: list[list[int]] = []
    line = 1
    for token in _JSON_TOKENS.finditer(text):
        sign = token[0]
        if token[1] and unclosed:
            unclosed[-1].append(line)
        elif sign in ("{", "["):
            unclosed.append([line])
            if len(unclosed) > limits.NESTING:
                raise InputError(Fault(_TOO_DEEP, Location(file, line)))
        elif sign == "}" and unclosed:
            closed.append(unclosed.pop())
        elif sign == "]" and unclosed:
            unclosed.pop()
        line += sign.count("\n")
    return closed
