"""Measures of calibration by hand, and against R's rms, dcurves, model-diagnostics, scikit-learn and statsmodels."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, logit
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, log_loss
from sklearn.model_selection import KFold, cross_val_predict
from statsmodels.nonparametric.smoothers_lowess import lowess
from statsmodels.stats.proportion import proportion_confint

import paretolr as plr
from paretolr.studies.evaluating.calibration import Risks
from tests.helpers import ROOT, R, raw_table, simulated

PEERS = json.loads((ROOT / "tests/reference/python_values.json").read_text())
Z_95 = 1.959963984540054


def risks_of(eta, y, weights=1.0):
    y = np.array(y)
    return Risks(np.array(eta, float), np.array([1.0 - y, y]) * weights)


@pytest.fixture
def two_risks():
    """Four events in ten cases at a risk of 0.2, and six in ten at a risk of 0.6."""
    return Risks(logit([0.6, 0.2]), np.array([[4.0, 6], [6, 4]]))


def test_the_brier_score_by_hand(two_risks):
    assert two_risks.brier() == pytest.approx((6 * 0.04 + 4 * 0.64 + 4 * 0.36 + 6 * 0.16) / 20)


def test_observed_to_expected_by_hand(two_risks):
    assert two_risks.scorecard(1)["observed_to_expected"] == pytest.approx(10 / 8)


def test_spiegelhalters_z_by_hand():
    scores = Risks(logit([0.2, 0.7]), np.array([[6.0, 7], [4, 3]])).scorecard(1)
    excess = (4 - 2) * 0.6 + (3 - 7) * -0.4
    variance = 10 * 0.6**2 * 0.16 + 10 * 0.4**2 * 0.21
    assert scores["spiegelhalter_z"] == pytest.approx(excess / np.sqrt(variance))


def test_even_risks_have_no_spiegelhalters_z():
    assert np.isnan(risks_of([0, 0], [0, 1]).scorecard(1)["spiegelhalter_z"])


def test_the_ici_by_hand(two_risks):
    assert two_risks.ici() == pytest.approx((0.2 + 0) / 2)


@pytest.fixture(scope="module")
def miscalibrated():
    X, y = simulated(0, 80, [1.0])
    return 2 * X[:, 0].round(1) + 1, y, np.arange(80) % 3 + 1


def test_the_line_and_its_errors_are_statsmodels(miscalibrated):
    eta, y, weights = miscalibrated
    peer = sm.GLM(y, sm.add_constant(eta), sm.families.Binomial(), freq_weights=weights).fit(tol=1e-12)
    np.testing.assert_allclose(risks_of(eta, y, weights).line(), [peer.params, peer.bse], rtol=1e-6)


def test_the_intercept_at_slope_one_and_its_interval_are_statsmodels(miscalibrated):
    eta, y, weights = miscalibrated
    peer = sm.GLM(y, np.ones(80), sm.families.Binomial(), offset=eta, freq_weights=weights).fit(tol=1e-12)
    scores = risks_of(eta, y, weights).scorecard(Z_95)
    ours = [scores[f"intercept_fixed_slope{end}"] for end in ("", "_lower", "_upper")]
    assert ours == pytest.approx([*peer.params, *peer.conf_int()[0]])


@pytest.mark.parametrize(
    ("eta", "y"),
    [
        ([0, 1, 2, 3], [0, 0, 1, 1]),
        ([0, 1, 2, 3], [1, 1, 0, 0]),
        ([0, 1, 1, 2], [0, 0, 1, 1]),
        ([0, 1, 1, 2], [1, 1, 0, 0]),
        ([1, 1], [0, 1]),
        ([0, 1], [0, 0]),
        ([0, 1], [1, 1]),
    ],
)
def test_there_is_no_line_unless_the_classes_overlap(eta, y):
    np.testing.assert_array_equal(risks_of(eta, y).line(), np.full((2, 2), np.nan))


@pytest.mark.parametrize(("y", "rate"), [([0, 1, 0], 1 / 3), ([1, 0, 1], 2 / 3)])
def test_one_case_between_the_others_is_overlap_enough(y, rate):
    assert risks_of([0, 1, 2], y).line()[0] == pytest.approx([logit(rate), 0], abs=1e-8)


@pytest.mark.parametrize("y", [[0, 0], [1, 1]])
def test_one_class_has_no_intercept(y):
    assert np.isnan(risks_of([0, 1], y).scorecard(1)["intercept_fixed_slope"])


@pytest.mark.parametrize("centre", [-900, 900])
def test_the_intercept_is_found_however_far_off_the_risks_are(centre):
    scores = risks_of([centre - 1, centre + 1], [1, 0]).scorecard(1)
    assert scores["intercept_fixed_slope"] == pytest.approx(-centre)


@pytest.mark.parametrize(("events", "shift"), [([0, 0, 1], -300), ([1, 2, 2], 300)])
def test_the_intercept_is_found_however_far_apart_the_risks_are(events, shift):
    risks = Risks(np.array([-300.0, 0, 300]), np.array([2.0 - np.array(events), events]))
    assert risks.scorecard(1)["intercept_fixed_slope"] == pytest.approx(shift)


def test_certain_risks_leave_the_intercept_unbounded():
    assert risks_of([-2000, 2000], [0, 1]).scorecard(1)["intercept_fixed_slope_upper"] == np.inf


def test_the_parts_of_the_log_loss_are_measured_from_isotonic_risks(miscalibrated):
    eta, y, weights = miscalibrated
    isotonic = IsotonicRegression().fit(eta, y, weights).predict(eta)
    constant = np.full(80, np.average(y, weights=weights))
    best, model, null = (log_loss(y, p, sample_weight=weights) for p in (isotonic, expit(eta), constant))
    expected = {"miscalibration": model - best, "discrimination": null - best}
    assert risks_of(eta, y, weights).loss_parts() == pytest.approx(expected)


def test_the_span_leaves_out_half_a_percent_of_the_cases_at_each_end():
    assert risks_of(np.arange(1, 1002), np.arange(1001) % 2).span().tolist() == [6, 996]


def test_the_span_reaches_all_but_a_tenth_of_rare_events():
    eta = np.arange(1, 10_002)
    assert risks_of(eta, eta > 9990).span().tolist() == [51, 10_000]


def test_without_events_the_span_is_that_of_the_cases():
    assert risks_of(np.arange(1, 1002), np.zeros(1001)).span().tolist() == [6, 996]


def test_the_curves_grid_is_even_in_both_risk_and_log_odds():
    eta = np.linspace(-3, 0, 30)
    curve = risks_of(eta, np.arange(30) % 2).calibration_curve(1, points=8)
    step = (0.5 - expit(-3)) / 3
    np.testing.assert_allclose(curve["predicted"], sorted([*expit([-3, -2, -1, 0]), 0.5 - step, 0.5 - 2 * step]))


def test_the_curve_stays_between_zero_and_one():
    observed = risks_of(np.linspace(-1, 1, 30), np.arange(30) >= 15).calibration_curve(1)["observed"]
    assert (observed.min(), observed.max()) == (0, 1)


def test_the_curve_of_one_risk_is_its_event_rate_with_wilsons_interval():
    curve = Risks(np.zeros(1), np.array([[6.0], [2]])).calibration_curve(Z_95)
    np.testing.assert_allclose(curve, [[0.5, 0.25, *proportion_confint(2, 8, method="wilson")]])


def test_reliability_leaves_out_empty_groups_and_has_wilsons_intervals(two_risks):
    expected = [
        [0.2, 0.4, *proportion_confint(4, 10, method="wilson"), 10],
        [0.6, 0.6, *proportion_confint(6, 10, method="wilson"), 10],
    ]
    table = two_risks.reliability(5, Z_95)
    np.testing.assert_allclose(table[["predicted", "observed", "lower", "upper", "cases"]], expected)


def test_reliability_keeps_a_group_of_one_case():
    assert risks_of([0, 1], [0, 1]).reliability(2, 1)["cases"].tolist() == [1, 1]


@pytest.mark.parametrize(("threshold", "benefit"), [(0.2, (10 - 10 / 4) / 20), (0.25, (6 - 4 / 3) / 20), (0.75, 0)])
def test_the_decision_curve_treats_a_risk_that_reaches_the_threshold(two_risks, threshold, benefit):
    assert two_risks.decision_curve(threshold)["net_benefit"].tolist() == pytest.approx([benefit])


def test_the_decision_curve_is_at_every_percent_by_default(two_risks):
    np.testing.assert_allclose(two_risks.decision_curve()["threshold"], np.linspace(0.01, 0.99, 99))


@pytest.mark.parametrize("threshold", [0, 1])
def test_a_threshold_of_zero_or_one_is_refused(two_risks, threshold):
    with pytest.raises(plr.InputError, match="strictly between 0 and 1"):
        two_risks.decision_curve([0.5, threshold])


# Through `evaluate` and `validate`.


@pytest.fixture(scope="module")
def identity():
    return plr.Model.from_coefficients([0, 1])


@pytest.fixture(scope="module")
def second_half():
    return raw_table("diabetes")[384:]


@pytest.fixture(scope="module")
def model():
    return plr.fit(plr.Dataset.from_frame(raw_table("diabetes")[:384], "diabetes"))


@pytest.fixture(scope="module")
def evaluation(model, second_half):
    return plr.evaluate(model, second_half, objectives=["net_benefit:0.35"])


@pytest.fixture(scope="module")
def scores(evaluation):
    return evaluation.to_frame().iloc[0]


def test_the_ici_matches_r(scores):
    assert scores["ici"] == pytest.approx(R["diabetes_split"]["ici"], rel=1e-6)


@pytest.mark.parametrize("name", ["slope", "intercept", "intercept_fixed_slope"])
def test_the_intervals_match_r(scores, name):
    expected = R["diabetes_split"][f"{name}_95"]
    assert scores[[f"{name}_lower", f"{name}_upper"]].tolist() == pytest.approx(expected, rel=1e-5)


def test_the_ici_with_ties_and_rare_events_matches_r():
    table = raw_table("page_blocks")
    model = plr.fit(plr.Dataset.from_frame(table[::2], "block", positive="other", formula="height + area"))
    ici = plr.evaluate(model, table[1::2]).to_frame()["ici"][0]
    assert ici == pytest.approx(R["page_blocks_split"]["ici"], rel=1e-5)


@pytest.mark.parametrize("name", ["miscalibration", "discrimination"])
def test_the_parts_of_the_log_loss_match_model_diagnostics(scores, name):
    assert scores[name] == pytest.approx(PEERS[name])


@pytest.mark.parametrize("name", ["net_benefit", "treat_all"])
def test_the_decision_curve_matches_dcurves(evaluation, name):
    np.testing.assert_allclose(evaluation.decision_curve(thresholds=PEERS["thresholds"])[name], PEERS[name])


def test_net_benefit_as_an_objective_matches_dcurves(scores):
    assert scores["net_benefit:0.35"] == pytest.approx(PEERS["net_benefit"][2])


@pytest.mark.parametrize("decimals", [1, 8])
@pytest.mark.parametrize("seed", range(5))
def test_weights_are_repeated_rows(identity, seed, decimals):
    X, y = simulated(seed, 80, [1.0])
    X, weights = X.round(decimals), np.random.default_rng(seed).integers(1, 4, 80)
    weighted = plr.evaluate(identity, plr.Dataset.from_arrays(X, y, weights))
    repeated = plr.evaluate(identity, plr.Dataset.from_arrays(X.repeat(weights, axis=0), y.repeat(weights)))
    np.testing.assert_allclose(weighted.to_frame(), repeated.to_frame(), rtol=1e-7)


def test_the_curve_is_lowess(evaluation, model, second_half):
    curve = evaluation.calibration()
    is_event = second_half["diabetes"] == "pos"
    peer = lowess(is_event, model.predict_proba(second_half), it=0, xvals=curve["predicted"].to_numpy())
    np.testing.assert_allclose(curve["observed"], peer.clip(0, 1), atol=1e-6)


def test_the_curves_band_covers_the_truth():
    curves = []
    for seed in range(60):
        X, y = simulated(seed, 500, [1.0])
        curves.append(risks_of(X[:, 0] - 0.3, y).calibration_curve(Z_95))
    points = pd.concat(curves)
    assert 0.92 < points["predicted"].between(points["lower"], points["upper"]).mean() < 0.98


@pytest.fixture(scope="module")
def held_out():
    """A validation, with scikit-learn's held-out log odds in the same folds, and the outcomes."""
    X, y = simulated(0, 400)
    cv = KFold(4, shuffle=True, random_state=0)
    validation = plr.validate(plr.Dataset.from_arrays(X, y), cv=cv, max_evals=200)
    eta = cross_val_predict(LogisticRegression(C=1e12, tol=1e-12), X, y, cv=cv, method="decision_function")
    return validation, eta, y


def test_held_out_measures_are_those_of_the_pooled_risks(held_out):
    validation, eta, y = held_out
    names = ["brier", "slope", "ici", "miscalibration", "discrimination"]
    pooled = pd.Series(risks_of(eta, y).scorecard(Z_95))
    np.testing.assert_allclose(validation.to_frame().loc[0, names], pooled[names], rtol=1e-5)


def test_the_held_out_decision_curve_is_that_of_the_pooled_risks(held_out):
    validation, eta, y = held_out
    np.testing.assert_allclose(validation.decision_curve(0), risks_of(eta, y).decision_curve(), atol=1e-9)


def test_the_held_out_calibration_curve_is_that_of_the_pooled_risks(held_out):
    validation, eta, y = held_out
    np.testing.assert_allclose(validation.calibration(0), risks_of(eta, y).calibration_curve(Z_95), atol=1e-5)


def test_the_held_out_brier_score_is_scikit_learns(held_out):
    validation, eta, y = held_out
    assert validation.to_frame()["brier"][0] == pytest.approx(brier_score_loss(y, expit(eta)))
