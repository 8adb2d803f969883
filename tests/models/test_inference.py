import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.metrics import roc_auc_score
from statsmodels.stats.outliers_influence import variance_inflation_factor

import paretolr as plr
from paretolr.models.inference import normal_quantile
from tests.helpers import R, simulated, warnings_of

X, Y = simulated(0, 80)
OURS_AND_THEIRS = {
    "z": lambda model, peer: (model.z, peer.tvalues),
    "p_values": lambda model, peer: (model.p_values, peer.pvalues),
    "conf_int": lambda model, peer: (model.conf_int(), peer.conf_int()),
    "conf_int at 90%": lambda model, peer: (model.conf_int(0.9), peer.conf_int(0.1)),
    "odds_ratios": lambda model, peer: (model.odds_ratios(), np.exp(np.c_[peer.params, peer.conf_int()])),
    "covariance": lambda model, peer: (model.covariance, peer.cov_params()),
    "hessian": lambda model, peer: (model.hessian, peer.model.hessian(peer.params)),
    "aic": lambda model, peer: (model.aic, peer.aic),
    "bic": lambda model, peer: (model.bic, peer.bic),
    "initial_logl": lambda model, peer: (model.initial_logl, peer.model.loglike(np.zeros(9))),
    "lr_test": lambda model, peer: (model.lr_test, [peer.llr, peer.df_model, peer.llr_pvalue]),
}


@pytest.fixture(scope="module")
def peer(diabetes):
    return sm.Logit(diabetes.y, diabetes.X).fit(disp=0)


@pytest.mark.parametrize("name", OURS_AND_THEIRS)
def test_inference_matches_statsmodels(diabetes_mle, peer, name):
    np.testing.assert_allclose(*OURS_AND_THEIRS[name](diabetes_mle, peer), rtol=1e-6)


def test_the_table_has_every_wald_column_at_the_level_given(diabetes_mle, peer):
    bounds = peer.conf_int(0.2)
    expected = np.c_[peer.params, peer.bse, peer.tvalues, peer.pvalues, bounds, np.exp(np.c_[peer.params, bounds])]
    np.testing.assert_allclose(diabetes_mle.to_frame(0.8), expected, rtol=1e-6)


def test_variance_inflation_matches_statsmodels(diabetes_mle, diabetes):
    expected = [variance_inflation_factor(diabetes.X, k) for k in range(1, 9)]
    np.testing.assert_allclose(diabetes_mle.vif, expected, rtol=1e-6)


def test_without_an_intercept_every_term_has_a_variance_inflation_factor():
    assert list(plr.fit(plr.Dataset.from_arrays(X, Y, intercept=False)).vif.index) == ["x1", "x2", "x3"]


def test_the_gradient_short_of_the_maximum_matches_statsmodels(diabetes, peer):
    model = plr.fit(diabetes, max_iter=2)
    np.testing.assert_allclose(model.gradient, peer.model.score(model.coef), rtol=1e-8)


def test_changing_the_coefficients_returned_leaves_the_model_alone():
    model = plr.Model.from_coefficients([1, 2])
    coef = model.coef
    coef.iloc[0] = 99
    assert model.coef.tolist() == [1, 2]


def test_grouped_counts_match_r():
    model, expected = plr.fit(plr.load("framingham")), R["framingham"]
    assert (model.logl, model.lr_test.statistic) == pytest.approx(
        (expected["logl_without_binomial_coefficients"], expected["lr_statistic"])
    )


def test_without_an_intercept_the_lr_test_is_against_even_odds():
    logl = sm.Logit(Y, X).fit(disp=0).llf
    test = plr.fit(plr.Dataset.from_arrays(X, Y, intercept=False)).lr_test
    assert (test.statistic, test.df) == pytest.approx((2 * (logl - 80 * np.log(0.5)), 3))


def test_the_intercept_alone_has_no_lr_test():
    assert np.isnan(plr.fit(plr.Dataset.from_arrays(np.ones((80, 1)), Y)).lr_test.p)


