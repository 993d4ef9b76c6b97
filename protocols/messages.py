"""Everything that one party can say to another. There is no field for a machine, a schedule or a table."""

from typing import Annotated, NamedTuple

from pydantic import Field

Text = Annotated[str, Field(strict=True, min_length=1)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0)]
Whole = Annotated[int, Field(strict=True)]
Dated = tuple[tuple[Text, Number], ...]
Loads = tuple[tuple[Text, Amount], ...]


class Bid(NamedTuple):
    """The earliest that a job can be at a place. `price` is 0 unless makers compete for the work."""

    job: Text
    place: Text
    date: Number
    price: Number


class Call(NamedTuple):
    """Awards a job. The prices are for each unit of time that it comes before or after its date."""

    job: Text
    place: Text
    early_price: Amount
    late_price: Amount


class Quote(NamedTuple):
    """From a supplier. `trucks` has the earliest arrival of each tour that the buyer may send on."""

    bids: tuple[Bid, ...]
    trucks: Dated = ()


class Request(NamedTuple):
    """From a buyer: when it wants jobs, which of them are new, and which it takes back.

    With `trucks` it asks which tours run, and names those that it would like to send on.
    """

    dates: Dated
    calls: tuple[Call, ...] = ()
    withdrawn: tuple[Text, ...] = ()
    trucks: tuple[Text, ...] | None = None


class Promise(NamedTuple):
    """From a supplier: when jobs will arrive, which it cannot deliver, and any change in its `trucks`."""

    dates: Dated
    refused: tuple[Text, ...] = ()
    trucks: Dated | None = None


class Notice(NamedTuple):
    """From a supplier that cannot keep agreed dates: when the jobs arrive if nobody re-plans."""

    dates: Dated


class Booking(NamedTuple):
    """To a carrier: the sender's whole load on each of its runs."""

    loads: Loads


class Allotment(NamedTuple):
    """From a carrier: how much of each run is taken by all others together."""

    taken: Loads


class Offer(NamedTuple):
    """What the proposed dates change for the sender and the parties behind it, most important first.

    `objections` counts those who cannot work to them.
    """

    objections: Whole = 0
    unplanned: Whole = 0
    undelivered: Whole = 0
    rebooked: Whole = 0
    missed: Number = 0.0
    price: Number = 0.0


class Commit(NamedTuple):
    """Asks for a signature. `dates` are those that the agreement changes on this lane."""

    agreement: Whole
    dates: Dated


class Receipt(NamedTuple):
    serial: Whole


Body = Quote | Request | Promise | Notice | Booking | Allotment | Offer | Commit | Receipt


class Message(NamedTuple):
    sender: str
    recipient: str
    body: Body

    @property
    def kind(self) -> str:
        return type(self.body).__name__.lower()
