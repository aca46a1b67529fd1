"""Reading what a paper prints from `claims/NAME.yml`. Every value is text, and none is run."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import sympy
import yaml

from malaria.errors import unknown_name
from malaria.model.formulas import FUNCTIONS, Vocabulary, parse
from malaria.replication.errors import UserError
from malaria.replication.files import for_yaml, read_text
from malaria.replication.project import SOURCE_FOLDER, Project

MAX_BYTES = 2_000_000
_ID = re.compile(r"[A-Za-z0-9]+([-_.][A-Za-z0-9]+)*")
_QUOTE = "Put text that holds ': ' or ' #', or that starts with a sign such as * or [, in quotes."
_CHOICES = {"importance": ("1", "2", "3"), "support": ("argument", "evidence")}


@dataclass(frozen=True)
class Entry:
    """One claim as its file gives it. `printed` is text, or rows of text for a matrix."""

    id: str
    source: str
    where: str
    what: str
    printed: Any
    evidence: str = ""
    importance: str = "1"
    let: Mapping[str, str] = field(default_factory=dict)
    control: str = ""
    note: str = ""
    finding: str = ""
    survives: str = ""
    support: str = ""

    def error(self, problem: str) -> ValueError:
        return ValueError(f"{self.source}, claim {self.id!r}: {problem}")

    def formula(self, like: Any = sympy.S.Zero) -> Any:
        """`printed` in SymPy, with its abbreviations written out, in the symbols of `like`."""
        ours = {str(symbol): symbol for symbol in like.free_symbols}

        def read(text: str) -> Any:
            names = set(re.findall(r"[^\W\d]\w*", text)) - set(FUNCTIONS) - ({"pi"} - set(ours))
            try:
                formula = parse(text, Vocabulary(parameters=tuple(sorted(names))))
            except ValueError as error:
                problem = str(error).replace("definitions=", "'let'")
                raise self.error(f"{text[:60]!r} cannot be read as a formula. {problem}") from None
            exact = {x: sympy.Rational(f"{float(x):.15g}") for x in formula.atoms(sympy.Float)}
            return formula.xreplace(exact)

        if isinstance(self.printed, str):
            formula = read(self.printed)
        else:
            formula = sympy.ImmutableMatrix([list(map(read, row)) for row in self.printed])
        for name, text in reversed(list(self.let.items())):
            formula = formula.xreplace({sympy.Symbol(name): read(text)})
        return formula.xreplace({x: ours.get(str(x), x) for x in formula.free_symbols})


_FIELDS = [each.name for each in fields(Entry)][2:]


def find(name: str) -> Path:
    """The claims file of a notebook: beside it, or else in the book, or else in the package."""
    folders = [Path(os.environ.get(SOURCE_FOLDER) or Path.cwd())]
    for project in (Project.find, Project.of_the_package):
        with suppress(UserError):
            folders.append(project().root / "notebooks")
    for folder in folders:
        if (path := folder / "claims" / f"{name}.yml").is_file():
            return path
    raise ValueError(
        f"there is no claims file for {name!r}. Write what the paper prints in "
        f"{folders[0] / 'claims' / name}.yml."
    )


def read(path: Path) -> dict[str, Entry]:
    """The claims of a file by id, in its order."""
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is over {MAX_BYTES:,} bytes. Split the paper into two chapters.")
    text = for_yaml(read_text(path))
    lines = text.split("\n")
    try:
        # Only the tree is built: no tag is obeyed, and 0.50 keeps its zero.
        root = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text[: getattr(error, "position", 0)].count("\n") + 1
        ids = re.findall(r"^([\w.-]+):", "\n".join(lines[:line]), re.MULTILINE)
        claim = f", claim {ids[-1]!r}" if ids else ""
        problem = getattr(error, "problem", None) or "this is not YAML"
        cure = f"Indent a claim's fields alike, with spaces. {_QUOTE}"
        raise ValueError(f"{path}, line {line}{claim}: {problem}. {cure}") from None
    if not isinstance(root, yaml.MappingNode):
        raise ValueError(
            f"{path} holds no claims. Start each with its id and a colon, and indent its "
            "'where', 'what' and 'printed' below."
        )
    entries: dict[str, Entry] = {}
    for key, node in root.value:
        id = key.value if isinstance(key.value, str) else "?"
        source = f"{path}, line {key.start_mark.line + 1}"
        try:
            if id in entries:
                raise ValueError("this id is used twice. Rename one.")
            if not _ID.fullmatch(id):
                raise ValueError("write the id as words joined by hyphens, like 'theorem-5-1'.")
            entries[id] = Entry(id, source, **_values(node, lines))
        except ValueError as error:
            raise ValueError(f"{source}, claim {id!r}: {error}") from None
    return entries


def _values(claim: yaml.Node, lines: list[str]) -> dict[str, Any]:
    def text(node: yaml.Node, name: str) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise ValueError(f"'{name}' takes one piece of text. {_QUOTE}")
        if not node.tag.endswith(":str"):
            raise ValueError(f"'{name}' has the tag {node.tag}. Remove it; every value is text.")
        if "\ufffd" in node.value:
            raise ValueError(f"'{name}' is not UTF-8 text. Save the file as UTF-8.")
        # YAML would drop the rest of "Example #3" without a word.
        after = "".join(lines[node.end_mark.line :][:1])[node.end_mark.column :]
        if not node.style and re.match(r" #\S", after):
            raise ValueError(f"'{name}' is cut short by a #. {_QUOTE}")
        return " ".join(node.value.split())

    def pairs(node: yaml.Node, cure: str) -> dict[str, yaml.Node]:
        if not isinstance(node, yaml.MappingNode):
            raise ValueError(cure)
        names = [text(key, "a name") for key, _ in node.value]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"'{twice[0]}' is given twice. Keep one.")
        return {name: value for name, (_, value) in zip(names, node.value, strict=True)}

    values: dict[str, Any] = {}
    for name, node in pairs(claim, "indent its 'where', 'what' and 'printed' below it.").items():
        if name not in _FIELDS:
            comma = " Inside braces, text with a comma needs quotes." * (not node.value)
            raise ValueError(unknown_name(name, _FIELDS, "field") + comma)
        if name == "let":
            named = pairs(node, "'let' takes abbreviations, as in {k: mu + gamma}.")
            values[name] = {key: text(value, key) for key, value in named.items()}
        elif name == "printed" and isinstance(node, yaml.SequenceNode):
            rows = [r.value if isinstance(r, yaml.SequenceNode) else [r] for r in node.value]
            if len({len(row) for row in rows}) != 1 or not 0 < len(rows) * len(rows[0]) <= 10_000:
                raise ValueError("give a matrix rows of one length, and 1 to 10,000 entries.")
            values[name] = [[text(cell, name) for cell in row] for row in rows]
        else:
            values[name] = text(node, name)
    for name in _FIELDS[:3]:
        if not values.get(name):
            raise ValueError(f"'{name}' is missing. Every claim has 'where', 'what' and 'printed'.")
    for name, choices in _CHOICES.items():
        if name in values and values[name] not in choices:
            raise ValueError(f"'{name}' is {' or '.join(choices)}, not {values[name]!r}.")
    if bool(values.get("survives")) != ("support" in values):
        raise ValueError(
            "give 'survives' together with 'support: argument' or 'support: evidence'."
        )
    return values
