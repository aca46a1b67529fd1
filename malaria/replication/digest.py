"""A few numbers that stand for a series in a baseline, and their comparison."""

import math
from typing import Any

import numpy as np

RTOL = 1e-6
_SAMPLES = 5
_GOLDEN = (math.sqrt(5) - 1) / 2


def digest(values: Any, rtol: float = RTOL, atol: float = 0.0) -> dict[str, Any]:
    """Summarise finite values so that a change beyond the tolerance anywhere shows.

    A short series is kept whole. A long one keeps evenly spaced samples, its range, and two sums
    of logarithms, in which 1e-10 weighs as much as 1e16: their mean moves with any broad change,
    and a sum with irregular weights moves with a single value or with the order.
    """
    if not 0 < rtol < 1 or not atol >= 0:
        raise ValueError(f"expected 0 < rtol < 1 and atol >= 0, not {rtol} and {atol}")
    x = np.asarray(values, dtype=float).ravel()
    digits = min(17, math.ceil(-math.log10(rtol)) + 3)

    def rounded(numbers: Any) -> list[float]:
        return [float(f"{number:.{digits}g}") for number in numbers]

    if x.size > _SAMPLES and x.min() < 0 < x.max():
        # Near a change of sign the relative error has no bound.
        atol = max(atol, rtol * 1e-3 * float(np.abs(x).max()))
    tolerance = {"rtol": rtol} | ({"atol": rounded([atol])[0]} if atol else {})
    if x.size <= _SAMPLES:
        return {"values": rounded(x)} | tolerance
    floor = max(atol / rtol, 1e-300)
    logs = np.sign(x) * (np.log(np.abs(x) + floor) - math.log(floor))
    index = np.arange(x.size)
    weights = (1 + index * _GOLDEN % 1) / 2 * np.where(index * math.sqrt(2) % 1 < 0.5, 1, -1)
    return {
        "count": x.size,
        "values": rounded(x[np.linspace(0, x.size - 1, _SAMPLES).astype(int)]),
        "range": rounded([x.min(), x.max()]),
        "sums": [round(math.fsum(terms), digits) for terms in (logs / x.size, logs * weights)],
    } | tolerance


def difference(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    """How the digest `new` departs from `old`, in words, or None if it is within tolerance."""
    count, new_count = (d.get("count", len(d["values"])) for d in (old, new))
    if count != new_count:
        return f"had {count} values, now {new_count}"
    rtol, atol = old["rtol"], old.get("atol", 0.0)
    if rtol != new["rtol"]:
        return f"tolerance was {rtol:g}, now {new['rtol']:g}"
    for key in ("values", "range"):
        for a, b in zip(old.get(key, []), new.get(key, []), strict=True):
            if not abs(a - b) <= rtol * abs(a) + atol:
                return f"was {a!r}, now {b!r} (relative tolerance {rtol:g})"
    limits = (2 * rtol, 4 * rtol * math.sqrt(count))
    for a, b, limit in zip(old.get("sums", []), new.get("sums", []), limits, strict=False):
        if not abs(a - b) <= limit:
            return f"changed between the sampled points (relative tolerance {rtol:g})"
    return None
