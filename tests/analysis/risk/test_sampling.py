import numpy as np
import pytest

from chainpact.analysis.risk.sampling import quantiles
from chainpact.entity_models.domain.distributions import parse_distribution


@pytest.mark.parametrize(
    "text", ["normal(2, 3)", "uniform(1, 4)", "exponential(5)", "lognormal(9, 2)", "observed(1, 5, 6)", "4"]
)
def test_many_quantiles_agree_with_single_ones(text):
    distribution, chances = parse_distribution(text), np.linspace(0.003, 0.999, 40)
    assert quantiles(distribution, chances) == pytest.approx([distribution.quantile(p) for p in chances])
