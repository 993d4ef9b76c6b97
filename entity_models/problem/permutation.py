"""The job order that started work has already settled at a permutation site."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from .past import PlanIndex
from .ways import Ways, at_sites, with_options

_Graph = dict[str, list[str]]


def started_order(site: str, ways: Mapping[str, Ways], past: PlanIndex, standing: PlanIndex) -> list[str]:
    """The half-made jobs, with any job that the standing plan puts ahead of one, in their order."""
    waiting = {job for job, options in ways.items() if any(w.site == site and w.stages for w in options)}
    half_made = [job for job in past.operations if job in waiting]
    if not half_made:
        return []
    ahead: _Graph = {}
    for before, after in _neighbours(site, past) + _neighbours(site, standing):
        ahead.setdefault(after, []).append(before)
    involved = _reachable(half_made, ahead)
    try:
        order = TopologicalSorter({job: ahead.get(job, []) for job in involved}).static_order()
        return [job for job in order if job in waiting]
    except CycleError:
        # Stated progress may itself have broken the order.
        return half_made


def keeping_order(site: str, order: list[str], ways: Mapping[str, Ways], past: PlanIndex) -> dict[str, Ways]:
    """Keeps each job of the order at the site, and off machines where a later job has already run."""
    behind: _Graph = {}
    for before, after in _neighbours(site, past):
        behind.setdefault(before, []).append(after)
    kept = {}
    for position, job in enumerate(order):
        later = [other for other in _reachable(order[position:], behind) if other != job]
        used = {row.machine for other in later for row in past.operations.get(other, ())}
        kept[job] = _avoiding(at_sites(ways[job], [site]), used)
    return kept


def _avoiding(ways: Ways, machines: set[str]) -> Ways:
    return tuple(with_options(way, lambda _, machine: machine not in machines) for way in ways)


def _neighbours(site: str, plan: PlanIndex) -> list[tuple[str, str]]:
    return [
        (before.job, after.job)
        for (place, _), sequence in plan.sequences.items()
        if place == site
        for before, after in pairwise(sequence)
        if before.job != after.job
    ]


def _reachable(starts: list[str], graph: _Graph) -> list[str]:
    found = dict.fromkeys(starts)
    stack = list(starts)
    while stack:
        fresh = [job for job in graph.get(stack.pop(), ()) if job not in found]
        found.update(dict.fromkeys(fresh))
        stack += fresh
    return list(found)
