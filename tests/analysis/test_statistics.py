import numpy as np
import pytest
import xarray as xr

from malaria import lyapunov_exponent, quantile_band, time_average

TIME = xr.DataArray([2.0, 3.0, 5.0, 10.0], dims="time").pipe(lambda t: t.assign_coords(time=t))
PATH = xr.DataArray(np.arange(101.0), dims="path")


def test_the_time_average_of_a_line_is_its_midpoint():
    average = time_average(xr.Dataset({"X": PATH * TIME}))
    xr.testing.assert_allclose(average.X, PATH * (TIME + 2) / 2)


def test_the_band_holds_the_central_share():
    band = quantile_band(PATH * TIME, coverage=0.8).sel(time=10)
    assert band.sel(quantile=[0.1, 0.5, 0.9]).values.tolist() == [100, 500, 900]
    with pytest.raises(ValueError, match="between 0 and 1"):
        quantile_band(PATH * TIME, coverage=90)


def test_the_lyapunov_exponent_ignores_sign_size_and_transient():
    paths = -7 * np.exp(-PATH / 100 * TIME).where(TIME > 2, 1e6)
    xr.testing.assert_allclose(lyapunov_exponent(paths, since=2.5), -PATH / 100)
    assert lyapunov_exponent(10 - TIME) == -np.inf
    with pytest.raises(ValueError, match="two output times"):
        lyapunov_exponent(paths, since=10)
