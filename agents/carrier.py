"""A timetabled service that several entities share. It books their cargo, and charges each run once."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import mesa

from ..protocols.messages import Allotment, Booking, Message, Offer
from ..protocols.party import Cue, Stance
from ..protocols.record import Record
from .signatory import Signatory
from .view import CarrierView, Loads


class Manifest(NamedTuple):
    """Each user's bookings, and what it was last told of the others'."""

    booked: Mapping[str, Loads]
    told: Mapping[str, Loads]


class CarrierAgent(Signatory[Manifest]):
    work = 0.0
    has_choices = False
    agrees = True

    def __init__(self, model: mesa.Model, view: CarrierView, record: Record) -> None:
        told = {user: view.taken(user, view.booked) for user in view.booked}
        super().__init__(model, view.name, record, Manifest(view.booked, told))
        self._view, self._draft = view, self.in_force
        self._users: Collection[str] = ()

    @property
    def cost(self) -> float:
        return self._cost(self.in_force)

    def notices(self) -> list[Message]:
        return []

    def quotes(self) -> list[Message]:
        return []

    def renewals(self) -> list[Message]:
        return []

    def join(self, partners: Collection[str]) -> list[Message]:
        self._draft, self._users = self.in_force, sorted(partners)
        return self._allotments()

    def reopen(self, afresh: bool) -> None:
        """Its bookings stand until their users change them."""

    def turn(self, cue: Cue, stance: Stance) -> list[Message]:
        return []

    def hear(self, message: Message) -> list[Message]:
        if isinstance(message.body, Booking):
            booked = {**self._draft.booked, message.sender: dict(message.body.loads)}
            self._draft = self._draft._replace(booked=booked)
        return self._allotments()

    def offer(self) -> Offer:
        return Offer(price=self._cost(self._draft) - self.cost)

    def _proposed(self) -> Manifest:
        return self._draft

    def _allotments(self) -> list[Message]:
        booked, told = self._draft
        taken = {user: self._view.taken(user, booked) for user in self._users}
        news = {user: loads for user, loads in taken.items() if loads != told[user]}
        self._draft = Manifest(booked, {**told, **news})
        return [Message(self.name, user, Allotment(tuple(loads.items()))) for user, loads in news.items()]

    def _cost(self, manifest: Manifest) -> float:
        runs = {run for loads in manifest.booked.values() for run in loads}
        paid = {run for loads in self._view.loaded.values() for run in loads}
        return self._view.cost * len(runs - paid)
