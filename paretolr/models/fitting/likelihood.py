"""The penalised log-likelihood of a Regression and its derivatives, for two classes or more."""

import functools
from typing import Generic, TypeVar

import numpy as np
from scipy.linalg import lapack
from scipy.special import xlogy

from paretolr.objectives import measures
from paretolr.objectives.regression import Regression

_GRAM_ROWS = 2048  # a block of so many rows stays in the processor's cache
_LARGE = 150  # coefficients

AnyRegression = TypeVar("AnyRegression", bound=Regression)


class Point(Generic[AnyRegression]):
    """The likelihood at one theta.

    `eta` holds the linear predictors, as modelled classes × rows, and `residuals` the observed less expected cases.
    `value` is `logl` less the penalty, and `gradient` and `information` (minus the Hessian) are its derivatives.
    """

    def __init__(self, regression: AnyRegression, theta: np.ndarray) -> None:
        self.regression = regression
        self.theta = theta
        self.eta = theta.reshape(-1, regression.X.shape[1]) @ regression.X.T
        if regression.is_binary:
            self.logl, self.residuals, self._variances = _binary_likelihood(regression, self.eta[0])
        else:
            log_p = measures.log_probabilities(self.eta)
            self.logl = float((log_p * regression.counts).sum())
            self._p = np.exp(log_p[1:])  # of the modelled classes
            self.residuals = regression.counts[1:] - regression.weights * self._p
        self.value = self.logl - float(regression.penalty.value(theta))
        # The gradient of logL is Xᵀ(observed − expected), for each modelled class in turn.
        self.gradient = (self.residuals @ regression.X).ravel() - regression.penalty.gradient(theta)

    @property
    def variances(self) -> np.ndarray:
        """Of each row's count of events, with two classes."""
        return self.regression.weights * (self._variances + self.regression.variance_floor)

    @functools.cached_property
    def information(self) -> np.ndarray:
        if self.regression.is_binary:
            matrix = gram(self.regression.X, self.variances)
        else:
            matrix = _multinomial_information(self.regression, self._p)
        matrix += self.regression.penalty.information
        return matrix

    @functools.cached_property
    def covariance(self) -> np.ndarray:
        return inverse(self.information)


def _binary_likelihood(regression: Regression, eta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """logL, each row's observed less expected events, and each row's p(1 − p)."""
    # All is written in terms of each row's less likely class, whose odds are at most 1: nothing overflows or cancels.
    distance = np.abs(eta)
    odds = np.exp(-distance)
    p_likely = 1 / (1 + odds)
    p_unlikely = odds * p_likely
    event_is_likely = eta > 0
    unlikely_cases = np.where(event_is_likely, regression.counts[0], regression.counts[1])
    # Every case loses log(1 + odds), and a case of the less likely class loses |eta| more.
    logl = float(-(np.log1p(odds) @ regression.weights + distance @ unlikely_cases))
    shortfall = regression.weights * p_unlikely - unlikely_cases
    residuals = np.where(event_is_likely, shortfall, -shortfall)
    return logl, residuals, p_unlikely * p_likely


def _multinomial_information(regression: Regression, probabilities: np.ndarray) -> np.ndarray:
    """A block for each two modelled classes j and k, in which a case counts p_j(1 − p_j) if j = k, else −p_j p_k."""
    blocks = []
    for j, p_j in enumerate(probabilities):
        row_of_blocks = []
        for k, p_k in enumerate(probabilities):
            if j == k:
                row_of_blocks.append(gram(regression.X, regression.weights * p_j * (1 - p_j)))
            else:
                row_of_blocks.append(-gram(regression.X, regression.weights * p_j * p_k))
        blocks.append(row_of_blocks)
    return np.block(blocks)


def gram(X: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Xᵀ diag(weights) X, in blocks of rows so that no copy of X is made."""
    total = _block_gram(X[:_GRAM_ROWS], weights[:_GRAM_ROWS])
    for start in range(_GRAM_ROWS, len(X), _GRAM_ROWS):
        rows = slice(start, start + _GRAM_ROWS)
        total += _block_gram(X[rows], weights[rows])
    return total


def _block_gram(X: np.ndarray, weights: np.ndarray) -> np.ndarray:
    scaled = X.T * np.sqrt(weights)
    return scaled @ scaled.T


def solve(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Solve a symmetric system: by Cholesky, or by least squares if it is not positive definite."""
    _, solution, failed = lapack.dposv(matrix, vector)
    # Least squares would raise on a system that has overflowed. The caller rejects such a step by its value instead.
    if failed and np.isfinite(matrix).all() and np.isfinite(vector).all():
        return np.linalg.lstsq(matrix, vector, rcond=1e-15)[0]
    return solution


def inverse(matrix: np.ndarray) -> np.ndarray:
    """Of a symmetric matrix. If it is large and positive definite, Cholesky's method takes a third of the time."""
    if len(matrix) > _LARGE:
        root, failed = lapack.dpotrf(matrix)
        if not failed:
            inverse_root, _ = lapack.dtrtri(root)
            return inverse_root @ inverse_root.T
    return np.linalg.inv(matrix)


def null_logl(regression: Regression) -> float:
    """logL of the model with intercepts alone, or with no terms at all if the model has no intercept."""
    totals = regression.counts.sum(axis=1)
    if not regression.intercept:
        return float(xlogy(totals, 1 / len(totals)).sum())
    return float(xlogy(totals, totals / totals.sum()).sum())
