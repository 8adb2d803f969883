import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold, LeaveOneGroupOut, TimeSeriesSplit, cross_val_predict, cross_val_score

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.catalogue import AUC, LOGL
from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.folds.headline import gain_over_constant, held_out_auc, held_out_slope, risk_margins
from paretolr.studies.folds.splits import Splits
from paretolr.studies.statistics import auc_interval
from paretolr.studies.validating.rivals import MLE
from paretolr.studies.validating.validation import cross_validation_of
from tests.helpers import simulated

X, Y = simulated(0, 600)
DATA = plr.Dataset.from_arrays(X, Y)
SITE = np.repeat(list("abcd"), 150)
PEER = LogisticRegression(C=np.inf, tol=1e-10)


def validated(data=DATA, **options):
    return plr.validate(data, max_evals=1, repeats=1, **options)


@pytest.fixture(scope="module")
def cv():
    return cross_validation_of(validated(cv=KFold(10)))


def test_a_constant_risk_scores_as_in_scikit_learn(cv):
    expected = cross_val_score(DummyClassifier(), X, Y, cv=KFold(10), scoring="neg_log_loss")
    np.testing.assert_allclose(cv.scores(CONSTANT, LOGL), 600 * expected)


def test_the_gain_is_the_share_of_that_loss_which_is_saved(cv):
    model, constant = (
        cross_val_score(m, X, Y, cv=KFold(10), scoring="neg_log_loss") for m in (PEER, DummyClassifier())
    )
    assert gain_over_constant(cv, MLE).mean == pytest.approx(1 - model.mean() / constant.mean(), rel=1e-5)


def test_the_aucs_interval_is_as_wide_as_the_folds_spread_gives(cv):
    _, lower, upper = held_out_auc(cv, MLE)
    by_folds = cv.estimate(cv.scores(MLE, AUC))
    assert upper - lower == pytest.approx(by_folds.upper - by_folds.lower, rel=0.03)


def test_an_aucs_interval_is_at_least_hanley_and_mcneils():
    auc, n = 0.8, 5000
    variance = auc * (1 - auc) + (n - 1) * (auc / (2 - auc) - auc**2) + (n - 1) * (2 * auc**2 / (1 + auc) - auc**2)
    _, lower, upper = auc_interval(auc, np.array([n, n]), 1.96, error=1e-6)
    assert upper - lower == pytest.approx(2 * 1.96 * np.sqrt(variance) / n, rel=1e-3)


def test_an_auc_of_one_on_few_events_leaves_room():
    assert auc_interval(1.0, np.array([90, 10]), 1.96).lower == pytest.approx(0.9, abs=0.01)


def slope_width(data, **options):
    cv = cross_validation_of(validated(data, **options))
    _, lower, upper = held_out_slope(cv, MLE)
    return upper - lower


def test_the_slopes_interval_is_near_that_of_a_test_table_of_the_size():
    scores = plr.evaluate(plr.fit(DATA), DATA).to_frame().iloc[0]
    assert 1.1 < slope_width(DATA) / (scores["slope_upper"] - scores["slope_lower"]) < 1.6


def test_copies_of_each_subject_do_not_narrow_the_slopes_interval():
    copies = plr.Dataset.from_arrays(X.repeat(9, axis=0), Y.repeat(9))
    assert slope_width(copies, groups=np.arange(600).repeat(9)) > 0.6 * slope_width(DATA)


def test_a_cases_margin_is_near_its_wald_intervals(cv):
    wald = plr.fit(DATA).predict_interval(X)
    assert np.median(risk_margins(cv, MLE)) == pytest.approx(np.median(wald["upper"] - wald["lower"]) / 2, rel=0.2)


def test_a_level_with_one_event_is_surely_of_low_risk():
    is_young = np.arange(600) < 150
    y = np.where(is_young, np.arange(600) == 0, Y)
    cv = cross_validation_of(validated(plr.Dataset.from_arrays(np.column_stack([X, is_young]), y)))
    assert np.quantile(risk_margins(cv, MLE), 0.9) < 0.12


