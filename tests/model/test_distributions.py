import numpy as np
import pytest
from scipy import stats

from malaria.model.distributions import gauss_rule

NORMAL = stats.Normal(mu=5, sigma=1)
GAPPED = stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=4, b=5)], weights=[0.3, 0.7])


@pytest.mark.parametrize(
    ("law", "mean", "variance"),
    [
        (stats.poisson(3, loc=0.1), 3.1, 3),
        (stats.poisson(3, 0.1), 3.1, 3),
        (stats.binom(n=10, p=0.3, loc=-0.7), 2.3, 2.1),
        (stats.skellam(2, 3, loc=0.3), -0.7, 5),
        (stats.poisson_binom([0.1, 0.6], loc=0.1), 0.8, 0.33),
        (stats.rv_discrete(values=([1, 3], [0.5, 0.5]))(loc=0.1), 2.1, 1),
        (stats.truncate(NORMAL, lb=0), *stats.truncnorm(-5, np.inf, 5).stats()),
        (stats.truncate(NORMAL, lb=8), *stats.truncnorm(3, np.inf, 5).stats()),
        (stats.truncate(NORMAL, ub=2), *stats.truncnorm(-np.inf, -3, 5).stats()),
        (stats.exp(stats.Normal()), np.exp(0.5), np.e * (np.e - 1)),
        (1 / stats.Uniform(a=1, b=2), np.log(2), 0.5 - np.log(2) ** 2),
        (GAPPED, 3.6, 1 / 12 + 9 * 0.21),
    ],
)
def test_a_gauss_rule_has_the_moments_of_its_law(law, mean, variance):
    values, weights = gauss_rule(law, 3)
    assert weights @ values == pytest.approx(mean, rel=1e-8)
    assert weights @ (values - mean) ** 2 == pytest.approx(variance, rel=1e-8)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy has them from 1.16 on")
def test_a_new_style_discrete_law_is_read_at_its_values():
    values, weights = gauss_rule(stats.Binomial(n=2, p=0.5), 3)
    np.testing.assert_allclose([values, weights], [[0, 1, 2], [0.25, 0.5, 0.25]], atol=1e-12)
