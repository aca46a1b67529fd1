"""Heun's second-order method for one path of a delay equation.

The predicted state enters the history before the second stage reads it, so a delay shorter than
the step, or zero, needs no special case.
"""

import math
from typing import Any

from malaria.solvers.kernels import LANES, NO_FAULT, NOT_FINITE, PATHS_DONE, STOP, history
from malaria.solvers.kernels.primitives import Floats, Integers, read_shared

model: Any = None  # set by the compiler


def run(
    w: Floats,
    out: Floats,
    first: int,
    paths: int,
    control: Floats,
    steps: Integers,
    shares: Floats,
    outputs: int,
    start: float,
    dt: float,
    initial: Floats,
    past: Floats,
    before_start: Floats,
    length: int,
    nodes: Floats,
) -> int:
    history.fill(past, before_start, length * model.DELAYED, paths)
    for i in range(model.STATES):
        w[model.NEXT + i * LANES] = out[i * outputs] = initial[i]
    index, step = 1, 0
    while index < outputs and not read_shared(control, STOP):
        control[PATHS_DONE] = step / (steps[outputs - 1] + 1)
        for stage in range(2):
            w[model.TIME] = t = start + (step + stage) * dt
            model.look_back(w, paths, t, model.NEXT, past, step + stage, length, nodes)
            model.drift(w, 0, t, model.NEXT, model.DRIFT)
            for at in range(0, model.STATES * LANES, LANES):
                if not abs(w[model.NEXT + at] + dt * w[model.DRIFT + at]) < math.inf:
                    w[model.STATUS] = NOT_FINITE
                    return 0
            for at in range(0, model.STATES * LANES, LANES):
                euler = w[model.NEXT + at] + dt * w[model.DRIFT + at]
                if stage == 0:
                    w[model.STATE + at], w[model.NEXT + at] = w[model.NEXT + at], euler
                else:
                    w[model.NEXT + at] = (w[model.STATE + at] + euler) / 2
        while index < outputs and steps[index] - step + shares[index] <= 1:
            share = steps[index] - step + shares[index]
            for i in range(model.STATES):
                before, after = w[model.STATE + i * LANES], w[model.NEXT + i * LANES]
                out[i * outputs + index] = (1 - share) * before + share * after
            index += 1
        step += 1
    return NO_FAULT
