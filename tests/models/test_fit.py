import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from statsmodels.stats.outliers_influence import variance_inflation_factor

import paretolr as plr
from tests.helpers import PAPER_SETS, R, simulated

NEWTON = ["newton", "dbn", "cmt", "act", "lwwz"]


@pytest.mark.parametrize("solver", NEWTON)
@pytest.mark.parametrize("name", PAPER_SETS)
def test_matches_r(name, solver):
    data, expected = plr.load(name), R[name]
    model = plr.fit(data, solver)
    assert (len(data), data.y.sum(), str(data.event)) == (expected["rows"], expected["events"], expected["positive"])
    assert (model.logl, model.null_logl) == pytest.approx((expected["logl"], expected["null_logl"]), abs=1e-7)
    assert model.auc == pytest.approx(expected["auc"], abs=1e-12)
    assert model.converged != expected["quasi_separated"]
    if model.converged:
        np.testing.assert_allclose(model.coef, expected["coef"], rtol=1e-7)
        np.testing.assert_allclose(model.se, expected["se"], rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("icu", "'Intercept', 'race[T.Other]', 'race[T.White]', 'coma[T.Stupor]'"),
        ("adult_r", "'occupation[T.Priv-house-serv]'"),
    ],
)
def test_quasi_separation_names_the_terms(name, terms):
    with pytest.warns(plr.ParetoWarning, match="Quasi-separation") as caught:
        front = plr.explore(plr.load(name), effort=0.03)
    assert f"the terms {terms} run off" in str(caught[0].message)
    assert len(front) > 5 and np.isfinite(front.mle.se).all()


def test_inference_matches_statsmodels(diabetes):
    model, theirs = plr.fit(diabetes), sm.Logit(diabetes.y, diabetes.X).fit(disp=0)
    pairs = [
        (model.z, theirs.tvalues),
        (model.p_values, theirs.pvalues),
        (model.conf_int(0.9), theirs.conf_int(0.1)),
        (model.odds_ratios().iloc[:, 1:], np.exp(theirs.conf_int())),
        (model.covariance, theirs.cov_params()),
        (model.hessian, theirs.model.hessian(theirs.params)),
        ([model.aic, model.bic, model.initial_logl], [theirs.aic, theirs.bic, 768 * np.log(0.5)]),
        (model.lr_test, [theirs.llr, 8, theirs.llr_pvalue]),
        (model.vif, [variance_inflation_factor(diabetes.X, k) for k in range(1, 9)]),
        (model.predict_interval(diabetes).iloc[:, 1:], theirs.get_prediction().conf_int()),
    ]
    for ours, expected in pairs:
        np.testing.assert_allclose(ours, expected, rtol=1e-6)


def test_failure_to_converge_is_reported(diabetes):
    with pytest.warns(plr.ParetoWarning, match="did not converge"):
        model = plr.fit(diabetes, max_iter=2)
    assert not model.converged and "NOT converged" in str(model) and len(model.history) == 3
    np.testing.assert_allclose(model.gradient, sm.Logit(diabetes.y, diabetes.X).score(model.coef), rtol=1e-8)


@pytest.mark.parametrize(("solver", "counts"), list(zip(NEWTON, [(4, 5), (3, 4), (2, 3), (3, 3), (2, 3)], strict=True)))
def test_framingham(solver, counts):
    data, expected = plr.load("framingham"), R["framingham"]
    for tol, count in zip((1e-6, 1e-10), counts, strict=True):
        model = plr.fit(data, solver, start="empirical-logit", tol=tol)
        assert abs(model.n_iter - count) <= 1
        np.testing.assert_allclose([model.coef, model.se], [expected["coef"], expected["se"]], rtol=1e-6)
    assert model.logl == pytest.approx(expected["logl_without_binomial_coefficients"])
    assert model.lr_test.statistic == pytest.approx(expected["lr_statistic"])
    interval = model.predict_interval({"blood_pressure": 150}).iloc[0]
    np.testing.assert_allclose(interval, expected["probability_at_150_with_95_interval"], rtol=1e-6)
    assert model.initial_logl == pytest.approx(plr.Model.from_coefficients([-6.48965982, 0.02672595], data).logl)


def test_each_step_follows_its_formula():
    data = plr.Dataset.from_arrays(*simulated(0))
    logit, start, solve = sm.Logit(data.y, data.X), np.array([0, 0.5, -0.3, 0.1]), np.linalg.solve
    G, H = logit.score, logit.hessian

    def dbn(b):
        return b - solve(H(b), G(b) + G(b - solve(H(b), G(b))))

    s = solve(H(start), G(start))
    a = start - 2 / 3 * s
    c = start - solve(6 * H(a) - 2 * H(start), (H(start) + 3 * H(a)) @ s)
    steps = [start - s, dbn(start), c - 2 * solve(3 * H(a) - H(start), G(c))]
    steps += [dbn(start) - solve(H(start - s), G(dbn(start))), dbn(dbn(start))]
    for solver, expected in zip(NEWTON, steps, strict=True):
        coef = plr.fit(data, solver, start=start, max_iter=1).coef
        np.testing.assert_allclose(coef, expected, atol=1e-11)
        assert solver == "newton" or np.abs(coef - steps[0]).max() > 1e-3


