"""Claims files: as people save them, faulty, and hostile."""

from pathlib import Path

import pytest
import sympy

from malaria.replication.project import SOURCE_FOLDER
from malaria.replication.record import claims_file

GOOD = "r0:\n  where: Table 2\n  what: The café’s R0\n  printed: 0.50\n"


@pytest.fixture
def read(tmp_path):
    def entries(content):
        path = tmp_path / "paper.yml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return claims_file.read(path)

    return entries


@pytest.mark.parametrize(
    "content",
    [
        GOOD,
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        GOOD.replace("\n", "\r\n"),
        GOOD.replace("\n", "\r"),
        GOOD.replace("  ", "\t"),
        GOOD.replace(": ", ":\u00a0"),
        GOOD.replace("0.50", "'0.50'  # as printed"),
        "# caf\xe9\n".encode("cp1252") + GOOD.encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    (entry,) = read(content).values()
    assert (entry.id, entry.what, entry.printed) == ("r0", "The café’s R0", "0.50")


@pytest.mark.parametrize(
    "printed", ["1.00e13", "010", "1_000", "12:30", "no", "null", "2020-01-01"]
)
def test_a_printed_value_stays_text(read, printed):
    assert read(GOOD.replace("0.50", printed))["r0"].printed == printed


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD + GOOD, "used twice. Rename one"),
        (GOOD + "  printed: 0.6\n", "'printed' is given twice"),
        (GOOD.replace("printed", "printd"), "Did you mean 'printed'"),
        (GOOD.replace("0.50", ""), "'printed' is missing"),
        (GOOD.replace("  where: Table 2\n", ""), "'where' is missing"),
        (GOOD.replace("Table 2", "Table 2: the rates"), "in quotes"),
        (GOOD.replace("Table 2", "Example #3"), "cut short by a #"),
        (GOOD.replace("Table 2", "[2, 3]"), "one piece of text"),
        (GOOD.replace("0.50", "[[1, 2], [3]]"), "rows of one length"),
        (GOOD.replace("0.50", "&a [*a]"), "one piece of text"),
        (GOOD.replace("0.50", "!!python/name:os.system x"), "every value is text"),
        (GOOD + "  importance: high\n", "1 or 2 or 3"),
        (GOOD + "  survives: Less.\n", "'support: argument'"),
        (GOOD + "  let: k\n", "takes abbreviations"),
        ("r0: 0.50\n", "indent its 'where'"),
        ("r0: {where: Table 2, what: R0, printed: 1,000}", "comma needs quotes"),
        (GOOD.encode("cp1252"), "Save the file as UTF-8"),
    ],
)
def test_a_fault_names_the_file_the_claim_and_the_cure(read, content, message):
    with pytest.raises(ValueError, match=rf"paper.yml, line \d, claim 'r0': .*{message}"):
        read(content)


@pytest.mark.parametrize("content", ["", "- a list", "[" * 5000, "#" * 2_000_001])
def test_a_file_without_claims_is_named(read, content):
    with pytest.raises(ValueError, match=r"paper\.yml"):
        read(content)


@pytest.mark.parametrize(
    "formula",
    [
        "__import__('pathlib').Path('{}').touch()",
        "open('{}', 'w')",
        "x.__class__",
        "(lambda: 1)()",
        "9**9**9**9",
    ],
)
@pytest.mark.parametrize("template", ['"{}"', '[x, "{}"]', 'k\n  let:\n    k: "{}"'])
def test_no_formula_runs_code(read, tmp_path, formula, template):
    marker = tmp_path / "ran"
    entry = read(GOOD.replace("0.50", template.format(formula.format(marker))))["r0"]
    with pytest.raises(ValueError, match=r"claim 'r0': .* cannot be read as a formula"):
        entry.formula(like=sympy.Symbol("x"))
    assert not marker.exists()


def test_the_file_beside_a_notebook_comes_before_the_packages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        claims_file.find("bed_nets") == Path(__file__).parents[3] / "notebooks/claims/bed_nets.yml"
    )
    own = tmp_path / "elsewhere" / "claims" / "bed_nets.yml"
    own.parent.mkdir(parents=True)
    own.touch()
    monkeypatch.setenv(SOURCE_FOLDER, str(own.parents[1]))
    assert claims_file.find("bed_nets") == own
    with pytest.raises(ValueError, match=r"elsewhere/claims/sixth\.yml"):
        claims_file.find("sixth")
