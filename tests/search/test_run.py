import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr.objectives.catalogue import AUC, BRIER, LOGL, partial_auc
from paretolr.search.run import Run, Stop
from tests.helpers import plain_scores, scores_of_fit


@pytest.fixture(scope="module")
def mle(small, mle_of):
    return mle_of(small)


def new_run(mle, objectives=(LOGL, AUC), **options):
    return Run(mle.sample, mle.theta, objectives, seed=0, **options)


def evaluate_with_fitness(run, fitness):
    """Evaluate models that are given this fitness. Each one's theta is its place in the list."""
    fitness = np.array(fitness, dtype=float)
    run.scorer.fitness = lambda thetas: fitness[thetas[:, 0].astype(int)]
    return run.evaluate(np.outer(np.arange(len(fitness)), np.ones(run.sample.n_coef)))


def random_models(mle, n_models):
    return mle.theta + np.random.default_rng(0).normal(size=(n_models, len(mle.theta)))


def test_the_archive_starts_as_the_mle_with_the_scores_that_fit_reports(small, mle):
    assert new_run(mle).fitness.tolist() == [list(scores_of_fit(small))]


def test_the_mle_wins_no_auc_from_ties_that_rounding_breaks(mle_of):
    # By symmetry the two middle patterns tie.
    mle = mle_of(plr.Dataset.from_arrays([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 3, 3, 6], trials=[8, 8, 8, 8]))
    events, non_events = np.array([1, 6, 6]), np.array([7, 10, 2])
    concordant = events @ (np.cumsum(non_events) - non_events / 2)
    assert new_run(mle).fitness[0, 1] == pytest.approx(concordant / (13 * 19))


def test_evaluate_returns_each_models_fitness(small, mle):
    thetas = random_models(mle, 5)
    expected = np.transpose(plain_scores(small.X, small.y, mle.sample.to_user(thetas)))
    np.testing.assert_allclose(new_run(mle).evaluate(thetas), expected)


@pytest.mark.parametrize("n_objectives", [2, 3])
@given(points=st.lists(st.tuples(*[st.integers(1, 4)] * 3), min_size=1, max_size=12))
def test_the_archive_holds_the_first_of_each_nondominated_point_best_first(mle, n_objectives, points):
    points = [point[:n_objectives] for point in points]  # all of them dominate the MLE
    run = new_run(mle, (BRIER, AUC, partial_auc())[:n_objectives])
    evaluate_with_fitness(run, points)
    expected = []
    for place, point in enumerate(points):
        is_dominated = any(other != point and min(np.subtract(other, point)) >= 0 for other in points)
        if not is_dominated and point not in points[:place]:
            expected.append(place)
    assert run.thetas[:, 0].tolist() == sorted(expected, key=lambda place: -points[place][0])


@pytest.mark.parametrize("fitness", [[np.inf, 1], [0, np.nan]])
def test_a_model_without_finite_scores_is_not_archived(mle, fitness):
    run = new_run(mle)
    evaluate_with_fitness(run, [fitness])
    assert run.thetas.tolist() == [mle.theta.tolist()]


@pytest.mark.parametrize(("excess", "mle_stays"), [(0, True), (0.9e-10, True), (1.1e-10, False)])
def test_a_logl_within_rounding_of_the_maximum_does_not_oust_the_mle(mle, excess, mle_stays):
    run = new_run(mle)
    evaluate_with_fitness(run, [[run.fitness[0, 0] * (1 - excess), 1.0]])
    assert run.is_mle(run.thetas).any() == mle_stays


def test_a_lower_logl_is_archived_as_it_is_beside_one_at_the_maximum(mle):
    run = new_run(mle)
    evaluate_with_fitness(run, [[run.fitness[0, 0], 0.99], [-100, 1.0]])
    assert run.fitness[-1].tolist() == [-100, 1.0]


def test_a_model_that_shares_only_some_coefficients_is_not_the_mle(mle):
    assert new_run(mle).is_mle(mle.theta + np.array([[0, 0, 0, 0], [0, 0, 0, 1]])).tolist() == [True, False]


def test_the_search_goes_on_while_any_budget_is_left(mle):
    run = new_run(mle, max_evals=10)
    run.spend(4)
    run.evaluate(random_models(mle, 5))
    assert run.n_evals == 9


def test_the_search_stops_when_the_budget_is_just_spent(mle):
    with pytest.raises(Stop):
        new_run(mle, max_evals=10).spend(10)


def test_models_beyond_the_budget_are_not_scored(mle):
    run = new_run(mle, (BRIER, AUC), max_evals=5)
    run.spend(2)
    with pytest.raises(Stop):
        evaluate_with_fitness(run, [[k, k] for k in range(1, 9)])
    assert (run.n_evals, run.fitness.tolist()) == (5, [[3, 3]])


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(time, "perf_counter", lambda: clock.now)
    return clock


def test_the_search_goes_on_until_the_time_limit(mle, clock):
    run = new_run(mle, time_limit=5)
    clock.now += 5
    run.spend(1)
    assert run.stopped_by is None


@pytest.mark.parametrize(("evals", "stopped_by"), [(9, "the time limit"), (10, None)])
def test_a_late_search_is_cut_short_only_if_it_had_budget_left(mle, clock, evals, stopped_by):
    run = new_run(mle, max_evals=10, time_limit=5)
    clock.now += 5.1
    with pytest.raises(Stop):
        run.spend(evals)
    assert run.stopped_by == stopped_by


def test_a_snapshot_is_taken_whenever_the_evaluations_have_grown_by_15_percent(mle):
    run = new_run(mle, history=True)
    for evals in (100, 14, 1, 17, 1):
        run.spend(evals)
    assert [snapshot.evals for snapshot in run.history] == [100, 115, 133]


def test_snapshots_hold_the_scores_with_their_usual_signs(small, mle):
    run = new_run(mle, (BRIER, AUC), history=True)
    run.spend(1)
    errors = plr.fit(small).predict_proba(small) - small.y
    assert run.history[0].values[0, 0] == pytest.approx(np.mean(errors**2))


@pytest.mark.parametrize(("max_evals", "total"), [(50, 50), (np.inf, None)])
def test_the_progress_bar_is_told_of_the_budget_and_of_each_charge(mle, max_evals, total):
    charges = []
    bar = SimpleNamespace(total=None, update=charges.append)
    run = new_run(mle, max_evals=max_evals, bar=bar)
    run.spend(3)
    run.evaluate(random_models(mle, 2))
    assert (bar.total, charges) == (total, [3, 2])
