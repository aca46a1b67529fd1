"""Wanduku's model against (2.18)-(2.21) written out by hand, and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy import special, stats

import malaria
from malaria.models import delayed_seirs

S, E, I, R, t, T_1, T_2, T_3 = sympy.symbols("S E I R t T_1 T_2 T_3")
B, beta, alpha, d, mu, mu_v, a, c = sympy.symbols("B beta alpha d mu mu_v a c")
NO_DEATH_NOISE = {f"sigma_{state}": 0 for state in "SEIR"}
DELAYS = {
    "constant": {},
    "distributed": {
        "T_1": stats.uniform(1, 2),
        "T_2": stats.gamma(4, scale=0.25),
        "T_3": stats.expon(scale=4),
    },
}


def signed(model):
    return replace(model, ranges=dict.fromkeys(model.states, (None, None)))


def papers_equations(G):
    past_S, past_I = sympy.Function("S"), sympy.Function("I")
    infection = S * sympy.exp(-mu_v * T_1) * G(past_I(t - T_1))
    onset = past_S(t - T_2) * sympy.exp(-mu_v * T_1 - mu * T_2) * G(past_I(t - T_1 - T_2))
    waning = alpha * past_I(t - T_3) * sympy.exp(-mu * T_3)
    drift = [
        B - beta * infection - mu * S + waning,
        beta * infection - mu * E - beta * onset,
        beta * onset - (mu + d + alpha) * I,
        alpha * I - mu * R - waning,
    ]
    s_S, s_E, s_I, s_R, s_beta = sympy.symbols("sigma_S sigma_E sigma_I sigma_R sigma_beta")
    diffusion = [
        [-s_S * S, 0, 0, 0, -s_beta * infection],
        [0, -s_E * E, 0, 0, s_beta * infection - s_beta * onset],
        [0, 0, -s_I * I, 0, s_beta * onset],
        [0, 0, 0, -s_R * R, 0],
    ]
    return sympy.Matrix(drift), sympy.Matrix(diffusion)


@pytest.mark.parametrize(
    ("arguments", "G"),
    [
        ({}, lambda x: a * x / (1 + x)),
        ({"G": "(1 - exp(-c*I))/c", "c": 2.0}, lambda x: (1 - sympy.exp(-c * x)) / c),
        ({"G": "a*I/(1 + c*I**2)", "c": 2.0}, lambda x: a * x / (1 + c * x**2)),
    ],
)
def test_equations_are_the_papers_for_any_incidence(arguments, G):
    model = delayed_seirs(**arguments)
    drift, diffusion = papers_equations(G)
    assert (model.drift - drift).expand().is_zero_matrix
    assert (model.diffusion - diffusion).expand().is_zero_matrix


def test_a_replaced_incidence_sets_the_endemic_level():
    """With G = I the steady state has S = (mu + d + alpha)/(beta * survival)."""
    model = signed(delayed_seirs("I")).with_values(beta=300, S=0.02, E=0.005, I=0.003, R=0.003)
    end = malaria.solve_ode(model, [0, 300], method="euler", dt=0.01).sel(time=300)
    assert float(end.S) == pytest.approx(1.162508 / (300 * np.exp(-1.8)), rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"), [({"G": "b*I"}, "b"), ({"G": "mu*I", "mu": 1.0}, "with_values")]
)
def test_a_bad_incidence_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=rf"\b{cause}\b"):
        delayed_seirs(**arguments)


def test_defaults_give_the_reference_values():
    model = delayed_seirs()

    def value(formula, **changes):
        return float(model.parse(formula).subs({**model.parameters, **changes}))

    assert dict(model.states) == {"S": 10, "E": 5, "I": 6, "R": 2}
    assert dict(model.delays) == {"T_1": 2, "T_2": 1, "T_3": 4}
    assert value("B/mu") == pytest.approx(0.03731667, abs=5e-9)
    assert value("beta*B/mu/(mu + d + alpha)") == pytest.approx(2.014926e-5, abs=5e-12)
    assert value("mu + d + alpha - beta*B/mu") == pytest.approx(1.162485, abs=5e-7)
    Q = "mu + d + alpha + sigma_I**2/2 - beta**2/(2*sigma_beta**2)"
    assert value(Q) == pytest.approx(1.163758, abs=5e-7)
    assert value(Q, sigma_I=0.5) == pytest.approx(1.287508, abs=5e-7)


@pytest.mark.parametrize("delays", DELAYS.values(), ids=DELAYS)
def test_total_population_balances_on_every_path(delays):
    """Infection, onset, waning and the noise on beta all cancel in dN = (B - mu N - d I) dt."""
    model = delayed_seirs().with_values(**NO_DEATH_NOISE, **delays, beta=2.0, d=0.3)
    dt = 0.01
    runs = malaria.simulate_sde(
        model, dt * np.arange(801), dt=dt, paths=4, seed=1, negative="allow"
    )
    N = (runs.S + runs.E + runs.I + runs.R).to_numpy()
    expected = (0.02239 - 0.6 * N - 0.3 * runs.I.to_numpy())[:, :-1] * dt
    assert runs.I.std("path").max() > 0.01
    np.testing.assert_allclose(np.diff(N), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("delays", DELAYS.values(), ids=DELAYS)
def test_total_population_relaxes_exactly_without_deaths_from_malaria(delays):
    model = signed(delayed_seirs()).with_values(**delays, beta=2.0, d=0)
    times = np.linspace(0, 8, 17)
    run = malaria.solve_ode(model, times, rtol=1e-3, delay_nodes=16)
    exact = 0.02239 / 0.6 + (23 - 0.02239 / 0.6) * np.exp(-0.6 * times)
    np.testing.assert_allclose(run.S + run.E + run.I + run.R, exact, rtol=1e-4)


def test_the_papers_history_takes_the_immune_class_below_zero():
    with pytest.warns(malaria.RangeWarning, match=r"\bR\b"):
        run = malaria.solve_ode(delayed_seirs(), [0, 10, 30], rtol=1e-6, atol=1e-30)
    implied = 0.55067 * 6 * (1 - np.exp(-2.4)) / 0.6
    assert float(run.R[-1]) == pytest.approx((2 - implied) * np.exp(-0.6 * 30), rel=1e-4)


def test_the_infectious_class_is_gaussian_until_the_first_onset():
    model = delayed_seirs().with_values(**NO_DEATH_NOISE, sigma_beta=20)
    runs = malaria.simulate_sde(model, [0, 1], dt=0.001, paths=4000, seed=1, negative="allow")
    k, onset = 1.162508, 10 * np.exp(-1.8) * 0.05 * 6 / 7
    mean = 6 * np.exp(-k) + 0.0006277 * onset * (1 - np.exp(-k)) / k
    spread = 20 * onset * np.sqrt((1 - np.exp(-2 * k)) / (2 * k))
    assert stats.kstest(runs.I.sel(time=1), stats.norm(mean, spread).cdf).pvalue > 0.001


@pytest.mark.parametrize("dt", [0.01, 0.002])
def test_most_paths_of_example_2_go_negative(dt):
    model = delayed_seirs().with_values(**NO_DEATH_NOISE, sigma_beta=10)
    times = np.linspace(0, 20, 1001)
    runs = malaria.simulate_sde(model, times, dt=dt, paths=1000, seed=1, negative="allow")
    assert float((runs.I < 0).any("time").mean()) == pytest.approx(0.87, abs=0.04)


def test_decay_follows_the_characteristic_root_and_not_lemma_5_2():
    k, S_0 = 1.162508, 0.02239 / 0.6
    model = delayed_seirs(a=1).with_values(beta=0.5 * k / (S_0 * np.exp(-1.8)), S=S_0, I=1e-6)
    run = malaria.solve_ode(signed(model), [0, 50, 100], rtol=1e-6, atol=1e-40)
    root = special.lambertw(0.5 * k * 3 * np.exp(3 * k)).real / 3 - k
    assert root == pytest.approx(-0.17625, abs=5e-6)
    assert float(malaria.lyapunov_exponent(run.I, since=50)) == pytest.approx(root, rel=1e-4)
