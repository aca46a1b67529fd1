"""A model made ready for a compiled scheme, and the scheme's faults put into words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import sympy

from malaria import checks
from malaria.errors import SolverError
from malaria.expressions import numeric
from malaria.model import Model
from malaria.solvers import faults, kernels
from malaria.solvers.kernels.compiler import Kernel, load_kernel
from malaria.solvers.kernels.source import Equations, Source


def equations_of(model: Model) -> Equations:
    return Equations(
        states=tuple(map(sympy.Symbol, model.states)),
        limits=tuple(checks.limits(model, state) for state in model.states),
        rates=model.rates,
        stoichiometry=model.stoichiometry,
        delays=tuple(map(sympy.Symbol, model.delays)),
    )


@dataclass(frozen=True)
class Program:
    """Everything a worker needs to run a scheme. It pickles."""

    model: Model
    source: Source
    hidden: Mapping[str, float] = field(default_factory=dict)

    @property
    def kernel(self) -> Kernel:
        return load_kernel(self.source.scheme, self.source.text)

    def compiled(self) -> Self:
        """Compile now, in the calling thread, where Ctrl-C reaches it."""
        _ = self.kernel
        return self

    @property
    def initial(self) -> np.ndarray:
        return np.array(list(self.model.states.values()), dtype=float)

    def constants(self, drawn: Mapping[str, np.ndarray] | None = None) -> np.ndarray:
        values = {**self.model.parameters, **self.hidden, **(drawn or {})}
        return numeric(self.source.constants, tuple(values))(*values.values())

    def run(self, first: int, out: np.ndarray, control: np.ndarray, *arguments: Any) -> None:
        """Fill `out`, of shape (path, state, time), with the paths from `first` on."""
        rows = self.source.rows
        w = _aligned_rows(max(where.stop for where in rows.values()))
        w[rows["CONSTANT"]] = self.constants()[:, None]
        lane = self.kernel(w, out, first, len(out), control, *arguments)
        if lane != kernels.NO_FAULT:
            scene = {name: w[where, lane] for name, where in rows.items()}
            raise SolverError(faults.describe_lane(self.model, self.source.scheme, scene, first))


def _aligned_rows(count: int) -> np.ndarray:
    """Rows that start on cache lines: a vector that straddles two loads at half the speed."""
    raw = np.zeros(count * kernels.LANES + 8)
    skip = -raw.ctypes.data % 64 // raw.itemsize
    return raw[skip : skip + count * kernels.LANES].reshape(count, kernels.LANES)
