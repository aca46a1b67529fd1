"""The recent past of the delayed states: a ring of `length` steps, read by linear interpolation.

One slot of the ring holds each delayed state of each lane in use, `stride` numbers in all.
"""

from malaria.solvers.kernels.primitives import Floats, inline, pasted


@pasted
def fill(past: Floats, history: Floats, entries: int, lanes: int) -> None:
    for entry in range(entries):
        for lane in range(lanes):
            past[entry * lanes + lane] = history[entry]


@inline
def locate(lag: float, slot: int, length: int, stride: int) -> tuple[int, int, float]:
    """The slots on either side of `lag` steps ago, and the share of the earlier one."""
    steps = int(lag)
    later = slot - steps + (length if slot < steps else 0)
    earlier = (later or length) - 1
    return later * stride, earlier * stride, lag - steps


@inline
def unblended(place: tuple[int, int, float], lag: float, step: int) -> tuple[int, int, float]:
    """Just before a jump at the start, read the history alone and none of the initial state."""
    return place[0], place[1], 1.0 if step < lag < step + 1 else place[2]


@inline
def weight(crossing: float, stage: int, reach: float, otherwise: float) -> float:
    """The factor on a term at one of Heun's stages, if it jumps at a share `crossing` of the step.

    The first stage sees the term before the jump and the second after it, so each is weighted by
    the time on its side, as far as the share `reach` of the step.
    """
    if not 0 < crossing <= 1:
        return otherwise
    before = crossing / reach if crossing < reach else 1.0
    return 2 * (1 - before if stage else before)


@inline
def recall(past: Floats, place: tuple[int, int, float], offset: int) -> float:
    later, earlier, share = place
    return past[later + offset] + share * (past[earlier + offset] - past[later + offset])
