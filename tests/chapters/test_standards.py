"""What every paper's chapter owes its reader and the paper's authors."""

import json
import re
from pathlib import Path

import nbformat
import pytest

from malaria.replication.record import claims_file

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
ORDER = [
    *("What the paper claims", "Our verdict", "The model", "Results", "What to take away"),
    *("Corrections", "Exercises", "All claims"),
]
FOLDED = {"hide-input", "remove-input", "hide-cell"}

pytestmark = pytest.mark.parametrize("name", sorted(p.stem for p in NOTEBOOKS.glob("*.ipynb")))


def cells(name, kind):
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4)
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def test_the_sections_come_in_the_books_order(name):
    text = "\n".join(cell.source for cell in cells(name, "markdown"))
    assert re.findall(r"^## (.*)", text, re.MULTILINE) == ORDER


def test_cells_are_short_and_the_science_is_in_view(name):
    code = cells(name, "code")
    lengths = [len(cell.source.splitlines()) for cell in code]
    shown = [not FOLDED & set(cell.metadata.get("tags", [])) for cell in code]
    assert max(lengths) <= 40
    assert sum(n for n, visible in zip(lengths, shown, strict=True) if visible) > sum(lengths) / 3


def test_every_verdict_is_earned_and_explained(name, built):
    claims = json.loads((built / "results" / f"{name}.json").read_bytes())["claims"]
    assert [c["id"] for c in claims] == list(claims_file.read(NOTEBOOKS / f"claims/{name}.yml"))
    for claim in claims:
        assert claim["verdict"] and claim["evidence"], claim["id"]
        if claim["kind"] == "statement" and claim["verdict"] in ("reproduced", "consistent"):
            assert claim["control"], claim["id"]
        if claim["verdict"] == "refuted":
            assert claim["hypotheses"] and claim["survives"], claim["id"]
