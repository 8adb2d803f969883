"""Fits that far-off values cannot drag. They can rank cases much better than the maximum-likelihood fit."""

import dataclasses

import numpy as np

from paretolr.models.fitting.newton import ascend
from paretolr.objectives.sample import Sample

_MAX_ROWS = 20_000  # these fits are starting points, for which a sample of the rows is enough
_FAR, _VERY_FAR = 5, 25  # in typical distances: 3.4 and 17 standard deviations of a normal column


def typical_values(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Each column's median, and the median distance from it among the values that differ from it."""
    X = sample.X[:_MAX_ROWS]  # a Sample's rows are in hash order, so the first ones are a random sample
    medians = np.sort(X, axis=0)[len(X) // 2] if sample.intercept else np.zeros(X.shape[1])
    distances = np.sort(np.abs(X - medians), axis=0)
    middle = np.minimum((len(X) + (distances == 0).sum(axis=0)) // 2, len(X) - 1)
    units = distances[middle, np.arange(X.shape[1])]
    return medians, np.where(units > 0, units, 1)


def resistant_fits(sample: Sample) -> tuple[np.ndarray, int]:
    """Thetas fitted with far-off values clipped, and without their rows; and the iterations that they took."""
    medians, units = typical_values(sample)
    first = int(sample.intercept)
    medians[:first] = 0
    X = (sample.X[:_MAX_ROWS] - medians) / units
    counts = sample.counts[:, :_MAX_ROWS]
    reach = np.abs(X).max(axis=1)
    variants = [(np.clip(X, -_FAR, _FAR), counts)] if reach.max() > _FAR else []
    for limit in (_FAR, _VERY_FAR):
        near = reach <= limit
        if not near.all() and counts[:, near].sum(axis=1).min() > 0:
            variants.append((X[near], counts[:, near]))
    thetas = np.empty((len(variants), sample.n_coef))
    iterations = 0
    for theta, (rows, weights) in zip(thetas, variants, strict=True):
        # A slight penalty, since fewer rows may be separable.
        trimmed = dataclasses.replace(sample, X=rows, counts=weights).with_ridge(0.05 * sample.weights.mean())
        ascent = ascend(trimmed, tol=1e-2, max_iter=12)
        blocks = ascent.end.theta.reshape(-1, len(units)) / units
        blocks[:, 0] -= blocks @ medians
        theta[:] = blocks.ravel()
        iterations = iterations + len(ascent.path)
    return thetas, iterations
