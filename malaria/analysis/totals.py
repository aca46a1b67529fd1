"""Weighted sums of states that never change, and the states that they leave free."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy
from numpy.typing import ArrayLike

from malaria.model.formulas import TIME, evaluate, symbols


@dataclass(frozen=True)
class Reduction:
    """All the states as ``offset + basis @ (the free ones)``."""

    free: list[int]
    offset: np.ndarray
    basis: np.ndarray


def reduce(laws: sympy.Matrix, start: ArrayLike, keep: Sequence[int] = ()) -> Reduction:
    """Hold each row of ``laws @ states`` at its start, leaving those in `keep` free if possible."""
    size = laws.cols
    order = [i for i in range(size) if i not in keep] + list(keep)
    echelon, pivots = laws[:, order].rref()
    rows = np.zeros((len(pivots), size))
    rows[:, order] = np.array(echelon[: len(pivots), :], dtype=float).reshape(rows.shape)
    tied = [order[pivot] for pivot in pivots]
    free = [i for i in range(size) if i not in tied]
    offset, basis = np.zeros(size), np.eye(size)[:, free]
    offset[tied], basis[tied] = rows @ np.asarray(start, dtype=float), -rows[:, free]
    return Reduction(free, offset, basis)


def drift_laws(
    drift: sympy.ImmutableMatrix, states: Sequence[str], parameters: Mapping[str, float]
) -> sympy.Matrix:
    """The weights of each total that the differential equations conserve, one total a row.

    This finds more than the stoichiometry shows: births at rate mu*(S + I) balance deaths.
    """
    rows, columns, coefficients = _terms(drift, tuple(states))
    values = evaluate(coefficients, parameters).ravel()
    if not np.isfinite(values).all():
        state = states[rows[np.flatnonzero(~np.isfinite(values))[0]]]
        raise ValueError(f"The rate of change of {state} is undefined; check the parameters.")
    net, gross = np.zeros((2, len(states), max(columns, default=-1) + 1))
    np.add.at(net, (rows, columns), values)
    np.add.at(gross, (rows, columns), abs(values))
    # Gaussian elimination that carries the size of what cancelled, to tell zero from round-off.
    weights = np.eye(len(states))
    for change, size in zip(net.T, gross.T, strict=True):
        leak = weights @ change
        leak[abs(leak) <= 1e-14 * (abs(weights) @ size)] = 0
        if leak.any():
            pivot = np.argmax(abs(leak))
            removed = np.outer(leak / leak[pivot], weights[pivot])
            weights = np.where(abs(weights - removed) <= 1e-14 * abs(removed), 0, weights - removed)
            weights = np.delete(weights, pivot, axis=0)
    return sympy.Matrix(*weights.shape, [exact(weight) for weight in weights.flat])


def exact(number: float) -> sympy.Rational:
    """The simple fraction that a float stands for, or else its own decimal digits."""
    digits = sympy.Rational(repr(float(number)))
    simple = digits.limit_denominator(10_000)
    return simple if abs(simple - digits) <= 1e-14 * abs(number) else digits


@lru_cache(maxsize=64)
def _terms(
    drift: sympy.ImmutableMatrix, states: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray, sympy.Matrix]:
    """For each term of the drift: its state, a number for its form, and its constant factor."""
    forms: dict[sympy.Expr, int] = {}
    rows, columns, coefficients = [], [], []
    for row, formula in enumerate(drift):
        for term in sympy.Add.make_args(sympy.expand_mul(formula)):
            coefficient, form = term.as_independent(TIME, *symbols(states), as_Add=False)
            rows.append(row)
            columns.append(forms.setdefault(form, len(forms)))
            coefficients.append(coefficient)
    return np.array(rows, dtype=int), np.array(columns, dtype=int), sympy.Matrix(coefficients)
