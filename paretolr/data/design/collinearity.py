"""Terms that add nothing to those before them."""

import numpy as np

_ROUNDING = 4 * np.finfo(float).eps  # a column that varies by this share of its size varies only by rounding
_LEAST_UNEXPLAINED = 1e-12  # a term is collinear unless its 1 − R² on the earlier terms is above this
_LEAST_WIDTH = 1e-145  # the squares of a narrower term would underflow in a fit
TOO_SMALL = "too small to compute with"
_BLOCK_ROWS = 8192  # rows are scaled so many at a time, so that the matrix is never copied whole


def redundant_terms(X: np.ndarray, intercept: bool, n_cases: float) -> dict[int, str]:
    """The reason for each column that is constant, or a linear combination of earlier ones.

    With an `intercept`, that is the first column.
    """
    low, high = X.min(axis=0), X.max(axis=0)
    magnitude = np.maximum(np.abs(low), np.abs(high))
    if intercept:
        # Centring takes out what the intercept explains.
        centre, width = X.mean(axis=0), high - low
        is_constant = width <= _ROUNDING * magnitude
    else:
        # A constant can serve as the intercept, so only a column of zeros adds nothing.
        centre, width = np.zeros(X.shape[1]), magnitude
        is_constant = magnitude == 0
    redundant = dict.fromkeys(np.flatnonzero(is_constant).tolist(), "constant")
    redundant |= dict.fromkeys(np.flatnonzero(~is_constant & (width < _LEAST_WIDTH)).tolist(), TOO_SMALL)
    varying = np.flatnonzero(~is_constant).tolist()
    n_terms = len(varying)
    if intercept:
        redundant.pop(0, None)
        n_terms += 1
    if n_terms > n_cases:
        return redundant  # with more terms than cases all are collinear, and a penalty shares the effect among them

    # A Cholesky factorisation of XᵀX in the columns' order. The first residual of column j is its sum of squares
    # that the earlier columns leave unexplained. A redundant column stays zero in the factor, so explains nothing.
    gram = _scaled_gram(X, centre, np.where(is_constant, 1, width))
    factor = np.zeros_like(gram)
    for j in varying:
        residual = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        if residual[0] > _LEAST_UNEXPLAINED * gram[j, j]:
            factor[j:, j] = residual / np.sqrt(residual[0])
        else:
            redundant[j] = "collinear with earlier terms"
    return redundant


def _scaled_gram(X: np.ndarray, centre: np.ndarray, width: np.ndarray) -> np.ndarray:
    """ZᵀZ for Z = (X − centre) / width. The scaling keeps the squares from overflow and underflow."""
    gram = np.zeros((X.shape[1], X.shape[1]))
    for start in range(0, len(X), _BLOCK_ROWS):
        block = (X[start : start + _BLOCK_ROWS] - centre) / width
        gram += block.T @ block
    return gram
