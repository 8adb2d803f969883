"""Imputation, dropped rows, and values that training never saw."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

import paretolr as plr
from paretolr.cli import main
from tests.helpers import simulated, warnings_of

X, Y = simulated(0, 600)
WHOLE = pd.DataFrame(X, columns=list("abc")).assign(y=Y)
LACKS = np.random.default_rng(1).random(600) < np.where(Y, 0.4, 0.1)
GAPPY = WHOLE.assign(a=WHOLE["a"].mask(LACKS))


def imputed(frame, **options):
    return plr.Dataset.from_frame(frame, "y", impute=True, **options)


def test_a_model_imputes_as_scikit_learn_does(tmp_path):
    filled = SimpleImputer(strategy="median", add_indicator=True).fit_transform(GAPPY[list("abc")])
    peer = sm.Logit(Y, sm.add_constant(filled)).fit(disp=0)
    model = plr.Model.load(plr.fit(imputed(GAPPY)).save(tmp_path / "model.json"))
    assert list(model.coef.index) == ["Intercept", "a", "b", "c", "missing(a)"]
    risks, said = warnings_of(model.predict_proba, GAPPY)
    np.testing.assert_allclose(risks, peer.predict(), atol=1e-8)
    assert said == [] and "Standard errors ignore the imputation" in str(model)
    assert model.predict_proba({"a": None, "b": X[0, 1], "c": X[0, 2]}) == model.predict_proba(
        GAPPY[:1].assign(a=np.nan)
    )
    assert plr.evaluate(model, GAPPY).to_frame()["logl"][0] == pytest.approx(peer.llf)


def test_each_fold_imputes_from_its_own_rows():
    frame = GAPPY.sort_values("b").assign(a=lambda rows: rows["a"] + 2 * rows["b"])  # so that the medians differ
    peer = make_pipeline(SimpleImputer(strategy="median", add_indicator=True), LogisticRegression(C=1e12, tol=1e-12))
    folds = plr.validate(imputed(frame, formula="a + c"), cv=KFold(3), max_evals=1).folds().query("position == 0")
    expected = cross_val_score(peer, frame[["a", "c"]], frame["y"], cv=KFold(3), scoring="neg_log_loss")
    np.testing.assert_allclose(folds["logl"] / 600, expected, rtol=1e-6)


def test_categories_formulas_and_few_gaps():
    level = np.array(["rare", "usual", "usual"] * 200, dtype=object)
    level[:3] = None
    data = imputed(GAPPY.assign(g=level, b=WHOLE["b"].mask(LACKS)), formula="exp(a) + b + g")
    assert data.terms == ["Intercept", "exp(a)", "b", "g[T.usual]", "missing(a)"]  # b's gaps are a's, and g's are few
    assert data.X[:3, 3].all() and data.X[LACKS, 1] == pytest.approx(np.exp(GAPPY["a"].median()))


def test_weights_are_repeated_rows():
    w = np.arange(600) % 4
    repeated = plr.fit(imputed(GAPPY.loc[GAPPY.index.repeat(w)]))
    np.testing.assert_allclose(plr.fit(imputed(GAPPY, weights=w)).coef, repeated.coef)


def test_a_gap_that_training_never_had_is_filled_with_a_warning():
    with pytest.warns(plr.ParetoWarning, match=r"no gaps in training \(b: 1\)"):
        assert np.isfinite(plr.fit(imputed(WHOLE)).predict_proba({"a": 0, "b": np.nan, "c": 0}))


def test_dropping_says_when_the_rows_differ(tmp_path, capsys):
    (said,) = warnings_of(plr.Dataset.from_frame, GAPPY, "y")[1]
    assert f"event rate is {Y[LACKS].mean():.1%}, against {Y[~LACKS].mean():.1%}" in said
    (said,) = warnings_of(plr.Dataset.from_frame, WHOLE.assign(a=WHOLE["a"].mask(WHOLE.index < 100)), "y")[1]
    assert "Dropped 100 rows" in said and "event rate" not in said
    GAPPY.to_csv(tmp_path / "t.csv", index=False)
    assert main(["fit", str(tmp_path / "t.csv"), "--target", "y", "--impute"]) == 0
    assert "600 used" in capsys.readouterr().out


def test_a_value_far_outside_the_training_range():
    model = plr.fit(plr.load("uis"))
    row = plr.load("uis").to_frame()[:1]
    with pytest.warns(plr.ParetoWarning, match="'age' is far outside its training range of 20 to 56: 550 in row 1"):
        model.predict_proba(row.assign(age=550))
    assert warnings_of(model.predict_proba, row.assign(age=70))[1] == []


def test_standard_errors_of_fractional_weights():
    model, said = warnings_of(plr.fit, plr.Dataset.from_arrays(X, Y, np.linspace(0.5, 1.5, 600)))
    assert said == warnings_of(model.predict_proba, X)[1] == []
    for ask in (lambda: model.se, model.summary, lambda: model.predict_interval(X), lambda: model.lr_test):
        with pytest.warns(plr.ParetoWarning, match="survey"):
            ask()
    assert warnings_of(plr.fit(plr.Dataset.from_arrays(X, Y, np.full(600, 2.0))).summary)[1] == []


@pytest.mark.parametrize("name", plr.DATASETS)
def test_the_bundled_sets_need_no_warning(name):
    data, said = warnings_of(plr.load, name)
    assert said + warnings_of(plr.fit(data).predict_proba, data)[1] == []
