"""The range of a notebook's parameter, which the comment beside its value states."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

_END = r"\s*([+-]?(?:inf|[\d_]*\.?\d+(?:e[+-]?\d+)?))\s*"
_LINE = re.compile(
    rf"^(\w+)\s*(?::[^=\n]*)?=[^#\n]*#.*; (whole, )?range (([\[(]){_END},{_END}([\])]))\s*$",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Range:
    """An interval. A square bracket in `text` includes its end, and a round one does not."""

    text: str
    low: float
    high: float
    whole: bool

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, list | tuple):
            return all(item in self for item in value)
        if isinstance(value, bool) or not isinstance(value, Real):
            return False
        number = float(value)
        above = number >= self.low if self.text[0] == "[" else number > self.low
        below = number <= self.high if self.text[-1] == "]" else number < self.high
        return above and below and (isinstance(value, Integral) or not self.whole)


def stated(cells: Iterable[str]) -> dict[str, Range]:
    """The ranges in lines such as `b = 0.8  # net coverage; range [0, 1]`. The last one counts."""
    return {
        name: Range(text, float(low), float(high), bool(whole))
        for cell in cells
        for name, whole, text, _, low, high, _ in _LINE.findall(cell)
    }


def refuse_outside(values: Mapping[str, Any], ranges: Mapping[str, Range]) -> None:
    """Name the first value that is outside its range."""
    for name, value in values.items():
        if name in ranges and value not in ranges[name]:
            kind = "whole number, without a point," if ranges[name].whole else "number"
            raise ValueError(
                f"{name} is {value!r}, which is outside its range. Give a {kind} in "
                f"{ranges[name].text}."
            )
