"""Everything that a party or the mediator can say. No field holds a machine, a schedule or a cost table."""

import math
from dataclasses import astuple
from typing import Annotated, Literal, NamedTuple, TypeVar

from pydantic import Field, PlainValidator, TypeAdapter

from .stance import Stance

TOLERANCE = 1e-6
MOST_ALTERNATIVES, MOST_TENDERED = 32, 10

# Never add a second `Field` to one of these: pydantic 2.11 would leak other fields' defaults into it.
Text = Annotated[str, Field(strict=True, min_length=1)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0)]
Whole = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]
Names = tuple[Text, ...]
References = tuple[Whole, ...]
Dated = tuple[tuple[Whole, Number], ...]
Trucks = tuple[tuple[Text, Number], ...]
RunLoads = tuple[tuple[Text, Amount], ...]


# Between a buyer and its supplier


class OrderTerms(NamedTuple):
    """The columns of an order that bind its maker. Only a customer sends them, and only for its own order."""

    due: Number
    early_before: Number | None
    deadline: Number | None
    opens: Number | None
    early_cost: Amount
    late_cost: Amount | None
    early_fee: Amount
    late_fee: Amount | None
    unserved_cost: Amount | None

    @classmethod
    def of(cls, order: object) -> "OrderTerms":
        return cls._make(getattr(order, name) for name in cls._fields)


class CallOff(NamedTuple):
    """Goods that a buyer wants at a place. `reference` names them on this lane, and on no other.

    No work on them starts before `release`, and `beta` is the chance with which a promised date must hold.
    `passes` counts the warehouses that have passed the request on, so that it cannot go round for ever.
    """

    product: Text
    quantity: Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0)]
    place: Text
    release: Number
    beta: Annotated[float, Field(strict=True, gt=0, lt=1)] | None = None
    reference: Whole | None = None
    terms: OrderTerms | None = None
    passes: Whole = 0


class Need(NamedTuple):
    """Asks for a bid. With `by`, it also asks when work must start for the goods to come by then."""

    call_off: CallOff
    by: Number | None = None


class Enquiry(NamedTuple):
    """From a buyer, at the start of a round. Bids for the `priced` products are to state a price.

    Of the call-offs from earlier rounds, the `agreed` ones stand, the `kept` ones are on hold, and the
    `closed` ones are delivered or no longer wanted. All others are withdrawn.
    """

    needs: tuple[Need, ...] = ()
    priced: Names = ()
    agreed: References = ()
    kept: References = ()
    closed: References = ()


class Bid(NamedTuple):
    """Answers a need, by its place among those of the round: the earliest date, and the least price.

    A supplier that has only stock, and less than the needs add up to, says the `most` that it has.
    """

    need: Whole
    date: Number
    price: Number
    last_start: Number | None = None
    most: Amount | None = None


class Quote(NamedTuple):
    """From a supplier. `trucks` has the earliest arrival of each tour that the buyer may send on."""

    bids: tuple[Bid, ...]
    trucks: Trucks = ()


class Dispatch(NamedTuple):
    """Goods that have left. They may come up to `margin` after they are expected."""

    reference: Whole
    arrives: Number
    margin: Amount


class Advice(NamedTuple):
    """From a supplier: how far the call-offs have come, and which of its tours the buyer can send on."""

    dispatched: tuple[Dispatch, ...] = ()
    begun: References = ()
    frozen: References = ()
    trucks: Trucks = ()


class Notice(NamedTuple):
    """From a supplier that cannot keep agreed dates: the arrivals if nobody re-plans, where there are any."""

    dates: Dated
    unplanned: References = ()


class Call(NamedTuple):
    """Awards a call-off. The prices are for each unit of time that it comes before or after its date."""

    call_off: CallOff
    early_price: Amount
    late_price: Amount


class Renewal(NamedTuple):
    """From a buyer: this round's early and late price of each call-off that stands."""

    prices: tuple[tuple[Whole, Amount, Amount], ...]


