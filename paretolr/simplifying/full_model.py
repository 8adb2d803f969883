"""The model of all the columns, against which the small ones are measured."""

from typing import NamedTuple

import numpy as np

from paretolr._errors import SeparationError
from paretolr.data.observations import Observations
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.ridge import tuned_ridge
from paretolr.objectives.regression import unpenalized
from paretolr.objectives.sample import Sample


class FullModel(NamedTuple):
    coef: np.ndarray  # in the user's units
    l2: float  # 0 unless the likelihood has no maximum


def full_model(observations: Observations) -> FullModel:
    """That of `fit`; or, where that has no maximum, the ridge that the data choose."""
    try:
        fit = maximum_of(observations, 0)
    except SeparationError:
        return _ridge_model(Sample.of(observations))
    return FullModel(fit.sample.to_user(fit.theta), 0.0)


def _ridge_model(sample: Sample) -> FullModel:
    """A ridge's slopes lie in the span of the rows. Turned to that span, a wide table has no more terms than rows."""
    n_free = int(sample.intercept)
    _, _, directions = np.linalg.svd(sample.X[:, n_free:], full_matrices=False)
    rotation = np.zeros((n_free + len(directions), sample.X.shape[1]))
    rotation[:n_free, :n_free] = 1
    rotation[n_free:, n_free:] = directions
    turned = unpenalized(sample.X @ rotation.T, sample.counts, sample.intercept)
    l2 = tuned_ridge(turned)
    theta = ascend(turned.with_ridge(l2)).end.theta.reshape(-1, len(rotation)) @ rotation
    return FullModel(sample.to_user(theta.ravel()), l2)
