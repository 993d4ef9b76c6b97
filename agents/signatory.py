"""What every agent is: a Mesa agent that keeps the states it has signed, and acts on the one in force."""

from abc import abstractmethod
from collections.abc import Collection
from typing import Generic, TypeVar

import mesa

from ..protocols.messages import Commit, Dated
from ..protocols.record import Record

State = TypeVar("State")


class Signatory(mesa.Agent, Generic[State]):  # type: ignore[misc]
    def __init__(self, model: mesa.Model, name: str, record: Record, first: State) -> None:
        super().__init__(model)
        # The model leads to every other agent, so an agent keeps no way back to it.
        del self.model
        self.name = name
        self._record, self._first = record, first
        self._signed: list[tuple[int, State]] = []

    @property
    def in_force(self) -> State:
        while self._signed and not self._record.in_force(self._signed[-1][0]):
            self._signed.pop()
        if self._signed and self._record.is_final(self._signed[-1][0]):
            self._first = self._signed.pop()[1]
            self._signed.clear()
        return self._signed[-1][1] if self._signed else self._first

    @abstractmethod
    def _proposed(self) -> State:
        """The state that it would sign."""

    def changes(self, partner: str) -> Dated:
        return ()

    def sign(self, agreement: int, commits: Collection[tuple[str, Commit]]) -> None:
        if all(commit == (agreement, self.changes(partner)) for partner, commit in commits):
            self._signed.append((agreement, self._proposed()))
            self._record.sign(agreement, self.name)
