"""The flow diagram of a model. Lengths are in inches.

Each population is a row of boxes. Births and deaths lie on a row's outer side; the labels of
transfers, the longer arrows and the dashed arrows of influence lie on its inner side.
"""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import matplotlib.pyplot as plt
import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sympy.core.function import AppliedUndef

from malaria.model import Model, equations
from malaria.model.graphs import classes
from malaria.plotting.labels import measure, typeset
from malaria.plotting.shapes import (
    BOX_HEIGHT,
    colour_of,
    draw_arrow,
    draw_box,
    draw_dashed_arrow,
    draw_text,
)

STUB = 0.38  # the length of an inflow or outflow
PAGE_WIDTH = 6.6  # beyond it, the longest rates move to a key below the diagram
MAX_INFLUENCES = 6


@dataclass
class _Arrow:
    """All the transitions from one box to another. None is the world outside."""

    source: str | None
    target: str | None
    rate: sympy.Expr = sympy.S.Zero
    drivers: set[str] = field(default_factory=set)
    label: str = ""
    anchor: tuple[float, float] | None = None  # where an arrow of influence may point


def flow_diagram(model: Model) -> Figure:
    """Boxes for the states, arrows for the flows, and dashed arrows from those who infect."""
    arrows = _arrows(model)
    rows = _rows(list(model.states), arrows)
    names = {state: typeset(model, sympy.Symbol(state)) for state in model.states}
    width = max(0.72, *(1.25 * measure(name)[0] + 0.25 for name in names.values()))
    key: list[str] = []
    for arrow in sorted(arrows.values(), key=lambda arrow: -measure(arrow.label)[0]):
        if measure(arrow.label)[0] > 1.2 and _columns(rows, arrows, width)[-1] + width > PAGE_WIDTH:
            name = rf"$\mathrm{{rate\ {len(key) + 1}}}$"
            key.append(f"{name}$\\,=\\,${arrow.label}")
            arrow.label = name
    x = _columns(rows, arrows, width)

    figure = plt.figure(layout="none")
    plt.close(figure)  # a notebook shows it once, as the value of a cell
    ax = figure.add_axes((0, 0, 1, 1))
    ax.set_axis_off()
    drawn = [_Row(ax, row, x, width, arrows) for row in rows]
    floor = 0.0
    for i, row in enumerate(drawn):
        if i == 0 and len(rows) > 1:
            row.draw(names, y=0, inward=-1)
            floor = -row.depth - 0.2 - 0.4 * any(row.is_driven_from_afar() for row in drawn)
        else:
            row.draw(names, y=floor - row.depth, inward=+1)
            floor = ax.dataLim.ymin - 0.2
    _influences(ax, drawn, list(arrows.values()))
    for line in key:
        draw_text(ax, ax.dataLim.xmin, ax.dataLim.ymin - 0.15, line, "left", -1)

    left, bottom, right, top = ax.dataLim.padded(0.12).extents
    ax.set(xlim=(left, right), ylim=(bottom, top))
    figure.set_size_inches(right - left, top - bottom)
    return figure


_Arrows = dict[tuple[str | None, str | None], _Arrow]


def _arrows(model: Model) -> _Arrows:
    arrows: _Arrows = {}
    for transition, rate in zip(model.transitions, model.rates, strict=True):
        change = transition.change
        flows: list[tuple[str | None, str | None, float]]
        if len(change) == 2 and sum(change.values()) == 0:
            source, target = sorted(change, key=change.__getitem__)
            flows = [(source, target, change[target])]
        else:
            flows = [(None, s, n) if n > 0 else (s, None, -n) for s, n in change.items()]
        for start, end, amount in flows:
            arrow = arrows.setdefault((start, end), _Arrow(start, end))
            arrow.rate += amount * equations.written(model, transition.rate)
            if end in model.infected and sum(change.get(s, 0) for s in model.infected) > 0:
                above = rate.as_numer_denom()[0]
                read = {each.name for each in above.free_symbols | above.atoms(AppliedUndef)}
                arrow.drivers |= read & set(model.infected) - {start or end}
    for arrow in arrows.values():
        arrow.label = typeset(model, arrow.rate)
    return arrows


def _rows(states: list[str], arrows: _Arrows) -> list[list[str]]:
    links = np.array([[(a, b) in arrows for b in states] for a in states])
    return [[states[i] for i in row] for row in sorted(classes(links | links.T))]


def _columns(rows: list[list[str]], arrows: _Arrows, width: float) -> list[float]:
    """The centre of each column of boxes, spaced so that the labels fit."""

    def span(source: str | None, target: str | None) -> float:
        return measure(arrows[source, target].label)[0] if (source, target) in arrows else 0

    gaps = np.zeros(max(map(len, rows)))
    for row in rows:
        gaps[0] = max(gaps[0], span(None, row[0]) + 0.3, 0.6)
        for i, (a, b) in enumerate(pairwise(row), start=1):
            right = span(a, None) * (1 if i > 1 and span(None, a) else 0.5)
            stubs = right + (span(None, b) or span(b, None) / 2) + 0.3 - width
            gaps[i] = max(gaps[i], span(a, b) + 0.3, span(b, a) + 0.3, stubs, 0.7)
    return [edge - width / 2 for edge in accumulate(gaps + width)]


