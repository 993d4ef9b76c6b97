"""The opening of every round: enquiries, notices and quotes, and then upstream planning."""

from .mediator import Mediator, lost_messages
from .meeting import Meeting
from .messages import TOLERANCE, Offer

# Loops, refusals and shared carriers each need another pass; a plain chain needs one.
_MOST_PASSES = 40


def exchange_news(mediator: Mediator) -> None:
    """Buyers say what they need. Suppliers say which dates they cannot keep, and what they could deliver."""
    meeting = mediator.open_round()
    meeting.pass_news("enquire", buyers_first=True)
    lanes = {(supplier, buyer) for buyer, supplier in meeting.lanes_used}
    meeting.pass_news("quote")
    meeting.pass_news("renew", buyers_first=True)
    if meeting.is_over:
        raise lost_messages()
    mediator.keep_lanes(lanes)


def plan_upstream(mediator: Mediator, *, afresh: bool) -> Offer | None:
    """Buyers dictate dates, and a supplier that cannot meet one answers with the earliest that it can.

    Dates that are already agreed stand unless `afresh`. The result takes effect if it plans new orders
    or beats carrying on. Returns what it changes, or None if the parties found no dates that fit.
    """
    meeting = mediator.meet(mediator.graph)
    meeting.call_on_all("afresh" if afresh else "reopen")
    _pass_dates(meeting)
    offer = meeting.offer()
    if offer is None or offer.objections:
        return None
    return offer if offer.amount >= -TOLERANCE or meeting.commit() else None


def _pass_dates(meeting: Meeting) -> None:
    for _ in range(_MOST_PASSES):
        meeting.send_requests()
        meeting.send_promises()
        if meeting.agreed or meeting.is_over:
            return
