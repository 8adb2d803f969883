import numpy as np
import pandas as pd
import pytest

import paretolr as plr

POINTS = [[3, 1], [1, 3], [1, 1]]


@pytest.mark.parametrize("points", [POINTS, np.array(POINTS), {"f": [3, 1, 1], "g": [1, 3, 1]}])
def test_the_staircase_of_bare_points_passes_through_the_best(draw, lines, points):
    assert lines(draw(plr.plot.front, points))["points"].tolist() == [[3, 1], [1, 3]]


def test_the_others_are_dots(draw):
    assert draw(plr.plot.front, POINTS).lines[1].get_xydata().tolist() == [[1, 1]]


def test_points_may_be_minimised(draw, lines):
    assert lines(draw(plr.plot.front, POINTS, maximize=False))["points"].tolist() == [[1, 1]]


def test_a_table_beside_a_front_is_matched_by_name(draw, lines, small_front):
    theirs = pd.DataFrame({"auc": [0.7], "logl": [-200]})
    assert lines(draw(plr.plot.front, {"theirs": theirs, "ours": small_front}))["theirs"].tolist() == [[-200, 0.7]]


@pytest.mark.parametrize("point", [(200, 0.7), (-200, -0.7), (-200, 70)])
def test_impossible_scores_beside_a_front_are_warned_of(draw, small_front, point):
    with pytest.warns(plr.ParetoWarning, match="'theirs' has a logL above 0"):
        draw(plr.plot.front, {"theirs": [point], "ours": small_front})


def test_a_list_of_arrays_is_several_fronts(draw, lines):
    assert list(lines(draw(plr.plot.front, [POINTS, POINTS]))) == ["points [0]", "points [1]"]


def test_the_axes_of_bare_points_are_numbered(draw):
    assert draw(plr.plot.front, POINTS).get_ylabel() == "Objective 2"


def test_bare_points_have_no_chosen_model(draw):
    with pytest.raises(plr.InputError, match="need Fronts"):
        draw(plr.plot.front, POINTS, chosen=0)


def test_a_fourth_objective_is_said_not_to_be_shown(draw):
    assert [text.get_text() for text in draw(plr.plot.front, np.eye(4)).texts] == ["Not shown: Objective 4"]
