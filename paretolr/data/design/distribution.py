"""A column's values with their weights, and the smooth curves that can be drawn over their ranks."""

import numpy as np
from numpy.typing import ArrayLike

_KNOTS = 32


class Distribution:
    """A column's distinct values in rising order, with the cases at each."""

    def __init__(self, values: np.ndarray, weights: np.ndarray) -> None:
        self.values, place = np.unique(values, return_inverse=True)
        self.weights = np.bincount(place, weights)

    def __len__(self) -> int:
        return len(self.values)

    def quantile(self, shares: ArrayLike) -> np.ndarray:
        reached = np.cumsum(self.weights)
        return self.values[
            np.minimum(np.searchsorted(reached, np.multiply(shares, reached[-1] * (1 - 1e-12))), len(self) - 1)
        ]

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    def taking(self, kept: np.ndarray) -> "Distribution":
        return Distribution(self.values[kept], self.weights[kept])


def rank_knots(values: np.ndarray, weights: np.ndarray) -> tuple[list[float], list[float]]:
    """Some of the values, and their mid-ranks from 0 to 1."""
    known = Distribution(values[weights > 0], weights[weights > 0])
    knots = known.values if len(known) <= _KNOTS else np.unique(known.quantile(np.linspace(0, 1, _KNOTS + 1)))
    ranks = np.interp(knots, known.values, np.cumsum(known.weights) - known.weights / 2) / known.weights.sum()
    return knots.tolist(), ranks.tolist()


def rank_cosines(values: np.ndarray, knots: ArrayLike, ranks: ArrayLike, size: int) -> np.ndarray:
    """Cases × `size` ever faster cosines over the ranks. No outlier moves them, and beyond the knots they are flat."""
    first = np.cos(np.pi * np.interp(values, np.asarray(knots), np.asarray(ranks)))
    return np.polynomial.chebyshev.chebvander(first, size)[:, 1:]  # T_k(cos t) = cos kt
