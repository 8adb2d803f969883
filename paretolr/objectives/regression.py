"""Regression: the problem that the fitting core solves, on arrays alone."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from paretolr.objectives.penalty import Penalty


class Bounds(NamedTuple):
    """Some coefficients must lie on one side of zero."""

    signs: np.ndarray  # 1 or −1 for those, and 0 for a free one
    margin: float = 0.0  # their least distance from zero

    def clip(self, theta: np.ndarray) -> np.ndarray:
        is_beyond = (self.signs != 0) & (self.signs * theta <= self.margin)
        return np.where(is_beyond, self.signs * self.margin + 0.0, theta)  # adding zero turns −0.0 into 0.0

    def are_holding(self, theta: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """For each coefficient, whether it lies at its bound and would gain by passing it."""
        return (self.signs * theta <= self.margin) & (self.signs * gradient < 0)


@dataclass(frozen=True, eq=False)
class Regression:
    """Maximise the logL of `counts` less the `penalty`, over the coefficients of `X` that lie within any `bounds`.

    Those are called theta. With several classes, theta holds one block of terms for each class but the reference.
    """

    X: np.ndarray  # rows × terms
    counts: np.ndarray  # classes × rows, the reference class first
    penalty: Penalty
    bounds: Bounds | None = None
    intercept: bool = True  # whether the first term is one
    variance_floor: float = 0.0  # added to p(1 − p) in the information, to keep rows at a risk of 0 or 1 in play

    @property
    def is_binary(self) -> bool:
        return len(self.counts) == 2

    @property
    def n_coef(self) -> int:
        return self.X.shape[1] * (len(self.counts) - 1)

    @functools.cached_property
    def weights(self) -> np.ndarray:
        return self.counts.sum(axis=0)

    @property
    def is_slope(self) -> np.ndarray:
        """For each coefficient, whether it is not an intercept."""
        is_slope = np.ones(self.X.shape[1], dtype=bool)
        if self.intercept:
            is_slope[0] = False
        return np.tile(is_slope, len(self.counts) - 1)

    def with_penalty(self, more: Penalty) -> Self:
        return dataclasses.replace(self, penalty=self.penalty + more)

    def with_ridge(self, l2: float) -> Self:
        """With this much more penalty on every slope. Intercepts go free."""
        return self.with_penalty(Penalty(np.where(self.is_slope, l2, 0.0), l2))

    def within_bounds(self, thetas: np.ndarray) -> np.ndarray:
        """With each coefficient that lies beyond its bound moved to it."""
        return thetas if self.bounds is None else self.bounds.clip(thetas)

    def unbounded(self) -> Self:
        return self if self.bounds is None else dataclasses.replace(self, bounds=None)


def unpenalized(X: np.ndarray, counts: np.ndarray, intercept: bool = True) -> Regression:
    return Regression(X, counts, Penalty(np.zeros(X.shape[1] * (len(counts) - 1))), intercept=intercept)
