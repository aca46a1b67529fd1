"""Parameters from the command line and from files, checked against a notebook's own."""

import ast
import json
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from malaria.replication import ranges
from malaria.replication.errors import UserError, unknown
from malaria.replication.files import for_yaml, read_text

_NUMBER = r"[+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def defaults(notebook: Any) -> dict[str, Any]:
    """The names that a notebook's `parameters` cell sets, with the values that are literals."""
    found: dict[str, Any] = {}
    for source in cells(notebook):
        try:
            statements = ast.parse(source).body
        except SyntaxError as error:
            raise UserError(f"the parameters cell is not plain Python: {error}") from None
        for node in statements:
            if isinstance(node, ast.Assign | ast.AnnAssign):
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    found |= _assigned(target, node.value)
    return found


def for_notebook(given: dict[str, Any], notebook: Any) -> dict[str, Any]:
    """The given texts as values of the notebook's parameters, each within its stated range."""
    values = convert(given, defaults(notebook))
    try:
        ranges.refuse_outside(values, ranges.stated(cells(notebook)))
    except ValueError as error:
        raise UserError(str(error)) from None
    return values


def cells(notebook: Any) -> list[str]:
    """The text of each cell that is tagged `parameters`."""
    return [c.source for c in notebook.cells if "parameters" in c.metadata.get("tags", [])]


def _assigned(target: ast.expr, value: ast.expr | None) -> dict[str, Any]:
    if isinstance(target, ast.Tuple):
        values = value.elts if isinstance(value, ast.Tuple) else [None] * len(target.elts)
        pairs = zip(target.elts, values, strict=False)
        return {name: v for pair in pairs for name, v in _assigned(*pair).items()}
    if not isinstance(target, ast.Name):
        return {}
    try:
        return {target.id: ast.literal_eval(value) if value else None}
    except ValueError:
        # Arithmetic such as 1 / 70 is a number; of anything else the type is unknown.
        return {target.id: 0.0 if isinstance(value, ast.BinOp) else None}


class _Literal(str):
    """A number or truth value of JSON, as against text in quotes."""


class _Quoted(str):
    """Text that JSON gives in quotes, and that is text even if it reads "null" or "5"."""


def read_file(path: Path) -> dict[str, Any]:
    """A YAML or JSON mapping, with every value but JSON's null left as text for `convert`."""

    def once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        names = [name for name, _ in pairs]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise UserError(f"{path} sets {repeated[0]} twice. Keep one.")
        return {name: _from_json(value) for name, value in pairs}

    text = read_text(path)
    with suppress(ValueError, RecursionError):
        numbers: Any = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), _Literal)
        if isinstance(values := json.loads(text, object_pairs_hook=once, **numbers), dict):
            return values
    text = for_yaml(text)
    try:
        node: Any = yaml.compose(text, yaml.BaseLoader)
        values = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "this is not YAML"
        raise UserError(f"{path}{line}: {problem}. Write one 'name: value' a line.") from None
    if not isinstance(values, dict):
        raise UserError(f"{path} sets no parameters. Write one 'name: value' a line.")
    for line in text.splitlines():
        _check_list(line.split(" #")[0])
    once([(key.value, None) for key, _ in node.value])
    return values


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_json(item) for item in value]
    if isinstance(value, bool):
        return str(value).lower()
    return _Quoted(value) if type(value) is str else value


def _check_list(text: str) -> None:
    # [0,5, 0,7] is two numbers to its writer and four to YAML; [1,2,3] is what it seems.
    for items in re.findall(r"\[([^][]*)\]", text):
        if re.search(r"\d,\d", items) and re.search(r"\d[,;] ", items):
            raise UserError(f"the commas in [{items}] are ambiguous. Write lists as [0.5, 0.7].")


def convert(given: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    """Give each text the type of the notebook's default for that name."""
    for name in given:
        if name not in known:
            raise unknown("parameter", name, known)
    return {name: _value(name, value, known[name]) for name, value in given.items()}


def _value(name: str, value: Any, default: Any) -> Any:
    if value is None:
        if default is None or isinstance(default, str):
            return None
        raise UserError(f"{name} cannot be null. Give a value, or leave it out to keep {default}.")
    if default is None and isinstance(value, dict):
        return {key: _value(name, item, None) for key, item in value.items()}
    if isinstance(default, list | tuple | dict) and isinstance(value, str):
        _check_list(value)
        try:
            value = yaml.load(value, yaml.BaseLoader)
        except yaml.YAMLError:
            value = None
    if isinstance(default, list | tuple) or (default is None and isinstance(value, list)):
        if not isinstance(value, list):
            raise UserError(f"{name} takes a list, such as {list(default or [])}.")
        # A list that mixes 0 and 0.5 is a list of fractions.
        like = next((v for v in default or [] if isinstance(v, float)), (default or [None])[0])
        return [_value(name, item, like) for item in value]
    if isinstance(default, dict):
        if not isinstance(value, dict):
            raise UserError(f"{name} takes a mapping, such as {default}.")
        return default | convert(value, default)
    if not isinstance(value, str):
        raise UserError(f"{name} takes one value, not {value}.")
    if "\ufffd" in value:
        raise UserError(f"the value of {name} is not UTF-8 text. Save the file as UTF-8.")
    if isinstance(default, str) or (default is None and isinstance(value, _Quoted)):
        return str(value)
    if isinstance(default, bool):
        if value.strip().lower() not in _TRUTH:
            raise UserError(f"{name} takes true or false, not {value!r}.")
        return _TRUTH[value.strip().lower()]
    if default is None and not re.match(r"\s*[-−+.\d]", value):
        return _TRUTH.get(value.lower(), None if value in ("None", "null") else str(value))
    return _number(name, value, default)


def _number(name: str, value: str, default: Any) -> int | float:
    text = value.strip().replace("−", "-")
    if re.fullmatch(r"[+-]?[\d.]*,[\d,.]+([eE][+-]?\d+)?", text):
        raise UserError(
            f"{name} is {value!r}, and a comma is ambiguous. Write a decimal point and no "
            "thousands separator, as in 0.5 or 10000."
        )
    if not (match := re.fullmatch(rf"({_NUMBER})(?:\s*/\s*({_NUMBER}))?", text)):
        raise UserError(f"{name} takes a number such as 80, 0.5, 1e-3 or 1/70, not {value!r}.")
    divisor = float(match[2] or 1)
    number = float(match[1]) / divisor if divisor else math.inf
    if not math.isfinite(number):
        raise UserError(f"{name} is {value!r}, which is not a finite number.")
    if isinstance(default, float) or not number.is_integer():
        return number
    return int(text) if text.isdecimal() else int(number)
