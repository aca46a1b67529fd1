"""What delays and random parameters need from a scipy.stats distribution."""

from typing import Any

import numpy as np


def is_distribution(value: object) -> bool:
    """True for both generations of scipy.stats objects: norm(0, 1) and Normal()."""
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def quantile(distribution: Any, probability: Any) -> np.ndarray:
    if hasattr(distribution, "ppf"):
        return np.asarray(distribution.ppf(probability), dtype=float)
    values = np.array(distribution.icdf(probability), dtype=float)
    if (lost := ~np.isfinite(values)).any():  # far out, a truncated law rounds its argument to 1
        values[lost] = distribution.iccdf(1 - np.asarray(probability)[lost])
    return np.asarray(values.clip(*distribution.support()))


def check_distribution(distribution: Any, what: str) -> None:
    try:
        median = quantile(distribution, 0.5)
    except (AttributeError, TypeError, ValueError):
        median = np.array(np.nan)
    if median.ndim or not np.isfinite(median):
        raise ValueError(
            f"{what} must be one scipy.stats distribution with valid parameters, such as "
            f"scipy.stats.gamma(4, scale=0.5), not {describe(distribution)}."
        )


def describe(value: Any) -> str:
    """A distribution as one would type it."""
    if hasattr(value, "icdf"):
        return " ".join(str(value).split())
    if not hasattr(value, "kwds"):
        return getattr(value, "name", repr(value))
    arguments = [*map(str, value.args), *(f"{key}={each}" for key, each in value.kwds.items())]
    return f"{value.dist.name}({', '.join(arguments)})"


def discretise(distribution: Any, count: int, tail: float) -> tuple[np.ndarray, np.ndarray]:
    """Values and probabilities that stand for the distribution, less `tail` at either end.

    A continuous law is read at `count` evenly spaced normal scores. That is the trapezoid rule on
    a Gaussian, which converges exponentially for smooth integrands, and it needs no density.
    """
    from scipy.special import ndtr, ndtri

    if hasattr(distribution, "components"):  # a mixture, whose quantiles may jump
        parts = [discretise(each, count, tail) for each in distribution.components]
        shares = [share * part[1] for share, part in zip(distribution.weights, parts, strict=True)]
        return np.concatenate([values for values, _ in parts]), np.concatenate(shares)
    law, shift = _unshifted(distribution)
    if hasattr(family := getattr(law, "dist", law), "xk"):  # a table of values
        return family.xk + shift, np.asarray(family.pk, dtype=float)
    # Continuous laws have a pmf too, which may recurse without end; their quantiles are not whole.
    low, *_, high = probes = quantile(law, [tail, 1 / np.pi, 2 / np.pi, 1 - tail])
    if hasattr(family, "pmf") and high - low < 10_000 and (probes == probes.round()).all():
        values = np.arange(low, high + 1)
        weights = law.pmf(values)
    else:
        scores = np.linspace(1, -1, count) * ndtri(tail)
        values, weights = quantile(law, ndtr(scores)), np.exp(-(scores**2) / 2)
    if not np.isfinite(values @ weights):
        raise ValueError(
            f"SciPy gives no finite values for {describe(distribution)} at a probability of "
            f"{tail:g} from its ends. Truncate it, or choose another distribution."
        )
    return values + shift, weights / weights.sum()


def _unshifted(distribution: Any) -> tuple[Any, float]:
    """A discrete law without its loc, and the loc. SciPy's pmf is 0 where k + loc - loc rounds."""
    family = getattr(distribution, "dist", None)
    if family is None or not hasattr(family, "pmf"):
        return distribution, 0.0
    shapes, rest = distribution.args[: family.numargs], distribution.args[family.numargs :]
    named = dict(distribution.kwds)
    shift = named.pop("loc", rest[0] if rest else 0)
    return family(*shapes, **named), float(shift)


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
