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
_STRENGTHS = np.geomspace(1e6, 0.3, 14)  # of the penalty; the first gives the straight line
_HEAD_START = 2.0  # in log marginal likelihood, for the straight line: a small table bends by chance
_LEAST_RISE = 1e-3  # in log odds from one knot to the next, which keeps the ranking
_STEEPNESS_RIDGE = 0.01  # keeps the curve finite when the score separates the classes
_NEWTON_STEPS = 30
_SETTLED = 1e-4  # in logL: a step that promises less is not taken
_JITTER = 1e-9  # keeps the information positive definite where risks have saturated


class _Curve(NamedTuple):
    """A curve's log odds at the knots, with its penalised logL and the derivatives of that."""

    log_odds: np.ndarray
    value: float
    gradient: np.ndarray
    information: np.ndarray


def rising_curve(scores: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knots, and the log odds at them. `scores` are distinct and rising, and `counts` is 2 × scores."""
    knots = _knots(scores, counts)
    likelihood = _Likelihood(scores, counts, knots)
    bending = _bending_penalty(knots)
    to_rises = np.diff(np.eye(len(knots)), axis=0)
    steepness = _STEEPNESS_RIDGE * to_rises.T @ to_rises

    # The first fit starts from the flattest curve allowed, and each later one from the stiffer fit before it.
    log_odds = logit(counts[1].sum() / counts.sum()) + _LEAST_RISE * np.arange(len(knots))
    best_log_odds = log_odds
    best_evidence = -np.inf
    for strength in _STRENGTHS:
        penalty = strength * bending + steepness
        curve = _best_rising_curve(likelihood, penalty, log_odds)
        log_odds = curve.log_odds
        evidence = _log_marginal_likelihood(curve, penalty)
        if strength == _STRENGTHS[0]:
            evidence += _HEAD_START
        if evidence > best_evidence:
            best_evidence = evidence
            best_log_odds = log_odds
    return knots, best_log_odds


def _knots(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The lowest and highest scores, and quantiles between them."""
    # Both classes count alike, so that rare events get their share of the knots.
    shares_of_class = counts / counts.sum(axis=1, keepdims=True)
    cumulative = np.cumsum(shares_of_class.mean(axis=0))
    # Halfway between even spacing and Chebyshev's, which is closer at the ends, where risks change most.
    even = np.linspace(0, 1, _KNOTS)
    chebyshev = np.sin(np.pi * even / 2) ** 2
    quantiles = (even + chebyshev) / 2
    inner = np.searchsorted(cumulative, quantiles[1:-1])
    return scores[np.unique([0, *inner, len(scores) - 1])]


def _bending_penalty(knots: np.ndarray) -> np.ndarray:
    """The matrix that gives a curve's roughness, once the best line in the score is taken out of the curve."""
    # Roughness is the sum of squared second differences from knot to knot, and of first differences. These are scaled
    # so that both count alike for half a wave over all the knots.
    identity = np.eye(len(knots))
    second_differences = np.diff(identity, 2, axis=0)
    first_differences = np.pi / len(knots) * np.diff(identity, axis=0)
    differences = np.vstack([second_differences, first_differences])
    # The knots are unevenly spaced, so a line has such differences too. Projecting them out makes every line free.
    of_line = differences @ (knots - knots[0])
    of_line /= np.linalg.norm(of_line)
    beyond_line = differences - np.outer(of_line, of_line @ differences)
    return beyond_line.T @ beyond_line


def _log_marginal_likelihood(curve: _Curve, penalty: np.ndarray) -> float:
    """Laplace's approximation, up to a constant, with the penalty as the precision of a normal prior."""
    log_det_prior = np.linalg.slogdet(penalty[1:, 1:])[1]  # the level is free, so one knot is left out
    log_det_posterior = np.linalg.slogdet(curve.information)[1]
    return curve.value + (log_det_prior - log_det_posterior) / 2


class _Likelihood:
    """logL of the curve with given log odds at the knots."""

    def __init__(self, scores: np.ndarray, counts: np.ndarray, knots: np.ndarray) -> None:
        self._counts = counts
        self._n_pieces = len(knots) - 1
        # The straight piece on which each score lies, and how far along it, from 0 to 1.
        self._piece = np.clip(np.searchsorted(knots, scores) - 1, 0, self._n_pieces - 1)
        self._along = (scores - knots[self._piece]) / np.diff(knots)[self._piece]

    def __call__(self, log_odds: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """logL, its gradient and its information."""
        t = self._along
        eta = log_odds[self._piece] + t * np.diff(log_odds)[self._piece]
        logl = float(measures.logl(eta[None], self._counts)[0])
        p = expit(eta)
        weights = self._counts.sum(axis=0)
        residuals = self._counts[1] - weights * p
        variances = weights * p * (1 - p)
        # This is a logistic regression in which a score has 1 − t at the knot to its left, t at the knot to its right,
        # and 0 elsewhere. So only neighbouring knots share information.
        gradient = self._sum_by_knot(residuals * (1 - t), residuals * t)
        diagonal = self._sum_by_knot(variances * (1 - t) ** 2, variances * t**2)
        neighbours = self._sum_by_piece(variances * t * (1 - t))
        information = np.diag(diagonal) + np.diag(neighbours, 1) + np.diag(neighbours, -1)
        return logl, gradient, information

    def _sum_by_piece(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._piece, values, self._n_pieces)

    def _sum_by_knot(self, for_left_knot: np.ndarray, for_right_knot: np.ndarray) -> np.ndarray:
        return np.append(self._sum_by_piece(for_left_knot), 0) + np.append(0, self._sum_by_piece(for_right_knot))


def _best_rising_curve(likelihood: _Likelihood, penalty: np.ndarray, start: np.ndarray) -> _Curve:
    """Newton's method under the constraint. A part of a step between two rising curves gives a rising curve too."""

    def evaluate(log_odds: np.ndarray) -> _Curve:
        logl, gradient, information = likelihood(log_odds)
        value = logl - log_odds @ penalty @ log_odds / 2
        return _Curve(log_odds, value, gradient - penalty @ log_odds, information + penalty)

    curve = evaluate(start)
    for _ in range(_NEWTON_STEPS):
        step = _rising_newton_target(curve) - curve.log_odds
        if curve.gradient @ step < _SETTLED:
            break
        curve = halve_until_above(curve.value, evaluate, curve.log_odds, step)
    return curve


def _rising_newton_target(curve: _Curve) -> np.ndarray:
    """The rising log odds that maximise the quadratic approximation around this curve."""
    # Write log odds = flattest + cumulate @ (level, extra rises). The constraint is then that no rise is negative.
    n_knots = len(curve.log_odds)
    flattest = _LEAST_RISE * np.arange(n_knots)
    cumulate = np.tril(np.ones((n_knots, n_knots)))
    # In these unknowns u the approximation is linear · u − ½ uᵀ quadratic u. With quadratic = rootᵀ root,
    # maximising it is minimising |root u − target|.
    quadratic = cumulate.T @ curve.information @ cumulate + _JITTER * np.eye(n_knots)
    linear = cumulate.T @ (curve.gradient + curve.information @ (curve.log_odds - flattest))
    root = np.linalg.cholesky(quadratic).T
    target = np.linalg.solve(root.T, linear)
    # The root is triangular, so the level is in the first equation alone, and can always satisfy it.
    rises = nnls(root[1:, 1:], target[1:], maxiter=100 * n_knots)[0]
    level = (target[0] - root[0, 1:] @ rises) / root[0, 0]
    return flattest + cumulate @ np.append(level, rises)
