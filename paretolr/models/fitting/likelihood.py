"""The penalised log-likelihood of a Sample and its derivatives, for two classes or more."""

import functools
import itertools

import numpy as np
from scipy.linalg import lapack
from scipy.special import xlogy

from paretolr.objectives import measures
from paretolr.objectives.sample import Sample

_GRAM_ROWS = 2048


class Point:
    """The likelihood at one theta. The information matrix, −H, is computed only when asked for."""

    def __init__(self, sample: Sample, theta: np.ndarray) -> None:
        self.sample = sample
        self.theta = theta
        self.scores = theta.reshape(-1, sample.X.shape[1]) @ sample.X.T
        if sample.is_binary:
            eta = self.scores[0]
            non_events, events = sample.counts
            odds = np.exp(-np.abs(eta))  # of the less likely class, so nothing overflows or cancels
            likely = 1 / (1 + odds)
            rising = eta > 0
            missed = np.where(rising, non_events, events)
            unlikely = odds * likely
            self.logl = float(-(np.log1p(odds) @ sample.weights + np.abs(eta) @ missed))
            excess = sample.weights * unlikely - missed
            residual = np.where(rising, excess, -excess)
            self._variance = unlikely * likely
        else:
            log_p = measures.log_probabilities(self.scores)
            self.logl = float((log_p * sample.counts).sum())
            self._p = np.exp(log_p[1:])
            residual = sample.counts[1:] - sample.weights * self._p
        self.value = self.logl - float(sample.penalty.value(theta))
        self.gradient = (residual @ sample.X).ravel() - sample.penalty.gradient(theta)

    @functools.cached_property
    def information(self) -> np.ndarray:
        X = self.sample.X
        weights = self.sample.weights
        if self.sample.is_binary:
            matrix = gram(X, weights * self._variance)
        else:
            pairs = itertools.product(enumerate(self._p), repeat=2)
            blocks = [
                gram(X, weights * p * (1 - p)) if j == k else -gram(X, weights * p * q) for (j, p), (k, q) in pairs
            ]
            matrix = np.block([blocks[start : start + len(self._p)] for start in range(0, len(blocks), len(self._p))])
        return matrix + self.sample.penalty.information


def gram(X: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Xᵀ diag(weights) X, in blocks of rows so that no copy of X is made."""
    total = np.zeros((X.shape[1], X.shape[1]))
    root = np.sqrt(weights)
    for start in range(0, len(X), _GRAM_ROWS):
        block = X.T[:, start : start + _GRAM_ROWS] * root[start : start + _GRAM_ROWS]
        total += block @ block.T
    return total


def solve(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Solve a symmetric system: by Cholesky, or by least squares if it is not positive definite."""
    _, solution, failed = lapack.dposv(matrix, vector)
    if failed and np.isfinite(matrix).all() and np.isfinite(vector).all():
        return np.linalg.lstsq(matrix, vector, rcond=1e-15)[0]
    return solution


def null_logl(sample: Sample) -> float:
    """logL of the model with intercepts alone, or with no terms at all if the model has no intercept."""
    totals = sample.counts.sum(axis=1)
    shares = totals / totals.sum() if sample.intercept else np.full(len(totals), 1 / len(totals))
    return float(xlogy(totals, shares).sum())
