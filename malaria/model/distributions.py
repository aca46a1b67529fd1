"""What delays and random parameters need from a scipy.stats distribution."""

from typing import Any

import numpy as np


def is_distribution(value: object) -> bool:
    """True for both generations of scipy.stats objects: norm(0, 1) and Normal()."""
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def quantile(distribution: Any, probability: Any) -> np.ndarray:
    inverse = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    return np.asarray(inverse(probability), dtype=float)


def check_distribution(distribution: Any, what: str) -> None:
    try:
        median = quantile(distribution, 0.5)
    except (AttributeError, TypeError):
        median = np.array(np.nan)
    if median.ndim or not np.isfinite(median):
        raise ValueError(
            f"{what} must be one scipy.stats distribution with valid parameters, such as "
            f"scipy.stats.gamma(4, scale=0.5), not {describe(distribution)}."
        )


def describe(value: Any) -> str:
    """A distribution as one would type it."""
    if not hasattr(value, "kwds"):
        return str(value) if hasattr(value, "icdf") else getattr(value, "name", repr(value))
    arguments = [*map(str, value.args), *(f"{key}={each}" for key, each in value.kwds.items())]
    return f"{value.dist.name}({', '.join(arguments)})"


def discretise(distribution: Any, count: int, tail: float) -> tuple[np.ndarray, np.ndarray]:
    """Values and probabilities that stand for the distribution, less `tail` at either end.

    A continuous law is read at `count` evenly spaced normal scores. That is the trapezoid rule on
    a Gaussian, which converges exponentially for smooth integrands, and it needs no density.
    """
    from scipy.special import ndtr, ndtri

    family = getattr(distribution, "dist", distribution)
    if hasattr(family, "xk"):  # a table of values
        shift = distribution.support()[0] - family.xk[0]
        return family.xk + float(shift), np.asarray(family.pk, dtype=float)
    low, high = quantile(distribution, [tail, 1 - tail])
    if hasattr(family, "pmf") and distribution.pmf(low) > 0 and high - low < 10_000:
        values = np.arange(low, high + 1)
        weights = distribution.pmf(values)
    else:
        scores = np.linspace(1, -1, count) * ndtri(tail)
        values, weights = quantile(distribution, ndtr(scores)), np.exp(-(scores**2) / 2)
    return values, weights / weights.sum()


def gauss_rule(distribution: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The Gauss rule of the distribution: exact for polynomials of degree below 2 * count."""
    values, weights = discretise(distribution, 1001, tail=1e-15)
    count = min(count, len(np.unique(values)))
    # Lanczos on diag(values) gives the Jacobi matrix, whose eigenvalues are the nodes.
    centred = values - weights @ values
    basis = np.sqrt(weights)[:, None]
    for _ in range(count - 1):
        basis = np.linalg.qr(np.column_stack([basis, centred * basis[:, -1]])).Q
    nodes, vectors = np.linalg.eigh(basis.T @ (values[:, None] * basis))
    return nodes.clip(values.min(), values.max()), vectors[0] ** 2
