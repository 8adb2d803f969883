import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize_scalar
from scipy.special import expit
from scipy.stats import multivariate_normal
from sklearn.linear_model import LogisticRegression

from paretolr.mending.pools import blocks_of
from paretolr.mending.posterior import Block, Posterior, Quadratic
from paretolr.models.fitting.tuning import Pool

RNG = np.random.default_rng(0)
X = RNG.normal(size=(1500, 4)) + RNG.normal(size=(1500, 1)) / 2
Y = (RNG.random(1500) < expit(X @ [0.6, -0.4, 0.2, 0] + 0.1 * X[:, 0] ** 2)).astype(int)


@pytest.fixture(scope="module")
def observations(observe):
    return observe(dict(zip("abcd", X.T, strict=True)) | {"y": Y})


def posterior_of(observations, variance, seen=1.0):
    pool = Pool("all", variance, seen)
    return Posterior(
        observations, {name: Block(x[None], np.eye(1), [pool]) for name, x in zip("abcd", X.T, strict=True)}
    )


def ridge_fit(variance):
    return LogisticRegression(C=variance, tol=1e-10).fit(X, Y)


def test_the_fit_is_scikit_learns_ridge(observations):
    posterior = posterior_of(observations, 0.01)
    np.testing.assert_allclose([posterior.coef(name)[0] for name in "abcd"], ridge_fit(0.01).coef_[0], atol=1e-3)


def test_the_tuned_variance_maximises_laplaces_marginal_likelihood(observations):
    def loss(log_variance):
        variance = np.exp(log_variance)
        fit = ridge_fit(variance)
        p = fit.predict_proba(X)[:, 1]
        design = sm.add_constant(X)
        information = (design.T * p * (1 - p)) @ design + np.diag([0, *[1 / variance] * 4])
        logl = Y @ np.log(p) + (1 - Y) @ np.log1p(-p)
        return -logl + (fit.coef_**2).sum() / variance / 2 + 2 * log_variance + np.linalg.slogdet(information)[1] / 2

    posterior = posterior_of(observations, 5.0, seen=1e-9)
    posterior.tune()
    best = np.exp(minimize_scalar(loss, bounds=(-6, 2)).x)
    assert posterior.covariance("a")[0, 0] == pytest.approx(best, rel=0.05)


def test_a_pools_usual_variance_counts_as_so_many_effects(observations):
    posterior = posterior_of(observations, 2.0, seen=4.0)
    posterior.tune()
    squares = sum(posterior.coef(name)[0] ** 2 for name in "abcd")
    assert posterior.covariance("a")[0, 0] == pytest.approx((squares + 4 * 2) / (4 + 4), rel=0.01)


@pytest.mark.parametrize("instead_of", [None, "a"])
def test_the_quadratic_has_the_maximum_and_errors_of_a_whole_fit(observations, instead_of):
    terms = np.array([X[:, 0] ** 2, X[:, 0]])[: 2 if instead_of else 1]
    whole = sm.Logit(Y, np.column_stack([X[:, 0] ** 2, X, np.ones(1500)])).fit(disp=0)
    gradient, information = posterior_of(observations, 20.0).quadratic(terms, instead_of)
    found = [np.linalg.solve(information, gradient), np.sqrt(np.diag(np.linalg.inv(information)))]
    np.testing.assert_allclose(found, [whole.params[: len(terms)], whole.bse[: len(terms)]], rtol=0.07)


def test_the_evidence_is_a_ratio_of_normal_densities():
    estimate, error, prior = np.array([0.5, -0.2]), np.array([[0.04, 0.01], [0.01, 0.09]]), np.diag([0.3, 0.1])
    information = np.linalg.inv(error)
    expected = multivariate_normal(cov=error + prior).logpdf(estimate) - multivariate_normal(cov=error).logpdf(estimate)
    assert Quadratic(information @ estimate, information).log_evidence(prior) == pytest.approx(expected)


def test_and_so_is_that_of_each_term_alone():
    quadratic = Quadratic(np.array([7.0, 1]), np.array([[20.0, 5], [5, 9]]))
    expected = [quadratic.log_evidence(0.3 * np.diag(alone)) for alone in np.eye(2)]
    assert quadratic.log_evidence_of_each(0.3) == pytest.approx(expected)


def prior_of(observations, name):
    return Posterior(observations, blocks_of(observations)).covariance(name)


def test_any_two_levels_differ_by_about_a_half_in_log_odds_beforehand(observe):
    covariance = prior_of(observe({"ward": list("aabbbcc") * 5}), "ward[T.b]")
    assert [covariance[0, 0], covariance[1, 1], [1, -1] @ covariance @ [1, -1]] == [0.25] * 3


def test_and_so_do_an_indicators_two_values_however_rare(observe):
    assert prior_of(observe({"x": [3] * 99 + [5]}), "x")[0, 0] * 2**2 == 0.25


def test_a_slope_is_about_a_half_for_each_standard_deviation(observe):
    assert prior_of(observe({"x": X[:, 0] * 7}), "x")[0, 0] * np.var(X[:, 0] * 7) == pytest.approx(0.25)
