"""The ranges that states and parameters must lie in."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from malaria.model import formulas
from malaria.model.declaration import Declaration


def _declared_range(model: Declaration, name: str) -> tuple[Any, Any]:
    return model.ranges.get(name, (0 if name in model.states else None, None))


def limits(model: Declaration, name: str) -> tuple[sympy.Expr, sympy.Expr]:
    """The lowest and highest value of a state or parameter; infinite where there is no limit."""
    low, high = _declared_range(model, name)
    return (
        -sympy.oo if low is None else model.parse(low),
        sympy.oo if high is None else model.parse(high),
    )


def limit_values(model: Declaration, name: str, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """The limits at the given values of states and parameters, which may be arrays."""
    if _declared_range(model, name) == (0, None):  # the usual case, without the cost of SymPy
        return 0.0, math.inf
    ends = limits(model, name)
    names = sorted({symbol.name for end in ends for symbol in end.free_symbols})
    if not names:
        return float(ends[0]), float(ends[1])
    if not set(names) <= set(values):
        raise ValueError(f"The range of {name} may name only states and parameters.")
    low, high = formulas.numeric(ends, tuple(names))(*(values[each] for each in names))
    return low, high


def within_ranges(model: Declaration, values: Mapping[str, Any], cure: str = "") -> None:
    """Refuse initial values and parameters, single or drawn, that lie outside their ranges."""
    for name in [*model.parameters, *model.states]:
        if name not in model.ranges and name not in model.states:
            continue
        value, (low, high) = values[name], limit_values(model, name, values)
        for i in np.flatnonzero(np.logical_not((low <= value) & (value <= high)))[:1]:
            value, low, high = np.broadcast_arrays(value, low, high)
            what = f"The initial value of {name}" if name in model.states else f"Parameter {name}"
            if name not in model.ranges:
                cure += f" If it may be negative, declare ranges={{{name!r}: (None, None)}}."
            raise ValueError(
                f"{what} is {value.flat[i]:g}, but must lie in "
                f"[{low.flat[i]:g}, {high.flat[i]:g}].{cure}"
            )
