import numpy as np
import pytest
import sympy
from scipy import stats

import malaria
from malaria import Model, Transition
from malaria.model.emptiness import guarded_rates
from malaria.model.formulas import numeric

# Hosts S and I die out, and vectors V remain.
HOSTS = Model(
    {"S": 2, "I": 1, "V": 3},
    {"b": 0.3},
    [
        Transition("b*S*(V/N + I/N)", {"S": -1, "I": +1}),
        Transition("S", {"S": -1}),
        Transition("I", {"I": -1}),
    ],
    definitions={"N": "S + I"},
)
EMPTY = HOSTS.with_values(S=0, I=0)


def value(rate, guard=True, **values):
    parameters = {"q": 0.5, "p": 3, "K": 3}
    model = Model(dict.fromkeys("SIVM", 0), parameters, [Transition(rate, {"S": +1})])
    values = {**model.states, **parameters, "V": 3, **values}
    rates = guarded_rates(model) if guard else tuple(model.rates)
    return numeric(rates, tuple(values))(*values.values())[0]


S, I = sympy.symbols("S I")
SHARES = [
    "S*I/(S + I)",
    "V*I/(S + I)",
    "V*(I + q*S)/(S + I)",
    "S*(q + V/(S + I))",
    "V*(1 - exp(-I/(S + I)))",
    "S*I/(S + I)**2",
    "S*I/(S + I)**q",
    "V*I**p/(I**p + S**p)",
    "(M - I)*V/M",
    "S*I/(K - V)",
    "0.3*(M - I)/M",
    "sqrt(S*I/(q*S + I))",
    "min(V, S*I/M)",
    sympy.Piecewise((S * I / (S + I), S < 3), (0, True)),
]


@pytest.mark.parametrize("rate", SHARES)
def test_a_share_of_nobody_is_zero_and_any_other_is_untouched(rate):
    assert value(rate) == 0
    values = dict(zip("SIVM", np.random.default_rng(1).integers(0, 5, (4, 500)), strict=True))
    plain = value(rate, guard=False, **values)
    defined = np.isfinite(plain)
    np.testing.assert_allclose(value(rate, **values)[defined], plain[defined], rtol=1e-15)


@pytest.mark.parametrize(
    "rate",
    [
        "V/(S + I)",
        "I/(S + I)**2",
        "S*I/(S + I)**p",
        "I**q/(S + I)",
        "(1 - exp(-I))/I",
        "I/(1 - exp(-I))",
        "(V - 3)/(V**2 - 9)",
        "I*sqrt(1 - V)/(S + I)",
    ],
)
def test_any_other_undefined_rate_stays_so(rate):
    assert not np.isfinite(value(rate))


def test_the_chain_and_its_paths_die_out_by_the_law_of_independent_deaths():
    alive = stats.binom(3, np.exp(-2))
    law = malaria.distribution(HOSTS, [0, 2]).isel(time=-1)
    assert float(law.sel(S=0, I=0)) == pytest.approx(alive.pmf(0))
    first, *others = HOSTS.transitions
    seasonal = Transition("b*S*V*(1 + sin(t))/(S + I*exp(-t))", first.change)
    model = Model(
        HOSTS.states, HOSTS.parameters, [first, seasonal, *others], definitions={"N": "S + I"}
    )
    paths = malaria.simulate_ssa(model, [0, 2, 50], paths=4000, seed=1)
    hosts = paths.S + paths.I
    assert float(hosts[:, 1].mean()) == pytest.approx(alive.mean(), abs=4 * alive.std() / 4000**0.5)
    assert not hosts[:, 2].any()


def test_an_sde_stays_empty_once_it_is():
    model = HOSTS.with_demographic_noise()
    paths = malaria.simulate_sde(model, [0, 50], dt=0.01, paths=64, seed=1, negative="clip")
    assert not (paths.S + paths.I)[:, -1].any()


def test_the_differential_equations_rest_in_an_empty_population():
    assert not malaria.solve_ode(EMPTY, [0, 1]).I.any()
    assert not malaria.sample_ode(EMPTY, [0, 1], {"b": stats.uniform()}, seed=1).I.any()


def test_an_empty_history_infects_nobody():
    events = [Transition("I(t - T)/(S(t - T) + I(t - T))", {"C": +1})]
    model = Model({"S": 3, "I": 1, "C": 0}, {}, events, delays={"T": 1})
    C = malaria.solve_ode(model, [0, 1, 3], history={"S": 0, "I": 0}).C
    np.testing.assert_allclose(C, [0, 0, 0.5], atol=1e-12)
