"""A state is followed through a trough, or its return is reported as wrong."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from malaria import Model, RangeWarning, Transition, ode_moments, sample_ode, solve_ode

pytestmark = pytest.mark.filterwarnings("error")

# Under control, until the time L, infection falls at the rate 0.8. Then it grows at the rate 2.
CONTACT = "(0.2 + 2.8*step(t - L))"
SIS = Model(
    {"I": 0.5, "cases": 0},
    {"L": 200.0},
    [Transition(f"{CONTACT}*I*(1 - I)", {"I": 1, "cases": 1}), Transition("I", {"I": -1})],
)


def log_infected(t, L):
    """1/I obeys a linear equation in each phase."""
    u = 0.8 * np.minimum(t, L)
    u = u + np.log(2.25 - 0.25 * np.exp(-u))
    since = 2 * np.maximum(t - L, 0)
    return -np.log(1.5 - 1.5 * np.exp(-since) + np.exp(u - since))


@pytest.mark.parametrize(("seed", "shortest"), [(0, 60), (1, 200), (2, 700)])
def test_the_solvers_agree_with_the_rebound_from_a_drawn_trough(seed, shortest):
    times = np.linspace(0, 1.6 * shortest + 20, 50)
    paths = sample_ode(SIS, times, {"L": stats.uniform(shortest, 20)}, paths=70, seed=seed)
    exact = log_infected(times, paths.L.values[:, None])
    np.testing.assert_allclose(np.log(paths.I), exact, atol=2e-5)
    one = solve_ode(SIS.with_values(L=float(paths.L[0])), times)
    np.testing.assert_allclose(np.log(one.I), exact[0], atol=1e-6)
    np.testing.assert_allclose(one.cases, paths.cases[0], rtol=1e-4)


def with_delay(model):
    return replace(model, delays={"T": 1.0})


SOLVERS = {
    "lsoda": lambda model, times: solve_ode(model, times, rtol=1e-6),
    "heun": lambda model, times: solve_ode(with_delay(model), times, rtol=1e-3),
    "euler": lambda model, times: solve_ode(model, times, method="euler", dt=0.05),
    "sample": lambda model, times: sample_ode(model, times, {"I": stats.uniform()}, seed=1),
    "moments": lambda model, times: ode_moments(model, times, {"I": stats.uniform()}),
}


@pytest.mark.parametrize("name", SOLVERS)
def test_a_trough_too_deep_is_reported_only_if_it_regrows(name):
    model = SIS.with_values(L=1000)
    assert not SOLVERS[name](model, [0, 990]).I[..., -1].any()
    with pytest.warns(RuntimeWarning, match="regrows from a trough too deep"):
        SOLVERS[name](model, [0, 1200])


def test_a_trough_below_a_given_atol_is_reported():
    with pytest.warns(RuntimeWarning, match="I regrows.*Leave atol out"):
        solve_ode(SIS.with_values(L=30), [0, 3000], atol=1e-9)
    with pytest.warns(RuntimeWarning, match="On 100% of the paths"):
        sample_ode(SIS, [0, 3000], {"L": stats.uniform(30, 1)}, atol=1e-9, seed=1)


def test_imported_cases_end_any_trough():
    events = [*SIS.transitions, Transition("1e-3*step(t - L)", {"I": 1})]
    result = solve_ode(replace(SIS, transitions=events).with_values(L=900), [0, 950], rtol=1e-6)
    assert result.I[-1] == pytest.approx(max(np.roots([-3, 2, 1e-3])), rel=1e-5)


@pytest.mark.parametrize("force", ["(1 - exp(-I))", "log(1 + I)"])
def test_a_saturating_force_of_infection_does_not_round_to_zero(force):
    events = [Transition(f"{CONTACT}*{force}", {"I": 1}), Transition("I", {"I": -1})]
    I = solve_ode(Model({"I": 1e-9}, {"L": 50}, events), [0, 70]).I
    assert float(I[-1]) == pytest.approx(1e-9, rel=1e-6, abs=0)


@pytest.mark.parametrize("atol", [None, 1e-9])
def test_a_run_restarts_from_its_own_output(atol):
    events = [Transition("I", {"I": -1}), Transition("1 - X", {"X": 1})]
    model = Model({"I": 1, "X": 0}, {}, events, ranges={"X": (0, 1)})
    result = solve_ode(model, range(200), atol=atol)
    model.with_values(I=float(result.I.min()), X=float(result.X.max()))


def test_a_slight_but_true_exit_is_shown():
    with pytest.warns(RangeWarning, match="X left its range"):
        X = solve_ode(Model({"X": 1}, {}, [Transition(1, {"X": -1})]), [0, 1 + 1e-7]).X
    assert X[-1] == pytest.approx(-1e-7)
