"""How the package refuses and warns. Bad input is a plain ValueError."""

import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any


class SolverError(RuntimeError):
    """A computation could not go on. The message names the transition or state, and the time."""


class RangeWarning(UserWarning):
    """A state left its range, or a rate in a differential equation turned negative."""


def unknown_name(name: object, known: Iterable[str], what: str = "name") -> str:
    """The message for a name that is not among the known ones, with the likeliest meaning."""
    names = list(known)
    close = [other for other in names if other.lower() == str(name).lower()]
    close = close or difflib.get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(names) or '(none declared)'}."


def finite_number(value: Any, what: str) -> float:
    """The value as a float. Text, booleans, NaN and infinities are refused."""
    try:
        number = math.nan if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{what} must be a finite number, not {value!r}.")
    return number


def positive_number(value: Any, what: str) -> float:
    number = finite_number(value, what)
    if number <= 0:
        raise ValueError(f"{what} must be greater than 0, not {value!r}.")
    return number


def whole_number(value: Any, what: str, least: int = 1) -> int:
    """The value as an int; 1e6 counts as whole."""
    number = finite_number(value, what)
    if number < least or not number.is_integer():
        raise ValueError(f"{what} must be a whole number of at least {least}, not {value!r}.")
    return int(value) if isinstance(value, Integral) else int(number)


def excerpt(formula: object) -> str:
    text = str(formula)
    return text if len(text) <= 100 else text[:97] + "..."


def mapping(value: Any, what: str, example: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{what} must be a mapping such as {example}, not {excerpt(value)}.")
    return dict(value)


def describe_state(state: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.10g}" for name, value in state.items())
