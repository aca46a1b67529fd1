"""Follow a state through a deep trough, and say when it regrows from one that was too deep.

A fixed absolute tolerance would let an infection regrow from round-off. So by default a small
state's tolerance, its *floor*, sinks with the flows that change it. Near the end of float64 the
state is kept from vanishing, so that if it could regrow it does, and can be reported.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy

from malaria.model import Model, Transition
from malaria.model.formulas import symbols
from malaria.model.graphs import reachable
from malaria.solvers.backflow import without_lags
from malaria.solvers.kernels import DEEPEST, FLOOR_SHARE, LOWEST_FLOOR, REGROWN, TRICKLE


@dataclass(frozen=True)
class Tolerances:
    rtol: float
    atol: float
    sinks: bool  # whether the floor may fall below atol

    def small(self, model: Model) -> np.ndarray:
        """For each state, the size below which it needs care. That is 0 if it cannot matter."""
        reads = [[rate.has(x) for rate in without_lags(model.rates)] for x in symbols(model.states)]
        gains = np.array(model.stoichiometry, dtype=float) > 0
        feeds = np.array(reads, dtype=bool) @ gains.T
        leads_to = reachable(feeds)
        on_a_loop = (feeds & leads_to.T).any(axis=1)
        # A counter or a drug is renewed from outside, and no trough of its own is ever amplified.
        matters = leads_to @ on_a_loop | ~gains.any(axis=1)
        return matters * max(100 * self.atol / (self.rtol if self.sinks else 1), REGROWN)

    @property
    def resolved(self) -> float:
        return DEEPEST if self.sinks else self.atol

    def floors(self, state: np.ndarray, gross: np.ndarray, span: float) -> np.ndarray:
        floors = np.clip(FLOOR_SHARE * span * gross, LOWEST_FLOOR, self.atol)
        is_idle = (state == 0) & (gross == 0)  # it has no scale yet
        return np.where(is_idle | np.isnan(floors), self.atol, floors)


@lru_cache(maxsize=128)
def gross_flows(
    rates: sympy.ImmutableMatrix, changes: sympy.ImmutableMatrix
) -> tuple[sympy.Expr, ...]:
    """Each state's drift if no terms cancelled, which is the scale of its round-off."""

    def gross(e: sympy.Expr) -> sympy.Expr:
        size = abs(e) if e.is_number else sympy.Max(e, -e, evaluate=False)
        if e.is_Add:  # a sum that is exactly 0, such as a pulse that has passed, adds none
            is_on = sympy.Heaviside(size, 0, evaluate=False)
            return sympy.Add(*map(gross, e.args)) * is_on
        return sympy.Mul(*map(gross, e.args)) if e.is_Mul else size

    sizes = list(map(gross, rates))
    rows = (zip(row, sizes, strict=True) for row in changes.tolist())
    return tuple(sympy.Add(*(abs(n) * size for n, size in row if n)) for row in rows)


def without_cancellation(model: Model) -> Model:
    """The model with 1 - exp(-I) and log(1 + I) in forms that do not round to 0 as I falls."""
    states = [kind(name) for name in model.states for kind in (sympy.Symbol, sympy.Function)]

    stable = {}
    for e in (e for e in model.rates.atoms(sympy.Add, sympy.log) if e.has(*states)):
        one, rest = (e if e.is_Add else e.args[0]).as_coeff_Add()
        if e.is_Add and one and (power := -rest / one).func is sympy.exp:
            stable[e] = -one * sympy.tanh(power.exp / 2) * (1 + power)
        elif not e.is_Add and float(one) == 1:
            is_tiny = sympy.Heaviside(1e-8 - rest**2, 1, evaluate=False)
            series = rest * (1 - rest / 2 + rest**2 / 3)
            stable[e] = is_tiny * series + sympy.log(1 + rest * (1 - is_tiny))
    if not stable:
        return model
    pairs = zip(model.transitions, model.rates, strict=True)
    transitions = [
        replace(each, rate=rate.xreplace(stable)) if rate.has(*stable) else each
        for each, rate in pairs
    ]
    return replace(model, transitions=transitions)


def with_trickle(model: Model, times: np.ndarray) -> Model:
    """The model with an inflow, too small to show, that keeps a fixed step from underflow."""
    inflow = float(TRICKLE / (np.ptp(times) or 1))
    extra = [Transition(f"{inflow}*step({name} - 1e-300)", {name: 1}) for name in model.states]
    return replace(model, transitions=[*model.transitions, *extra])


class Watch:
    """Reads one solution in order, and warns if a state that was lost regrows by itself."""

    def __init__(
        self, model: Model, tolerances: Tolerances, drift: Callable[[float, np.ndarray], np.ndarray]
    ) -> None:
        self.names, self.drift = list(model.states), drift
        self.resolved = tolerances.resolved * (tolerances.small(model) > 0)
        self.regrown = max(10 * tolerances.resolved, REGROWN)
        self.lost, self.warned = np.zeros(len(self.names), dtype=bool), False

    def see(self, t: float, state: np.ndarray) -> None:
        size, lost = np.abs(state), self.lost
        risen = lost & (size > self.regrown)
        if risen.any() and not (self.warned or self.drift(t, state * ~lost)[lost].any()):
            self.warned = True
            warn_of_regrowth(f"Near t = {t:.6g}, {self.names[risen.argmax()]}", stacklevel=4)
        self.lost = (lost & ~risen) | ((size > 0) & (size < self.resolved))


def warn_of_regrowth(subject: str, stacklevel: int) -> None:
    message = (
        f"{subject} regrows from a trough too deep to resolve (below atol if you gave one, else "
        f"{DEEPEST:g}), so the time of its return is wrong. Leave atol out, "
        "end the run earlier, or add a small inflow such as imported cases."
    )
    warnings.warn(message, RuntimeWarning, stacklevel=stacklevel + 1)
