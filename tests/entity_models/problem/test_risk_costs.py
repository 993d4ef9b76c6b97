"""The closed forms are Lemmas 5.1 to 5.3 of Sun's thesis. Its due date less the departure is `due`."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from chainpact.entity_models.domain.distributions import parse_distribution
from chainpact.entity_models.problem.risk_costs import Target, expected_cost, quantile_cost

EARLY, LATE, BETA = 60.0, 500.0, 0.95
DRAWS = np.random.default_rng(1)
SAMPLES = {
    "normal(20, 3)": DRAWS.normal(20, 3, 200_000),
    "normal(4, 5)": np.maximum(0, DRAWS.normal(4, 5, 200_000)),
    "uniform(15, 28)": DRAWS.uniform(15, 28, 200_000),
    "exponential(12)": DRAWS.exponential(12, 200_000),
    "lognormal(20, 5)": DRAWS.lognormal(
        math.log(400 / math.sqrt(425)), math.sqrt(math.log(425 / 400)), 200_000
    ),
    "observed(15, 18, 18, 21, 22, 24, 30)": DRAWS.choice([15, 18, 18, 21, 22, 24, 30], 200_000),
}
TARGETS = [
    Target(22, 22, EARLY, LATE),
    Target(18, 23, EARLY, LATE, early_fee=300, late_fee=700),
    Target(-5, -2, EARLY, LATE),
    Target(21, 21, late_fee=100),
]


def quantile(text, due):
    return quantile_cost(parse_distribution(text), Target(due, due, EARLY, LATE), BETA)


@pytest.mark.parametrize("due", [5, 10.5, 14, 19, 19.97, 30])
def test_uniform_closed_form(due):
    low, high = 10, 20
    reach = (high - low) * BETA
    if reach > (1 + LATE / EARLY) * (high - due):
        expected = EARLY * (reach - high + due)
    elif reach > -(1 + EARLY / LATE) * (low - due):
        expected = LATE * (reach + low - due)
    else:
        expected = reach / (1 / LATE + 1 / EARLY)
    assert quantile("uniform(10, 20)", due) == pytest.approx(expected)


def test_exponential_closed_form_where_earliness_cannot_matter():
    longest = -10 * math.log(1 - BETA)
    assert longest > (1 + EARLY / LATE) * 15
    assert quantile("exponential(10)", 15) == pytest.approx(LATE * (longest - 15))


@pytest.mark.parametrize(
    ("text", "law", "due"),
    [("exponential(10)", stats.expon(scale=10), 35), ("normal(20, 3)", stats.norm(20, 3), 24)],
)
def test_closed_forms_with_a_root(text, law, due):
    def balance(p):
        return LATE * (law.ppf(p) - due) - EARLY * (due - law.ppf(p - BETA))

    root = optimize.brentq(balance, BETA + 1e-12, 1 - 1e-12, xtol=1e-14)
    assert quantile(text, due) == pytest.approx(LATE * (law.ppf(root) - due))


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("text", SAMPLES)
def test_agrees_with_sampling(text, target):
    early, late = (
        np.maximum(target.early_before - SAMPLES[text], 0),
        np.maximum(SAMPLES[text] - target.due, 0),
    )
    costs = target.early_rate * early + target.late_rate * late
    costs += target.early_fee * (early > 0) + target.late_fee * (late > 0)
    transit = parse_distribution(text)
    assert expected_cost(transit, target) == pytest.approx(
        costs.mean(), abs=4 * costs.std() / len(costs) ** 0.5
    )
    for beta in (0.3, 0.8, 0.95):
        low, high = np.quantile(costs, [beta - 0.005, beta + 0.005])
        assert low - 1e-5 <= quantile_cost(transit, target, beta) <= high + 1e-5
