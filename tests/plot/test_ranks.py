import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import ROOT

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


def marked(ax, label):
    return [list(line.get_xdata()) for line in ax.lines if line.get_label().startswith(label)]


@pytest.fixture(scope="module")
def upset(draw):
    """A beats B, though their mean ranks are 2.2 and 1.8."""
    return draw(plr.plot.critical_difference, plr.rank(pd.read_csv(ROOT / "tests/cases/wrong_winner.csv")))


def test_a_winner_with_the_worse_mean_rank_is_marked_and_named(upset):
    assert marked(upset, "A is ahead of B") == [[2.2, 1.8]]


def test_no_bar_joins_that_pair(upset):
    assert min(marked(upset, "Not told apart")[0]) > 2.2


def test_two_that_no_bar_can_join_are_not_shown_as_told_apart(draw):
    # b always beats c, but a is far ahead of both or far behind them.
    table = pd.DataFrame({"a": [9.5] * 14 + [-19.5] * 6, "b": 0.2, "c": 0.1, "d": -99.5})
    assert marked(draw(plr.plot.critical_difference, plr.rank(table)), "Not told apart: the two") == [[1.6, 2.7]]
