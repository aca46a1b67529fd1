"""The Dormand-Prince 5(4) pair for many ODEs at once, each lane with its own step size.

Outputs are read from the method's fourth-order interpolant, so they do not shorten the steps.
"""

import math
from typing import Any

import numpy as np
from scipy.integrate import RK45

from malaria.solvers.kernels import LANES, NO_FAULT, PATHS_DONE, STALLED, STOP, TOO_LONG
from malaria.solvers.kernels.primitives import Floats, fma, inline, read_shared, select

model: Any = None  # set by the compiler

# Weights on the seven slopes: a row for each stage, then the error, then the interpolant.
STAGES, ERROR, INTERPOLANT = 7, 7, 8
WEIGHTS = np.vstack([np.pad(RK45.A, ((0, 0), (0, 2))), np.append(RK45.B, 0), RK45.E, RK45.P.T])
STAGE_TIMES = np.append(RK45.C, 1)


@inline
def combine(w: Floats, into: int, row: int, slopes: int) -> None:
    """Sum the first few slopes with one row of weights, for every state and lane."""
    size = model.STATES * LANES
    for at in range(size):
        total = 0.0
        for j in range(STAGES):  # later slopes are left from the last step and may be NaN
            slope = select(j < slopes, w[model.SLOPES + j * size + at], 0.0)
            total = fma(WEIGHTS[row, j], slope, total)
        w[into + at] = total


@inline
def attempt_step(w: Floats, rtol: float, atol: float) -> None:
    """Fill NEXT, and the SQUARED_ERROR of each lane in units of its tolerance."""
    size = model.STATES * LANES
    for stage in range(STAGES):
        combine(w, model.NEXT, stage, stage)
        for lane in range(LANES):
            h = w[model.STEP + lane]
            for i in range(model.STATES):
                at = i * LANES + lane
                w[model.NEXT + at] = fma(h, w[model.NEXT + at], w[model.STATE + at])
            model.drift(w, lane, w[model.TIME + lane] + STAGE_TIMES[stage] * h, model.NEXT)
        for at in range(size):
            w[model.SLOPES + stage * size + at] = w[model.DRIFT + at]
    combine(w, model.DRIFT, ERROR, STAGES)
    for lane in range(LANES):
        total = 0.0
        for i in range(model.STATES):
            at = i * LANES + lane
            scale = atol + rtol * max(abs(w[model.STATE + at]), abs(w[model.NEXT + at]))
            # Where a rate switches on, a state is only as sharp as the rounding of time allows.
            slope = abs(w[model.SLOPES + (STAGES - 1) * size + at])
            scale += min(1e-14 * abs(w[model.TIME + lane]) * slope, 1e-6)
            total += (w[model.STEP + lane] * w[model.DRIFT + at] / scale) ** 2 + (scale - scale)
        w[model.SQUARED_ERROR + lane] = total / model.STATES


@inline
def record(w: Floats, lane: int, out: Floats, times: Floats, outputs: int, until: float) -> None:
    path, index = int(w[model.PATH + lane]), int(w[model.OUTPUT + lane])
    size = model.STATES * LANES
    while index < outputs and times[index] <= until:
        elapsed = times[index] - w[model.TIME + lane]
        share = elapsed / w[model.STEP + lane]
        for i in range(model.STATES):
            at, slope = i * LANES + lane, 0.0
            for power in range(3, -1, -1):
                slope = fma(slope, share, w[model.POLYNOMIAL + power * size + at])
            value = fma(elapsed, slope, w[model.STATE + at])
            out[(path * model.STATES + i) * outputs + index] = value
        index += 1
    w[model.OUTPUT + lane] = index


@inline
def accept_or_retry(w: Floats, end: float, longest: float) -> None:
    for lane in range(LANES):
        error, h = w[model.SQUARED_ERROR + lane], w[model.STEP + lane]
        for i in range(model.STATES):
            at = i * LANES + lane
            w[model.STATE + at] = select(error <= 1, w[model.NEXT + at], w[model.STATE + at])
        t = w[model.TIME + lane] = w[model.TIME + lane] + select(error <= 1, h, 0.0)
        # error**(-3/32) stands in for the usual -1/10, because square roots vectorise.
        root = math.sqrt(math.sqrt(math.sqrt(math.sqrt(error))))
        factor = 0.9 / (root * math.sqrt(root))
        factor = select(factor > 0.2, min(factor, 10.0), 0.2)
        w[model.STEP + lane] = min(h * factor, longest, end - t)


def run(
    w: Floats,
    out: Floats,
    first: int,
    paths: int,
    control: Floats,
    constants: Floats,
    times: Floats,
    outputs: int,
    initial: Floats,
    rtol: float,
    atol: float,
    longest: float,
    max_steps: int,
) -> int:
    start, end = times[0], times[outputs - 1]
    begun = done = sweep = 0
    for lane in range(LANES):
        w[model.PATH + lane] = -1  # idle
    while done < paths and not read_shared(control, STOP):
        for lane in range(LANES):
            if w[model.PATH + lane] < 0 and begun < paths:
                for i in range(model.STATES):
                    w[model.STATE + i * LANES + lane] = initial[i * paths + begun]
                for i in range(model.CONSTANTS):
                    w[model.CONSTANT + i * LANES + lane] = constants[i * paths + begun]
                w[model.PATH + lane], w[model.FIRST_SWEEP + lane] = begun, sweep
                w[model.TIME + lane], w[model.OUTPUT + lane] = start, 0
                w[model.STEP + lane] = 1e-4 * (end - start)
                begun += 1

        attempt_step(w, rtol, atol)
        for power in range(4):
            combine(w, model.POLYNOMIAL + power * model.STATES * LANES, INTERPOLANT + power, STAGES)
        for lane in range(LANES):
            if w[model.PATH + lane] < 0:
                continue
            t, h = w[model.TIME + lane], w[model.STEP + lane]
            if w[model.SQUARED_ERROR + lane] <= 1:
                record(w, lane, out, times, outputs, end if h == end - t else t + h)
            if w[model.OUTPUT + lane] == outputs:
                w[model.PATH + lane], done = -1, done + 1
            elif t + h == t or sweep - w[model.FIRST_SWEEP + lane] > max_steps:
                w[model.STATUS + lane] = select(t + h == t, STALLED, TOO_LONG)
                w[model.TIME + lane] += 1e-14 * abs(t)  # the cause lies just ahead
                return lane
        accept_or_retry(w, end, longest)
        control[PATHS_DONE], sweep = done, sweep + 1
    return NO_FAULT
