"""States that only keep count, and the model that is left without them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import sympy

from malaria.analysis import totals
from malaria.model import Model
from malaria.model.formulas import TIME, symbols
from malaria.model.graphs import reachable
from malaria.model.ranges import limits
from malaria.model.refusals import refuse_delays, require_infected


def changes(model: Model, names: Collection[str]) -> np.ndarray:
    """The change of each named state (rows) by each transition (columns)."""
    amounts = [each.change.get(name, 0) for name in names for each in model.transitions]
    return np.array(amounts, dtype=float).reshape(len(names), len(model.transitions))


def reads(formulas: Sequence[sympy.Basic], names: Collection[str]) -> np.ndarray:
    """Whether each name (rows) occurs in each formula (columns)."""
    used = [formula.free_symbols for formula in formulas]
    found = [symbol in each for symbol in symbols(names) for each in used]
    return np.array(found, dtype=bool).reshape(len(names), len(used))


def influence(model: Model) -> np.ndarray:
    """Whether each state (rows) bears on each (columns), by a chain of rates or limits."""
    direct = reads(model.rates, model.states) @ (changes(model, model.states) != 0).T
    direct |= reads([sympy.Tuple(*limits(model, name)) for name in model.states], model.states)
    return direct @ reachable(direct)


def passive(model: Model) -> list[str]:
    """The states with no bearing on the infected or, if none are declared, on any feedback."""
    names, bears = np.array(list(model.states)), influence(model)
    heart = np.isin(names, model.infected) if model.infected else bears.diagonal()
    return names[~(heart | bears @ heart)].tolist() if heart.any() else []


def counters(model: Model) -> list[str]:
    """The passive states with no bearing on themselves either, so nothing makes them settle."""
    feedback = dict(zip(model.states, influence(model).diagonal(), strict=True))
    return [name for name in passive(model) if not feedback[name]]


def untied(model: Model, names: Collection[str], laws: sympy.Matrix) -> list[str]:
    """Those of the named states whose values do not follow from the rest by conserved totals."""
    states = np.array(list(model.states))
    named = np.isin(states, list(names))
    if not named.any():
        return []
    reduction = totals.reduce(laws, np.zeros(len(states)), keep=np.flatnonzero(~named).tolist())
    timed = np.array([formula.has(TIME) for formula in model.drift])
    return states[reduction.basis[:, named[reduction.free]].any(axis=1) | named & timed].tolist()


def require_infection(model: Model, who: str) -> Model:
    """The part of the model that bears on the infected, which alone must not depend on time."""
    refuse_delays(model, who)
    core = without(model, passive(model) if model.infected else [])
    require_infected(core, who)
    return core


def without(model: Model, names: Collection[str]) -> Model:
    """The model less some passive states, and less all that those bear on."""
    if not names:
        return model
    states = np.array(list(model.states))
    named = np.isin(states, list(names))
    gone = states[named | named @ influence(model)].tolist()
    return replace(
        model.without_noise(),
        states={name: x for name, x in model.states.items() if name not in gone},
        # Definitions and ranges may still name them.
        parameters={**model.parameters, **{name: model.states[name] for name in gone}},
        transitions=[
            replace(each, change=change)
            for each in model.transitions
            if (change := {name: n for name, n in each.change.items() if name not in gone})
        ],
    )
