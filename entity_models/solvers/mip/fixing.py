"""Solves a program whose LP is nearly exact, with the binaries that the LP finds dear fixed at 0."""

import math
from dataclasses import replace

import numpy as np

from .highs import Answer, Guess, Limits, minimise
from .program import Program

# At first this many binaries are free for each row, and then each time so many times as many.
_FIRST_FREE, _GROWTH = 1.5, 3
# A first node takes long, so a limit on the nodes also allows only this many free binaries for each.
_FREE_A_NODE = 80


def minimise_by_fixing(program: Program, limits: Limits, guess: Guess) -> Answer:
    """Frees more until the best is proven, or a limit stops the solver. All integers must be binary."""
    relaxed = minimise(replace(program, integer=np.zeros_like(program.integer)), limits)
    if relaxed.reduced_costs is None:
        return Answer()
    # No point with that binary at 1 costs less than its entry.
    floors = np.where(program.integer, relaxed.bound + np.maximum(relaxed.reduced_costs, 0.0), -math.inf)
    ranked, size = np.sort(floors[program.integer]), _FIRST_FREE * len(program.row_lower)
    best = Answer(None, relaxed.bound)
    while limits.seconds > 0:
        cut = min(ranked[int(size)] if size < len(ranked) else math.inf, guess.ceiling)
        outside = floors > cut + 1e-9 * (1 + abs(cut))
        outside[[at for at, value in guess.values.items() if value]] = False
        fixed = replace(program, upper=np.where(outside, 0.0, program.upper))
        found = minimise(fixed, replace(limits, heuristics=not guess.values), guess)
        bound = max(best.bound, min(found.bound, floors[outside].min(initial=math.inf)))
        best = replace(best, bound=bound)
        cost = math.inf if found.values is None else float(program.costs @ found.values + program.offset)
        if found.values is not None and cost <= guess.ceiling + 1e-6:
            hints = {at: found.values[at] for at in np.flatnonzero(program.integer).tolist()}
            best, guess = replace(best, values=found.values), Guess(hints, bound, cost)
        size *= _GROWTH
        is_cut_short = limits.nodes is not None and max(found.nodes, size / _FREE_A_NODE) >= limits.nodes
        if cut >= guess.ceiling or is_cut_short:
            break
    return best
