"""The points at which a drift vanishes, by Newton's method from many starts at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy

from malaria.analysis.counters import changes
from malaria.analysis.totals import Reduction
from malaria.errors import describe_state
from malaria.model import Model, formulas
from malaria.model.formulas import derivative, symbols
from malaria.model.ranges import limit_values

STARTS = 1500
ITERATIONS = 80
MAX_ROOTS = 200
# At a root, each state's inflows and outflows cancel to this share of their size.
BALANCE = 1e-13


class Flow:
    """The model's differential equations on the surface that a reduction describes."""

    def __init__(self, model: Model, rates: Sequence[sympy.Expr], reduction: Reduction) -> None:
        self.model, self.reduction = model, reduction
        slopes = _slopes(tuple(rates), tuple(model.states), tuple(map(any, reduction.basis)))
        self.is_linear = not any(slope.has(*symbols(model.states)) for slope in slopes)
        self._formulas = formulas.numeric(
            (*rates, *map(_magnitude, rates), *slopes), (*model.states, *model.parameters)
        )
        self._changes = changes(model, model.states)[reduction.free]
        self.scale = max(map(abs, model.states.values())) or 1.0

    def states(self, points: np.ndarray) -> np.ndarray:
        """Every state, from the free ones. One point is one row."""
        offset = self.reduction.offset
        states = offset + points @ self.reduction.basis.T
        return np.where(abs(states) <= BALANCE * abs(offset), 0.0, states)

    def linearise(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """At each point: the drift, its Jacobian, and the size of the flows that make the drift."""
        count, basis = self._changes.shape[1], self.reduction.basis
        values = self._formulas(*self.states(points).T, *self.model.parameters.values()).T
        rates, sizes, slopes = np.split(values, [count, 2 * count], axis=1)
        jacobian = self._changes @ slopes.reshape(len(points), count, len(basis)) @ basis
        sensitivity = abs(np.where(np.isfinite(jacobian), jacobian, 0)) @ abs(points)[..., None]
        flows = sizes @ abs(self._changes.T) + sensitivity[..., 0]
        return rates @ self._changes.T, jacobian, flows

    def is_still(self, points: np.ndarray) -> np.ndarray:
        drift, _, size = self.linearise(points)
        return (np.isfinite(size) & (abs(drift) <= BALANCE * size)).all(axis=1)

    def limits(self, states: np.ndarray) -> np.ndarray:
        """The lowest and the highest value of every state, at each point."""
        values = {**dict(zip(self.model.states, states.T, strict=True)), **self.model.parameters}
        ends = np.empty((2, *states.shape))
        for i, name in enumerate(self.model.states):
            ends[0, :, i], ends[1, :, i] = limit_values(self.model, name, values)
        return ends

    def eigenvalues(self, point: np.ndarray) -> tuple[np.ndarray, str]:
        """The eigenvalues, rightmost first, and the stability that they show."""
        jacobian = self.linearise(point[None])[1][0]
        if not np.isfinite(jacobian).all():
            return np.full(len(point), np.nan), "undecided"
        values = np.linalg.eigvals(jacobian)
        values = values[np.argsort(-values.real, kind="stable")]
        growth = values.real.max(initial=-np.inf)
        # A double root is known to half the digits, so the sign must hold that far from it.
        nearby = self.linearise(point[None] * (1 + 1e-7) + 1e-12 * self.scale)[1][0]
        noise = 1e-13 * abs(values).max(initial=0)
        if len(point) and np.isfinite(nearby).all():
            noise += abs(np.linalg.eigvals(nearby).real.max() - growth)
        if abs(growth) <= noise:
            return values, "undecided"
        return values, "stable" if growth < 0 else "unstable"

    def named(self, point: np.ndarray) -> dict[str, float]:
        return dict(zip(self.model.states, (self.states(point) + 0.0).tolist(), strict=True))


@lru_cache(maxsize=4096)
def _magnitude(formula: sympy.Expr) -> sympy.Expr:
    """The size that a formula would have if none of its terms cancelled."""
    if formula.is_Add or formula.is_Mul:
        return formula.func(*map(_magnitude, formula.args))
    return sympy.Abs(formula, evaluate=formula.is_number)


@lru_cache(maxsize=64)
def _slopes(
    rates: tuple[sympy.Expr, ...], states: tuple[str, ...], moving: tuple[bool, ...]
) -> tuple[sympy.Expr, ...]:
    return tuple(
        derivative(rate, state) if moves else sympy.S.Zero
        for rate in rates
        for state, moves in zip(symbols(states), moving, strict=True)
    )


def find_roots(flow: Flow) -> list[np.ndarray]:
    """The distinct still points within the ranges. Points that are not isolated are refused."""
    random = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        starts, floor = _starts(flow, random)
        size = starts.shape[1]
        slopes = flow.linearise(starts[:1])[1][0] if flow.is_linear else None
        if slopes is not None and (not size or np.linalg.matrix_rank(slopes) == size):
            return list(_settle(flow, np.zeros((1, size)), np.full((1, size), -np.inf)))
        roots = _distinct(flow, _settle(flow, starts, floor))
        # Where strains or patches combine, so do their equilibria: cross those found so far.
        known = 1
        while len(roots) > known:
            known = len(roots)
            parents = np.array(roots)[random.integers(known, size=(2, STARTS))]
            crossed = np.where(random.random(starts.shape) < 0.5, *parents)
            roots = _distinct(flow, np.vstack([roots, _settle(flow, crossed, floor)]))
        return roots


def _settle(flow: Flow, starts: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """The still points within the ranges to which the starts lead."""
    points = _newton(flow, starts, floor)
    # A state that tends to 0 never gets there, and its flows never balance on the way.
    small = abs(points) < 1e-11 * abs(points).max(axis=1, initial=flow.scale, keepdims=True)
    points = np.where(small & ~flow.is_still(points)[:, None], 0.0, points)
    points = points[flow.is_still(points)]
    states = flow.states(points)
    low, high = flow.limits(states)
    slack = 1e-12 * abs(states)
    return points[((low - slack <= states) & (states <= high + slack)).all(axis=1)]


def _starts(flow: Flow, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Points of every size, many on the boundary, and the floor that each is to stay above."""
    free = flow.reduction.free
    initial = np.array([list(flow.model.states.values())], dtype=float)
    low, high = flow.limits(initial)[:, :, free]
    shape = (STARTS, len(free))
    decades = random.choice([0.5, 2, 6], (STARTS, 1))
    sizes = flow.scale * 10 ** (
        decades * (random.normal(size=shape) + random.normal(size=(STARTS, 1)))
    )
    sizes[random.random(shape) < random.choice([0, 0, 0.3, 0.7], (STARTS, 1))] = 0
    points = np.where(np.isfinite(low), low + sizes, sizes * random.choice([-1, 1], shape))
    inside = np.where(np.isfinite(low), low + (high - low) * random.random(shape), high - sizes)
    points = np.where(points > high, inside, points)
    points[0] = initial[0, free]
    return points, np.where(random.random((STARTS, 1)) < 0.5, low, -np.inf)


def _newton(flow: Flow, points: np.ndarray, floor: np.ndarray) -> np.ndarray:
    active = np.arange(len(points))
    for _ in range(ITERATIONS):
        drift, jacobian, size = flow.linearise(points[active])
        going = np.isfinite(jacobian).all(axis=(1, 2)) & (abs(drift) > 4e-16 * size).any(axis=1)
        active, drift, jacobian = active[going], drift[going, :, None], jacobian[going]
        if not len(active):
            break
        regular = np.linalg.slogdet(jacobian).sign != 0
        step = np.empty_like(drift)
        step[regular] = np.linalg.solve(jacobian[regular], drift[regular])
        step[~regular] = np.linalg.pinv(jacobian[~regular]) @ drift[~regular]
        old, low = points[active], floor[active]
        new = old - step[..., 0]
        new[abs(new) < 1e-14 * abs(old)] = 0
        points[active] = np.where(new < low, low + (old - low) / 10, new)
    return points


def _distinct(flow: Flow, points: np.ndarray) -> list[np.ndarray]:
    points = points[np.argsort(np.count_nonzero(points, axis=1), kind="stable")]
    roots, degenerate = [], 0
    while len(points):
        root, points = points[0], points[1:]
        roots.append(root)
        # A multiple root is found only roughly; its copies have no hill between them.
        near = (abs(points - root) <= 1e-3 * abs(root) + 1e-4 * flow.scale).all(axis=1)
        copy = (abs(points - root) <= 1e-9 * abs(root) + 1e-100 * flow.scale).all(axis=1)
        points = points[~(copy | near & flow.is_still((points + root) / 2))]
        sizes = abs(flow.eigenvalues(root)[0])
        degenerate += sizes.min(initial=np.inf) <= 1e-12 * sizes.max(initial=0)
        if degenerate > 8 or len(roots) > MAX_ROOTS:
            examples = " and ".join(f"({describe_state(flow.named(each))})" for each in roots[-2:])
            raise ValueError(
                f"The equilibria form a continuum or number over {MAX_ROOTS}; among them are "
                f"{examples}. Where the model settles depends on its start: use solve_ode."
            )
    return roots
