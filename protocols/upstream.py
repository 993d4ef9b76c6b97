"""The opening of every round: notices, quotes, and upstream planning."""

from .meeting import Meeting
from .messages import Message, Offer
from .offers import TOLERANCE, amount
from .party import Party, Stance
from .table import Table

# Loops, refusals and shared carriers each need another pass; a plain chain needs one.
_MOST_PASSES = 40


def exchange_news(table: Table) -> None:
    """Suppliers say which dates they cannot keep, and what they could deliver at the earliest."""
    meeting = table.gather(table.graph)
    meeting.call_on_all(lambda party: party.notices())
    while meeting.call_on_all(lambda party: party.quotes()):
        pass
    meeting.call_on_all(lambda party: party.renewals(), buyers_first=True)


def plan_upstream(table: Table, *, afresh: bool, effort: float) -> Offer | None:
    """Buyers dictate dates, and a supplier that cannot meet one answers with the earliest that it can.

    Dates that are already agreed stand unless `afresh`. The result takes effect if it plans new orders
    or beats carrying on. Returns what it changes, or None if the parties found no dates that fit.
    """

    def reopen(party: Party) -> list[Message]:
        party.reopen(afresh)
        return []

    meeting = table.meet(table.graph)
    meeting.open(reopen)
    _pass_dates(meeting, Stance(effort=effort))
    offer = meeting.offer()
    if offer is None or offer.objections:
        return None
    return offer if amount(offer) >= -TOLERANCE or meeting.commit() else None


def _pass_dates(meeting: Meeting, stance: Stance) -> None:
    for _ in range(_MOST_PASSES):
        meeting.send_requests(stance)
        meeting.send_promises(stance)
        if meeting.agreed or meeting.is_over:
            return


def settle(table: Table, effort: float) -> None:
    """Each entity finishes its plan with the full planner, within the dates that its partners leave it."""
    meeting = table.meet(table.graph)
    meeting.all_propose(Stance(thorough=True, effort=effort), buyers_first=True)
    if meeting.tally() < -TOLERANCE:
        meeting.commit()
