"""Gets a first valid plan: loads a start, fits in what it lacks, and mends what breaks a hard rule."""

from ...compiled.chance import uniform
from ...compiled.compiling import compiled
from ...compiled.native import copy_rows
from .cargo import reload
from .consignments import join_consignment, shares_fee
from .evaluate import beats, evaluate
from .given import NONE
from .journal import BEFORE, BEST, NOW, begin_move, touch_job, touch_op, touch_trip, undo_move
from .legs import take_best_leg
from .placing import is_ranked, replan, set_rank
from .sequences import link_to_feeder, link_to_line
from .state import State
from .trees import begin_job, insert_tree, lacks_lot, remove_tree, travels

_MOST_TRIES = 20
_TRIAL = 3
# Each phase goes through all jobs.
_RECOVERING, _INSERTING, _JOINING, _MENDING = range(4)
# Revisits for each operation that a pass allows before it takes them for a circle.
_PATIENCE, _PATIENCE_AT_START = 5, 200


@compiled
def _load_op(s: State, i: int) -> None:
    given, op = s.ops[BEST * s.op_count + i], touch_op(s, i)
    option = s.options[given.option]
    op.option, op.time = given.option, option.time
    op.head = op.start = op.begins = given.start
    op.end = op.finish = given.finish
    if option.machine != NONE:
        link_to_line(s, i, given.option, s.ops[option.machine].previous)
        op.head = given.start
        feeder = s.machines[option.machine].feeder
        if feeder != NONE:
            s.feeds[i].family = option.feeder_family
            link_to_feeder(s, i, s.feeds[feeder].previous)


@compiled
def _load_start(s: State) -> bool:
    """The start stands where the best plan will, and `chosen` lists its operations in order of time."""
    for j in range(s.job_count):
        given = s.jobs[BEST * s.job_count + j]
        if given.way != NONE:
            begin_job(s, j, given.way)
            if is_ranked(s, j):
                set_rank(s, j, given.rank)
    for place in range(s.chosen_count):
        _load_op(s, s.chosen[place].item)
    for j in range(s.job_count):
        if s.jobs[j].way != NONE:
            reload(s, j, s.jobs[BEST * s.job_count + j].leg)
            replan(s, j)
    for j in range(s.job_count):
        job = s.jobs[j]
        if job.way != NONE and job.leg == NONE and travels(s, j) and not take_best_leg(s, j):
            remove_tree(s, s.tasks[j].root)
    return evaluate(s)


@compiled
def _keep_if_better(s: State, j: int) -> None:
    replan(s, j)
    if not (evaluate(s) and beats(s, s.totals[NOW], s.totals[BEFORE])):
        undo_move(s)


@compiled
def _recover_times(s: State, j: int) -> None:
    """Go back to the start's departure and finish, where they are better than what the passes chose."""
    job, given = s.jobs[j], s.jobs[BEST * s.job_count + j]
    shift = given.departs + job.lead - job.departs
    if abs(shift) > s.tolerance and (job.trip == NONE or s.trips[job.trip].first_aboard == j):
        begin_move(s)
        if job.trip == NONE:
            touch_job(s, j).bias = shift
        else:
            touch_trip(s, job.trip).bias = shift
        _keep_if_better(s, j)
    op, finish = s.ops[job.last_op], s.ops[BEST * s.op_count + job.last_op].finish
    if (
        abs(finish - op.finish) > s.tolerance
        and job.eager == (finish > op.end + s.tolerance)
        and not s.ways[job.way].finished
    ):
        begin_move(s)
        touch_job(s, j).eager = not job.eager
        _keep_if_better(s, j)


@compiled
def _usual_tries(s: State, j: int) -> int:
    """Just in time, as soon as possible, and then each of the job's first few ways if it has a choice."""
    ways = s.tasks[j].end_way - s.tasks[j].first_way
    return 2 + (min(ways, 6) if ways > 1 else 0)


