"""The ridge that the user gives, or that the data choose."""

import dataclasses
from typing import Any, Literal, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from paretolr._errors import check_choice, check_number
from paretolr._runtime import one_thread
from paretolr.data.observations import Observations
from paretolr.models.fitting.rare_levels import with_rare_levels_shrunk
from paretolr.models.fitting.tuning import Pool, Prior, tune
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.regression import Regression, unpenalized
from paretolr.objectives.sample import Sample

L2: TypeAlias = float | Literal["tuned"]

_LEAST = 0.01  # separable data would otherwise drive the ridge to zero
_MOST_PER_CASE = 10  # and pure noise would drive it to infinity, and erase the ranking

# A fold's search and its rival ask for the same tuning.
_tuned: WeakKeyDictionary[Observations, Penalty] = WeakKeyDictionary()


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
    if observations not in _tuned:
        with one_thread():
            penalty = with_rare_levels_shrunk(sample.with_ridge(tuned_ridge(sample)), observations).penalty
        _tuned[observations] = dataclasses.replace(penalty, is_tuned=True)
    return dataclasses.replace(sample, penalty=_tuned[observations])


def tuned_ridge(regression: Regression) -> float:
    """To three digits, so that the printed value gives the same model."""
    regression = _within_span_of_rows(regression.unbounded())
    limits = (1 / (_MOST_PER_CASE * regression.weights.sum()), 1 / _LEAST)
    slopes = Pool("slopes", usual_variance=1.0, seen=0, limits=limits)
    prior, _ = tune(regression, Prior([slopes] * regression.is_slope.sum()), settled=1e-3)
    return float(f"{1 / prior.variance(slopes):.3g}")


def _within_span_of_rows(regression: Regression) -> Regression:
    """A ridge's slopes lie in that span. Turned to it, a wide table has no more slopes than rows, and the same fits."""
    n_free = int(regression.intercept)
    n_rows, n_terms = regression.X.shape
    if n_terms - n_free <= n_rows or regression.penalty:
        return regression
    triangle: Any = np.linalg.qr(regression.X[:, n_free:].T, mode="r")
    return unpenalized(np.hstack([regression.X[:, :n_free], triangle.T]), regression.counts, regression.intercept)
