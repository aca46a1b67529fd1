"""The multitype branching process that a model follows while the infected are few."""

import numpy as np
import sympy

from malaria.analysis.onset import Onset
from malaria.model import Model
from malaria.model.formulas import symbols
from malaria.model.graphs import classes


def offspring_generating_functions(model: Model) -> dict[str, sympy.Expr]:
    """For each infected state, the generating function of what one individual's next event leaves.

    The individual counts among its offspring if it survives the event. The variables are the
    symbols of the infected states: ``(gamma + beta*I**2)/(beta + gamma)`` for an SIS model.
    """
    onset, _, offspring = _offspring(model, "offspring_generating_functions")
    rates = onset.formulas()
    variables = symbols(model.infected)
    functions = {}
    for kind, name in enumerate(model.infected):
        outcomes = [sympy.Mul(*map(pow, variables, each)) for each in offspring[kind].tolist()]
        total = sum(rates[:, kind])
        functions[name] = rates[:, kind].dot(outcomes) / total if total != 0 else variables[kind]
    return functions


def outbreak_probability(model: Model) -> float:
    """The probability that the initial cases start a chain of infection that does not die out.

    This is the branching approximation: the rest of the population stays at
    :func:`disease_free_state`, and the cases act independently. It suits a few cases in a large
    population, where a chain that does not die out is a major outbreak.
    """
    _, chances, offspring = _offspring(model, "outbreak_probability")
    for name in model.infected:
        if not float(model.states[name]).is_integer() or model.states[name] < 0:
            raise ValueError(
                f"outbreak_probability counts individuals, but {name} starts at "
                f"{model.states[name]}. Give a whole number of cases."
            )
    survival = _survival(chances, offspring)
    return float(_any_survives(np.array([model.states[s] for s in model.infected]), survival))


def _offspring(model: Model, who: str) -> tuple[Onset, np.ndarray, np.ndarray]:
    """For each kind of individual and each event: its probability, and the individuals left."""
    onset = Onset(model, who)
    changes, rates = onset.changes.T, onset.rates.T
    offspring = np.eye(len(rates))[:, None, :] + changes
    possible = ((offspring >= 0) & (offspring % 1 == 0)).all(axis=2)
    for kind, event in np.argwhere((rates > 0) & ~possible):
        raise ValueError(
            f"{who} follows one individual at a time, but {model.transitions[event]} changes a "
            f"fraction of one, or takes several from {model.infected[kind]} at once."
        )
    total = rates.sum(axis=1, keepdims=True)
    return onset, rates / np.where(total, total, 1), np.maximum(offspring, 0).astype(int)


def _any_survives(counts: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """1 - prod((1 - survival)**counts), without losing a small result."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 0.0 - np.expm1(np.where(counts, counts * np.log1p(-survival), 0).sum(axis=-1))


def _survival(chances: np.ndarray, offspring: np.ndarray) -> np.ndarray:
    """The probability that the line of one individual of each kind never ends."""
    mortal = np.zeros(len(chances), dtype=bool)
    for _ in chances:
        mortal[:] = ((chances > 0) & ~offspring[..., ~mortal].any(axis=2)).any(axis=1)
    # An event that leaves an immortal line settles the matter, whatever else it leaves.
    open_chances = np.where(offspring[..., ~mortal].any(axis=2), 0, chances)
    means = np.einsum("ke,kej->kj", open_chances, offspring)
    survival = np.where(mortal, 0.0, 1.0)
    for block in classes(means):
        if not mortal[block[0]]:
            continue
        chance, left = chances[block], offspring[block]
        growth = abs(np.linalg.eigvals(means[np.ix_(block, block)])).max()
        if growth <= 1 + 4e-15 and not (chance * _any_survives(left, survival)).any():
            continue
        # From certain survival, Newton's method falls steadily to the largest fixed point.
        survival[block] = 1
        fewer = np.maximum(left[:, :, None, :] - np.eye(len(chances))[block], 0)
        for _ in range(1200):
            excess = survival[block] - (chance * _any_survives(left, survival)).sum(axis=1)
            powers = ((1 - survival) ** fewer).prod(axis=-1)
            slopes = np.einsum("ke,kej->kj", chance, left[..., block] * powers)
            step = np.linalg.lstsq(np.eye(len(block)) - slopes, excess, rcond=0)[0]
            survival[block] = np.clip(survival[block] - step, 0, 1)
            if (abs(excess) <= 1e-15 * survival[block]).all():
                break
    return survival
