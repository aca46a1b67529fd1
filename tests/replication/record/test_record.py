"""A record and its regression, without a notebook."""

import csv
import json

import matplotlib
import numpy as np
import pandas as pd
import pytest
import sympy
from matplotlib.figure import Figure

from malaria.replication import Record, markup, pretty
from malaria.replication.build import pages
from malaria.replication.build.cli import main
from malaria.replication.record.exhibits import flat, table_html

t = np.linspace(0, 10, 101)


@pytest.fixture(autouse=True)
def book(tiny_book, monkeypatch):
    book = tiny_book()
    book.write("decay", "")
    monkeypatch.chdir(book.root)
    return book


def line(values, **style):
    figure = Figure()
    figure.subplots().plot(t, values, label="I", **style)
    return figure


def chapter(rate=0.5, *, gamma=0.5, figure=True, roundoff=None, caption="Decay.", **style):
    record = Record("decay", {"gamma": gamma, "grid": (1, 2)}, {"gamma": 0.5, "grid": [1, 2]})
    if figure:
        drawing = line(np.exp(-rate * t), **style)
        record.figure("figure-1", drawing, caption=caption, alt="A curve.", roundoff=roundoff)
    record.table("table-1", pd.DataFrame({"rate": [rate], "says": ["=1+1"]}), caption=caption)
    record.at("Table 1").number("day-2", "=SUM(A1) <b>", "0.368", np.exp(-2 * rate))
    record.finish("It holds.")
    with open("_build/results/decay.json", encoding="utf-8") as file:
        return json.load(file)


def check(capsys, *arguments):
    capsys.readouterr()
    status = main(["check", *arguments])
    return status, "".join(capsys.readouterr())


@pytest.fixture
def accepted(book, capsys):
    chapter()
    assert check(capsys)[0] == 1
    assert check(capsys, "--update")[0] == 0
    return book.root / "tests" / "baselines" / "decay.json"


def test_the_results_hold_the_claim_and_the_drawn_numbers():
    (claim,) = chapter()["claims"]
    assert (claim["printed"], claim["verdict"]) == ("0.368", "reproduced")
    assert claim["computed"] == pytest.approx(1 / np.e)
    data = pd.read_csv("_build/results/decay/figure-1.csv")
    np.testing.assert_allclose(data["y"], np.exp(-0.5 * data["x"]))


def test_font_and_colour_move_nothing(accepted, capsys):
    with matplotlib.rc_context({"font.family": "serif", "font.size": 20}):
        chapter(color="red", linewidth=5)
    assert check(capsys)[0] == 0


def test_a_changed_number_is_named_wherever_it_shows(accepted, capsys):
    chapter(0.505)
    status, report = check(capsys)
    assert status == 1
    for moved in ("figure-1 / panel 1: I", "table-1 / rate: was 0.5, now 0.505", "claim day-2"):
        assert moved in report


def test_changed_text_in_a_table_is_named_by_row(accepted, capsys):
    accepted.write_text(accepted.read_text("utf-8").replace("=1+1", "two"), "utf-8")
    status, report = check(capsys)
    assert status == 1 and "table-1 / says (text), row 1: was two, now =1+1" in report


def test_a_missing_figure_is_named(accepted, capsys):
    chapter(figure=False)
    status, report = check(capsys)
    assert status == 1 and "figure-1 / panel 1: I: missing" in report


@pytest.mark.parametrize("name", ["decay/figure-1.svg", "decay/table-1.csv", "decay.json"])
def test_a_missing_file_fails(book, accepted, capsys, name):
    (book.root / "_build" / "results" / name).unlink()
    assert check(capsys)[0] == 1


def test_a_damaged_baseline_is_reported_and_can_be_replaced(accepted, capsys):
    accepted.write_text("<<<<<<< HEAD")
    status, report = check(capsys)
    assert status == 1 and "damaged" in report
    assert check(capsys, "--update")[0] == check(capsys)[0] == 0


def test_other_parameters_give_no_verdict_and_no_baseline(accepted, capsys):
    before = accepted.read_bytes()
    assert chapter(0.6, gamma=0.6)["claims"][0]["verdict"] is None
    status, report = check(capsys, "--update")
    assert status == 1 and "gamma" in report
    assert accepted.read_bytes() == before


def test_a_round_off_series_is_not_compared():
    guarded = chapter(roundoff={"I": "an unstable solve"})["figures"][0]["guarded"]
    assert guarded["panel 1: I"] == {"not compared": "an unstable solve"}
    assert guarded["panel 1, x"]["values"] == []
    with pytest.raises(ValueError, match="no series or column 'J'"):
        chapter(roundoff={"J": "misspelt"})


def test_nan_is_refused_by_name():
    record = Record("decay")
    with pytest.raises(ValueError, match="figure-1: 'panel 1: I' contains NaN"):
        record.figure("figure-1", line(np.where(t == 3, np.nan, t)), caption="c", alt="a")
    for empty in (np.nan, None, pd.NA):
        with pytest.raises(ValueError, match="table-1: 'a' contains NaN"):
            record.table("table-1", pd.DataFrame({"a": ["text", empty]}), caption="c")


def test_ids_are_unique_and_evidence_exists():
    record = Record("decay")
    record.at("Table 9").number("a", "what", "1", 1)
    with pytest.raises(ValueError, match="'a' is used twice"):
        record.at("Table 9").number("a", "what", "1", 1)
    with pytest.raises(ValueError, match="evidence 'table-9'"):
        record.finish()
    with pytest.raises(ValueError, match="lower-case words"):
        record.figure("../up", line(t), caption="c", alt="a")


def test_text_stays_text_in_spreadsheets_and_pages(book):
    results = chapter()
    assert "'=1+1" in (book.root / "_build/results/decay/table-1.csv").read_text("utf-8")
    ledger = pages.ledger([pages.Chapter("notebooks/decay", "Decay", results)])
    (row,) = csv.DictReader(ledger.decode("utf-8-sig").splitlines())
    assert (row["what"], row["evidence"]) == ("'=SUM(A1) <b>", "notebooks/decay.html#table-1")
    assert "&lt;b&gt;" in markup.claims_table(results["claims"])


def test_table_cells_are_typeset():
    frame = pd.DataFrame({"a": [1234567, 0.123456, sympy.sqrt(2), "$x<y$"]}, index=list("pqrs"))
    html = table_html(flat(frame), 3, "Table")
    for cell in (">p<", ">1234567<", ">0.123<", r"\(\sqrt{2}\)", r"\(x&lt;y\)"):
        assert cell in html


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.822535, "0.8225"), (5.147e11, r"$5.147 \times 10^{11}$"), (12345.6, "12346"), (-2, "−2")],
)
def test_pretty(value, text):
    assert pretty(value) == text
