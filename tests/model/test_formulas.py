import math
import operator

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from malaria import Model, Transition, simulate_ssa, solve_ode
from malaria.model.formulas import numeric

MODEL = Model({"S": 3, "I": 2}, {"beta": 0.5}, delays={"T": 1, "U": 2}, definitions={"N": "S + I"})
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=300)


def value(text):
    return float(numeric((MODEL.parse(text),), ("t", "S", "I", "beta"))(0.25, 3, 2, 0.5)[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("beta*S*I/N", 0.6),
        ("S - I - 1", 0),
        ("S/I/2", 0.75),
        ("-I**2", -4),
        ("2**-I", 0.25),
        ("1e-3*S + 1/70", 0.003 + 1 / 70),
        ("  S +\n I ", 5),
        ("sin(2*pi*t) + cos(0)", 2),
        ("min(S, I, 7) + max(S, 1) + abs(I - S)", 6),
        ("step(t - 0.25) + step(t - 1)", 1),
        ("sqrt(I)*I**0.5 + log(exp(S)) + tanh(0)", 5),
        ("0.1234567890123456789*S", 0.1234567890123456789 * 3),
        ("I(t)", 2),
        ("+".join(["S"] * 2000), 6000),
    ],
)
def test_formulas_mean_what_arithmetic_says(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("betta*S", "Did you mean 'beta'"),
        ("s*I", "Did you mean 'S'"),
        ("I^2", r"as \*\*"),
        ("S.real", "Attribute syntax"),
        ("S[0]", "Subscript syntax"),
        ("print(S)", "Unknown function 'print'"),
        ("__import__('os')", "not allowed"),
        ("(lambda: 1)()", "not allowed"),
        ("S if I else 0", "not allowed"),
        ("S % 2", "Mod syntax"),
        ("True", "not allowed"),
        ("2j", "not allowed"),
        ("exp(x=S)", "not allowed"),
        ("S # *I", "comment"),
        ("2S", "no formula"),
        ("", "no formula"),
        ("beta(S + I)", r"write beta\*"),
        ("exp(S, I)", "one value"),
        ("max(S)", "two or more"),
        ("I(t + T)", "minus declared delays"),
        ("I(t - 2)", "minus declared delays"),
        ("9**9**9", "too large"),
        ("exp(exp(exp(100)))", "too large"),
        ("(9*S)**(9**9)", "too large"),
        ("(((9*S)**9999)**9999)**9999", "too large"),
        ("exp(10**9*log(9*S))**9 + 1e999", "too large"),
        ("S/0", "infinite"),
        ("sqrt(-1)*S", "not real"),
        ("(" * 1000 + "S" + ")" * 1000, "nested"),
        ("-" * 4000 + "S", "nested"),
        ("exp(" * 30 + "S" + ")" * 30, "nested"),
        ("abs(" * 11 + "+".join(f"S**{n}" for n in range(9)) + ")" * 11, "parts"),
        ("S+" * 5000 + "S", "5000 characters"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_formulas_are_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        MODEL.parse(text)


def test_a_formula_is_never_executed(tmp_path):
    with pytest.raises(ValueError, match="not allowed"):
        MODEL.parse(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


def test_definitions_cannot_multiply_without_bound():
    doubling = {f"d{n + 1}": f"sin(d{n}) + cos(d{n})" for n in range(60)}
    with pytest.raises(ValueError, match="parts"):
        Model({"d0": 1}, definitions=doubling)


def test_nested_delays_become_one_lag():
    t, T, U = sympy.symbols("t T U")
    assert MODEL.parse("I(t - (T + U))") == sympy.Function("I")(t - T - U)


@pytest.mark.parametrize(
    "name", ["β", "np", "numpy", "math", "pi", "E", "gamma", "w", "x0", "lane", "reduce", "self"]
)
def test_any_allowed_name_is_just_a_name(name):
    death = Transition(f"max({name}, 0, -X)*X", {"X": -1})
    model = Model({"X": 1000}, {name: 3.0}, [death]).with_values(**{name: 1.0})
    assert solve_ode(model, [0, 1]).X[-1] == pytest.approx(1000 / math.e, rel=1e-8)
    assert simulate_ssa(model, [0, 1], paths=400, seed=1).X[:, -1].mean() == pytest.approx(
        1000 / math.e, abs=3
    )


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("lambda", "write 'lambda_'"),
        ("t", "time"),
        ("time", "label"),
        ("exp", "function"),
        ("µ", "look-alike"),
        ("_a", "starts with a letter"),
        ("a b", "only letters"),
        (3, "only letters"),
    ],
)
def test_other_names_are_refused_with_a_reason(name, reason):
    with pytest.raises(ValueError, match=reason):
        Model({"X": 1}, {name: 1.0})


PIECES = [*"SItT()+-*/,.09 e", "**", "beta", "N", "exp(", "max(", "log(", "sqrt(", "abs(", "1e308"]


@SEEDED
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        expression = MODEL.parse(text)
    except ValueError as error:
        assert str(error).startswith("In ")
    else:
        assert {symbol.name for symbol in expression.free_symbols} <= {"S", "I", "t", "T", "beta"}


OPERATORS = {"+": operator.add, "*": operator.mul, "/": operator.truediv}
LEAVES = [("S", 3.0), ("I", 2.0), ("N", 5.0), ("beta", 0.5), ("7", 7.0), ("0.3", 0.3), ("t", 0.25)]


def combined(parts):
    (left, x), sign, (right, y) = parts
    return f"({left} {sign} {right})", OPERATORS[sign](x, y)


@SEEDED
@given(
    st.recursive(
        st.sampled_from(LEAVES),
        lambda inner: st.tuples(inner, st.sampled_from(list(OPERATORS)), inner).map(combined),
        max_leaves=12,
    )
)
def test_random_formulas_agree_with_python_arithmetic(formula):
    text, expected = formula
    assert value(text) == pytest.approx(expected, rel=1e-12)


def test_a_full_compartment_gives_a_rate_of_exactly_zero():
    rate = MODEL.parse("0.1*(49 - S - I)")
    S = np.arange(50.0)
    assert not numeric((rate,), ("S", "I"))(S, 49 - S).any()
