"""How much of some new terms a fit's own terms explain, by weighted least squares under the fit's penalty."""

import numpy as np


class Projection:
    """Onto the terms of `X`, for a fit whose information has the inverse `covariance`.

    Methods take the new terms × cases, times the cases' weights, and the places of any terms of `X` to do without.
    The inverse without those is a Schur complement of the whole inverse, so no other large matrix is inverted.
    """

    def __init__(self, X: np.ndarray, covariance: np.ndarray) -> None:
        self._covariance = covariance
        # The hat matrix is basis · core · basisᵀ. With more terms than cases it is smaller than its factors.
        n_cases, n_terms = X.shape
        self._basis, self._core, self._to_terms = X, covariance, covariance
        if n_terms > n_cases:
            self._to_terms = X @ covariance
            self._basis, self._core = np.eye(n_cases), self._to_terms @ X.T

    def fitted(self, weighted: np.ndarray, without: slice) -> np.ndarray:
        """The part of each new term that is explained."""
        cross = weighted @ self._basis
        to_own = self._to_terms[:, without]
        lost = np.linalg.solve(self._covariance[without, without], (cross @ to_own).T).T @ to_own.T
        return (cross @ self._core - lost) @ self._basis.T

    def information(self, weighted: np.ndarray, without: slice) -> np.ndarray:
        """The weighted cross-products of those parts with the new terms."""
        cross = weighted @ self._basis
        through_own = cross @ self._to_terms[:, without]
        lost = through_own @ np.linalg.solve(self._covariance[without, without], through_own.T)
        return cross @ self._core @ cross.T - lost
