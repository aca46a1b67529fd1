import numpy as np
import pytest
import sympy
from pytest import approx

from malaria import models, offspring_generating_functions, outbreak_probability


@pytest.mark.parametrize("cases", [0, 1, 4])
def test_whittles_formula(sis, cases):
    assert outbreak_probability(sis.with_values(I=cases)) == approx(1 - 3.0**-cases, rel=1e-13)


@pytest.mark.parametrize("excess", [-0.5, 0, 2**-10, 2**-20, 2**-30, 2**-40, 1e6])
def test_near_criticality(birth_death, excess):
    found = outbreak_probability(birth_death.with_values(beta=1 + excess, gamma=1))
    assert found == approx(max(excess, 0) / (1 + excess), rel=1e-12, abs=1e-15 * (excess > 0))


def test_vector_bias():
    assert outbreak_probability(models.vector_bias()) == approx(0.822535, abs=5e-7)
    a, b, r, m = 7, 30 * 80 / 50, 365 / 180 + 1 / 70, 365 / 20
    h_1, h_2 = r * (a + m) / (a * (b + r)), m * (b + r) / (b * (a + m))
    model = models.vector_bias().with_values(N_v=80, I_h=2, I_v=3)
    assert outbreak_probability(model) == approx(1 - h_1**2 * h_2**3, rel=1e-13)


def test_twins(build):
    model = build({"I": 1}, ("I", {"I": +2}), ("I", {"I": -1}))
    I = sympy.Symbol("I")
    assert sympy.expand(offspring_generating_functions(model)["I"]) == (1 + I**3) / 2
    assert outbreak_probability(model) == approx(1 - (5**0.5 - 1) / 2)


def test_uncoupled_species_have_their_own_thresholds():
    model = models.seir_sei().with_values(E_H=0, I_H=0, E_V=0, I_V=1)
    assert outbreak_probability(model) == approx(1 - 3 / 8)
    assert outbreak_probability(model.with_values(beta_V=1e-4)) == 0


@pytest.mark.parametrize("births", [0.5, 1, 1 + 2**-30, 2])
def test_a_critical_kind_that_seeds_another(build, births):
    events = [
        ("I", {"I": 1}),
        ("I", {"I": -1}),
        ("I", {"J": 1}),
        ("beta*J", {"J": 1}),
        ("J", {"J": -1}),
    ]
    model = build({"I": 1, "J": 0}, *events, infected=["I", "J"]).with_values(beta=births)
    v = max(1 - 1 / births, 0)  # u**2 = v*(1 - u)
    assert outbreak_probability(model) == approx((np.sqrt(v * v + 4 * v) - v) / 2, rel=1e-6, abs=0)


def test_a_carrier_for_life(build):
    events = ("I", {"I": -1, "C": 1}), ("3*I", {"I": -1})
    assert outbreak_probability(build({"I": 1, "C": 0}, *events, infected=["I", "C"])) == approx(
        0.25
    )


def test_fractions_are_refused(build, birth_death):
    with pytest.raises(ValueError, match="whole number"):
        outbreak_probability(birth_death.with_values(I=0.5))
    with pytest.raises(ValueError, match="takes several from I"):
        outbreak_probability(build({"I": 2}, ("I", {"I": -2})))
