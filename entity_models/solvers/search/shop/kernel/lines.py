"""Times the jobs on a line, and finds the best place for one more from heads and tails (Taillard)."""

import math

from ....compiled.chance import chance, uniform
from ....compiled.compiling import compiled, inlined
from ....compiled.native import copy_rows
from .state import NONE, Line, Lines, Route
from .walk import later, price

# Now and then a place is passed over, or the jobs would too often go back to where they were.
_SKIPPED_SHARE = 0.01
_RIVAL_SHARE = 0.1


@inlined
def _links_price(s: Lines, route: Route, finish: float) -> float:
    cost = 0.0
    for k in range(route.first_link, route.end_link):
        link = s.links[k]
        cost += link.share * price(s.walk[0], s.dates[link.date], finish + link.lag)
    return cost


@compiled
def reach_value(s: Lines, line: Line, reach: float) -> float:
    """What a line's reach counts for in the search.

    Of rival lines only the last decides the cost. So that the others have a reason to make room for its
    jobs, each pays for going past the aim, and a little for its time: the more, the nearer it is to the aim.
    """
    if line.date == NONE:
        return 0.0
    date = s.dates[line.date]
    reach = later(reach, date.floor)
    if not line.has_rivals:
        return price(s.walk[0], date, reach)
    rate = date.rate + (date.penalty if date.aim + s.typical_time > date.deadline else 0.0)
    aim = later(date.aim, s.typical_time)
    return price(s.walk[0], date, later(reach, aim)) + _RIVAL_SHARE * rate * reach * (reach / aim) ** 3


@inlined
def _run(s: Lines, line: Line, route: Route, first_cell: int, in_scratch: bool) -> tuple[float, float]:
    """Run a job behind the work in these cells. Returns its finish and the cost of its changeovers."""
    cells, steps, time, cost = s.scratch if in_scratch else s.heads, s.steps, route.release, 0.0
    if line.has_changeovers:
        for k in range(route.first_step, route.end_step):
            step, cell = steps[k], cells[first_cell + steps[k].column]
            change = s.changeovers[step.first_changeover + cell.family * step.families]
            time, cost = later(time, cell.time + change.time) + step.time, cost + change.cost
            cell.time, cell.family = time, step.family
    else:
        for k in range(route.first_step, route.end_step):
            cell = cells[first_cell + steps[k].column]
            cell.time = time = later(time, cell.time) + steps[k].time
    s.walk[0].work += 3 + route.end_step - route.first_step
    return time, cost


@compiled
def _time_heads(s: Lines, line: Line) -> None:
    for place in range(line.sound_heads, line.count):
        gap, following = s.gaps[line.first_gap + place], s.gaps[line.first_gap + place + 1]
        route, cell = s.routes[gap.route], line.first_cell + (place + 1) * line.width
        copy_rows(s.heads[cell], s.heads[cell - line.width], line.width)
        finish, cost = _run(s, line, route, cell, False)
        gap.price = _links_price(s, route, finish)
        following.cost = gap.cost + route.cost + cost + gap.price
        following.reach = later(gap.reach, finish + route.lag)
    line.sound_heads = line.count


@compiled
def _time_tails(s: Lines, line: Line) -> None:
    for behind in range(line.sound_tails, line.count):
        route = s.routes[s.gaps[line.first_gap + line.count - 1 - behind].route]
        first, tail = line.first_cell + (behind + 1) * line.width, route.lag
        copy_rows(s.tails[first], s.tails[first - line.width], line.width)
        for k in range(route.end_step - 1, route.first_step - 1, -1):
            step = s.steps[k]
            cell = s.tails[first + step.column]
            setup = s.changeovers[cell.first_changeover + step.family * cell.families].time
            cell.time = tail = later(tail, setup + cell.time) + step.time
            cell.first_changeover, cell.families = step.first_changeover, step.families
        gap = line.first_gap + behind
        s.gaps[gap + 1].late_reach = later(s.gaps[gap].late_reach, route.release + tail)
        s.walk[0].work += 3 + route.end_step - route.first_step
    line.sound_tails = line.count


@compiled
def time_line(s: Lines, line: Line) -> None:
    _time_heads(s, line)
    if line.date != NONE or line.has_changeovers:
        _time_tails(s, line)


@inlined
def _inserted(s: Lines, line: Line, route: Route, place: int) -> tuple[float, float, float]:
    """The job's finish at that place, the line's reach, and what the changeovers add to the cost."""
    heads, tails, steps = s.heads, s.tails, s.steps
    before, behind = line.first_cell + place * line.width, line.first_cell + (line.count - place) * line.width
    is_partial = route.end_step - route.first_step < line.width
    reach = s.gaps[line.first_gap + (line.count if is_partial else place)].reach
    reach = later(reach, s.gaps[line.first_gap + line.count - place].late_reach)
    time, cost = route.release, 0.0
    if line.has_changeovers:
        for k in range(route.first_step, route.end_step):
            step = steps[k]
            head, tail = heads[before + step.column], tails[behind + step.column]
            into = s.changeovers[step.first_changeover + head.family * step.families]
            out = s.changeovers[tail.first_changeover + step.family * tail.families]
            time = later(time, head.time + into.time) + step.time
            reach = later(reach, time + out.time + tail.time)
            cost += (
                into.cost + out.cost - s.changeovers[tail.first_changeover + head.family * tail.families].cost
            )
    else:
        for k in range(route.first_step, route.end_step):
            time = later(time, heads[before + steps[k].column].time) + steps[k].time
            reach = later(reach, time + tails[behind + steps[k].column].time)
    s.walk[0].work += 5 + route.end_step - route.first_step
    return time, later(reach, time + route.lag), cost


@compiled
def _delays_price(s: Lines, line: Line, route: Route, place: int, limit: float) -> float:
    """What the jobs behind that place would pay more. The sum is given up once it passes the limit."""
    copy_rows(s.scratch[0], s.heads[line.first_cell + place * line.width], line.width)
    _run(s, line, route, 0, True)
    added = 0.0
    for k in range(line.first_gap + place, line.first_gap + line.count):
        other = s.routes[s.gaps[k].route]
        added += _links_price(s, other, _run(s, line, other, 0, True)[0]) - s.gaps[k].price
        if added > limit:
            break
    return added


@compiled
def best_place(s: Lines, route: Route, limit: float) -> tuple[int, float]:
    """The place on the route's line that adds least, and how much. NONE if none adds less than the limit."""
    line, walk, best = s.lines[route.line], s.walk[0], NONE
    time_line(s, line)
    base = route.cost - reach_value(s, line, s.gaps[line.first_gap + line.count].reach)
    for place in range(line.count, -1, -1):
        finish, reach, added = _inserted(s, line, route, place)
        added += base + reach_value(s, line, reach) + _links_price(s, route, finish)
        if added < limit + 1e-7 and not (limit < math.inf and chance(walk, _SKIPPED_SHARE)):
            added += 1e-7 * uniform(walk)
            if line.has_links and place < line.count:
                added += _delays_price(s, line, route, place, limit - added)
            if added < limit:
                best, limit = place, added
    return best, limit
