from types import SimpleNamespace
from unittest import mock

import pandas as pd
import pytest
from matplotlib.figure import Figure

from paretolr.cli import paper


@pytest.fixture
def redo(monkeypatch):
    """A stand-in for the experiments, which give one table and one figure."""
    table = pd.DataFrame({"logl": [-12.3456], "auc": [0.876543]})
    stand_in = mock.Mock(return_value=SimpleNamespace(tables={"table3": table}))
    monkeypatch.setattr(paper.experiments, "redo", stand_in)
    monkeypatch.setattr(paper.figures, "all_figures", lambda results: {"figure3": Figure((1, 1))})
    return stand_in


def test_the_experiments_get_their_flags(run, redo):
    run("paper --sets uis --seeds 2 --n-jobs 1")
    assert redo.call_args.kwargs == {"sets": ["uis"], "seeds": 2}


def test_a_table_is_printed_rounded_under_its_caption(run, redo):
    assert run("paper").out.split()[-7:] == ["umda-auc", "on", "diabetes", "logl", "auc", "-12.35", "0.8765"]


def test_each_table_and_figure_is_written(run, redo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("paper --out out")
    assert {path.name for path in tmp_path.glob("out/*.*")} == {"table3.csv", "figure3.png"}
