"""The rows that hold a plan while the search changes it.

Decisions are discrete: ways, machines, sequences and legs. Times follow from them. `head` is the
earliest that something can happen, and `start` or `departs` is when the plan has it happen.
"""

from ...compiled.costs import Terms
from ...compiled.intervals import Interval
from ...compiled.native import Pointer
from .given import (
    Allowance,
    Carrier,
    Changeover,
    Hop,
    Inbound,
    Lane,
    Leg,
    Machine,
    Option,
    Site,
    Stage,
    Supply,
    Task,
    Way,
)


class Op:
    """One stage of a job. Row m is not an operation but the anchor of machine m's circular sequence.

    `begins` is when its setup begins. A machine's sequence is sorted by `rank`.
    """

    head: float
    end: float
    start: float
    finish: float
    begins: float
    time: float
    setup: float
    previous: int
    next: int
    machine: int
    job: int
    stamp: int
    active: bool
    is_first: bool
    is_last: bool
    in_forward: bool
    in_backward: bool
    option: int
    family: int
    rank: float
    setup_cost: float


class Feed:
    """An operation's place in its feeder's sequence.

    `gate` is when its campaign can open and `drained` when the campaign so far can end. `cutoff` and
    `opening` are their mirror images in planned time.
    """

    previous: int
    next: int
    family: int
    setup: float
    setup_cost: float
    gate: float
    drained: float
    cutoff: float
    opening: float


class Job:
    """`reach` is the earliest that it can be at its parent. `trip` is NONE unless it shares a carrier.

    `bias` moves a lone departure off its natural time, and `eager` finishes it as early as can be.
    `violation` measures how far it breaks a hard rule. With `has_hours`, it may have to wait on its leg.
    `stage` is that of its hop. A lot's `waiting` is the holding rate of all that is taken from it.
    """

    way: int
    last_op: int
    hop: int
    stage: int
    leg: int
    trip: int
    next_aboard: int
    stamp: int
    lead: float
    transit: float
    margin: float
    fare: float
    waiting: float
    reach: float
    departs: float
    arrives: float
    bias: float
    rank: float
    least_lateness: float
    cost: float
    missed: float
    violation: float
    eager: bool
    has_hours: bool
    dropped: bool
    rebooked: bool


class CarrierUse:
    """The use of a shared carrier. On a vehicle's first carrier, `user` is the one of them that runs."""

    first_aboard: int
    count: int
    user: int
    stamp: int
    load: float
    ready: float
    last_handover: float
    head: float
    departs: float
    bias: float
    cost: float
    violation: float
    invalid: int
    in_forward: bool
    in_backward: bool


class Totals:
    """`invalid` counts the jobs that break a hard rule: they are dropped if nothing mends them."""

    cost: float
    missed: float
    violation: float
    makespan_cost: float
    invalid: int
    dropped: int
    rebooked: int


class Entry:
    """An element of a heap or a list."""

    key: float
    item: int


class State:
    """Each changing table holds three copies in a row: the plan, what a move overwrote, and the best plan."""

    tasks: Pointer[Task]
    dues: Pointer[Terms]
    ways: Pointer[Way]
    inbounds: Pointer[Inbound]
    supplies: Pointer[Supply]
    stages: Pointer[Stage]
    options: Pointer[Option]
    sites: Pointer[Site]
    machines: Pointer[Machine]
    changeovers: Pointer[Changeover]
    intervals: Pointer[Interval]
    hops: Pointer[Hop]
    allowances: Pointer[Allowance]
    lanes: Pointer[Lane]
    legs: Pointer[Leg]
    carriers: Pointer[Carrier]

    ops: Pointer[Op]
    feeds: Pointer[Feed]
    jobs: Pointer[Job]
    trips: Pointer[CarrierUse]
    totals: Pointer[Totals]

    forward_heap: Pointer[Entry]
    backward_heap: Pointer[Entry]
    touched_ops: Pointer[Entry]
    touched_jobs: Pointer[Entry]
    touched_trips: Pointer[Entry]
    chosen: Pointer[Entry]
    # Jobs by site and time, each job's place in that order, and the moves by cumulative chance.
    order: Pointer[Entry]
    places: Pointer[Entry]
    moves: Pointer[Entry]
    # The jobs that most moves are to start from, if there are any.
    focus_jobs: Pointer[Entry]

    site_count: int
    machine_count: int
    op_count: int
    job_count: int
    trip_count: int
    forward_size: int
    backward_size: int
    touched_op_count: int
    touched_job_count: int
    touched_trip_count: int
    chosen_count: int
    focus_job_count: int

    # In a regular problem nothing gains by waiting, so the earliest times are the plan.
    regular: bool
    has_feeders: bool
    has_batch_life: bool
    has_makespan: bool
    has_hours: bool
    has_lots: bool
    has_stages: bool
    has_consignments: bool
    has_working_time: bool
    # The fields of a `Calendar`, and the time by which a date may be passed for free.
    time_step: float
    clock_count: int
    rounding: float
    clearance: float
    tolerance: float
    # Every duration of the problem is a multiple of this.
    grain: float
    typical_time: float
    typical_rate: float
    typical_urgency: float

    # While strict, no move may break a hard rule.
    strict: bool
    # How far the making of a valid plan has come, and whether it takes the first one that it finds.
    progress: int
    hurried: bool
    random: int
    stamp: int
    focus: int
    patience: int
    work: int
    work_limit: int
    saved_at: int
    # A move is given up once the lateness that it makes unavoidable costs more than `hopeless`.
    added_lateness: float
    hopeless: float
    tolerated_lateness: float
    temperature: float
    final_temperature: float
    penalty: float
    final_penalty: float
    # How the move under way estimates: the price of delay, the share of a new vehicle's cost, and the noise.
    urgency: float
    opening_share: float
    noise: float
    couriers_only: bool
    # Set by a move that is not worth keeping if it leaves the cost as it is.
    must_matter: bool
