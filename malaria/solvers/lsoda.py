"""SciPy's LSODA, stepped by hand so that it can neither hang nor fail without a reason."""

import warnings
from functools import partial

import numpy as np

from malaria.errors import SolverError
from malaria.model import Model
from malaria.model.emptiness import guarded_rates
from malaria.model.formulas import numeric
from malaria.solvers import faults

MAX_STEPS = 10**6
STEPS_BETWEEN_CHECKS = 10_000


def solve(model: Model, times: np.ndarray, longest: float, rtol: float, atol: float) -> np.ndarray:
    """The solution, of shape (state, time)."""
    from scipy.integrate import LSODA

    evaluate = numeric(guarded_rates(model), (*model.parameters, "t", *model.states))
    rates_at = partial(evaluate, *model.parameters.values())
    changes = np.array(model.stoichiometry, dtype=float)

    def failure(t: float, state: np.ndarray) -> SolverError:
        return SolverError(faults.cannot_continue(model, t, state, rates_at(t, *state)))

    def drift(t: float, state: np.ndarray) -> np.ndarray:
        rates = rates_at(t, *state)
        if not np.isfinite(rates).all():
            # A trial step may overshoot zero, which sqrt(X) would not survive.
            rates = rates_at(t, *np.maximum(state, 0))
        if not np.isfinite(rates).all():
            raise failure(t, state)
        return changes @ rates

    values = np.tile(np.array(list(model.states.values()), dtype=float)[:, None], len(times))
    start = partial(LSODA, drift, t_bound=times[-1], max_step=longest, rtol=rtol, atol=atol)
    solver, done = start(times[0], values[:, 0]), 1
    checkpoint, largest = times[0], abs(values).max()
    with warnings.catch_warnings(action="ignore"):  # LSODA also reports a failure as a warning
        for step in range(1, MAX_STEPS):
            if done == len(times):
                return values
            solver.step()
            t, state = solver.t, solver.y
            largest = max(largest, abs(state).max())
            below_zero = state.min() < -100 * (rtol * largest + atol)
            if not abs(state).max() < 1e300 or (below_zero and np.isnan(rates_at(t, *state)).any()):
                raise failure(t, state)
            if solver.status == "failed" or t == solver.t_old:
                # A rate that switches on can ask for a step finer than time itself. Hop over the
                # switch and start afresh, unless the hop matters, as it does at a pole.
                later = min(t + 1e-12 * abs(t), times[-1])
                change = (later - t) * drift(later, state)
                if abs(change).max() > 1e-6 * max(1, abs(state).max()):
                    raise failure(t, state)
                solver = start(later, state + change)
                reached = np.searchsorted(times, later, side="right")
                values[:, done:reached], done = solver.y[:, None], reached
            elif (reached := np.searchsorted(times, t, side="right")) > done:
                values[:, done:reached], done = solver.dense_output()(times[done:reached]), reached
            if step % STEPS_BETWEEN_CHECKS == 0:  # give up early if it has all but stopped
                if t - checkpoint <= 1e-6 * (t - times[0]):
                    break
                checkpoint = t
    cure = "A rate may jump back and forth there; smooth it, or loosen rtol or atol."
    raise SolverError(faults.too_many_steps(model, solver.t, solver.y, cure))
