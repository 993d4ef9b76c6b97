"""The rows that describe the problem to the kernel. The search never changes them.

`first_x` and `end_x` delimit a range of rows in the table of x. Times count from the problem's own origin.
"""

NONE = -1
ON_SITE = -2
# The rank of an operation that may stand anywhere behind the frozen ones.
FREE_RANK = 1e15


class Task:
    """Tasks are in depth-first order, so a task's components fill the rows up to `end_tree`.

    A lot's takers are the tasks that have it as their `lot`. `soonest` is about when a task can start,
    and `needed` about when it has to be finished.
    """

    parent: int
    root: int
    first_child: int
    next_sibling: int
    end_tree: int
    first_way: int
    end_way: int
    first_op: int
    load: float
    booked: int
    fixed_rank: float
    lot: int
    first_taker: int
    next_taker: int
    soonest: float
    needed: float


class Way:
    """`first_hop` is followed by one hop for each way of the parent. `quickest` is its least duration."""

    site: int
    outsourced: bool
    finished: bool
    first_stage: int
    stage_count: int
    first_hop: int
    cost: float
    least_cost: float
    quickest: float
    holding: float
    first_pause: int
    end_pause: int


class Inbound:
    """What a way's supplies ask of it. It is `eager` if they cost more to hold than the finished job."""

    release: float
    holding: float
    eager: bool
    first_supply: int
    end_supply: int


class Supply:
    """`stage` counts from the way's first, and takes `lead` with those after it.

    For the first stage, the `Inbound` has the `earliest` and the `holding`.
    """

    stage: int
    lead: float
    earliest: float
    holding: float
    date: float
    wait_price: float
    hurry_price: float


class Stage:
    first_option: int
    end_option: int
    rank: float


class Option:
    """Families are numbered for each machine, and for each feeder."""

    machine: int
    family: int
    feeder_family: int
    time: float
    cost: float


class Site:
    permutation: bool
    makespan_cost: float
    busy_until: float
    last_finish: float


class Machine:
    """`cursor` remembers where the last look-up by time ended, so that the next one is short."""

    free: float
    preparing: int
    preparing_since: float
    first_changeover: int
    families: int
    feeder: int
    has_calendar: bool
    first_stop: int
    end_stop: int
    first_pause: int
    end_pause: int
    first_slowdown: int
    end_slowdown: int
    cursor: int


class Changeover:
    time: float
    cost: float


class Hop:
    """How a job made one way gets to its parent made one way. `lane` may be NONE or ON_SITE.

    `stage` is the one that needs it, counted from the first.
    """

    lane: int
    stage: int
    waiting: float
    first_allowance: int


class Allowance:
    margin: float
    surcharge: float


class Lane:
    """Its legs are couriers, then services, then tours, each kind sorted by earliest departure."""

    first_leg: int
    first_service: int
    first_tour: int
    end_leg: int


class Leg:
    """The `dock` rows are the times at which its destination takes no goods.

    `shared_fee` is the part of `cost` that a consignment pays once. `last_departure` is a scratch value.
    """

    carrier: int
    lead: float
    transit: float
    cost: float
    unit_cost: float
    first_dock: int
    end_dock: int
    shared_fee: float
    last_departure: float


class Carrier:
    """`vehicle` is the first carrier of the same name. `lag` is the transit of its longest leg."""

    vehicle: int
    shared: bool
    earliest: float
    latest: float
    capacity: float
    min_load: float
    cost: float
    departure_rate: float
    first_closed: int
    end_closed: int
    follows: int
    gap: float
    lag: float
    first_follower: int
    next_follower: int
