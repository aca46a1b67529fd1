"""The book's colours and matplotlib settings."""

from typing import Any

import matplotlib as mpl
import numpy as np
import seaborn as sns

# The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
KINDS = {"S": "#0072B2", "E": "#E69F00", "I": "#D55E00", "R": "#009E73"}
_MOSQUITOES = {"S": "#56B4E9", "E": "#9A6A00", "I": "#882255", "R": "#117733"}
CYCLE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"]

#: Keyword arguments of `plot` for values that a paper prints: open diamonds.
PRINTED: dict[str, Any] = {
    "color": "#AA3377",
    "marker": "D",
    "markerfacecolor": "none",
    "markeredgewidth": 1.5,
    "linestyle": "none",
    "zorder": 4,
}
#: Keyword arguments of `plot` for our values, where they are not those of one compartment.
OURS: dict[str, Any] = {"color": "#332288"}
#: Keyword arguments of `plot` for the deterministic solution beside a random one.
DETERMINISTIC: dict[str, Any] = {"color": "#222222", "linestyle": ":", "zorder": 3}


def use_style() -> None:
    """Give all later matplotlib figures the book's style."""
    sns.set_theme(
        style="ticks",
        palette=CYCLE,
        font="DejaVu Sans",
        rc={
            "figure.figsize": (6.4, 3.6),
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "axes.grid": True,
            "grid.color": "#ebebeb",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.formatter.use_mathtext": True,
            "axes.formatter.useoffset": False,
            "axes.formatter.limits": (-4, 6),
            "axes.titlelocation": "left",
            "axes.titlesize": 12,
            "axes.labelsize": 11.5,
            "xtick.labelsize": 10.5,
            "ytick.labelsize": 10.5,
            "legend.fontsize": 10.5,
            "legend.title_fontsize": 10.5,
            "legend.frameon": False,
            "lines.linewidth": 1.8,
            "image.cmap": "mako_r",
        },
    )


def compartment(name: str) -> dict[str, Any]:
    """Keyword arguments of `plot` for a state such as `S`, `I_h` or `I_v`.

    The first letter sets the colour. Mosquitoes (`_v`, `_V`) are dashed and of another shade.
    """
    kind, mosquito = name[:1], name.lower().endswith("_v")
    if kind not in KINDS:
        raise ValueError(f"{name!r} has no fixed colour: it does not start with S, E, I or R")
    colours = _MOSQUITOES if mosquito else KINDS
    return {"color": colours[kind], "linestyle": "--" if mosquito else "-"}


def scenarios(count: int) -> list[str]:
    """Colours from light to dark, for the ordered values of one parameter."""
    return [mpl.colors.to_hex(c) for c in mpl.colormaps["viridis"](np.linspace(0.8, 0.05, count))]
