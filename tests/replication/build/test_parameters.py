import json

import nbformat
import pytest

from malaria.replication.build.parameters import convert, defaults, read_file
from malaria.replication.errors import UserError

KNOWN = {"N_v": 50, "mu": 0.1, "ks": [0, 0.5], "fast": False, "method": "euler"}
CLEAN = "N_v: 80\nmu: 0.001\n"


def read(tmp_path, content):
    path = tmp_path / "values.yml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return convert(read_file(path), KNOWN)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" ", "\u00a0"),
        f"# Côte d'Ivoire\n{CLEAN}".encode("cp1252"),
        "---\nN_v: 80.0  # mosquitoes\n\nmu: 1e-3",
        "N_v: 080\nmu: 1 / 1000",
        "N_v: '8e1'\nmu: .001",
        '{"N_v": 80, "mu": 1E-3}',
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    values = read(tmp_path, content)
    assert values == {"N_v": 80, "mu": 0.001}
    assert isinstance(values["N_v"], int)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("mu: 0,5", "comma"),
        ("N_v: 1,000", "comma"),
        ("ks: [0,5, 0,7]", "comma"),
        ("ks: 0,5", "list"),
        ("mu: [1, 2]", "one value"),
        ("mu: 1/0", "finite"),
        ("mu: 1e999", "finite"),
        ("mu: nan", "takes a number"),
        ("mu:", "takes a number"),
        ("mu: __import__('os')", "takes a number"),
        ("fast: maybe", "true or false"),
        ("Nv: 80", "Did you mean 'N_v'"),
        ("mu: 1\nmu: 2", "mu twice"),
        ("mu = 1", "name: value"),
        ("", "no parameters"),
        ("mu: 1\n  N_v: 2", "line 2"),
        ("method: é".encode("cp1252"), "UTF-8"),
        (b"PK\x03\x04\x00", "name: value"),
    ],
)
def test_mistakes_are_named(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, content)


def test_text_takes_the_type_of_the_default():
    given = {"mu": "2", "ks": "[1, 1/4]", "fast": "yes", "method": "007"}
    assert repr(convert(given, KNOWN)) == repr(
        {"mu": 2.0, "ks": [1.0, 0.25], "fast": True, "method": "007"}
    )


def test_defaults_come_from_the_tagged_cell_alone():
    source = "a, b = 1, 'x'\nmu: float = 1 / 70  # per year"
    cells = [nbformat.v4.new_code_cell(source), nbformat.v4.new_code_cell("other = 2")]
    cells[0].metadata.tags = ["parameters"]
    found = defaults(nbformat.v4.new_notebook(cells=cells))
    assert {name: type(value) for name, value in found.items()} == {"a": int, "b": str, "mu": float}


def test_a_json_file_is_read_as_json(tmp_path):
    values = {"text": "🦟\u00a0a/b [1,2, 3]", "none": None, "word": "null", "on": True, "n": 1e3}
    path = tmp_path / "values.json"
    path.write_text(json.dumps(values, indent="\t").replace("/", r"\/"))
    known = {"text": "", "none": "something", "word": None, "on": None, "n": 1}
    assert convert(read_file(path), known) == values
    with pytest.raises(UserError, match="none cannot be null"):
        convert(read_file(path), known | {"none": 0.5})
