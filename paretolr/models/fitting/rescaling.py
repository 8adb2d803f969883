"""Refitting a model's intercept and scale, which raises logL and leaves its ranking of cases as it was."""

import numpy as np

from paretolr._runtime import compiled, run_in_threads
from paretolr.objectives.kernels import exp_minus_abs
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import blocks

# Under gross outliers the best scale can be zero or negative, which would erase or flip the ranking.
MIN_SLOPE_NORM = 1e-3


def rescaled(sample: Sample, thetas: np.ndarray, by_brier: bool = False, pivot: float | None = None) -> np.ndarray:
    """Each model with the intercept and positive scale that give the best penalised logL, or Brier score.

    With a `pivot` only the scale changes, about those log odds, so that the same cases lie above them.
    """
    is_free = sample.intercept and pivot is None
    slopes = thetas.copy()
    levels = thetas[:, 0] if is_free else np.full(len(thetas), pivot or 0.0)
    slopes[:, 0] -= levels
    norms = np.linalg.norm(slopes, axis=1)
    floors = MIN_SLOPE_NORM / np.where(norms > 0, norms, 1)
    lines = np.column_stack([levels, np.maximum(1, floors)])

    def fit(block: slice) -> None:
        scores = slopes[block] @ sample.X.T
        ridge = sample.penalty.curvature(slopes[block]) * (not by_brier)
        _fit_lines(scores, weights, sample.counts[1], ridge, floors[block], is_free, by_brier, lines[block])

    weights = sample.weights
    run_in_threads(fit, blocks(len(thetas), len(sample.X)), len(sample.X))
    slopes *= lines[:, 1:]
    slopes[:, 0] += lines[:, 0]
    return slopes


def reversed_ranking(sample: Sample, theta: np.ndarray) -> np.ndarray:
    """The best model that ranks the other way round. With a single predictor it is the only rival."""
    flipped = theta.copy()
    flipped[int(sample.intercept) :] *= -MIN_SLOPE_NORM
    return rescaled(sample, flipped[None])


@compiled
def _fit_lines(
    scores: np.ndarray,
    weights: np.ndarray,
    events: np.ndarray,
    ridge: np.ndarray,
    floors: np.ndarray,
    intercept: bool,
    by_brier: bool,
    lines: np.ndarray,
) -> None:
    """Newton's method on (a, b) in a + b·score, in place. A step that passes the top is cut back."""
    for m in range(len(scores)):
        s = scores[m]
        a = lines[m, 0]
        b = lines[m, 1]
        da = db = promised = 0.0
        for _ in range(100):
            ga = gb = haa = hab = hbb = 0.0
            for i in range(len(s)):
                eta = a + b * s[i]
                odds = exp_minus_abs(eta)
                likely = 1 / (1 + odds)
                residual = events[i] - weights[i] * (likely if eta > 0 else odds * likely)
                variance = weights[i] * odds * likely * likely
                if by_brier:  # Gauss and Newton's method
                    residual *= odds * likely * likely
                    variance *= odds * likely * likely
                ga += residual
                gb += residual * s[i]
                haa += variance
                hab += variance * s[i]
                hbb += variance * s[i] * s[i]
            gb = gb - ridge[m] * b
            hbb = hbb + ridge[m]
            haa = haa + 1e-300
            if ga * da + gb * db < -0.5 * promised:
                da, db = da / 2, db / 2
                a, b = a - da, b - db
                continue
            if not intercept:
                ga = hab = 0.0
            db = (gb - ga * hab / haa) / max(hbb - hab * hab / haa, 1e-12 * hbb + 1e-300)
            db = min(max(db, floors[m] - b, -0.9 * b), 20 * b)
            da = min(max((ga - hab * db) / haa, -4 - abs(a)), 4 + abs(a))
            promised = ga * da + gb * db
            a, b = a + da, b + db
            if abs(promised) < 1e-8 * haa:
                break
        lines[m, 0], lines[m, 1] = a, b
