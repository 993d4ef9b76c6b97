"""Gets a first valid plan: loads a start, fits in what it lacks, and mends what breaks a hard rule."""

from .cargo import reload
from .chance import uniform
from .compiling import compiled
from .evaluate import beats, evaluate
from .given import NONE
from .journal import BEST, NOW, begin_move, touch_job, touch_op, undo_move
from .legs import best_leg
from .native import copy_rows
from .placing import is_ranked, replan, set_rank
from .sequences import link_to_feeder, link_to_line
from .state import State
from .trees import begin_job, insert_tree, remove_tree, travels

_USUAL_TRIES, _MOST_TRIES = 2, 16
_TRIAL = 3
# Revisits for each operation that a pass allows before it takes them for a circle.
_PATIENCE, _PATIENCE_AT_START = 5, 200


@compiled
def _load_op(s: State, i: int) -> None:
    given, op = s.ops[BEST * s.op_count + i], touch_op(s, i)
    option = s.options[given.option]
    op.option, op.time = given.option, option.time
    op.head, op.start, op.begins, op.end, op.finish = (
        given.start,
        given.start,
        given.start,
        given.finish,
        given.finish,
    )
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
        if job.way != NONE and job.leg == NONE and travels(s, j):
            if not reload(s, j, best_leg(s, j, s.ops[job.last_op].end)):
                remove_tree(s, s.tasks[j].root)
    return evaluate(s)


@compiled
def _try_rebuild(s: State, j: int, attempt: int) -> bool:
    begin_move(s)
    daring = max(attempt - 1, 0) / _MOST_TRIES
    s.urgency = s.typical_rate * (1 + 50 * daring * uniform(s))
    s.noise, s.opening_share = 20 * daring * s.typical_rate * s.typical_time * uniform(s), 0.3
    remove_tree(s, j)
    return insert_tree(s, j, NONE, NONE, attempt & 1 == 1, daring) and evaluate(s)


@compiled
def _rebuild(s: State, j: int) -> None:
    """Try a few ways to put a job's tree into the plan, and more while they all cause trouble."""
    best, trial, best_attempt, best_random = s.totals[_TRIAL], s.totals[NOW], NONE, 0
    copy_rows(best, trial, 1)
    doomed, missed = best.doomed, best.missed
    for attempt in range(_MOST_TRIES):
        if (
            attempt >= _USUAL_TRIES
            and best_attempt != NONE
            and best.missed <= missed
            and best.doomed <= doomed
        ):
            break
        random = s.random
        if _try_rebuild(s, j, attempt):
            # An order is served even where that is dearer than leaving it out: others may share its truck.
            better = best_attempt == NONE and s.jobs[s.job_count + j].way == NONE or beats(trial, best)
            if better:
                copy_rows(best, trial, 1)
                best_attempt, best_random = attempt, random
        undo_move(s)
    if best_attempt != NONE:
        s.random = best_random
        if not _try_rebuild(s, j, best_attempt):
            undo_move(s)


@compiled
def _is_doomed(s: State, j: int) -> bool:
    job = s.jobs[j]
    return job.violation > 0 or (job.trip != NONE and s.trips[job.trip].violation > 0)


@compiled
def mend(s: State) -> None:
    """Place anew each job that breaks a hard rule, and drop the order if that does not help."""
    for j in range(s.job_count):
        if _is_doomed(s, j):
            _rebuild(s, j)
    while s.totals[NOW].doomed > 0:
        for j in range(s.job_count):
            if _is_doomed(s, j):
                begin_move(s)
                remove_tree(s, s.tasks[j].root)
                evaluate(s)


@compiled
def construct(s: State) -> None:
    begin_move(s)
    for j in range(s.job_count):
        touch_job(s, j)
    evaluate(s)
    begin_move(s)
    s.patience, s.urgency = _PATIENCE_AT_START, s.typical_rate
    if not _load_start(s):
        undo_move(s)
    for place in range(s.job_count):
        j = s.order[place].item
        if s.tasks[j].parent == NONE and s.jobs[j].way == NONE and s.jobs[BEST * s.job_count + j].hop == NONE:
            s.patience = _PATIENCE
            _rebuild(s, j)
    s.patience = _PATIENCE_AT_START
    mend(s)
    s.patience = _PATIENCE
