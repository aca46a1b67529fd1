"""How a matplotlib figure presents its numbers: its axes, what is in view, and its words.

Nothing here depends on a font, a colour or the size of the figure.
"""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from matplotlib import category, collections, ticker
from matplotlib.colors import to_rgba_array
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.quiver import Quiver
from matplotlib.text import Annotation

from malaria.replication.digest import digest
from malaria.replication.record.artists import named_artists, panels

# A label may be nudged by this share of its panel; further, it may point at something else.
_NUDGE = 0.03


def figure_view(
    figure: Figure, roundoff: Collection[str], rtol: float, atol: float
) -> dict[str, Any]:
    """Each axis's scale, direction and limits, and whether each series and label can be seen."""
    view: dict[str, Any] = {}
    for place, axes in _places(figure):
        series = _series(axes)
        unsteady = any(name in roundoff for name in series)
        for letter, axis in _axes_of(axes):
            low, high = getattr(axes, f"get_{letter}lim")()
            scale = axis.get_scale()
            view[f"{place}, {letter} axis"] = f"{scale}, {'reversed' if low > high else 'rising'}"
            # Such limits follow the round-off, or the room that the fonts leave.
            floating = unsteady and getattr(axes, f"get_autoscale{letter}_on")()
            stretched = axes.get_aspect() != "auto" and axes.get_adjustable() == "datalim"
            if not floating and not stretched:
                slack = rtol * abs(high - low) * (scale == "linear")
                view[f"{place}, {letter} limits"] = digest([low, high], rtol, max(atol, slack))
        for name, artists in series.items():
            states = [_state(axes, artist, placed=name not in roundoff) for artist in artists]
            view[f"{place}: {name}"] = ", ".join(
                f"{states.count(state)} {state}" if len(set(states)) > 1 else state
                for state in sorted(set(states))
            )
        if axes.axison and axes.name != "3d" and not unsteady:
            for number, anchor in enumerate(_anchors(axes), start=1):
                view[f"{place}, place of label {number}"] = digest(anchor, atol=_NUDGE)
    everything = [
        (place, name, artist)
        for place, axes in _places(figure)
        for name, artists in _series(axes).items()
        for artist in artists
    ]
    for number, legend in enumerate(figure.findobj(Legend), start=1):
        keys = zip(legend.legend_handles, legend.get_texts(), strict=False)
        shown = legend.get_visible()
        view[f"legend {number}"] = [_meaning(h, t.get_text(), everything) for h, t in keys if shown]
    return view


def figure_words(figure: Figure) -> dict[str, str]:
    """The titles, labels, legends and annotations that can be seen."""
    found = {"titles": [text for part in _parts(figure) for text in part.texts]}
    for place, axes in _places(figure):
        if not axes.get_visible():
            continue
        titles = (axes._left_title, axes.title, axes._right_title)
        found |= {f"{place}, title": list(titles), f"{place}, labels": list(axes.texts)}
        for letter, axis in _axes_of(axes):
            found[f"{place}, {letter} label"] = [axis.label] * axis.get_visible()
            # Ticks that matplotlib places itself thin out as the font grows.
            chosen = ticker.FixedLocator | category.StrCategoryLocator
            if axis.get_visible() and isinstance(axis.get_major_locator(), chosen):
                found[f"{place}, {letter} ticks"] = axis.get_majorticklabels()
    for number, legend in enumerate(figure.findobj(Legend), start=1):
        found[f"legend {number}"] = [legend.get_title(), *legend.get_texts()]
    words = {
        key: " | ".join(t.get_text() for t in texts if t.get_text() and _opaque(t))
        for key, texts in found.items()
    }
    for place, axes in _places(figure):
        for letter, axis in _axes_of(axes):
            if sample := _custom_tick(axis):
                words[f"{place}, {letter} ticks"] = sample
    return {key: text for key, text in words.items() if text}


def _custom_tick(axis: Any) -> str:
    """What the author's own format makes of the value 1, since it may rescale the whole axis."""
    formatter = axis.get_major_formatter()
    if not isinstance(axis.get_major_locator(), ticker.MaxNLocator):
        return ""
    if isinstance(formatter, ticker.PercentFormatter):
        return f"1 reads {formatter.convert_to_pct(1):g}%"
    own = ticker.FuncFormatter | ticker.StrMethodFormatter | ticker.FormatStrFormatter
    if not isinstance(formatter, own):
        return ""
    middle = float(f"{np.mean(axis.get_view_interval()):.1g}")
    return f"{middle:g} reads {formatter(middle, 0)}"


def _parts(figure: Any) -> Iterator[Any]:
    yield figure
    for part in figure.subfigs:
        yield from _parts(part)


def _places(figure: Figure) -> Iterator[tuple[str, Any]]:
    bars = [axes for axes in figure.axes if axes.get_label() == "<colorbar>"]
    for kind, group in (("panel", panels(figure.axes)), ("colour bar", bars)):
        yield from ((f"{kind} {number}", axes) for number, axes in enumerate(group, start=1))


