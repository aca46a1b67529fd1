"""The boxes, arrows and text of a flow diagram. Lengths are in inches."""

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from malaria.plotting.labels import FONT_SIZE, MATH_FONT, measure
from malaria.plotting.style import CYCLE, compartment

BOX_HEIGHT = 0.56
INK = "#222222"


def colour_of(state: str) -> str:
    return compartment(state)["color"] if state[0] in "SEIR" else CYCLE[-1]


def draw_box(ax: Axes, x: float, y: float, width: float, state: str, name: str) -> None:
    corner, colour = (x - width / 2, y - BOX_HEIGHT / 2), colour_of(state)
    style = "round,pad=0,rounding_size=0.08"
    ax.add_patch(
        FancyBboxPatch(
            corner, width, BOX_HEIGHT, style, fc=to_rgba(colour, 0.16), ec=colour, lw=1.6
        )
    )
    ax.text(
        x,
        y,
        name,
        ha="center",
        va="center",
        size=1.25 * FONT_SIZE,
        color=INK,
        math_fontfamily=MATH_FONT,
    )


def draw_arrow(ax: Axes, points: list[tuple[float, float]], colour: str = INK) -> None:
    ax.add_patch(
        FancyArrowPatch(
            path=Path(points), arrowstyle="-|>", mutation_scale=13, color=colour, linewidth=1.2
        )
    )
    ax.update_datalim(points)


def draw_text(ax: Axes, x: float, y: float, text: str, align: str, side: int) -> None:
    """A label above (side +1) or below (-1) a point."""
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    ax.text(
        x,
        y,
        text,
        ha=align,
        va="bottom" if side > 0 else "top",
        size=FONT_SIZE,
        color=INK,
        bbox=backing,
        math_fontfamily=MATH_FONT,
    )
    width, height = measure(text)
    left = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
    ax.update_datalim([(left, y), (left + width, y + side * height)])
