import numpy as np
import pytest
from matplotlib.figure import Figure

import paretolr as plr

TRIPLES = np.array([[3, 1, 1], [1, 3, 2], [2, 0, 3]])


def test_pairwise_has_the_best_points_of_each_two_objectives(lines):
    panels = plr.plot.pairwise({"a": TRIPLES}, Figure()).axes
    assert [lines(ax)["a"].tolist() for ax in panels] == [[[3, 1], [1, 3]], [[3, 1], [2, 3]], [[3, 2], [0, 3]]]


def test_pairwise_tells_methods_apart_by_the_same_colours_in_each_panel():
    panels = plr.plot.pairwise({"a": TRIPLES, "b": TRIPLES + 1}, Figure()).axes
    assert len({(line.get_marker(), line.get_color()) for ax in panels for line in ax.lines}) == 2


def test_pairwise_marks_the_mle_in_each_panel(lines, front_of):
    front = front_of([(-10, 0.7, 0.2), (-11, 0.8, 0.3)], ("logl", "auc", "brier"))
    panels = plr.plot.pairwise(front, Figure()).axes
    assert [lines(ax)["MLE"].tolist() for ax in panels] == [[[-9, 0.6]], [[-9, 0.5]], [[0.6, 0.5]]]


@pytest.mark.parametrize(("prepare", "l2", "name"), [(plr.mend, 0, "Mended fit"), (lambda d: d, 1, "Penalised MLE")])
def test_pairwise_names_a_fit_that_is_no_plain_mle(small, prepare, l2, name):
    front = plr.explore(prepare(small), objectives=["logl", "auc", "brier"], l2=l2, max_evals=100)
    (legend,) = plr.plot.pairwise(front, Figure()).legends
    assert legend.get_texts()[-1].get_text() == name
