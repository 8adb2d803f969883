import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.mending.mend import Mend, mended_in_each_way
from paretolr.studies.validating.rivals import INTERACTING, MENDED, RESHAPED, RIDGE, call_for, learn_rivals
from paretolr.studies.validating.validation import cross_validation_of
from tests.helpers import simulated


@pytest.fixture(scope="module")
def table():
    """With a wave in x, which only a curve can follow, and a product."""
    rng = np.random.default_rng(0)
    x, z = rng.normal(size=(2, 400))
    return pd.DataFrame({"x": x, "z": z, "y": rng.random(400) < expit(2 * np.sin(3 * x) + z + 2 * x * z)})


def rivals_of_first_half(data):
    observations = observations_of(data)
    first_half = observations.relearned(observations.weights * (np.arange(len(observations)) < len(observations) / 2))
    return {name: model for family in learn_rivals(first_half) for name, model in family.models.items()}


@pytest.fixture(scope="module")
def rivals(table):
    return rivals_of_first_half(plr.Dataset.from_frame(table, "y"))


def test_the_rivals_come_simplest_first(rivals):
    assert list(rivals) == [RIDGE, RESHAPED, MENDED, INTERACTING]


@pytest.mark.parametrize("name", [RIDGE, RESHAPED, MENDED, INTERACTING])
def test_a_rival_is_what_the_verdicts_call_gives_on_the_training_rows(table, rivals, name):
    model = eval(call_for(name, {}), {"plr": plr, "data": plr.Dataset.from_frame(table[:200], "y")})
    np.testing.assert_allclose(rivals[name].coef, model.coef, atol=1e-9)


def test_the_rivals_of_a_mended_dataset_start_from_its_raw_columns(table, rivals):
    of_mended = rivals_of_first_half(plr.mend(plr.Dataset.from_frame(table, "y")))
    np.testing.assert_allclose(of_mended[RIDGE].coef, rivals[RIDGE].coef)


def test_several_classes_have_only_the_ridge(three_classes):
    assert list(rivals_of_first_half(three_classes)) == [RIDGE]


@pytest.mark.parametrize("name", [RESHAPED, MENDED, INTERACTING])
def test_a_rival_and_its_call_keep_the_datasets_directions(table, name):
    rivals = rivals_of_first_half(plr.mend(plr.Dataset.from_frame(table, "y"), rising="z", falling="x"))
    model = eval(call_for(name, {"z": 1, "x": -1}), {"plr": plr, "data": plr.Dataset.from_frame(table[:200], "y")})
    np.testing.assert_allclose(rivals[name].coef, model.coef, atol=1e-9)


@pytest.mark.parametrize("has_product", [False, True])
def test_mends_that_share_their_work_give_what_each_gives_alone(has_product):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(800, 3))
    X[:80, 2] = 0  # a spike, which joins the fit after the bends
    log_odds = X[:, 0] ** 2 - 1 + 2 * has_product * X[:, 0] * X[:, 1] + 2 * (X[:, 2] == 0)
    observations = observations_of(plr.Dataset.from_arrays(X, rng.logistic(size=800) < log_odds))
    steps = [Mend(True, True), Mend(True), Mend(False), Mend(True, True)]
    shared = [
        (own.schema.design.pairs, own.X.tolist(), own.prior.tolist()) for own in mended_in_each_way(observations, steps)
    ]
    alone = [
        (own.schema.design.pairs, own.X.tolist(), own.prior.tolist()) for own in map(observations.with_step, steps)
    ]
    assert (shared, bool(shared[0][0])) == (alone, has_product)


def test_a_rival_that_shares_its_terms_in_some_folds_is_predicted_in_all():
    X, _ = simulated(0, 300)
    y = np.random.default_rng(1).random(300) < expit(X[:, 0] + 0.45 * X[:, 0] * X[:, 1])
    cv = cross_validation_of(plr.validate(plr.Dataset.from_arrays(X, y), repeats=1, rivals=True, max_evals=1))
    assert {cv.family(fold, "mended") is cv.family(fold, "mended, interactions") for fold in cv.folds} == {True, False}
    assert [len(cv.predictions(name)) for name in ("mended", "mended, interactions")] == [10, 10]
