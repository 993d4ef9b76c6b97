"""The rows of the shop methods. `first_x` and `end_x` delimit a range of rows in the table of x."""

from ....compiled.native import Pointer

NONE = -1


class Index:
    item: int


class Number:
    value: float


class Date:
    """What it costs to reach a `node` late. `floor` is the soonest that it can be reached.

    On lines, `reach` is when it is reached, and `aim` is when it should be for a new best plan.
    """

    node: int
    floor: float
    due: float
    rate: float
    fee: float
    deadline: float
    penalty: float
    reach: float
    aim: float


class Changeover:
    time: float
    cost: float


class Option:
    """The changeover from family f to this option is in row `first_changeover + f * families`."""

    machine: int
    family: int
    first_changeover: int
    families: int
    time: float
    cost: float


class Walk:
    """What every method keeps while it walks from plan to plan.

    `typical_rise` is the logarithm of what a step for the worse usually adds, over `rises` of them.
    The temperature is `heat` times that much.
    """

    random: int
    work: int
    work_limit: int
    tolerance: float
    heat: float
    typical_rise: float
    rises: int
    kept_cost: float
    best_cost: float


class Node:
    """An operation, a departure or a date. Row m is the anchor of machine m's circular sequence.

    It could start at `ready` if its machine were free, and does at `head`. `place` is its row in `order`.
    """

    end: float
    head: float
    ready: float
    time: float
    setup: float
    release: float
    previous: int
    next: int
    first_in: int
    end_in: int
    first_out: int
    end_out: int
    place: int
    pool: int
    date: int
    machine: int
    family: int
    option: int
    first_option: int
    end_option: int
    job: int
    setup_cost: float
    pinned: bool
    marked: bool


class Arc:
    node: int
    lag: float


class Pool:
    """Machines that share their work, with their rows of `order`, and the rule by which they take it.

    They take jobs as they come, or else `in_order`. `thrift` is how much a machine's slowness counts.
    """

    first_place: int
    end_place: int
    permutation: bool
    in_order: bool
    thrift: float


class Move:
    node: int
    option: int
    after: int
    value: float
    is_tabu: bool


class Graph:
    """A plan as a graph. `nodes` and `order` hold several copies in a row, the present one first.

    `tails` has the longest path from each node's start to each date, and `rests` the longest from its end
    that does not go on along its machine. `choice_cost` is that of all options and changeovers.
    """

    walk: Pointer[Walk]
    nodes: Pointer[Node]
    arcs: Pointer[Arc]
    options: Pointer[Option]
    changeovers: Pointer[Changeover]
    dates: Pointer[Date]
    order: Pointer[Index]
    scratch: Pointer[Index]
    machine_count: int
    node_count: int
    order_count: int
    date_count: int
    choice_cost: float

    tails: Pointer[Number]
    rests: Pointer[Number]
    new_reach: Pointer[Number]
    old_reach: Pointer[Number]
    tabu: Pointer[Index]
    moves: Pointer[Move]
    iteration: int
    improved_at: int
    moved_at: int
    misled_until: int
    run_cost: float
    tenure: int

    pools: Pointer[Pool]
    ranks: Pointer[Index]
    keys: Pointer[Number]
    pool_count: int
    job_count: int
    time_for_money: float


class Step:
    """A stage on a route. `column` is its machine's number on the line, and `op` its row of the answer."""

    column: int
    family: int
    first_changeover: int
    families: int
    time: float
    op: int
    option: int


class Route:
    """One way to put a job on a line. It reaches the line's date `lag` after it finishes.

    Its `links` lead to the dates that it is priced by alone.
    """

    job: int
    line: int
    first_step: int
    end_step: int
    release: float
    cost: float
    lag: float
    first_link: int
    end_link: int


class Link:
    date: int
    lag: float
    share: float


class Job:
    """Its routes, and its route and place in the plan that is kept and in the best plan."""

    first_route: int
    end_route: int
    route: int
    kept_route: int
    kept_place: int
    best_route: int
    best_place: int


class Line:
    """Machines that take their jobs in one order. It has a `Gap` before each job and after the last.

    Each gap has `width` cells of `heads`, and of `tails`. Tails count from the line's end.
    `sound_heads` jobs at the front and `sound_tails` at the end have not changed since those were worked out.
    """

    width: int
    first_gap: int
    first_cell: int
    date: int
    has_rivals: bool
    has_links: bool
    has_changeovers: bool
    is_changed: bool
    count: int
    sound_heads: int
    sound_tails: int


class Gap:
    """`route` follows the gap and pays `price` to its links. `cost` and `reach` are of the jobs before.

    `late_reach` counts from the line's end, and is the reach that the releases of the jobs behind force.
    """

    route: int
    price: float
    cost: float
    reach: float
    late_reach: float


class Head:
    """When a machine is free of the jobs before a gap, and the family that it ran last."""

    time: float
    family: int


class Tail:
    """The longest path to the line's date from a machine's first step behind a gap, and its changeovers."""

    time: float
    first_changeover: int
    families: int


class Placed:
    option: int
    start: float
    place: int


class Lines:
    """The first `waiting_count` jobs of `waiting` are on no line, and the last of them is inserted next."""

    walk: Pointer[Walk]
    lines: Pointer[Line]
    jobs: Pointer[Job]
    routes: Pointer[Route]
    steps: Pointer[Step]
    links: Pointer[Link]
    dates: Pointer[Date]
    changeovers: Pointer[Changeover]
    gaps: Pointer[Gap]
    heads: Pointer[Head]
    tails: Pointer[Tail]
    scratch: Pointer[Head]
    waiting: Pointer[Index]
    placed: Pointer[Placed]
    line_count: int
    job_count: int
    waiting_count: int
    typical_time: float
