"""Counters of cases and deaths change no analysis of the model that they watch."""

import numpy as np
import pytest
import sympy
from pytest import approx
from scipy import linalg

import malaria
from malaria import Model, Transition, disease_free_state, equilibria, reproduction_number

b, g, s, mu = sympy.symbols("b g s mu")


def counted(states, events, parameters, infected, random, **more):
    """Put two counters on transitions drawn at random, and a counter on each of those."""
    transitions = [
        Transition(
            rate, change | {c: int(random.integers(1, 3)) for c in "CD" if random.random() < 0.5}
        )
        for rate, change in events
    ]
    transitions += [Transition("C + D", {"K": 1}), Transition("K*D", {"L": 1})]
    states = states | dict(zip("CDKL", random.integers(0, 3, 4).tolist(), strict=True))
    order = random.permutation(list(states)).tolist()
    return Model({x: states[x] for x in order}, parameters, transitions, infected=infected, **more)


def seir(random):
    events = [
        ("b*S*I/(S + E + I + R)", {"S": -1, "E": 1}),
        ("s*E", {"E": -1, "I": 1}),
        ("g*I", {"I": -1, "R": 1}),
        ("mu*1000", {"S": 1}),
        *((f"mu*{x}", {x: -1}) for x in "SEIR"),
    ]
    start, values = {"S": 900, "E": 0, "I": 2, "R": 5}, {"b": 1, "g": 1, "s": 1, "mu": 1}
    return counted(start, events, values, ["E", "I"], random)


@pytest.mark.parametrize("seed", range(2))
def test_seir_with_births_against_closed_forms(seed):
    random = np.random.default_rng(seed)
    model = seir(random)
    formula = b * s / ((s + mu) * (g + mu))
    assert sympy.cancel(reproduction_number(model, symbolic=True) - formula) == 0
    assert disease_free_state(model, symbolic=True)["S"] == 1000
    for _ in range(3):
        values = dict(zip(model.parameters, 10 ** random.uniform(-1, 0, 4), strict=True))
        values["b"] *= (R0 := random.uniform(1.2, 6)) / float(formula.subs(values))
        case, (beta, gamma, sigma, death) = model.with_values(**values), values.values()
        matrix = malaria.next_generation_matrix(case).matrix
        np.testing.assert_allclose(matrix, [[R0, beta / (gamma + death)], [0, 0]])
        assert malaria.outbreak_probability(case) == approx(1 - R0**-2)
        free, endemic = equilibria(case)
        assert (free.stability, endemic.stability) == ("unstable", "stable")
        assert [free.state["S"], endemic.state["S"]] == approx([1000, 1000 / R0])
        assert endemic.state["I"] == approx(1000 * death * (R0 - 1) / beta)
        assert endemic.state["E"] == approx(endemic.state["I"] * (gamma + death) / sigma)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("recovered", ["S", "R"])
def test_closed_populations_against_closed_forms(seed, recovered):
    random = np.random.default_rng(seed)
    events = [("b*S*I/6", {"S": -1, "I": 1}), ("g*I", {"I": -1, recovered: 1})]
    beta, gamma = random.uniform(1.1, 3), random.uniform(0.2, 1)
    start = {"S": 5, "I": 1} | ({"R": 0} if recovered == "R" else {})
    model = counted(start, events, {"b": beta, "g": gamma}, ["I"], random)
    assert reproduction_number(model) == approx(beta / gamma)
    assert reproduction_number(model, symbolic=True) == b / g
    assert malaria.outbreak_probability(model) == approx(1 - gamma / beta)
    assert disease_free_state(model)["S"] == 6
    if recovered == "R":
        return
    assert equilibria(model)[-1].state["S"] == approx(6 * gamma / beta)
    n = np.arange(7)
    rates = np.diag((beta * n * (6 - n) / 6)[:-1], 1) + np.diag(gamma * n[1:], -1)
    rates -= np.diag(rates.sum(axis=1))
    times = np.linalg.solve(-rates[1:, 1:], np.ones(6))
    assert malaria.extinction_time(model).values[1:] == approx(times)
    assert malaria.quasi_stationary(model).decay_rate == approx(
        -linalg.eigvals(rates[1:, 1:]).real.max()
    )
    assert malaria.distribution(model, [0, 2]).values[1] == approx(linalg.expm(2 * rates)[1])


def test_a_counter_has_a_value_only_where_it_stands_still(build):
    events = [("beta*S*I/100", {"S": -1, "I": 1, "C": 1}), ("gamma*I", {"I": -1}), ("1", {"S": 1})]
    model = build({"S": 9, "I": 1, "C": 4, "D": 0}, *events, ("S/100", {"S": -1, "D": 1}))
    assert disease_free_state(model) == approx({"S": 100, "I": 0, "C": 4})
    assert [list(each.state) for each in equilibria(model)] == [["S", "I"]] * 2


def test_cases_without_an_origin_stay_in_their_total(build):
    model = build({"I": 5, "R": 0}, ("gamma*I", {"I": -1, "R": 1}))
    assert disease_free_state(model) == equilibria(model)[0].state == {"I": 0, "R": 5}


def test_a_tally_that_a_total_ties_hides_no_equilibrium(build):
    model = build({"S": 9, "I": 1, "C": 0}, ("beta*S*I", {"S": -1, "I": 1, "C": 1}))
    states = [each.state for each in equilibria(model)]
    assert states == [approx({"S": 10, "I": 0}), approx({"S": 0, "I": 10, "C": 9})]


@pytest.mark.parametrize(
    "event", [("exp(-t)*I", {"C": 1}), ("I", {"C": 0.3}), ("I - C", {"C": 1})], ids=str
)
def test_discounted_fractional_and_fading_counters(build, event):
    events = ("beta*S*I/2", {"S": -1, "I": 1}), ("gamma*I", {"I": -1, "S": 1}), event
    model = build({"S": 1, "I": 1, "C": 0}, *events, definitions={"cost": "2*C"})
    assert reproduction_number(model) == approx(3)
    assert disease_free_state(model)["S"] == approx(2)
    assert equilibria(model)[-1].state["I"] == approx(4 / 3)
    if event[0] != "I - C":
        assert malaria.extinction_time(model).sel(I=1).item() == approx(17.5)


def test_a_bounded_counter_stays_in_the_chain_while_there_is_room(build):
    events = [("gamma*I", {"I": -1, counter: 1}) for counter in "RD"]
    model = build({"I": 3, "R": 0, "D": 0}, *events)
    assert malaria.extinction_time(model).dims == ("I", "R")
    times = malaria.extinction_time(model.with_values(I=2000))
    assert times.sel(I=2000).item() == approx(5 * (1 / np.arange(1, 2001)).sum())
    assert '"D": 0' in times.initial
