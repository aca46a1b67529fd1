"""What every solver takes and gives: output times, seeds, and labelled results."""

import importlib.metadata
import json
import secrets
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from malaria import checks, distributions
from malaria.errors import RangeWarning, whole_number
from malaria.model import Model

FORMAT = 1
MAX_BYTES = 4 * 2**30


def output_times(times: Any) -> np.ndarray:
    try:
        given = np.asarray(times)
        grid = np.array(given, dtype=float) if given.dtype.kind in "iufO" else np.array([])
    except (TypeError, ValueError):
        grid = np.array([])
    if grid.ndim != 1 or not grid.size or not np.isfinite(grid).all():
        raise ValueError(
            "times must be a list of finite numbers, such as np.linspace(0, 100, 101). "
            "The first is the start."
        )
    for i in np.flatnonzero(np.diff(grid) <= 0)[:1]:
        raise ValueError(
            f"times must increase, but {grid[i + 1]:g} follows {grid[i]:g}. "
            "Sort them and drop repeats, as np.unique does."
        )
    return grid


def chosen_seed(seed: int | None) -> int:
    """The seed given, or a fresh one. Seeds fit a signed 64-bit attribute in netCDF."""
    if seed is None:
        return secrets.randbits(63)
    if (seed := whole_number(seed, "seed", least=0)) >= 2**63:
        raise ValueError(f"seed must be below 2**63, not {seed}.")
    return seed


def key_of(seed: int) -> np.ndarray:
    """256 well-mixed bits, from which each path's stream is seeded."""
    return np.random.SeedSequence(seed).generate_state(4, np.uint64)


def check_size(model: Model, times: np.ndarray, paths: int) -> None:
    size = 8 * paths * (len(model.states) * len(times) + 3)
    if size > MAX_BYTES:
        raise ValueError(
            f"The result would take {size / 2**30:,.1f} GiB of memory; the limit is "
            f"{MAX_BYTES // 2**30} GiB. Ask for fewer times or paths, or pass summary=True."
        )


@cache
def version() -> str:
    return importlib.metadata.version("malaria-book")


def labelled(
    model: Model,
    times: np.ndarray,
    values: np.ndarray,
    settings: Mapping[str, Any],
    leading: tuple[str, ...] = (),
    coords: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """A Dataset from values of shape (*leading, state, time). netCDF holds no nested attributes."""
    attrs = {
        **settings,
        "parameters": json.dumps(dict(model.parameters)),
        "initial": json.dumps(dict(model.states)),
        "version": version(),
        "format": FORMAT,
    }
    if model.delays:
        attrs["delays"] = json.dumps(dict(model.delays), default=distributions.describe)
    variables = {s: ((*leading, "time"), values[..., i, :]) for i, s in enumerate(model.states)}
    return xr.Dataset(variables, coords={**(coords or {}), "time": times}, attrs=attrs)


def first_exit(
    model: Model, times: np.ndarray, values: np.ndarray, drawn: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Which state is first out of range, beyond rounding, in values[path, state, time]."""
    known: dict[str, Any] = {**model.parameters, **{n: x[:, None] for n, x in drawn.items()}}
    known |= {name: values[:, i] for i, name in enumerate(model.states)}
    left_at, left_by = np.full(len(values), np.nan), np.zeros(len(values), dtype=int)
    lowest = values.min(axis=0).min(axis=1)  # in this order it is one pass through memory
    for i, name in enumerate(model.states):
        x, (low, high) = values[:, i], checks.limit_values(model, name, known)
        if lowest[i] >= np.max(low) and (np.min(high) == np.inf or x.max() <= np.min(high)):
            continue
        slack = 1e-6 * np.abs(x).max(axis=1, keepdims=True) + 1e-12
        outside = (x < low - slack) | (x > high + slack)
        when = times[outside.argmax(axis=1)]
        earlier = outside.any(axis=1) & ~(left_at <= when)
        left_at[earlier], left_by[earlier] = when[earlier], i + 1
    return exit_labels(["", *model.states], left_at, left_by)


def exit_labels(names: list[str], at: np.ndarray, by: np.ndarray) -> dict[str, np.ndarray]:
    return {"left_range": by > 0, "left_at": at, "left_by": np.array(names, dtype=object)[by]}


def warn_of_exits(result: xr.Dataset, consequence: str) -> None:
    if "share_left_range" in result.coords:
        if not (share := float(result.share_left_range)):
            return
        what = f"{100 * share:.3g}% of the paths left the range of a state"
    else:
        left, at, by = (result[n].values.ravel() for n in ("left_range", "left_at", "left_by"))
        if not left.any():
            return
        first = np.nanargmin(at)
        what = f"{by[first]} left its range at t = {at[first]:.6g}"
        if left.size > 1:
            what += f", and {left.sum()} of {left.size} paths left it in all (see .left_range)"
    warnings.warn(f"{what}. {consequence}", RangeWarning, stacklevel=3)
