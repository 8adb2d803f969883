"""How much of some new terms a fit's own terms explain, by weighted least squares under the fit's penalty."""

import numpy as np


class Projection:
    """Onto the terms of `X`, for a fit whose information has the inverse `covariance`.

    Methods take the new terms × cases, times the cases' weights, and the places of any terms of `X` to do without.
    The inverse without those is a Schur complement of the whole inverse, so no other large matrix is inverted.
    """

    def __init__(self, X: np.ndarray, covariance: np.ndarray) -> None:
        self._X = X
        self._covariance = self._core = self._to_terms = covariance
        # The hat matrix is X · covariance · Xᵀ. With more terms than cases it is smaller than those, and is used whole.
        self._is_wide = X.shape[1] > len(X)
        if self._is_wide:
            self._to_terms = X @ covariance
            self._core = self._to_terms @ X.T

    def fitted(self, weighted: np.ndarray, without: slice) -> np.ndarray:
        """The part of each new term that is explained."""
        cross = weighted if self._is_wide else weighted @ self._X
        to_own = self._to_terms[:, without]
        lost = np.linalg.solve(self._covariance[without, without], (cross @ to_own).T).T @ to_own.T
        explained = cross @ self._core - lost
        return explained if self._is_wide else explained @ self._X.T

    def information(self, weighted: np.ndarray, without: slice) -> np.ndarray:
        """The weighted cross-products of those parts with the new terms."""
        cross = weighted if self._is_wide else weighted @ self._X
        through_own = cross @ self._to_terms[:, without]
        lost = through_own @ np.linalg.solve(self._covariance[without, without], through_own.T)
        return cross @ self._core @ cross.T - lost
