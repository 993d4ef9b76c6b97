"""Matches the headers and sheet names that people write to the names of columns and tables."""

import re
from collections.abc import Collection, Iterable
from difflib import SequenceMatcher

from ..cells.words import fold

_ALIKE = 0.8
_SHORTEST_WORD = 4
_LONGEST_NAME = 100
_ABBREVIATIONS = {"qty": "quantity", "amount": "quantity", "bom": "components", "origin": "from"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")


def by_fold(names: Iterable[str]) -> dict[str, str]:
    return {fold(name): name for name in names}


def is_note(name: str) -> bool:
    """A name that begins with # is skipped without a warning."""
    return name.lstrip().startswith("#")


def likely_meant(name: str, absent: Collection[str]) -> str | None:
    """Which of the `absent` names an unknown one is a slip for, a short form of, or a longer form of."""
    name = name[:_LONGEST_NAME]
    folded = fold(name)
    if _ABBREVIATIONS.get(folded) in absent:
        return _ABBREVIATIONS[folded]
    alike = [known for known in absent if _is_slip(folded, fold(known)) or _holds_words(name, known)]
    return max(alike, key=lambda known: SequenceMatcher(None, folded, fold(known)).ratio(), default=None)


def _is_slip(written: str, known: str) -> bool:
    if SequenceMatcher(None, written, known).ratio() >= _ALIKE or sorted(written) == sorted(known):
        return True
    if len(written) == len(known) >= _SHORTEST_WORD:
        return sum(a != b for a, b in zip(written, known, strict=True)) == 1
    return len(written) >= _SHORTEST_WORD - 1 and known.startswith(written)


def _holds_words(written: str, known: str) -> bool:
    words = {word.lower() for word in _WORD.findall(written)}
    return words.issuperset(known.split("_"))
