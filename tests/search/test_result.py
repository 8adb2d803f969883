import dataclasses

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.models.fitting.likelihood import Point
from paretolr.search.result import front_of
from paretolr.search.run import Run
from paretolr.search.settings import Settings
from tests.helpers import assert_reproducible, scores_of_fit, simulated

# A model with equal slopes ties the first two rows, and no others.
ROWS = np.array([[1.0, 0], [0, 1], [3, 1], [2, 7], [5, 8], [9, 9], [20, 3], [4, 30]])
CLASSES = [1, 0, 1, 0, 0, 1, 0, 1]
TIED = [0.0, 1.0, 1.0]
UNTIED = [0.0, 1.0, 1.01]


@pytest.fixture
def reported(mle_of):
    """The front of a run that has archived all these coefficients, after the MLE or in its place."""

    def front(coef, X=ROWS, y=CLASSES, keeps_mle=True):
        mle = mle_of(plr.Dataset.from_arrays(X, y))
        settings = Settings.checked(mle.observations)
        run = Run(mle.sample, mle.theta, settings.objectives, seed=0)
        places = np.arange(len(coef))
        best_logl = -100 if keeps_mle else 100
        run.scorer.fitness = lambda _: np.column_stack([best_logl - places, 2 + places])
        run.evaluate(mle.sample.from_user(np.array(coef)))
        return front_of(mle, settings, run)

    return front


@pytest.mark.parametrize(("first_two_classes", "n_models"), [([1, 0], 2), ([0, 1], 2), ([1, 1], 3), ([0, 0], 3)])
@pytest.mark.parametrize("nudge", [-1e-14, 1e-14])
def test_a_model_is_dropped_if_it_nearly_ties_rows_of_different_classes(reported, first_two_classes, n_models, nudge):
    front = reported([[0, 1, 1 + nudge], UNTIED], y=first_two_classes + CLASSES[2:])
    assert len(front.coef) == n_models


def test_one_tie_between_the_classes_is_enough_among_harmless_ones(reported):
    assert len(reported([TIED], X=np.vstack([ROWS, [8, 5]]), y=[*CLASSES, 0]).coef) == 1


@pytest.mark.parametrize("offset", [1e6, -1e6])
@pytest.mark.parametrize(("difference", "n_models"), [(3e-9, 1), (4e-9, 2)])
def test_the_rounding_error_is_that_of_the_users_units(reported, offset, difference, n_models):
    # Two terms of a million each, at 8 times the machine's precision, may err by 3.6e-9.
    assert len(reported([[0, 1, 1 + difference]], X=ROWS + offset).coef) == n_models


@pytest.mark.parametrize(("difference", "n_models"), [(0.8e-13, 1), (1.2e-13, 2)])
def test_the_rounding_error_is_that_of_the_largest_values(reported, difference, n_models):
    # The columns reach 20 and 30, so the error is 8.9e-14.
    assert len(reported([[0, 1, 1 + difference]]).coef) == n_models


@pytest.mark.parametrize(
    ("n_tied", "n_untied", "n_models", "n_notes"), [(10, 0, 1, 0), (11, 0, 12, 1), (12, 11, 12, 0), (12, 10, 23, 1)]
)
def test_fragile_models_stay_with_a_note_if_they_are_over_ten_and_over_half(
    reported, n_tied, n_untied, n_models, n_notes
):
    front = reported([TIED] * n_tied + [UNTIED] * n_untied)
    assert (len(front.coef), len(front.notes)) == (n_models, n_notes)


def test_the_front_is_never_emptied(reported):
    front = reported([TIED], keeps_mle=False)
    assert (len(front.coef), len(front.notes)) == (1, 1)


@pytest.mark.parametrize("method", ["trace", "nsga2"])
def test_no_auc_is_won_from_rounding(method):
    # Symmetry gives the MLE equal slopes, so the two middle patterns tie.
    data = plr.Dataset.from_arrays([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 3, 3, 6], trials=[8, 8, 8, 8])
    expected = roc_auc_score(data.y, data.X.sum(axis=1), sample_weight=data.weights)
    assert plr.explore(data, method, max_evals=800).auc == pytest.approx([expected])


