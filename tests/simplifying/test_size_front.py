"""The front of size, logL and AUC is a Front like any other."""

import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss, roc_auc_score
from sklearn.preprocessing import StandardScaler

import paretolr as plr
from tests.helpers import assert_reproducible, clinic, simulated


def test_its_scores_are_those_of_its_coefficients(simplified, diabetes):
    assert_reproducible(simplified.front, diabetes)


def test_a_card_fronts_scores_are_on_the_outcomes_and_not_on_the_mended_risks(cards, clinic_table):
    front = cards.front
    for row in range(0, len(front), 5):
        risks = front.select(row).predict_proba(clinic_table)
        scores = [-log_loss(clinic_table["y"], risks, normalize=False), roc_auc_score(clinic_table["y"], risks)]
        np.testing.assert_allclose(front.values[row, 1:], scores, rtol=1e-10)


def test_size_is_minimised_and_the_others_maximised(simplified):
    front = simplified.front
    assert dict(zip(front.objectives, front.maximize, strict=True)) == {"size": False, "logl": True, "auc": True}


def test_no_model_dominates_another(cards):
    assert plr.nondominated(cards.front).all()


def test_cards_of_one_size_trade_logl_against_auc(cards):
    assert len(cards.front) > cards.front.values[:, 0].max()


def test_its_hypervolume_is_that_of_its_values(simplified):
    front = simplified.front
    corner = np.array([9, -500, 0.5])
    signs = np.array([-1, 1, 1])
    assert plr.hypervolume(front, corner) == pytest.approx(plr.hypervolume(front.values * signs, corner * signs))


def test_fronts_of_one_table_merge(simplified, diabetes):
    kept = plr.simplify(diabetes, keep="triceps", max_size=3, folds=None)
    assert plr.merge(kept.front, simplified.front).select("size").columns == ["glucose"]


def test_cards_and_columns_do_not_merge(simplified, diabetes):
    with pytest.raises(plr.InputError, match="different conditions"):
        plr.merge(simplified.front, plr.simplify(diabetes, points=True, max_size=1, folds=None).front)


def test_a_saved_front_gives_the_same_cards(cards, tmp_path):
    cards.front.save(tmp_path / "front.json")
    assert str(plr.Front.load(tmp_path / "front.json").select(-1)) == str(cards.front.select(-1))


def test_evaluate_scores_every_card(cards):
    test = clinic(1, 300)
    aucs = [roc_auc_score(test["y"], cards.front.select(row).predict_proba(test)) for row in range(len(cards.front))]
    np.testing.assert_allclose(plr.evaluate(cards.front, test).to_frame()["auc"], aucs)


def test_the_knee_weighs_size_as_much_as_logl_and_auc_together():
    X, y = simulated(0, 5000, [1.5, 1.5, 0.55, 0, 0, 0, 0])
    front = plr.simplify(plr.Dataset.from_arrays(X, y), folds=None).front
    assert front.select("knee").columns == ["x1", "x2"]


def test_the_summary_names_each_landmarks_columns(simplified):
    assert simplified.front.summary().tables["Landmarks"]["columns"][0] == "glucose"


def test_the_full_model_is_the_mle(simplified, diabetes):
    np.testing.assert_allclose(simplified.front.mle.coef, sm.Logit(diabetes.y, diabetes.X).fit(disp=0).params)


def test_without_an_mle_the_full_model_is_a_ridge():
    X, y = simulated(0, 60, [1] * 100)
    full = plr.simplify(plr.Dataset.from_arrays(X, y), max_size=1, folds=None).front.mle
    standardised = StandardScaler().fit_transform(X)
    ridge = LogisticRegression(C=1 / full.provenance.options["l2"], tol=1e-10).fit(standardised, y)
    np.testing.assert_allclose(full.predict_proba(X), ridge.predict_proba(standardised)[:, 1], atol=1e-6)
