import math

import pytest
from scipy import stats

from chainpact.entity_models.domain.distributions import Observed, parse_distribution

SIGMA = math.sqrt(math.log(1 + (4 / 30) ** 2))
REFERENCES = {
    "normal(20, 3)": stats.norm(20, 3),
    "uniform(10, 14)": stats.uniform(10, 4),
    "exponential(5)": stats.expon(scale=5),
    " LogNormal( 30 ; 4 )": stats.lognorm(SIGMA, scale=30 * math.exp(-(SIGMA**2) / 2)),
}


@pytest.mark.parametrize("text", REFERENCES)
def test_agrees_with_scipy(text):
    ours, theirs = parse_distribution(text), REFERENCES[text]
    assert ours.mean == pytest.approx(theirs.mean())
    for chance in (0.05, 0.5, 0.99):
        assert ours.quantile(chance) == pytest.approx(theirs.ppf(chance))
        assert ours.cdf(theirs.ppf(chance)) == pytest.approx(chance)
    value = theirs.ppf(0.7)
    assert ours.excess(value) == pytest.approx(theirs.expect(lambda x: x - value, lb=value))


def test_observed_values_are_equally_likely():
    observed = parse_distribution("observed(9, 1, 3, 3)")
    assert (observed.mean, observed.cdf(3), observed.excess(3)) == (4, 0.75, 1.5)
    assert [observed.quantile(chance) for chance in (0, 0.25, 0.26, 0.75, 1)] == [1, 1, 3, 3, 9]


@pytest.mark.parametrize("text", ["2.5", "normal(2.5, 0)", "uniform(2,5; 2,5)", "lognormal(2.5; 0)"])
def test_no_spread_is_a_fixed_duration(text):
    assert parse_distribution(text) == Observed((2.5,))


def test_a_draw_is_never_negative():
    assert parse_distribution("normal(1, 2)").quantile(0.01) == 0


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("gamma(1, 2)", "Write normal"),
        ("soon", "Write normal"),
        ("observed()", "Write normal"),
        ("normal(3)", r"Write normal\(mean, sd\)\."),
        ("normal(3, -1)", "Use values from 0"),
        ("nan", "Use values from 0"),
        ("uniform(5, 2)", "smaller value first"),
        ("lognormal(0, 2)", "mean above 0"),
    ],
)
def test_an_impossible_distribution_gets_a_remedy(text, remedy):
    with pytest.raises(ValueError, match=remedy):
        parse_distribution(text)
