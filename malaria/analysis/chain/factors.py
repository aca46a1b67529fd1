"""Linear equations in a chain's generator, solved to full relative accuracy."""

import numpy as np

from malaria.solvers.kernels.compiler import load_kernel

# Each entry takes 24 bytes. A 1,000 x 1,000 chain has about 35 million.
MAX_ENTRIES = 80_000_000
MAX_OPERATIONS = 2e11
STATES_A_CALL = 512  # Ctrl-C is heard between calls
COUNT, LIST, ELIMINATE, SOLVE, SOLVE_TRANSPOSED = range(5)


class Factors:
    """The factors of -Q, for states numbered in the order of their elimination.

    Q has the given rates from each source to its target, and `leak` is each state's rate of leaving
    the set altogether.
    """

    def __init__(
        self, source: np.ndarray, target: np.ndarray, rate: np.ndarray, leak: np.ndarray
    ) -> None:
        self.size = size = len(leak)
        self._kernel = load_kernel("elimination")
        low, high = np.minimum(source, target), np.maximum(source, target)
        by_low, by_high = np.argsort(low), np.argsort(high)
        rising, rate = (source < target)[by_low], rate[by_low]
        self._links = (
            *(_starts(np.bincount(high, minlength=size)), low[by_high]),
            *(_starts(np.bincount(low, minlength=size)), high[by_low]),
            *(rate * rising, rate * ~rising),
        )
        self._parent, self._seen = np.full((2, size), -1)
        self._cursor = np.zeros(size, int)
        self._start = self._later = self._out = self._into = np.empty(0)
        self._leak, self._pivot = np.empty((2, size))
        self._sweep(COUNT)
        if (self._cursor.astype(float) ** 2).sum() > MAX_OPERATIONS:
            raise _too_large(f"{MAX_OPERATIONS:.0e} operations")
        self._start = _starts(self._cursor)
        self._later = np.empty(self._start[-1], int)
        self._out, self._into = np.empty((2, self._start[-1]))
        self._sweep(LIST)
        self.refactor(leak)

    def refactor(self, leak: np.ndarray) -> None:
        """Take other rates of leaving, with the same links."""
        self._leak[:] = leak
        self._sweep(ELIMINATE)

    def solve(self, right: np.ndarray, transposed: bool = False) -> np.ndarray:
        """The x with ``-Q @ x = right``, or with ``-x @ Q = right``."""
        x = np.array(right, dtype=float)
        self._call(SOLVE_TRANSPOSED if transposed else SOLVE, 0, self.size, x)
        return x

    def _sweep(self, stage: int) -> None:
        self._seen[:] = -1
        if stage != COUNT:
            self._cursor[:] = self._start[:-1]
        scratch, entries = np.zeros(2 * self.size), 0
        step = STATES_A_CALL * (1 if stage == ELIMINATE else 8)
        for first in range(0, self.size, step):
            entries += self._call(stage, first, min(first + step, self.size), scratch)
            if entries > MAX_ENTRIES:
                raise _too_large(f"{MAX_ENTRIES:,} entries in memory")

    def _call(self, stage: int, first: int, last: int, x: np.ndarray) -> int:
        tree = (self._parent, self._seen, self._cursor, self._start, self._later)
        numbers = (self._out, self._into, self._leak, self._pivot)
        return self._kernel(stage, first, last, *self._links, *tree, *numbers, x)


def dissection_order(shape: tuple[int, ...], steps: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """An order of a grid's cells that keeps the factors sparse: nested dissection.

    A wall as thick as the longest step cuts the grid in two. Both halves come before the wall, and
    each half is cut in the same way.
    """
    places = [np.arange(length) for length in shape]
    spans = [np.array([0 * place, 0 * place + len(place)]) for place in places]
    keys = [np.zeros(length, dtype=np.int64) for length in shape]
    walls = np.maximum(steps, 1)
    lengths = np.array(shape) / walls
    for level in range(38, -1, -1):  # a key holds 39 digits in base 3
        axis = int(lengths.argmax())
        if lengths[axis] < 2:
            break
        lengths[axis] = (lengths[axis] - 1) / 2
        (low, high), place = spans[axis], places[axis]
        wall = (low + high - walls[axis]) // 2
        before, after = place < wall, place >= wall + walls[axis]
        keys[axis] += 3**level * np.where(before, 0, np.where(after, 1, 2))
        spans[axis] = np.array(
            [np.where(after, wall + walls[axis], low), np.where(before, wall, high)]
        )
    return np.argsort(sum(np.ix_(*keys), np.zeros(shape, np.int64)).ravel()[cells], kind="stable")


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)])


def _too_large(limit: str) -> ValueError:
    return ValueError(
        f"Solving this chain would pass the limit of {limit}. Use smaller populations or fewer "
        "states, or estimate the answer with simulate_ssa."
    )
