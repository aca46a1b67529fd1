import numpy as np
import pytest
from scipy import integrate, stats

import malaria
from malaria import Model, RangeWarning, SolverError, Transition, ode_moments, sample_ode, solve_ode

DECAY = Model({"X": 1.0}, {"k": 1.0}, [Transition("k*X", {"X": -1})], ranges={"k": (0, None)})
LOGISTIC = Model({"X": 1.0}, {"r": 1.0, "K": 100}, [Transition("r*X*(1 - X/K)", {"X": +1})])
TIMES = np.linspace(0, 23, 47)


def logistic(r, t):
    return 100 / (1 + 99 * np.exp(-r * t))


def test_logistic_growth():
    np.testing.assert_allclose(solve_ode(LOGISTIC, TIMES).X, logistic(1, TIMES), rtol=1e-8)


def test_values_as_small_as_1e_minus_10_are_resolved():
    np.testing.assert_allclose(solve_ode(DECAY, TIMES).X, np.exp(-TIMES), rtol=1e-7)


def test_a_stiff_model():
    events = [Transition("1e7*(1 + cos(t))", {"X": +1}), Transition("1e7*X", {"X": -1})]
    X = solve_ode(Model({"X": 2}, {}, events), [0, 10]).X[-1]
    assert float(X) == pytest.approx(1 + np.cos(10) + np.sin(10) / 1e7, rel=1e-8)


@pytest.mark.parametrize(
    "solver", [solve_ode, lambda *given: sample_ode(*given, {"X": stats.randint(0, 1)})]
)
def test_a_brief_pulse_is_not_stepped_over(solver):
    model = Model({"X": 0}, {}, [Transition("step(t - 50)*step(50.5 - t)", {"X": +1})])
    assert solver(model, [0, 100]).X.values.flat[-1] == pytest.approx(0.5, rel=1e-6)


def test_euler_is_the_textbook_recurrence():
    X = solve_ode(DECAY, [0, 0.3, 0.35, 1], method="euler", dt=0.1).X
    np.testing.assert_allclose(X, [1, 0.9**3, 0.9**3 * 0.95, 0.9**10], rtol=1e-14)


def test_a_solution_that_leaves_its_range_is_reported_and_not_altered():
    model = Model({"X": 1.5}, {"k": 1}, [Transition("k", {"X": -1})])
    with pytest.warns(RangeWarning, match="X left its range at t = 2"):
        assert solve_ode(model, [0, 1, 2, 3]).X[-1] == pytest.approx(-1.5)
    with pytest.warns(RangeWarning, match="X left its range"):
        result = sample_ode(model, [0, 1], {"k": stats.uniform(0, 3)}, paths=50, seed=1)
    assert (result.left_range == (result.k > 1.5)).all()


def test_a_solver_that_cannot_advance_says_where():
    events = [Transition("step(1 - X)", {"X": +1}), Transition("step(X - 1)", {"X": -2})]
    with pytest.raises(SolverError, match="at t = 1, where X = 1"):
        solve_ode(Model({"X": 0}, {}, events), [0, 1000])


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"method": "euler"}, "needs a step"), ({"method": "rk4"}, "Unknown"), ({"rtol": 0}, "rtol")],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        solve_ode(DECAY, TIMES, **options)


@pytest.mark.parametrize("rtol", [1e-5, 1e-8, 1e-11])
@pytest.mark.filterwarnings("error")  # overshooting the capacity is no negative rate
def test_each_sample_solves_its_own_equation_to_the_tolerance(rtol):
    result = sample_ode(LOGISTIC, TIMES, {"r": stats.lognorm(0.5)}, paths=200, seed=1, rtol=rtol)
    np.testing.assert_allclose(result.X, logistic(result.r, result.time), rtol=30 * rtol)


