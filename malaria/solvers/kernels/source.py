"""Write the `model` module that a scheme is compiled against: its rows, and its formulas."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from textwrap import indent

import sympy
from sympy.core.function import AppliedUndef

from malaria.model.emptiness import guarded
from malaria.model.formulas import TIME
from malaria.solvers.kernels import LANES
from malaria.solvers.kernels.printing import Printer, index_in

HEADER = """\
import math
from malaria.solvers.kernels import history, intervals
from malaria.solvers.kernels.primitives import greatest, heaviside, inline, least, pasted, select
"""


@dataclass(frozen=True)
class Equations:
    """All of a model that its machine code depends on. Values are not part of it."""

    states: tuple[sympy.Symbol, ...]
    limits: tuple[tuple[sympy.Expr, sympy.Expr], ...]
    rates: sympy.ImmutableMatrix
    stoichiometry: sympy.ImmutableMatrix
    delays: tuple[sympy.Symbol, ...]


@dataclass(frozen=True)
class Average:
    """An expectation over delays. Each of its nodes supplies a weight, the lags and the factors."""

    delays: tuple[sympy.Symbol, ...]
    lags: tuple[sympy.Expr, ...]
    factors: tuple[sympy.Expr, ...]


@dataclass(frozen=True)
class Source:
    """The module's text, and what its caller must supply or may look up."""

    scheme: str
    text: str
    rows: dict[str, slice]
    rates: tuple[sympy.Expr, ...]  # with _average_0, _average_1, ... for the expectations
    constants: tuple[sympy.Expr, ...]
    averages: tuple[Average, ...]
    delayed: tuple[str, ...]


def cell(rows: str, index: int = 0) -> str:
    return f"w[{rows} + {index * LANES} + lane]"


