"""Planning on a quantile against planning on means (Table 5.2 of Sun's thesis), and sampling speed."""

import statistics
from pathlib import Path

from chainpact.analysis.risk import assess_risk
from chainpact.analysis.risk.analysis import BUDGET_MULTIPLES
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.generators import generate_liner
from chainpact.results.result import Result
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import table, timed

# The thesis's chances in percent, by number of sailings: on the quantile, and on the means.
_THESIS = {
    20: (
        (2.3, 6.7, 14.4, 26.9, 43.5, 59.2, 73.5, 83.9, 91.4, 95.5, 98.1, 99.3),
        (1.9, 5.0, 10.9, 20.7, 33.6, 47.7, 62.5, 74.9, 84.1, 90.7, 94.9, 97.2),
    ),
    40: (
        (1.9, 5.2, 10.8, 20.4, 33.4, 48.6, 62.8, 75.6, 84.8, 91.2, 95.3, 97.7),
        (0.5, 1.7, 4.6, 10.2, 18.8, 30.4, 44.1, 57.7, 69.8, 79.7, 87.2, 92.4),
    ),
    60: (
        (0.6, 1.9, 4.7, 10.6, 20.8, 34.6, 50.3, 65.6, 77.8, 86.8, 92.7, 96.3),
        (0.2, 0.7, 2.1, 5.3, 10.7, 18.9, 29.5, 41.7, 54.4, 66.1, 76.1, 84.3),
    ),
}
_Chances = tuple[tuple[float, ...], tuple[float, ...]]


def run(cases: Path, public: Path, quick: bool) -> str:
    sizes, count = ([20], 2) if quick else ([20, 40, 60], 20)
    columns, chances = ["Budget"], []
    for sailings in sizes:
        columns += [f"{sailings} sailings", "The thesis"]
        chances += [_mean_chances(sailings, count), _THESIS[sailings]]
    rows = [
        [f"{multiple:.2f} Z", *(f"{safe[row]:.1f} / {plain[row]:.1f}" for safe, plain in chances)]
        for row, multiple in enumerate(BUDGET_MULTIPLES)
    ]
    rows.append(["Most gained", *map(_most_gained, chances)])
    literal = ", ".join(_most_gained(_mean_chances(sailings, count // 2, slack=0)) for sailings in sizes)
    result = _plan(generate_liner(50, 60))
    risk, seconds = timed(lambda: assess_risk(result, 1_000_000))
    return (
        "The chance in percent of staying within a budget, planned on the 0.95 quantile / on the means. "
        f"Z is the cost planned on the means. Each of our columns is the mean of {count} instances.\n\n"
        f"{table(columns, rows)}\n\n"
        "Our due dates add 12 days to the thesis's formula, for the wait for a line and the inland leg. "
        f"Without them most orders are late on any sailing, and the most gained is {literal}.\n\n"
        f"{risk.samples:,} samples of a plan with {risk.uncertain_jobs} uncertain jobs take {seconds:.1f} s."
    )


def _most_gained(chances: _Chances) -> str:
    return f"{max(safe - plain for safe, plain in zip(*chances, strict=True)):.1f}"


def _plan(scenario: Scenario) -> Result:
    result = plan_scenario(scenario, Options(mode="central", solver="search"))
    assert not result.plan.undelivered
    return result


def _mean_chances(sailings: int, count: int, slack: float = 12.0) -> _Chances:
    """The instances take the thesis's five levels of uncertainty in turn."""
    scenarios = (
        generate_liner(10, sailings, seed, variation=1 / (6 + seed % 5), slack=slack) for seed in range(count)
    )
    safe, plain = zip(*map(_chances, scenarios), strict=True)
    return tuple(map(statistics.fmean, zip(*safe, strict=True))), tuple(
        map(statistics.fmean, zip(*plain, strict=True))
    )


def _chances(scenario: Scenario) -> _Chances:
    on_quantile, on_means = _plan(scenario.model_copy(update={"beta": 0.95})), _plan(scenario)
    budgets = [multiple * on_means.cost["total"] for multiple in BUDGET_MULTIPLES]
    safe, plain = (assess_risk(result, budgets=budgets).budgets for result in (on_quantile, on_means))
    return tuple(100 * row.chance for row in safe), tuple(100 * row.chance for row in plain)
