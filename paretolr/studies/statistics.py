"""The tests and intervals that the studies report."""

from typing import Any

import numpy as np
from scipy.special import stdtrit


def mann_whitney(first: Any, second: Any) -> tuple[float, float]:
    """The chance that a value of `first` exceeds one of `second`, a tie counting half, and the two-sided p."""
    from scipy.stats import mannwhitneyu  # slow to import

    if np.ptp(np.concatenate([first, second])) == 0:
        return 0.5, 1.0
    result = mannwhitneyu(first, second)
    return float(result.statistic) / (len(first) * len(second)), float(result.pvalue)


def holm(p: np.ndarray) -> np.ndarray:
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def corrected_half_width(differences: np.ndarray, test_to_train: float, level: float, groups: int | None) -> np.ndarray:
    """Half the width of Nadeau and Bengio's interval for the mean over distinct splits, which are on the first axis.

    Training sets overlap, so more repeats do not shrink it to nothing as they would a plain t interval.
    However the groups are dealt, they are no more independent pieces of evidence than there are groups.
    """
    pieces = min(len(differences), groups or len(differences))
    variance = (1 / pieces + test_to_train) * differences.var(axis=0, ddof=1)
    return stdtrit(pieces - 1, 0.5 + level / 2) * np.sqrt(variance)


def placements(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """DeLong's placement values, in the shape of `counts`: the share of the other class that a case outranks."""
    _, level = np.unique(scores, return_inverse=True)
    shares = np.array([np.bincount(level, count) for count in counts]) / counts.sum(axis=1, keepdims=True)
    below = np.cumsum(shares, axis=1) - shares / 2
    return np.array([1 - below[1, level], below[0, level]])


def delong(values: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """The AUC and its standard error from placements; or a difference of AUCs from their difference."""
    totals = counts.sum(axis=1)
    mean = float(values[1] @ counts[1] / totals[1])
    if totals.min() <= 1:
        return mean, np.nan
    return mean, float(np.sqrt((((values - mean) ** 2 * counts).sum(axis=1) / (totals - 1) / totals).sum()))


def wilson(rates: np.ndarray, weights: np.ndarray, quantile: float) -> dict[str, np.ndarray]:
    """Wilson's interval for proportions of so many cases."""
    z2 = quantile**2
    middle = (rates * weights + z2 / 2) / (weights + z2)
    half = np.sqrt(z2 * (np.maximum(weights * rates * (1 - rates), 0) + z2 / 4)) / (weights + z2)
    return {"lower": middle - half, "upper": middle + half}