class Writer:
    """Collects the functions of one module. In each, x0, x1, ... are the states."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.functions: list[str] = []
        self.constants: list[sympy.Expr] = []
        self.integrands: list[sympy.Expr] = []
        self.averages: list[Average] = []
        self.delayed: list[str] = []
        self.variables = {TIME: "t"} | {state: f"x{i}" for i, state in enumerate(equations.states)}
        self.print = Printer(
            self.variables, lambda fixed: cell("CONSTANT", index_in(self.constants, fixed))
        )
        self.rates = tuple(map(self.prepared, equations.rates))

    def define(self, signature: str, body: Iterable[str], kind: str = "inline") -> None:
        self.functions.append(f"@{kind}\ndef {signature}:\n{indent(chr(10).join(body), '    ')}")

    def load(self, rows: str) -> list[str]:
        return [f"x{i} = {cell(rows, i)}" for i in range(len(self.equations.states))]

    def prepared(self, e: sympy.Expr) -> sympy.Expr:
        """A rate or a term of the noise as it is to be evaluated."""
        return self.averaged(guarded(e, self.equations.states))

    def averaged(self, e: sympy.Expr) -> sympy.Expr:
        """The expectation of e over the delays, with each integral replaced by an AVERAGE row."""
        delays = self.equations.delays
        if not e.has(*delays):
            return e
        if e.is_Add:
            return sympy.Add(*map(self.averaged, e.args))
        outside, inside = e.as_independent(*delays, as_Add=False)
        if inside.is_Add:
            return outside * self.averaged(inside)
        index = index_in(self.integrands, inside)
        average = sympy.Symbol(f"_average_{index}")
        self.variables[average] = cell("AVERAGE", index)
        return outside * average

    def rate_lines(self) -> list[str]:
        return [f"r{j} = {self.print(rate)}" for j, rate in enumerate(self.rates)]

    def write_drift(self) -> None:
        body = self.load("at") + self.rate_lines()
        for i, changes in enumerate(self.equations.stoichiometry.tolist()):
            flows = [f"{float(change)} * r{j}" for j, change in enumerate(changes) if change]
            body.append(f"{cell('into', i)} = {' + '.join(flows) or '0.0'}")
        self.define("drift(w, lane, t, at, into)", body)

    def write_look_back(self, staged: bool = False) -> None:
        """Store the present in the history and fill the AVERAGE rows. Call this last.

        If `staged`, the function also takes what Heun's method needs to cross a jump in the past.
        """
        terms = enumerate(self.integrands)
        loops = [line for k, e in terms for line in self._average_loop(k, e, staged)]
        names = [state.name for state in self.equations.states]
        body = [f"slot, stride, node = step % length, {len(self.delayed)} * lanes, 0"]
        for d, name in enumerate(self.delayed):
            present = cell("at", names.index(name))
            body.append(
                f"for lane in range(lanes): past[slot*stride + {d}*lanes + lane] = {present}"
            )
        more = ", jumps, stage, reach" if staged else ""
        signature = f"look_back(w, lanes, t, at, past, step, length, nodes{more})"
        self.define(signature, body + loops if loops else ["pass"], "pasted")

    def _average_loop(self, k: int, integrand: sympy.Expr, staged: bool) -> list[str]:
        lags: list[sympy.Expr] = []
        factors: list[sympy.Expr] = []
        variables = dict(self.variables)
        for read in sorted(integrand.atoms(AppliedUndef), key=str):
            lag, d = index_in(lags, TIME - read.args[0]), index_in(self.delayed, read.name)
            variables[read] = f"history.recall(past, place{lag}, {d}*lanes + lane)"
        term = Printer(variables, lambda fixed: f"c{index_in(factors, fixed)}")(integrand)
        delays = tuple(delay for delay in self.equations.delays if integrand.has(delay))
        self.averages.append(Average(delays, tuple(lags), tuple(factors)))

        columns = ["weight", *(f"lag{i}" for i in range(len(lags)))]
        columns += [f"c{i}" for i in range(len(factors))]
        reads = range(len(lags))
        places = [f"place{i} = history.locate(lag{i}, slot, length, stride)" for i in reads]
        if staged:
            places += [
                "if jumps:",
                "    scale, base = 1.0, step - stage",
                *(f"    place{i} = history.unblended(place{i}, lag{i}, step)" for i in reads),
                *(f"    scale = history.weight(lag{i} - base, stage, reach, scale)" for i in reads),
                "    weight *= scale",
            ]
        return [
            f"for lane in range(lanes): {cell('AVERAGE', k)} = 0.0",
            "count, node = int(nodes[node]), node + 1",
            "for _ in range(count):",
            *(f"    {name} = nodes[node + {i}]" for i, name in enumerate(columns)),
            *(f"    {line}" for line in places),
            f"    node += {len(columns)}",
            "    for lane in range(lanes):",
            *(f"        {line}" for line in self.load("at")),
            f"        {cell('AVERAGE', k)} += weight * {term}",
        ]

    def finish(self, scheme: str, settings: Sequence[str] = (), **own_rows: int) -> Source:
        """Lay out the scratch array: the rows that every scheme has, then the scheme's own."""
        states = len(self.equations.states)
        heights = {"STATE": states, "NEXT": states}
        heights |= {"CONSTANT": len(self.constants), "AVERAGE": len(self.averages)}
        heights |= {"TIME": 1, "STATUS": 1, "PATH": 1, **own_rows}
        rows, top = {}, 0
        for name, height in heights.items():
            rows[name], top = slice(top, top + height), top + height
        lines = [HEADER, *(f"{name} = {where.start * LANES}" for name, where in rows.items())]
        lines += [f"ROWS, STATES, CONSTANTS = {top}, {states}, {len(self.constants)}"]
        lines += [f"DELAYED = {len(self.delayed)}", *settings, *self.functions]
        parts = self.rates, tuple(self.constants), tuple(self.averages), tuple(self.delayed)
        return Source(scheme, "\n".join(lines) + "\n", rows, *parts)  # type: ignore[arg-type]
