import functools

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX

import paretolr as plr
from paretolr.search import visits
from tests.helpers import plain_scores, simulated, warnings_of


@pytest.fixture(scope="module")
def watched(diabetes, method):
    return plr.explore(diabetes, method, max_evals=610, history="all")


def test_rescoring_gives_the_values(diabetes, watched):
    visited = watched.visited
    logl, auc = plain_scores(diabetes.X, diabetes.y, visited[list(diabetes.terms)].to_numpy())
    np.testing.assert_allclose(visited[["logl", "auc"]], np.column_stack([logl, auc]), rtol=1e-10)


def test_the_non_dominated_rows_are_marked(watched):
    visited = watched.visited
    assert visited["on_front"].tolist() == plr.nondominated(visited[["logl", "auc"]]).tolist()


def test_the_marked_rows_are_the_front(watched):
    front = watched.to_frame()
    marked = watched.visited.query("on_front")[front.columns].sort_values("logl", ascending=False)
    np.testing.assert_allclose(marked, front, rtol=1e-13)


def test_there_is_a_row_for_each_evaluation(watched):
    n_paid = (watched.visited["generation"] > 0).sum()
    if watched.method == "trace":  # whose steps cost evaluations too
        assert 0 < n_paid < watched.n_evals
    else:
        assert n_paid == watched.n_evals == 610


def test_the_generations_run_on_without_a_gap(watched):
    generations = watched.visited["generation"]
    assert set(generations.diff().dropna()) == {0, 1}


def test_the_mle_comes_first_and_is_free_unless_a_sweep_scored_it(watched):
    first = watched.visited.iloc[0]
    assert (first["logl"], first["generation"]) == (watched.mle.logl, watched.method == "umda-sweep")


def test_only_a_sweep_has_a_sigma(watched):
    assert ("sigma" in watched.visited) == (watched.method == "umda-sweep")


def test_watching_changes_nothing(diabetes, method, watched):
    assert plr.explore(diabetes, method, max_evals=610).to_frame().equals(watched.to_frame())


def test_it_is_saved(watched, tmp_path):
    pd.testing.assert_frame_equal(plr.Front.load(watched.save(tmp_path / "f.json")).visited, watched.visited)


def test_exact_is_watched_too():
    front = plr.explore(plr.load("uis", formula="age + beck"), "exact", history="all")
    assert front.visited["on_front"].sum() == len(front)


@pytest.mark.parametrize("objectives", [["sensitivity", "brier"], ["logl", "auc", "brier"]])
def test_other_objectives_have_the_fronts_columns_and_values(diabetes, objectives):
    front = plr.explore(diabetes, objectives=objectives, max_evals=300, history="all", l2=1)
    marked = front.visited.query("on_front").drop(columns=["generation", "on_front"])
    in_order = marked.sort_values(front.objectives[0], ascending=False, ignore_index=True)
    pd.testing.assert_frame_equal(in_order, front.to_frame())


def test_a_term_named_like_a_column_is_put_in_backticks():
    data = plr.Dataset.from_arrays(*simulated(0, 60), names=["generation", "sigma", "on_front"])
    columns = plr.explore(data, "umda-sweep", max_evals=90, history="all").visited.columns
    assert list(columns[-4:]) == ["`generation`", "`sigma`", "`on_front`", "on_front"]


def test_thinning_keeps_the_log_and_marks_what_is_left(diabetes):
    assert plr.explore(diabetes, max_evals=600, history="all").thin(3).visited["on_front"].sum() == 3


def test_without_it_the_table_is_empty(front):
    assert front.visited.shape == (0, front.to_frame().shape[1] + 2)


def test_a_comparison_can_keep_it(small):
    (run,) = plr.compare(small, ["umda-sweep"], 1, max_evals=90, history="all").fronts["umda-sweep"]
    assert len(run.visited) == 90


def test_another_word_is_refused(small):
    with pytest.raises(plr.InputError, match="Did you mean 'all'"):
        plr.explore(small, history="All")


class TestFullLog:
    @pytest.fixture
    def full(self, diabetes, monkeypatch):
        monkeypatch.setattr(visits, "MOST_MEGABYTES", 200 * 13 * 8 / 1e6)  # 200 rows of 13 numbers
        return warnings_of(plr.explore, diabetes, "rm-meda", max_evals=1000, history="all")

    def test_it_fills_to_the_limit_and_then_takes_few(self, full):
        sizes = full[0].visited.groupby("generation").size()
        assert (sizes[1], sizes[2], sizes[3:].max() < 20) == (100, 100, True)

    def test_it_still_has_the_whole_front(self, full):
        assert full[0].visited["on_front"].sum() == len(full[0])

    def test_the_user_is_told_how_many_are_missing(self, full):
        front, (text,) = full
        assert f"lacks {1001 - len(front.visited)} later models" in text


def search_with(problem, seed, step=1.0):
    problem.evaluate(np.full(problem.n_var, step))


@pytest.mark.parametrize(
    ("search", "expected"),
    [
        ("rm-meda:12", {"name": "RMMEDA", "pop_size": 12, "n_clusters": 5}),
        (plr.RMMEDA(8, 2, sampling=np.zeros(4)), {"pop_size": 8, "n_clusters": 2, "sampling": "given"}),
        (plr.UMDA(8, 3, sigma=0.5), {"pop_size": 8, "n_select": 3, "mean": None, "sigma": 0.5}),
        (plr.UMDASweep([0.1, 1], 5, None), {"sigmas": [0.1, 1], "pop_size": 5, "max_gen": None, "tol": 1e-6}),
        ("umda-sweep", {"pop_size": 3, "max_gen": 30}),
        (NSGA2(8, n_offsprings=4), {"name": "NSGA2", "pop_size": 8, "n_offsprings": 4}),
        (functools.partial(search_with, step=0.25), {"name": "search_with", "step": 0.25}),
        (functools.partial(search_with, step=np.zeros(4)), {"step": [0, 0, 0, 0]}),
    ],
)
def test_a_saved_front_records_its_algorithms_settings(small, tmp_path, search, expected):
    path = plr.explore(small, search, max_evals=40, radius=1).save(tmp_path / "front.json")
    assert plr.Front.load(path).provenance.options["algorithm"].items() >= expected.items()


def test_an_operators_settings_are_recorded_too(small):
    front = plr.explore(small, NSGA2(8, crossover=SBX(eta=7, prob=0.5)), max_evals=8, radius=1)
    crossover = front.provenance.options["algorithm"]["crossover"]
    assert (crossover["name"], crossover["eta"], crossover["prob"]) == ("SBX", 7, 0.5)


@pytest.mark.parametrize(("value", "recorded"), [(np.inf, "inf"), (np.zeros(101), "an array of shape (101,)")])
def test_a_setting_that_json_cannot_hold_is_described(small, tmp_path, value, recorded):
    search = functools.partial(lambda problem, seed, own: search_with(problem, seed), own=value)
    path = plr.explore(small, search, max_evals=1, radius=1).save(tmp_path / "front.json")
    assert plr.Front.load(path).provenance.options["algorithm"]["own"] == recorded


def test_the_summary_gives_the_settings(small):
    summary = plr.explore(small, plr.UMDASweep([0.1, 1], 5), max_evals=40, radius=1).summary()
    assert summary.facts["Settings"].startswith("sigmas=[0.1, 1], pop_size=5, max_gen=30")
