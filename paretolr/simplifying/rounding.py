"""From slopes to whole points."""

import numpy as np

from paretolr.models.card import MOST_POINTS
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import SHORT_STEP, ascend
from paretolr.objectives.regression import Regression, unpenalized

_LARGEST = np.arange(1, 1.6 * MOST_POINTS, 0.125)  # what the largest slope is scaled to, before rounding and capping
_EXACT = 2.0**-32  # sums of multiples of this are exact, so that equal totals have equal risks to the last bit


def roundings(end: Point, count: int) -> np.ndarray:
    """The whole points that lose least, as a quadratic foretells. Each has its slope's sign, and none is 0."""
    slopes = end.theta[1:]
    signs = np.where(slopes < 0, -1, 1)
    # The information on the slopes, when the intercept follows them.
    whole = end.information
    information = whole[1:, 1:] - np.outer(whole[0, 1:], whole[0, 1:]) / whole[0, 0]

    def best_first(sizes: np.ndarray) -> np.ndarray:
        """With the best worth for a point, points p keep (pᵀIβ)² / pᵀIp of twice the slopes' gain in logL."""
        sizes = np.clip(sizes, 1, MOST_POINTS)
        sizes //= np.gcd.reduce(sizes, axis=1, keepdims=True)
        sizes = np.array(sorted(set(map(tuple, sizes.tolist()))))  # far quicker than np.unique on so few rows
        points = sizes * signs
        weighted = points @ information
        return sizes[np.argsort(-(weighted @ slopes) / np.sqrt((weighted * points).sum(axis=1)), kind="stable")]

    shares = np.abs(slopes) / (np.abs(slopes).max() or 1)
    sizes = best_first(np.rint(np.outer(_LARGEST, shares)).astype(int))
    # Conditions overlap, so one that is rounded down may be made up for by a point more for another.
    steps = np.eye(len(slopes), dtype=int)
    tried = set()
    while (best := tuple(sizes[0])) not in tried:
        tried.add(best)
        sizes = best_first(np.vstack([sizes[:count], sizes[0] + steps, sizes[0] - steps]))
    return sizes[:count] * signs


def fitted_points(cells: Regression, points: np.ndarray) -> np.ndarray:
    """The coefficients of the card with these points, the intercept first."""
    totals = cells.X[:, 1:] @ points
    line = ascend(unpenalized(np.column_stack([cells.X[:, 0], totals]), cells.counts), tol=SHORT_STEP).end
    intercept, worth = np.rint(line.theta / _EXACT) * _EXACT
    return np.append(intercept, max(worth, _EXACT) * points)
