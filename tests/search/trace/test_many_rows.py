from types import SimpleNamespace

import numpy as np
import pytest

import paretolr as plr
from paretolr import _runtime
from paretolr.search.trace.trade_off import has_many_rows
from paretolr.studies.running.runner import Runner
from tests.helpers import assert_reproducible, simulated


@pytest.fixture(scope="module")
def large():
    X, y = simulated(0, 60_000, (1.2, -0.7))
    X[:, 0] = np.exp(X[:, 0])
    return plr.Dataset.from_arrays(X, y)


@pytest.fixture(scope="module")
def large_front(large):
    return plr.explore(large, max_evals=450)


def test_scores_are_exact_on_all_rows(large, large_front):
    assert_reproducible(large_front.thin(4, keep_ends=True), large)


def test_the_best_direction_of_a_scan_is_reached(large, large_front):
    problem = plr.LogisticProblem(large, space="raw", radius=1)
    scan = np.column_stack([np.zeros(200), np.geomspace(0.3, 3, 200), -np.ones(200)])
    best = -problem.evaluate(scan)[:, 1].min()
    assert large_front.auc.max() - large_front.mle.auc > 0.99 * (best - large_front.mle.auc) > 0


@pytest.fixture(scope="module", params=["auc", "net_benefit:0.3"])
def frames_on_1_and_3_threads(request, large):
    frames = []
    with pytest.MonkeyPatch.context() as patch:
        for threads in (1, 3):
            patch.setattr(_runtime, "thread_count", lambda threads=threads: threads)
            frames.append(plr.explore(large, objectives=["logl", request.param], max_evals=300).to_frame())
    return frames


def test_the_number_of_threads_changes_nothing(frames_on_1_and_3_threads):
    on_one, on_three = frames_on_1_and_3_threads
    assert on_one.equals(on_three)


def test_a_small_budget_still_gives_several_models(frames_on_1_and_3_threads):
    assert len(frames_on_1_and_3_threads[0]) > 5


def test_threads_do_not_multiply_with_jobs():
    threads = Runner(n_jobs=2).map("threads", {}, lambda _: _runtime.thread_count(), int, None, {"a": (), "b": ()})
    assert threads == [1, 1]


@pytest.mark.parametrize(
    ("rows", "terms", "are_many"),
    [(50_000, 2, True), (49_999, 40, False), (49_999, 41, True), (20_000, 100, True), (19_999, 500, False)],
)
def test_rows_count_as_many_sooner_if_they_are_wide(rows, terms, are_many):
    assert has_many_rows(SimpleNamespace(X=np.broadcast_to(0.0, (rows, terms)))) == are_many
