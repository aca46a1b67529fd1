"""Text under regression: the words and the numbers of a passage, told apart."""

import math
import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from html import unescape
from typing import Any

from malaria.replication.digest import RTOL
from malaria.replication.project import ROUNDOFF, SITE

_NAMED = r"(?:Figure|Table|Theorem|Lemma|Remark|Example|Section|Equation|Exercise)s? \(?[\d.]*\d"
_NUMBER = re.compile(
    # The digits of "Theorem 5.1", "R0" and "T_{12}" are parts of names.
    rf"{_NAMED}|_\{{?\d+|(?<![\\A-Za-z])[A-Za-z]+\d+|"
    r"(?P<mantissa>[-−]?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+|(?<![\w.])(?=\.\d))(?:\.\d+)?)"
    r"(?:[eE](?P<e>[-+]?\d+)|\s*\\(?:times|cdot)\s*10\^\{(?P<power>-?\d+)\})?"
)


def plain(text: str) -> str:
    """The text on one line, without the numbers that are marked as round-off."""
    return " ".join(re.sub(f"{ROUNDOFF}.*?{ROUNDOFF}", "(round-off)", text).split())


def numbers(text: str) -> list[float]:
    """The numbers that a reader sees in Markdown, LaTeX or plain text."""
    return [
        float(f"{m['mantissa']}e{m['e'] or m['power'] or 0}".replace("−", "-").replace(",", ""))
        for m in _NUMBER.finditer(text)
        if m["mantissa"]
    ]


def words(text: str) -> str:
    """The text with a # for each number."""
    return _NUMBER.sub(lambda match: "#" if match["mantissa"] else match[0], text)


def with_numbers_of(old: str, new: str) -> str:
    """The words of `new` around the numbers of `old`; or `old`, if a number came or went."""
    if len(numbers(old)) != len(numbers(new)):
        return old
    theirs = (match[0] for match in _NUMBER.finditer(old) if match["mantissa"])
    return _NUMBER.sub(lambda match: next(theirs) if match["mantissa"] else match[0], new)


def same_numbers(old: str, new: str) -> bool:
    """Whether two texts show the same numbers in the same order, but for round-off."""
    before, after = numbers(old), numbers(new)
    return len(before) == len(after) and all(
        # A count has no round-off.
        a == b if a.is_integer() and b.is_integer() and abs(a) < 1e9 else _close(a, b)
        for a, b in zip(before, after, strict=True)
    )


def _close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=RTOL)


def aligned(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[list[str], list[str]]]:
    """The passages of two pages in groups that correspond. One side of a group may be empty."""
    matcher = SequenceMatcher(None, [*map(words, old)], [*map(words, new)], autojunk=False)
    for _, i, j, k, l in matcher.get_opcodes():
        if j - i == l - k:
            yield from (([a], [b]) for a, b in zip(old[i:j], new[k:l], strict=True))
        else:
            yield list(old[i:j]), list(new[k:l])


def excerpts(old: str, new: str) -> str:
    """Both texts, from shortly before the place where they part."""
    start = next((i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
    start = max((min(len(old), len(new)) if start is None else start) - 40, 0)
    was, now = (
        "…" * (start > 0) + t[start:][:160] + "…" * (len(t) > start + 160) for t in (old, new)
    )
    return f'was "{was}", now "{now}"'.replace("\n", " ")


def without_tags(html: str) -> str:
    """The text of HTML."""
    html = re.sub(r"(?is)<(script|style)\b.*?</\1>", "", html)
    return unescape(re.sub(r"<[^<>]*>", " ", html))


def passages(notebook: Any) -> list[str]:
    """The paragraphs of an executed notebook: its Markdown, and the text that its cells show."""
    texts = []
    for cell in notebook.cells:
        if "not-compared" in cell.metadata.get("tags", []):
            continue
        outputs = cell.get("outputs", [])
        texts.append(cell.source if cell.cell_type == "markdown" else "")
        # A kernel cuts a stream into pieces wherever it happens to flush.
        texts.append("".join(output.text for output in outputs if output.get("name") == "stdout"))
        texts += map(_shown, outputs)
    paragraphs = (plain(part) for text in texts for part in re.split(r"\n\s*\n", text))
    return [re.sub(r" at 0x[0-9a-fA-F]+", "", part) for part in paragraphs if part]


def _shown(output: Any) -> str:
    data = output.get("data", {})
    html = data.get("text/html", "")
    # What a record shows is compared under its own id.
    recorded = SITE in output.get("metadata", {}) or html.startswith('<div class="malaria-')
    if recorded or any(kind.startswith("image/") for kind in data):
        return ""
    text = (
        data.get("text/markdown") or data.get("text/latex") or " ".join(without_tags(html).split())
    )
    return str(text or data.get("text/plain", ""))
