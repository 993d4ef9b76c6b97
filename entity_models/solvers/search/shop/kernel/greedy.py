"""Iterated greedy (Ruiz and Stützle): take a few jobs off, and put each back where it adds least."""

import math

from ....compiled.chance import between, chance
from ....compiled.compiling import compiled
from .lines import best_place, reach_value, time_line
from .state import NONE, Lines
from .walk import accepts, is_cheaper, later, price

_MOST_REMOVED = 8
# Rival lines aim to beat the best plan by this share of an operation's time.
_AIM = 0.02


@compiled
def _remove(s: Lines, j: int) -> int:
    """Returns the job that followed it, or NONE."""
    job = s.jobs[j]
    line, place = s.lines[s.routes[job.route].line], 0
    while s.gaps[line.first_gap + place].route != job.route:
        place += 1
    line.count -= 1
    for k in range(line.first_gap + place, line.first_gap + line.count):
        s.gaps[k].route = s.gaps[k + 1].route
    line.sound_heads, line.sound_tails = (
        min(line.sound_heads, place),
        min(line.sound_tails, line.count - place),
    )
    job.route, line.is_changed, s.waiting[s.waiting_count].item = NONE, True, j
    s.waiting_count += 1
    return s.routes[s.gaps[line.first_gap + place].route].job if place < line.count else NONE


@compiled
def _insert(s: Lines, j: int) -> None:
    job, place, least = s.jobs[j], NONE, math.inf
    for route in range(job.first_route, job.end_route):
        found, least = best_place(s, s.routes[route], least)
        if found != NONE:
            job.route, place = route, found
    if place == NONE:
        job.route, place = job.kept_route, 0
    line = s.lines[s.routes[job.route].line]
    for k in range(line.first_gap + line.count, line.first_gap + place, -1):
        s.gaps[k].route = s.gaps[k - 1].route
    s.gaps[line.first_gap + place].route, line.is_changed = job.route, True
    line.sound_heads, line.sound_tails = place, min(line.sound_tails, line.count - place)
    line.count += 1


@compiled
def _remove_some(s: Lines) -> None:
    """Jobs anywhere, or runs of neighbours, which changeovers and full lines hold together."""
    walk, j = s.walk[0], NONE
    in_runs = chance(walk, 0.5)
    for _ in range(min(between(walk, 2, _MOST_REMOVED + 1), s.job_count)):
        if j == NONE or not (in_runs and chance(walk, 0.75)):
            j = between(walk, 0, s.job_count)
        j = NONE if s.jobs[j].route == NONE else _remove(s, j)
    for k in range(1, s.waiting_count):
        mine, other = s.waiting[k], s.waiting[between(walk, 0, k + 1)]
        mine.item, other.item = other.item, mine.item
    walk.work += 20 + s.job_count


@compiled
def _value(s: Lines) -> float:
    value = 0.0
    for k in range(s.line_count):
        line = s.lines[k]
        time_line(s, line)
        end = s.gaps[line.first_gap + line.count]
        value += end.cost + reach_value(s, line, end.reach)
    return value


@compiled
def _cost(s: Lines) -> float:
    """Of lines that are timed."""
    cost = 0.0
    for k in range(s.line_count):
        if s.lines[k].date != NONE:
            s.dates[s.lines[k].date].reach = -math.inf
    for k in range(s.line_count):
        line = s.lines[k]
        end = s.gaps[line.first_gap + line.count]
        cost += end.cost
        if line.date != NONE:
            date = s.dates[line.date]
            cost -= price(s.walk[0], date, date.reach)
            date.reach = later(date.reach, later(end.reach, date.floor))
            cost += price(s.walk[0], date, date.reach)
    return cost


@compiled
def _keep(s: Lines, is_best: bool) -> None:
    for k in range(s.line_count):
        line = s.lines[k]
        line.is_changed = False
        for place in range(line.count):
            job = s.jobs[s.routes[s.gaps[line.first_gap + place].route].job]
            job.kept_route, job.kept_place = job.route, place
            if is_best:
                job.best_route, job.best_place = job.route, place
        if is_best and line.date != NONE:
            s.dates[line.date].aim = s.dates[line.date].reach - _AIM * s.typical_time


@compiled
def _restore(s: Lines) -> None:
    for k in range(s.line_count):
        line = s.lines[k]
        line.count = 0
        if line.is_changed:
            line.is_changed, line.sound_heads, line.sound_tails = False, 0, 0
    for j in range(s.job_count):
        job = s.jobs[j]
        line = s.lines[s.routes[job.kept_route].line]
        s.gaps[line.first_gap + job.kept_place].route = job.route = job.kept_route
        line.count += 1


@compiled
def _judge(s: Lines) -> None:
    walk, value = s.walk[0], _value(s)
    cost = _cost(s)
    if is_cheaper(cost, walk.best_cost):
        _keep(s, True)
        walk.best_cost, walk.kept_cost = cost, _value(s)
    elif accepts(walk, value):
        _keep(s, False)
    else:
        _restore(s)


@compiled
def begin_greedy(s: Lines) -> None:
    """The first try builds every line anew, from the jobs as they are listed (Nawaz, Enscore and Ham)."""
    _restore(s)
    _judge(s)
    s.waiting_count = s.job_count
    for k in range(s.line_count):
        line = s.lines[k]
        line.is_changed, line.count, line.sound_heads, line.sound_tails = True, 0, 0, 0


@compiled
def iterated_greedy(s: Lines) -> bool:
    while s.walk[0].work < s.walk[0].work_limit:
        if s.waiting_count == 0:
            _remove_some(s)
        s.waiting_count -= 1
        _insert(s, s.waiting[s.waiting_count].item)
        if s.waiting_count == 0:
            _judge(s)
    return True


@compiled
def write_best(s: Lines) -> None:
    """Fills `placed`. The search cannot go on after this."""
    for j in range(s.job_count):
        job = s.jobs[j]
        job.kept_route, job.kept_place = job.best_route, job.best_place
        s.lines[s.routes[job.best_route].line].is_changed = True
    _restore(s)
    for j in range(s.job_count):
        route, place = s.routes[s.jobs[j].route], s.jobs[j].best_place
        line = s.lines[route.line]
        time_line(s, line)
        for k in range(route.first_step, route.end_step):
            step, placed = s.steps[k], s.placed[s.steps[k].op]
            placed.start = s.heads[line.first_cell + (place + 1) * line.width + step.column].time - step.time
            placed.option, placed.place = step.option, place
