"""Results, baselines and notebooks of the first release. It wrote the files in `format_1/`."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from malaria.replication import Record
from malaria.replication.build import pages, regression
from malaria.replication.build.cli import main

STORED = Path(__file__).with_name("format_1")
ROOT = Path(__file__).parents[3]
RELEASE = "38f4a95"
RESULTS, BASELINE = Path("_build/results/decay.json"), Path("tests/baselines/decay.json")


@pytest.fixture(autouse=True)
def book(tiny_book, monkeypatch):
    book = tiny_book()
    book.write("decay", "")
    monkeypatch.chdir(book.root)
    shutil.copy(STORED / "baseline.json", BASELINE)


def chapter(rate=0.5, caption="Decay."):
    t = np.linspace(0, 10, 11)
    record = Record("decay", {"gamma": 0.5}, {"gamma": 0.5})
    figure = Figure()
    figure.subplots().plot(t, np.exp(-rate * t), label="I")
    record.figure("figure-1", figure, caption=caption, alt="A curve.")
    record.table("table-1", pd.DataFrame({"rate": [0.5], "says": ["falls"]}), caption="The rate.")
    record.at("Table 1").number("day-2", "Day 2", "0.368", np.exp(-1))
    record.at("Figure 1").statement(
        "falls", "It falls", "It falls.", "It does.", holds=True, numbers={"end": np.exp(-5)}
    )
    record.finish("It holds.")


def test_an_old_baseline_checks_the_numbers_that_it_holds(capsys):
    chapter(caption="Other words.")
    assert main(["check"]) == 0 and "format 1" in capsys.readouterr().out
    chapter(rate=0.51)
    assert main(["check"]) == main(["check", "--accept-wording"]) == 1
    assert BASELINE.read_bytes() == (STORED / "baseline.json").read_bytes()


def test_an_update_brings_an_old_baseline_up_to_date():
    chapter()
    assert main(["check", "--update"]) == 0
    chapter(caption="Other words.")
    assert main(["check"]) == 1


@pytest.mark.parametrize("updated", [False, True])
def test_old_results_check_against_either_format(updated):
    chapter()
    assert main(["check", *["--update"] * updated]) == 0
    before = BASELINE.read_bytes()
    shutil.copy(STORED / "results.json", RESULTS)
    assert main(["check"]) == main(["check", "--update"]) == 0
    assert BASELINE.read_bytes() == before
    RESULTS.write_text(RESULTS.read_text("utf-8").replace("0.367879441", "0.3679"), "utf-8")
    assert main(["check"]) == 1


def test_old_results_make_every_page():
    chapters = [pages.Chapter("notebooks/decay", "Decay", regression.load(STORED / "results.json"))]
    assert "It does." in pages.findings(chapters, "1")
    assert "It holds." in pages.verdicts(chapters) and "A curve." in pages.gallery(
        chapters, "papers"
    )
    assert pages.ledger(chapters).count(b"\n") == 3


def test_a_later_format_is_refused(capsys):
    chapter()
    RESULTS.write_text(json.dumps({"format": 3}))
    assert main(["check"]) == 1 and "not in format 1 to 2" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        *("notebooks/bed_nets", "notebooks/delayed_seirs", "notebooks/seir_sei"),
        *("notebooks/vector_bias", "notebooks/vertical_transmission"),
        *("book/comparison", "book/tutorial"),
    ],
)
def test_a_released_notebook_still_matches_its_released_baseline(page, capsys):
    name = Path(page).name
    for path in (f"{page}.ipynb", f"tests/baselines/{name}.json"):
        shown = subprocess.run(["git", "show", f"{RELEASE}:{path}"], cwd=ROOT, capture_output=True)
        if shown.returncode:
            pytest.skip("this clone does not hold the first release")
        Path(path).write_bytes(shown.stdout)
    assert main(["run", name]) == 0
    status = main(["check", name])
    moved = [line for line in capsys.readouterr().out.splitlines() if line.startswith("    ")]
    # The release solved the tutorial's seasonal model, whose history jumps, beyond its tolerance.
    assert [line for line in moved if not line.startswith("    seasons /")] == []
    assert status == bool(moved)
