"""The boxes, arrows and text of a flow diagram. Lengths are in inches."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.bezier import BezierSegment
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from malaria.plotting.labels import FONT_SIZE, MATH_FONT, measure
from malaria.plotting.style import CYCLE, compartment

BOX_HEIGHT = 0.56
INK = "#222222"
_TEXT: dict[str, Any] = {"color": INK, "math_fontfamily": MATH_FONT}


def colour_of(state: str) -> str:
    return compartment(state)["color"] if state[0] in "SEIR" else CYCLE[-1]


def draw_box(ax: Axes, x: float, y: float, width: float, state: str, name: str) -> None:
    corner, colour = (x - width / 2, y - BOX_HEIGHT / 2), colour_of(state)
    style, fill = "round,pad=0,rounding_size=0.08", to_rgba(colour, 0.16)
    ax.add_patch(FancyBboxPatch(corner, width, BOX_HEIGHT, style, fc=fill, ec=colour, lw=1.6))
    ax.text(x, y, name, ha="center", va="center", size=1.25 * FONT_SIZE, **_TEXT)


def draw_arrow(ax: Axes, points: list[tuple[float, float]], colour: str = INK) -> None:
    path = Path(points)
    ax.add_patch(
        FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=13, color=colour, lw=1.2)
    )
    ax.update_datalim(points)


def draw_dashed_arrow(ax: Axes, points: list[tuple[float, float]], colour: str) -> None:
    """A cubic Bézier curve. Its head is drawn apart, so that the dashes do not break it."""
    curve = Path(points, [Path.MOVETO, *[Path.CURVE4] * 3])
    ax.add_patch(FancyArrowPatch(path=curve, arrowstyle="-", ls=(0, (3, 2)), color=colour, lw=1.2))
    draw_arrow(ax, [tuple(BezierSegment(points)(0.93)), points[-1]], colour)


def draw_text(ax: Axes, x: float, y: float, text: str, align: str, side: int) -> None:
    """A label above (side +1) or below (-1) a point."""
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    edge = "bottom" if side > 0 else "top"
    ax.text(x, y, text, ha=align, va=edge, size=FONT_SIZE, bbox=backing, **_TEXT)
    width, height = measure(text)
    left = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
    ax.update_datalim([(left, y), (left + width, y + side * height)])
