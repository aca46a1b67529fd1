import numpy as np
import pytest
from scipy import integrate, linalg, stats

import malaria
from malaria import Model, SolverError, Transition, simulate_ssa

PATHS = 40_000


def assert_follows(sample, pmf):
    """A chi-square test against the exact law, with rare values pooled."""
    sample = np.asarray(sample).astype(int)
    observed = np.bincount(sample)
    expected = len(sample) * pmf(np.arange(len(observed)))
    assert (expected[observed > 0] > 0).all()
    common = expected > 10
    pooled = [np.append(x[common], len(sample) - x[common].sum()) for x in (observed, expected)]
    if pooled[1][-1] < 1e-6:
        pooled = [x[:-1] for x in pooled]
    assert stats.chisquare(*pooled).pvalue > 1e-3


def one_event(rate, change, start, **parameters):
    return Model({"X": start}, parameters, [Transition(rate, {"X": change}, "event")])


def final(model, times, state="X", paths=PATHS):
    return simulate_ssa(model, times, paths=paths, seed=1)[state].values[:, -1]


def test_death_is_binomial():
    assert_follows(final(one_event("d*X", -1, 30, d=0.7), [0, 1]), stats.binom(30, np.e**-0.7).pmf)


def test_birth_is_geometric():
    assert_follows(final(one_event("b*X", +1, 1, b=1.5), [0, 1]), stats.geom(np.e**-1.5).pmf)


def test_any_stoichiometry_follows_the_master_equation():
    events = [
        Transition("0.1*A*(A - 1)", {"A": -2, "B": +1}),
        Transition("B", {"A": +2, "B": -1}),
        Transition("0.2*B*(B - 1)*(B - 2)", {"A": +6, "B": -3}),
    ]
    generator = np.zeros((7, 7))
    for B in range(7):
        A = 12 - 2 * B
        for change, rate in (1, 0.1 * A * (A - 1)), (-1, B), (-3, 0.2 * B * (B - 1) * (B - 2)):
            if rate:
                generator[B, [B + change, B]] += rate, -rate
    result = simulate_ssa(Model({"A": 12, "B": 0}, {}, events), [0, 0.4], paths=PATHS, seed=1)
    assert (result.A + 2 * result.B == 12).all()
    assert_follows(result.B[:, -1], linalg.expm(0.4 * generator)[0].take)


def test_the_malaria_chain_follows_its_joint_law():
    model = malaria.models.vector_bias().with_values(N_h=6, N_v=9, k=0.6)
    exact = malaria.distribution(model, [0, 0.3]).isel(time=-1).transpose("I_h", "I_v")
    end = simulate_ssa(model, [0, 0.3], paths=PATHS, seed=1).isel(time=-1)
    assert_follows(10 * end.I_h + end.I_v, exact.values.ravel().take)


@pytest.mark.parametrize("times", [[0, 3], np.linspace(0, 3, 31)])
def test_a_rate_that_starts_at_zero_is_still_felt(times):
    assert_follows(final(one_event("2*t", +1, 0), times), stats.poisson(9).pmf)


@pytest.mark.parametrize(
    ("rate", "function"),
    [
        ("4*(1 + sin(2*pi*t))", lambda t: 4 * (1 + np.sin(2 * np.pi * t))),
        ("2000*exp(-((t - 2)/0.001)**2)", lambda t: 2000 * np.exp(-(((t - 2) / 0.001) ** 2))),
        (
            "step(t - 2)*log(t + 1) + abs(cos(3*t))/(1 + t) + min(2**t, 3) + tanh(t)*sqrt(t)",
            lambda t: (
                (t >= 2) * np.log(t + 1)
                + abs(np.cos(3 * t)) / (1 + t)
                + np.minimum(2**t, 3)
                + np.tanh(t) * np.sqrt(t)
            ),
        ),
    ],
    ids=["season", "narrow pulse", "every function"],
)
def test_rates_that_depend_on_time_give_the_exact_poisson_law(rate, function):
    grid = np.linspace(0.5, 3.2, 2_000_001)
    mean = integrate.trapezoid(function(grid), grid)
    assert_follows(final(one_event(rate, +1, 0), [0.5, 3.2]), stats.poisson(mean).pmf)


