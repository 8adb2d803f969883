import numpy as np
import pytest

import paretolr as plr
from paretolr.plot.paper import fronts_figure, visited_figure


@pytest.fixture(scope="module")
def visited(small_front):
    """Each solver has one model near the MLE's AUC. The first also has one that is far below it."""
    auc = small_front.mle.auc
    return {"by logL": np.array([(-200, auc - 0.019), (-900, auc - 0.021)]), "by AUC": np.array([(-300, auc + 0.01)])}


@pytest.fixture(scope="module")
def panels(visited, small_front):
    return visited_figure(visited, small_front.mle).axes


def test_every_visited_model_is_drawn_under_its_solver(panels, visited):
    drawn = {dots.get_label(): dots.get_offsets().tolist() for dots in panels[0].collections}
    assert drawn == {solver: points.tolist() for solver, points in visited.items()}


def test_the_close_up_reaches_only_the_models_near_the_mles_auc(panels):
    assert panels[1].get_xlim()[0] == -300


def test_each_data_set_has_a_panel_and_none_is_left_empty(front_of):
    comparison = plr.Comparison({"trace": [front_of([(-10, 0.7), (-11, 0.8)])]})
    assert [ax.get_title() for ax in fronts_figure(dict.fromkeys("abcd", comparison)).axes] == list("abcd")
