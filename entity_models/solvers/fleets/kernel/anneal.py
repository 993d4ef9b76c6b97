"""Simulated annealing on the order: jobs lost, then deadlines missed, then cost."""

import math

import numpy as np

from .basics import BEST, CURRENT, LEFT_OUT, SLACK, TRIAL, Record, compiled, header
from .evaluation import evaluate, survey
from .moves import below, copy, propose
from .records import RoutingData, State, Tokens, Walk


@compiled
def _keep(state: State, walk: Walk, tokens: Tokens, slot: int) -> None:
    copy(tokens, walk.tokens[slot])
    kept, tally = walk.tallies[slot], state.tally[0]
    kept.lost, kept.missed, kept.cost, kept.size = tally.lost, tally.missed, tally.cost, len(tokens)
    for position in range(len(tokens)):
        if tokens[position] >= 0:
            state.jobs[tokens[position]].position = position


@compiled
def _within(tally: Record, other: Record, missed: float, cost: float, rounding: float) -> bool:
    """Whether a tally is no worse than another, given some leeway. No leeway opens a first miss."""
    if abs(tally.lost - other.lost) > SLACK:
        return bool(tally.lost < other.lost)
    if abs(tally.missed - other.missed) > rounding:
        return bool(tally.missed < other.missed + (missed if other.missed > rounding else 0.0))
    return bool(tally.cost <= other.cost + cost)


@compiled
def _try_move(tables: RoutingData, state: State, walk: Walk, job: int, heat: float, scale: float) -> None:
    tokens = walk.tokens[TRIAL, : propose(tables, state, walk, job)]
    current, tally = walk.tallies[CURRENT], state.tally[0]
    if not survey(tables, state, tokens):
        return
    evaluate(tables, state, tokens, current.lost + SLACK)
    if tally.cost > current.cost + SLACK and tally.lost <= current.lost + SLACK:
        walk.rises[below(len(walk.rises))] = tally.cost - current.cost
    c, leeway = tables.calendar, -heat * math.log(1.0 - np.random.random())
    if _within(tally, current, leeway * c.typical_time, leeway * scale, c.rounding):
        _keep(state, walk, tokens, CURRENT)
        if not _within(walk.tallies[BEST], tally, 0.0, SLACK, c.rounding):
            _keep(state, walk, tokens, BEST)


@compiled
def adopt(tables: RoutingData, state: State, walk: Walk, tokens: Tokens) -> None:
    """Makes `tokens` the current and best trips, less any that cannot be loaded, and fills in `state`."""
    survey(tables, state, tokens)
    for position in range(len(tokens)):
        if tokens[position] < 0 and not state.trips[position].valid:
            tokens[position] = header(LEFT_OUT, 0, 0)
    evaluate(tables, state, tokens, math.inf)
    _keep(state, walk, tokens, BEST)
    _keep(state, walk, tokens, CURRENT)


@compiled
def anneal(
    tables: RoutingData,
    state: State,
    walk: Walk,
    jobs: Tokens,
    moves: int,
    heat: float,
    scale: float,
    seed: int,
) -> None:
    """Tries moves around each of `jobs` in turn, at a temperature of `heat` times the cost `scale`."""
    np.random.seed(seed)
    for move in range(moves):
        _try_move(tables, state, walk, jobs[move % len(jobs)], heat, scale)
