import numpy as np
import pandas as pd
import pytest

import paretolr as plr

SCORES = pd.DataFrame(np.outer(np.arange(1, 7), np.arange(5)), columns=[*"edcba"])


@pytest.fixture(scope="module")
def ax(draw):
    return draw(plr.plot.critical_difference, plr.rank(SCORES, pairwise="ranks"))


def test_each_method_hangs_from_its_mean_rank(ax):
    names = {label.get_position()[1]: label.get_text() for label in ax.get_yticklabels()}
    hung = {names[line.get_ydata()[-1]]: line.get_xdata()[0] for line in ax.lines if len(line.get_xdata()) == 3}
    assert hung == {f"{name}  {rank:.2f}": rank for rank, name in enumerate("abcde", start=1)}


def test_bars_join_the_methods_that_are_not_told_apart(ax):
    assert [list(line.get_xdata()) for line in ax.lines if line.get_color() == "black"] == [[1, 3], [2, 4], [3, 5]]


def test_the_ruler_is_as_long_as_the_critical_difference(ax):
    assert np.ptp(ax.lines[-1].get_xdata()) == pytest.approx(2.728 * np.sqrt(5 * 6 / 36), abs=1e-3)  # Demšar's table


def test_it_says_when_there_are_too_few_data_sets(draw):
    assert "9 are needed" in draw(plr.plot.critical_difference, plr.rank(SCORES)).get_xlabel()
