import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

from malaria import Model, Transition, lyapunov_exponent, simulate_sde, solve_ode

# X' = b X(t - T) - d X, and noise of the same shape when it is asked for.
LINEAR = Model(
    {"X": 1.0},
    {"b": 1.0, "d": 0.0},
    [Transition("b*X(t - T)", {"X": +1}), Transition("d*X", {"X": -1})],
    delays={"T": 1.0},
).with_parameter_noise(b=0)
TIMES = np.linspace(0, 4, 41)


def method_of_steps(t, T):
    """The solution of X' = X(t - T) from a history of 1."""
    if T == 0:
        return math.exp(t)
    terms = range(min(int(t / T) + 2, 100))
    return sum((t - (n - 1) * T) ** n / math.factorial(n) for n in terms)


@pytest.mark.parametrize("T", [0, 1e-4, 0.37, 1, 10])
def test_a_constant_delay_follows_the_method_of_steps(T):
    exact = [method_of_steps(t, T) for t in TIMES]
    np.testing.assert_allclose(solve_ode(LINEAR.with_values(T=T), TIMES).X, exact, rtol=3e-8)


@pytest.mark.parametrize("lag", [0, 0.5, 1, 1.5, 7])
def test_delays_near_the_step_are_interpolated(lag):
    X = [1.0]
    for step in range(40):
        X.append(X[-1] + 0.1 * np.interp(step - lag, range(len(X)), X))
    model = LINEAR.with_values(T=0.1 * lag)
    np.testing.assert_allclose(solve_ode(model, TIMES, method="euler", dt=0.1).X, X, rtol=1e-13)
    np.testing.assert_allclose(simulate_sde(model, TIMES, dt=0.1, paths=70).X, [X] * 70, rtol=1e-13)


def test_the_decay_rate_is_the_lambert_w_root():
    b, d, T = 0.58125, 1.1625, 3
    root = special.lambertw(b * T * np.exp(d * T)).real / T - d
    solution = solve_ode(LINEAR.with_values(b=b, d=d, T=T), [0, 60, 100])
    assert lyapunov_exponent(solution.X, since=60) == pytest.approx(root, rel=1e-5)


def test_a_history_function_continues_an_exponential():
    root = special.lambertw(1).real
    X = solve_ode(LINEAR, TIMES + 5, history=lambda t: {"X": math.exp(root * (t - 5))}).X
    np.testing.assert_allclose(X, np.exp(root * TIMES), rtol=3e-8)


def test_a_history_may_differ_from_the_initial_state():
    """From a history of 0, X waits one delay and then goes on as from a history of 1."""
    for T in (0, 1e-4, 0.37, 1, math.pi, 10):
        exact = [method_of_steps(t - T, T) if t > T else 1 for t in TIMES]
        X = solve_ode(LINEAR.with_values(T=T), TIMES, history={"X": 0}).X
        np.testing.assert_allclose(X, exact, rtol=3e-8)


def test_an_output_at_the_corner_that_a_jump_makes_is_accurate():
    """Y integrates X = exp(-t) a delay late, and a history of 3 + t before that."""
    events = [
        Transition("X", {"X": -1}),
        Transition("X(t - T)*X(t - U)", {"Y": +1}),
        Transition("X(t - T)", {"Z": +1}),
    ]
    model = Model({"X": 1, "Y": 1, "Z": 1}, {}, events, delays={"T": 1, "U": 0.5})

    def past(t):
        return 3 + t if t < 0 else math.exp(-t)

    for T, U in np.random.default_rng(1).uniform(0.2, 0.6, (2, 2)):
        times = np.sort([0, T - 1e-5, T, T + 1e-5, U, 3])
        delayed = model.with_values(T=T, U=U)
        result = solve_ode(delayed, times, history=lambda t: {"X": past(t)})
        for name, lags in ("Y", [T, U]), ("Z", [T]):
            rate = lambda t: math.prod(past(t - lag) for lag in lags)  # noqa: B023, E731
            exact = [1 + integrate.quad(rate, 0, end, points=lags)[0] for end in times]
            np.testing.assert_allclose(result[name], exact, rtol=3e-8)


def test_a_fixed_infectious_period_returns_every_case():
    events = [
        Transition("S*I/2000", {"S": -1, "I": +1}),
        Transition("S(t - T)*I(t - T)/2000", {"I": -1}),
    ]
    model = Model({"S": 990, "I": 10}, {}, events, delays={"T": 4})
    I = solve_ode(model, [0, 5000], history=pd.Series({"I": 0})).I
    assert float(I[-1]) == pytest.approx(10, rel=1e-8)


@pytest.mark.filterwarnings("ignore:The rate of")  # the chain is written as net flows
def test_a_gamma_delay_after_a_jump_is_a_chain_that_starts_empty():
    states, events = chain("Y", "X", 4, 2.0, 0.0)
    events += [Transition("Y3", {"X": +1}), Transition("X/2", {"X": -1})]
    exact = solve_ode(Model({"X": 1.0, **states}, {}, events), TIMES).X
    model = LINEAR.with_values(T=stats.gamma(4, scale=0.5), d=0.5)
    result = solve_ode(model, TIMES, history={"X": 0})
    np.testing.assert_allclose(result.X, exact, rtol=3e-5)
    assert result.attrs["dt"] > 5e-4


