"""The things that can make an order late, each of which could be removed."""

from typing import Literal, NamedTuple

from ...entity_models.domain.events import Event

Sort = Literal[
    "due",
    "event",
    "news",
    "stock",
    "downtime",
    "pin",
    "vehicle",
    "rivals",
    "allocation",
    "setup",
    "round",
    "timetable",
    "time_step",
    "opens",
    "dock",
    "hours",
    "lead_time",
    "plan",
    "price",
]


class Factor(NamedTuple):
    """`subject` is a machine, a transport, a product or a place. All like events that hit it are one factor.

    Of two factors whose removal would help as much, the one whose `sort` is listed first is named first.
    """

    sort: Sort
    subject: str = ""
    site: str = ""
    event: str = ""


Removed = frozenset[Factor]

DUE, RIVALS, ROUND, TIME_STEP = Factor("due"), Factor("rivals"), Factor("round"), Factor("time_step")
LEAD_TIME, PLAN = Factor("lead_time"), Factor("plan")
# Other orders were given the stock that it could have had.
ALLOCATION = Factor("allocation")
# Without this one, dearer machines, transports and suppliers are used too.
PRICE = Factor("price")


def factor_of(event: Event) -> Factor:
    road = f"{event.origin} - {event.to}" if event.event == "road_closed" else None
    subject = road or event.machine or event.transport or event.product or event.order or event.entity
    return Factor("event", subject or "", event.site or "", event.event)
