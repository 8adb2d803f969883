"""A strictly rising curve from a score to log odds, shrunk towards the straight line.

The curve is straight between knots at the score's quantiles, so far-off scores cannot drag it. Its departure from a
line has a smoothness penalty, whose strength maximises the marginal likelihood.
"""

import dataclasses

import numpy as np
from scipy.special import logit

from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.tuning import Pool, Prior, tune
from paretolr.objectives.regression import Bounds, unpenalized

_KNOTS = 24  # at most; the penalty, not their number, decides how much the curve bends
_STRAIGHT, _SUPPLE = 1e-6, 3.0  # the least and the greatest variance of a bend
_HEAD_START = 2.0  # in log marginal likelihood, for the straight line: a small table bends by chance
_LEAST_RISE = 1e-3  # in log odds from one knot to the next, which keeps the ranking
_STEEPNESS_RIDGE = 0.01  # keeps the curve finite when the score separates the classes
_LEAST_GAIN = 1e-3  # in logL: a step that promises less is the last


def rising_curve(scores: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knots, and the log odds at them. `scores` are distinct and rising, and `counts` is 2 × scores."""
    # It is a logistic regression on a ramp for each piece. Theta holds the first log odds, and then the rises.
    knots = _knots(scores, counts)
    ramps = np.clip((scores - knots[:-1, None]) / np.diff(knots)[:, None], 0, 1)
    regression = unpenalized(np.vstack([np.ones(len(scores)), ramps]).T, counts).with_ridge(_STEEPNESS_RIDGE)
    regression = dataclasses.replace(regression, bounds=Bounds(1.0 * regression.is_slope, _LEAST_RISE))
    bends = _bends(knots)
    pool = Pool("bends", usual_variance=_SUPPLE, seen=0, limits=(_STRAIGHT, _SUPPLE))
    supple = Prior([pool] * len(bends), bends)

    flat = np.append(logit(counts[1].sum() / counts.sum()), np.zeros(len(ramps)))
    stiff = dataclasses.replace(supple, tuned={pool: _STRAIGHT})
    line = ascend(stiff.added_to(regression), start=flat, least_gain=_LEAST_GAIN).end
    first = ascend(supple.added_to(regression), start=line.theta, least_gain=_LEAST_GAIN)
    prior, theta = tune(regression, supple, settled=0.2, least_gain=_LEAST_GAIN, fit=first)
    curve = ascend(prior.added_to(regression), start=theta, least_gain=_LEAST_GAIN).end
    if _log_marginal_likelihood(curve) > _log_marginal_likelihood(line) + _HEAD_START:
        return knots, np.cumsum(curve.theta)
    return knots, np.cumsum(line.theta)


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


def _bends(knots: np.ndarray) -> np.ndarray:
    """Contrasts of theta whose squares sum to a curve's roughness, once the best line in the score is taken out."""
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
    # A curve has two degrees of freedom fewer than its knots, beyond a line. The log odds are theta's running sums.
    _, sizes, axes = np.linalg.svd(beyond_line @ np.tri(len(knots)), full_matrices=False)
    return (sizes[:, None] * axes)[: len(knots) - 2]


def _log_marginal_likelihood(fit: Point) -> float:
    """Laplace's approximation, up to a constant, with the penalty as the precision of a normal prior."""
    log_det_prior = np.linalg.slogdet(fit.regression.penalty.information[1:, 1:])[1]  # the level is free
    log_det_posterior = np.linalg.slogdet(fit.information)[1]
    return fit.value + (log_det_prior - log_det_posterior) / 2
