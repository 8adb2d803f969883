"""What a fit subtracts from logL."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Penalty:
    """½ Σ weight · θ² + ½ θᵀ prior θ, for the coefficients θ of the standardised terms.

    Methods take one theta, or a row for each of several models.
    """

    weights: np.ndarray
    l2: float = 0.0  # the part of the weights that every slope shares, as the user asked for it
    is_tuned: bool = False  # whether the data chose the strength
    prior: np.ndarray | None = None  # a normal prior's precision, which can tie coefficients to each other

    def __bool__(self) -> bool:
        return bool(self.l2 or self.weights.any() or self.prior is not None)

    def __add__(self, other: "Penalty") -> "Penalty":
        priors = [prior for prior in (self.prior, other.prior) if prior is not None]
        prior = np.sum(priors, axis=0) if priors else None
        return Penalty(self.weights + other.weights, self.l2 + other.l2, self.is_tuned or other.is_tuned, prior)

    def __getitem__(self, coefficients: slice | np.ndarray) -> "Penalty":
        prior = None if self.prior is None else self.prior[coefficients][:, coefficients]
        return dataclasses.replace(self, weights=self.weights[coefficients], prior=prior)

    def times(self, factor: float) -> "Penalty":
        prior = None if self.prior is None else factor * self.prior
        return Penalty(factor * self.weights, prior=prior)

    def options(self) -> dict[str, float | bool]:
        """For a result's provenance."""
        if self.is_tuned:
            return {"l2": self.l2, "tuned": True}
        return {"l2": self.l2}

    def value(self, theta: np.ndarray) -> np.ndarray:
        return 0.5 * self.curvature(theta)

    def gradient(self, theta: np.ndarray) -> np.ndarray:
        if self.prior is None:
            return self.weights * theta
        return self.weights * theta + theta @ self.prior

    def curvature(self, direction: np.ndarray) -> np.ndarray:
        """The penalty's second derivative along a direction."""
        if self.prior is None:
            return direction**2 @ self.weights
        return (direction * self.gradient(direction)).sum(axis=-1)

    @functools.cached_property
    def information(self) -> np.ndarray:
        """The matrix of second derivatives."""
        if self.prior is None:
            return np.diag(self.weights)
        return np.diag(self.weights) + self.prior
