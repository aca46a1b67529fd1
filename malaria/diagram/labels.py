"""Rates as labels that Matplotlib can typeset."""

import sympy
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from sympy.core.function import AppliedUndef

from malaria import display
from malaria.model import Model

FONT_SIZE = 13
MATH_FONT = "cm"  # with serifs, so that l and I differ


def measure(text: str) -> tuple[float, float]:
    """Width and height in inches."""
    font = FontProperties(size=FONT_SIZE, math_fontfamily=MATH_FONT)
    width, height, _ = text_to_path.get_text_width_height_descent(text, font, ismath=True)
    return width / 72, height / 72


def typeset(model: Model, formula: sympy.Expr) -> str:
    """The formula typeset, or as plain text where Matplotlib cannot typeset it."""
    if formula.is_Add and not (gathered := sympy.factor_terms(formula)).could_extract_minus_sign():
        formula = gathered
    label = f"${display.latex(formula) if formula.is_Atom else _latex(model, formula)}$"
    try:
        measure(label)
    except ValueError:
        return str(formula)
    return label


def _latex(model: Model, formula: sympy.Expr) -> str:
    """LaTeX in the order that a textbook has: constants first, then states."""
    if formula.is_Add:
        terms = sorted(formula.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        return " + ".join(_latex(model, term) for term in terms).replace("+ -", "-")
    if formula.could_extract_minus_sign():
        return "-" + _latex(model, -formula)
    varying = [*model.states, *model.definitions, "t"]
    constant = {
        n
        for n in model.definitions
        if {s.name for s in model.parse(n).free_symbols} <= {*model.parameters}
    }
    varying = [name for name in varying if name not in constant]

    def rank(factor: sympy.Expr) -> tuple[int, bool]:
        places = [varying.index(s.name) for s in factor.free_symbols if s.name in varying]
        return max(places, default=-2 if factor.is_number else -1), not factor.is_Add

    def part(factor: sympy.Expr) -> str:
        if isinstance(factor, AppliedUndef):
            return f"{display.latex(factor.name)}({_latex(model, factor.args[0])})"
        if isinstance(factor, sympy.Heaviside):
            return rf"\mathrm{{step}}({_latex(model, factor.args[0])})"
        return _latex(model, factor) if factor.is_Add else display.latex(factor)

    def product(factors: list[sympy.Expr], alone: bool) -> str:
        parts = list(map(part, factors))
        bare = alone and len(factors) == 1
        return (
            r"\,".join(
                f"({p})" if f.is_Add and not bare else p
                for f, p in zip(factors, parts, strict=True)
            )
            or "1"
        )

    factors = sorted(formula.as_ordered_factors(), key=rank)
    below = [f for f in factors if f.is_Pow and f.exp.is_negative]
    above = product([f for f in factors if f not in below], alone=bool(below))
    return rf"\dfrac{{{above}}}{{{product([1 / f for f in below], True)}}}" if below else above
