import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy import linalg, stats

from malaria import SolverError, distribution, extinction_time, generator, models, quasi_stationary
from malaria.analysis.chain import factors

# k, l, theta; the times from (1, 1) and (50, 50), from 1500-bit arithmetic; quasi-stationary means
EXACT = [
    (0.3, 0.3, 0.3, 5.1469990112027e11, 6.3194006452176e11, 31.6034, 25.3821),
    (0.4, 0.3, 0.3, 2.8322817686230e12, 3.2975550028757e12, 29.8055, 25.9759),
    (0.5, 0.3, 0.3, 6.7316074174053e12, 7.6005546692138e12, 28.3553, 26.3972),
    (0.6, 0.3, 0.3, 1.0392560141314e13, 1.1501439676675e13, 27.1468, 26.7187),
    (0.5, 0.5, 0, 7.6795731871521e16, 8.8165864006361e16, 36.2074, 27.1095),
    (0.5, 0.5, 0.5, 3.3317110802349e7, 4.5163006801675e7, 26.3170, 23.0457),
    (0.5, 0.5, 0.7, 648.18602445691, 1182.5575182056, 16.5698, 17.3126),
    (0.5, 0.5, 0.9, 0.98882474373333, 4.0375648607197, 2.5212, 3.8208),
]


@pytest.mark.parametrize(("k", "l", "theta", "first", "last", "humans", "mosquitoes"), EXACT)
def test_vector_bias(k, l, theta, first, last, humans, mosquitoes):
    model = models.vector_bias().with_values(k=k, l=l, theta=theta)
    times, law = extinction_time(model), quasi_stationary(model)
    assert [times.sel(I_h=n, I_v=n).item() for n in (0, 1, 50)] == approx(
        [0, first, last], rel=1e-12
    )
    means = [(law * law[name]).sum().item() for name in ("I_h", "I_v")]
    assert means == approx([humans, mosquitoes], abs=5e-5)
    assert law.sum().item() == approx(1, rel=1e-14)
    assert (law * times).sum().item() * law.decay_rate == approx(1, rel=1e-10)


def test_sis_against_its_closed_form_near_1e187(sis):
    with mpmath.workdps(40):
        steps = [mpmath.mpf(0)]  # the mean times from n to n - 1, from the top down
        for n in range(1000, 0, -1):
            steps.append((1 + mpmath.mpf(3) * n * (1000 - n) / 10_000 * steps[-1]) * 10 / n)
        expected = np.cumsum([0, *steps[:0:-1]]).astype(float)
    times = extinction_time(sis)
    assert times.dims == ("I",) and times.sel(I=10).S == 990
    np.testing.assert_allclose(times, expected, rtol=1e-11)


def test_unequal_populations_against_high_precision():
    model = models.vector_bias().with_values(N_h=4, N_v=7, beta=3e6, alpha=5e6, k=0.6)
    states = [(h, v) for h in range(5) for v in range(8)][1:]
    with mpmath.workdps(150):
        matrix = mpmath.zeros(len(states))
        for i, (h, v) in enumerate(states):
            bitten = 0.6 * h / (0.6 * h + 0.3 * (4 - h))
            moves = {
                (h + 1, v): 0.7 * 3e6 * (1 - bitten) * v,
                (h - 1, v): (365 / 180 + 1 / 70) * h,
                (h, v + 1): 5e6 * bitten * (7 - v),
                (h, v - 1): 365 / 20 * v,
            }
            for state, rate in moves.items():
                matrix[i, i] += rate
                if state in states:
                    matrix[i, states.index(state)] -= rate
        expected = [float(x) for x in mpmath.lu_solve(matrix, mpmath.ones(len(states), 1))]
    assert min(expected) > 1e45
    np.testing.assert_allclose(extinction_time(model).values.ravel()[1:], expected, rtol=1e-12)