def test_the_mle_keeps_its_ties_on_a_front_of_other_objectives(mle_of):
    # Its slopes differ in their last bits, which must not order the two middle patterns.
    data = plr.Dataset.from_arrays([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 2, 4, 6], trials=[8, 8, 8, 8])
    mle = mle_of(data)
    tied = mle.sample.from_user(np.array([-1, 1, 1 + 4e-15]))
    mle = dataclasses.replace(mle, ascent=dataclasses.replace(mle.ascent, end=Point(mle.sample, tied)))
    settings = Settings.checked(mle.observations, objectives=["logl", "brier"])
    front = front_of(mle, settings, Run(mle.sample, tied, settings.objectives, seed=0))
    assert front.scores["auc"] == pytest.approx([roc_auc_score(data.y, data.X.sum(axis=1), sample_weight=data.weights)])


@pytest.mark.parametrize("method", ["trace", "nsga2"])
def test_scores_are_reproducible_with_a_column_far_from_zero(method):
    X, y = simulated(0)
    shifted = plr.Dataset.from_arrays(X + np.array([1e6, 0, 0]), y)
    assert_reproducible(plr.explore(shifted, method, max_evals=3000), shifted)


def test_ties_by_rounding_are_noticed_among_many_rows():
    rng = np.random.default_rng(0)
    X = np.exp(rng.standard_normal((35_000, 3)))
    X = np.vstack([X, np.nextafter(X, np.inf)])  # each row has a twin that differs in its last bit
    y = rng.random(len(X)) < 1 / (1 + X[:, 0] / X[:, 1])
    with pytest.warns(plr.ParetoWarning, match="rounding error"):
        plr.explore(plr.Dataset.from_arrays(X, y))


@pytest.fixture(scope="module")
def ranking_first(small):
    return plr.explore(small, objectives=["sensitivity", "brier"], max_evals=600, history=True)


def test_the_users_order_of_objectives_only_turns_the_front_round(small, ranking_first):
    fit_first = plr.explore(small, objectives=["brier", "sensitivity"], max_evals=600)
    assert ranking_first.values.tolist() == fit_first.values[::-1, ::-1].tolist()


def test_the_best_model_on_the_first_objective_comes_first(ranking_first):
    assert ranking_first.values[0, 0] > ranking_first.values[-1, 0]


def test_logl_and_auc_are_reported_beside_other_objectives(small, ranking_first):
    assert_reproducible(ranking_first, small)


def test_the_history_has_the_users_order_of_objectives(ranking_first):
    assert ranking_first.history["brier"].max() < 0.25


def test_the_history_ends_in_the_front_itself(ranking_first):
    last = ranking_first.history.query(f"evals == {ranking_first.n_evals}")
    assert last[["sensitivity:0.9", "brier"]].to_numpy().tolist() == ranking_first.values.tolist()


@pytest.fixture(scope="module")
def record_of_the_mle_alone(small, mle_of):
    mle = mle_of(small)
    settings = Settings.checked(mle.observations, objectives=["auc", "brier"])
    run = Run(mle.sample, mle.theta, settings.objectives[::-1], seed=0, history=True)
    run.spend(1)
    return front_of(mle, settings, run)


def test_the_mle_has_a_score_on_every_objective(small, record_of_the_mle_alone):
    logl, auc = scores_of_fit(small)
    brier = np.mean((expit(small.X @ plr.fit(small).coef.to_numpy()) - small.y) ** 2)
    assert record_of_the_mle_alone.mle_scores == pytest.approx({"logl": logl, "auc": auc, "brier": brier})


def test_the_last_stage_is_not_in_the_history_twice(record_of_the_mle_alone):
    assert [snapshot.evals for snapshot in record_of_the_mle_alone.history] == [1]