def test_samples_resolve_tiny_values_and_random_starts():
    laws = {"k": stats.uniform(0.9, 0.1), "X": stats.Uniform(a=1, b=2)}
    result = sample_ode(DECAY, TIMES, laws, paths=5000, seed=1)
    start = result.X.isel(time=0, drop=True)
    np.testing.assert_allclose(result.X, start * np.exp(-result.k * result.time), rtol=1e-6)
    assert stats.kstest(result.k, laws["k"].cdf).pvalue > 1e-3
    assert stats.kstest(start, laws["X"].cdf).pvalue > 1e-3
    assert stats.pearsonr(result.k, start).pvalue > 1e-3
    alone = sample_ode(DECAY, TIMES, {"k": laws["k"]}, paths=5000, seed=1)
    np.testing.assert_array_equal(alone.k, result.k)


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (stats.norm(1, 0.05), lambda s: np.exp(-s + (0.05 * s) ** 2 / 2)),
        (stats.gamma(9, scale=0.1), lambda s: (1 + 0.1 * s) ** -9),
        (stats.uniform(0, 1), lambda s: -np.expm1(-s) / s),
        (stats.binom(3, 0.4), lambda s: (0.6 + 0.4 * np.exp(-s)) ** 3),
    ],
)
def test_quadrature_gives_the_laplace_transform(law, transform):
    X = ode_moments(DECAY, [0, 1], {"k": law}, nodes=10, rtol=1e-11).X.isel(time=-1)
    assert X.sel(statistic="mean") == pytest.approx(transform(1), rel=1e-8)
    assert X.sel(statistic="variance") == pytest.approx(transform(2) - transform(1) ** 2, rel=1e-6)


def test_quadrature_over_two_quantities():
    laws = {"k": stats.uniform(0, 1), "X": stats.expon()}
    X = ode_moments(DECAY, [0, 1], laws, nodes=8).X.isel(time=-1).values
    first, second = (integrate.quad(lambda k, n=n: np.exp(-n * k), 0, 1)[0] for n in (1, 2))
    np.testing.assert_allclose(X, [first, 2 * second - first**2], rtol=1e-7)


@pytest.mark.parametrize(
    ("laws", "cause"),
    [
        ({"K": stats.norm()}, "Did you mean 'k'"),
        ({"k": 0.5}, "must be one scipy.stats distribution"),
        ({"k": stats.norm(0, -1)}, "valid parameters"),
        ({"k": stats.norm()}, "must lie in.*truncated"),
        ({}, "needs a distribution"),
    ],
)
def test_bad_distributions_are_refused(laws, cause):
    with pytest.raises(ValueError, match=cause):
        sample_ode(DECAY, TIMES, laws, paths=100, seed=1)


def test_too_much_quadrature_is_refused():
    model = malaria.models.seir_sei()
    with pytest.raises(ValueError, match="100,000,000 solutions"):
        ode_moments(model, TIMES, dict.fromkeys(model.parameters, stats.expon()), nodes=9)


def test_a_stiff_sample_points_to_the_stiff_solver():
    with pytest.raises(SolverError, match="stiff, use solve_ode"):
        sample_ode(LOGISTIC, TIMES, {"r": stats.uniform(1e9, 1)}, seed=1)


@pytest.mark.parametrize("rate", ["1/abs(1 - t)", "1/(1 - t)**2"])
def test_a_pole_is_not_stepped_over(rate):
    model = Model({"X": 0}, {}, [Transition(rate, {"X": +1})])
    with pytest.raises(SolverError, match="at t = 1,"):
        solve_ode(model, [0, 2.3])
    with pytest.raises(SolverError, match="at t = 1,"):
        sample_ode(model, [0, 2.3], {"X": stats.uniform()}, seed=1)


def test_a_root_may_reach_zero_but_not_pass_it():
    draining = Model({"X": 1}, {"c": 0}, [Transition("sqrt(X) + c", {"X": -1})])
    np.testing.assert_allclose(solve_ode(draining, [0, 1, 3]).X, [1, 0.25, 0], atol=1e-9)
    with pytest.raises(SolverError, match=r"sqrt\(X\) \+ c' is NaN at t = "):
        solve_ode(draining.with_values(c=1), [0, 3])
