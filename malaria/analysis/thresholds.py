"""The next-generation matrix and the basic reproduction number."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, overload

import numpy as np
import sympy

from malaria.analysis.equilibrium import disease_free_state
from malaria.errors import describe_state, unknown_name
from malaria.model import Model
from malaria.model.formulas import derivative, evaluate, symbols
from malaria.model.graphs import classes, reachable
from malaria.model.refusals import require_infected

MAX_SYMBOLIC_STATES = 12


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """The next-generation matrix and its two parts, over the states in ``model.infected``.

    Attributes:
        matrix: ``F V^-1``: the new infections of each kind (rows) that one case (columns) causes.
        F: The rates of new infection.
        V: The rates of every other movement out of and between the infected states.
    """

    matrix: Any
    F: Any
    V: Any

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.matrix, dtype=dtype)


def next_generation_matrix(
    model: Model, symbolic: bool = False, *, new_infections: Sequence[str] | None = None
) -> NextGeneration:
    """The next-generation matrix at the disease-free state, after van den Driessche and Watmough.

    A transition is a new infection if it raises the number of infected, so progression from E to I
    is not. There is one exception. Where a state is filled, directly or by progression, by
    infecting the uninfected, a transition by which that state only adds to itself is a birth to
    an infected parent. It prolongs the parent's line, and goes into ``V``. The choice changes the
    reproduction number, but never the side of 1 on which it lies.

    Args:
        symbolic: Give SymPy matrices in the parameters, not arrays.
        new_infections: The names of the transitions to count as new infections, in place of the
            rule above.
    """
    require_infected(model, "next_generation_matrix")
    changes = infected_changes(model)
    is_new = np.array(_new_infections(model, new_infections), dtype=bool)
    gains = np.where(is_new & (changes > 0), changes, 0)
    slopes = per_capita_rates(model)
    F, V = gains @ slopes, (gains - changes) @ slopes
    _require_way_out(model, V)
    if not symbolic:
        return NextGeneration(np.linalg.solve(V.T, F.T).T, F, V)
    if len(model.infected) > MAX_SYMBOLIC_STATES:
        raise ValueError(
            f"Formulas are limited to {MAX_SYMBOLIC_STATES} infected states; use symbolic=False."
        )
    formulas = per_capita_rates(model, symbolic=True)
    F, V = (sympy.Matrix(n).applyfunc(sympy.nsimplify) * formulas for n in (gains, gains - changes))
    return NextGeneration(V.T.LUsolve(F.T).T.applyfunc(sympy.factor), F, V)


@overload
def reproduction_number(
    model: Model, symbolic: Literal[False] = False, *, new_infections: Sequence[str] | None = None
) -> float: ...
@overload
def reproduction_number(
    model: Model, symbolic: bool, *, new_infections: Sequence[str] | None = None
) -> Any: ...
def reproduction_number(
    model: Model, symbolic: bool = False, *, new_infections: Sequence[str] | None = None
) -> Any:
    """R0: the spectral radius of :func:`next_generation_matrix`, which takes the same arguments.

    Human to mosquito and mosquito to human are a generation each. Papers that count the whole cycle
    print the square of this number.
    """
    require_infected(model, "reproduction_number")
    matrix = next_generation_matrix(model, symbolic, new_infections=new_infections).matrix
    if not symbolic:
        return float(abs(np.linalg.eigvals(matrix)).max())
    links = np.array(matrix) != 0
    radii = {_perron_root(matrix[block, block]) for block in classes(links)} - {0}
    return sympy.Max(*radii, evaluate=False) if len(radii) > 1 else sum(radii, sympy.S.Zero)


def infected_changes(model: Model) -> np.ndarray:
    """The change of each infected state (rows) by each transition (columns)."""
    return np.array(
        [[e.change.get(s, 0) for e in model.transitions] for s in model.infected], float
    )


def per_capita_rates(model: Model, symbolic: bool = False) -> Any:
    """Each transition's rate (rows) for one infected of each kind (columns), while they are rare.

    The row of a transition that changes no infected state is zero.
    """
    state = disease_free_state(model)
    formulas = _linearised(model)
    slopes = evaluate(formulas, {**state, **model.parameters})
    for row, column in np.argwhere(~(np.isfinite(slopes) & (slopes >= 0))):
        raise ValueError(
            f"Near the disease-free state ({describe_state(state)}), the rate of "
            f"{model.transitions[row]} for each {model.infected[column]} is {slopes[row, column]}. "
            "It must be finite and not negative."
        )
    for row, column in np.argwhere(slopes):
        for name in model.infected:
            if model.transitions[row].change.get(name, 0) < 0 and name != model.infected[column]:
                raise ValueError(
                    f"The {model.transitions[row]} takes from {name} even when {name} is 0; make "
                    f"its rate proportional to {name}."
                )
    if not symbolic:
        return slopes
    point = disease_free_state(model, symbolic=True)
    return formulas.xreplace({sympy.Symbol(name): value for name, value in point.items()})


def _linearised(model: Model) -> sympy.Matrix:
    slopes = [
        _slope_at_zero(rate, name, tuple(model.infected)) if changes.any() else 0
        for rate, changes in zip(model.rates, infected_changes(model).T, strict=True)
        for name in model.infected
    ]
    return sympy.Matrix(len(model.transitions), len(model.infected), slopes)


@lru_cache(maxsize=4096)
def _slope_at_zero(rate: sympy.Expr, name: str, infected: tuple[str, ...]) -> sympy.Expr:
    """The derivative from above, since a kink such as that of max(I, 0) may lie at zero."""
    symbol, zeros = sympy.Symbol(name), dict.fromkeys(symbols(infected), sympy.S.Zero)

    def from_above(argument: sympy.Expr, at_zero: Any = sympy.S.Half) -> sympy.Expr:
        if argument.xreplace(zeros) != 0:
            return sympy.Heaviside(argument, at_zero)
        if len(argument.free_symbols & zeros.keys()) > 1:
            return sympy.nan  # no linear rate stands for min(E, I)
        return sympy.Heaviside(argument.diff(symbol), at_zero)

    return derivative(rate, symbol).replace(sympy.Heaviside, from_above).xreplace(zeros)


def _new_infections(model: Model, names: Sequence[str] | None) -> list[bool]:
    changes = infected_changes(model)
    if names is not None:
        names = [names] if isinstance(names, str) else list(names)
        known = [each.name for each in model.transitions]
        for name in names:
            if not name or name not in known:
                raise ValueError(unknown_name(name, filter(None, known), "transition"))
            if not (changes[:, known.index(name)] > 0).any():
                raise ValueError(f"{name!r} adds to no infected state, so it is no new infection.")
        return [name in names for name in known]
    raises = changes.sum(axis=0) > 0
    consumes = np.array([min(each.change.values()) < 0 for each in model.transitions], dtype=bool)
    progression = reachable((changes < 0) @ (changes > 0).T)
    filled = (changes[:, raises & consumes] > 0).any(axis=1) @ progression
    drives = np.array(_linearised(model)).reshape(changes.T.shape).T != 0
    own = (drives == (changes != 0)).all(axis=0) & (drives.sum(axis=0) == 1)
    return list(raises & ~(own & ~consumes & (filled @ drives)))


def _require_way_out(model: Model, V: np.ndarray) -> None:
    for block in classes(V):
        part = V[np.ix_(block, block)]
        if np.linalg.eigvals(part).real.min() <= 1e-14 * abs(part).max():
            raise ValueError(
                f"Infection in {', '.join(model.infected[i] for i in block)} never ends, even "
                "without new infections, so V is singular or unstable and R0 has no finite value. "
                "Add a recovery or a death, or name infected births in new_infections=."
            )


def _perron_root(block: sympy.Matrix) -> sympy.Expr:
    """The largest eigenvalue of an irreducible matrix without negative entries."""
    pairs = [(i, j) for i in range(1, block.rows) for j in range(1, block.rows)]
    if block[0, 0] != 0 and all(sympy.cancel(block[[0, i], [0, j]].det()) == 0 for i, j in pairs):
        return sympy.factor(block.trace())  # rank one
    if block.rows == 2 and block.trace() != 0:
        a, b, c, d = block
        return (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    if sum(entry != 0 for entry in block) <= 2 * MAX_SYMBOLIC_STATES:
        letters = {entry: sympy.Dummy() for entry in block if entry != 0}
        polynomial = block.applyfunc(lambda entry: letters.get(entry, 0)).charpoly()
        meanings = {letter: entry for entry, letter in letters.items()}
        terms = {n: -c.xreplace(meanings) for n, c in enumerate(polynomial.all_coeffs()) if n and c}
        if len(terms) <= 1:  # every cycle has the same length
            return sum((sympy.root(sympy.factor(c), n) for n, c in terms.items()), sympy.S.Zero)
        if terms.keys() == {1, 2}:
            return (terms[1] + sympy.sqrt(terms[1] ** 2 + 4 * terms[2])) / 2
    raise ValueError(
        f"R0 is an eigenvalue of a {block.rows} x {block.rows} matrix and has no short formula. "
        "Use symbolic=False, or next_generation_matrix for the matrix itself."
    )
