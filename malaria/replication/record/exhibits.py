"""Figures and tables as files, as HTML and as digests."""

import base64
import io
import math
import re
from collections.abc import Mapping
from html import escape
from numbers import Integral, Real
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import sympy
from matplotlib.collections import Collection
from matplotlib.figure import Figure

from malaria.replication import markup, wording
from malaria.replication.digest import digest
from malaria.replication.project import ROUNDOFF

_MAX_VECTOR_POINTS = 3000
UNDEFINED = {"not compared": "some values are undefined"}


def svg(figure: Figure) -> bytes:
    """The figure as a small SVG that is the same on every run."""
    for artist in figure.findobj(Collection):
        points = sum(np.shape(path.vertices)[0] for path in artist.get_paths())
        if points + np.size(artist.get_offsets()) > _MAX_VECTOR_POINTS:
            artist.set_rasterized(True)
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "malaria"}):
        figure.savefig(buffer, format="svg", dpi=180, bbox_inches="tight", metadata={"Date": None})
    return buffer.getvalue()


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with plain column names, and its index as columns unless it only counts rows."""
    frame = frame.copy()
    frame.columns = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame]
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[name or " " for name in frame.index.names])
    if frame.empty or not frame.columns.is_unique:
        raise ValueError("a table needs at least one row, and columns with different names")
    return frame


def plotted_series(data: pd.DataFrame, roundoff: Mapping[str, str]) -> dict[str, Any]:
    """The values of each series of a figure, and the x values of each panel."""
    _check_names(roundoff, list(data["series"].unique()))
    found: dict[str, Any] = {}
    for panel, rows in data.groupby("panel", sort=False):
        for name, points in rows.groupby("series", sort=False):
            key = f"panel {panel}: {name}"
            if name in roundoff:
                found[key] = roundoff[name]
                continue
            found[key] = points["y"].to_numpy()
            if "z" in points and points["z"].notna().any():
                found[f"{key} (z)"] = points["z"].dropna().to_numpy()
        found[f"panel {panel}, x"] = rows.loc[~rows["series"].isin(list(roundoff)), "x"].to_numpy()
    return found


def tabled_series(frame: pd.DataFrame, roundoff: Mapping[str, str]) -> dict[str, Any]:
    """The numbers and the text of each column of a table."""
    _check_names(roundoff, list(frame))
    found: dict[str, Any] = {}
    for name in frame:
        if name in roundoff:
            found[name] = roundoff[name]
            continue
        cells = [np.nan if cell is None or cell is pd.NA else cell for cell in frame[name]]
        if numbers := [float(cell) for cell in cells if _is_number(cell)]:
            found[name] = np.array(numbers)
        if len(numbers) < len(cells):
            found[f"{name} (text)"] = ["#" if _is_number(cell) else _text(cell) for cell in cells]
    return found


def _text(cell: Any) -> str:
    return wording.plain(str(cell)) if ROUNDOFF in str(cell) else str(cell)


def digests(
    series: Mapping[str, Any], rtol: float, atol: float, *, gaps: bool = False
) -> dict[str, Any]:
    """What the baseline keeps of arrays, lists of text, and reasons for not comparing.

    NaN and infinity are refused, unless `gaps` allows them.
    """
    kept: dict[str, Any] = {}
    for name, values in series.items():
        if isinstance(values, str):
            kept[name] = {"not compared": values}
        elif isinstance(values, list):
            kept[name] = values
        elif np.isfinite(values).all():
            kept[name] = digest(values, rtol, atol)
        elif gaps:
            kept[name] = UNDEFINED
        else:
            raise ValueError(
                f"{name!r} contains NaN or infinity. For a gap that is meant, mask the points of "
                'a line with numpy.ma, or put "" in the cell of a table.'
            )
    return kept


def table_html(frame: pd.DataFrame, digits: int | Mapping[str, int], label: str) -> str:
    """The table, with numbers rounded and with maths and SymPy objects typeset."""
    by_column = digits if isinstance(digits, Mapping) else dict.fromkeys(frame, digits)
    _check_names(by_column, list(frame))
    columns = [[_cell(cell, by_column.get(name, 4)) for cell in frame[name]] for name in frame]
    header = [markup.inline(name) for name in frame]
    return markup.table(header, zip(*columns, strict=True), label=label)


def misshown_cells(html: str, frame: pd.DataFrame, digits: int | Mapping[str, int]) -> list[str]:
    """Where the HTML of a table, read back, shows something else than the frame holds."""
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row, re.DOTALL) for row in html.split("<tr>")[2:]]
    if [len(row) for row in rows] != [frame.shape[1]] * len(frame):
        return ["the table shows other rows or columns than it recorded"]
    faults = []
    for name, column in zip(frame, zip(*rows, strict=True), strict=True):
        count = digits.get(name, 4) if isinstance(digits, Mapping) else digits
        for number, (cell, shown) in enumerate(zip(frame[name], column, strict=True), start=1):
            if _is_number(cell) and math.isfinite(cell):
                read = wording.numbers(wording.without_tags(shown))
                unit = 10.0 ** (math.floor(math.log10(abs(cell))) + 1 - count) if cell else 0
                right = len(read) == 1 and abs(read[0] - cell) <= 0.51 * unit + 1e-15 * abs(cell)
            else:
                right = shown == _cell(cell, count)
            if not right:
                text = wording.without_tags(shown).strip()
                faults.append(f"row {number} of {name!r} shows {text}, but {cell} is recorded")
    return faults


def image_html(picture: bytes, alt: str, address: str) -> tuple[str, str]:
    """An SVG as HTML: embedded for JupyterLab, and linked to `address` for the site."""
    embedded = "data:image/svg+xml;base64," + base64.b64encode(picture).decode()
    width, height = re.findall(rb'(?:width|height)="([\d.]+)pt"', picture)[:2]
    size = f'width="{float(width) * 1.5:.0f}" height="{float(height) * 1.5:.0f}"'
    image = f'<img alt="{escape(alt)}" {size} style="max-width:100%;height:auto" src='
    return f'{image}"{embedded}">', f'<a href="{address}">{image}"{address}"></a>'


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool | sympy.Rational)


def _cell(cell: Any, digits: int) -> str:
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if cell is None or cell is pd.NA:
        return "undefined"
    if _is_number(cell):
        whole = isinstance(cell, Integral)
        text = markup.typeset(str(cell)) if whole else markup.pretty(cell, digits)
    elif isinstance(cell, sympy.Basic | sympy.MatrixBase):
        text = f"${sympy.latex(cell)}$"
    else:
        text = str(cell)
    return markup.inline(text)


def _check_names(given: Mapping[str, Any], known: list[str]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise ValueError(f"there is no series or column {unknown[0]!r}; there are {known}")
