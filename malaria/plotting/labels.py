"""Rates as labels that Matplotlib can typeset."""

import sympy
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from malaria.model import Model, equations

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
    label = f"${equations.in_textbook_order(model, formula)}$"
    try:
        measure(label)
    except ValueError:
        return str(formula)
    return label