def test_the_margins_are_of_cases_however_few_rows_hold_them():
    """Framingham's few cases of high pressure have wide margins, and as many rows as the common ones."""
    data = plr.load("framingham")
    table = data.to_frame()
    wald = plr.fit(data).predict_interval(table.loc[table.index.repeat(table["trials"])])
    margins = risk_margins(cross_validation_of(validated(data)), MLE)
    assert np.mean(margins > 0.04) == pytest.approx(np.mean(wald["upper"] - wald["lower"] > 0.08), abs=0.07)


@pytest.fixture(scope="module")
def by_site():
    return validated(groups=SITE)


@pytest.fixture(scope="module")
def peer_risks():
    eta = cross_val_predict(PEER, X, Y, groups=SITE, cv=LeaveOneGroupOut(), method="decision_function")
    return pd.DataFrame({"y": Y, "risk": expit(eta)}).groupby(SITE)


def test_each_centres_auc_is_from_a_model_that_never_saw_it(by_site, peer_risks):
    expected = [roc_auc_score(rows["y"], rows["risk"]) for _, rows in peer_risks]
    np.testing.assert_allclose(by_site.by_group()["auc"], expected, atol=1e-3)


def test_so_is_its_ratio_of_observed_to_predicted_events(by_site, peer_risks):
    sums = peer_risks.sum()
    np.testing.assert_allclose(by_site.by_group()["observed_to_expected"], sums["y"] / sums["risk"], rtol=1e-4)


def test_the_summary_has_a_row_for_each_centre(by_site):
    assert by_site.summary().tables["The recommended model in each group, held out"]["group"].tolist() == list("abcd")


def test_a_centre_without_events_keeps_its_row():
    table = validated(plr.Dataset.from_arrays(X, Y * (SITE != "a")), groups=SITE).by_group()
    assert (table["events"][0], np.isnan(table["auc"][0])) == (0, True)


def test_scores_by_group_need_groups():
    with pytest.raises(plr.InputError, match="Name the groups first"):
        validated().by_group()


def test_a_centres_calibration_allows_for_the_error_of_the_model_from_the_others():
    halves = np.arange(600) // 300
    first = validated(groups=halves).by_group().iloc[0]
    model = plr.fit(plr.Dataset.from_arrays(X[300:], Y[300:]))
    fixed = plr.evaluate(model, plr.Dataset.from_arrays(X[:300], Y[:300])).to_frame().iloc[0]
    assert first["slope_upper"] - first["slope"] == pytest.approx(np.sqrt(2) * (fixed["slope_upper"] - fixed["slope"]))


def test_groups_that_each_have_one_outcome_are_no_centres():
    groups = 5 * Y + np.arange(600) % 5
    assert not cross_validation_of(validated(groups=groups)).splits.has_centres


