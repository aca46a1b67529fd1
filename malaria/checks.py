"""What makes a declaration valid, and the refusals that solvers and analyses share."""

from __future__ import annotations

import inspect
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from malaria import distributions, expressions
from malaria.errors import finite_number, unknown_name

if TYPE_CHECKING:
    from malaria.model import Formula, Model


def excerpt(formula: object) -> str:
    text = str(formula)
    return text if len(text) <= 100 else text[:97] + "..."


def parsed(formula: Formula, vocabulary: expressions.Vocabulary) -> sympy.Expr:
    if not isinstance(formula, str | sympy.Expr):
        number = finite_number(formula, "A formula that is not text")
        formula = repr(int(number) if number.is_integer() else number)
    try:
        return expressions.parse(formula, vocabulary)
    except ValueError as error:
        raise ValueError(f"In {excerpt(formula)!r}: {error}") from None


def mapping(value: Any, what: str, example: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{what} must be a mapping such as {example}, not {excerpt(value)}.")
    return dict(value)


def normalised_fields(model: Model) -> dict[str, Any]:
    """Checked, read-only copies of what the model was given."""
    from malaria.model import Transition

    states = mapping(model.states, "states", "{'S': 990, 'I': 10}")
    parameters = mapping(model.parameters, "parameters", "{'beta': 0.3}")
    delays = mapping(model.delays, "delays", "{'T': 2.0}")
    definitions = mapping(model.definitions, "definitions", "{'N': 'S + I'}")
    ranges = mapping(model.ranges, "ranges", "{'p': (0, 1)}")
    if not states:
        raise ValueError("A model needs at least one state, as in states={'I': 10}.")
    for name, count in Counter([*states, *parameters, *delays, *definitions]).items():
        expressions.check_name(name)
        if count > 1:
            raise ValueError(f"{name!r} is declared twice; give one of the two another name.")

    transitions = _sequence(model.transitions, Transition, "transitions", "[Transition(...)]")
    noise = _sequence(model.noise, Mapping, "noise", "[{'S': '0.1*S'}]")
    infected = tuple(dict.fromkeys(_sequence(model.infected, str, "infected", "['I']")))
    for group in (infected, *noise, *(transition.change for transition in transitions)):
        for name in group:
            if name not in states:
                raise ValueError(unknown_name(name, states, "state"))
    for name, pair in ranges.items():
        if name not in states and name not in parameters:
            raise ValueError(unknown_name(name, [*states, *parameters]))
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(f"The range of {name} must be a pair (low, high), not {pair!r}.")
        ranges[name] = tuple(None if end in (math.inf, -math.inf) else end for end in pair)

    frozen = MappingProxyType
    return {
        "states": frozen({s: _number(x, f"The initial value of {s}") for s, x in states.items()}),
        "parameters": frozen({p: _number(x, f"Parameter {p}") for p, x in parameters.items()}),
        "delays": frozen({name: _delay(name, delay) for name, delay in delays.items()}),
        "definitions": frozen(definitions),
        "ranges": frozen(ranges),
        "transitions": transitions,
        "infected": infected,
        "noise": tuple(frozen(dict(terms)) for terms in noise),
        "correlation": _correlation(model.correlation, len(noise)),
    }


def _sequence(value: Any, kind: type, what: str, example: str) -> tuple[Any, ...]:
    if isinstance(value, Iterable) and not isinstance(value, kind):
        items = tuple(value)
        if all(isinstance(item, kind) for item in items):
            return items
    raise ValueError(f"{what} must be a list such as {example}, not {excerpt(repr(value))}.")


def _number(value: Any, what: str) -> float:
    """Integers stay integers, so that they print as they were given."""
    number = finite_number(value, what)
    return int(value) if isinstance(value, int | np.integer) else number


def _delay(name: str, delay: Any) -> Any:
    if distributions.is_distribution(delay):
        distributions.check_distribution(delay, f"Delay {name}")
        shortest = delay.support()[0]
    else:
        shortest = delay = _number(delay, f"Delay {name}")
    if shortest < 0:
        raise ValueError(
            f"Delay {name} = {distributions.describe(delay)} can be negative. Give a number or a "
            "distribution on the non-negative numbers, such as gamma or truncnorm."
        )
    return delay


def _correlation(value: Any, size: int) -> tuple[tuple[float, ...], ...] | None:
    if value is None:
        return None
    if size < 2:
        raise ValueError("Correlation needs two or more Wiener processes; add the noise first.")
    matrix = np.asarray(value, dtype=float)
    if not (
        matrix.shape == (size, size)
        and np.isfinite(matrix).all()
        and np.allclose(matrix, matrix.T, rtol=0, atol=1e-12)
        and np.allclose(matrix.diagonal(), 1, rtol=0, atol=1e-12)
        and np.linalg.eigvalsh(matrix)[0] > -1e-12
    ):
        raise ValueError(
            f"The correlation must be a symmetric {size} x {size} matrix with ones on the "
            "diagonal and no negative eigenvalue; every entry then lies in [-1, 1]."
        )
    return tuple(map(tuple, matrix.tolist()))


def _declared_range(model: Model, name: str) -> tuple[Any, Any]:
    return model.ranges.get(name, (0 if name in model.states else None, None))


def limits(model: Model, name: str) -> tuple[sympy.Expr, sympy.Expr]:
    """The lowest and highest value of a state or parameter; infinite where there is no limit."""
    low, high = _declared_range(model, name)
    return (
        -sympy.oo if low is None else model.parse(low),
        sympy.oo if high is None else model.parse(high),
    )


def limit_values(model: Model, name: str, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """The limits at the given values of states and parameters, which may be arrays."""
    if _declared_range(model, name) == (0, None):  # the usual case, without the cost of SymPy
        return 0.0, math.inf
    ends = limits(model, name)
    names = sorted({symbol.name for end in ends for symbol in end.free_symbols})
    if not names:
        return float(ends[0]), float(ends[1])
    if not set(names) <= set(values):
        raise ValueError(f"The range of {name} may name only states and parameters.")
    low, high = expressions.numeric(ends, tuple(names))(*(values[each] for each in names))
    return low, high


def within_ranges(model: Model, values: Mapping[str, Any], cure: str = "") -> None:
    """Refuse initial values and parameters, single or drawn, that lie outside their ranges."""
    for name in [*model.parameters, *model.states]:
        if name not in model.ranges and name not in model.states:
            continue
        value, (low, high) = values[name], limit_values(model, name, values)
        for i in np.flatnonzero(np.logical_not((low <= value) & (value <= high)))[:1]:
            value, low, high = np.broadcast_arrays(value, low, high)
            what = f"The initial value of {name}" if name in model.states else f"Parameter {name}"
            if name not in model.ranges:
                cure += f" If it may be negative, declare ranges={{{name!r}: (None, None)}}."
            raise ValueError(
                f"{what} is {value.flat[i]:g}, but must lie in "
                f"[{low.flat[i]:g}, {high.flat[i]:g}].{cure}"
            )


def require_model(model: object, who: str) -> None:
    from malaria.model import Model

    if not isinstance(model, Model):
        hint = f" Call it: {model.__name__}()." if inspect.isfunction(model) else ""
        raise ValueError(f"{who} takes a Model first, not a {type(model).__name__}.{hint}")


def refuse_delays(model: Model, who: str, cure: str = "") -> None:
    require_model(model, who)
    if model.delays:
        cure = cure or "Use solve_ode or simulate_sde, or replace each delay by a chain of states."
        names = ", ".join(model.delays)
        raise ValueError(f"{who} cannot take delays, and the model has {names}. {cure}")


def require_counts(model: Model, who: str) -> None:
    """Refuse a model that cannot be read as individuals and events."""
    refuse_delays(model, who)
    for state, value in model.states.items():
        if not float(value).is_integer() or abs(value) > 2**52:
            raise ValueError(
                f"{who} counts individuals, but {state} starts at {value}. Give a whole number "
                "below 2**52, or use solve_ode or simulate_sde for fractions."
            )
    for transition in model.transitions:
        if not all(isinstance(amount, int) for amount in transition.change.values()):
            raise ValueError(f"{who} counts individuals; give {transition} whole changes.")
