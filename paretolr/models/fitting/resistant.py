"""Fits that far-off values cannot drag. They can rank cases much better than the maximum-likelihood fit."""

import numpy as np

from paretolr.models.fitting.newton import ascend
from paretolr.objectives.regression import Regression
from paretolr.objectives.sample import Sample

# These fits are only starting points, for which a sample of the rows and a rough maximum are enough.
_MAX_ROWS = 20_000
_TOL = 1e-2
_MAX_ITER = 12
_FAR, _VERY_FAR = 5, 25  # in typical distances: 3.4 and 17 standard deviations of a normal column
_SLIGHT_RIDGE = 0.05  # times a row's mean weight, since fewer rows may be separable


def typical_values(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Each column's median, and the median distance from it among the values that differ from it."""
    X = sample.X[:_MAX_ROWS]  # a Sample's rows are in hash order, so the first ones are a random sample
    n_rows, n_terms = X.shape
    medians = np.zeros(n_terms)
    if sample.intercept:  # without one, nothing could make up for a shift, so distances are from zero
        medians = np.sort(X, axis=0)[n_rows // 2]
    distances = np.sort(np.abs(X - medians), axis=0)
    # The zeros sort first, so the middle of the rest lies halfway between their count and the end.
    n_zeros = (distances == 0).sum(axis=0)
    middle = np.minimum((n_rows + n_zeros) // 2, n_rows - 1)
    units = distances[middle, np.arange(n_terms)]
    return medians, np.where(units > 0, units, 1)


def resistant_fits(sample: Sample) -> tuple[np.ndarray, int]:
    """Thetas fitted with far-off values clipped, and without their rows; and the iterations that they took."""
    medians, units = typical_values(sample)
    if sample.intercept:
        medians[0] = 0  # its column of ones stays as it is
    X = (sample.X[:_MAX_ROWS] - medians) / units
    variants = _without_far_values(X, sample.counts[:, :_MAX_ROWS])

    thetas = np.empty((len(variants), sample.n_coef))
    iterations = 0
    for k, (rows, counts) in enumerate(variants):
        trimmed = Regression(rows, counts, sample.penalty, intercept=sample.intercept)
        ascent = ascend(trimmed.with_ridge(_SLIGHT_RIDGE * sample.weights.mean()), tol=_TOL, max_iter=_MAX_ITER)
        iterations += len(ascent.path)
        # Back from medians and typical distances to the Sample's own standardisation.
        blocks = ascent.end.theta.reshape(-1, len(units)) / units
        blocks[:, 0] -= blocks @ medians
        thetas[k] = blocks.ravel()
    return thetas, iterations


def _without_far_values(X: np.ndarray, counts: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Up to three versions of X and its counts: clipped, without the far rows, and without only the very far ones."""
    variants = []
    farthest = np.abs(X).max(axis=1)  # in each row
    if farthest.max() > _FAR:
        variants.append((np.clip(X, -_FAR, _FAR), counts))
    for limit in (_FAR, _VERY_FAR):
        is_near = farthest <= limit
        if is_near.all():
            continue
        near_counts = counts[:, is_near]
        keeps_every_class = near_counts.sum(axis=1).min() > 0
        if keeps_every_class:
            variants.append((X[is_near], near_counts))
    return variants
