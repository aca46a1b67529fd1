"""The few machine operations that the schemes need and Numba does not offer."""

from typing import Any, TypeAlias

import numba
import numpy as np
from numba import types

from malaria.solvers.kernels.internals import HELPER, operation

# Arrays arrive as bare pointers: no lengths, no bounds checks and no negative indices.
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Integers: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
Words: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]

NUMBA_TYPES = {
    Floats: types.CPointer(types.float64),
    Integers: types.CPointer(types.int64),
    Words: types.CPointer(types.uint64),
    int: types.int64,
    float: types.float64,
}

# Three kinds of compiled helper. LLVM makes an inline one part of its caller's vectorised loop.
# A pasted one is not compiled alone at all, which saves time if it is large and called once.
shared: Any = numba.njit(**HELPER)
inline: Any = numba.njit(forceinline=True, **HELPER)
pasted: Any = numba.njit(inline="always", **HELPER)

to_bits, from_bits = operation("to_bits"), operation("from_bits")
fma = operation("fma")  # x*y + z, rounded once
select = operation("select")  # x if condition else y, without a branch
flag = operation("flag")  # a mask in which the lane's bit is the condition
highest_lane = operation("highest_lane")  # of a mask
read_shared = operation("read_shared")  # array[index] as another thread has last written it


@inline
def least(x: float, y: float) -> float:
    """Like NumPy's minimum, this and `greatest` pass a NaN on."""
    return select((x < y) | (x != x), x, y)


@inline
def greatest(x: float, y: float) -> float:
    return select((x > y) | (x != x), x, y)


@inline
def heaviside(x: float, at_zero: float) -> float:
    return select(x > 0, 1.0, select(x < 0, 0.0, select(x == 0, at_zero, x)))
