import numpy as np
import pytest
import sympy

import malaria

S_h, I_h, S_v, I_v = sympy.symbols("S_h I_h S_v I_v")
Lambda_h, Lambda_v, mu_h, mu_v1, mu_max = sympy.symbols("Lambda_h Lambda_v mu_h mu_v1 mu_max")
gamma_h, delta_h, beta, b = sympy.symbols("gamma_h delta_h beta b")
p_h, p_v, sigma_1, sigma_2 = sympy.symbols("p_h p_v sigma_1 sigma_2")
N_h, mu_vb = S_h + I_h, mu_v1 + mu_max * b

MODEL = malaria.models.bed_nets()
NO_NETS = MODEL.with_values(b=0, beta=0.1, Lambda_h=100 / (70 * 365))
EXAMPLES = {
    1: MODEL,
    2: MODEL.with_values(beta=0.03, p_h=0.06, p_v=0.08),
    3: NO_NETS.with_values(p_h=1, p_v=1),
    4: NO_NETS.with_values(p_h=0.8, p_v=0.6),
}


def test_the_drift_is_that_of_system_3():
    by_hand = sympy.Matrix(
        [
            Lambda_h - p_h * beta * I_v / N_h * S_h + gamma_h * I_h - mu_h * S_h,
            p_h * beta * I_v / N_h * S_h - (mu_h + gamma_h + delta_h) * I_h,
            Lambda_v - p_v * beta * I_h / N_h * S_v - mu_vb * S_v,
            p_v * beta * I_h / N_h * S_v - mu_vb * I_v,
        ]
    )
    assert list(MODEL.states) == ["S_h", "I_h", "S_v", "I_v"]
    assert (MODEL.drift - by_hand).applyfunc(sympy.cancel).is_zero_matrix


def test_the_diffusion_is_that_of_system_3():
    humans, mosquitoes = sigma_1 * beta * I_v / N_h * S_h, sigma_2 * beta * I_h / N_h * S_v
    by_hand = sympy.Matrix([[-humans, 0], [humans, 0], [0, -mosquitoes], [0, mosquitoes]])
    assert (MODEL.diffusion - by_hand).applyfunc(sympy.cancel).is_zero_matrix
    assert MODEL.correlation is None


def test_the_defaults_are_table_1_and_example_1():
    assert list(MODEL.states.values()) == [800, 200, 4000, 1000]
    table_1 = dict(Lambda_h=1000 / 25550, Lambda_v=10000 / 21, mu_h=1 / 25550, delta_h=0.001)
    table_1 |= dict(gamma_h=0.25, mu_v1=1 / 21, mu_max=1 / 21)
    example_1 = dict(beta=0.05, b=0.8, p_h=0.05, p_v=0.05, sigma_1=0.4**0.5, sigma_2=0.2**0.5)
    assert dict(MODEL.parameters) == pytest.approx(table_1 | example_1)


@pytest.mark.parametrize(("coverage", "limit"), [(0.8, 50000 / 9), (0.5, 20000 / 3)])
def test_coverage_sets_the_number_of_mosquitoes(coverage, limit):
    free = malaria.disease_free_state(MODEL.with_values(b=coverage))
    assert free == pytest.approx({"S_h": 1000, "I_h": 0, "S_v": limit, "I_v": 0})


@pytest.mark.parametrize(("n", "cycle"), [(1, 0.0016137), (2, 0.0011154), (3, 83.65), (4, 40.15)])
def test_reproduction_numbers(n, cycle):
    assert malaria.reproduction_number(EXAMPLES[n]) ** 2 == pytest.approx(cycle, rel=1e-4)


@pytest.mark.parametrize(
    ("n", "state", "threshold"),
    [(1, I_h, 0.0049793), (1, I_v, 0.0145833), (2, I_h, 0.0071702), (2, I_v, 0.0373333)],
)
def test_at_the_thresholds_of_theorem_4_1_the_log_drift_peaks_at_zero(n, state, threshold):
    model = EXAMPLES[n].with_values(sigma_1=threshold**0.5, sigma_2=threshold**0.5)
    others = {name: x for name, x in model.states.items() if name != state.name}
    drift = malaria.ito(model, f"log({state})").drift.subs({**model.parameters, **others})
    peak = sympy.lambdify(state, drift)(np.geomspace(1e-2, 1e3, 20000)).max()
    assert peak == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("dt", [0.1, 0.01])
def test_example_1_goes_negative_at_any_step(dt):
    runs = malaria.simulate_sde(MODEL, [0, 100], dt=dt, paths=200, seed=1, negative="allow")
    assert runs.left_range.all()
    assert (runs.left_by == "I_h").all()


def test_example_1_dies_out_below_the_bound_of_theorem_5_1():
    leaving = mu_h + gamma_h + delta_h
    bound = (p_h * beta * Lambda_h / mu_h - leaving) / (p_h * beta * (1 + delta_h / mu_h) + leaving)
    promised = float(bound.subs(MODEL.parameters))
    assert promised == pytest.approx(7.09, abs=0.005)
    infected = malaria.solve_ode(MODEL, np.arange(2001)).I_h
    assert malaria.time_average(infected)[-1] < promised / 10


@pytest.mark.parametrize("name", ["b", "p_h", "p_v"])
def test_a_probability_above_one_is_refused(name):
    with pytest.raises(ValueError, match=name):
        MODEL.with_values(**{name: 1.5})


def test_example_4_can_stay_endemic_with_a_reproduction_number_below_one():
    model = EXAMPLES[4].with_values(b=0.74, beta=0.026, S_h=40, I_h=50, S_v=30, I_v=49)
    assert malaria.reproduction_number(model) < 1
    endemic = malaria.equilibria(model)[-1]
    assert endemic.stability == "stable"
    assert endemic.state["I_h"] > 3
    end = malaria.solve_ode(model, [0, 1e5]).I_h[-1]
    assert float(end) == pytest.approx(endemic.state["I_h"], rel=1e-6)