@pytest.mark.parametrize("solver", NEWTON)
@pytest.mark.parametrize("start", [0.05, 1, -30])
def test_overshooting_is_caught(diabetes, solver, start):
    model = plr.fit(diabetes, solver, start=[start] * 9)
    assert model.converged and model.logl == pytest.approx(R["diabetes"]["logl"])
    assert (np.diff(model.history["logl"]) > -1e-8).all()


def test_umda_solvers(diabetes):
    by_logl, by_auc = plr.fit(diabetes, "umda-logl"), plr.fit(diabetes, "umda-auc")
    assert by_logl.initial_logl < -400 and by_logl.logl > R["diabetes"]["logl"] - 0.01
    assert by_auc.auc > R["diabetes"]["auc"] - 0.002 and not by_auc.is_mle
    for model in (by_logl, by_auc):
        assert model.history[["logl", "auc"]].iloc[-1].tolist() == pytest.approx([model.logl, model.auc])
    with pytest.warns(plr.ParetoWarning, match="did not converge"):
        assert not plr.fit(diabetes, "umda-logl", max_iter=3).converged


@pytest.mark.parametrize("shape", [(60, 2), (20, 50)])
def test_a_penalty_gives_a_maximum_where_there_is_none(shape):
    X = np.random.default_rng(0).normal(3, 2, shape)
    data = plr.Dataset.from_arrays(X, X[:, 0] > 3)
    for function in (plr.fit, plr.explore):
        with pytest.raises(plr.SeparationError, match=r"does not exist.*l2="):
            function(data)
    theirs = LogisticRegression(C=1 / 2, tol=1e-12, solver="newton-cg").fit((X - X.mean(0)) / X.std(0), data.y)
    np.testing.assert_allclose(plr.fit(data, l2=2).coef.iloc[1:], theirs.coef_[0] / X.std(0), atol=1e-7)
    assert plr.explore(data, l2=2, effort=0.1).auc.max() == 1


def test_wald_inference_is_withheld_away_from_the_mle(front):
    knee = front.select("knee")
    assert list(knee.to_frame()) == ["coef", "odds_ratio"] and "not that estimate" in str(knee)
    with pytest.warns(plr.ParetoWarning, match="only for the unpenalised"):
        assert knee.se.isna().all()
    np.testing.assert_allclose(front.select("mle").se, R["diabetes"]["se"], rtol=1e-5)


@pytest.mark.parametrize("solver", NEWTON)
def test_multinomial_matches_r(womenlf, solver):
    model, expected = plr.fit(womenlf, solver), R["womenlf"]
    assert list(model.coef.unstack().index) == expected["classes"]
    np.testing.assert_allclose(
        [model.coef, model.se], np.reshape([expected["coef"], expected["se"]], (2, -1)), rtol=1e-5
    )
    assert model.logl == pytest.approx(expected["logl"])


def test_multinomial_reference_prediction_and_hand_till(womenlf):
    data = plr.load("womenlf", formula="partic ~ hincome + children", reference="fulltime")
    model, theirs = plr.fit(data), sm.MNLogit(data.y, data.X).fit(disp=0)
    np.testing.assert_allclose(model.covariance, theirs.cov_params(), rtol=1e-6)
    assert (model.aic, model.lr_test.p) == pytest.approx((theirs.aic, theirs.llr_pvalue))
    p = model.predict_proba(data)
    np.testing.assert_allclose(p, theirs.predict(), atol=1e-9)
    assert model.auc == pytest.approx(roc_auc_score(data.y, p, multi_class="ovo"), abs=1e-12)
    np.testing.assert_allclose(model.predict_interval(data), plr.fit(womenlf).predict_interval(data), atol=1e-9)

    def logit_of_middle(coef):
        eta = np.append(0, coef.reshape(2, 3) @ data.X[0])
        return eta[1] - np.logaddexp(eta[0], eta[2])

    coef = model.coef.to_numpy()
    slope = np.array([logit_of_middle(coef + h) - logit_of_middle(coef - h) for h in np.eye(6) * 1e-6]) / 2e-6
    upper = expit(logit_of_middle(coef) + 1.959964 * np.sqrt(slope @ theirs.cov_params() @ slope))
    assert model.predict_interval(data)["not.work", "upper"][0] == pytest.approx(upper)
