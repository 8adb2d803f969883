"""A strictly rising curve from a score to log odds, shrunk towards the straight line.

The curve is straight between knots at the score's quantiles, so far-off scores cannot drag it. Its departure from a
line has a smoothness penalty, whose strength maximises the marginal likelihood.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.special import expit, logit

from paretolr.models.fitting.step_halving import halve_until_above
from paretolr.objectives import measures

_KNOTS = 24  # at most; the penalty, not their number, decides how much the curve bends
_STRENGTHS = np.geomspace(1e6, 0.3, 14)
_HEAD_START = 2.0  # in log marginal likelihood, for the straight line: a small table bends by chance
_LEAST_RISE = 1e-3  # in log odds from one knot to the next, which keeps the ranking
_STEEPNESS_RIDGE = 0.01  # keeps the curve finite when the score separates the classes
_NEWTON_STEPS = 30


def rising_curve(scores: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knots, and the log odds at them. `scores` are distinct and rising, and `counts` is 2 × scores."""
    knots = _knots(scores, counts)
    likelihood = _Likelihood(scores, counts, knots)
    bending = _bending(knots)
    steps = np.diff(np.eye(len(knots)), axis=0)
    values = logit(counts[1].sum() / counts.sum()) + _LEAST_RISE * np.arange(len(knots))
    best = (-np.inf, values)
    for strength in _STRENGTHS:
        penalty = strength * bending + _STEEPNESS_RIDGE * steps.T @ steps
        values, top, _, information = _climb(likelihood, penalty, values)
        prior = np.linalg.slogdet(penalty[1:, 1:])[1]  # the level is free, so one knot is left out
        evidence = top + (prior - np.linalg.slogdet(information)[1]) / 2
        evidence += _HEAD_START * (strength == _STRENGTHS[0])
        best = max(best, (evidence, values), key=lambda pair: pair[0])
    return knots, best[1]


def _knots(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Quantiles with both classes counting alike, so that rare events get their share; and closer at the ends."""
    reached = np.cumsum((counts / counts.sum(axis=1, keepdims=True)).mean(axis=0))
    even = np.linspace(0, 1, _KNOTS)
    inner = np.searchsorted(reached, (even + np.sin(np.pi * even / 2) ** 2)[1:-1] / 2)
    return scores[np.unique([0, *inner, len(scores) - 1])]


def _bending(knots: np.ndarray) -> np.ndarray:
    """The roughness, from knot to knot, of what is left of a curve once the best line in the score is taken out."""
    identity = np.eye(len(knots))
    roughness = np.vstack([np.diff(identity, 2, axis=0), np.pi / len(knots) * np.diff(identity, axis=0)])
    line = roughness @ (knots - knots[0])
    line /= np.linalg.norm(line)
    rest = roughness - np.outer(line, line @ roughness)
    return rest.T @ rest


class _Likelihood:
    """logL of the curve with given values at the knots."""

    def __init__(self, scores: np.ndarray, counts: np.ndarray, knots: np.ndarray) -> None:
        self._counts = counts
        self._size = len(knots)
        self._piece = np.clip(np.searchsorted(knots, scores) - 1, 0, len(knots) - 2)
        self._along = (scores - knots[self._piece]) / np.diff(knots)[self._piece]

    def __call__(self, values: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """logL, its gradient and its information."""
        t = self._along
        eta = values[self._piece] + t * np.diff(values)[self._piece]
        p = expit(eta)
        weights = self._counts.sum(axis=0)
        residual = self._counts[1] - weights * p
        variance = weights * p * (1 - p)
        left, right, on_left, between, on_right = (
            np.bincount(self._piece, terms, self._size - 1)
            for terms in (
                residual * (1 - t),
                residual * t,
                variance * (1 - t) ** 2,
                variance * t * (1 - t),
                variance * t**2,
            )
        )
        information = (
            np.diag(np.append(on_left, 0) + np.append(0, on_right)) + np.diag(between, 1) + np.diag(between, -1)
        )
        return float(measures.logl(eta[None], self._counts)[0]), np.append(left, 0) + np.append(0, right), information


class _Curve(NamedTuple):
    """A curve's log odds at the knots, with its penalised logL and the derivatives of that."""

    log_odds: np.ndarray
    value: float
    gradient: np.ndarray
    information: np.ndarray


def _climb(likelihood: _Likelihood, penalty: np.ndarray, start: np.ndarray) -> _Curve:
    """The best rising curve, by Newton's method."""

    def evaluate(log_odds: np.ndarray) -> _Curve:
        logl, gradient, information = likelihood(log_odds)
        value = logl - log_odds @ penalty @ log_odds / 2
        return _Curve(log_odds, value, gradient - penalty @ log_odds, information + penalty)

    curve = evaluate(start)
    for _ in range(_NEWTON_STEPS):
        step = _rising_optimum(curve.log_odds, curve.gradient, curve.information) - curve.log_odds
        if curve.gradient @ step < 1e-4:
            break
        curve = halve_until_above(curve.value, evaluate, curve.log_odds, step)
    return curve


def _rising_optimum(values: np.ndarray, gradient: np.ndarray, information: np.ndarray) -> np.ndarray:
    """The top of the quadratic model, as non-negative least squares in the rises, with the level eliminated."""
    size = len(values)
    floor = _LEAST_RISE * np.arange(size)
    sums = np.tril(np.ones((size, size)))  # takes (level, rises) to values
    root = np.linalg.cholesky(sums.T @ information @ sums + 1e-9 * np.eye(size)).T
    target = np.linalg.solve(root.T, sums.T @ (gradient + information @ (values - floor)))
    rises = nnls(root[1:, 1:], target[1:], maxiter=100 * size)[0]
    level = (target[0] - root[0, 1:] @ rises) / root[0, 0]
    return floor + sums @ np.append(level, rises)
