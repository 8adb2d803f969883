"""Choosing few points of a front that keep most of its hypervolume. Every objective is maximised here."""

import moocore
import numpy as np

from paretolr._runtime import compiled


def best_subset(points: np.ndarray, size: int, reference: np.ndarray, keep_ends: bool = False) -> np.ndarray:
    """The sorted places of `size` of the mutually non-dominated points.

    Optimal for two objectives, in O(size · n). For three, the least contributors go first.
    """
    if size >= len(points):
        return np.arange(len(points))
    heights = np.maximum(points - reference, 0)
    heights /= np.maximum(heights.max(axis=0), 1e-300)
    if points.shape[1] == 2:
        order = np.argsort(-points[:, 0])
        return np.sort(order[_best_staircase(heights[order, 0], heights[order, 1], size, keep_ends and size > 1)])
    kept = np.arange(len(points))
    ends = points.argmax(axis=0) if keep_ends else []
    while len(kept) > size:
        shares = np.where(np.isin(kept, ends), np.inf, moocore.hv_contributions(heights[kept], 0, maximise=True))
        kept = np.delete(kept, np.argsort(shares)[: 1 + (len(kept) - size) // 100])
    return kept


@compiled
def _best_staircase(x: np.ndarray, y: np.ndarray, size: int, keep_ends: bool) -> np.ndarray:
    """x falls and y rises. area[i] is the most that a staircase ending at i can cover with so many steps.

    Extending from j to i gives area[j] − y[j]·x[i] + x[i]·y[i]. That is a line in x[i] for each j,
    so the best j lies on the upper envelope of those lines, which `hull` holds.
    """
    n = len(x)
    area = x * y
    before = np.zeros((size, n), np.int32)
    hull = np.zeros(n, np.int64)
    for step in range(1, size):
        extended = np.zeros(n)
        low = 0
        high = 0
        for i in range(step, n):
            if not (keep_ends and step == 1 and i > 1):
                while high - low > 1:
                    a, b = hull[high - 2], hull[high - 1]
                    if (area[b] - area[a]) * (y[i - 1] - y[b]) > (area[i - 1] - area[b]) * (y[b] - y[a]):
                        break
                    high -= 1
                hull[high] = i - 1
                high += 1
            while high - low > 1:
                a, b = hull[low], hull[low + 1]
                if area[a] - y[a] * x[i] > area[b] - y[b] * x[i]:
                    break
                low += 1
            before[step, i] = hull[low]
            extended[i] = area[hull[low]] + x[i] * (y[i] - y[hull[low]])
        area = extended
    chosen = np.empty(size, np.int64)
    chosen[-1] = n - 1 if keep_ends else size - 1 + np.argmax(area[size - 1 :])
    for step in range(size - 1, 0, -1):
        chosen[step - 1] = before[step, chosen[step]]
    return chosen
