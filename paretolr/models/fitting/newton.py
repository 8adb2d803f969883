"""The one Newton loop: Newton–Raphson or one of four higher-order modifications, under one safeguard.

Each step maps a point to the next theta. The formulas are written with the gradient G and the information matrix
I = −H, so a Newton step is θ + I⁻¹G.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from paretolr.models.fitting.likelihood import AnyRegression, Point, gram, null_logl, solve
from paretolr.objectives.regression import Bounds, Regression

SHORT_STEP = 1e-3  # a `tol` for fits that are only compared: Newton's method then leaves an error of about its square

_ROUNDING = 1e-12  # of the null model's logL: a smaller change in logL is rounding noise
_FLAT_GRADIENT = 1e5  # times that noise: a gradient so short belongs to the top, not to a step that has failed
_STALLED_RATIO = 0.5  # near a maximum, each step is a far smaller share than this of the one before
_MOST_HALVINGS = 40  # which shorten a step to 10⁻¹² of itself
_JITTER = 1e-10  # of the information's diagonal, so that a nearly separated fit has a Cholesky factor


def newton_step(point: Point) -> np.ndarray:
    return _top_of_quadratic(point, point.information)


def _top_of_quadratic(point: Point, information: np.ndarray) -> np.ndarray:
    """The best theta within the bounds, if the value curved like this."""
    theta = point.theta + solve(information, point.gradient)
    bounds = point.regression.bounds
    if bounds is None or np.array_equal(theta, bounds.clip(theta)):
        return theta
    return _bounded_top(point, information, bounds)


def _bounded_top(point: Point, information: np.ndarray, bounds: Bounds) -> np.ndarray:
    """By non-negative least squares, in each bounded coefficient's distance from its bound."""
    from scipy.optimize import nnls  # slow to import

    # The free coefficients come first. A column of `axes` is the way in which one unknown moves theta.
    n_free = np.count_nonzero(bounds.signs == 0)
    order = np.argsort(bounds.signs != 0, kind="stable")
    axes = np.diag(np.copysign(np.ones(len(order)), bounds.signs))[:, order]
    corner = bounds.signs * bounds.margin
    # With the information rootᵀ root, to maximise the quadratic is to minimise |root · unknowns − target|.
    information = information + _JITTER * np.diag(1 + np.diag(information))
    root = np.linalg.cholesky(axes.T @ information @ axes).T
    target = np.linalg.solve(root.T, axes.T @ (point.gradient + information @ (point.theta - corner)))
    # The root is triangular, so the free unknowns are in the first equations alone, and can always satisfy them.
    distances, _ = nnls(root[n_free:, n_free:], target[n_free:], maxiter=100 * len(target))
    free = np.linalg.solve(root[:n_free, :n_free], target[:n_free] - root[:n_free, n_free:] @ distances)
    return corner + axes @ np.append(free, distances)


def _two_stage(point: Point) -> tuple[Point, np.ndarray]:
    """Newton's point α, and γ: a second step from it that reuses the first one's matrix."""
    alpha = Point(point.regression, newton_step(point))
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
    ahead = Point(point.regression, point.theta + 2 / 3 * newton).information
    jarratt = point.theta + solve(6 * ahead - 2 * here, (here + 3 * ahead) @ newton)
    # (3 ahead − here) / 2 extrapolates the information to the end of the step, so no third matrix is needed.
    return jarratt + 2 * solve(3 * ahead - here, Point(point.regression, jarratt).gradient)


def act_step(point: Point) -> np.ndarray:
    """A-C-T, of order 5: the dbn step, then a third stage with the information at Newton's point."""
    alpha, gamma = _two_stage(point)
    return gamma + solve(alpha.information, Point(point.regression, gamma).gradient)


def lwwz_step(point: Point) -> np.ndarray:
    """L-W-W-Z, of order 9: the dbn step twice."""
    return dbn_step(Point(point.regression, dbn_step(point)))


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
class Ascent(Generic[AnyRegression]):
    end: Point[AnyRegression]
    previous: Point[AnyRegression]  # one step before. Its information is known already, and is nearly the end's.
    path: list[Iteration]  # from the start on
    settled: bool  # False if the iteration cap stopped it


