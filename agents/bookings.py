"""A shared carrier as a party to one round. It books its users' cargo, and charges each run once."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ..protocols.messages import TOLERANCE, Allotment, Attendance, Body, Booking, Claim, Offer, Step
from ..protocols.party import Party, Post
from ..protocols.settlement import Account, Position
from ..protocols.stance import Stance
from .accounts import share_payment
from .records import Commitments, FloorReport, Loads, RoundReport


class Manifest(NamedTuple):
    """Each user's bookings, and what it was last told of the others'."""

    booked: Mapping[str, Loads]
    told: Mapping[str, Loads]


class CarrierAccount(Account):
    """Its users bear the cost of each run by their loads, so the carrier only passes money on."""

    def __init__(self, rule: str, fees: Mapping[str, float]) -> None:
        super().__init__(rule)
        self._fees = fees

    def claims(self) -> dict[str, Claim]:
        return {user: Claim(fees=fee) for user, fee in self._fees.items()}

    def position(self) -> Position:
        return Position()


class Carrier(Party[Manifest]):
    """The bookings of a user that cannot be reached stay as they were."""

    def __init__(self, report: FloorReport, before: Commitments) -> None:
        super().__init__(report.scenario.company)
        self._run_cost = max((row.cost for row in report.scenario.timetable), default=0.0)
        self._basis = self._draft = Manifest(before.shared_loads, {})
        self._users: Collection[str] = ()
        self._sharing = report.scenario.sharing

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

    def offers(self) -> list[Offer]:
        return [Offer(price=self._cost(self._draft) - self._cost(self._basis))]

    def verify(self) -> Offer:
        return Offer()

    def open_account(self, final: Manifest, fallback: Manifest, partners: Collection[str]) -> Account:
        fees = {user: self._fee(user, final) - self._fee(user, fallback) for user in partners}
        rebooked = {user for user in partners if final.booked.get(user, {}) != fallback.booked.get(user, {})}
        changed = {user: fee for user, fee in fees.items() if user in rebooked or abs(fee) > TOLERANCE}
        return CarrierAccount(self._sharing, changed)

    def report(self) -> RoundReport:
        assert self.outcome is not None, "the mediator closes every round"
        final, fallback = (Commitments(shared_loads=manifest.booked) for manifest in self.outcome)
        transfers = self.account.transfers() if self.account else ()
        payments = tuple(share_payment(self.name, *each, "shared transport") for each in transfers)
        return RoundReport(final, fallback, self._cost(self.outcome[0]), payments=payments)

    def _allotments(self) -> Post:
        booked, told = self._draft
        taken = {user: _taken_from(user, booked) for user in self._users}
        news = {user: loads for user, loads in taken.items() if loads != told.get(user, {})}
        self._draft = Manifest(booked, {**told, **news})
        return [(user, Allotment(tuple(loads.items()))) for user, loads in news.items()]

    def _fee(self, user: str, manifest: Manifest) -> float:
        fee = 0.0
        for run, load in manifest.booked.get(user, {}).items():
            loads = [each[run] for each in manifest.booked.values() if run in each]
            fee += self._run_cost * (load / sum(loads) if any(loads) else 1 / len(loads))
        return fee

    def _cost(self, manifest: Manifest) -> float:
        return self._run_cost * len({run for loads in manifest.booked.values() for run in loads})


def _taken_from(user: str, booked: Mapping[str, Loads]) -> dict[str, float]:
    """The load of all other users on each run."""
    totals: dict[str, float] = {}
    for other, loads in booked.items():
        for run, load in loads.items() if other != user else ():
            totals[run] = totals.get(run, 0.0) + load
    return totals