class Request(NamedTuple):
    """From a buyer: when it wants call-offs, which of them are new, and which it takes back.

    With `trucks` it asks which tours run, and names those that it would like to send on.
    """

    dates: Dated
    calls: tuple[Call, ...] = ()
    withdrawn: References = ()
    trucks: Names | None = None
    alternative: Whole = 0


class Promise(NamedTuple):
    """From a supplier: when call-offs will arrive, which it cannot deliver, and any change in `trucks`."""

    dates: Dated
    refused: References = ()
    trucks: Trucks | None = None
    alternative: Whole = 0


Held = tuple[tuple[Whole, Number, Amount], ...]
Offered = tuple[tuple[CallOff, Number, Amount], ...]


class Tender(NamedTuple):
    """From a buyer: call-offs that the maker has `held` so far, and needs that a rival holds.

    Each has the date by which it is wanted, and the price for each unit of time after that.
    """

    held: Annotated[Held, Field(max_length=MOST_TENDERED)]
    offered: Annotated[Offered, Field(max_length=MOST_TENDERED)]
    alternative: Whole = 0


class MarginalBids(NamedTuple):
    """Answers a tender: about what it would cost to give up one held job, and take on one that is offered.

    The first row of `costs` gives up nothing, and the first column takes nothing on.
    """

    costs: tuple[tuple[Number | None, ...], ...]
    alternative: Whole = 0


class Commit(NamedTuple):
    """The dates that the sender is about to sign, of those on this lane that change."""

    dates: Dated


class Damage(NamedTuple):
    """A call-off that was `agreed` for one date, is `noticed` for a later one and now comes at `date`.

    Its supplier owes the `amount`, and would owe `in_fallback` if it came as noticed.
    """

    reference: Whole
    agreed: Number
    noticed: Number
    date: Number
    in_fallback: Amount
    amount: Amount


class Claim(NamedTuple):
    """At the end of a round, from a buyer or a carrier, on each lane that has a change or a broken date.

    `fees` is what the recipient pays more than in the fall-back, for shared runs or for orders left out.
    With `is_rescue`, a customer tells a maker that it serves an order which the fall-back gives up.
    """

    damages: tuple[Damage, ...] = ()
    fees: Number = 0.0
    is_rescue: Flag = False


class Stakes(NamedTuple):
    """What the sender and those behind it lose and gain, how many do either, and how many are rescued."""

    losses: Amount = 0.0
    gains: Amount = 0.0
    parties: Whole = 0
    rescuers: Whole = 0


class Rates(NamedTuple):
    """The answer to stakes: the multiple of a loss that is made good, and of a gain that is paid in."""

    of_losses: Amount = 0.0
    of_gains: Amount = 0.0
    to_each: Amount = 0.0
    from_rescuers: Amount = 0.0


# Between a carrier and its users


class Booking(NamedTuple):
    """To a carrier: the sender's whole load on each of its runs."""

    loads: RunLoads


class Allotment(NamedTuple):
    """From a carrier: how much of each run is taken by all others together."""

    taken: RunLoads


# Summed along a tree of parties, so that the mediator sees only a group's total


class Offer(NamedTuple):
    """What the proposed dates change for the sender and the parties behind it, most important first.

    `objections` counts those who cannot work to them. `work` is their planning since they last offered,
    counted so that 1 is about a second. `residue` is what a sum's `price` is too large to hold exactly.
    """

    objections: Whole = 0
    unplanned: Whole = 0
    undelivered: Whole = 0
    rebooked: Whole = 0
    missed: Number = 0.0
    price: Number = 0.0
    work: Amount = 0.0
    residue: Number = 0.0

    @property
    def priorities(self) -> tuple[float, ...]:
        """The changes that outrank any price."""
        return self.objections, self.unplanned, self.undelivered, self.rebooked, self.missed

    @property
    def amount(self) -> float:
        """The price, or plus or minus infinity if something changes that outranks it."""
        for change in self.priorities:
            if abs(change) > 10 * TOLERANCE:
                return math.copysign(math.inf, change)
        return self.price


