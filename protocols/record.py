"""The one reliable record: which agreements exist, and who has signed them. It holds no dates."""

from collections.abc import Iterable


class Record:
    """An agreement is in force once all its parties have signed, unless it is annulled before it is final."""

    def __init__(self) -> None:
        self._missing: dict[int, set[str]] = {}
        self._final: set[int] = set()

    def open(self, agreement: int, parties: Iterable[str]) -> None:
        self._missing[agreement] = set(parties)

    def sign(self, agreement: int, party: str) -> None:
        self._missing[agreement].discard(party)

    def in_force(self, agreement: int) -> bool:
        return agreement in self._final or self._missing.get(agreement) == set()

    def is_final(self, agreement: int) -> bool:
        return agreement in self._final

    def make_final(self) -> None:
        self._final.update(agreement for agreement, missing in self._missing.items() if not missing)
        self._missing.clear()

    def annul(self) -> None:
        """Go back to the last final agreements."""
        self._missing.clear()
