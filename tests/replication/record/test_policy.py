"""Claims from a claims file, and the verdicts that `record.check` gives them."""

import json
import math
from pathlib import Path

import pandas as pd
import pytest
import sympy

import malaria
from malaria.replication import Record, markup

x, y, k = sympy.symbols("x y k")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "claims").mkdir()
    monkeypatch.chdir(tmp_path)


def paper(*, more="", values=None, **printed):
    text = "".join(
        f"{id}:\n  where: Section 2\n  what: The {id}\n  printed: {value}\n{more}"
        for id, value in printed.items()
    )
    Path("claims/paper.yml").write_text(text, "utf-8")
    given = {"rate": 1, "seed": 1, "unrelated": math} | (values or {})
    return Record("paper", given, paper={"rate": 1}, settings={"seed": 1})


def claims(record):
    record.finish()
    results = json.loads(Path("_build/results/paper.json").read_bytes())
    return {claim["id"]: claim for claim in results["claims"]}


def judged(printed, ours, **options):
    record = paper(a=printed)
    record.check("a", ours, **options)
    return claims(record)["a"]


def positive(number):
    return number > 0, f"It is {number}."


@pytest.mark.parametrize(
    ("printed", "ours", "options", "verdict"),
    [
        ("0.5", 0.54, {}, "reproduced"),
        ("0.50", 0.54, {}, "differs"),
        ("010", 10, {}, "reproduced"),
        ("1.00e13", 1.004e13, {}, "reproduced"),
        ("−2.5", -2.5, {}, "reproduced"),
        ("12%", 12.2, {}, "reproduced"),
        ("0.33", sympy.Rational(1, 3), {}, "reproduced"),
        ("1/3", sympy.Rational(1, 3), {}, "reproduced"),
        ("0.49", 0.498, {"cut": True}, "explained"),
        ("0.50", 0.54, {"band": (0.48, 0.6)}, "consistent"),
        ("0.50", 0.54, {"band": (0.52, 0.6)}, "differs"),
        ("0.50", 0.54, {"band": (0.48, 0.6), "change": ("it is less", 0.5)}, "consistent"),
        ("0.50", 0.54, {"change": ("it is less", 0.5)}, "explained"),
        ("0.50", 0.54, {"change": ("it is less", 0.52)}, "differs"),
        ("0.50", 0.54, {"change": ("it is less", (0.4, 0.51))}, "explained"),
        ("0.50", 0.54, {"change": ("it is less", (0.3, 0.4))}, "differs"),
        ("0.1*x + 0.2*x", 3 * x / 10, {}, "reproduced"),
        ("(x + y)**2", x**2 + 2 * x * y + y**2, {}, "reproduced"),
        ("(x + y)**2", x**2 + y**2, {}, "differs"),
        ("x - y", x + y, {"change": ("a sign is changed", x - y)}, "explained"),
        ("sqrt(x**2)", sympy.Symbol("x", positive=True), {}, "reproduced"),
        ("I*E*pi", sympy.prod(sympy.symbols("I E pi")), {}, "reproduced"),
        ("[[x, 0], [y, 1]]", sympy.Matrix([[x, 0], [y, 1]]), {}, "reproduced"),
        ("[[x, y], [0, 1]]", sympy.Matrix([[x, 0], [y, 1]]), {}, "differs"),
        ("[x, y]", sympy.Matrix([x, y]), {}, "reproduced"),
        ("It is positive.", positive, {"case": 1, "control": -1}, "consistent"),
        ("It is positive.", lambda n: n > 0, {"case": 1, "control": -1}, "consistent"),
        ("It is positive.", positive, {"case": 1, "control": -1, "exact": True}, "reproduced"),
        ("It is positive.", positive, {"case": -1, "hypotheses": lambda n: n < 5}, "refuted"),
        ("It is positive.", positive, {"case": -1, "counterexample": False}, "differs"),
        ("It is positive.", positive, {"case": -1, "change": ("a sign is lost", 1)}, "explained"),
    ],
)
def test_the_verdict(printed, ours, options, verdict):
    assert judged(printed, ours, **options)["verdict"] == verdict


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"case": 1}, "has no control="),
        ({"case": 1, "exact": True}, "has no control="),
        ({"case": 1, "control": 2}, "the same on its control"),
        ({"case": -1}, "give hypotheses="),
        ({"case": -1, "change": ("it is doubled", -2)}, "give hypotheses="),
        ({"case": -1, "hypotheses": lambda n: n > 5}, "does not meet the hypotheses"),
        ({"case": -1, "hypotheses": lambda n: {"small": True, "even": False}}, r"\(even\)"),
        ({"case": -1, "hypotheses": lambda n: {}}, "none is given"),
        ({"case": -1, "hypotheses": lambda n: math.nan}, "one True or False"),
        ({"control": -1}, "case="),
    ],
)
def test_a_verdict_that_is_not_earned_is_an_error(options, message):
    with pytest.raises(ValueError, match=f"paper.yml, line 1, claim 'a': .*{message}"):
        judged("It is positive.", positive, **options)


