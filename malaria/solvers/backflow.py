"""Warn of a negative rate in a differential equation.

The equation is still well defined, and a net flow may be meant, so this is no error. The check
reads a few paths of the result, since one inside the kernels would slow every step.
"""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
import xarray as xr
from sympy.core.function import AppliedUndef

from malaria.errors import RangeWarning
from malaria.model import Model
from malaria.model.distributions import is_distribution, quantile
from malaria.model.formulas import numeric
from malaria.model.ranges import limit_values
from malaria.solvers import faults

PATHS, PROBES = 8, 1000


def warn_of_backflow(model: Model, result: xr.Dataset) -> None:
    values = _probe(model, result)
    inside, signed = np.True_, set()
    for name in model.states:
        low, high = limit_values(model, name, values)
        inside = inside & (low <= values[name]) & (values[name] <= high)
        if np.max(low) < 0:
            signed.add(name)
    rates = numeric(without_lags(model.rates), tuple(values))(*values.values())
    # A state out of range has its own report, and one that may be negative counts no individuals.
    counted = np.array([not set(each.change) <= signed for each in model.transitions], dtype=bool)
    rates = np.where(inside & counted[:, None, None] & np.isfinite(rates), rates, 0)
    slack = 1e-6 + 10 * result.attrs.get("rtol", 0)  # a state may overshoot a rate's zero
    negative = rates < -slack * np.abs(rates).max(axis=2, keepdims=True) - 1e-12
    if negative.any():
        probe, j, path = np.argwhere(negative.transpose(2, 0, 1))[0]
        state = np.array([values[name][path, probe] for name in model.states])
        message = faults.runs_backwards(model, values["t"][probe], state, j, rates[j, path, probe])
        warnings.warn(message, RangeWarning, stacklevel=3)


def _probe(model: Model, result: xr.Dataset) -> dict[str, Any]:
    """All that a rate may name, with states of shape (path, probe). A summary gives its mean."""
    times, count = result["time"].values, PATHS if "path" in result.dims else 1
    probes = np.linspace(times[0], times[-1], PROBES)
    values: dict[str, Any] = {"t": probes, **model.parameters, **typical_delays(model)}
    for name in model.parameters.keys() & result.coords.keys():
        values[name] = result.variables[name].values[:count, None]
    for name in model.states:
        paths = np.atleast_2d(result.variables[name].values)[:count]
        values[name] = np.array([np.interp(probes, times, path) for path in paths])
    return values


def typical_delays(model: Model) -> dict[str, Any]:
    return {
        n: quantile(law, 0.5) if is_distribution(law) else law for n, law in model.delays.items()
    }


@lru_cache(maxsize=128)
def without_lags(rates: sympy.ImmutableMatrix) -> tuple[sympy.Expr, ...]:
    """The rates with the present in place of the past."""
    present = {read: sympy.Symbol(read.name) for read in rates.atoms(AppliedUndef)}
    return tuple(rate.xreplace(present) for rate in rates)
