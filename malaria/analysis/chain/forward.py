"""Kolmogorov's forward equation, by sums and products of probabilities alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_DENSE_STATES = 3_000
MAX_OPERATIONS = 1e11


def solve_forward(rates: csr_array, initial: int, times: np.ndarray) -> np.ndarray:
    """The probability of each state (columns) at each time (rows), given the rates of the jumps.

    Uniformisation lets a clock tick at the fastest total rate, and makes one jump or none a tick.
    When there would be too many ticks, the matrix of one tick's time is squared repeatedly.
    """
    from scipy.sparse import diags_array

    size, leaving = rates.shape[0], rates.sum(axis=1)
    # A power of two, so that times are rescaled exactly.
    clock = 2.0 ** np.ceil(np.log2(leaving.max() or 1))
    step = (rates / clock + diags_array(1 - leaving / clock)).T.tocsr()
    ticks = clock * times
    stepping = (step.nnz + 10_000) * ticks[-1]
    squaring = size**2 * (size + len(times)) / 20 * np.log2(2 + ticks[-1]) + 200 * size**2
    if size > MAX_DENSE_STATES or ticks[-1] > 1e100:
        squaring = np.inf
    if min(stepping, squaring) > MAX_OPERATIONS:
        raise ValueError(
            f"Following {size:,} states for {times[-1]:g} units of time would pass the limit of "
            f"{MAX_OPERATIONS:.0e} operations. Use a shorter time or smaller populations; "
            "quasi_stationary and extinction_time describe the long run."
        )
    laws = np.zeros((len(times), size))
    laws[:, initial] = 1
    if stepping <= squaring:
        for i, mean in enumerate(clock * np.diff(times)):
            laws[i + 1] = _advance(step, laws[i], mean)
        return laws
    whole, fractions = np.divmod(ticks, 1)
    laws = np.array([_advance(step, law, f) for law, f in zip(laws, fractions, strict=True)])
    leap = _advance(step, np.eye(size), 1).T
    while whole.any():
        whole, odd = np.divmod(whole, 2)
        laws[odd > 0] = laws[odd > 0] @ leap
        leap[leap < 1e-150] = 0  # their products would be subnormal, which is very slow
        leap = leap @ leap
        leap /= leap.sum(axis=1, keepdims=True)  # or round-off would double with each squaring
    return laws


def _advance(step: csr_array, law: np.ndarray, mean: float) -> np.ndarray:
    """The law, or each column of laws, after a Poisson number of ticks."""
    mode, spread = int(mean), int(9 * np.sqrt(mean)) + 20
    first = max(mode - spread, 0)
    rising = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    weights = np.concatenate([rising, [1], np.cumprod(mean / (mode + np.arange(1, spread)))])
    for _ in range(first):
        law = step @ law
    result = np.zeros_like(law)
    for weight in weights:
        result += weight * law
        law = step @ law
    return result / result.sum(axis=0)
