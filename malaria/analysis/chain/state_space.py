"""The states of a model's Markov chain, and the jumps between them."""

from __future__ import annotations

import json
import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from malaria.analysis import totals
from malaria.errors import describe_state
from malaria.model import Model, formulas
from malaria.model.emptiness import guarded_rates
from malaria.model.formulas import symbols
from malaria.model.ranges import limit_values, limits
from malaria.model.refusals import require_autonomous, require_counts

if TYPE_CHECKING:
    import xarray as xr

MAX_STATES = 2_000_000
OUT_OF_RANGE, OFF_GRID = -1, -2


class StateSpace:
    """A grid over the states that conserved totals leave free. The chain's states are its `cells`.

    Attributes:
        cells: The flat place on the grid of each of the chain's states.
        counts: The value of each of the model's states (rows) in each cell (columns).
        rates: The rate of each transition (rows) in each cell.
        targets: The number of the cell to which each transition leads.
        initial: The number of the cell in which the model starts.
    """

    def __init__(self, model: Model, who: str) -> None:
        require_autonomous(model, who)
        require_counts(model, who)
        self.model, self.who, self.names = model, who, list(model.states)
        self.start = np.array(list(model.states.values()), dtype=float)
        self.changes = np.array(
            [[e.change.get(s, 0) for s in model.states] for e in model.transitions], dtype=int
        ).reshape(-1, len(self.start))
        # Of tied states the infected stay free, then those declared first.
        keep = sorted(range(len(self.start)), key=lambda i: (self.names[i] in model.infected, -i))
        self.reduction = _reduction(model.stoichiometry, tuple(self.start), tuple(keep))
        self.free = self.reduction.free
        if not self.free:
            raise ValueError(f"{who} needs a model with at least one transition.")
        low, high = self._bounds()
        if np.isfinite([low, high]).all():
            self._lay_grid(low, high)
        else:
            self._explore(low, high)

    def is_extinct(self) -> np.ndarray:
        return ~self.counts[[self.names.index(name) for name in self.model.infected]].any(axis=0)

    def jumps(self, sources: np.ndarray | bool = True) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The source, target and rate of every jump from the chosen cells."""
        rates = np.where(sources, self.rates, 0)
        invalid = ~(np.isfinite(rates) & (rates >= 0))
        for event, cell in np.argwhere(invalid | (rates > 0) & (self.targets < 0))[:1]:
            where = describe_state(dict(zip(self.names, self.counts[:, cell], strict=True)))
            raise ValueError(
                f"At {where}, {self.model.transitions[event]} has rate {rates[event, cell]:g}"
                + (
                    ". A rate must be finite and not negative; guard it, as in I/max(N, 1)."
                    if invalid[event, cell]
                    else " and would take a state out of its range. Make the rate 0 there."
                )
            )
        happens = rates > 0
        return np.nonzero(happens)[1], self.targets[happens], rates[happens]

    def label(
        self,
        values: np.ndarray,
        name: str,
        fill: float,
        times: np.ndarray | None = None,
        **attrs: Any,
    ) -> xr.DataArray:
        """Values by cell as an array over the free states. Tied states become coordinates."""
        import xarray as xr

        from malaria.model.results import FORMAT, version

        grid = np.full((*values.shape[:-1], math.prod(self.shape)), fill)
        grid[..., self.cells] = values
        dims = [self.names[i] for i in self.free]
        coords: dict[str, Any] = dict(zip(dims, self.axes, strict=True))
        for i in sorted(set(range(len(self.names))) - set(self.free)):
            used = np.flatnonzero(weights := self.reduction.basis[i])
            mesh = np.ix_(*(weights[axis] * self.axes[axis] for axis in used))
            tied = np.asarray(sum(mesh, self.reduction.offset[i]))
            whole = abs(tied - tied.round()).max() < 1e-6
            coords[self.names[i]] = (
                [dims[a] for a in used],
                tied.round().astype(int) if whole else tied,
            )
        if times is not None:
            dims, coords["time"] = ["time", *dims], times
        attrs |= {
            "parameters": json.dumps(dict(self.model.parameters)),
            "initial": json.dumps(dict(self.model.states)),
            "version": version(),
            "format": FORMAT,
        }
        return xr.DataArray(
            grid.reshape(*values.shape[:-1], *self.shape), coords, dims, name, attrs
        )

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """What the ranges of all the states, tied ones too, imply for the free ones."""
        ends = np.empty((2, len(self.names)))
        for i, name in enumerate(self.names):
            for side, end in enumerate(limits(self.model, name)):
                moves = end.has(*symbols(self.names))
                ends[side, i] = (
                    (-np.inf, np.inf)[side]
                    if moves
                    else limit_values(self.model, name, self._values(self.start))[side]
                )
        low, high = ends[:, self.free]
        ends = ends - self.reduction.offset
        for row, axis in np.tile(np.argwhere(self.reduction.basis), (len(self.free), 1)):
            weights = self.reduction.basis[row]
            others = (weights != 0) & (np.arange(len(weights)) != axis)
            least, most = np.sort(weights[others] * np.array([low, high])[:, others], axis=0).sum(
                axis=1
            )
            floor, ceiling = sorted((ends[:, row] - [most, least]) / weights[axis])
            low[axis], high[axis] = max(low[axis], floor), min(high[axis], ceiling)
        return np.ceil(low - 1e-9), np.floor(high + 1e-9)

    def _lay_grid(self, low: np.ndarray, high: np.ndarray) -> None:
        self.shape = tuple(int(length) for length in high - low + 1)
        if math.prod(self.shape) > MAX_STATES:
            sides = " x ".join(
                f"{n:,} ({self.names[i]})" for n, i in zip(self.shape, self.free, strict=True)
            )
            raise self._too_large(f"it needs at least {sides}")
        self.axes = [int(first) + np.arange(n) for first, n in zip(low, self.shape, strict=True)]
        places = np.indices(self.shape).reshape(len(low), -1)
        counts = self.reduction.offset[:, None] + self.reduction.basis @ (places + low[:, None])
        whole = (abs(counts - counts.round()) < 1e-6).all(axis=0)
        self.cells = np.flatnonzero(whole & self._in_range(counts.round()))
        self.counts, places = (
            counts.round().take(self.cells, axis=1),
            places.take(self.cells, axis=1),
        )
        numbers = np.full(math.prod(self.shape), OUT_OF_RANGE)
        numbers[self.cells] = np.arange(len(self.cells))
        self.initial = numbers.reshape(self.shape)[tuple((self.start[self.free] - low).astype(int))]
        self.rates = self._rates(self.counts)
        self.targets = np.empty(self.rates.shape, dtype=int)
        for event, change in enumerate(self.changes):
            moved = places + change[self.free, None]
            self.targets[event] = numbers[
                np.ravel_multi_index(tuple(moved), self.shape, mode="clip")
            ]
            off = np.flatnonzero(
                ((moved < 0) | (moved >= np.array(self.shape)[:, None])).any(axis=0)
            )
            allowed = self._in_range(self.counts[:, off] + change[:, None])
            self.targets[event, off] = np.where(allowed, OFF_GRID, OUT_OF_RANGE)

    def _explore(self, lowest: np.ndarray, highest: np.ndarray) -> None:
        """Keep the states that can be reached from the start, widening the grid as they need."""
        for event, change in enumerate(self.changes):
            ray = self.start[:, None] + change[:, None] * np.geomspace(1, MAX_STATES, 500).round()
            ray = np.column_stack([self.start, ray])
            if self._in_range(ray).all() and (self._rates(ray)[event] > 0).all():
                raise self._too_large(f"{self.model.transitions[event]} can repeat without bound")
        low = high = self.start[self.free]
        while True:
            self._lay_grid(low, high)
            inner = (self.rates > 0) & (self.targets >= 0)
            reached = reached_from(
                [self.initial], np.nonzero(inner)[1], self.targets[inner], len(self.cells)
            )
            events, cells = np.nonzero(reached & (self.rates > 0) & (self.targets == OFF_GRID))
            if not len(events):
                break
            beyond, width = (
                (self.counts[:, cells].T + self.changes[events])[:, self.free],
                np.array(self.shape),
            )
            low = np.maximum(
                np.where(beyond.min(axis=0) < low, beyond.min(axis=0) - width // 2, low), lowest
            )
            high = np.minimum(
                np.where(beyond.max(axis=0) > high, beyond.max(axis=0) + width // 2, high), highest
            )
        kept = self.counts[self.free][:, reached]
        self._lay_grid(low := kept.min(axis=1), kept.max(axis=1))
        reached = np.isin(
            self.cells, np.ravel_multi_index(tuple((kept - low[:, None]).astype(int)), self.shape)
        )
        numbers = np.where(reached, np.cumsum(reached) - 1, OUT_OF_RANGE)
        self.targets = np.where(
            self.targets < 0, self.targets, numbers[np.maximum(self.targets, 0)]
        )[:, reached]
        self.cells, self.counts, self.rates = (
            self.cells[reached],
            self.counts[:, reached],
            self.rates[:, reached],
        )
        self.initial = numbers[self.initial]

    def _rates(self, counts: np.ndarray) -> np.ndarray:
        names = (*self.names, *self.model.parameters)
        rates_at = formulas.numeric(guarded_rates(self.model), names)
        rates = rates_at(*self._values(counts).values())
        # 1 - 49*(1/49) is 1e-16, not 0. A rate that changes sign within round-off is zero.
        sizes = abs(np.nan_to_num(rates, posinf=0, neginf=0))
        cells = np.flatnonzero(
            ((sizes > 0) & (sizes < 1e-9 * sizes.max(axis=1, keepdims=True))).any(axis=0)
        )
        for nudge in 1e-14 * np.eye(len(counts))[: len(counts) if len(cells) else 0, :, None]:
            below, above = (
                rates_at(*self._values(counts[:, cells] * (1 + n)).values())
                for n in (-nudge, nudge)
            )
            rates[:, cells] = np.where(np.sign(below) * np.sign(above) < 0, 0, rates[:, cells])
        return rates

    def _values(self, counts: np.ndarray) -> dict[str, Any]:
        return {**dict(zip(self.names, counts, strict=True)), **self.model.parameters}

    def _in_range(self, counts: np.ndarray) -> np.ndarray:
        inside, values = np.ones(counts.shape[1], dtype=bool), self._values(counts)
        for name in self.names:
            low, high = limit_values(self.model, name, values)
            inside &= (low - 1e-9 <= values[name]) & (values[name] <= high + 1e-9)
        return inside

    def _too_large(self, reason: str) -> ValueError:
        return ValueError(
            f"{self.who} needs a finite chain of at most {MAX_STATES:,} states, but {reason}. Use "
            "smaller, closed populations, or estimate the answer with simulate_ssa."
        )


@lru_cache(maxsize=64)
def _reduction(
    stoichiometry: sympy.ImmutableMatrix, start: tuple[float, ...], keep: tuple[int, ...]
) -> totals.Reduction:
    return totals.reduce(totals.left_null_space(stoichiometry), start, keep)


def reached_from(origins: Any, source: np.ndarray, target: np.ndarray, size: int) -> np.ndarray:
    """Which of `size` nodes can be reached from any of the origins, along the given links."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    # One more node, linked to every origin, lets a single search do.
    links = np.append(source, np.full(len(origins), size)), np.append(target, origins)
    graph = csr_array((np.ones(len(links[0])), links), shape=(size + 1, size + 1))
    reached = np.zeros(size + 1, dtype=bool)
    reached[breadth_first_order(graph, size, return_predecessors=False)] = True
    return reached[:size]
