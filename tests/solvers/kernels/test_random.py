"""The random numbers, as the public solvers deliver them."""

import numpy as np
import pytest
from scipy import stats

from malaria import Model, Transition, simulate_sde, simulate_ssa
from malaria.solvers.seeds import key_of

WIENER = Model(
    {"U": 0, "V": 0}, noise=[{"U": 1}, {"V": 1}], ranges=dict.fromkeys("UV", (None, None))
)
MASK = 2**64 - 1


def increments(paths, steps, seed=1):
    walks = simulate_sde(WIENER, np.arange(steps + 1), dt=1, paths=paths, seed=seed)
    return np.diff(walks.to_array().values)


@pytest.fixture(scope="module")
def normals():
    return increments(4000, 1000)


def words(seed, path):
    """xoshiro256++ in Python's integers, from its published recurrence."""

    def scramble(z):
        z = ((z ^ z >> 30) * 0xBF58476D1CE4E5B9) & MASK
        z = ((z ^ z >> 27) * 0x94D049BB133111EB) & MASK
        return z ^ z >> 31

    def rotate(x, k):
        return (x << k | x >> 64 - k) & MASK

    s = [scramble(scramble((int(k) + path * 0x9E3779B97F4A7C15) & MASK)) for k in key_of(seed)]
    while True:
        yield (rotate((s[0] + s[3]) & MASK, 23) + s[0]) & MASK
        shifted = (s[1] << 17) & MASK
        for target, source in (2, 0), (3, 1), (1, 2), (0, 3):
            s[target] ^= s[source]
        s[2], s[3] = s[2] ^ shifted, rotate(s[3], 45)


def test_the_stream_is_box_muller_on_xoshiro_to_rounding():
    stream, expected = words(seed=7, path=2), []
    for _ in range(2 * 2000):
        first, second = next(stream), next(stream)
        radius = np.sqrt(-2 * np.log(((first >> 12) + 0.5) / 2**52))
        angle = (((second >> 12) + 0.5) / 2**52 - 0.5) * np.pi / 2
        pair = radius * np.cos(angle) * (-1) ** (second & 1), radius * np.sin(angle)
        expected.append(pair if second & 2 else pair[::-1])
    by_process = np.reshape(expected, (-1, 2, 2)).transpose(1, 0, 2).reshape(2, -1)
    np.testing.assert_allclose(increments(3, 4000, seed=7)[:, 2], by_process, rtol=0, atol=1e-13)


def test_normals_have_the_normal_law(normals):
    assert stats.kstest(normals.ravel(), "norm").pvalue > 1e-3
    assert stats.kstest(increments(200_000, 1).ravel(), "norm").pvalue > 1e-3


@pytest.mark.parametrize("level", [-4.5, -4, -3, 3, 4, 4.5])
def test_normals_have_their_tails(normals, level):
    beyond = int((normals * np.sign(level) > abs(level)).sum())
    assert stats.binomtest(beyond, normals.size, stats.norm.sf(abs(level))).pvalue > 1e-3


def assert_independent(x, y):
    cells = np.histogram2d(*(stats.norm.cdf(z.ravel()) for z in (x, y)), bins=16)[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-4
    assert abs(np.mean(x * y)) * np.sqrt(x.size) < 4


@pytest.mark.parametrize("gap", [1, 2, 64])
def test_paths_and_steps_are_independent(normals, gap):
    assert_independent(normals[:, gap :: 2 * gap], normals[:, : -gap : 2 * gap])
    assert_independent(normals[..., gap :: 2 * gap], normals[..., : -gap : 2 * gap])


def test_processes_and_seeds_are_independent(normals):
    assert_independent(*normals)
    assert_independent(increments(100_000, 2, seed=1), increments(100_000, 2, seed=2))


def test_no_pair_of_paths_is_correlated(normals):
    correlations = np.corrcoef(normals[0, :1000])[np.triu_indices(1000, 1)]
    assert abs(correlations).max() * np.sqrt(1000) < 6
    assert correlations.var() * 1000 == pytest.approx(1, abs=0.02)


def test_waiting_times_are_exponential_in_both_tails():
    times, paths = [0, 1e-5, 1e-3, 0.1, 1, 5, 10, 12], 2_000_000
    death = Model({"X": 1}, {}, [Transition("X", {"X": -1})])
    alive = simulate_ssa(death, times, paths=paths, seed=1, summary=True).X.sel(statistic="mean")
    for t, share in zip(times[1:], alive.values[1:], strict=True):
        assert stats.binomtest(round(share * paths), paths, np.exp(-t)).pvalue > 1e-3
