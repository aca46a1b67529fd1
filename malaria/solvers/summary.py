"""Moments of an ensemble, accumulated chunk by chunk without keeping the paths."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Moments:
    weight: float = 0.0
    mean: Any = 0.0
    squared_deviations: Any = 0.0
    counts: Mapping[str, Any] = field(default_factory=dict)
    is_sample: bool = True

    @staticmethod
    def of(values: np.ndarray, labels: Mapping[str, np.ndarray], infected: list[int]) -> Moments:
        """The moments of values[path, state, time], weighted if the label _weight is present."""
        weights = labels.get("_weight", np.ones(len(values)))
        # einsum adds in a fixed order; a BLAS product would vary with its number of threads.
        counts = {}
        if infected:
            extinct = np.logical_and.reduce([values[:, i] <= 0 for i in infected])
            counts["share_extinct"] = np.einsum("p,pt->t", weights, extinct)
        if "left_range" in labels:
            counts["share_left_range"] = weights[labels["left_range"]].sum()
        if "_regrown" in labels:
            counts["_regrown"] = weights[labels["_regrown"]].sum()
        mean = np.einsum("p,pst->st", weights, values) / weights.sum()
        values -= mean
        squares = np.einsum("p,pst->st", weights, np.square(values, out=values))
        return Moments(weights.sum(), mean, squares, counts, "_weight" not in labels)

    def merged(self, other: Moments) -> Moments:
        """The pairwise update of Chan, Golub and LeVeque, which does not cancel."""
        if not self.weight:
            return other
        weight, gap = self.weight + other.weight, other.mean - self.mean
        between = gap**2 * (self.weight * other.weight / weight)
        return Moments(
            weight,
            self.mean + gap * (other.weight / weight),
            self.squared_deviations + other.squared_deviations + between,
            {name: count + other.counts[name] for name, count in self.counts.items()},
            self.is_sample,
        )

    def table(self) -> tuple[np.ndarray, dict[str, Any]]:
        """Values of shape (statistic, state, time), and their coordinates."""
        freedom = (self.weight - 1 or np.nan) if self.is_sample else self.weight
        coords: dict[str, Any] = {"statistic": ["mean", "variance"]}
        for name, count in self.counts.items():
            coords[name] = (("time",) if np.ndim(count) else (), count / self.weight)
        return np.stack([self.mean, self.squared_deviations / freedom]), coords
