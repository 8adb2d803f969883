import dataclasses
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.metrics import log_loss, roc_auc_score

import paretolr as plr
from paretolr.models.model import model_record
from paretolr.models.record import HeldOut
from tests.helpers import raw_table, simulated, warnings_of


def miscoded(seed, rows=1500):
    X, y = simulated(seed, rows, (1.2, -0.6, 0.4))
    X[: rows // 50, 0] = 999
    return plr.Dataset.from_arrays(X, y)


def halves(name):
    table = raw_table(name)
    return [plr.Dataset.from_frame(table[k::2], "block", positive="other") for k in (0, 1)]


@pytest.fixture(scope="module", params=["page_blocks", "miscoded"])
def auc_end(request, tmp_path_factory):
    """A front's AUC end and its recalibration, each saved and loaded, and their scores on other rows."""
    training, test = halves("page_blocks") if request.param == "page_blocks" else (miscoded(0), miscoded(1))
    folder = tmp_path_factory.mktemp("models")
    front = plr.explore(training, effort=0.1)
    end, (caution,) = warnings_of(front.select, "auc")
    end = plr.Model.load(end.save(folder / "end.json"))
    repaired = plr.Model.load(end.recalibrate(training).save(folder / "repaired.json"))
    mle, before, after = [plr.evaluate(model, test).to_frame().iloc[0] for model in (front.mle, end, repaired)]
    return SimpleNamespace(
        training=training, model=end, caution=caution, repaired=repaired, mle=mle, before=before, after=after
    )


def test_the_auc_end_is_told_to_recalibrate(auc_end):
    assert "model.recalibrate(data)" in auc_end.caution


def test_a_saved_auc_end_keeps_its_caution(auc_end):
    assert warnings_of(auc_end.model.predict_proba, auc_end.training)[1] == [auc_end.caution]


def test_the_repaired_auc_end_keeps_its_better_ranking(auc_end):
    assert auc_end.after["auc"] == auc_end.before["auc"] > auc_end.mle["auc"]


def test_the_repaired_auc_end_has_better_risks_than_the_mle(auc_end):
    assert auc_end.after["logl"] > auc_end.mle["logl"]


def test_the_repaired_auc_end_has_no_caution(auc_end):
    assert warnings_of(auc_end.repaired.summary)[1] == []


SITE_X, SITE_Y = simulated(1, 500, (0.5, -0.3, 0.2))
SITE = plr.Dataset.from_arrays(SITE_X, SITE_Y)


@pytest.fixture(scope="module", params=[True, False], ids=["intercept", "no intercept"])
def model(request):
    return plr.fit(plr.Dataset.from_arrays(*simulated(0), intercept=request.param))


@pytest.fixture(scope="module")
def recalibrations(model):
    return {method: model.recalibrate(SITE, method) for method in ("monotone", "slope", "intercept")}


def test_slope_is_a_logistic_regression_on_the_log_odds(model, recalibrations):
    peer = sm.Logit(SITE_Y, sm.add_constant(model.linear_predictor(SITE_X))).fit(disp=0)
    np.testing.assert_allclose(recalibrations["slope"].predict_proba(SITE_X), peer.predict(), atol=1e-7)


def test_intercept_is_a_logistic_regression_with_the_log_odds_as_offset(model, recalibrations):
    peer = sm.Logit(SITE_Y, np.ones(500), offset=model.linear_predictor(SITE_X)).fit(disp=0)
    np.testing.assert_allclose(recalibrations["intercept"].predict_proba(SITE_X), peer.predict(), atol=1e-7)


@pytest.mark.parametrize("method", ["slope", "intercept"])
def test_a_line_is_folded_into_the_coefficients(recalibrations, method):
    np.testing.assert_allclose(recalibrations[method].linear_predictor(SITE_X), SITE.X @ recalibrations[method].coef)


def test_a_recalibrated_model_is_scored_on_the_new_rows(recalibrations):
    null_logl = -log_loss(SITE_Y, np.full(500, SITE_Y.mean()), normalize=False)
    for model in recalibrations.values():
        p = model.predict_proba(SITE_X)
        expected = (-log_loss(SITE_Y, p, normalize=False), roc_auc_score(SITE_Y, p), null_logl, 500)
        assert (model.logl, model.auc, model.null_logl, model.n_obs) == pytest.approx(expected)


def test_a_recalibrated_model_is_not_the_mle(recalibrations):
    assert not any(model.is_mle for model in recalibrations.values())


def test_a_recalibrated_model_says_so(recalibrations):
    assert {model.provenance.method for model in recalibrations.values()} == {"newton, recalibrated"}


def test_held_out_scores_of_the_earlier_risks_are_dropped(model):
    validated = plr.Model(dataclasses.replace(model_record(model), held_out=HeldOut("Fine.", "2 folds", {"auc": 0.7})))
    assert validated.recalibrate(SITE, "intercept").held_out is None


def table_of(x, non_events, events):
    """So many cases of each class at each value of x1."""
    return pd.DataFrame({"x1": np.repeat([*x, *x], [*non_events, *events])}).assign(
        y=np.repeat([0, 1], [sum(non_events), sum(events)])
    )


IDENTITY = plr.Model.from_coefficients([0, 1])
ODDS_OF_2_AND_6 = table_of([0, 1], [1, 1], [2, 6])


def test_a_line_is_described_by_its_shift_and_slope():
    description = IDENTITY.recalibrate(ODDS_OF_2_AND_6, "slope").summary().facts["Recalibration"]
    assert description.startswith(f"log odds = {np.log(2):.4g} + {np.log(3):.4g} × the earlier ones, on 10 cases")


def test_a_second_recalibration_is_described_after_the_first():
    twice = IDENTITY.recalibrate(ODDS_OF_2_AND_6).recalibrate(ODDS_OF_2_AND_6, "intercept")
    first, second = twice.summary().facts["Recalibration"].split("; then ")
    assert (first[:19], second[:10]) == ("by a monotone curve", "log odds =")


def test_a_line_after_a_line_gives_what_it_gives_alone():
    twice = IDENTITY.recalibrate(table_of([0, 1], [5, 1], [1, 1]), "slope").recalibrate(ODDS_OF_2_AND_6, "slope")
    np.testing.assert_allclose(twice.coef, np.log([2, 3]), atol=1e-7)


@pytest.mark.parametrize("size", [1e-8, 1e8])
def test_the_slope_is_found_whatever_the_size_of_the_coefficients(size):
    model = plr.Model.from_coefficients([3 * size, size]).recalibrate(ODDS_OF_2_AND_6, "slope")
    np.testing.assert_allclose(model.coef, np.log([2, 3]), atol=1e-6)


def test_a_line_after_a_curve_calibrates_the_curve():
    site = miscoded(1)
    moved = plr.Model.from_coefficients([0, 1.2, -0.6, 0.4]).recalibrate(miscoded(0)).recalibrate(site, "slope")
    peer = sm.Logit(site.y, sm.add_constant(moved.linear_predictor(site))).fit(disp=0)
    np.testing.assert_allclose(peer.params, [0, 1], atol=1e-3)


def test_a_curve_after_a_curve_replaces_it():
    twice = IDENTITY.recalibrate(table_of([0, 1], [5, 1], [1, 1])).recalibrate(ODDS_OF_2_AND_6)
    once = IDENTITY.recalibrate(ODDS_OF_2_AND_6)
    np.testing.assert_array_equal(twice.linear_predictor([0, 1]), once.linear_predictor([0, 1]))


def test_with_several_classes_one_slope_restores_a_halved_mle(womenlf):
    mle = plr.fit(womenlf)
    halved = plr.Model.from_coefficients(mle.coef / 2, womenlf)
    np.testing.assert_allclose(halved.recalibrate(womenlf, "slope").coef, mle.coef, atol=1e-5)


def test_with_several_classes_each_gets_its_own_intercept(womenlf):
    mle = plr.fit(womenlf)
    shifted = plr.Model.from_coefficients(mle.coef + np.array([1, 0, 0, -2, 0, 0]), womenlf)
    np.testing.assert_allclose(shifted.recalibrate(womenlf, "intercept").coef, mle.coef, atol=1e-5)


def test_a_curve_is_refused_for_several_classes(womenlf):
    with pytest.raises(plr.InputError, match="method='slope'"):
        plr.fit(womenlf).recalibrate(womenlf)


@pytest.mark.parametrize(
    ("table", "method", "message"),
    [
        (table_of([0, 1], [2, 2], [0, 0]), "intercept", "cases of every class"),
        (table_of([1], [2], [3]), "monotone", "one score"),
        (table_of([1], [2], [2]), "slope", "is not positive"),
        (table_of([0, 1], [1, 2], [2, 1]), "slope", "is not positive"),
        (table_of([0, 1], [2, 0], [0, 2]), "slope", "is infinite"),
        (ODDS_OF_2_AND_6, "isotonic", "Unknown method"),
    ],
)
def test_a_recalibration_that_cannot_be_made_is_refused(table, method, message):
    with pytest.raises(plr.InputError, match=message):
        IDENTITY.recalibrate(table, method)


def test_one_misranked_case_in_thousands_is_enough_for_a_finite_slope():
    model = IDENTITY.recalibrate(table_of([0, 1], [2000, 1], [1, 2000]), "slope")
    np.testing.assert_allclose(model.linear_predictor([0, 1]), [-np.log(2000), np.log(2000)], rtol=1e-5)


def test_intercept_applies_where_the_ranking_is_perfect():
    model = plr.Model.from_coefficients([0, 100]).recalibrate(table_of([0, 1], [2, 0], [0, 2]), "intercept")
    assert model.coef.tolist() == pytest.approx([-50, 100])


@pytest.mark.parametrize(
    ("events", "method", "n_warnings"), [([3, 2], "monotone", 1), ([2, 2], "monotone", 0), ([3, 2], "intercept", 0)]
)
def test_a_curve_on_a_backward_ranking_warns(events, method, n_warnings):
    _, notes = warnings_of(IDENTITY.recalibrate, table_of([0, 1], [2, 2], events), method)
    assert sum("ranks these rows backwards" in note for note in notes) == n_warnings


@pytest.mark.parametrize(("method", "n_cautions"), [("intercept", 1), ("slope", 0), ("monotone", 0)])
def test_a_caution_stays_only_if_the_risks_are_still_poor(diabetes, diabetes_mle, method, n_cautions):
    overconfident = plr.Model.from_coefficients(5 * diabetes_mle.coef, diabetes)
    _, notes = warnings_of(overconfident.recalibrate, diabetes, method)
    assert sum("recalibrate" in note for note in notes) == n_cautions


def test_the_renewed_caution_is_judged_against_the_unpenalised_mle():
    data = plr.Dataset.from_frame(table_of([0, 1], [6, 2], [2, 6]), "y")
    flat = plr.Model.from_coefficients([0, 0], data)  # 2.09 below the MLE in logL, but under 2 below a ridge fit
    assert model_record(flat.recalibrate(data, "intercept")).caution


def test_a_model_without_a_caution_is_not_judged_against_the_new_sites_mle(diabetes):
    flat = plr.Model(
        dataclasses.replace(model_record(plr.Model.from_coefficients(np.zeros(9), diabetes)), caution=None)
    )
    assert warnings_of(flat.recalibrate, diabetes, "intercept")[1] == []
