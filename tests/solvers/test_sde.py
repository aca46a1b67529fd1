import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import malaria
from malaria import Model, RangeWarning, SolverError, Transition, simulate_sde

SIGNED = (None, None)
# Geometric Brownian motion under two commuting noises. U and V are the Wiener processes themselves.
GROWTH = Model(
    {"X": 1.0, "U": 0, "V": 0},
    {"r": 0.5, "a": 0.6, "b": 0.4},
    [Transition("r*X", {"X": 1})],
    noise=[{"X": "a*X", "U": 1}, {"X": "b*X", "V": 1}],
    ranges=dict.fromkeys("XUV", SIGNED),
)
CROWD = Model(
    {"X": 1}, {"b": 1, "d": 1}, [Transition("b", {"X": +1}), Transition("d*X", {"X": -1})]
).with_demographic_noise()


def strong_order(model, method, rho, end=1.0):
    steps, errors = 2.0 ** -np.arange(5, 10), []
    for dt in steps:
        last = simulate_sde(model, [0, end], dt=dt, paths=4000, seed=1, method=method).isel(time=-1)
        variance = 0.6**2 + 0.4**2 + 2 * rho * 0.6 * 0.4
        exact = np.exp((0.5 - variance / 2) * end + 0.6 * last.U + 0.4 * last.V)
        errors.append(abs(last.X - exact).mean())
    return np.polyfit(np.log(steps), np.log(errors), 1)[0]


@pytest.mark.parametrize(("method", "order"), [("euler", 0.5), ("milstein", 1)])
@pytest.mark.parametrize("rho", [0, -0.7, 1])
def test_strong_order(method, order, rho):
    model = GROWTH.with_correlation(rho) if rho else GROWTH
    assert strong_order(model, method, rho) == pytest.approx(order, abs=0.07)


def test_milstein_keeps_its_order_between_grid_points():
    assert strong_order(GROWTH, "milstein", 0, end=1 / 3) == pytest.approx(1, abs=0.07)


def test_milstein_on_nonlinear_diagonal_noise():
    """dX = X/2 dt + sqrt(1 + X^2) dW has the solution sinh(W)."""
    noise = [{"X": "sqrt(1 + X**2)", "W": 1}]
    events = [Transition("X/2", {"X": 1})]
    model = Model({"X": 0, "W": 0}, {}, events, noise=noise, ranges=dict.fromkeys("XW", SIGNED))
    errors = []
    for dt in (2**-5, 2**-9):
        last = simulate_sde(model, [0, 1], dt=dt, paths=4000, seed=1, method="milstein")
        errors.append(abs(last.X - np.sinh(last.W))[:, -1].mean())
    assert np.log2(errors[0] / errors[1]) / 4 == pytest.approx(1, abs=0.07)


def assert_mean(sample, expected):
    assert float(sample.mean()) == pytest.approx(expected, abs=4 * stats.sem(sample))


@pytest.mark.parametrize("method", ["euler", "milstein"])
def test_weak_moments_of_geometric_brownian_motion(method):
    X = simulate_sde(GROWTH, [0, 1], dt=0.002, paths=50_000, seed=1, method=method).X.values[:, -1]
    assert_mean(X, np.exp(0.5))
    assert_mean(X**2, np.exp(1 + 0.6**2 + 0.4**2))


def test_demographic_noise_gives_the_moments_of_the_chain():
    model = CROWD.with_values(X=400, b=100)
    X = simulate_sde(model, [0, 1], dt=0.0005, paths=20_000, seed=1).X.values[:, -1]
    p = np.exp(-1)
    assert_mean(X, 400 * p + 100 * (1 - p))
    assert_mean((X - X.mean()) ** 2, 400 * p * (1 - p) + 100 * (1 - p))


