import numpy as np
import pytest
import statsmodels.api as sm

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.catalogue import reported
from paretolr.search.settings import Settings
from paretolr.studies.validating.rivals import MLE
from paretolr.studies.validating.validation import cross_validation_of
from tests.helpers import plain_scores, simulated

DATA = plr.Dataset.from_arrays(*simulated(0, 100), np.arange(100) % 2 + 1)


def sides_of(cv, fold):
    training = cv.splits.training(fold)
    return {"train": training, "test": cv.splits.test(fold, training.schema.design)}


def cases_of(observations):
    repeats = observations.weights.astype(int)
    return observations.X.repeat(repeats, axis=0), observations.y.repeat(repeats)


@pytest.fixture(scope="module")
def cv():
    return cross_validation_of(plr.validate(DATA, folds=3, repeats=1, max_evals=400))


def test_position_0_is_the_mle_of_the_training_rows(cv):
    X, y = cases_of(cv.splits.training(1))
    np.testing.assert_allclose(cv.model(1, MLE).coef, sm.Logit(y, X).fit(disp=0).params)


@pytest.mark.parametrize("side", ["train", "test"])
def test_the_scores_are_those_of_the_stored_models(cv, side):
    models = [cv.model(1, name) for name in cv.names(1)]
    expected = plain_scores(*cases_of(sides_of(cv, 1)[side]), np.array([model.coef for model in models]))
    np.testing.assert_allclose([getattr(model, side) for model in models], np.column_stack(expected))


def test_the_middle_position_has_half_of_the_training_gain_or_more(cv):
    mle, middle, end = (cv.model(1, cv.at(position)).train[1] for position in (0, 0.5, 1))
    assert mle < (mle + end) / 2 <= middle < end


def test_several_classes_are_scored_as_evaluate_scores_them(three_classes):
    cv = cross_validation_of(plr.validate(three_classes, folds=2, repeats=1, max_evals=1))
    training, test = (plr.Dataset.from_arrays(side.X[:, 1:], side.y) for side in sides_of(cv, 0).values())
    expected = plr.evaluate(plr.fit(training), test).to_frame()
    np.testing.assert_allclose(cv.model(0, MLE).test, expected.loc[0, ["logl", "auc"]].astype(float))


def test_cases_are_counted_by_their_weights(cv):
    assert cv.n_cases_by_fold[1] == [100, 50]


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, ["logl", "auc"]),
        ({"l2": 1}, ["logl", "auc"]),
        ({"objectives": ["sensitivity", "brier"]}, ["logl", "auc", "sensitivity:0.9", "brier"]),
    ],
)
def test_logl_and_auc_are_always_scored_and_come_first(options, names):
    settings = Settings.checked(observations_of(DATA), **options)
    assert [objective.name for objective in reported(settings.objectives)] == names
