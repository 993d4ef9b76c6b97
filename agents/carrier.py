"""A timetabled service that several companies share. It books their cargo, and charges each run once."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ..protocols.messages import Allotment, Attendance, Body, Booking, Offer, Step
from ..protocols.party import Party, Post
from ..protocols.stance import Stance
from .entity import EntityAgent
from .local_planner import PlannerSettings
from .records import Commitments, FloorReport, Loads, RoundReport


class Manifest(NamedTuple):
    """Each user's bookings, and what it was last told of the others'."""

    booked: Mapping[str, Loads]
    told: Mapping[str, Loads]


class Carrier(Party[Manifest]):
    """The bookings of a user that cannot be reached stay as they were."""

    def __init__(self, report: FloorReport, before: Commitments) -> None:
        super().__init__(report.scenario.company)
        self._run_cost = max((row.cost for row in report.scenario.timetable), default=0.0)
        self._basis = self._draft = Manifest(before.shared_loads, {})
        self._users: Collection[str] = ()

    def attendance(self) -> Attendance:
        return Attendance("carrier", ())

    def open_round(self, partners: Collection[str]) -> None:
        self._users = partners
        self._draft = Manifest(
            {user: loads for user, loads in self._draft.booked.items() if user not in partners}, {}
        )

    def standing(self) -> Manifest:
        return self._draft

    def join(self, basis: Manifest, partners: Collection[str]) -> Post:
        self._basis = self._draft = basis
        self._users = partners
        return self._allotments()

    def hear(self, sender: str, body: Body) -> None:
        if isinstance(body, Booking):
            self._draft = self._draft._replace(booked={**self._draft.booked, sender: dict(body.loads)})

    def act(self, step: Step, stance: Stance) -> Post:
        return self._allotments()

    def draft(self) -> Manifest:
        return self._draft

    def offer(self) -> Offer:
        return Offer(price=self._cost(self._draft) - self._cost(self._basis))

    def verify(self, fallback: Manifest) -> Offer:
        return Offer(price=self._cost(self._basis) - self._cost(fallback))

    def report(self) -> RoundReport:
        assert self.outcome is not None, "the mediator closes every round"
        final, fallback = (Commitments(shared_loads=manifest.booked) for manifest in self.outcome)
        return RoundReport(final, fallback, self._cost(self.outcome[0]))

    def _allotments(self) -> Post:
        booked, told = self._draft
        taken = {user: _taken_from(user, booked) for user in self._users}
        news = {user: loads for user, loads in taken.items() if loads != told.get(user, {})}
        self._draft = Manifest(booked, {**told, **news})
        return [(user, Allotment(tuple(loads.items()))) for user, loads in news.items()]

    def _cost(self, manifest: Manifest) -> float:
        return self._run_cost * len({run for loads in manifest.booked.values() for run in loads})


class CarrierAgent(EntityAgent):
    role = "carrier"

    def _new_party(self, settings: PlannerSettings) -> Carrier:
        return Carrier(self.floor, self.commitments)


def _taken_from(user: str, booked: Mapping[str, Loads]) -> dict[str, float]:
    """The load of all other users on each run."""
    totals: dict[str, float] = {}
    for other, loads in booked.items():
        for run, load in loads.items() if other != user else ():
            totals[run] = totals.get(run, 0.0) + load
    return totals
