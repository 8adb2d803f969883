"""Measures of calibration against R's rms, dcurves, model-diagnostics, scikit-learn and statsmodels."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, log_loss
from sklearn.model_selection import KFold, cross_val_predict
from statsmodels.nonparametric.smoothers_lowess import lowess

import paretolr as plr
from tests.helpers import ROOT, R, raw_table, simulated

PEERS = json.loads((ROOT / "tests/reference/python_values.json").read_text())
TABLE = raw_table("diabetes")
MODEL = plr.fit(plr.Dataset.from_frame(TABLE[:384], "diabetes"))
TEST = TABLE[384:]
IDENTITY = plr.Model.from_coefficients([0, 1])


def test_ici_and_intervals_match_r():
    row, expected = plr.evaluate(MODEL, TEST).to_frame().iloc[0], R["diabetes_split"]
    assert row["ici"] == pytest.approx(expected["ici"], rel=1e-6)
    for name in ("slope", "intercept", "intercept_fixed_slope"):
        assert row[[f"{name}_lower", f"{name}_upper"]].tolist() == pytest.approx(expected[f"{name}_95"], rel=1e-5)
    assert row["observed_to_expected"] == pytest.approx(
        (TEST["diabetes"] == "pos").sum() / MODEL.predict_proba(TEST).sum()
    )


def test_ici_with_ties_and_rare_events_matches_r():
    table = raw_table("page_blocks")
    model = plr.fit(plr.Dataset.from_frame(table[::2], "block", positive="other", formula="height + area"))
    assert plr.evaluate(model, table[1::2]).to_frame()["ici"][0] == pytest.approx(
        R["page_blocks_split"]["ici"], rel=1e-5
    )


def test_the_split_of_log_loss_and_the_decision_curve_match_their_peers():
    scored = plr.evaluate(MODEL, TEST, objectives=["net_benefit:0.35"])
    row = scored.to_frame().iloc[0]
    assert [row["miscalibration"], row["discrimination"]] == pytest.approx(
        [PEERS["miscalibration"], PEERS["discrimination"]]
    )
    curve = scored.decision_curve(thresholds=PEERS["thresholds"])
    np.testing.assert_allclose(curve[["net_benefit", "treat_all"]].T, [PEERS["net_benefit"], PEERS["treat_all"]])
    assert row["net_benefit:0.35"] == pytest.approx(PEERS["net_benefit"][2])


@given(st.integers(0, 10**6), st.sampled_from([1, 8]))
def test_weights_are_repeated_rows_and_the_split_is_isotonic(seed, decimals):
    X, y = simulated(seed, 80, [1.0])
    X, w = X.round(decimals), np.random.default_rng(seed).integers(1, 4, 80)
    row = plr.evaluate(IDENTITY, plr.Dataset.from_arrays(X, y, w)).to_frame().iloc[0]
    repeated = plr.evaluate(IDENTITY, plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w))).to_frame().iloc[0]
    np.testing.assert_allclose(row, repeated, rtol=1e-7)
    best = log_loss(y, IsotonicRegression().fit(X[:, 0], y, w).predict(X[:, 0]), sample_weight=w)
    assert row["miscalibration"] == pytest.approx(log_loss(y, expit(X[:, 0]), sample_weight=w) - best)


def test_the_curve_is_lowess_and_its_band_covers_the_truth():
    curve = plr.evaluate(MODEL, TEST).calibration()
    peer = lowess(TEST["diabetes"] == "pos", MODEL.predict_proba(TEST), it=0, xvals=curve["predicted"].to_numpy())
    np.testing.assert_allclose(curve["observed"], peer.clip(0, 1), atol=1e-6)
    truth = plr.Model.from_coefficients([-0.3, 1])
    curves = pd.concat(
        plr.evaluate(truth, plr.Dataset.from_arrays(*simulated(seed, 500, [1.0]))).calibration() for seed in range(60)
    )
    assert 0.92 < curves["predicted"].between(curves["lower"], curves["upper"]).mean() < 0.98


def test_results_by_group_carry_the_groups_names():
    ward = np.where(TEST["age"] > 30, "older", "younger").astype(object)
    ward[np.flatnonzero(TEST["diabetes"] == "neg")[:5]] = "no events"
    scored = plr.evaluate(MODEL, TEST.assign(ward=ward), groups="ward")
    table = scored.by_group().set_index("group")
    alone = plr.evaluate(MODEL, TEST[ward == "older"]).to_frame().iloc[0]
    np.testing.assert_allclose(table.loc["older", alone.index].astype(float), alone)
    assert np.isnan(table.loc["no events", "auc"]) and table["cases"].sum() == 384 and "younger" in str(scored)


def test_held_out_measures_are_those_of_the_pooled_risks():
    X, y = simulated(0, 400)
    cv = KFold(4, shuffle=True, random_state=0)
    check = plr.validate(plr.Dataset.from_arrays(X, y), cv=cv, max_evals=200)
    eta = cross_val_predict(LogisticRegression(C=1e12, tol=1e-12), X, y, cv=cv, method="decision_function")
    pooled = plr.evaluate(IDENTITY, plr.Dataset.from_arrays(eta, y))
    names = ["brier", "slope", "ici", "miscalibration", "discrimination"]
    np.testing.assert_allclose(check.to_frame().loc[0, names], pooled.to_frame().loc[0, names], rtol=1e-5)
    np.testing.assert_allclose(check.decision_curve(0), pooled.decision_curve(), atol=1e-9)
    np.testing.assert_allclose(check.calibration(0), pooled.calibration(), atol=1e-5)
    assert check.to_frame()["brier"][0] == pytest.approx(brier_score_loss(y, expit(eta)))
