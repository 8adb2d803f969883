import dataclasses

import numpy as np
from sklearn.linear_model import LogisticRegression

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.rescaling import rescaled
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample
from tests.helpers import simulated

WEIGHTS = np.array([0, 0.5, 20, 300])
SAMPLE = dataclasses.replace(
    Sample.of(observations_of(plr.Dataset.from_arrays(*simulated(0)))), penalty=Penalty(WEIGHTS)
)


def test_uneven_weights_are_an_even_ridge_on_rescaled_terms():
    root = np.sqrt(WEIGHTS[1:])
    peer = LogisticRegression(C=1, tol=1e-12).fit(SAMPLE.X[:, 1:] / root, SAMPLE.counts[1])
    np.testing.assert_allclose(ascend(SAMPLE).end.theta, [*peer.intercept_, *(peer.coef_[0] / root)], atol=1e-6)


def test_refitting_intercept_and_scale_finds_the_penalised_maximum_again():
    best = ascend(SAMPLE).end.theta
    np.testing.assert_allclose(rescaled(SAMPLE, 1.7 * best[None])[0], best, atol=1e-6)
