"""The Dormand-Prince 5(4) pair for many ODEs at once, each lane with its own step size.

Outputs are read from the method's fourth-order interpolant, so they do not shorten the steps.
"""

import math
from typing import Any

import numpy as np
from scipy.integrate import RK45

from malaria.solvers.kernels import LANES, NO_FAULT, PATHS_DONE, STALLED, STOP, TOO_LONG
from malaria.solvers.kernels.primitives import (
    Floats,
    flag,
    fma,
    from_bits,
    highest_lane,
    inline,
    read_shared,
    select,
    shared,
    to_bits,
)
from malaria.solvers.kernels.random import ONE, U

model: Any = None  # set by the compiler

# Weights on the seven slopes: a row for each stage, then the error, then the interpolant.
STAGES, ERROR, INTERPOLANT = 7, 7, 8
WEIGHTS = np.vstack([np.pad(RK45.A, ((0, 0), (0, 2))), np.append(RK45.B, 0), RK45.E, RK45.P.T])
STAGE_TIMES = np.append(RK45.C, 1)


@inline
def combined(w: Floats, at: int, row: int) -> float:
    """The slopes of one state and lane, summed with a row of weights. Zeros compile to nothing."""
    total = -0.0
    for j in range(STAGES):
        if WEIGHTS[row, j] != 0:
            total = fma(WEIGHTS[row, j], w[model.SLOPES + j * model.STATES * LANES + at], total)
    return total


@shared
def find_slopes(w: Floats, stage: int) -> None:
    into = model.SLOPES + stage * model.STATES * LANES
    for lane in range(LANES):
        t = w[model.TIME + lane] + STAGE_TIMES[stage] * w[model.STEP + lane]
        model.drift(w, lane, t, model.NEXT, into)


@inline
def take_stage(w: Floats, stage: int) -> None:
    for i in range(model.STATES):
        for lane in range(LANES):
            at, h = i * LANES + lane, w[model.STEP + lane]
            w[model.NEXT + at] = fma(h, combined(w, at, stage), w[model.STATE + at])
    find_slopes(w, stage)


@inline
def attempt_step(w: Floats, rtol: float, atol: float, end: float) -> None:
    """Fill NEXT, the SQUARED_ERROR in tolerances, and the time REACHED if the step is good."""
    # Written out, so that each stage is compiled with its own weights.
    take_stage(w, 0)
    take_stage(w, 1)
    take_stage(w, 2)
    take_stage(w, 3)
    take_stage(w, 4)
    take_stage(w, 5)
    take_stage(w, 6)
    for i in range(model.STATES):
        for lane in range(LANES):
            at, t, h = i * LANES + lane, w[model.TIME + lane], w[model.STEP + lane]
            scale = atol + rtol * max(abs(w[model.STATE + at]), abs(w[model.NEXT + at]))
            # Where a rate switches on, a state is only as sharp as the rounding of time allows.
            slope = abs(w[model.SLOPES + (STAGES - 1) * model.STATES * LANES + at])
            scale += min(1e-14 * abs(t) * slope, 1e-6)
            squared = (h * combined(w, at, ERROR) / scale) ** 2 + (scale - scale)  # NaN if infinite
            so_far = select(i > 0, w[model.SQUARED_ERROR + lane], 0.0)
            w[model.SQUARED_ERROR + lane] = fma(squared, 1 / model.STATES, so_far)
    for lane in range(LANES):
        t, h, good = w[model.TIME + lane], w[model.STEP + lane], w[model.SQUARED_ERROR + lane] <= 1
        w[model.REACHED + lane] = select(good, end if h == end - t else t + h, -math.inf)


