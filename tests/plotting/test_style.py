import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from malaria import plotting
from malaria.plotting import diagram
from malaria.replication.record.artists import figure_data


@pytest.fixture
def ensemble():
    """Path i is the constant i, for i from 0 to 100."""
    values = np.tile(np.arange(101.0), (3, 1))
    return xr.DataArray(values, {"time": [0, 1, 2]}, ("time", "path"), name="I_v")


@pytest.mark.parametrize(("path", "line"), [(None, 50), (7, 7)])
def test_a_band_spans_the_quantiles(ensemble, path, line):
    ax = Figure().subplots()
    plotting.band(ax, ensemble, level=0.8, path=path)
    heights = figure_data(ax.figure).groupby("series")["y"].mean().to_dict()
    assert heights == pytest.approx({"lines": line, "band (lower)": 10, "band (upper)": 90})
    assert ax.lines[0].get_color() == plotting.compartment("I_v")["color"]


def test_a_band_refuses_what_it_would_misdraw(ensemble):
    ax = Figure().subplots()
    with pytest.raises(ValueError, match="path and time"):
        plotting.band(ax, ensemble.isel(path=0))
    with pytest.raises(ValueError, match="share"):
        plotting.band(ax, ensemble, level=90)
    with pytest.raises(ValueError, match="NaN"):
        plotting.band(ax, ensemble.where(ensemble > 0))


def test_mosquitoes_differ_from_humans_by_more_than_hue():
    assert plotting.compartment("I") == plotting.compartment("I_h") == plotting.compartment("I_H")
    for kind in "SEI":
        human, mosquito = (plotting.compartment(kind + suffix) for suffix in ("_h", "_V"))
        assert human["linestyle"] != mosquito["linestyle"]


def test_scenarios_keep_their_order_in_greyscale():
    grey = [np.dot(to_rgb(colour), [0.3, 0.59, 0.11]) for colour in plotting.scenarios(6)]
    assert np.all(np.diff(grey) < -0.05)


def test_the_flow_diagram_is_at_hand():
    assert plotting.flow_diagram is diagram.flow_diagram
