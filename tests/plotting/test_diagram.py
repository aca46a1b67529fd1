import io
from itertools import combinations

import matplotlib.pyplot as plt
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import FancyBboxPatch

from malaria import Model, Transition, models


def texts(model):
    return [text.get_text().replace(r"\,", " ") for text in model.diagram().axes[0].texts]


@pytest.mark.parametrize("name", models.__all__)
def test_each_state_has_a_box_and_no_label_is_hidden(name):
    model = getattr(models, name)()
    figure = model.diagram()
    FigureCanvasAgg(figure).draw()
    (ax,) = figure.axes
    assert sum(isinstance(each, FancyBboxPatch) for each in ax.patches) == len(model.states)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not plt.fignum_exists(figure.number)


def test_parallel_flows_are_summed_and_amounts_shown():
    events = [("a*X", {"X": -1}), ("b*X", {"X": -1}), ("c", {"Y": 2}), ("a*Y", {"Y": -1, "X": 1})]
    model = Model({"X": 1, "Y": 1}, dict.fromkeys("abc", 1), [Transition(*e) for e in events])
    assert sorted(texts(model)) == ["$(a + b) X$", "$2 c$", "$X$", "$Y$", "$a Y$"]


def test_dashed_arrows_lead_from_those_who_infect():
    patches = models.bed_nets().diagram().axes[0].patches
    assert sum(each.get_linestyle() != "solid" for each in patches) == 2


def test_a_long_rate_moves_to_the_key():
    assert sum(r"rate\ 1" in text for text in texts(models.delayed_seirs())) == 2


@pytest.mark.parametrize(
    "name", ["β", "lambda_", "a__b_c", "xdot", "frac", "Ebm", "x_1_2", "naïve"]
)
def test_any_name_can_be_drawn(name):
    rate = f"max({name}, 1)*step(t)*exp(-{name})/sqrt({name})"
    figure = Model({name: 1}, transitions=[Transition(rate, {name: -1}, "$ } \\")]).diagram()
    figure.savefig(io.BytesIO(), format="svg")
    assert len(figure.axes[0].texts) == 2