@inline
def record(w: Floats, out: Floats, times: Floats, outputs: int) -> None:
    """Write the outputs that the accepted steps have passed."""
    size, waiting = model.STATES * LANES, 0
    for lane in range(LANES):
        waiting |= flag(w[model.DUE + lane] <= w[model.REACHED + lane], lane)
    for at in range(size if waiting else 0):  # the constant term is the first slope itself
        w[model.POLYNOMIAL + at] = combined(w, at, INTERPOLANT + 1)
        w[model.POLYNOMIAL + size + at] = combined(w, at, INTERPOLANT + 2)
        w[model.POLYNOMIAL + 2 * size + at] = combined(w, at, INTERPOLANT + 3)
    # One output a lane in each round: a loop over a lane's own would often be mispredicted.
    while waiting:
        this_round, waiting = waiting, 0
        while this_round:
            lane = highest_lane(this_round)
            this_round ^= flag(True, lane)
            path, index = int(w[model.PATH + lane]), int(w[model.OUTPUT + lane])
            elapsed = w[model.DUE + lane] - w[model.TIME + lane]
            share = elapsed / w[model.STEP + lane]
            for i in range(model.STATES):
                at = i * LANES + lane
                slope = w[model.POLYNOMIAL + 2 * size + at]
                slope = fma(slope, share, w[model.POLYNOMIAL + size + at])
                slope = fma(slope, share, w[model.POLYNOMIAL + at])
                slope = fma(slope, share, w[model.SLOPES + at])
                value = fma(elapsed, slope, w[model.STATE + at])
                out[(path * model.STATES + i) * outputs + index] = value
            due = w[model.DUE + lane] = times[index + 1]
            w[model.OUTPUT + lane] = index + 1
            waiting |= flag(due <= w[model.REACHED + lane], lane)


@inline
def rough_power(x: float) -> float:
    """x**(-3/32) to 7%, which stands in for the usual x**(-1/10). It is tiny for a NaN.

    The bits of a float, read as an integer, are nearly a linear function of its logarithm.
    """
    return from_bits(ONE + (ONE >> U(5)) * U(3) - (to_bits(x) >> U(5)) * U(3))


@inline
def accept_or_retry(w: Floats, end: float, longest: float) -> None:
    for i in range(model.STATES):
        for lane in range(LANES):
            at, error = i * LANES + lane, w[model.SQUARED_ERROR + lane]
            w[model.STATE + at] = select(error <= 1, w[model.NEXT + at], w[model.STATE + at])
    for lane in range(LANES):
        error, h = w[model.SQUARED_ERROR + lane], w[model.STEP + lane]
        t = w[model.TIME + lane] = w[model.TIME + lane] + select(error <= 1, h, 0.0)
        factor = min(max(0.88 * rough_power(error), 0.2), 10.0)
        w[model.STEP + lane] = min(h * factor, longest, end - t)


def run(
    w: Floats,
    out: Floats,
    first: int,
    paths: int,
    control: Floats,
    constants: Floats,
    times: Floats,  # with infinity after the last
    outputs: int,
    initial: Floats,
    rtol: float,
    atol: float,
    longest: float,
    max_steps: int,
) -> int:
    start, end = times[0], times[outputs - 1]
    begun = sweep = 0
    busy = 0  # a mask of the lanes that have an output still due
    for lane in range(LANES):
        w[model.DUE + lane] = math.inf
    while (busy or begun < paths) and not read_shared(control, STOP):
        while ~busy and begun < paths:
            lane = highest_lane(~busy)
            for i in range(model.STATES):
                w[model.STATE + i * LANES + lane] = initial[i * paths + begun]
            for i in range(model.CONSTANTS):
                w[model.CONSTANT + i * LANES + lane] = constants[i * paths + begun]
            w[model.PATH + lane], w[model.FIRST_SWEEP + lane] = begun, sweep
            w[model.TIME + lane] = w[model.DUE + lane] = start
            w[model.STEP + lane], w[model.OUTPUT + lane] = 1e-4 * (end - start), 0
            begun, busy = begun + 1, busy | flag(True, lane)

        attempt_step(w, rtol, atol, end)
        record(w, out, times, outputs)
        busy = failed = 0
        for lane in range(LANES):
            t, h = w[model.TIME + lane], w[model.STEP + lane]
            busy |= flag(w[model.DUE + lane] <= end, lane)
            failed |= flag((t + h == t) | (sweep - w[model.FIRST_SWEEP + lane] > max_steps), lane)
        if failed & busy:
            lane = highest_lane(failed & busy)
            t, h = w[model.TIME + lane], w[model.STEP + lane]
            w[model.STATUS + lane] = select(t + h == t, STALLED, TOO_LONG)
            w[model.TIME + lane] += 1e-14 * abs(t)  # the cause lies just ahead
            return lane
        accept_or_retry(w, end, longest)
        control[PATHS_DONE], sweep = max(begun - LANES, 0), sweep + 1
    return NO_FAULT
