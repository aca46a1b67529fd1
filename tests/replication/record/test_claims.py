import numpy as np
import pytest
import sympy

from malaria.replication.record.claims import Place, agrees

x, y = sympy.symbols("x y")


def claim(kind, *arguments, **options):
    kept = []
    getattr(Place("Table 1", "table-1", kept.append), kind)("id", "what", *arguments, **options)
    return kept[0]


@pytest.mark.parametrize(
    ("printed", "value", "rounded", "cut"),
    [
        ("0.81891", 0.818914, True, True),
        ("0.81891", 0.818916, False, True),
        ("0.81891", 0.818906, True, False),
        ("0.50", 0.52, False, False),
        ("0.5", 0.52, True, True),
        ("5.07e11", 5.074e11, True, True),
        ("5.07e11", 5.147e11, False, False),
        ("2.171E-10", 3.4e-10, False, False),
        ("1000", 1001, False, False),
        ("-0.17", -0.176, False, True),
        ("0.17", -0.17, False, False),
        ("0.3", 0.7 - 0.4, True, True),
        ("0.13", 0.125, True, False),
        ("5.4%", 5.38, True, False),
    ],
)
def test_printed_digits_set_the_tolerance(printed, value, rounded, cut):
    assert (agrees(printed, value), agrees(printed, value, cut=True)) == (rounded, cut)


@pytest.mark.parametrize(
    ("value", "options", "verdict"),
    [
        (0.4971, {}, "reproduced"),
        (0.4971, {"change": ("b is 1", 0.497), "band": (0, 1)}, "reproduced"),
        (0.4979, {}, "differs"),
        (0.4979, {"cut": True}, "explained"),
        (0.6, {"cut": True}, "differs"),
        (0.6, {"change": ("b is 1", 0.4972)}, "explained"),
        (0.6, {"change": ("b is 1", 0.4979)}, "differs"),
        (0.6, {"change": ("b is 1", 0.4979), "cut": True}, "explained"),
        (0.6, {"band": (0.4, 0.7)}, "consistent"),
        (0.6, {"band": (0.4973, 0.7)}, "consistent"),
        (0.6, {"band": (0.498, 0.7)}, "differs"),
    ],
)
def test_verdict_on_a_number(value, options, verdict):
    assert claim("number", "0.497", value, **options).verdict == verdict


def test_the_reason_names_the_change_and_its_value():
    explained = claim("number", "0.497", 0.6, change=("b is 1", 0.4972))
    assert explained.reason == "Recovered if b is 1 (0.4972)."


def test_a_value_just_outside_the_band_is_not_said_to_be_inside():
    assert claim("number", "88%", 87.4, band=(87.3, 87.6)).reason.startswith("Within rounding")
    assert claim("number", "88%", 87.4, band=(86, 89)).reason.startswith("Inside")


@pytest.mark.parametrize(
    ("printed", "derived", "options", "verdict"),
    [
        ((x + y) ** 2, x**2 + 2 * x * y + y**2, {}, "reproduced"),
        (1, sympy.sin(x) ** 2 + sympy.cos(x) ** 2, {}, "reproduced"),
        (x, x + sympy.Rational(1, 10**20), {}, "differs"),
        (x, x * y, {"change": ("y is 1", x)}, "explained"),
        (x, x * y, {"change": ("y is 2", 2 * x)}, "differs"),
        (sympy.Matrix([[x, 1]]), sympy.Matrix([[x, (y + 1) / y - 1 / y]]), {}, "reproduced"),
        (sympy.Matrix([[x, 1]]), sympy.Matrix([[x, 2]]), {}, "differs"),
        (sympy.Matrix([[x, 1]]), sympy.Matrix([x, 1]), {}, "differs"),
    ],
)
def test_verdict_on_a_formula(printed, derived, options, verdict):
    assert claim("formula", printed, derived, **options).verdict == verdict


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"holds": np.True_}, "consistent"),
        ({"holds": sympy.true, "exact": True}, "reproduced"),
        ({"holds": False}, "refuted"),
        ({"holds": False, "counterexample": False}, "differs"),
        ({"holds": False, "change": ("b is 1", True)}, "explained"),
        ({"holds": False, "change": ("b is 1", False)}, "refuted"),
    ],
)
def test_verdict_on_a_statement(options, verdict):
    assert claim("statement", "says", "found", numbers={"n": 1}, **options).verdict == verdict


@pytest.mark.parametrize(
    ("kind", "arguments", "options", "message"),
    [
        ("number", (0.5, 0.5), {}, "as text"),
        ("number", ("0,5", 0.5), {}, "as text"),
        ("number", ("0.5", np.nan), {}, "nan"),
        ("number", ("0.5", 0.5), {"change": ("b", np.inf)}, "inf"),
        ("number", ("0.5", 0.5), {"band": (1, 0)}, "low, high"),
        ("number", ("0.5", 0.5), {"importance": 9}, "1, 2 or 3"),
        ("formula", ("x", x), {}, "SymPy"),
        ("formula", (x, sympy.nan), {}, "NaN"),
        ("formula", (x, sympy.Symbol("x", positive=True)), {}, "assumptions"),
        ("statement", ("a", "b"), {"holds": True}, "evidence"),
        ("statement", ("a", "b"), {"holds": np.nan, "exact": True}, "True or False"),
        ("statement", ("a", "b"), {"holds": True, "numbers": {"n": [1, np.nan]}}, "nan"),
    ],
)
def test_a_claim_that_cannot_be_judged_is_refused(kind, arguments, options, message):
    with pytest.raises(ValueError, match=f"claim 'id'.*{message}"):
        claim(kind, *arguments, **options)
