"""A fold's design is learned from its training rows alone."""

import numpy as np
import pytest
from sklearn.model_selection import KFold

import paretolr as plr
from paretolr.data.dataset import observations_of
from tests.helpers import raw_table

TABLE = raw_table("prostate").dropna()
FIRST = np.arange(len(TABLE)) < 200


def halves(observations):
    return observations.split(FIRST * 1.0, ~FIRST * 1.0)


@pytest.mark.parametrize("formula", ["capsule ~ bs(psa, df=4) + dpros * scale(age)", "capsule ~ psa + dpros"])
def test_remade_cases_are_those_of_the_rows_alone(formula):
    training, _ = halves(observations_of(plr.Dataset.from_frame(TABLE, formula=formula)))
    assert training.fingerprint == plr.Dataset.from_frame(TABLE[FIRST], formula=formula).fingerprint


def test_validate_scores_what_a_model_of_the_training_rows_would():
    cv = KFold(3)
    folds = plr.validate(plr.Dataset.from_frame(TABLE, formula="capsule ~ bs(psa, df=5)"), cv=cv, max_evals=1).folds()
    formula = "capsule ~ bs(psa, df=5, extrapolation='extend')"
    for (train, test), auc in zip(cv.split(TABLE), folds.query("position == 0")["auc"], strict=True):
        model = plr.fit(plr.Dataset.from_frame(TABLE.iloc[train], formula=formula))
        assert auc == pytest.approx(plr.evaluate(model, TABLE.iloc[test]).to_frame()["auc"][0])


def test_a_step_sees_only_training_rows():
    seen = []

    def keep_the_first_slope(observations):
        seen.append(observations.rows.tolist())
        return observations.keeping_terms(observations.terms[:2])

    whole = observations_of(plr.Dataset.from_frame(TABLE, "capsule")).with_step(keep_the_first_slope)
    training, test = halves(whole.for_workers())
    assert seen == [list(range(len(TABLE))), list(range(200))]
    assert training.terms == test.terms == ["Intercept", "age"]
    assert (test.X[:, 1] == TABLE["age"][~FIRST]).all()


def test_nothing_learned_needs_no_table():
    observations = observations_of(plr.Dataset.from_frame(TABLE, "capsule")).for_workers()
    assert observations.table.frame.empty
    assert (observations.X[~FIRST] == halves(observations)[1].X).all()