def ascend(
    regression: AnyRegression,
    solver: str = "newton",
    start: np.ndarray | None = None,
    tol: float = 1e-8,
    max_iter: int = 100,
    least_gain: float = -np.inf,
) -> Ascent[AnyRegression]:
    """Iterate until a step is shorter than `tol` or promised less than `least_gain`, or logL has stopped rising."""
    if start is None:
        start = np.zeros(regression.n_coef)
    noise = _ROUNDING * abs(null_logl(regression))
    with np.errstate(over="ignore", invalid="ignore"):  # an overshoot is caught by its value
        point = _within_bounds(regression, start)
        path = [Iteration(point.logl, np.nan, _steepness(point))]
        for _ in range(max_iter):
            previous = point
            point = _within_bounds(regression, STEPS[solver](previous))
            promised = previous.gradient @ (point.theta - previous.theta) / 2
            if not _is_acceptable(point, previous, noise):
                point = _safe_step(previous, noise)

            # Under separation, or at the limit of precision, logL stops rising but the steps never get short.
            step = _length(point.theta - previous.theta)
            rise = point.value - previous.value
            has_stalled = rise <= noise and step > _STALLED_RATIO * path[-1].step
            # Where probabilities have saturated, a step can be short though the top is far. The gradient then stays.
            gradient = _steepness(point)
            is_still_climbing = rise > noise and gradient > _STALLED_RATIO * path[-1].gradient
            path.append(Iteration(point.logl, step, gradient))
            if (step < tol and not is_still_climbing) or has_stalled or promised < least_gain:
                return Ascent(point, previous, path, settled=True)
    return Ascent(point, previous, path, settled=False)


def _within_bounds(regression: AnyRegression, theta: np.ndarray) -> Point[AnyRegression]:
    return Point(regression, regression.within_bounds(theta))


def _steepness(point: Point) -> float:
    """The gradient's length, without the coefficients that a bound holds."""
    bounds = point.regression.bounds
    if bounds is None:
        return _length(point.gradient)
    return _length(point.gradient[~bounds.are_holding(point.theta, point.gradient)])


def _is_acceptable(point: Point, previous: Point, noise: float) -> bool:
    """Whether a step rose, or stayed level because the top is reached. One that ends in NaN does neither."""
    if point.value > previous.value + noise:
        return True
    is_level = point.value >= previous.value - noise
    return is_level and _steepness(point) <= _FLAT_GRADIENT * noise


def _safe_step(point: Point[AnyRegression], noise: float) -> Point[AnyRegression]:
    """The best of staying put, a step that cannot overshoot, a retreat towards zero, and a halved Newton step."""
    regression = point.regression
    # The information is nowhere above this matrix (Böhning 1992), so a step taken with it never lowers logL.
    # That holds also where probabilities have saturated, and the information itself has vanished.
    n_modelled = len(regression.counts) - 1
    ceiling = np.kron(np.eye(n_modelled), gram(regression.X, regression.weights / 2)) + regression.penalty.information
    cautious = Point(regression, _top_of_quadratic(point, ceiling))
    # From a start that is far too large, shrinking it brings the probabilities out of saturation soonest.
    shrunk = _within_bounds(regression, point.theta / 4)
    candidates = [point, cautious, shrunk]

    step = newton_step(point) - point.theta
    for _ in range(_MOST_HALVINGS):
        halved = _within_bounds(regression, point.theta + step)
        if halved.value > point.value + noise:
            candidates.append(halved)
            break
        if point.gradient @ step <= noise:  # logL is concave, so no shorter step can gain more than this
            break
        step = step / 2
    return max(candidates, key=lambda candidate: candidate.value)


def empirical_logit_start(regression: Regression) -> np.ndarray:
    """Least squares on the observed log odds. A row that lacks a class gets half a case of each."""
    lacks_a_class = (regression.counts == 0).any(axis=0)
    counts = regression.counts + np.where(lacks_a_class, 0.5, 0.0)
    observed_log_odds = np.log(counts[1:] / counts[0])
    theta_by_class = np.linalg.lstsq(regression.X, observed_log_odds.T)[0].T
    return theta_by_class.ravel()


def _length(vector: np.ndarray) -> float:
    return math.sqrt(vector @ vector)
