import numpy as np
import pytest
from matplotlib.figure import Figure

from malaria.replication.record.artists import figure_data


def drawn(draw):
    figure = Figure()
    draw(figure.subplots())
    groups = figure_data(figure).groupby("series")
    return {name: rows.iloc[:, 2:].to_numpy().tolist() for name, rows in groups}


GRID = [[1, 2], [3, 4]]
CELLS = [[0, 0, 1], [1, 0, 2], [0, 1, 3], [1, 1, 4]]


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda ax: ax.semilogy([1, 2], [1e-10, 1e16], label="a"), {"a": [[1, 1e-10], [2, 1e16]]}),
        (lambda ax: ax.plot([1, 2], np.ma.masked_invalid([np.nan, 5])), {"lines": [[2, 5]]}),
        (lambda ax: ax.scatter([1, 2], [3, 4], c=[5, 6]), {"points": [[1, 3, 5], [2, 4, 6]]}),
        (lambda ax: ax.bar([1, 2], [3, 4], 0.5, label="a"), {"a": [[1, 3], [2, 4]]}),
        (lambda ax: ax.barh([1, 2], [3, 4], 0.5), {"bars": [[3, 1], [4, 2]]}),
        (lambda ax: ax.hist([1, 1, 3], [0, 2, 4], label="a"), {"a": [[1, 2], [3, 1]]}),
        (
            lambda ax: ax.fill_between([0, 1, 2], [3, 4, 5], [6, 7, 8]),
            {"band (lower)": [[0, 3], [1, 4], [2, 5]], "band (upper)": [[0, 6], [1, 7], [2, 8]]},
        ),
        (lambda ax: ax.figure.colorbar(ax.pcolormesh([0, 1], [0, 1], GRID)), {"mesh": CELLS}),
        (lambda ax: ax.imshow(GRID), {"mesh": CELLS}),
        (lambda ax: ax.imshow(GRID, origin="lower"), {"mesh": CELLS}),
        (lambda ax: ax.vlines([1], 2, 3), {"outlines": [[1, 2], [1, 3]]}),
        (lambda ax: ax.inset_axes((0, 0, 1, 1)).plot([1], [2]), {"lines": [[1, 2]]}),
    ],
)
def test_the_data_is_what_was_drawn(draw, expected):
    assert drawn(draw) == expected


def test_legends_and_annotations_are_not_data():
    def draw(ax):
        ax.plot([1], [2], label="a")
        ax.legend()
        ax.annotate("here", (1, 2), (3, 4), arrowprops={"arrowstyle": "->"})

    assert drawn(draw) == {"a": [[1, 2]]}


def test_a_figure_without_data_is_refused():
    with pytest.raises(ValueError, match="data="):
        drawn(lambda ax: ax.text(0, 0, "only words"))
