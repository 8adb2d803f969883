import numpy as np
import pytest

import paretolr as plr
from paretolr.objectives.catalogue import Derivative
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.whitening import Whitening
from tests.helpers import simulated


@pytest.fixture(
    scope="module",
    params=[(True, Derivative.AUC), (False, Derivative.AUC), (True, Derivative.NET_BENEFIT)],
    ids=["free intercept", "no intercept", "net benefit"],
)
def whitened_models(request, mle_of):
    """A sample of correlated predictors, its whitening, and some models."""
    intercept, ranking = request.param
    X, y = simulated(0, 150, (1.0, -0.7, 0.4, 0.0))
    weights = 1.0 + np.arange(150) % 3
    mle = mle_of(plr.Dataset.from_arrays(X * [1, 50, 1, 1] + X[:, :1], y, weights, intercept=intercept))
    whitening = Whitening(TradeOff(mle.sample, False, ranking, 0.2), mle.theta, np.zeros(mle.sample.n_coef))
    return mle.sample, whitening, mle.theta + np.random.default_rng(0).normal(size=(5, len(mle.theta)))


def test_directions_have_unit_length(whitened_models):
    _, whitening, thetas = whitened_models
    directions, _ = whitening.directions_and_lines(thetas)
    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1)


def test_directions_and_lines_give_back_the_models(whitened_models):
    _, whitening, thetas = whitened_models
    np.testing.assert_allclose(whitening.thetas(*whitening.directions_and_lines(thetas)), thetas, atol=1e-10)


def test_a_line_makes_projections_into_linear_predictors(whitened_models):
    sample, whitening, thetas = whitened_models
    directions, lines = whitening.directions_and_lines(thetas)
    eta = lines[:, :1] + lines[:, 1:] * (directions @ whitening.columns)
    np.testing.assert_allclose(eta, thetas @ sample.X.T, atol=1e-4)


def test_equal_steps_reorder_about_equally_many_pairs(mle_of):
    X, y = simulated(1, 600, (1.0, -0.7, 0.4, 0.0))
    mle = mle_of(plr.Dataset.from_arrays(X[:, :1] + X * [0, 0.03, 0.03, 1], y))
    sample = mle.sample
    whitening = Whitening(TradeOff(sample, False, Derivative.AUC, 0), mle.theta, np.zeros(sample.n_coef))
    (direction,), _ = whitening.directions_and_lines(mle.theta[None])

    def is_concordant(direction):
        projections = direction @ whitening.columns
        return np.greater.outer(projections[sample.counts[1] > 0], projections[sample.counts[0] > 0])

    tangents = np.linalg.svd(direction[None])[2][1:]
    reordered = [(is_concordant(direction + 0.05 * tangent) != is_concordant(direction)).sum() for tangent in tangents]
    assert 0 < max(reordered) < 1.3 * min(reordered)
