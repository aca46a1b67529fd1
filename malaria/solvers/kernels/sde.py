"""Euler-Maruyama and Milstein on a fixed grid of steps. Without noise this is Euler's method.

Output times never move the grid. One that falls inside a step is reached by a side step from the
grid point before it, along a Brownian bridge to the step's own increment.
"""

import math
from typing import Any

import numpy as np

from malaria.solvers.kernels import (
    CLIP,
    LANES,
    NO_FAULT,
    NOT_FINITE,
    OUT_OF_RANGE,
    PATHS_DONE,
    RAISE,
    STOP,
    history,
)
from malaria.solvers.kernels.primitives import (
    Floats,
    Integers,
    Words,
    flag,
    highest_lane,
    inline,
    pasted,
    read_shared,
    select,
)
from malaria.solvers.kernels.random import draw_normals, seed_stream

model: Any = None  # set by the compiler


@pasted
def bridge(
    w: Floats, lanes: int, share: float, dt: float, key: Words, first: int, step: int
) -> None:
    """Cut the step's increments down to a share of it. The paths' own streams are not touched."""
    for lane in range(lanes):
        seed_stream(w, model.SIDE_STREAM + lane, key, first + lane, step + 1)
    # For a literal 1, Numba would compile the function a second time.
    draw_normals(w, model.SIDE_STREAM, model.SIDE_NORMAL, model.NOISES, lanes, np.int64(1))
    spread = math.sqrt(share * (1 - share) * dt)
    for j in range(model.NOISES):
        for lane in range(lanes):
            at, side = model.INCREMENT + j * LANES + lane, model.SIDE_NORMAL + 2 * j * LANES + lane
            w[at] = share * w[at] + spread * w[side]


@inline
def advance(w: Floats, lane: int, t: float, h: float) -> bool:
    """NEXT = STATE + f h + g dW, where model.noise adds Milstein's term if it was asked for.

    False if the step needs a review.
    """
    model.drift(w, lane, t, model.STATE, model.DRIFT)
    roots_are_real = model.noise(w, lane, t, h)
    for i in range(model.STATES):
        at = i * LANES + lane
        w[model.NEXT + at] = w[model.STATE + at] + w[model.DRIFT + at] * h + w[model.NOISE + at]
    w[model.CULPRIT + lane] = select(roots_are_real, 0.0, model.STATES + 1.0)
    return roots_are_real & model.in_range(w, lane)


@inline
def review(w: Floats, lane: int, clip: bool) -> bool:
    """Clip if asked. True if the lane has left its range for the first time, or is not finite."""
    finite = True
    for i in range(model.STATES):
        finite &= abs(w[model.NEXT + i * LANES + lane]) < math.inf
    culprit = model.confine(w, lane, clip, w[model.CULPRIT + lane])
    w[model.CULPRIT + lane] = select(finite, culprit, -1.0)
    return (not finite) | ((culprit != 0) & (w[model.HAS_LEFT + lane] == 0))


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
    key: Words,
    policy: int,
    exits: Floats,
) -> int:
    root_dt = math.sqrt(dt)
    for block in range(0, paths, LANES):
        lanes = min(paths - block, LANES)
        for lane in range(lanes):
            for i in range(model.STATES):
                w[model.STATE + i * LANES + lane] = w[model.NEXT + i * LANES + lane] = initial[i]
            seed_stream(w, model.STREAM + lane, key, first + block + lane, 0)
            w[model.PATH + lane], w[model.HAS_LEFT + lane] = block + lane, 0
        history.fill(past, before_start, length * model.DELAYED, lanes)

        index, step, prepared, column = 0, 0, -1, LANES
        while index < outputs:
            if read_shared(control, STOP):
                return NO_FAULT
            t, is_output = start + step * dt, steps[index] == step
            share = shares[index] if is_output else 1.0
            source = model.NEXT if share > 0 else model.STATE
            if share > 0:
                if prepared < step:
                    prepared = step
                    model.look_back(w, lanes, t, model.STATE, past, step, length, nodes)
                    # A pair of normals serves an even and an odd step.
                    column += lanes if step % 2 == 0 else 0
                    if column + lanes > LANES:
                        draw_normals(
                            w, model.STREAM, model.NORMAL, model.NOISES, lanes, LANES // lanes
                        )
                        column = 0
                        control[PATHS_DONE] = block + lanes * step / (steps[outputs - 1] + 1)
                normals = model.NORMAL + step % 2 * LANES + column
                for lane in range(lanes):
                    for j in range(model.NOISES):
                        normal = w[normals + 2 * j * LANES + lane]
                        w[model.INCREMENT + j * LANES + lane] = root_dt * normal
                if is_output:
                    bridge(w, lanes, share, dt, key, first + block, step)

                sound = waiting = 0
                for lane in range(lanes):
                    sound += advance(w, lane, t, share * dt)
                for lane in range(lanes if sound < lanes else 0):
                    waiting |= flag(review(w, lane, policy == CLIP), lane)
                while waiting:
                    lane = highest_lane(waiting)
                    waiting ^= flag(True, lane)
                    if w[model.CULPRIT + lane] < 0:
                        w[model.TIME + lane], w[model.STATUS + lane] = t, NOT_FINITE
                        return lane
                    w[model.TIME + lane], w[model.HAS_LEFT + lane] = t + share * dt, 1
                    if policy == RAISE:
                        w[model.STATUS + lane] = OUT_OF_RANGE
                        return lane
                    exits[2 * (block + lane)] = w[model.TIME + lane]
                    exits[2 * (block + lane) + 1] = w[model.CULPRIT + lane]

            if is_output:
                for lane in range(lanes):
                    for i in range(model.STATES):
                        row = (block + lane) * model.STATES + i
                        out[row * outputs + index] = w[source + i * LANES + lane]
                index += 1
            else:
                for lane in range(lanes):
                    for i in range(model.STATES):
                        w[model.STATE + i * LANES + lane] = w[model.NEXT + i * LANES + lane]
                step += 1
    return NO_FAULT
