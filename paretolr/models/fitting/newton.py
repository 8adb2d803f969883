"""Newton–Raphson and four higher-order modifications, under one safeguard.

Each step maps a point to the next theta. The formulas are written with the gradient G and the information matrix
I = −H, so a Newton step is θ + I⁻¹G.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr.models.fitting.likelihood import Point, gram, null_logl, solve
from paretolr.models.fitting.step_halving import halve_until_above
from paretolr.objectives.sample import Sample

_ROUNDING = 1e-12  # of the null model's logL: a smaller change in logL is rounding noise
_FLAT_GRADIENT = 1e5  # times that noise: a gradient so short belongs to the top, not to a step that has failed
_STALLED_RATIO = 0.5  # near a maximum, each step is a far smaller share than this of the one before


def newton_step(point: Point) -> np.ndarray:
    return point.theta + solve(point.information, point.gradient)


def _two_stage(point: Point) -> tuple[Point, np.ndarray]:
    """Newton's point α, and γ: a second step from it that reuses the first one's matrix."""
    alpha = Point(point.sample, newton_step(point))
    gamma = alpha.theta + solve(point.information, alpha.gradient)
    return alpha, gamma


def dbn_step(point: Point) -> np.ndarray:
    """D-B-N, of order 3."""
    _, gamma = _two_stage(point)
    return gamma


def cmt_step(point: Point) -> np.ndarray:
    """C-M-T, of order 6: Jarratt's step, then a Newton step on the same matrices."""
    # Jarratt's step blends the information here with that two thirds of the way along Newton's step.
    here = point.information
    newton = solve(here, point.gradient)
    ahead = Point(point.sample, point.theta + 2 / 3 * newton).information
    jarratt = point.theta + solve(6 * ahead - 2 * here, (here + 3 * ahead) @ newton)
    # (3 ahead − here) / 2 extrapolates the information to the end of the step, so no third matrix is needed.
    return jarratt + 2 * solve(3 * ahead - here, Point(point.sample, jarratt).gradient)


def act_step(point: Point) -> np.ndarray:
    """A-C-T, of order 5: the dbn step, then a third stage with the information at Newton's point."""
    alpha, gamma = _two_stage(point)
    return gamma + solve(alpha.information, Point(point.sample, gamma).gradient)


def lwwz_step(point: Point) -> np.ndarray:
    """L-W-W-Z, of order 9: the dbn step twice."""
    return dbn_step(Point(point.sample, dbn_step(point)))


STEPS: dict[str, Callable[[Point], np.ndarray]] = {
    "newton": newton_step,
    "dbn": dbn_step,
    "cmt": cmt_step,
    "act": act_step,
    "lwwz": lwwz_step,
}


class Iteration(NamedTuple):
    """A row of a solver's history."""

    logl: float
    step: float  # the length of the step that led here; NaN at the start
    gradient: float  # its length


@dataclass(frozen=True)
class Ascent:
    end: Point
    path: list[Iteration]  # from the start on
    settled: bool  # False if the iteration cap stopped it


def ascend(
    sample: Sample, solver: str = "newton", start: np.ndarray | None = None, tol: float = 1e-8, max_iter: int = 100
) -> Ascent:
    """Iterate until the step is shorter than `tol`, or until logL has stopped rising for good."""
    if start is None:
        start = np.zeros(sample.n_coef)
    noise = _ROUNDING * abs(null_logl(sample))
    with np.errstate(over="ignore", invalid="ignore"):  # an overshoot is caught by its value
        point = Point(sample, start)
        path = [Iteration(point.logl, np.nan, _length(point.gradient))]
        for _ in range(max_iter):
            previous = point
            point = Point(sample, STEPS[solver](previous))
            if not _is_acceptable(point, previous, noise):
                point = _safe_step(previous, noise)

            # Under separation, or at the limit of precision, logL stops rising but the steps never get short.
            step = _length(point.theta - previous.theta)
            rise = point.value - previous.value
            has_stalled = rise <= noise and step > _STALLED_RATIO * path[-1].step
            # Where probabilities have saturated, a step can be short though the top is far. The gradient then stays.
            gradient = _length(point.gradient)
            is_still_climbing = rise > noise and gradient > _STALLED_RATIO * path[-1].gradient
            path.append(Iteration(point.logl, step, gradient))
            if (step < tol and not is_still_climbing) or has_stalled:
                return Ascent(point, path, settled=True)
    return Ascent(point, path, settled=False)


def _is_acceptable(point: Point, previous: Point, noise: float) -> bool:
    """Whether a step rose, or stayed level because the top is reached. One that ends in NaN does neither."""
    if point.value > previous.value + noise:
        return True
    is_level = point.value >= previous.value - noise
    return is_level and _length(point.gradient) <= _FLAT_GRADIENT * noise


def _safe_step(point: Point, noise: float) -> Point:
    """The best of staying put, a step that cannot overshoot, a retreat towards zero, and a halved Newton step."""
    sample = point.sample
    # The information is nowhere above this matrix (Böhning 1992), so a step taken with it never lowers logL.
    # That holds also where probabilities have saturated, and the information itself has vanished.
    n_modelled = len(sample.counts) - 1
    bound = np.kron(np.eye(n_modelled), gram(sample.X, sample.weights / 2)) + sample.penalty.information
    bounded = Point(sample, point.theta + solve(bound, point.gradient))
    # From a start that is far too large, shrinking it brings the probabilities out of saturation soonest.
    shrunk = Point(sample, point.theta / 4)
    candidates = [point, bounded, shrunk]

    floor = point.value + noise
    step = newton_step(point) - point.theta
    halved = halve_until_above(floor, functools.partial(Point, sample), point.theta, step)
    if halved.value > floor:
        candidates.append(halved)
    return max(candidates, key=lambda candidate: candidate.value)


def empirical_logit_start(sample: Sample) -> np.ndarray:
    """Least squares on the observed log odds. A row that lacks a class gets half a case of each."""
    lacks_a_class = (sample.counts == 0).any(axis=0)
    counts = sample.counts + np.where(lacks_a_class, 0.5, 0.0)
    observed_log_odds = np.log(counts[1:] / counts[0])
    theta_by_class = np.linalg.lstsq(sample.X, observed_log_odds.T)[0].T
    return theta_by_class.ravel()


def _length(vector: np.ndarray) -> float:
    return float(np.sqrt(vector @ vector))