class _Row:
    def __init__(
        self, ax: Axes, states: list[str], x: list[float], width: float, arrows: _Arrows
    ) -> None:
        self.ax, self.width, self.arrows = ax, width, arrows
        self.x = dict(zip(states, x, strict=False))
        self.own = [arrow for arrow in arrows.values() if (arrow.source or arrow.target) in states]
        self.y, self.inward = 0.0, 1
        # An arrow that skips a box runs in a lane, beyond the shorter ones that it overlaps.
        self.lanes: list[tuple[_Arrow, int, int, float]] = []
        place = {state: i for i, state in enumerate(states)}
        ends = [(a, place[a.source], place[a.target]) for a in self.own if a.source and a.target]
        spans = [(arrow, min(i, j), max(i, j)) for arrow, i, j in ends]
        labels = max([BOX_HEIGHT / 2, *(measure(arrow.label)[1] + 0.15 for arrow in self.own)])
        arcs = 0.35 * any(arrow.drivers & set(states) for arrow in self.own)
        self.depth = base = labels + arcs
        for arrow, low, high in sorted(spans, key=lambda span: span[2] - span[1]):
            if high - low > 1:
                under = [
                    h + measure(o.label)[1] for o, a, b, h in self.lanes if a < high and low < b
                ]
                height = max([base, *under]) + 0.2
                self.lanes.append((arrow, low, high, height))
                self.depth = max(self.depth, height + measure(arrow.label)[1] + 0.05)

    def is_driven_from_afar(self) -> bool:
        return any(arrow.drivers - self.x.keys() for arrow in self.own)

    def at(self, x: float, inward: float) -> tuple[float, float]:
        return x, self.y + self.inward * inward

    def line(self, *corners: tuple[float, float]) -> None:
        draw_arrow(self.ax, [self.at(*corner) for corner in corners])

    def label(
        self, arrow: _Arrow, x: float, inward: float, side: int, align: str = "center"
    ) -> None:
        """The arrow's label, on the inner (+1) or outer (-1) side of a point."""
        draw_text(self.ax, *self.at(x, inward), arrow.label, align, side * self.inward)

    def draw(self, names: dict[str, str], y: float, inward: int) -> None:
        self.y, self.inward = y, inward
        for state, x in self.x.items():
            draw_box(self.ax, x, y, self.width, state, names[state])
        first, half, edge = next(iter(self.x)), self.width / 2, BOX_HEIGHT / 2
        if arrow := self.arrows.get((None, first)):
            end = self.x[first] - half
            self.straight(arrow, end - max(0.6, measure(arrow.label)[0] + 0.3), end, 0)
        for a, b in pairwise(self.x):
            forth, back = self.arrows.get((a, b)), self.arrows.get((b, a))
            shift = 0.09 if forth and back else 0
            if forth:
                self.straight(forth, self.x[a] + half, self.x[b] - half, shift)
            if back:
                self.straight(back, self.x[b] - half, self.x[a] + half, -shift)
        for state, x in self.x.items():
            inflow = None if state == first else self.arrows.get((None, state))
            outflow = self.arrows.get((state, None))
            shift = 0.14 if inflow and outflow else 0
            for arrow, side, align in ((inflow, -1, "right"), (outflow, +1, "left")):
                if arrow:
                    self.line(*[(x + side * shift, -edge - d) for d in (0, STUB)][::side])
                    align = align if shift else "center"
                    self.label(arrow, x + side * shift / 2, -edge - STUB - 0.04, -1, align)
        for arrow, _, _, height in self.lanes:
            start, end = (self.port(arrow, state) for state in (arrow.source, arrow.target))
            self.line((start, edge), (start, height), (end, height), (end, edge))
            offset = np.sign(end - start) * (measure(arrow.label)[0] / 2 + 0.15)
            self.label(arrow, start + offset, height + 0.04, +1)

    def straight(self, arrow: _Arrow, start: float, end: float, shift: float) -> None:
        self.line((start, shift), (end, shift))
        side, middle = -1 if shift < 0 else 1, (start + end) / 2
        self.label(arrow, middle, shift + 0.06 * side, side)
        if side > 0:
            arrow.anchor = self.at(middle, shift + measure(arrow.label)[1] + 0.1)

    def port(self, arrow: _Arrow, state: str | None) -> float:
        """Where a lane meets its box: lanes to the left first, the lowest outermost."""
        i, x = next((i, x) for i, (name, x) in enumerate(self.x.items()) if name == state)
        left = [each for each, _, high, _ in self.lanes if high == i]
        right = [each for each, low, _, _ in self.lanes if low == i]
        ports = left + right[::-1]
        return x + 0.7 * self.width * ((ports.index(arrow) + 0.5) / len(ports) - 0.5)


def _influences(ax: Axes, rows: list[_Row], arrows: list[_Arrow]) -> None:
    """Draw all the arrows of influence, or none where they would tangle."""
    pairs = [(driver, arrow.anchor) for arrow in arrows for driver in sorted(arrow.drivers)]
    if len(rows) > 2 or len(pairs) > MAX_INFLUENCES or not all(anchor for _, anchor in pairs):
        return
    for driver, anchor in pairs:
        assert anchor
        row = next(row for row in rows if driver in row.x)
        side = np.sign(anchor[0] - row.x[driver])
        start = row.at(row.x[driver] + side * 0.3 * row.width, BOX_HEIGHT / 2)
        turn = (start[1] + anchor[1]) / 2
        if any(arrow.anchor is anchor for arrow in row.own):
            turn = row.at(0, max(abs(anchor[1] - row.y), BOX_HEIGHT / 2) + 0.42)[1]
        points = [start, (start[0], turn), (anchor[0], turn), anchor]
        draw_dashed_arrow(ax, points, colour_of(driver))