@compiled
def _try_rebuild(s: State, j: int, attempt: int) -> bool:
    begin_move(s)
    daring = max(attempt + 1 - _usual_tries(s, j), 0) / _MOST_TRIES
    way = s.tasks[j].first_way + attempt - 2 if attempt >= 2 and daring == 0 else NONE
    s.urgency = s.typical_rate * (1 + 50 * daring * uniform(s))
    s.noise, s.opening_share = 20 * daring * s.typical_rate * s.typical_time * uniform(s), 0.3
    s.couriers_only = daring > 0 and attempt & 2 == 0
    remove_tree(s, j)
    early = attempt & 1 == 1 or (way != NONE and not s.ways[way].outsourced)
    return insert_tree(s, j, way, NONE, early, daring) and evaluate(s)


@compiled
def _rebuild(s: State, j: int) -> None:
    """Try a few ways to put a job's tree into the plan, and more while they all cause trouble."""
    best, trial, best_attempt, best_random = s.totals[_TRIAL], s.totals[NOW], NONE, 0
    copy_rows(best, trial, 1)
    invalid, missed = best.invalid, best.missed
    for attempt in range(_MOST_TRIES):
        if (
            (s.hurried or attempt >= _usual_tries(s, j))
            and best_attempt != NONE
            and best.missed <= missed
            and best.invalid <= invalid
        ):
            break
        random = s.random
        if _try_rebuild(s, j, attempt):
            # An order is served even where that is dearer than leaving it out: others may share its truck.
            better = (best_attempt == NONE and s.jobs[s.job_count + j].way == NONE) or beats(s, trial, best)
            if better:
                copy_rows(best, trial, 1)
                best_attempt, best_random = attempt, random
        undo_move(s)
    if best_attempt != NONE:
        s.random = best_random
        if not _try_rebuild(s, j, best_attempt):
            undo_move(s)


@compiled
def _insert(s: State, j: int) -> None:
    """Put an order into the plan, unless the start has it or leaves it unserved."""
    if s.tasks[j].parent == NONE and s.jobs[j].way == NONE and s.jobs[BEST * s.job_count + j].hop == NONE:
        s.patience = _PATIENCE
        _rebuild(s, j)
        s.patience = _PATIENCE_AT_START


@compiled
def _is_invalid(s: State, j: int) -> bool:
    job = s.jobs[j]
    return job.violation > 0 or (job.trip != NONE and s.trips[job.trip].violation > 0)


@compiled
def _drop_invalid(s: State) -> None:
    """Dropping one order can leave a truck too empty for the next, and dropping a lot strands its takers."""
    dropped = True
    while dropped:
        dropped = False
        for j in range(s.job_count):
            if s.jobs[j].way != NONE and (_is_invalid(s, j) or lacks_lot(s, j)):
                begin_move(s)
                remove_tree(s, s.tasks[j].root)
                evaluate(s)
                dropped = True


@compiled
def begin_construction(s: State) -> None:
    begin_move(s)
    for j in range(s.job_count):
        touch_job(s, j)
    evaluate(s)
    begin_move(s)
    s.patience, s.urgency = _PATIENCE_AT_START, s.typical_rate
    if not _load_start(s):
        undo_move(s)
    s.progress = (_INSERTING if s.regular else _RECOVERING) * s.job_count


@compiled
def begin_mending(s: State) -> None:
    s.progress = _MENDING * s.job_count


@compiled
def complete(s: State) -> bool:
    """Go on towards a valid plan until `work_limit`. True once it is there."""
    while s.progress < (_MENDING + 1) * s.job_count:
        if s.work >= s.work_limit:
            return False
        phase, j = s.progress // s.job_count, s.progress % s.job_count
        if phase == _RECOVERING and s.jobs[j].way != NONE:
            _recover_times(s, j)
        elif phase == _INSERTING:
            _insert(s, s.order[j].item)
        elif phase == _JOINING and not s.regular and shares_fee(s, s.order[j].item):
            begin_move(s)
            if join_consignment(s, s.order[j].item, -1.0):
                _keep_if_better(s, s.order[j].item)
        elif phase == _MENDING and _is_invalid(s, j):
            _rebuild(s, j)
        s.progress += 1
    _drop_invalid(s)
    s.patience = _PATIENCE
    return True
