"""Newton–Raphson and four higher-order modifications, under one safeguard.

Each step maps a point to the next theta. The formulas are written with the information matrix I = −H,
so a Newton step is θ + I⁻¹G.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paretolr.models.fitting.likelihood import Point, gram, null_logl, solve
from paretolr.models.fitting.step_halving import halve_until_above
from paretolr.objectives.sample import Sample


def newton_step(at: Point) -> np.ndarray:
    return at.theta + solve(at.information, at.gradient)


def _two_stage(at: Point) -> tuple[Point, np.ndarray]:
    """Newton's point α, and γ: a second step from it that reuses the first one's matrix."""
    alpha = Point(at.sample, newton_step(at))
    return alpha, alpha.theta + solve(at.information, alpha.gradient)


def dbn_step(at: Point) -> np.ndarray:
    """D-B-N, of order 3."""
    return _two_stage(at)[1]


def cmt_step(at: Point) -> np.ndarray:
    """C-M-T, of order 6: Jarratt's step, then a Newton step on the same matrices."""
    here = at.information
    s = solve(here, at.gradient)
    there = Point(at.sample, at.theta + 2 / 3 * s).information
    c = at.theta + solve(6 * there - 2 * here, (here + 3 * there) @ s)
    return c + 2 * solve(3 * there - here, Point(at.sample, c).gradient)


def act_step(at: Point) -> np.ndarray:
    """A-C-T, of order 5."""
    alpha, gamma = _two_stage(at)
    return gamma + solve(alpha.information, Point(at.sample, gamma).gradient)


def lwwz_step(at: Point) -> np.ndarray:
    """L-W-W-Z, of order 9: the dbn step twice."""
    return dbn_step(Point(at.sample, dbn_step(at)))


STEPS: dict[str, Callable[[Point], np.ndarray]] = {
    "newton": newton_step,
    "dbn": dbn_step,
    "cmt": cmt_step,
    "act": act_step,
    "lwwz": lwwz_step,
}


@dataclass(frozen=True)
class Ascent:
    end: Point
    path: list[tuple[float, float, float]]  # logL, step length and gradient norm, from the start on
    settled: bool  # False if the iteration cap stopped it


def ascend(
    sample: Sample, solver: str = "newton", start: np.ndarray | None = None, tol: float = 1e-8, max_iter: int = 100
) -> Ascent:
    """Iterate until the step is shorter than `tol`, or until logL has stopped rising for good."""
    noise = 1e-12 * abs(null_logl(sample))
    with np.errstate(over="ignore", invalid="ignore"):  # an overshoot is caught by its value
        at = Point(sample, np.zeros(sample.n_coef) if start is None else start)
        path = [(at.logl, np.nan, _length(at.gradient))]
        for _ in range(max_iter):
            new = Point(sample, STEPS[solver](at))
            if not new.value > at.value + noise and not _is_flat(at, new, noise):
                new = _safe_step(at, noise)
            step = _length(new.theta - at.theta)
            gain = new.value - at.value
            at = new
            # Near a maximum steps shrink fast. Under separation, or at the limit of precision, they do not.
            stalled = gain <= noise and step > 0.5 * path[-1][1]
            path.append((at.logl, step, _length(at.gradient)))
            if step < tol or stalled:
                return Ascent(at, path, True)
    return Ascent(at, path, False)


def _is_flat(at: Point, new: Point, noise: float) -> bool:
    """Whether a step gained nothing because nothing is left to gain, not because it failed."""
    return new.value >= at.value - noise and _length(new.gradient) <= 1e5 * noise


def _safe_step(at: Point, noise: float) -> Point:
    """The best of a halved Newton step, a step that cannot overshoot, and a retreat towards zero."""
    sample = at.sample
    # Böhning's bound on the information holds everywhere, also where probabilities have saturated.
    bound = np.kron(np.eye(len(sample.counts) - 1), gram(sample.X, sample.weights / 2)) + sample.penalty.information
    options = [at, Point(sample, at.theta + solve(bound, at.gradient)), Point(sample, at.theta / 4)]
    step = newton_step(at) - at.theta
    halved = halve_until_above(at.value + noise, functools.partial(Point, sample), at.theta, step)
    if halved.value > at.value + noise:
        options.append(halved)
    return max(options, key=lambda point: point.value)


def empirical_logit_start(sample: Sample) -> np.ndarray:
    """Least squares on the observed log odds. A row that lacks a class gets half a case of each."""
    counts = sample.counts + 0.5 * (sample.counts == 0).any(axis=0)
    return np.linalg.lstsq(sample.X, np.log(counts[1:] / counts[0]).T)[0].T.ravel()


def _length(vector: np.ndarray) -> float:
    return float(np.sqrt(vector @ vector))
