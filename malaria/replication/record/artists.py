"""The numbers behind a matplotlib figure, read from what is drawn."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import collections, patches
from matplotlib.axes import Axes
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

# Each series is its artist, a word for it when it has no label, a suffix, and its columns.
Series = tuple[Any, str, str, dict[str, Any]]


def figure_data(figure: Figure) -> pd.DataFrame:
    """One row a point, with columns panel, series, x, y and, for meshes and arrows, z.

    Masked points are left out. Unlabelled artists of one kind in one panel form one series.
    """
    frames = []
    for number, axes in enumerate(panels(figure.axes), start=1):
        for artist, kind, suffix, columns in _series(axes):
            name = _name(artist, kind) + suffix
            arrays: dict[str, Any] = {
                key: np.ma.ravel(np.ma.asarray(v, dtype=float)) for key, v in columns.items()
            }
            drawn = ~np.any([np.ma.getmaskarray(array) for array in arrays.values()], axis=0)
            frame = pd.DataFrame({key: array.data[drawn] for key, array in arrays.items()})
            if len(frame):
                frame = frame.fillna(np.inf)  # An empty z must not hide a NaN that was drawn.
                frames.append(frame.assign(panel=number, series=name))
    if not frames:
        raise ValueError("the figure draws no data; for a diagram, pass its content as data=")
    data = pd.concat(frames, ignore_index=True)
    return data[[column for column in ("panel", "series", "x", "y", "z") if column in data]]


def named_artists(axes: Axes) -> list[tuple[str, Any]]:
    """Each artist that draws data in one panel, with the name of its series."""
    drawn = (s for s in _series(axes) if np.size(s[3]["x"]))
    return list({id(artist): (_name(artist, kind), artist) for artist, kind, *_ in drawn}.values())


def _name(artist: Any, kind: str) -> str:
    label = str(artist.get_label() or "_")
    return kind if label.startswith("_") else label


def panels(all_axes: Any) -> Iterator[Axes]:
    """The axes and their insets, without colour bars."""
    for axes in all_axes:
        if axes.get_label() != "<colorbar>":
            yield axes
            yield from panels(axes.child_axes)


def _points(vertices: Any) -> dict[str, Any]:
    return {"x": vertices[:, 0], "y": vertices[:, 1]}


def _series(axes: Any) -> Iterator[Series]:
    if axes.name == "3d":
        raise ValueError("numbers cannot be read from 3D axes; pass them as data=")
    for line in axes.lines:
        masked = np.ma.getmask(line.get_xdata()) | np.ma.getmask(line.get_ydata())
        columns = _points(line.get_xydata())
        yield line, "lines", "", {k: np.ma.array(v, mask=masked) for k, v in columns.items()}
    for collection in axes.collections:
        yield from _collection(collection)
    for image in axes.images:
        z = image.get_array()
        left, right, bottom, top = image.get_extent()
        rows = (top, bottom) if image.origin == "upper" else (bottom, top)
        x, y = np.meshgrid(_centres(left, right, z.shape[1]), _centres(*rows, z.shape[0]))
        yield image, "mesh", "", {"x": x, "y": y, "z": z}
    bars = [container for container in axes.containers if isinstance(container, BarContainer)]
    for container in bars:
        yield from _bars(container)
    in_bars = {id(patch) for container in bars for patch in container}
    for patch in axes.patches:
        # Arrows and text boxes are placed by the font, not by the data.
        data_shapes = patches.Rectangle | patches.Polygon | patches.PathPatch
        if id(patch) not in in_bars and isinstance(patch, data_shapes):
            outline = patch.get_patch_transform().transform(patch.get_path().vertices)
            yield patch, "shapes", "", _points(outline)


def _centres(start: float, stop: float, count: int) -> np.ndarray:
    return start + (stop - start) * (np.arange(count) + 0.5) / count


def _bars(container: Any) -> Iterator[Series]:
    if not len(container):
        return
    left, bottom, width, height = np.array(
        [(*bar.get_xy(), bar.get_width(), bar.get_height()) for bar in container], dtype=float
    ).T
    # `hist` labels the first bar, `bar` the container.
    labelled = container[0] if str(container.get_label()).startswith("_") else container
    if container.orientation == "horizontal":
        yield labelled, "bars", "", {"x": width, "y": bottom + height / 2}
    else:
        yield labelled, "bars", "", {"x": left + width / 2, "y": height}


def _collection(artist: Any) -> Iterator[Series]:
    if isinstance(artist, collections.QuadMesh):
        corners = np.asarray(artist.get_coordinates())
        z: Any = artist.get_array()
        if np.size(z) != corners[..., 0].size:
            corners = (corners[:-1, :-1] + corners[1:, 1:]) / 2
        yield artist, "mesh", "", _points(corners.reshape(-1, 2)) | {"z": z}
    elif isinstance(artist, Quiver):
        for suffix, z in ((" (u)", artist.U), (" (v)", artist.V)):
            yield artist, "arrows", suffix, {"x": artist.X, "y": artist.Y, "z": z}
    elif isinstance(artist, collections.PathCollection):
        colour = {} if artist.get_array() is None else {"z": artist.get_array()}
        yield artist, "points", "", _points(artist.get_offsets()) | colour
    elif isinstance(artist, collections.FillBetweenPolyCollection):
        for path in artist.get_paths():
            outline = np.asarray(path.vertices)
            count = (len(outline) - 3) // 2
            yield artist, "band", " (lower)", _points(outline[1 : count + 1])
            yield artist, "band", " (upper)", _points(outline[-2 : count + 1 : -1])
    else:
        for path in artist.get_paths():
            yield artist, "outlines", "", _points(path.vertices)