def test_300_by_300_against_a_chain_of_one_dimension(build):
    # Two kinds whose total is a birth-death process, which ends at 300.
    events = [(f"(I + J)*(300 - I - J)/{n}", {s: 1}) for s, n in (("I", 200), ("J", 600))]
    events += [("I", {"I": -1}), ("J", {"J": -1})]
    ranges = {"I": (0, "300 - J"), "J": (0, 300)}
    times = extinction_time(build({"I": 1, "J": 0}, *events, infected=["I", "J"], ranges=ranges))
    step = Fraction(0)
    for n in range(300, 0, -1):
        step = (1 + Fraction(n * (300 - n), 150) * step) / n
    assert times.shape == (301, 301) and np.isnan(times.sel(I=200, J=200))
    assert times.sel(I=1, J=0).item() == approx(float(step), rel=1e-11)


def test_random_chains_against_dense_algebra(build):
    random = np.random.default_rng(1)
    for _ in range(6):
        events = [(name, {name: -1}) for name in "IJK"]
        for change in random.integers(-2, 3, (5, 3)).tolist():
            moves = dict(zip("IJK", change, strict=True))
            room = "*".join(f"step({s} + {n})*step(4 - {s} - {n})" for s, n in moves.items())
            events += [(f"{random.uniform(1, 3)}*(I + J)*{room}", moves)] * any(change)
        start, ranges = dict.fromkeys("IJK", 2), dict.fromkeys("IJK", (0, 4))
        model = build(start, *events, infected=["I", "J"], ranges=ranges)
        matrix, states = generator(model)
        alive = (states.I + states.J > 0).to_numpy()
        expected = np.linalg.solve(-matrix.toarray()[alive][:, alive], np.ones(alive.sum()))
        np.testing.assert_allclose(
            extinction_time(model).values.ravel()[alive], expected, rtol=1e-9
        )
        law = quasi_stationary(model)
        flows = (law.values.ravel() @ matrix)[alive]
        np.testing.assert_allclose(flows, -law.decay_rate * law.values.ravel()[alive], atol=1e-10)


def test_the_generator_of_a_small_sis(sis):
    matrix, states = generator(sis.with_values(S=1, I=1))
    assert states.to_dict("list") == {"S": [2, 1, 0], "I": [0, 1, 2]}
    np.testing.assert_allclose(matrix.toarray(), [[0, 0, 0], [0.1, -0.25, 0.15], [0, 0.2, -0.2]])


def test_sir_has_many_ends_and_needs_no_R(sir, build):
    times = extinction_time(sir)
    assert times.dims == ("S", "I") and np.isnan(times.sel(S=20, I=20))
    assert times.sel(S=0, I=3).item() == approx(10 * (1 + 1 / 2 + 1 / 3))
    short = build({"S": 18, "I": 2}, ("beta*S*I/20", {"S": -1, "I": 1}), ("gamma*I", {"I": -1}))
    assert extinction_time(short).sel(S=18, I=2).item() == approx(times.sel(S=18, I=2).item())
    law = quasi_stationary(sir)  # the last case, with nobody left to infect, lingers longest
    assert (law.sel(S=0, I=1).item(), law.decay_rate) == approx((1, 0.1))


def test_stages_of_equal_length_leave_the_last(build):
    events = ("E", {"E": -1, "I": 1}), ("I", {"I": -1})
    law = quasi_stationary(build({"E": 3, "I": 0}, *events, infected=["E", "I"]))
    assert law.sel(E=0, I=1).item() == approx(1, abs=1e-10)


def test_uncertain_extinction_takes_for_ever(build):
    events = ("I*(3 - I)*step(I - 2)", {"I": 1}), ("I*(3 - I)", {"I": -1})
    model = build({"I": 2}, *events, ranges={"I": (0, 3)})
    assert extinction_time(model).values.tolist() == [0, 0.5, np.inf, np.inf]
    assert quasi_stationary(model).values == approx([0, 0, 0, 1])


