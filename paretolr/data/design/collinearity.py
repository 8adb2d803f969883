"""Terms that add nothing to those before them."""

import numpy as np


def redundant_terms(X: np.ndarray, intercept: bool, n_cases: float) -> dict[int, str]:
    """The columns that are constant, or a linear combination of earlier ones."""
    low, high = X.min(axis=0), X.max(axis=0)
    size = np.maximum(np.abs(low), np.abs(high))
    flat = high - low <= 4 * np.finfo(float).eps * size if intercept else size == 0
    redundant = {int(j): "constant" for j in np.flatnonzero(flat) if j or not intercept}
    varying = np.flatnonzero(~flat)
    if len(varying) + intercept > n_cases:
        return redundant  # with more terms than cases all are collinear, and a penalty shares among them
    centre, width = (X.mean(axis=0), high - low) if intercept else (0, size)
    width = np.where(flat, 1, width)
    gram = np.zeros((X.shape[1], X.shape[1]))
    for start in range(0, len(X), 8192):
        block = (X[start : start + 8192] - centre) / width
        gram += block.T @ block
    # Cholesky in the columns' order leaves on the diagonal what the earlier columns do not explain.
    factor = np.zeros_like(gram)
    for j in varying:
        residual = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        if residual[0] > 1e-12 * gram[j, j]:
            factor[j:, j] = residual / np.sqrt(residual[0])
        else:
            redundant[int(j)] = "collinear with earlier terms"
    return redundant
