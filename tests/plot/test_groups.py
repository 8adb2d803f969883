import numpy as np
import pytest
from matplotlib.figure import Figure

import paretolr as plr
from tests.helpers import simulated

X, Y = simulated(0, 300)
DATA = plr.Dataset.from_arrays(X, Y)
SITE = np.repeat(["$a$", "b", "the infirmary of the northern counties"], 100)


@pytest.fixture(scope="module")
def evaluation():
    return plr.evaluate(plr.fit(DATA), DATA, groups=SITE)


@pytest.fixture(scope="module")
def panels(evaluation):
    return plr.plot.groups(evaluation, Figure()).axes


@pytest.mark.parametrize(("panel", "measure"), list(enumerate(["auc", "observed_to_expected", "slope"])))
def test_each_panel_has_a_measures_intervals(evaluation, panels, panel, measure):
    drawn = [segment[:, 0] for segment in panels[panel].collections[0].get_segments()]
    np.testing.assert_allclose(drawn, evaluation.by_group()[[f"{measure}_lower", f"{measure}_upper"]])


def test_names_stay_text_and_long_ones_are_cut(panels):
    assert [label.get_text() for label in panels[0].get_yticklabels()] == [r"\$a\$", "b", "the infirmary o…counties"]


def test_the_figure_says_which_rows_it_shows(panels):
    assert [text.get_text() for text in panels[-1].texts] == ["Training rows"]


def test_too_many_groups_are_refused():
    with pytest.raises(plr.InputError, match="31 groups"):
        plr.plot.groups(plr.evaluate(plr.fit(DATA), DATA, groups=np.arange(300) % 31), Figure())


def test_a_whole_front_is_refused(front, diabetes):
    with pytest.raises(plr.InputError, match="one model"):
        plr.plot.groups(plr.evaluate(front, diabetes, groups=np.arange(768) % 2), Figure())
