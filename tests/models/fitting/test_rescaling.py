import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from paretolr.models.fitting.rescaling import MIN_SLOPE_NORM, rescaled, reversed_ranking
from tests.helpers import simulated

X, Y = simulated(0, 100)
WEIGHTS = 1 + np.arange(100) % 3
COUNTS = np.array([1 - Y, Y]) * WEIGHTS
SLOPES = np.array([1.0, -0.2, 0.9])  # they rank the right way round, but are not the best
THETA = np.append(0.5, SLOPES)


@pytest.fixture(scope="module")
def sample(sample_as_given):
    return sample_as_given(sm.add_constant(X), COUNTS)


def regression_on(columns, offset=None):
    return sm.GLM(Y, columns, sm.families.Binomial(), offset=offset, freq_weights=WEIGHTS).fit().params


def best_theta_by(loss):
    level, scale = minimize(loss, [0, 1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12}).x
    return np.append(level, scale * SLOPES)


def test_the_best_level_and_scale_are_found_from_any_start(sample):
    thetas = np.array([np.append(level, size * SLOPES) for level in (-40, 0, 3, 200) for size in (1e-6, 0.1, 1, 300)])
    level, scale = regression_on(sm.add_constant(X @ SLOPES))
    np.testing.assert_allclose(rescaled(sample, thetas), np.tile([level, *(scale * SLOPES)], (16, 1)), atol=1e-6)


def test_without_an_intercept_only_the_scale_changes(sample_as_given):
    sample = sample_as_given(X, COUNTS, intercept=False)
    np.testing.assert_allclose(rescaled(sample, SLOPES[None])[0], regression_on(X @ SLOPES) * SLOPES, atol=1e-6)


@pytest.mark.parametrize("pivot", [0.0, -0.8])
def test_with_a_pivot_the_model_is_scaled_about_those_log_odds(sample, pivot):
    above_pivot = sample.X @ THETA - pivot
    scale = regression_on(above_pivot, offset=np.full(100, pivot))
    eta = sample.X @ rescaled(sample, THETA[None], pivot=pivot)[0]
    np.testing.assert_allclose(eta, pivot + scale * above_pivot, atol=1e-6)


def test_a_ridge_shrinks_the_scale(sample):
    def loss(line):
        eta = line[0] + line[1] * X @ SLOPES
        return -WEIGHTS @ log_expit(np.where(Y, eta, -eta)) + 30 / 2 * ((line[1] * SLOPES) ** 2).sum()

    np.testing.assert_allclose(rescaled(sample.with_ridge(30), THETA[None])[0], best_theta_by(loss), atol=1e-5)


@pytest.mark.parametrize("l2", [0, 30])
def test_the_brier_score_is_minimised_whatever_the_ridge(sample, l2):
    def loss(line):
        return WEIGHTS @ (Y - expit(line[0] + line[1] * X @ SLOPES)) ** 2

    theta = rescaled(sample.with_ridge(l2), THETA[None], by_brier=True)[0]
    np.testing.assert_allclose(theta, best_theta_by(loss), atol=1e-4)


@pytest.mark.parametrize("size", [1e-6, 0.3, 5])
def test_a_model_that_ranks_backwards_is_flattened_but_not_flipped(sample, size):
    slopes = rescaled(sample, -size * THETA[None])[0, 1:]
    np.testing.assert_allclose(slopes, -MIN_SLOPE_NORM * SLOPES / np.linalg.norm(SLOPES))


def test_a_model_without_slopes_gets_the_log_odds_of_the_event(sample):
    log_odds = np.log(COUNTS[1].sum() / COUNTS[0].sum())
    np.testing.assert_allclose(rescaled(sample, np.array([[2.0, 0, 0, 0]]))[0], [log_odds, 0, 0, 0], atol=1e-6)


def test_the_callers_thetas_are_left_as_they_were(sample):
    thetas = THETA[None].copy()
    rescaled(sample, thetas)
    np.testing.assert_array_equal(thetas[0], THETA)


def test_reversing_a_backward_ranking_gives_the_best_forward_one(sample):
    level, scale = regression_on(sm.add_constant(X @ SLOPES))
    np.testing.assert_allclose(reversed_ranking(sample, -THETA)[0], [level, *(scale * SLOPES)], atol=1e-6)
