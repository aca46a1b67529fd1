"""An ensemble as a shaded band."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from malaria.plotting.style import KINDS, compartment


def band(
    ax: Axes,
    ensemble: xr.DataArray,
    *,
    level: float = 0.9,
    path: int | None = None,
    label: str | None = None,
    **style: Any,
) -> None:
    """Shade the central `level` of the paths at each time, and draw their median or one `path`.

    `ensemble` has the dimensions path and time. `style` goes to the line; left out, it is that of
    the compartment that the ensemble is named after.
    """
    if set(ensemble.dims) != {"path", "time"}:
        raise ValueError(f"a band needs the dimensions path and time, not {ensemble.dims}")
    if not 0 < level <= 1:
        raise ValueError(f"level is a share of the paths, such as 0.9, not {level}")
    values = ensemble.transpose("path", "time").to_numpy()
    if not np.isfinite(values).all():
        raise ValueError("some paths contain NaN or infinity; select the others first")
    if "color" not in style and str(ensemble.name)[:1] in KINDS:
        style = compartment(str(ensemble.name)) | style
    low, median, high = np.quantile(values, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    if path is not None:
        style = {"linewidth": 1.1} | style
    time = ensemble["time"].to_numpy()
    (line,) = ax.plot(time, median if path is None else values[path], label=label, **style)
    ax.fill_between(time, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
