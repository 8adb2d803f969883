"""The tests and intervals that the studies report."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit


class Estimate(NamedTuple):
    """A figure and its interval."""

    mean: float
    lower: float
    upper: float

    @classmethod
    def of(cls, scores: Mapping[str, float], name: str) -> "Estimate":
        """The inverse of `as_columns`. What is lacking is NaN."""
        return cls(*(scores.get(key, np.nan) for key in (name, f"{name}_lower", f"{name}_upper")))

    def shown(self, spec: str) -> str:
        """As in "0.75 (0.70 to 0.79)"; empty if there is no figure."""
        if np.isnan(self.mean):
            return ""
        if np.isnan(self.lower):
            return format(self.mean, spec)
        return f"{self.mean:{spec}} ({self.lower:{spec}} to {self.upper:{spec}})"

    def as_columns(self, name: str) -> dict[str, float]:
        return {name: self.mean, f"{name}_lower": self.lower, f"{name}_upper": self.upper}


def holm(p: np.ndarray) -> np.ndarray:
    """The p values, adjusted for their number by Holm's step-down method (1979)."""
    # The smallest of m is multiplied by m, the next by m − 1, and so on. None may end below one that was smaller.
    order = np.argsort(p)
    multipliers = np.arange(len(p), 0, -1)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * multipliers)
    return np.minimum(adjusted, 1)


def corrected_half_width(differences: np.ndarray, test_to_train: float, level: float, groups: int | None) -> float:
    """Half the width of Nadeau and Bengio's interval (2003) for the mean over distinct splits."""
    # However the groups are dealt, they are no more independent pieces of evidence than there are groups.
    n_pieces = len(differences)
    if groups is not None:
        n_pieces = min(n_pieces, groups)
    # Training sets overlap, so the splits are correlated. The ratio of the test's size to the training's allows for
    # that: with it, more repeats do not shrink the interval to nothing, as they would an ordinary t interval.
    variance_of_mean = (1 / n_pieces + test_to_train) * differences.var(ddof=1)
    t_quantile = stdtrit(n_pieces - 1, 0.5 + level / 2)
    return float(t_quantile * np.sqrt(variance_of_mean))


def placements(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """DeLong's placement values (1988), in the shape of `counts`.

    For a non-event in that row, the share of the events that score higher; for an event, the share of the non-events
    that score lower. A tie counts half.
    """
    _, rank = np.unique(scores, return_inverse=True)
    # Each class's share at each distinct score, and then its share below that score.
    counts_by_rank = np.array([np.bincount(rank, class_counts) for class_counts in counts])
    shares = counts_by_rank / counts.sum(axis=1, keepdims=True)
    non_events_below, events_below = np.cumsum(shares, axis=1) - shares / 2
    return np.array([1 - events_below[rank], non_events_below[rank]])


def delong(values: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """The AUC and its standard error from placements; or a difference of AUCs from their difference."""
    class_sizes = counts.sum(axis=1)
    # The AUC is the mean placement of either class.
    mean = float(values[1] @ counts[1] / class_sizes[1])
    if class_sizes.min() <= 1:  # a single case has no variance
        return mean, np.nan
    # Each class adds the variance of its own mean placement.
    class_variances = ((values - mean) ** 2 * counts).sum(axis=1) / (class_sizes - 1)
    variance = (class_variances / class_sizes).sum()
    return mean, float(np.sqrt(variance))


def wilson(rates: np.ndarray, weights: np.ndarray, quantile: float) -> dict[str, np.ndarray]:
    """Wilson's score interval (1927) for proportions, each of so many cases as its weight."""
    # The interval is centred as if z² more cases had been seen, half of them events.
    z_squared = quantile**2
    middle = (rates * weights + z_squared / 2) / (weights + z_squared)
    # Rounding may put a rate just outside [0, 1], which would make the variance of the count negative.
    count_variance = np.maximum(weights * rates * (1 - rates), 0)
    half_width = np.sqrt(z_squared * (count_variance + z_squared / 4)) / (weights + z_squared)
    return {"lower": middle - half_width, "upper": middle + half_width}


def auc_interval(auc: float, class_totals: np.ndarray, quantile: float, error: float = 0.0) -> Estimate:
    """A score interval, which stays within 0 and 1 and has some width even at an AUC of 1.

    The AUC is taken as a proportion of as many cases as would give it this standard `error`. They are at most as many
    as Hanley and McNeil's variance allows, in Newcombe's form (2006), for the rarest class against the others.
    """
    rarest = class_totals.min()
    others = class_totals.sum() - rarest
    spread = (1 - auc) / (2 - auc) + auc / (1 + auc)
    n_cases = rarest * others / (1 + ((rarest + others) / 2 - 1) * spread)
    if error > 0:
        n_cases = min(n_cases, max(auc * (1 - auc) / error**2, 1e-9))
    bounds = wilson(np.array(auc), np.array(n_cases), quantile)
    return Estimate(auc, max(float(bounds["lower"]), 0.0), min(float(bounds["upper"]), 1.0))