def test_beyond_floating_point(sis):
    large = sis.with_values(S=4990)
    with pytest.raises(SolverError, match=r"over 1e\+300"):
        extinction_time(large)
    n = np.arange(1, 5000)  # extinction is so rare that the law is that of a reflecting chain
    logs = np.cumsum([0, *np.log(3 * n * (5000 - n) / 5000 / (n + 1))])
    expected = np.exp(logs - logs.max())
    np.testing.assert_allclose(quasi_stationary(large)[1:], expected / expected.sum(), 1e-8, 1e-200)


def test_a_rate_that_vanishes_only_to_round_off(build):
    model = build({"I": 1}, ("I*(1 - I*c)", {"I": 1}), ("I", {"I": -1}), parameters={"c": 1 / 49})
    assert extinction_time(model).sizes == {"I": 50}


@pytest.mark.parametrize("times", [[5], [5, 5.01, 7, 40]])
def test_deaths_are_binomial(build, times):
    law = distribution(build({"I": 30}, ("gamma*I", {"I": -1})), times)
    expected = stats.binom.pmf(law.I, 30, np.exp(-0.1 * (law.time.values[:, None] - 5)))
    np.testing.assert_allclose(law, expected, atol=1e-13)


def test_the_distribution_is_the_matrix_exponential():
    model = models.vector_bias().with_values(N_h=6, N_v=9)
    matrix = generator(model).matrix.toarray()
    for time in (0.01, 300):  # by steps, and by squaring
        law = distribution(model, [0, time])[1].values.ravel()
        np.testing.assert_allclose(law, linalg.expm(matrix * time)[11], atol=1e-11)


def test_the_distribution_reaches_the_time_of_extinction(sis):
    model = sis.with_values(S=0, I=120)
    mean = extinction_time(model).sel(I=120).item()
    assert mean > 1e20
    assert distribution(model, [0, mean])[1, 0].item() == approx(1 - np.exp(-1), rel=1e-10)


def test_results_pass_through_netcdf(sir, tmp_path):
    law = distribution(sir, [0, 1])
    law.to_netcdf(tmp_path / "law.nc")
    xr.testing.assert_identical(xr.load_dataarray(tmp_path / "law.nc"), law)


@pytest.mark.parametrize(
    "model", [models.bed_nets(), models.vector_bias().with_values(N_h=1e9, N_v=1e12)]
)
def test_large_spaces_are_refused_before_allocation(model):
    tracemalloc.start()
    with pytest.raises(ValueError, match="at most 2,000,000 states"):
        extinction_time(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_limits_on_work(monkeypatch):
    model = models.vector_bias().with_values(N_h=60, N_v=60)
    with pytest.raises(ValueError, match=r"limit of 1e\+11 operations"):
        distribution(model, [0, 1e9])
    monkeypatch.setattr(factors, "MAX_ENTRIES", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 entries"):
        extinction_time(model)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("2 - I", "At I=3, .*'birth'.* has rate -1"),
        ("sqrt(2 - I)", "At I=3, .*'birth'.* has rate nan"),
        ("I", "At I=4, .*'birth'.* out of its range"),
    ],
)
def test_bad_rates_name_the_transition_and_state(build, rate, message):
    model = build({"I": 1}, (rate, {"I": 1}, "birth"), ("I", {"I": -1}), ranges={"I": (0, 4)})
    for analyse in (generator, extinction_time, quasi_stationary):
        with pytest.raises(ValueError, match=message):
            analyse(model)


def test_starts_without_infection_or_whole_numbers(sis):
    assert extinction_time(sis.with_values(S=1, I=0)).values.tolist() == [0, 10]
    with pytest.raises(ValueError, match="start with infection"):
        quasi_stationary(sis.with_values(I=0))
    with pytest.raises(ValueError, match="whole number"):
        extinction_time(sis.with_values(I=0.5))