@pytest.mark.parametrize(
    ("printed", "ours", "message"),
    [
        ("1,000", 1000, "no comma or unit"),
        ("It holds.", True, "the function that tests"),
        ("1", [1, 2], "one number"),
        ("1", math.nan, "NaN"),
        ("x^2", x**2, r"\*\*"),
    ],
)
def test_a_value_of_the_wrong_kind_is_an_error(printed, ours, message):
    with pytest.raises(ValueError, match=f"paper.yml, line 1, claim 'a': .*{message}"):
        judged(printed, ours)


def test_every_change_is_listed():
    claim = judged("0.50", 0.54, change=(["N is 10", "a 2 is lost"], 0.5))
    assert claim["reason"] == "Recovered if (1) N is 10 and (2) a 2 is lost. We then get 0.5."


@pytest.mark.parametrize(("changed", "verdict"), [(7, "explained"), (8, "differs")])
def test_a_change_that_spoils_another_value_explains_nothing(changed, verdict):
    record = paper(a="2", b="7")
    record.check("a", 1, change=("N is 10", 2))
    record.check("b", 7, change=("N is 10", changed))
    found = claims(record)
    assert (found["a"]["verdict"], found["b"]["verdict"]) == (verdict, "reproduced")
    assert ("spoils" in found["a"]["reason"]) == (verdict == "differs")


def test_abbreviations_are_written_out():
    record = paper(a="2*k", more="  let: {m: x + 1, k: m*y}\n")
    assert (record.printed("a"), record.formula("a")) == ("2*k", 2 * y * (x + 1))


def test_the_reader_sees_the_control_the_hypotheses_and_what_survives():
    more = "  control: The opposite\n  survives: It is not 0.\n  support: evidence\n"
    record = paper(a="It is positive.", b="It is positive.", more=more)
    record.check("a", positive, case=1, control=-1)
    record.check("b", positive, case=-3, hypotheses=lambda n: {"it is odd": n % 2 == 1})
    stands, falls = map(markup.box, claims(record).values())
    assert "The opposite. It is -1." in stands and "not 0" not in stands
    assert "it is odd" in falls and "It is not 0. (This rests on numerical evidence" in falls


def test_the_file_and_the_notebook_hold_the_same_claims():
    record = paper(first="1", second="2")
    with pytest.raises(ValueError, match=r"paper.yml: Unknown claim 'frist'. Did you mean 'first'"):
        record.check("frist", 1)
    record.check("first", 1)
    with pytest.raises(ValueError, match="'first' is used twice"):
        record.check("first", 1)
    with pytest.raises(ValueError, match="line 5, claim 'second': the notebook never checks it"):
        record.finish()


def test_a_notebook_that_checks_nothing_reads_no_file():
    Path("claims/paper.yml").write_text("{ not YAML")
    record = Record("paper")
    record.at("Section 2", "A heading").statement("a", "what", "It is.", "", holds=True, exact=True)
    assert claims(record)["a"]["verdict"] == "reproduced"


def test_other_values_of_the_paper_give_no_verdict_and_stop_nothing():
    record = paper(a="1", b="2", c="It is positive.", d="4", values={"rate": 2})
    record.check("a", 1)
    record.check("b", math.nan)
    record.check("c", lambda case: 1 / 0, case=1, control=-1)
    record.table("t", pd.DataFrame({"R0": [1.0, math.nan]}), caption="A gap.")
    found = claims(record)
    assert [claim["verdict"] for claim in found.values()] == [None] * 4
    assert found["b"]["shown"] == ["2", "undefined"]


def test_another_seed_keeps_the_verdicts_that_it_earns():
    record = paper(a="1", b="It is positive.", values={"seed": 2}, more="  note: At seed 1.\n")
    record.check("a", 1)
    record.check("b", positive, case=1, control=1)
    found = [(claim["verdict"], claim["note"]) for claim in claims(record).values()]
    assert found == [("reproduced", ""), (None, "")]


def test_only_a_rerun_goes_on_after_a_solver_fails():
    def diverge():
        raise malaria.SolverError("I blew up")

    assert paper(a="1", values={"rate": 2}).attempt("The paths", diverge, otherwise=3) == 3
    with pytest.raises(malaria.SolverError):
        paper(a="1").attempt("The paths", diverge)


@pytest.mark.parametrize(("values", "shown"), [({}, True), ({"seed": 2}, False)])
def test_prose_on_the_books_own_run_is_left_out_of_a_rerun(capsys, values, shown):
    paper(a="1", values=values).say("Malaria persists.")
    assert bool(capsys.readouterr().out) == shown
