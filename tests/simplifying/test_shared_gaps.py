"""Columns that are blank together, where the blank itself tells of the outcome."""

import dataclasses
import io
import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit
from sklearn.metrics import log_loss

import paretolr as plr
from paretolr.simplifying import candidates

PRICES = {"age": 2, "dear": 50, "cheap": 1, "middling": 8, "other": 4}


def blood_tests():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(600, 5)), columns=list(PRICES))
    is_undrawn = rng.random(600) < 0.3
    table["y"] = (rng.random(600) < expit(table @ np.array([0.5, 0.6, 0.2, 0.4, 0.3]) + 2 * is_undrawn - 1)).astype(int)
    table.loc[is_undrawn, ["dear", "cheap", "middling"]] = np.nan
    return table


TABLE = blood_tests()
DATA = plr.Dataset.from_frame(TABLE, "y", impute=True)


def logl_of(columns):
    X = TABLE[list(columns)]
    if X.isna().any(axis=None):
        X = X.fillna(X.median()).assign(gap=X.isna().any(axis=1).astype(float))
    return sm.Logit(TABLE["y"], sm.add_constant(X)).fit(disp=0).llf


@pytest.fixture(scope="module")
def best():
    subsets = [subset for size in range(1, 6) for subset in itertools.combinations(PRICES, size)]
    return pd.Series({sum(map(PRICES.get, subset)): logl_of(subset) for subset in subsets}).sort_index().cummax()


@pytest.mark.parametrize("most_for_proof", [15, 0])
def test_the_best_at_each_cost_is_that_of_brute_force(best, most_for_proof, monkeypatch):
    effort = dataclasses.replace(candidates.BOUNDING, most_for_proof=most_for_proof, n_bounding_fits=0)
    monkeypatch.setattr(candidates, "BOUNDING", effort)
    cheap = plr.simplify(DATA, prices=PRICES, folds=None)
    assert [cheap.select(at_most={"cost": limit}).logl for limit in best.index] == pytest.approx(
        best.tolist(), abs=1e-3
    )


@pytest.fixture(scope="module")
def cheap():
    return plr.simplify(DATA, prices=PRICES, folds=3)


def test_the_cheapest_predicts_from_its_own_column_once_saved(cheap):
    file = io.StringIO()
    cheap.front.save(file)
    model = plr.Front.load(io.StringIO(file.getvalue())).select(at_most={"cost": 1})
    risks = model.predict_proba(TABLE[["cheap"]])
    assert -log_loss(TABLE["y"], risks, normalize=False) == pytest.approx(logl_of(["cheap"]))


def test_the_folds_read_the_gaps_too(cheap):
    assert cheap.to_frame()["held_out_auc"][0] > 0.65


def test_the_full_model_has_the_term_once(cheap):
    assert list(cheap.front.mle.coef.index) == list(DATA.terms)


def test_the_explorer_takes_that_front(cheap):
    assert "missing(cheap)" in plr.plot.explorer(cheap.front, DATA).to_html()


def test_a_column_with_other_gaps_stands_in_for_none():
    table = TABLE.assign(cheap=TABLE["age"].mask(TABLE.index < 200) ** 2)
    cheap = plr.simplify(plr.Dataset.from_frame(table, "y", impute=True), prices=PRICES, folds=None)
    alone = plr.fit(plr.Dataset.from_frame(table, "y", formula="cheap", impute=True))
    assert cheap.select(at_most={"cost": 1}).logl == pytest.approx(alone.logl)
