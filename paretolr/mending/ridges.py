"""How far a mended model's terms are shrunk: one ridge for the slopes, and one for each column's curve.

Each comes from MacKay's update (see models/fitting/ridge.py), with a little prior weight that keeps it from zero and
infinity. A curve's prior is the size of the table's other curves, so a table of straight effects stays straight.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence

import numpy as np

from paretolr.data.observations import Observations
from paretolr.models.fitting.likelihood import Point, solve
from paretolr.models.fitting.step_halving import halve_until_above
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample

_ROUNDS = 10  # each is one Newton step and one update; the fit has stopped changing by then
_DECAY = 3  # the k-th cosine's prior variance falls as this power of k, as for a smooth function
_SLOPE_PRIOR = (1.0, 0.25)  # as if so many coefficients, of this variance, had been seen
_CURVE_PRIOR = (1.0, 0.01)  # the same, for the size that the curves have in common
_POOLING = 0.5  # the coefficients' worth of that common size in each curve's own
_FIRST_CURVE_RIDGE = 10.0
_RIDGES = (0.05, 1e5)


def learn_ridges(observations: Observations, curves: Sequence[Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
    """A ridge for each standardised term, and how far each curve bends: its root mean square in log odds."""
    sample = Sample.of(observations)
    place = {name: j for j, name in enumerate(observations.terms)}
    group = np.zeros(len(place), dtype=int)  # 0 for the slopes
    shape = sample.is_slope.astype(float)  # each term's share of its group's ridge
    for k, names in enumerate(curves, 1):
        terms = [place[name] for name in names]
        group[terms] = k
        shape[terms] = np.arange(1, len(names) + 1) ** _DECAY / sample.scale[terms] ** 2
    ridges = np.append(1.0, np.full(len(curves), _FIRST_CURVE_RIDGE))
    theta = None
    for done in range(_ROUNDS):
        penalized = dataclasses.replace(sample, penalty=Penalty(ridges[group] * shape))
        theta, information = _step(penalized, theta, steps=1 if done else 2)
        taken = 1 - penalized.penalty.weights * np.diag(np.linalg.inv(information))
        effective = np.bincount(group, taken * sample.is_slope)
        squares = np.bincount(group, shape * theta**2)
        common = (squares[1:].sum() + math.prod(_CURVE_PRIOR)) / (effective[1:].sum() + _CURVE_PRIOR[0])
        seen = np.append(_SLOPE_PRIOR[0], np.full(len(curves), _POOLING))
        variances = np.append(_SLOPE_PRIOR[1], np.full(len(curves), common))
        ridges = np.clip((effective + seen) / (squares + seen * variances), *_RIDGES)
    assert theta is not None
    return ridges[group] * shape, np.array(
        [_bend(sample, theta, np.flatnonzero(group == k)) for k in range(1, len(ridges))]
    )


def _bend(sample: Sample, theta: np.ndarray, terms: np.ndarray) -> float:
    return float(np.sqrt(np.average((sample.X[:, terms] @ theta[terms]) ** 2, weights=sample.weights)))


def _step(sample: Sample, theta: np.ndarray | None, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Newton's steps, halved until they gain. The information is that of the last step's start."""
    at = Point(sample, np.zeros(sample.n_coef) if theta is None else theta)
    for _ in range(steps):
        information = at.information
        step = solve(information, at.gradient)
        at = halve_until_above(at.value, functools.partial(Point, sample), at.theta, step)
    return at.theta, information
