"""One deterministic solution, with or without delays."""

import warnings
from functools import partial
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from malaria.errors import SolverError, positive_number, unknown_name
from malaria.model import Model, results
from malaria.model.formulas import TIME
from malaria.model.refusals import require_model
from malaria.solvers import lsoda, sde
from malaria.solvers.backflow import warn_of_backflow
from malaria.solvers.ensemble import Ensemble
from malaria.solvers.exits import first_exit, warn_of_exits
from malaria.solvers.kernels import modules
from malaria.solvers.program import Program, equations_of
from malaria.solvers.stepping import DelayOptions, History, Stepping, plan_steps

DELAY_NODES = (1024, 64, 16)
# The step of a delay equation is halved until a run would read this many nodes.
MAX_DELAY_WORK = 3e8
UNALTERED = "The solution was not altered; check the rates, or declare a wider range in ranges=."


def solve_ode(
    model: Model,
    times: ArrayLike,
    *,
    method: Literal["adaptive", "euler"] = "adaptive",
    dt: float | None = None,
    rtol: float | None = None,
    atol: float = 1e-18,
    history: History | None = None,
    delay_nodes: int | None = None,
    delay_tail: float = 1e-9,
) -> xr.Dataset:
    """Solve the deterministic equations. The model's noise terms play no part.

    ``history`` and ``delay_tail`` are as in :func:`simulate_sde`.

    Args:
        model: Any model.
        times: Increasing output times. The first is the start.
        method: ``"adaptive"`` is LSODA, which also handles stiff models; with delays it is Heun's
            method, its step halved until the solution settles. ``"euler"`` takes fixed steps.
        dt: The step of ``"euler"``, or the longest step of ``"adaptive"``.
        rtol: The relative tolerance. The default is 1e-10; with constant delays 1e-8, and with
            distributed ones 1e-5. With delays, ``attrs["error"]`` is the estimated relative error,
            and a warning says if it is above the ``rtol`` you gave, or else above 1e-5.
        atol: The absolute tolerance. Smaller values are not resolved.
        delay_nodes: Quadrature nodes for each distributed delay. The default is 1024, 64 or 16 in
            a term with one, two or more of them.

    Returns:
        One variable a state, with dimension ``time``.
    """
    require_model(model, "solve_ode")
    grid = results.output_times(times)
    results.check_size(model, grid, paths=1)
    delays = DelayOptions(history, delay_nodes, delay_tail, DELAY_NODES)
    settings = delays.check(model)
    if method == "euler":
        if dt is None:
            raise ValueError("method='euler' needs a step, such as dt=0.01.")
        ensemble = Ensemble(model.without_noise(), grid)
        values, _ = ensemble.arrays(sde.stepping_task(ensemble, dt, delays, 0, "allow", False))
        settings |= {"method": "euler", "dt": dt}
    elif method != "adaptive":
        raise ValueError(unknown_name(method, ["adaptive", "euler"], "method"))
    elif model.delays:
        values, used = _refine_heun(model, grid, dt, rtol, atol, delays)
        settings |= used
    else:
        rtol, atol = tolerances(1e-10 if rtol is None else rtol, atol)
        values = lsoda.solve(model, grid, longest_step(model, grid, dt), rtol, atol)[None]
        settings |= {"method": "lsoda", "rtol": rtol, "atol": atol}

    result = results.labelled(model, grid, values[0], settings)
    exits = first_exit(model, grid, values, {})
    warn_of_exits(xr.Dataset({n: ("path", x) for n, x in exits.items()}), UNALTERED)
    warn_of_backflow(model, result)
    return result


def tolerances(rtol: float, atol: float) -> tuple[float, float]:
    if not 1e-13 <= positive_number(rtol, "rtol") < 1:
        raise ValueError(f"rtol must lie between 1e-13 and 1, not {rtol}.")
    return float(rtol), positive_number(atol, "atol")


def longest_step(model: Model, times: np.ndarray, dt: float | None) -> float:
    """An adaptive step could leap over a pulse in a rate, so time-dependent models get a cap."""
    if dt is not None:
        if times[-1] - times[0] > positive_number(dt, "dt") * lsoda.MAX_STEPS / 2:
            raise ValueError(
                f"dt = {dt:g} forces over {lsoda.MAX_STEPS // 2:,} adaptive steps. Leave it out, "
                "or use method='euler'."
            )
        return float(dt)
    forced = model.rates.has(TIME) and len(times) > 1
    return float(times[-1] - times[0]) / 2000 if forced else np.inf


def _refine_heun(
    model: Model,
    times: np.ndarray,
    dt: float | None,
    rtol: float | None,
    atol: float,
    delays: DelayOptions,
) -> tuple[np.ndarray, dict[str, Any]]:
    """Shorten the step until two runs agree on a grid of probes that the outputs do not affect."""
    from scipy.ndimage import maximum_filter1d

    distributed = any(not isinstance(delay, int | float) for delay in model.delays.values())
    acceptable = 1e-5 if rtol is None else rtol
    rtol, atol = tolerances((1e-5 if distributed else 1e-8) if rtol is None else rtol, atol)
    span = float(times[-1] - times[0])
    probes = np.linspace(times[0], times[-1], 257)
    ensemble = Ensemble(model, np.union1d(times, probes))
    program = Program(model, modules.for_heun(equations_of(model))).compiled()
    count, longest = 1024, longest_step(model, times, dt)
    while span / count > longest:
        count *= 2

    coarse, error = np.nan, np.inf
    while True:
        step = span / count or 1.0
        stepping = plan_steps(model, program.source, ensemble.times, step, 1, delays)
        is_last = count * (stepping.nodes.size / 4 + 20) > MAX_DELAY_WORK / 2
        is_last |= callable(delays.history) and len(stepping.before_start) > 250_000
        try:
            values, _ = ensemble.arrays(partial(_run_heun, program, stepping))
        except SolverError:
            if is_last or count >= 2**20:  # until then the step may just be too long to be stable
                raise
            count *= 4
            continue
        fine = values[0][:, np.searchsorted(ensemble.times, probes)]
        nearby = maximum_filter1d(np.abs(fine), size=9)  # so that a zero crossing has a scale
        errors = np.nan_to_num(np.abs(fine - coarse) / 3 / (nearby + atol / rtol), nan=np.inf)
        if (error := errors.max()) <= rtol or is_last:
            break
        coarse, previous, count = fine, values, 2 * count

    if error > acceptable:
        state, probe = np.unravel_index(errors.argmax(), errors.shape)
        message = (
            f"At the shortest step tried, {step:.3g}, {list(model.states)[state]} still has a "
            f"relative error near {error:.1g} at t = {probes[probe]:.6g}. Loosen rtol, end the run "
            "earlier, lower delay_nodes, or choose the step with method='euler'."
        )
        if error > 1e-2:
            raise SolverError(message)
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    if stepping.jumps and not distributed:  # Richardson's extrapolation, but no change of sign
        correction = (values - previous) / 3
        values += np.where(abs(correction) < abs(values), correction, 0)
    settings = {"method": "heun", "dt": stepping.dt, "rtol": rtol, "atol": atol, "error": error}
    return values[:, :, np.searchsorted(ensemble.times, times)], settings


def _run_heun(
    program: Program, stepping: Stepping, first: int, out: np.ndarray, control: np.ndarray
) -> dict[str, np.ndarray]:
    program.run(first, out, control, *stepping.arguments(paths=1), stepping.jumps)
    return {}