def test_a_centres_auc_has_delongs_interval():
    first = validated(groups=np.arange(600) // 300).by_group().iloc[0]
    model = plr.fit(plr.Dataset.from_arrays(X[300:], Y[300:]))
    fixed = plr.evaluate(model, plr.Dataset.from_arrays(X[:300], Y[:300])).to_frame().iloc[0]
    assert first[["auc_lower", "auc_upper"]].tolist() == pytest.approx(fixed[["auc_lower", "auc_upper"]].tolist())


def test_a_centres_size_is_in_cases_and_events(by_site):
    expected = pd.Series(Y).groupby(SITE).agg(["size", "sum"])
    np.testing.assert_array_equal(by_site.by_group()[["cases", "events"]], expected)


def test_over_the_repeats_a_case_has_its_mean_log_odds():
    groups = np.arange(600) // 50
    check = plr.validate(DATA, max_evals=1, folds=3, repeats=3, groups=groups)
    cv = cross_validation_of(check)
    eta = np.full((len(cv.folds), 600), np.nan)
    for row, fold in zip(eta, cv.folds, strict=True):
        is_tested = cv.splits.weights_in(fold)[1] > 0
        row[is_tested] = PEER.fit(X[~is_tested], Y[~is_tested]).decision_function(X[is_tested])
    expected = pd.Series(Y).groupby(groups).sum() / pd.Series(expit(np.nanmean(eta, axis=0))).groupby(groups).sum()
    np.testing.assert_allclose(check.by_group()["observed_to_expected"], expected, rtol=1e-4)


def test_the_slopes_interval_is_the_jackknifes_but_at_least_the_fits_own(cv):
    eta = cross_val_predict(PEER, X, Y, cv=KFold(10), method="decision_function")
    whole = sm.Logit(Y, sm.add_constant(eta)).fit(disp=0)
    slopes = [sm.Logit(Y[kept], sm.add_constant(eta[kept])).fit(disp=0).params[1] for kept, _ in KFold(10).split(X)]
    error = max(whole.bse[1], np.sqrt(9 * np.var(slopes)))
    expected = [whole.params[1], *stats.t.interval(0.95, 9, whole.params[1], error)]
    np.testing.assert_allclose(held_out_slope(cv, MLE), expected, rtol=1e-4)


def test_a_cases_margin_is_the_jackknifes_over_the_folds_models(cv):
    risks = [PEER.fit(X[kept], Y[kept]).predict_proba(X)[:, 1] for kept, _ in KFold(10).split(X)]
    expected = 1.96 * np.sqrt(9 * np.var(risks, axis=0))
    margins = risk_margins(cv, MLE)
    assert (len(margins), margins.mean()) == (2000, pytest.approx(expected.mean(), rel=0.003))


def test_the_gain_has_the_interval_of_the_folds_differences(cv):
    saved = (cv.scores(MLE, LOGL) - cv.scores(CONSTANT, LOGL)) / -cv.scores(CONSTANT, LOGL).mean()
    error = np.sqrt((1 / 10 + 1 / 9) * saved.var(ddof=1))
    np.testing.assert_allclose(gain_over_constant(cv, MLE)[1:], stats.t.interval(0.95, 9, saved.mean(), error))


def test_a_constant_risk_ranks_like_a_coin(cv):
    assert cv.scores(CONSTANT, AUC).tolist() == [0.5] * 10


def test_several_classes_have_no_scores_by_group():
    check = validated(plr.Dataset.from_arrays(X, np.where(np.arange(600) % 4, Y, 2)), groups=SITE)
    with pytest.raises(plr.InputError, match="need an outcome with two classes"):
        check.by_group()


def test_with_two_folds_the_slopes_interval_has_one_degree_of_freedom():
    eta = cross_val_predict(PEER, X, Y, cv=KFold(2), method="decision_function")
    whole, *halves = (sm.Logit(Y[rows], sm.add_constant(eta[rows])).fit(disp=0) for rows in np.s_[:, :300, 300:])
    error = max(whole.bse[1], np.std([half.params[1] for half in halves]))
    assert slope_width(DATA, cv=KFold(2)) == pytest.approx(2 * stats.t.ppf(0.975, 1) * error, rel=1e-4)


@pytest.mark.parametrize(("n_mixed", "expected"), [(3, True), (2, False)])
def test_groups_are_centres_if_half_of_them_have_both_outcomes(n_mixed, expected):
    groups = np.arange(600) // 100
    y = np.where(groups < n_mixed, Y, groups % 2)
    assert Splits.of(observations_of(plr.Dataset.from_arrays(X, y)), 2, 1, 0, groups).has_centres == expected


def test_a_centres_interval_of_auc_ends_at_1():
    y = np.where(np.arange(40) % 20 == 8, 1, np.arange(40) % 20 >= 10)
    data = plr.Dataset.from_arrays(np.arange(40.0) % 20, y)
    assert validated(data, groups=np.arange(40) // 20).by_group()["auc_upper"].tolist() == [1, 1]


def test_rows_that_no_fold_tested_are_no_part_of_their_centre():
    table = validated(groups=SITE, cv=TimeSeriesSplit(5)).by_group()
    assert table["cases"].tolist() == [50, 150, 150, 150]