def chain(name, source, stages, rate, start):
    """Stages that make the last of them the source, seen after a gamma-distributed delay."""
    names = [f"{name}{i}" for i in range(stages)]
    links = zip([source, *names], names, strict=False)
    events = [Transition(f"{rate}*({before} - {after})", {after: +1}) for before, after in links]
    return dict.fromkeys(names, start), events


@pytest.mark.parametrize("stages", [1, 4])
@pytest.mark.filterwarnings("ignore:The rate of")  # the chain is written as net flows
def test_a_gamma_delay_is_a_linear_chain(stages):
    states, events = chain("Y", "X", stages, 2.0, 1.0)
    events += [Transition(f"Y{stages - 1}", {"X": +1}), Transition("2*X", {"X": -1})]
    exact = solve_ode(Model({"X": 1.0, **states}, {}, events), TIMES).X
    model = LINEAR.with_values(T=stats.gamma(stages, scale=0.5), d=2)
    np.testing.assert_allclose(solve_ode(model, TIMES).X, exact, rtol=3e-5)
    np.testing.assert_allclose(simulate_sde(model, TIMES, dt=1e-4).X[0], exact, rtol=1e-3)


@pytest.mark.filterwarnings("ignore:The rate of")  # the chain is written as net flows
def test_nested_gamma_delays_with_survival_are_two_chains():
    """Discounting by exp(-T) turns gamma(n, rate r) into (r/(r + 1))**n times gamma(n, r + 1)."""
    onset = Transition("9*S(t - U)*exp(-T - U)*I(t - T - U)/(1 + I(t - T - U))", {"I": +1})
    others = [Transition("I", {"I": -1}), Transition("S*I/4", {"S": -1})]
    delays = {"T": stats.gamma(2, scale=1 / 3), "U": stats.gamma(3, scale=1 / 4)}
    delayed = Model({"S": 2.0, "I": 1.0}, {}, [onset, *others], delays=delays)

    first, inner = chain("A", "I/(1 + I)", 2, 4, 0.5)
    second, outer = chain("B", "S*A1", 3, 5, 1.0)
    events = [Transition("9*(3/4)**2*(4/5)**3*B2", {"I": +1}), *others, *inner, *outer]
    exact = solve_ode(Model({"S": 2.0, "I": 1.0, **first, **second}, {}, events), TIMES)
    np.testing.assert_allclose(solve_ode(delayed, TIMES).I, exact.I, rtol=1e-4)


@pytest.mark.parametrize(
    "law",
    [
        stats.uniform(1, 2),
        stats.lognorm(0.5),
        stats.gamma(0.5),
        stats.poisson(2),
        stats.poisson(3, loc=0.1),
        stats.Uniform(a=1, b=2),
        stats.truncate(stats.Normal(mu=5, sigma=1), lb=0),
        stats.exp(stats.Normal(mu=0, sigma=0.4)),
        stats.rv_discrete(values=([0.5, 2.25], [0.3, 0.7])),
    ],
)
def test_a_rate_means_its_expectation_over_the_delay(law):
    model = Model({"X": 0}, {}, [Transition("T**2", {"X": +1})], delays={"T": law})
    X = solve_ode(model, [0, 1], method="euler", dt=1).X[-1]
    assert float(X) == pytest.approx(law.moment(2), rel=1e-6)


def test_a_delayed_noise_term_obeys_the_ito_isometry():
    """With dX = X(t - 1) dW from a history of 1, E X^2 solves M' = M(t - 1)."""
    model = LINEAR.with_values(b=0, sigma_b=1)
    X = simulate_sde(model, [0, 2.5], dt=0.005, paths=50_000, seed=1, negative="allow").X[:, -1]
    error = 4 * stats.sem(X.values**2)
    assert float((X**2).mean()) == pytest.approx(method_of_steps(2.5, 1), abs=error)


def test_a_path_does_not_depend_on_the_horizon():
    model = LINEAR.with_values(T=stats.expon(), sigma_b=0.1, d=2)
    short, long = (simulate_sde(model, [0, 1, end], dt=0.01, seed=1).X[0, 1] for end in (2, 60))
    assert short == long


def test_history_is_as_long_as_the_delay_and_not_the_run():
    asked = []
    simulate_sde(LINEAR.with_values(d=1), [0, 1e4], dt=0.1, history=lambda t: asked.append(t) or {})
    assert len(asked) == 12 and max(asked) < 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"history": {"x": 1}}, "Did you mean 'X'"),
        ({"history": lambda t: 1.0}, "must be a mapping"),
        ({"history": {"X": np.nan}}, "history of X must be a finite"),
        ({"delay_tail": 0.5}, "delay_tail"),
        ({"delay_nodes": 10**9}, "lower delay_nodes"),
        ({"dt": 1e-7, "paths": 64}, "limit is 1 GiB"),
    ],
)
def test_bad_delay_options_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        simulate_sde(LINEAR.with_values(T=stats.expon()), TIMES, **{"dt": 0.1} | options)