class Workload(NamedTuple):
    """What a round has to deal with, from which the mediator sets its length."""

    jobs: Whole = 0
    new_jobs: Whole = 0
    events: Amount = 0.0


Sum = TypeVar("Sum", Offer, Stakes)


def added(first: Sum, second: Sum) -> Sum:
    return type(first)._make([a + b for a, b in zip(first, second, strict=True)])


# Between the mediator and a party

Role = Literal["entity", "customer", "carrier"]
NewsStep = Literal["enquire", "quote", "renew"]
Cue = Literal["propose", "request", "promise"]
SettlingStep = Literal["claim", "stake", "share"]
Step = (
    NewsStep
    | Cue
    | SettlingStep
    | Literal["reopen", "afresh", "read", "offer", "verify", "workload", "commit"]
)

_Price = Number | None
_STANCE_DEFAULTS, _FIRST_STANCE_FIELDS = astuple(Stance()), 14
_STANCE_FIELDS = TypeAdapter(
    tuple[
        _Price,
        _Price,
        Number,
        Number,
        Number,
        Number,
        Number,
        Whole | None,
        Number,
        Number,
        bool,
        bool,
        bool,
        bool,
        Amount | None,
        bool,
        bool,
        Annotated[float, Field(ge=0, le=1)] | None,
    ]
)


def _stance(fields: object) -> Stance:
    if isinstance(fields, tuple) and len(fields) >= _FIRST_STANCE_FIELDS:
        # Stored transcripts lack the fields that were added since.
        fields += _STANCE_DEFAULTS[len(fields) :]
    return Stance(*_STANCE_FIELDS.validate_python(fields))


class RollCall(NamedTuple):
    """Begins a round."""


class Attendance(NamedTuple):
    """A party's place in the graph. Its carriers count among its `suppliers`."""

    role: Role
    suppliers: Names


class Opening(NamedTuple):
    """Names the party's `partners` that take part in the round."""

    partners: Names


class Invitation(NamedTuple):
    """To a meeting with these `partners`, which starts from the agreement `basis`.

    The round may still go back to the agreements `best` and `fallback`. Agreement 0 is the standing one.
    The party keeps a draft for each of the `alternatives`. Its partners' mail says which it is about.
    """

    partners: Names
    basis: Whole
    best: Whole
    fallback: Whole
    alternatives: Annotated[int, Field(strict=True, ge=1, le=MOST_ALTERNATIVES)] = 1


class Turn(NamedTuple):
    """Read the next message from each sender in `mail`, then take the step.

    A sum or a commit goes `to`. A commit is for one `alternative`, and all other steps are for each.
    """

    step: Step
    mail: Names = ()
    to: Names = ()
    stance: Annotated[Stance, PlainValidator(_stance)] | None = None
    alternative: Whole = 0


class Report(NamedTuple):
    """Ends a turn. A party that `is_idle` needs no other until it gets mail or is asked to propose."""

    wrote_to: Names
    agrees: Flag
    is_idle: Flag
    has_choices: Flag
    has_lots: Flag


class Signature(NamedTuple):
    is_signed: Flag


class Closing(NamedTuple):
    """Ends the round on this `agreement`."""

    agreement: Whole
    fallback: Whole


class Receipt(NamedTuple):
    serial: Whole


Instruction = RollCall | Opening | Invitation | Turn | Closing
News = Enquiry | Quote | Advice | Notice | Renewal
Body = (
    Instruction
    | News
    | Request
    | Promise
    | Tender
    | MarginalBids
    | Commit
    | Claim
    | Stakes
    | Rates
    | Booking
    | Allotment
    | Offer
    | Workload
    | Attendance
    | Report
    | Signature
    | Receipt
)


class Message(NamedTuple):
    """An agreement has the number of the `meeting` that reached it."""

    sender: str
    recipient: str
    meeting: int
    body: Body

    @property
    def kind(self) -> str:
        return type(self.body).__name__.lower()
