import pytest
import sympy

from malaria import ito, models

S, I, t, beta, gamma, sigma_I, sigma_S = sympy.symbols("S I t beta gamma sigma_I sigma_S")


def test_the_logarithm_of_geometric_brownian_motion(birth_death):
    drift, noise, variance = ito(birth_death.with_state_noise(I=0.2), "log(I)")
    assert sympy.expand(drift) == beta - gamma - sigma_I**2 / 2
    assert (noise, variance) == ((sigma_I,), sigma_I**2)


def test_explicit_time_makes_a_martingale(birth_death):
    model = birth_death.with_demographic_noise()
    assert sympy.simplify(ito(model, "I*exp((gamma - beta)*t)").drift) == 0
    second_moment = 2 * (beta - gamma) * I**2 + (beta + gamma) * I
    assert sympy.expand(ito(model, "I**2").drift - second_moment) == 0


def test_correlation_enters_the_product_rule(build):
    model = build({"S": 1, "I": 1}).with_state_noise(S=1, I=2).with_correlation(0.3)
    drift, noise, variance = ito(model, "S*I")
    rho = sympy.Rational(3, 10)
    assert drift == rho * sigma_S * sigma_I * S * I
    assert noise == (sigma_S * S * I, sigma_I * S * I)
    expected = (S * I) ** 2 * (sigma_S**2 + 2 * rho * sigma_S * sigma_I + sigma_I**2)
    assert sympy.expand(variance - expected) == 0


def test_own_constants_and_assumptions_are_welcome(birth_death):
    cases, level = sympy.Symbol("I", positive=True), sympy.Symbol("I_star", positive=True)
    drift = ito(birth_death, cases - level * sympy.log(cases)).drift
    assert sympy.expand(drift - (beta - gamma) * (I - level)) == 0
    with pytest.raises(ValueError, match="Unknown name 'I_star'"):
        ito(birth_death, "I - I_star")


def test_delayed_states_are_coefficients(build):
    model = build({"I": 1}, ("I(t - T)", {"I": 1}), delays={"T": 1}, noise=[{"I": "I(t - T)"}])
    earlier = model.parse("I(t - T)")
    assert ito(model, "I**2").drift == 2 * I * earlier + earlier**2
    with pytest.raises(ValueError, match="present state"):
        ito(model, "I(t - T)")


def test_noise_on_transmission_leaves_the_total_alone():
    assert ito(models.bed_nets(), "N_h").noise == (0, 0)
