"""The `model` module of each scheme."""

from functools import lru_cache

import sympy

from malaria.model.formulas import TIME
from malaria.solvers.kernels.source import Equations, Source, Writer, cell


def hidden_matrix(name: str, size: int) -> sympy.ImmutableMatrix:
    """Symbols for run-time numbers that are not the user's. No declared name starts with _."""
    return sympy.ImmutableMatrix(size, size, lambda i, j: sympy.Symbol(f"_{name}_{i}_{j}"))


@lru_cache(maxsize=128)
def for_ssa(equations: Equations) -> Source:
    writer, events = Writer(equations), range(len(equations.rates))

    body = [*writer.load("STATE"), *writer.rate_lines(), "total, valid = 0.0, True"]
    for j in events:
        body += [f"total = {cell('CUMULATIVE', j)} = total + r{j}", f"valid &= r{j} >= 0"]
    body += [f"{cell('TOTAL')} = total", "return total, valid & (total < math.inf)"]
    writer.define("rates(w, lane, t)", body)

    # The event is the first whose cumulative rate exceeds the target; there may be none.
    body = [*writer.load("STATE"), "in_range = True"]
    for i, changes in enumerate(equations.stoichiometry.tolist()):
        body.append("change = 0.0")
        for j in reversed(events):
            if changes[j] != [*changes, 0][j + 1]:
                body.append(
                    f"change = select(target < {cell('CUMULATIVE', j)}, {changes[j]}, change)"
                )
        body.append(f"x{i} = {cell('NEXT', i)} = x{i} + change")
    for i, (low, high) in enumerate(equations.limits):
        body += [f"in_range &= x{i} >= {writer.print(low)}"] if low != -sympy.oo else []
        body += [f"in_range &= x{i} <= {writer.print(high)}"] if high != sympy.oo else []
    writer.define("fire(w, lane, target)", [*body, "return in_range"])

    if depends_on_time := equations.rates.has(TIME):
        body = [*writer.load("STATE"), "lowest, bound = 0.0, 0.0"]
        for rate in writer.rates:
            body.append(f"low, high = {writer.print.interval(rate)}")
            body.append("lowest, bound = least(lowest, low), bound + high")
        writer.define("rate_bounds(w, lane, window)", [*body, "return lowest, bound"])

    single_rows = dict.fromkeys(["EXPONENTIAL", "UNIFORM", "TOTAL", "WINDOW"], 1)
    single_rows |= dict.fromkeys(["DUE", "OUTPUT", "FIRST_SWEEP"], 1)
    settings = [f"DEPENDS_ON_TIME = {depends_on_time}"]
    return writer.finish("ssa", settings, CUMULATIVE=len(events), STREAM=4, **single_rows)


@lru_cache(maxsize=128)
def for_sde(
    equations: Equations, diffusion: sympy.ImmutableMatrix, correlated: bool, milstein: bool
) -> Source:
    writer, (states, noises) = Writer(equations), diffusion.shape
    writer.write_drift()
    _write_noise(writer, diffusion, correlated, milstein)

    body = [*writer.load("NEXT"), "inside = True"]
    for i, (low, high) in enumerate(equations.limits):
        # LLVM turns a comparison with infinity into slower tests of bits.
        lowest = "-1e308" if low.is_infinite else writer.print(low)
        highest = "1e308" if high.is_infinite else writer.print(high)
        body.append(f"inside &= (x{i} >= {lowest}) & (x{i} <= {highest})")
    writer.define("in_range(w, lane)", [*body, "return inside"])

    # Returns the number, from 1, of the first state outside its range; else what it was given.
    body = writer.load("NEXT")
    for i, (low, high) in reversed(list(enumerate(equations.limits))):
        for limit, beyond in ((low, "<"), (high, ">")):
            if not limit.is_infinite:
                body += [
                    f"limit = {writer.print(limit)}",
                    f"culprit = select(x{i} {beyond} limit, {i + 1}.0, culprit)",
                    f"x{i} = {cell('NEXT', i)} = select(clip & (x{i} {beyond} limit), limit, x{i})",
                ]
    writer.define("confine(w, lane, clip, culprit)", [*body, "return culprit"])
    writer.write_look_back()

    rows = {"DRIFT": states, "NOISE": states, "NORMAL": 2 * noises, "INCREMENT": noises}
    rows |= {"STREAM": 4, "SIDE_STREAM": 4, "SIDE_NORMAL": 2 * noises, "CULPRIT": 1, "HAS_LEFT": 1}
    return writer.finish("sde", [f"NOISES = {noises}"], **rows)


