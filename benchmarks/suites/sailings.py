"""What Sun's thesis saves by joint planning and by looking at fewer sailings, beside what we save."""

import math
import statistics
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from chainpact.entity_models.domain.demand import Pin
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.problem.model import Problem
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.mip.exact import Scope, optimise
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.solvers.mip.sailings import useful_sailings
from chainpact.entity_models.solvers.planner import solve
from chainpact.generators import generate_liner

from ..baselines.sun import cut_off
from ..common import gap, problem_of, table, timed
from .liner import plan

# By number of sailings, from Tables 3.1 and 3.3 of the thesis.
_SAVING_OVER_EVEN_SPLIT = {20: 25.64, 40: 18.22, 60: 15.20}
_TIME_SAVED_BY_CUT_OFF = {20: 75.93, 40: 83.44, 60: 82.97}
_MOST_SECONDS = 4


class _Proof(NamedTuple):
    sailings: float
    seconds: float
    cost: float
    proven: bool


def run(cases: Path, public: Path, quick: bool) -> str:
    sizes, seeds = ([20], [1]) if quick else ([20, 40, 60], [1, 2])
    plan(generate_liner(3, 5))  # Loads the solvers, which is not planning time.
    return (
        f"Saving over an even split of the orders, in percent:\n\n{_even_split(sizes, seeds)}\n\n"
        f"The MIP for at most {_MOST_SECONDS} s, with all sailings, without the dominated ones, "
        f"and with the thesis's cut-off:\n\n{_dropping(sizes, seeds)}"
    )


def _instance(sailings: int, seed: int, cost_gap: float = 0.0) -> Scenario:
    """As in section 3.4 of the thesis."""
    return generate_liner(10, sailings, seed, variation=0, penalty=(0.4, 0.5), cost_gap=cost_gap)


def _even_split(sizes: list[int], seeds: list[int]) -> str:
    rows = []
    for sailings in sizes:
        savings = [
            _saving(_instance(sailings, seed + 10 * index, cost_gap))
            for index, cost_gap in enumerate((0.0, 0.1, 0.3, 0.5))
            for seed in seeds
        ]
        rows.append(
            (
                sailings,
                len(savings),
                statistics.fmean(savings),
                max(savings),
                _SAVING_OVER_EVEN_SPLIT[sailings],
            )
        )
    return table(("Sailings", "Instances", "Mean", "Most", "The thesis's mean"), rows)


def _saving(scenario: Scenario) -> float:
    """The split deals the orders out in turn, by their production cost. Each half is then planned by us."""
    costs = {row.product: row.unit_cost for row in scenario.operations if row.site == scenario.sites[0].site}
    orders = sorted(scenario.orders, key=lambda order: costs[order.product] * order.quantity)
    pins = tuple(Pin(job=order.order, site=scenario.sites[n % 2].site) for n, order in enumerate(orders))
    joint, split = plan(scenario, 0.5), plan(scenario.model_copy(update={"pins": pins}), 0.5)
    assert not joint.plan.undelivered and not split.plan.undelivered
    return -gap(joint.cost["total"], split.cost["total"])


def _dropping(sizes: list[int], seeds: list[int]) -> str:
    rows = []
    for sailings in sizes:
        problems = [problem_of(_instance(sailings, seed)) for seed in seeds]
        variants = {
            "all": [_prove(problem, drop=False) for problem in problems],
            "undominated": [_prove(problem, drop=True) for problem in problems],
            "cut-off": [_prove(_within_cut_off(problem), drop=False) for problem in problems],
        }
        best = [min(proof.cost for proof in proofs) for proofs in zip(*variants.values(), strict=True)]
        for name, proofs in variants.items():
            thesis = _TIME_SAVED_BY_CUT_OFF[sailings] if name == "cut-off" else None
            rows.append((sailings, name, *_summary(proofs, variants["all"], best), thesis))
    columns = ("For each order", "Seconds", "Proven", "Best cost reached", "Time saved, %", "In the thesis")
    return table(("Sailings", "Kept", *columns), rows)


def _summary(proofs: list[_Proof], reference: list[_Proof], best: list[float]) -> tuple[object, ...]:
    seconds, before = (statistics.fmean(proof.seconds for proof in own) for own in (proofs, reference))
    reached = sum(proof.cost <= cost + 1e-4 for proof, cost in zip(proofs, best, strict=True))
    counts = (f"{count} of {len(proofs)}" for count in (sum(proof.proven for proof in proofs), reached))
    return statistics.fmean(proof.sailings for proof in proofs), seconds, *counts, -gap(seconds, before)


def _prove(problem: Problem, *, drop: bool) -> _Proof:
    start = solve(problem, Effort("search", work=0.1))
    limits, scope = Limits(deadline=time.monotonic() + _MOST_SECONDS), Scope(drop_sailings=drop)
    solution, seconds = timed(lambda: optimise(problem, start, limits, scope=scope))
    if drop:
        counts = [len(names) for names in useful_sailings(problem).values()]
    else:
        stops = [{leg.destination for leg in carrier.legs} for carrier in problem.carriers]
        counts = [sum(task.due.place in own for own in stops) for task in problem.tasks.values() if task.due]
    cost = math.inf if solution.score.undelivered else solution.score.cost
    return _Proof(statistics.fmean(counts), seconds, cost, solution.proven)


def _within_cut_off(problem: Problem) -> Problem:
    """Gives each order a customer of its own, at whom only the sailings within its cut-off call.

    The rule depends on the finish. The earliest finish gives the latest cut-off.
    """
    tasks, latest = {}, {}
    for name, task in problem.tasks.items():
        assert task.due is not None
        tasks[name] = replace(task, due=replace(task.due, place=name))
        latest[name] = cut_off(problem, task)(min(way.stages[0].options[0].time for way in task.ways))
    carriers = [
        replace(
            c,
            legs=tuple(
                replace(leg, destination=n) for leg in c.legs for n in tasks if c.earliest <= latest[n]
            ),
        )
        for c in problem.carriers
    ]
    return replace(problem, tasks=tasks, carriers=tuple(carrier for carrier in carriers if carrier.legs))