def _axes_of(axes: Any) -> list[tuple[str, Any]]:
    letters = "xyz" if axes.name == "3d" else "xy" if axes.axison else ""
    return [(letter, getattr(axes, f"{letter}axis")) for letter in letters]


def _series(axes: Any) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {}
    if axes.name != "3d" and axes.get_label() != "<colorbar>":
        bars = {id(c[0]): c for c in axes.containers if isinstance(c, BarContainer) and len(c)}
        for name, artist in named_artists(axes):
            artist = bars.get(id(artist), artist)
            found.setdefault(name, []).extend(artist if isinstance(artist, tuple) else [artist])
    return found


def _state(axes: Any, artist: Any, *, placed: bool) -> str:
    if not axes.get_visible() or not _opaque(artist) or not _inked(artist, axes.get_facecolor()):
        return "hidden"
    if not placed:
        return "drawn"
    with np.errstate(all="ignore"):
        points = axes.transAxes.inverted().transform(_on_screen(artist))
    points = points[~np.isnan(points).any(axis=1)]
    if (np.abs(points - 0.5) <= 0.5 + 1e-4).all():
        return "in view"
    beyond = (points < 0).all(axis=0) | (points > 1).all(axis=0)
    return "outside the axes" if beyond.any() else "partly outside the axes"


def _opaque(artist: Any) -> bool:
    return bool(artist.get_visible() and (artist.get_alpha() is None or np.any(artist.get_alpha())))


def _inked(artist: Any, ground: Any) -> bool:
    """Whether the artist leaves a mark: a stroke or a fill that is not the colour of the ground."""
    if isinstance(artist, Line2D):
        stroked = artist.get_linestyle() != "None" and artist.get_linewidth() > 0
        marked = (
            artist.get_marker() not in ("None", "none", "", " ") and artist.get_markersize() > 0
        )
        inks = [artist.get_color()] * int(stroked)
        inks += [artist.get_markerfacecolor(), artist.get_markeredgecolor()] * int(marked)
    elif isinstance(artist, AxesImage) or getattr(artist, "get_array", lambda: None)() is not None:
        return True
    elif isinstance(artist, collections.PathCollection) and not np.any(artist.get_sizes()):
        return False
    else:
        inks = [artist.get_facecolor()] + [artist.get_edgecolor()] * bool(np.any(artist.get_lw()))
    colours = (colour for ink in inks for colour in to_rgba_array(ink))
    return any(colour[3] > 0 and not np.allclose(colour[:3], ground[:3]) for colour in colours)


def _on_screen(artist: Any) -> np.ndarray:
    if isinstance(artist, collections.PathCollection | Quiver):
        transform, points = artist.get_offset_transform(), artist.get_offsets()
    elif isinstance(artist, collections.QuadMesh):
        transform, points = artist.get_transform(), artist.get_coordinates()
    elif isinstance(artist, AxesImage):
        transform, points = artist.get_transform(), np.reshape(artist.get_extent(), (2, 2)).T
    else:
        paths = [artist.get_path()] if isinstance(artist, Line2D | Patch) else artist.get_paths()
        transform, points = artist.get_transform(), np.vstack([path.vertices for path in paths])
    return np.asarray(transform.transform(np.ma.filled(points, np.nan).reshape(-1, 2)))


def _anchors(axes: Any) -> Iterator[Any]:
    """Where each label that is tied to the data stands, as shares of the panel."""
    # Contours place their own labels, wherever the font leaves room.
    automatic = [text for c in axes.collections for text in getattr(c, "labelTexts", [])]
    for text in axes.texts:
        if isinstance(text, Annotation):
            point = text.xy if text.xycoords == "data" else None
        else:
            point = text.get_position() if text.get_transform() == axes.transData else None
        if point is not None and text not in automatic:
            point = axes.convert_xunits(point[0]), axes.convert_yunits(point[1])
            with np.errstate(all="ignore"):
                shares = (axes.transData - axes.transAxes).transform(np.array(point, float).ravel())
            yield np.nan_to_num(shares).clip(-10, 10)


def _meaning(handle: Any, text: str, everything: list[tuple[str, str, Any]]) -> str:
    """Which series a legend's key looks like, so that keys cannot be swapped under their words."""
    alike = [(i, name) for i, (_, name, a) in enumerate(everything, 1) if _look(a) == _look(handle)]
    if not alike or any(name == text for _, name in alike):
        return "its own series" if alike else "a key of its own"
    return f"series {alike[0][0]}"


def _look(artist: Any) -> Any:
    if isinstance(artist, Line2D):
        colour = to_rgba_array(artist.get_color())[:1, :3].round(4).tolist()
        return colour, artist.get_linestyle(), str(artist.get_marker())
    if isinstance(artist, Patch | collections.Collection):
        return to_rgba_array(artist.get_facecolor())[:1, :3].round(4).tolist()
    return id(artist)