def _write_noise(
    writer: Writer, g: sympy.ImmutableMatrix, correlated: bool, milstein: bool
) -> None:
    """NOISE = g dW, and for Milstein + 1/2 sum over j, k of (g_j . grad) g_k (dW_j dW_k - rho h).

    That form of the second term holds for commutative noise only.
    """
    show, states, noises = writer.print, writer.equations.states, range(g.cols)
    mixing = hidden_matrix("mixing", g.cols) if correlated else sympy.eye(g.cols)
    rho = hidden_matrix("correlation", g.cols) if correlated else sympy.eye(g.cols)
    body = writer.load("STATE")
    for j in noises:
        parts = [
            f"{show(mixing[j, k])} * {cell('INCREMENT', k)}" for k in noises if mixing[j, k] != 0
        ]
        body.append(f"dW{j} = {' + '.join(parts)}")

    show.radicands = []
    entries = sorted(g.todok())
    body += [f"g{i}_{j} = {show(writer.prepared(g[i, j]))}" for i, j in entries]
    for i in range(len(states)):
        terms = [f"g{i}_{j} * dW{j}" for j in noises if g[i, j] != 0]
        for k in noises if milstein else ():
            for m, j in entries:
                if (slope := g[i, k].diff(states[m])) != 0:
                    # Where the noise vanishes so does this term, though a root's slope is infinite.
                    along = f"g{m}_{j} * {show(writer.prepared(slope))}"
                    along = f"select(g{m}_{j} == 0, 0.0, {along})"
                    terms.append(f"0.5 * {along} * (dW{j} * dW{k} - {show(rho[j, k])} * h)")
        body.append(f"{cell('NOISE', i)} = {' + '.join(terms) or '0.0'}")
    real = [f"({radicand} >= 0)" for radicand in dict.fromkeys(show.radicands)]
    show.radicands = None
    writer.define("noise(w, lane, t, h)", [*body, f"return {' & '.join(real) or 'True'}"])


@lru_cache(maxsize=128)
def for_heun(equations: Equations) -> Source:
    writer = Writer(equations)
    writer.write_drift()
    writer.write_look_back(staged=True)
    return writer.finish("heun", DRIFT=len(equations.states))


@lru_cache(maxsize=128)
def for_dormand_prince(equations: Equations, gross_flows: tuple[sympy.Expr, ...]) -> Source:
    writer, states = Writer(equations), len(equations.states)
    writer.write_drift()
    body = [f"{cell('FLOOR', i)} = {writer.print(flow)}" for i, flow in enumerate(gross_flows)]
    writer.define("gross_flows(w, lane, t)", writer.load("NEXT") + body)
    rows = {"SLOPES": 7 * states, "POLYNOMIAL": 3 * states, "FLOOR": states, "LOST": states}
    rows |= dict.fromkeys(["UNTIL", "STOP_INDEX"], 1)
    rows |= dict.fromkeys(["STEP", "SQUARED_ERROR", "REACHED", "DUE", "OUTPUT", "FIRST_SWEEP"], 1)
    return writer.finish(
        "dormand_prince", [f"DEPENDS_ON_TIME = {equations.rates.has(TIME)}"], **rows
    )