def test_seasonal_death_competes_with_constant_death():
    events = [Transition("X*(1 + cos(t))", {"X": -1}), Transition("X/2", {"X": -1})]
    survival = np.exp(-1.5 - np.sin(1))
    assert_follows(final(Model({"X": 40}, {}, events), [0, 1]), stats.binom(40, survival).pmf)


def test_an_output_never_shows_a_later_event():
    alive = simulate_ssa(one_event("d*X", -1, 1, d=0.001), [0, 1, 1e6], paths=PATHS, seed=1).X
    assert (alive[:, 0] == 1).all() and (alive[:, 2] == 0).all()
    assert_follows(alive[:, 1], stats.bernoulli(np.exp(-0.001)).pmf)


def test_a_capacity_is_reached_exactly():
    assert (final(one_event("X*(1 - X/K)", +1, 1, K=49), [0, 1e30], paths=10) == 49).all()


def test_a_bounded_rate_may_touch_the_edge_of_a_root_or_a_pole():
    """Each term is counted in a state of its own, so that one model serves for all."""
    rates = {
        "abs(sin(t))**p": lambda t: abs(np.sin(t)) ** 2.5,
        "sqrt(1 + 2*sin(t)*cos(t))": lambda t: abs(np.sin(t) + np.cos(t)),
        "1/(1 + (2/t)**p)": lambda t: t**2.5 / (t**2.5 + 2**2.5),
        "exp(-1/abs(cos(t)))": lambda t: np.exp(-1 / abs(np.cos(t))),
    }
    events = [Transition(rate, {f"X{i}": +1}) for i, rate in enumerate(rates)]
    model = Model({f"X{i}": 0 for i in range(len(rates))}, {"p": 2.5}, events)
    result = simulate_ssa(model, [0, 4], paths=1000, seed=1)
    for name, rate in zip(model.states, rates.values(), strict=True):
        mean = integrate.quad(rate, 0, 4, limit=200)[0]
        assert float(result[name][:, -1].mean()) == pytest.approx(
            mean, abs=4 * (mean / 1000) ** 0.5
        )


def test_a_rate_may_be_undefined_after_the_end():
    assert_follows(final(one_event("sqrt(1 - t)", +1, 0), [0, 1]), stats.poisson(2 / 3).pmf)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (one_event("2.5 - X", +1, 0), r"'event'.* is negative \(-0.5\) at t = .* X = 3"),
        (one_event("1 - t", +1, 0), r"'event'.* is negative .* at t = 1"),
        (one_event("X/(X - 1)", -1, 3), r"'event'.* is infinite at t = .* X = 1"),
        (one_event("sqrt((t - 5)**2 - 1e-4)/99", +1, 0), r"'event'.* is NaN at t = 4\.99"),
        (one_event("b", -1, 2, b=1), r"'event'.* takes X to -1, outside \[0, inf\], at t = "),
        (one_event("b*X", +1, 1, b=1), "more than max_events"),
        (one_event("1/(1 - t)", +1, 0), r"'event'.* at t = 1,"),
    ],
)
def test_an_impossible_event_is_named_with_the_time(model, cause):
    with pytest.raises(SolverError, match=cause):
        simulate_ssa(model, [0, 100], seed=1)


def test_fractions_are_refused():
    with pytest.raises(ValueError, match=r"X starts at 0\.5"):
        simulate_ssa(one_event("X", -1, 0.5), [0, 1])
    with pytest.raises(ValueError, match="whole changes"):
        simulate_ssa(one_event("X", -0.5, 1), [0, 1])
