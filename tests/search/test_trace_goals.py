"""trace on every pair of objectives that it takes, and on many rows."""

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import paretolr as plr
from paretolr import _runtime
from paretolr.studies.running.runner import Runner
from tests.helpers import assert_reproducible, simulated

RANKINGS = ["auc", "partial_auc:0.2", "sensitivity:0.8", "net_benefit:0.3"]


@pytest.mark.parametrize("ranking", RANKINGS)
@pytest.mark.parametrize("fit", ["logl", "brier"])
def test_trace_is_the_default_and_beats_rmmeda(diabetes, fit, ranking):
    front = plr.explore(diabetes, objectives=[fit, ranking], effort=0.2)
    rival = plr.explore(diabetes, "rm-meda", objectives=[fit, ranking], max_evals=2000)
    reference = plr.reference_point(front, rival)
    assert front.method == "trace" and plr.hypervolume(front, reference) > plr.hypervolume(rival, reference)
    assert_reproducible(front, diabetes)
    assert plr.evaluate(front.select(ranking), diabetes, objectives=[ranking]).to_frame()[ranking][0] == pytest.approx(
        front.values[-1, 1]
    )


@pytest.mark.parametrize("ranking", RANKINGS)
def test_weights_penalties_and_few_terms(ranking):
    (X, y), w = simulated(0), np.arange(300) % 3
    search = {"objectives": ["logl", ranking], "l2": 3, "effort": 0.03}
    repeated = plr.explore(plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w)), **search)
    assert (
        plr.explore(plr.Dataset.from_arrays(X, y, w), **search).to_frame().equals(repeated.to_frame())
        and len(repeated) > 1
    )
    for data in (
        plr.Dataset.from_arrays(X[:, 0], y),
        plr.Dataset.from_arrays(X, y, intercept=False),
        plr.Dataset.from_arrays(X, y, formula="1"),
    ):
        assert_reproducible(plr.explore(data, objectives=["brier", ranking], effort=0.02), data)


def test_the_users_order_of_objectives_is_kept(diabetes):
    usual = plr.explore(diabetes, objectives=["brier", "sensitivity"], effort=0.05)
    turned = plr.explore(diabetes, objectives=["sensitivity", "brier"], effort=0.05, history=True)
    assert (turned.values == usual.values[::-1, ::-1]).all() and turned.history["brier"].max() < 0.25


@pytest.mark.parametrize("options", [{}, {"l2": 2}, {"objectives": ["brier", "auc"]}])
def test_three_classes(options):
    data = plr.load("womenlf")
    front, rival = plr.explore(data, effort=0.3, **options), plr.explore(data, "rm-meda", max_evals=2000, **options)
    reference = plr.reference_point(front, rival)
    assert front.method == "trace" and plr.hypervolume(front, reference) > plr.hypervolume(rival, reference)


@pytest.fixture(scope="module")
def large():
    X, y = simulated(0, 60_000, (1.2, -0.7))
    X[:, 0] = np.exp(X[:, 0])
    return plr.Dataset.from_arrays(X, y)


def test_many_rows_give_exact_scores_and_reach_the_best_direction(large):
    front = plr.explore(large, max_evals=450)
    assert_reproducible(front.thin(4, keep_ends=True), large)
    scan = plr.LogisticProblem(large, space="raw", radius=1)
    best = -scan.evaluate(np.c_[np.zeros(200), np.geomspace(0.3, 3, 200), -np.ones(200)])[:, 1].min()
    assert front.auc.max() - front.mle.auc > 0.99 * (best - front.mle.auc) > 0


@pytest.mark.parametrize("ranking", ["auc", "net_benefit:0.3"])
def test_the_number_of_threads_changes_nothing(large, ranking, monkeypatch):
    frames = []
    for threads in (1, 3):
        monkeypatch.setattr(_runtime, "thread_count", lambda threads=threads: threads)
        frames.append(plr.explore(large, objectives=["logl", ranking], max_evals=300).to_frame())
    assert frames[0].equals(frames[1]) and len(frames[0]) > 5


def test_threads_do_not_multiply_with_jobs():
    threads = Runner(n_jobs=2).map("threads", {}, lambda _: _runtime.thread_count(), int, None, {"a": (), "b": ()})
    assert threads == [1, 1]


def test_a_problem_scores_on_one_blas_thread(diabetes):
    seen = []

    def watch(y, p, w):
        seen.extend(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return 0.0

    problem = plr.LogisticProblem(diabetes, objectives=["logl", plr.Objective("watch", watch, maximize=True)], radius=1)
    with threadpool_limits(2):
        problem.evaluate(np.zeros(problem.n_var))
    assert set(seen) == {1}


def test_umda_fits_more_terms_than_rows():
    data = plr.Dataset.from_arrays(*simulated(0, 20, np.ones(30)))
    with pytest.warns(plr.ParetoWarning, match="no maximum.*overfitted"):
        model = plr.fit(data, "umda-logl", max_iter=60)
    assert model.auc == 1 and not model.is_mle and not model.converged


def test_ties_by_rounding_are_noticed_among_many_rows():
    rng = np.random.default_rng(0)
    X = np.exp(rng.standard_normal((35_000, 3)))
    X = np.vstack([X, np.nextafter(X, np.inf)])  # each row has a twin that differs in its last bit
    y = rng.random(len(X)) < 1 / (1 + X[:, 0] / X[:, 1])
    with pytest.warns(plr.ParetoWarning, match="rounding error"):
        plr.explore(plr.Dataset.from_arrays(X, y))
