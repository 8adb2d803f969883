"""What a fit subtracts from logL."""

import dataclasses
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Penalty:
    """½ Σ weight · θ², with a weight for each coefficient of the standardised terms.

    Methods take one theta, or a row for each of several models.
    """

    weights: np.ndarray
    l2: float = 0.0  # the part of the weights that every slope shares, as the user asked for it
    is_tuned: bool = False  # whether the data chose the strength

    def __bool__(self) -> bool:
        return bool(self.l2 or self.weights.any())

    def __add__(self, other: "Penalty") -> "Penalty":
        return Penalty(self.weights + other.weights, self.l2 + other.l2, self.is_tuned or other.is_tuned)

    def __getitem__(self, coefficients: slice | np.ndarray) -> "Penalty":
        return dataclasses.replace(self, weights=self.weights[coefficients])

    def options(self) -> dict[str, float | bool]:
        """For a result's provenance."""
        if self.is_tuned:
            return {"l2": self.l2, "tuned": True}
        return {"l2": self.l2}

    def value(self, theta: np.ndarray) -> np.ndarray:
        return 0.5 * self.curvature(theta)

    def gradient(self, theta: np.ndarray) -> np.ndarray:
        return self.weights * theta

    def curvature(self, direction: np.ndarray) -> np.ndarray:
        """The penalty's second derivative along a direction."""
        return direction**2 @ self.weights

    @property
    def information(self) -> np.ndarray:
        """The matrix of second derivatives."""
        return np.diag(self.weights)
