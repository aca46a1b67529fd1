"""The model against the paper's equations, and against values computed independently."""

import numpy as np
import pytest
import sympy
from scipy import stats

import malaria

MODEL = malaria.models.vertical_transmission()
VALUES = dict(mu=1, pi=0.005, sigma=2.1724, eta=0.00492, phi=0.9, k=2, m=1.2, omega=1)
LAWS = {name: stats.norm(value, 0.05 * value) for name, value in VALUES.items()}
S_h, I_h, I_v = sympy.symbols("S_h I_h I_v")
mu, pi, sigma, eta, phi, k, m, omega = sympy.symbols(list(VALUES))


@pytest.fixture(scope="module")
def moments():
    return malaria.ode_moments(MODEL, np.linspace(0, 15, 601), LAWS, nodes=3)


def test_defaults_are_the_papers():
    assert MODEL.states == {"S_h": 0.5, "I_h": 0.5, "I_v": 0.4}
    assert {name: MODEL.parameters[name] for name in VALUES} == VALUES


def test_drift_is_system_1():
    printed = [
        mu * (1 - pi) - sigma * S_h - eta * S_h * I_v + k * I_h + (1 - I_h) * phi,
        eta * S_h * I_v - (k + m) * I_h,
        I_h * (1 - I_v) - omega * I_v,
    ]
    assert (MODEL.drift - sympy.Matrix(printed)).expand().is_zero_matrix


def test_diffusion_is_that_of_system_3():
    assert MODEL.diffusion.subs(MODEL.parameters) == sympy.diag(0.1 * S_h, 0.1 * I_h, 0.1 * I_v)
    assert MODEL.correlation is None


def test_disease_free_state_and_reproduction_number():
    level = (mu * (1 - pi) + phi) / sigma
    cycle = eta * level / ((k + m) * omega)
    assert sympy.simplify(malaria.reproduction_number(MODEL, symbolic=True) ** 2 - cycle) == 0
    assert malaria.disease_free_state(MODEL)["S_h"] == pytest.approx(0.872307, abs=5e-7)
    assert malaria.reproduction_number(MODEL) ** 2 == pytest.approx(0.00134, abs=5e-6)


def test_deterministic_extremes():
    solution = malaria.solve_ode(MODEL, np.linspace(0, 15, 15001))
    assert float(solution["S_h"].max()) == pytest.approx(0.873969, abs=5e-7)
    assert float(solution["S_h"].idxmax()) == pytest.approx(1.548)
    assert float(solution["I_h"][-1]) == pytest.approx(3.40446e-10, rel=3e-6, abs=0)
    assert float(solution["I_v"][-1]) == pytest.approx(1.74671e-7, rel=3e-6, abs=0)


def test_means_of_the_random_model(moments):
    mean = moments.sel(statistic="mean")
    assert float(mean["S_h"].max()) == pytest.approx(0.87574, abs=1e-5)
    assert float(mean["S_h"].idxmax()) == pytest.approx(1.625)
    assert float(mean["S_h"][-1]) == pytest.approx(0.87450, abs=1e-5)
    assert float(mean["I_h"][-1]) == pytest.approx(4.44e-10, rel=2e-3, abs=0)
    assert float(mean["I_v"][-1]) == pytest.approx(2.30e-7, rel=2e-3, abs=0)


def test_variances_of_the_random_model(moments):
    mean, variance = (moments.sel(statistic=s) for s in ("mean", "variance"))
    peaks = [float(variance[state].max()) for state in MODEL.states]
    assert peaks == pytest.approx([0.002902, 4.500e-5, 7.967e-5], rel=3e-4)
    upper = mean["S_h"] + 3 * np.sqrt(variance["S_h"])
    assert float(upper.max()) == pytest.approx(1.0361, abs=5e-5)


def test_sampling_agrees_with_quadrature(moments):
    count = 100_000
    final = malaria.sample_ode(MODEL, [0, 15], LAWS, paths=count, seed=1)["S_h"][:, -1]
    mean, variance = moments["S_h"][:, -1].to_numpy()
    assert float(final.mean()) == pytest.approx(mean, abs=4 * np.sqrt(variance / count))
    assert float(final.var()) == pytest.approx(variance, rel=4 * np.sqrt(2 / count))


def test_noisy_paths_rank_the_printed_one_and_pass_a_share_of_one():
    times = np.linspace(0, 15, 1501)
    runs = malaria.simulate_sde(MODEL, times, dt=0.01, paths=4000, seed=1, method="milstein")
    highest = runs["S_h"].max("time")
    assert float((highest > 1).mean()) == pytest.approx(0.35, abs=0.03)
    assert float((highest < 0.968).mean()) == pytest.approx(0.16, abs=0.03)
    assert float((runs["I_h"].min("time") < 1.647e-10).mean()) == pytest.approx(0.06, abs=0.02)
    assert float((runs["I_v"].min("time") < 7.931e-8).mean()) == pytest.approx(0.05, abs=0.02)

    # Without infection S_h is a linear equation, whose long-run law is an inverse gamma.
    shape, scale = 1 + 2 * 2.1724 / 0.1**2, 2 * (0.995 + 0.9) / 0.1**2
    assert stats.kstest(runs["S_h"][:, -1], stats.invgamma(shape, scale=scale).cdf).pvalue > 1e-3


def test_vaccinated_share_is_a_probability():
    with pytest.raises(ValueError, match="pi"):
        MODEL.with_values(pi=1.5)
