"""Sun's two factories and liner sailings: the targets, the thesis's heuristics, and its savings."""

import statistics
import time
from dataclasses import replace
from pathlib import Path

from chainpact.agents.options import Options
from chainpact.entity_models.domain.demand import Pin
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.mip.exact import Scope, optimise
from chainpact.entity_models.mip.highs import Limits
from chainpact.entity_models.mip.sailings import useful_sailings
from chainpact.entity_models.planner import solve
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Problem
from chainpact.entity_models.problem.solution import Effort
from chainpact.runs.generators import generate_liner
from chainpact.runs.io import load_scenario
from chainpact.runs.planning import plan_scenario
from chainpact.runs.result import Result

from ..baselines.sun import cut_off, evolve
from ..common import best_known, checked_cost, gap, met, table, timed

# By number of sailings, from Tables 3.1 and 3.3 of the thesis.
_SAVING_OVER_EVEN_SPLIT = {20: 25.64, 40: 18.22, 60: 15.20}
_TIME_SAVED_BY_CUT_OFF = {20: 75.93, 40: 83.44, 60: 82.97}
# What its genetic algorithm took, by number of orders, from Tables 4.1 and 4.2.
_GENETIC_SECONDS = {10: 2.0, 50: 15.0}


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = sorted(cases.glob("liner-*.yaml"))[: 1 if quick else None]
    sizes, seeds = ([20], [1]) if quick else ([20, 40, 60], [1, 2, 3])
    _plan(generate_liner(3, 5))  # Loads the solvers, which is not planning time.
    tables = {
        "With 10 s": _targets(paths),
        "The thesis's genetic algorithm for as long as it ran there, and ours for a tenth": _race(paths),
        "Saving over an even split of the orders, in percent": _even_split(sizes, seeds),
        "The MIP with all sailings, without the dominated ones, and with the cut-off": _dropping(
            sizes, seeds
        ),
    }
    return "\n\n".join(f"{title}:\n\n{text}" for title, text in tables.items())


def _plan(scenario: Scenario, seconds: float | None = None) -> Result:
    return plan_scenario(scenario, Options(mode="central", time_limit=seconds))


def _problem(scenario: Scenario) -> Problem:
    return build_problem(scenario, explode(scenario), Situation())


def _targets(paths: list[Path]) -> str:
    rows = []
    for path in paths:
        result, best = _plan(load_scenario(path), 10), best_known(path)
        assert best is not None
        cost, is_small = result.cost["total"], len(result.scenario.orders) <= 10
        target, holds = (
            ("proven", result.status == "optimal") if is_small else ("0.5%", gap(cost, best) <= 0.5)
        )
        rows.append(
            (path.stem, best, cost, gap(cost, best), result.status, result.seconds, f"{target}: {met(holds)}")
        )
    return table(("Case", "Best known", "Cost", "Gap, %", "Status", "Seconds", "Target"), rows)


def _race(paths: list[Path]) -> str:
    rows = []
    for scenario in map(load_scenario, paths):
        seconds = _GENETIC_SECONDS[10 if len(scenario.orders) <= 10 else 50]
        theirs = checked_cost(scenario, evolve(_problem(scenario), seconds, seed=1))
        result = _plan(scenario, seconds / 10)
        ours = result.cost["total"]
        rows.append((scenario.name, theirs, seconds, ours, result.seconds, met(ours <= theirs + 1e-6)))
    return table(("Case", "Its cost", "Its seconds", "Our cost", "Our seconds", "Matched or beaten"), rows)


def _even_split(sizes: list[int], seeds: list[int]) -> str:
    rows = []
    for sailings in sizes:
        savings = [
            _saving(generate_liner(10, sailings, seed + 10 * index, variation=0, cost_gap=cost_gap))
            for index, cost_gap in enumerate((0.0, 0.1, 0.3, 0.5))
            for seed in seeds[:2]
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
    joint, split = _plan(scenario, 0.5), _plan(scenario.model_copy(update={"pins": pins}), 0.5)
    assert not joint.plan.undelivered and not split.plan.undelivered
    return -gap(joint.cost["total"], split.cost["total"])


def _dropping(sizes: list[int], seeds: list[int]) -> str:
    rows = []
    for sailings in sizes:
        problems = [_problem(generate_liner(10, sailings, seed, variation=0)) for seed in seeds[:2]]
        cut = [_within_cut_off(problem) for problem in problems]
        variants = [("all", problems, False), ("undominated", problems, True), ("cut-off", cut, False)]
        measured = [(name, [_prove(each, drop) for each in own]) for name, own, drop in variants]
        everything = measured[0][1]
        for name, runs in measured:
            kept, seconds = (statistics.fmean(run[column] for run in runs) for column in (0, 1))
            saved = -gap(seconds, statistics.fmean(run[1] for run in everything))
            loss = max(gap(run[2], reference[2]) for run, reference in zip(runs, everything, strict=True))
            proven = f"{sum(run[3] for run in runs)} of {len(runs)}"
            thesis = _TIME_SAVED_BY_CUT_OFF[sailings] if name == "cut-off" else None
            rows.append((sailings, name, kept, seconds, saved, thesis, loss, proven))
    columns = (
        "Sailings",
        "Kept",
        "For each order",
        "Seconds",
        "Saved, %",
        "In the thesis, %",
        "Cost, +%",
        "Proven",
    )
    return table(columns, rows)


def _prove(problem: Problem, drop: bool) -> tuple[float, float, float, bool]:
    """The sailings offered to each order, the seconds, the cost, and whether that is proven."""
    start, scope = solve(problem, Effort("search", work=0)), Scope(drop_sailings=drop)
    solution, seconds = timed(
        lambda: optimise(problem, start, Limits(deadline=time.monotonic() + 5), scope=scope)
    )
    if drop:
        counts = [len(names) for names in useful_sailings(problem).values()]
    else:
        places = [task.due.place for task in problem.tasks.values() if task.due]
        counts = [
            sum(any(leg.destination == place for leg in c.legs) for c in problem.carriers) for place in places
        ]
    cost = float("inf") if solution.score.undelivered else solution.score.cost
    return statistics.fmean(counts), seconds, cost, solution.proven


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
