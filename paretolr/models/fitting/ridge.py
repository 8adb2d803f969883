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
from paretolr.objectives.sample import Sample

L2: TypeAlias = float | Literal["tuned"]

_ROUNDS = 50
_SETTLED = 1e-3  # a relative change in the ridge
_LEAST = 0.01  # separable data would otherwise drive the ridge to zero
_MOST_PER_CASE = 10  # and pure noise would drive it to infinity, and erase the ranking


def checked_l2(l2: Any) -> L2:
    if isinstance(l2, str):
        check_choice("l2, which may also be a number,", l2, ["tuned"])
        return "tuned"
    return check_number("l2", l2, closed=True)


def penalized_sample(observations: Observations, l2: L2) -> Sample:
    if l2 != "tuned":
        return Sample.of(observations, l2)
    sample = Sample.of(observations)
    if sample.penalty:  # mending has tuned it already
        return sample
    with one_thread():
        tuned = sample.with_ridge(_tuned_ridge(sample))
    return dataclasses.replace(tuned, penalty=dataclasses.replace(tuned.penalty, is_tuned=True))


def _tuned_ridge(sample: Sample) -> float:
    slopes = sample.is_slope
    ridge = 1.0
    theta = None
    for _ in range(_ROUNDS):
        end = ascend(sample.with_ridge(ridge), start=theta, tol=1e-4).end
        theta = end.theta
        variances = np.diag(np.linalg.inv(end.information))[slopes]
        effective = (1 - end.sample.penalty.weights[slopes] * variances).sum()
        last = ridge
        ridge = float(
            np.clip(
                effective / max(theta[slopes] @ theta[slopes], 1e-300), _LEAST, _MOST_PER_CASE * sample.weights.sum()
            )
        )
        if abs(ridge / last - 1) < _SETTLED:
            break
    return float(f"{ridge:.3g}")  # so that the printed value gives the same model
