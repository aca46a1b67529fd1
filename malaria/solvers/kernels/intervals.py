"""Interval arithmetic: bounds on a rate over a window of time, for exact thinning.

Bounds are too wide, so they may leave the domain of a root, or cross a pole, where the rate only
touches its edge. That doubt shortens the window, so that a rate which is undefined gets seen.
Within a short window the doubt is dropped, and the bounds hold wherever the rate is defined.
"""

import math

import numpy as np

from malaria.solvers.kernels import primitives
from malaria.solvers.kernels.primitives import greatest, inline, least

Interval = tuple[float, float]


@inline
def is_short(t: float, length: float) -> bool:
    return length < 1e-5 * (1 + abs(t))


@inline
def hull(x: float, y: float) -> Interval:
    """The interval between two numbers; NaN if either is."""
    return (x, y) if x <= y else (y, x) if y < x else (np.nan, np.nan)


@inline
def add(a: Interval, b: Interval) -> Interval:
    return a[0] + b[0], a[1] + b[1]


@inline
def multiply(a: Interval, b: Interval) -> Interval:
    first, second = hull(a[0] * b[0], a[0] * b[1]), hull(a[1] * b[0], a[1] * b[1])
    return hull(first[0], second[0])[0], hull(first[1], second[1])[1]


@inline
def power(a: Interval, exponent: float) -> Interval:
    low, high = hull(a[0] ** exponent, a[1] ** exponent)
    if a[0] <= 0 <= a[1] and exponent < 0:
        return -np.inf, np.inf
    if a[0] < 0 < a[1] and exponent > 0 and low > 0:  # an even power, across its minimum
        return 0.0, high
    return low, high


@inline
def power_within(a: Interval, exponent: float, window: Interval) -> Interval:
    if not (a[0] <= 0 <= a[1] and is_short(window[0], window[1] - window[0])):
        return power(a, exponent)
    low, high = power((a[0] if exponent == np.floor(exponent) else 0.0, a[1]), abs(exponent))
    if exponent >= 0:
        return low, high
    return 1 / abs(high) if low >= 0 else -np.inf, np.inf


@inline
def absolute(a: Interval, negated: Interval, window: Interval) -> Interval:
    low, high = max(a, negated)
    return greatest(low, 0.0) if is_short(window[0], window[1] - window[0]) else low, high


@inline
def one_if(condition: bool, a: Interval) -> Interval:
    return (1.0, 1.0) if condition else a


@inline
def cos(a: Interval) -> Interval:
    low, high = hull(math.cos(a[0]), math.cos(a[1]))
    turns_from, turns_to = a[0] / math.tau, a[1] / math.tau
    has_peak = np.floor(turns_to) >= turns_from
    has_trough = np.floor(turns_to - 0.5) >= turns_from - 0.5
    return -1.0 if has_trough else low, 1.0 if has_peak else high


@inline
def sin(a: Interval) -> Interval:
    return cos((a[0] - math.pi / 2, a[1] - math.pi / 2))


@inline
def exp(a: Interval) -> Interval:
    return math.exp(a[0]), math.exp(a[1])


@inline
def log(a: Interval) -> Interval:
    return hull(math.log(a[0]), math.log(a[1]))


@inline
def tanh(a: Interval) -> Interval:
    return math.tanh(a[0]), math.tanh(a[1])


@inline
def heaviside(a: Interval) -> Interval:
    return primitives.heaviside(a[0], 1.0), primitives.heaviside(a[1], 1.0)


@inline
def min(a: Interval, b: Interval) -> Interval:
    return least(a[0], b[0]), least(a[1], b[1])


@inline
def max(a: Interval, b: Interval) -> Interval:
    return greatest(a[0], b[0]), greatest(a[1], b[1])
