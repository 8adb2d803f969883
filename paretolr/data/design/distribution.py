"""A column's values with their weights, and the smooth curves that can be drawn over their ranks."""

import functools

import numpy as np
from numpy.typing import ArrayLike

_RANK_PIECES = 32  # a model stores a column's ranks as this many straight pieces, not as every value
_SUM_ROUNDING = 1e-12  # a running sum of weights that falls short of a share by this little has reached it


class Distribution:
    """A column's distinct values in rising order, with the total weight of each."""

    def __init__(self, values: np.ndarray, weights: np.ndarray) -> None:
        self.values, places = np.unique(values, return_inverse=True)
        self.weights = np.bincount(places, weights)

    def __len__(self) -> int:
        return len(self.values)

    @functools.cached_property
    def _cumulative(self) -> np.ndarray:
        return self.weights.cumsum()

    def quantile(self, shares: ArrayLike) -> np.ndarray:
        """For each share, the least value with that share of the weight at or below it (NumPy's "inverted_cdf")."""
        cumulative = self._cumulative
        needed = np.multiply(shares, cumulative[-1] * (1 - _SUM_ROUNDING))
        return self.values[cumulative[:-1].searchsorted(needed)]

    @property
    def median(self) -> float:
        """The lower median, which is always one of the values."""
        return float(self.quantile(0.5))

    @property
    def mid_ranks(self) -> np.ndarray:
        """For each value, the share of the weight below it and half of its own, so that ties share one rank."""
        return (self._cumulative - self.weights / 2) / self.weights.sum()

    def taking(self, kept: np.ndarray | slice) -> "Distribution":
        """With the values of this mask or slice, which are in order already."""
        part = object.__new__(Distribution)
        part.values, part.weights = self.values[kept], self.weights[kept]
        return part


def tallied_auc(non_events: np.ndarray, events: np.ndarray) -> float:
    """A column's own AUC, from each class's cases at its rising values. A tie counts half."""
    return float(events @ (np.cumsum(non_events) - non_events / 2) / (non_events.sum() * events.sum()))


def kurtosis(values: np.ndarray, weights: np.ndarray) -> float:
    """3 for a normal column, and more for one with long tails."""
    shares = weights / weights.sum()
    deviations = values - values @ shares
    squares = (deviations / (np.abs(deviations).max() or 1)) ** 2
    return max(float(squares**2 @ shares / max((squares @ shares) ** 2, 1e-300)), 1.0)


def rank_knots(values: np.ndarray, weights: np.ndarray) -> tuple[list[float], list[float]]:
    """Values that are evenly spread by weight, and their mid-ranks from 0 to 1."""
    has_weight = weights > 0
    distribution = Distribution(values[has_weight], weights[has_weight])
    knots = distribution.values
    if len(knots) > _RANK_PIECES:
        knots = np.unique(distribution.quantile(np.linspace(0, 1, _RANK_PIECES + 1)))
    ranks = np.interp(knots, distribution.values, distribution.mid_ranks)
    return knots.tolist(), ranks.tolist()


def rank_cosines(values: np.ndarray, knots: ArrayLike, ranks: ArrayLike, size: int) -> np.ndarray:
    """cos(kπ · rank) for k from 1 to `size`, with a row for each value.

    No outlier moves these curves, and beyond the knots they are flat.
    """
    value_ranks = np.interp(values, np.asarray(knots), np.asarray(ranks))
    # Chebyshev's polynomials give all the cosines from the first: T_k(cos t) = cos kt. T_0 is constant.
    return np.polynomial.chebyshev.chebvander(np.cos(np.pi * value_ranks), size)[:, 1:]
