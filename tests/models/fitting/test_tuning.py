from unittest import mock

import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression

from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.tuning import Pool, Prior, tune
from paretolr.objectives.regression import unpenalized
from tests.helpers import simulated

PREDICTORS, Y = simulated(0, 2000, [1, -0.8, 0.9, 0.2, -0.1, 0.15])
REGRESSION = unpenalized(np.column_stack([np.ones(2000), PREDICTORS]), np.array([1.0 - Y, Y]))
LARGE, SMALL = Pool("large", 1.0, 0), Pool("small", 1.0, 0)


def log_evidence(variances):
    """Laplace's approximation, from scikit-learn's ridge on columns that are scaled to a prior variance of 1."""
    X = PREDICTORS * np.sqrt(variances)
    fit = LogisticRegression(solver="newton-cholesky", tol=1e-10).fit(X, Y)
    risks = fit.predict_proba(X)
    X = np.column_stack([np.ones(len(X)), X])
    information = (X.T * risks.prod(axis=1)) @ X + np.diag([0, *[1] * 6])
    return np.log(risks[np.arange(len(Y)), Y]).sum() - (fit.coef_**2).sum() / 2 - np.linalg.slogdet(information)[1] / 2


def tuned(pools, contrasts=None):
    return tune(REGRESSION, Prior(pools, contrasts), settled=1e-4)


def test_each_pool_gets_the_variance_of_greatest_evidence():
    best = minimize(lambda logs: -log_evidence(np.exp(logs).repeat(3)), [0, -3], method="Nelder-Mead").x
    prior, _ = tuned([LARGE] * 3 + [SMALL] * 3)
    np.testing.assert_allclose(prior.variances, np.exp(best).repeat(3), rtol=0.02)


def test_the_coefficients_are_those_under_the_tuned_prior():
    prior, theta = tuned([LARGE] * 6)
    expected = LogisticRegression(C=prior.variance(LARGE), tol=1e-10).fit(PREDICTORS, Y).coef_[0]
    np.testing.assert_allclose(theta[1:], expected, atol=1e-5)


def test_doubled_contrasts_have_four_times_the_variance():
    of_slopes, _ = tuned([SMALL] * 6)
    of_contrasts, _ = tuned([SMALL] * 6, 2 * np.eye(7)[1:])
    assert of_contrasts.variance(SMALL) == pytest.approx(4 * of_slopes.variance(SMALL), rel=1e-3)


def test_a_hyperprior_counts_as_so_many_effects_of_its_variance():
    """The data all but fix these six effects."""
    pool = Pool("seen", usual_variance=3.0, seen=4)
    prior, theta = tuned([pool] * 6)
    assert prior.variance(pool) == pytest.approx((theta[1:] @ theta[1:] + 4 * 3) / (6 + 4), rel=0.01)


@pytest.mark.parametrize(("limits", "expected"), [((2, 9), 2), ((1e-3, 0.1), 0.1)])
def test_a_variance_keeps_within_its_limits(limits, expected):
    pool = Pool("limited", 1.0, 0, limits)
    assert tuned([pool] * 6)[0].variance(pool) == expected


@pytest.mark.parametrize(("events", "expected"), [([500, 500], 1e-5), ([0, 1000], 20)], ids=["noise", "separation"])
def test_by_default_a_variance_neither_vanishes_nor_runs_off(events, expected):
    regression = unpenalized(np.array([[1.0, -1], [1, 1]]), np.array([1000 - np.array(events), events], dtype=float))
    prior, _ = tune(regression, Prior([LARGE]), settled=1e-6)
    assert prior.variance(LARGE) == expected


@pytest.mark.parametrize(("settled", "n_fits"), [(np.inf, 1), (0, 51)])
def test_tuning_ends_when_it_has_settled_or_after_fifty_rounds(settled, n_fits):
    with mock.patch("paretolr.models.fitting.tuning.ascend", wraps=ascend) as solver:
        tune(REGRESSION, Prior([LARGE] * 6), settled)
    assert solver.call_count == n_fits


def test_without_pools_it_is_the_ordinary_fit():
    only_intercept = unpenalized(np.ones((1, 1)), np.array([[1.0], [3]]))
    assert tune(only_intercept, Prior([]), 0.1)[1] == pytest.approx([np.log(3)])


def test_pools_that_are_not_in_use_keep_their_variance():
    prior, _ = tune(REGRESSION, Prior([LARGE] * 6, tuned={SMALL: 7.0}), 0.1)
    assert prior.variance(SMALL) == 7


def test_tuning_goes_on_until_the_last_pool_has_settled():
    fixed, far = Pool("fixed", 1.0, 0, limits=(1, 1)), Pool("far", 1e-4, 0)
    assert tuned([fixed] * 3 + [far] * 3)[0].variance(far) == pytest.approx(
        tuned([fixed] * 3 + [SMALL] * 3)[0].variance(SMALL), rel=0.01
    )
