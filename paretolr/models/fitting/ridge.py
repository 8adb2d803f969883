"""Penalties that the data choose, by the marginal likelihood.

MacKay's update sets a ridge to (effective parameters) / Σθ² of the coefficients under it. Its fixed point all but
maximises Laplace's approximation to the marginal likelihood, and needs no inner cross-validation.
"""

import dataclasses
from typing import Any, Literal, TypeAlias

import numpy as np

from paretolr._errors import check_choice, check_number
from paretolr._runtime import one_thread
from paretolr.data.observations import Observations
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.rare_levels import with_rare_levels_shrunk
from paretolr.objectives.sample import Sample

L2: TypeAlias = float | Literal["tuned"]

_MOST_ROUNDS = 50
_SETTLED = 1e-3  # a relative change in the ridge
_FIT_TOL = 1e-4  # each round's fit need be no more precise than the ridge
_LEAST = 0.01  # separable data would otherwise drive the ridge to zero
_MOST_PER_CASE = 10  # and pure noise would drive it to infinity, and erase the ranking


def checked_l2(l2: Any) -> L2:
    if isinstance(l2, str):
        check_choice("l2, which may also be a number,", l2, ["tuned"])
        return "tuned"
    return check_number("l2", l2, closed=True)


def penalized_sample(observations: Observations, l2: L2) -> Sample:
    """The observations as a Sample, with the ridge that is given or the one that they choose."""
    if l2 != "tuned":
        return Sample.of(observations, l2)
    sample = Sample.of(observations)
    if sample.penalty:  # mending has tuned it already
        return sample
    with one_thread():
        sample = with_rare_levels_shrunk(sample.with_ridge(tuned_ridge(sample)), observations)
    return dataclasses.replace(sample, penalty=dataclasses.replace(sample.penalty, is_tuned=True))


def tuned_ridge(sample: Sample) -> float:
    """Fit and update the ridge in turn, until it settles (MacKay 1992)."""
    is_slope = sample.is_slope
    largest = _MOST_PER_CASE * sample.weights.sum()
    ridge = 1.0
    theta = None
    for _ in range(_MOST_ROUNDS):
        end = ascend(sample.with_ridge(ridge), start=theta, tol=_FIT_TOL).end
        theta = end.theta
        # A slope counts as one parameter if the data fix it, and as none if its variance is still the prior's, 1/ridge.
        variances = np.diag(np.linalg.inv(end.information))[is_slope]
        n_effective = (1 - ridge * variances).sum()
        sum_of_squares = max(theta[is_slope] @ theta[is_slope], 1e-300)
        previous = ridge
        ridge = float(np.clip(n_effective / sum_of_squares, _LEAST, largest))
        if abs(ridge / previous - 1) < _SETTLED:
            break
    return float(f"{ridge:.3g}")  # so that the printed value gives the same model
