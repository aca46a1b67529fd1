import numpy as np
import pytest

from malaria.replication.digest import difference, digest

t = np.linspace(0, 1, 2001)
SERIES = {
    "from 1e-10 to 1e16": 10 ** (26 * t - 10),
    "negative": -1 - t,
    "changing sign": np.sin(20 * t + 1),
    "short": np.array([1e-10, 1e16]),
    "with zeros": np.maximum(t - 0.5, 0),
}


@pytest.mark.parametrize("name", SERIES)
def test_round_off_passes(name):
    values = SERIES[name]
    noise = 1 + 1e-9 * np.random.default_rng(1).normal(size=values.size)
    assert difference(digest(values), digest(values * noise)) is None
    assert difference(digest(values), digest(values * (1 + 5e-7))) is None


@pytest.mark.parametrize("name", SERIES)
def test_one_per_cent_at_any_single_point_shows(name):
    values = SERIES[name]
    old = digest(values)
    for i in np.flatnonzero(values):
        moved = values.copy()
        moved[i] *= 1.01
        assert difference(old, digest(moved)), i


@pytest.mark.parametrize("name", SERIES)
def test_scale_order_and_length_show(name):
    values = SERIES[name]
    for moved in (values * (1 + 1e-5), values[::-1], values[:-1]):
        assert difference(digest(values), digest(moved))


def test_noise_about_zero_needs_an_absolute_tolerance():
    a, b = 1e-16 * np.random.default_rng(1).normal(size=(2, 100))
    assert difference(digest(a), digest(b))
    assert difference(digest(a, atol=1e-12), digest(b, atol=1e-12)) is None
    assert difference(digest(a, atol=1e-12), digest(b + 1e-10, atol=1e-12))


def test_a_looser_tolerance_is_itself_a_change():
    assert "tolerance was" in difference(digest([1.0]), digest([1.0], rtol=0.1))
