import dataclasses

import numpy as np
import pytest
import statsmodels.api as sm

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.search.settings import Settings
from paretolr.studies.validating.fold_search import FoldModels, run_fold, scored_objectives
from paretolr.studies.validating.splits import Splits
from tests.helpers import plain_scores, simulated

WEIGHTS = np.arange(100) % 2 + 1
OBSERVATIONS = observations_of(plr.Dataset.from_arrays(*simulated(0, 100), WEIGHTS))
SPLITS = Splits.of(OBSERVATIONS, 3, 1, 0)
TRAINING, TEST = SPLITS.split(1)


def cases_of(observations):
    repeats = observations.weights.astype(int)
    return observations.X.repeat(repeats, axis=0), observations.y.repeat(repeats)


@pytest.fixture(scope="module")
def record():
    return run_fold(SPLITS, 1, Settings.checked(OBSERVATIONS, max_evals=400), 0, [0, 0.5, 1])


def test_position_0_is_the_mle_of_the_training_rows(record):
    X, y = cases_of(TRAINING)
    np.testing.assert_allclose(record.models.coef[0], sm.Logit(y, X).fit(disp=0).params)


@pytest.mark.parametrize(("side", "observations"), [("train", TRAINING), ("test", TEST)])
def test_the_scores_are_those_of_the_stored_models(record, side, observations):
    expected = np.column_stack(plain_scores(*cases_of(observations), record.models.coef))
    np.testing.assert_allclose(getattr(record, side), expected)


def test_the_middle_position_has_half_of_the_training_gain_or_more(record):
    mle, middle, end = record.train[:, 1]
    assert mle < (mle + end) / 2 <= middle < end


def test_several_classes_are_scored_as_evaluate_scores_them(three_classes):
    observations = observations_of(three_classes)
    splits = Splits.of(observations, 2, 1, 0)
    training, test = splits.split(0)
    record = run_fold(splits, 0, Settings.checked(observations, max_evals=1), 0, [0, 1])
    model = plr.fit(plr.Dataset.from_arrays(training.X[:, 1:], training.y))
    expected = plr.evaluate(model, plr.Dataset.from_arrays(test.X[:, 1:], test.y)).to_frame()
    np.testing.assert_allclose(record.test[0], expected.loc[0, ["logl", "auc"]].astype(float))


def test_cases_are_counted_by_their_weights(record):
    assert (record.train_cases, record.test_cases) == (100, 50)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, ["logl", "auc"]),
        ({"l2": 1}, ["logl", "auc"]),
        ({"objectives": ["sensitivity", "brier"]}, ["logl", "auc", "sensitivity:0.9", "brier"]),
    ],
)
def test_logl_and_auc_are_always_scored_and_come_first(options, names):
    assert [objective.name for objective in scored_objectives(Settings.checked(OBSERVATIONS, **options))] == names


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"train": np.ones((2, 2))}, "uneven"),
        ({"train": np.ones(3), "test": np.ones(3)}, "uneven"),
        ({"test": np.array([[1, 1], [1, 1], [1, np.nan]])}, "missing"),
        ({"train_cases": 0}, "missing"),
        ({"test_cases": 0}, "missing"),
    ],
)
def test_a_damaged_record_is_refused(record, damage, message):
    with pytest.raises(plr.InputError, match=message):
        dataclasses.replace(record, **damage)


def test_weights_may_add_up_to_less_than_one_case(record):
    assert dataclasses.replace(record, train_cases=0.5, test_cases=0.1).test_cases == 0.1


@pytest.mark.parametrize("coef", [[1, 1, 1, 1], [[1, 1, 1]], [[1, 1, 1, np.inf]]])
def test_coefficients_that_do_not_fit_the_terms_are_refused(coef):
    with pytest.raises(plr.InputError, match="do not fit the terms"):
        FoldModels(OBSERVATIONS.schema.design, np.array(coef))
