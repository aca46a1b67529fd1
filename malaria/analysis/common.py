"""Refusals and small tools that the analyses share."""

from collections.abc import Iterable, Mapping

import numpy as np
import sympy

from malaria import checks, expressions
from malaria.model import Model


def require_autonomous(model: Model, who: str) -> None:
    """Refuse a model whose rates depend on anything but the present state."""
    checks.refuse_delays(model, who)
    for transition, rate in zip(model.transitions, model.rates, strict=True):
        if rate.has(expressions.TIME):
            raise ValueError(
                f"{who} needs rates that do not depend on time, but {transition} names t. "
                "Replace it by a constant rate, or simulate the model."
            )


def require_infected(model: Model, who: str) -> None:
    require_autonomous(model, who)
    if not model.infected:
        raise ValueError(f"{who} needs to know the infected states; declare infected=['I'].")


def evaluate(matrix: sympy.Matrix, values: Mapping[str, float]) -> np.ndarray:
    """A matrix of formulas as an array of numbers; NaN or infinite where undefined."""
    defined = tuple(sympy.nan if each.has(sympy.zoo) else each for each in matrix)
    return expressions.numeric(defined, tuple(values))(*values.values()).reshape(matrix.shape)


def symbols(names: Iterable[str]) -> list[sympy.Symbol]:
    return [sympy.Symbol(name) for name in names]


def derivative(formula: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """The derivative away from jumps, written so that that of I**p has a value at I = 0."""
    slope = formula.diff(symbol).replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
    return sympy.powsimp(slope, combine="exp")


def describe_state(state: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.10g}" for name, value in state.items())


def reachable(links: np.ndarray) -> np.ndarray:
    """Whether j can be reached from i in no or more steps, given the single steps i to j."""
    paths = (links != 0) | np.eye(len(links), dtype=bool)
    for via in range(len(links)):
        paths |= np.outer(paths[:, via], paths[via])
    return paths


def classes(links: np.ndarray) -> list[list[int]]:
    """The sets of nodes that reach each other. Each comes after all those that it reaches."""
    paths = reachable(links)
    found = {tuple(np.flatnonzero(row).tolist()) for row in paths & paths.T}
    return [list(each) for each in sorted(found, key=lambda each: (paths[each[0]].sum(), each))]
