"""Choosing few points of a front that keep most of its hypervolume. Every objective is maximised here."""

import moocore
import numpy as np

from paretolr._runtime import compiled

_LEAST_HEIGHT = 1e-300  # to divide by, where no point is beyond the reference
_RAYS = 1000
_SURPLUS_PER_DROP = 100  # contributions are costly, so a round drops one more point for each so many still to go


def best_subset(points: np.ndarray, size: int, reference: np.ndarray, keep_ends: bool = False) -> np.ndarray:
    """The sorted places of `size` of the mutually non-dominated points.

    Optimal for two objectives, in O(size · n). For three, the least contributors go first. For more, exact volumes
    take too long, and points are added by their estimated gain.
    """
    if size >= len(points):
        return np.arange(len(points))
    # Measure from the reference, with each objective scaled to [0, 1]. That does not change which subset is best.
    heights = np.maximum(points - reference, 0)
    heights /= np.maximum(heights.max(axis=0), _LEAST_HEIGHT)
    if points.shape[1] == 2:
        order = np.argsort(-points[:, 0])
        keep_both_ends = keep_ends and size > 1
        steps = _best_staircase(heights[order, 0], heights[order, 1], size, keep_both_ends)
        return np.sort(order[steps])
    is_protected = np.zeros(len(points), dtype=bool)
    if keep_ends:
        is_protected[points.argmax(axis=0)] = True
    if points.shape[1] == 3:
        return _without_least_contributors(heights, size, is_protected)
    return _greatest_gains(heights, size, is_protected)


def _greatest_gains(heights: np.ndarray, size: int, is_protected: np.ndarray) -> np.ndarray:
    """The volume is proportional to the mean, over rays from the reference, of a power of how far each is covered."""
    n_objectives = heights.shape[1]
    rays = np.abs(np.random.default_rng(0).normal(size=(_RAYS, n_objectives)))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    reaches = np.column_stack([(heights / ray).min(axis=1) ** n_objectives for ray in rays])
    kept = list(np.flatnonzero(is_protected)[:size])
    covered = reaches[kept].max(axis=0, initial=0)
    # A point's gain only falls as others are added, so most need not be worked out again.
    gains = np.full(len(heights), np.inf)
    gains[kept] = -np.inf
    while len(kept) < size:
        best = gains.argmax()
        gains[best] = np.maximum(reaches[best] - covered, 0).sum()
        if gains[best] >= gains.max():
            kept.append(best)
            covered = np.maximum(covered, reaches[best])
            gains[best] = -np.inf
    return np.sort(kept)


def _without_least_contributors(heights: np.ndarray, size: int, is_protected: np.ndarray) -> np.ndarray:
    kept = np.arange(len(heights))
    while len(kept) > size:
        contributions = moocore.hv_contributions(heights[kept], 0, maximise=True)
        contributions[is_protected[kept]] = np.inf
        n_dropped = 1 + (len(kept) - size) // _SURPLUS_PER_DROP
        kept = np.delete(kept, np.argsort(contributions)[:n_dropped])
    return kept


@compiled
def _best_staircase(x: np.ndarray, y: np.ndarray, size: int, keep_ends: bool) -> np.ndarray:
    """The `size` points whose staircase covers the most area, where x falls and y rises.

    This is the dynamic programme of Bringmann, Friedrich and Klitzke (2014). area[i] is the most that a staircase
    ending at i can cover with the steps so far. Extending from j to i gives area[j] − y[j]·x[i] + x[i]·y[i]. That is
    a line in x[i] for each j, so the best j lies on the upper envelope of those lines, which hull[low:high] holds.
    """
    n = len(x)
    area = x * y
    predecessor = np.zeros((size, n), np.int32)
    hull = np.zeros(n, np.int64)
    for step in range(1, size):
        extended_area = np.zeros(n)
        low = 0
        high = 0
        for i in range(step, n):
            # Add the line of point i − 1, unless it would start a staircase that must start at point 0.
            if not (keep_ends and step == 1 and i > 1):
                # The last line, b, stays only if it is somewhere above both the one before it and the new one.
                while high - low > 1:
                    a, b = hull[high - 2], hull[high - 1]
                    if (area[b] - area[a]) * (y[i - 1] - y[b]) > (area[i - 1] - area[b]) * (y[b] - y[a]):
                        break
                    high -= 1
                hull[high] = i - 1
                high += 1
            # x only falls, so a line that the next has overtaken will never be the best again.
            while high - low > 1:
                a, b = hull[low], hull[low + 1]
                if area[a] - y[a] * x[i] > area[b] - y[b] * x[i]:
                    break
                low += 1
            predecessor[step, i] = hull[low]
            extended_area[i] = area[hull[low]] + x[i] * (y[i] - y[hull[low]])
        area = extended_area
    # Walk back from the last step. A staircase of `size` steps cannot end before point size − 1.
    chosen = np.empty(size, np.int64)
    if keep_ends:
        chosen[-1] = n - 1
    else:
        chosen[-1] = size - 1 + np.argmax(area[size - 1 :])
    for step in range(size - 1, 0, -1):
        chosen[step - 1] = predecessor[step, chosen[step]]
    return chosen
