"""The model against the paper's equations, and against values computed independently."""

import numpy as np
import pytest
import sympy
from sympy import Matrix, sqrt

import malaria

MODEL = malaria.models.seir_sei()
CROSSED = malaria.models.seir_sei(cross_coupled=True)
NOISY = malaria.models.seir_sei(recruitment=False).with_demographic_noise()
S_H, E_H, I_H, R_H, S_V, E_V, I_V = sympy.symbols("S_H E_H I_H R_H S_V E_V I_V")
Lambda_H, Lambda_V, beta_H, beta_V = sympy.symbols("Lambda_H Lambda_V beta_H beta_V")
mu_H, mu_V, rho, delta, psi = sympy.symbols("mu_H mu_V rho delta psi")
alpha_1, alpha_2, alpha_3 = sympy.symbols("alpha_1:4")


def system_1(infects_humans=I_H, infects_mosquitoes=I_V):
    return Matrix(
        [
            Lambda_H - beta_H * S_H * infects_humans - mu_H * S_H + rho * R_H,
            beta_H * S_H * infects_humans - (alpha_1 + mu_H) * E_H,
            alpha_1 * E_H - (alpha_2 + mu_H + delta) * I_H + psi * I_H,
            alpha_2 * I_H - (mu_H + rho) * R_H,
            Lambda_V - beta_V * S_V * infects_mosquitoes - mu_V * S_V,
            beta_V * S_V * infects_mosquitoes - (alpha_3 + mu_V) * E_V,
            alpha_3 * E_V - mu_V * I_V,
        ]
    )


def equal(a, b):
    return (a - b).expand().is_zero_matrix


def test_drift_is_system_1():
    assert equal(MODEL.drift, system_1())


def test_cross_coupling_swaps_only_the_sources_of_infection():
    assert equal(CROSSED.drift, system_1(infects_humans=I_V, infects_mosquitoes=I_H))


def test_stochastic_drift_drops_recruitment():
    assert equal(NOISY.drift, system_1().subs({Lambda_H: 0, Lambda_V: 0}))


def test_noise_is_that_of_system_3():
    dW = sympy.symbols("dW:16")  # numbered from 1, as in the paper
    human_bite, mosquito_bite = sqrt(beta_H * S_H * I_H) * dW[1], sqrt(beta_V * S_V * I_V) * dW[11]
    printed = [
        -human_bite - sqrt(mu_H * S_H) * dW[2] + sqrt(rho * R_H) * dW[3],
        human_bite - sqrt(alpha_1 * E_H) * dW[4] - sqrt(mu_H * E_H) * dW[5],
        sqrt(alpha_1 * E_H) * dW[4]
        - sqrt(alpha_2 * I_H) * dW[6]
        - sqrt(mu_H * I_H) * dW[7]
        - sqrt(delta * I_H) * dW[8]
        + sqrt(psi * I_H) * dW[9],
        -sqrt(rho * R_H) * dW[3] + sqrt(alpha_2 * I_H) * dW[6] - sqrt(mu_H * R_H) * dW[10],
        -mosquito_bite - sqrt(mu_V * S_V) * dW[12],
        mosquito_bite - sqrt(alpha_3 * E_V) * dW[13] - sqrt(mu_V * E_V) * dW[14],
        sqrt(alpha_3 * E_V) * dW[13] - sqrt(mu_V * I_V) * dW[15],
    ]
    assert equal(NOISY.diffusion * Matrix(dW[1:]), Matrix(printed))


def test_figure_1_at_its_end():
    end = malaria.solve_ode(MODEL, [0, 20], method="euler", dt=0.1).to_array()[:, -1]
    expected = [85.52595, 161.63050, 279.76547, 445.97130, 46.45784, 35.31219, 167.58181]
    np.testing.assert_allclose(end, expected, rtol=0, atol=5e-6)


def test_only_the_endemic_one_of_four_equilibria_is_stable():
    found = malaria.equilibria(MODEL)
    assert [each.stability for each in found] == ["unstable"] * 3 + ["stable"]
    expected = [113.6667, 142.8047, 194.7337, 354.0613, 37.5, 6.94444, 55.55556]
    assert list(found[-1].state.values()) == pytest.approx(expected, rel=1e-6)


def test_threshold_is_the_larger_number_unless_cross_coupled():
    assert malaria.reproduction_number(MODEL) == pytest.approx(8.79765, abs=5e-6)
    mosquitoes_alone = MODEL.with_values(beta_H=0)
    assert malaria.reproduction_number(mosquitoes_alone) == pytest.approx(2.66667, abs=5e-6)
    assert malaria.reproduction_number(CROSSED) == pytest.approx(4.84359, abs=5e-6)


@pytest.mark.parametrize(("model", "infectious"), [(MODEL, 194.7337), (CROSSED, 0)])
def test_a_geometric_mean_below_one_ends_only_the_cross_coupled_epidemic(model, infectious):
    end = malaria.solve_ode(model.with_values(beta_V=1.5e-5), [0, 2000])["I_H"][-1]
    assert float(end) == pytest.approx(infectious, abs=1e-4)