def test_a_useless_column_has_an_lr_p_value_of_one():
    data = plr.Dataset.from_arrays(np.array([[0, 0, 0, 1, 1, 1]]).T, [0, 0, 1, 0, 0, 1])
    assert plr.fit(data).lr_test.p == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("level", "quantile"), [(0.51, 0.690309), (0.95, 1.959964), (0.999, 3.290527)])
def test_the_normal_quantile_matches_the_tables(level, quantile):
    assert normal_quantile(level) == pytest.approx(quantile, abs=1e-6)


@pytest.mark.parametrize("level", [0.05, 0.5, 1, 95])
def test_a_level_that_is_an_alpha_or_a_percentage_is_refused(level):
    with pytest.raises(plr.InputError, match="the confidence such as"):
        normal_quantile(level)


def test_a_fronts_mle_has_standard_errors(front):
    np.testing.assert_allclose(front.select("mle").se, R["diabetes"]["se"], rtol=1e-5)


def test_away_from_the_mle_the_table_has_no_wald_columns(front):
    assert list(front.select("knee").to_frame()) == ["coef", "odds_ratio"]


@pytest.mark.parametrize(
    "result_of", [lambda model: model.se, lambda model: model.covariance, lambda model: model.lr_test.p]
)
def test_away_from_the_mle_inference_is_nan_with_a_warning(front, result_of):
    with pytest.warns(plr.ParetoWarning, match="only for the unpenalised"):
        assert np.isnan(np.asarray(result_of(front.select("knee")))).all()


def test_after_mending_inference_is_withheld_for_its_own_reason():
    model = plr.fit(plr.mend(plr.Dataset.from_arrays(X, Y), curves=False))
    with pytest.warns(plr.ParetoWarning, match="by looking at the outcome"):
        assert model.se.isna().all()


@pytest.mark.parametrize(("weight", "n_warnings"), [(2, 0), (1.5, 1)])
def test_fractional_weights_bring_a_warning(weight, n_warnings):
    model = plr.fit(plr.Dataset.from_arrays(X, Y, weights=np.full(80, weight)))
    assert len(warnings_of(lambda: model.se)[1]) == n_warnings


def test_after_a_monotone_recalibration_there_are_no_odds_ratios(diabetes_mle, diabetes):
    with pytest.warns(plr.ParetoWarning, match="no odds ratios"):
        assert diabetes_mle.recalibrate(diabetes).odds_ratios().isna().all(axis=None)


@pytest.mark.parametrize(("name", "message"), [("logl", "Pass data="), ("n_iter", "not from a solver")])
def test_given_coefficients_have_no_scores_and_no_solver(name, message):
    with pytest.raises(plr.InputError, match=message):
        getattr(plr.Model.from_coefficients([0, 1]), name)


def test_a_model_that_no_validation_chose_has_no_held_out_scores(diabetes_mle):
    assert diabetes_mle.held_out is None


def test_the_multinomial_classes_and_logl_match_r(womenlf):
    model, expected = plr.fit(womenlf), R["womenlf"]
    assert (list(model.coef.unstack().index), model.logl) == (expected["classes"], pytest.approx(expected["logl"]))


@pytest.fixture(scope="module")
def multinomial():
    data = plr.load("womenlf", formula="partic ~ hincome + children", reference="fulltime")
    return plr.fit(data), sm.MNLogit(data.y, data.X).fit(disp=0)


@pytest.mark.parametrize("name", ["covariance", "aic", "lr_test"])
def test_multinomial_inference_matches_statsmodels(multinomial, name):
    np.testing.assert_allclose(*OURS_AND_THEIRS[name](*multinomial), rtol=1e-6)


def test_the_multinomial_auc_is_hand_and_tills(multinomial, womenlf):
    model, _ = multinomial
    expected = roc_auc_score(womenlf.y, model.predict_proba(womenlf), multi_class="ovo")
    assert model.auc == pytest.approx(expected, abs=1e-12)