def test_an_output_inside_a_step_has_the_right_law():
    U = simulate_sde(GROWTH, [0, 0.25, 1, 1.5], dt=1, paths=50_000, seed=1).U.values
    for increment, duration in zip(np.diff(U).T, [0.25, 0.75, 0.5], strict=True):
        assert_mean(increment**2, duration)


@pytest.mark.parametrize("rho", [-1, 0.3, 1])
def test_wiener_processes_have_the_correlation_asked_for(rho):
    last = simulate_sde(GROWTH.with_correlation(rho), [0, 1], dt=0.1, paths=50_000, seed=1)
    U, V = last.U.values[:, -1], last.V.values[:, -1]
    assert_mean(U * V, rho)
    assert_mean(V * V, 1)


@pytest.mark.parametrize("model", [CROWD, malaria.models.bed_nets()])
def test_milstein_refuses_noise_that_does_not_commute(model):
    with pytest.raises(ValueError, match="commutative noise, but Wiener processes 1 and 2"):
        simulate_sde(model, [0, 1], dt=0.1, method="milstein")


def test_milstein_does_not_revive_an_extinct_population():
    death = Model({"X": 0}, {}, [Transition("X", {"X": -1})]).with_demographic_noise()
    assert not simulate_sde(death, [0, 1], dt=0.1, paths=9, seed=1, method="milstein").X.any()


def at_the_boundary(**options):
    return simulate_sde(CROWD, np.arange(501) * 0.01, dt=0.01, paths=200, seed=1, **options)


def test_unset_negative_clips_and_says_so():
    with pytest.warns(RangeWarning, match=r"X left its range.* of 200 paths.*clipped"):
        result = at_the_boundary()
    assert result.X.min() == 0 and result.X.notnull().all()
    assert result.attrs["negative"] == "clip"
    with pytest.warns(RangeWarning, match="% of the paths"):
        summary = at_the_boundary(summary=True)
    assert summary.share_left_range == result.left_range.mean()


def test_the_record_of_exits_matches_the_unaltered_paths():
    with warnings.catch_warnings(action="error"):
        free, clipped = at_the_boundary(negative="allow"), at_the_boundary(negative="clip")
    below = free.X < 0
    assert free.X.notnull().all() and 0 < free.left_range.mean() < 1
    for result in (free, clipped):
        assert (result.left_range == below.any("time")).all()
        left = result.left_range.values
        np.testing.assert_allclose(result.left_at[left], below.idxmax("time")[left])
        assert set(result.left_by.values[left]) == {"X"}
    np.testing.assert_array_equal(free.X[~left], clipped.X[~left])


def test_raise_names_the_state_and_time():
    with pytest.raises(SolverError, match=r"X left its range at t = \d"):
        at_the_boundary(negative="raise")


def test_an_upper_limit_is_kept_too():
    model = replace(CROWD, ranges={"X": (0, "b/d")}).with_values(b=50, X=50)
    result = simulate_sde(model, np.arange(11) * 0.1, dt=0.01, paths=50, seed=1, negative="clip")
    assert result.X.max() == 50 and result.left_range.any()


def test_a_negative_rate_under_a_root_is_reported():
    model = Model({"X": 20}, {}, [Transition("10 - X", {"X": +1})]).with_demographic_noise()
    with pytest.warns(RangeWarning) as caught:
        assert simulate_sde(model, [0, 0.1], dt=0.1, seed=1).X[0, -1] == 19
    root, rate = (str(warning.message) for warning in caught)
    assert "square root" in root
    assert "10 - X" in rate and "is negative" in rate


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (CROWD.without_noise(), {}, "needs noise.*with_demographic_noise"),
        (CROWD, {"method": "Milstein"}, "Did you mean 'milstein'"),
        (CROWD, {"negative": "clamp"}, "clip, allow, raise"),
        (CROWD, {"history": {"X": 0}}, "needs a model with delays"),
    ],
)
def test_refusals(model, options, cause):
    with pytest.raises(ValueError, match=cause):
        simulate_sde(model, [0, 1], dt=0.1, **options)
