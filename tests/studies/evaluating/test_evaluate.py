import numpy as np
import pytest

import paretolr as plr
from tests.helpers import PAPER_SETS, R, raw_table, simulated

# Our columns, and the names of R's answers for them.
R_NAMES = {
    "auc": "auc",
    "z": "delong_z",
    "p": "delong_p",
    "slope": "calibration_slope",
    "intercept": "calibration_intercept_joint",
    "intercept_fixed_slope": "calibration_intercept_slope_fixed",
    "brier": "brier",
    "spiegelhalter_z": "spiegelhalter_z",
}


@pytest.fixture(scope="module")
def training():
    return raw_table("diabetes")[:384]


@pytest.fixture(scope="module")
def held_out():
    return raw_table("diabetes")[384:]


@pytest.fixture(scope="module")
def training_front(training):
    return plr.explore(plr.Dataset.from_frame(training, "diabetes"), effort=0.05)


@pytest.fixture(scope="module")
def against_a_small_model(training, held_out, training_front):
    small = plr.fit(plr.Dataset.from_frame(training, formula="diabetes ~ glucose + mass"))
    return plr.evaluate(training_front, held_out, baseline=small).to_frame()


@pytest.mark.parametrize("column", R_NAMES)
def test_the_mles_score_on_a_test_table_matches_r(against_a_small_model, column):
    assert against_a_small_model.loc[0, column] == pytest.approx(R["diabetes_split"][R_NAMES[column]], rel=1e-6)


def test_the_gain_is_over_the_baseline(against_a_small_model):
    expected = R["diabetes_split"]["auc"] - R["diabetes_split"]["auc_small"]
    assert against_a_small_model.loc[0, "gain"] == pytest.approx(expected)


def test_every_model_of_a_front_is_scored(against_a_small_model, training_front):
    assert len(against_a_small_model) == len(training_front)


def test_a_fronts_default_baseline_is_its_mle(training_front, held_out):
    assert plr.evaluate(training_front, held_out).to_frame().loc[0, ["gain", "p"]].tolist() == [0, 1]


@pytest.mark.parametrize("name", PAPER_SETS)
def test_delong_intervals_match_r(name):
    data = plr.load(name)
    scores = plr.evaluate(plr.fit(data), data).to_frame()
    assert scores.loc[0, ["auc_lower", "auc_upper"]].tolist() == pytest.approx(R[name]["auc_delong_95"], abs=1e-9)


def test_a_test_dataset_brings_its_own_weights():
    X, y = simulated(0)
    weights = np.arange(300) % 3 + 1
    model = plr.fit(plr.Dataset.from_arrays(X, y))
    weighted = plr.Dataset.from_arrays(X, y, weights)
    repeated = plr.Dataset.from_arrays(X.repeat(weights, axis=0), y.repeat(weights))
    np.testing.assert_allclose(plr.evaluate(model, weighted).to_frame(), plr.evaluate(model, repeated).to_frame())


def test_logl_of_several_classes_matches_r(womenlf):
    assert plr.evaluate(plr.fit(womenlf), womenlf).to_frame()["logl"][0] == pytest.approx(R["womenlf"]["logl"])
