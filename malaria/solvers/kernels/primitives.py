"""The few machine operations that the schemes need and Numba does not offer."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types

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
# No fastmath: it reorders arithmetic, which breaks the logarithm and reproducibility.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


HELPER = {**OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# Three kinds of compiled helper. LLVM makes an inline one part of its caller's vectorised loop.
# A pasted one is not compiled alone at all, which saves time if it is large and called once.
shared: Any = numba.njit(**HELPER)
inline: Any = numba.njit(forceinline=True, **HELPER)
pasted: Any = numba.njit(inline="always", **HELPER)
# An intrinsic's first parameter is Numba's own; callers leave it out.
intrinsic: Any = extending.intrinsic


def _instruction(signature: Any, build: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    return signature, lambda context, builder, types, values: build(builder, *values)


@intrinsic
def to_bits(context: Any, x: Any) -> Any:
    return _instruction(types.uint64(types.float64), lambda b, x: b.bitcast(x, ir.IntType(64)))


@intrinsic
def from_bits(context: Any, x: Any) -> Any:
    return _instruction(types.float64(types.uint64), lambda b, x: b.bitcast(x, ir.DoubleType()))


@intrinsic
def fma(context: Any, x: Any, y: Any, z: Any) -> Any:
    """x*y + z, rounded once."""
    return _instruction(types.float64(*[types.float64] * 3), lambda b, *xs: b.fma(*xs))


@intrinsic
def select(context: Any, condition: Any, x: Any, y: Any) -> Any:
    """x if condition else y, without a branch."""
    signature = types.float64(types.boolean, types.float64, types.float64)
    return _instruction(signature, lambda b, *values: b.select(*values))


@intrinsic
def flag(context: Any, condition: Any, lane: Any) -> Any:
    """A mask in which the lane's bit is the condition."""
    signature = types.int64(types.boolean, types.int64)
    return _instruction(signature, lambda b, bit, lane: b.shl(b.zext(bit, lane.type), lane))


@intrinsic
def highest_lane(context: Any, mask: Any) -> Any:
    def build(b: Any, mask: Any) -> Any:
        return b.sub(mask.type(63), b.ctlz(mask, ir.IntType(1)(0)))

    return _instruction(types.int64(types.int64), build)


@intrinsic
def read_shared(context: Any, array: Any, index: Any) -> Any:
    """array[index] as another thread has last written it."""

    def build(b: Any, array: Any, index: Any) -> Any:
        return b.load_atomic(b.gep(array, [index]), "acquire", 8)

    return _instruction(types.float64(array, types.int64), build)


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
