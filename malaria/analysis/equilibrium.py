"""Equilibria of the differential equations, and the one without disease."""

from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
import sympy

from malaria.analysis import totals
from malaria.analysis.roots import Flow, find_roots
from malaria.errors import describe_state
from malaria.model import Model
from malaria.model.formulas import evaluate, symbols
from malaria.model.refusals import require_autonomous, require_infected


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A point at which the differential equations stand still.

    Attributes:
        state: The value of every state.
        eigenvalues: Those of the Jacobian, rightmost first, less one zero for each conserved total.
        stability: ``"stable"`` or ``"unstable"``; ``"undecided"`` if the rightmost eigenvalue has
            no real part, so that the Jacobian cannot tell.
    """

    state: dict[str, float]
    eigenvalues: np.ndarray
    stability: str


def equilibria(model: Model) -> list[Equilibrium]:
    """The equilibria within the states' ranges, from the least infected to the most.

    Conserved totals keep their initial values, and noise is left out. The search is Newton's
    method from 1,500 starts of every size, inside the ranges and on their boundary. Each point
    returned is verified, but a search cannot prove that there is no other. A continuum of
    equilibria, as in an SIR model without births, is refused.
    """
    require_autonomous(model, "equilibria")
    names = list(model.states)
    laws = totals.drift_laws(model.drift, names, model.parameters)
    infected = [names.index(name) for name in model.infected]
    flow = Flow(model, model.rates, totals.reduce(laws, list(model.states.values()), infected))
    found = [Equilibrium(flow.named(root), *flow.eigenvalues(root)) for root in find_roots(flow)]
    return sorted(
        found, key=lambda e: (sum(map(e.state.__getitem__, model.infected)), *e.state.values())
    )


@overload
def disease_free_state(model: Model, symbolic: Literal[False] = False) -> dict[str, float]: ...
@overload
def disease_free_state(model: Model, symbolic: bool) -> dict[str, Any]: ...
def disease_free_state(model: Model, symbolic: bool = False) -> dict[str, Any]:
    """The state in which the population settles when nobody is infected.

    Conserved totals keep their initial values. Where that leaves a choice, as between S and R in an
    SIR model, the uninfected stay where they start and the infected go back to the state that
    they were infected from. A state that is unstable even without disease is passed over.

    Args:
        symbolic: Give formulas in the parameters, not numbers.
    """
    require_infected(model, "disease_free_state")
    names = list(model.states)
    rates = model.rates.xreplace(dict.fromkeys(symbols(model.infected), sympy.S.Zero))
    for transition, rate in zip(model.transitions, rates, strict=True):
        if rate.has(sympy.nan, sympy.zoo):
            raise ValueError(f"With nobody infected, {transition} is undefined; rewrite its rate.")
    laws, values = _disease_free_totals(model, rates)
    start = np.array(laws.pinv_solve(values, sympy.zeros(len(names), 1)), dtype=float).ravel()
    flow = Flow(model, rates, totals.reduce(laws, start.tolist()))
    states = [flow.named(r) for r in find_roots(flow) if flow.eigenvalues(r)[1] != "unstable"]
    if len(states) != 1:
        listed = " and ".join(f"({describe_state(state)})" for state in states[:3])
        raise ValueError(
            f"The model has several disease-free states: {listed}. Keep one by declaring ranges."
            if states
            else "The model has no disease-free state: with nobody infected, the other states "
            "settle nowhere within their ranges. Check that deaths balance births."
        )
    state = states[0]
    flows = evaluate(rates, {**state, **model.parameters}).ravel()
    for transition, rate in zip(model.transitions, flows, strict=True):
        if rate != 0 and transition.change.keys() & set(model.infected):
            raise ValueError(
                f"The model has no disease-free state: {transition} goes on when nobody is "
                "infected. Set that rate to 0 to study the disease without imported cases."
            )
    if not symbolic:
        return state
    drift = model.stoichiometry * rates
    equations = [drift[i] for i, name in enumerate(names) if name not in model.infected]
    return _formulas(model, [*equations, *(laws * sympy.Matrix(symbols(names)) - values)], state)


def _disease_free_totals(model: Model, rates: sympy.Matrix) -> tuple[sympy.Matrix, sympy.Matrix]:
    """Independent rows and values with ``rows @ states = values`` at the disease-free state."""
    names = list(model.states)
    initial = sympy.Matrix([totals.exact(value) for value in model.states.values()])
    laws = sympy.eye(len(names))[[names.index(name) for name in model.infected], :]
    values = [sympy.S.Zero] * laws.rows
    healthy = sympy.diag(*(int(name not in model.infected) for name in names))
    always = totals.drift_laws(model.drift, names, model.parameters)
    drift = sympy.ImmutableMatrix(healthy * model.stoichiometry * rates)
    without_disease = totals.drift_laws(drift, names, model.parameters) * healthy
    for i, law in enumerate(map(sympy.Matrix, always.tolist() + without_disease.tolist())):
        if laws.col_join(law.T).rank() > laws.rows:
            if i >= always.rows:
                law = _weigh_infected_as_before(model, law)
            laws, values = laws.col_join(law.T), [*values, law.dot(initial)]
    return laws, sympy.Matrix(values)


def _weigh_infected_as_before(model: Model, law: sympy.Matrix) -> sympy.Matrix:
    """Give each infected state the weight of the uninfected state that it is filled from."""
    weights = dict(zip(model.states, law, strict=True))
    for name in filter(model.states.get, model.infected):
        sources = [name]
        for state in sources:
            for each in model.transitions:
                if state in model.infected and each.change.get(state, 0) > 0:
                    sources += [s for s, n in each.change.items() if n < 0 and s not in sources]
        origins = [state for state in sources if state not in model.infected]
        if len({weights[state] for state in origins}) > 1:
            raise ValueError(
                f"The disease-free states form a continuum, and those who start in {name} may "
                f"belong to {' or '.join(origins)}. Start the model in the state that you mean, "
                f"with {name}=0."
            )
        weights[name] = weights[origins[0]] if origins else 0
    return sympy.Matrix(list(weights.values()))


def _formulas(
    model: Model, equations: list[sympy.Expr], state: dict[str, float]
) -> dict[str, sympy.Expr]:
    """Solve for one state at a time, along the factors that vanish at the numerical solution."""
    values = {**state, **model.parameters}
    unknowns = symbols(model.states)

    def size(formula: sympy.Expr) -> float:
        terms = evaluate(sympy.Matrix(sympy.Add.make_args(formula)), values)
        return float(abs(terms.sum()) / (abs(terms).sum() or 1))

    solved = dict.fromkeys(symbols(model.infected), sympy.S.Zero)
    progress = True
    while progress:
        progress = False
        for equation in equations:
            numerator = sympy.numer(sympy.together(equation.xreplace(solved)))
            factors = [f.as_base_exp()[0] for f in sympy.Mul.make_args(sympy.factor(numerator))]
            factor = min(factors, key=size)
            for unknown in unknowns:
                slope = factor.diff(unknown)
                if size(factor) < 1e-9 and not slope.has(unknown) and size(slope) > 1e-9:
                    root = {unknown: sympy.factor(-factor.xreplace({unknown: 0}) / slope)}
                    solved = {x: sympy.factor(f.xreplace(root)) for x, f in solved.items()} | root
                    progress = True
                    break
    if len(solved) < len(unknowns) or any(sympy.cancel(e.xreplace(solved)) != 0 for e in equations):
        raise ValueError(
            "The disease-free state has no rational formula that holds for all values of the "
            "parameters. Use symbolic=False."
        )
    return {unknown.name: solved[unknown] for unknown in unknowns}
