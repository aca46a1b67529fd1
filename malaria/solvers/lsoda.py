"""SciPy's LSODA, stepped by hand so that it can neither hang nor fail without a reason."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from malaria.errors import SolverError
from malaria.model import Model
from malaria.model.emptiness import guarded_rates
from malaria.model.formulas import numeric
from malaria.solvers import faults, pulses, troughs
from malaria.solvers.kernels import TRICKLE

MAX_STEPS = 10**6
STEPS_BETWEEN_CHECKS = 10_000


def solve(
    model: Model, times: np.ndarray, longest: float, tolerances: troughs.Tolerances
) -> np.ndarray:
    """The solution, of shape (state, time)."""
    from scipy.integrate import LSODA

    names, parameters = (*model.parameters, "t", *model.states), model.parameters.values()
    rates_at = partial(numeric(guarded_rates(model), names), *parameters)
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

    def slope(elapsed: float, state: np.ndarray) -> np.ndarray:
        return drift(min(origin + elapsed, until), state) + trickle * (state != 0)

    values = np.tile(np.array(list(model.states.values()), dtype=float)[:, None], len(times))
    t, state, span = times[0], values[:, 0].copy(), times[-1] - times[0]
    floors = np.full(len(state), tolerances.atol)  # LSODA reads this very array at each step
    small, watch = tolerances.small(model), troughs.Watch(model, tolerances, drift)
    # It also keeps a state from the subnormal numbers, at which LSODA's Jacobian overflows.
    trickle = min(TRICKLE, 1e-6 * tolerances.atol) / (span or 1)
    stretches, until, solver, is_deep = _stretches(model, times), t, None, False
    done, checkpoint, largest = 1, t, abs(state).max()
    for step in range(1, MAX_STEPS):
        is_small = abs(state) < small
        was_deep, is_deep = is_deep, bool(is_small.any())
        if was_deep or is_deep:
            watch.see(t, state)
        if done == len(times):
            return values
        if t >= until:
            (until, cap), solver = next(stretches), None
        if tolerances.sinks and (is_deep or was_deep) and not (is_deep and solver and step % 4):
            gross = numeric(troughs.gross_flows(model.rates, model.stoichiometry), names)
            sunk = tolerances.floors(state, gross(*parameters, t, *state), span)
            floors[:] = np.where(is_small, sunk, tolerances.atol)
        if until - t <= 1e-14 * abs(t):  # across a jump
            change = (until - t) * (drift(t, state) + drift(until, state)) / 2
            t, state, solver = until, state + change, None
        else:
            if solver is None:  # its clock starts at 0, where the first steps can be shortest
                options = {"max_step": min(longest, cap), "rtol": tolerances.rtol, "atol": floors}
                origin, solver = t, LSODA(slope, 0.0, state, until - t, **options)
            with warnings.catch_warnings(action="ignore"):  # LSODA also warns of a failure
                solver.step()
            is_stuck = t == origin + solver.t and solver.t > 1e-12 * abs(t)
            t, state = until if solver.status == "finished" else origin + solver.t, solver.y
            largest = max(largest, abs(state).max())
            below_zero = state.min() < -100 * (tolerances.rtol * largest + tolerances.atol)
            if not abs(state).max() < 1e300 or (below_zero and np.isnan(rates_at(t, *state)).any()):
                raise failure(t, state)
            if solver.status == "failed" or solver.t == solver.t_old or is_stuck:
                # A rate that switches on can ask for a step finer than time itself. Hop over the
                # switch and start afresh, unless the hop matters, as it does at a pole.
                later = min(t + 1e-12 * abs(t), until)
                change = (later - t) * drift(later, state)
                if abs(change).max() > 1e-6 * max(1, abs(state).max()):
                    raise failure(t, state)
                t, state, solver = later, state + change, None
        if (reached := np.searchsorted(times, t, side="right")) > done:
            due = times[done:reached]
            passed = solver.dense_output()(due - origin) if solver else state[:, None]
            values[:, done:reached], done = passed, reached
        if step % STEPS_BETWEEN_CHECKS == 0:  # give up early if it has all but stopped
            if t - checkpoint <= 1e-6 * (t - times[0]):
                break
            checkpoint = t
    cure = "A rate may jump back and forth there; smooth it, or loosen rtol or atol."
    raise SolverError(faults.too_many_steps(model, t, state, cure))


def _stretches(model: Model, times: np.ndarray) -> Iterator[tuple[float, float]]:
    """The end and longest step of each run of like windows. LSODA is slow to start afresh."""
    start, shortest, longest = times[0], np.inf, 0.0
    for stop in pulses.stops(model, times)[0].tolist():
        length = stop - start
        if max(longest, length) > 5 * min(shortest, length):
            yield start, shortest / 4
            shortest, longest = np.inf, 0.0
        start, shortest, longest = stop, min(shortest, length), max(longest, length)
    yield start, shortest / 4 if pulses.formulas_of(model) else np.inf
