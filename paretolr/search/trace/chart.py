"""Coordinates in which a step of one length reorders about as many pairs, whichever way it points."""

import numpy as np
from scipy.linalg import solve_triangular

from paretolr.models.rescaling import MIN_SLOPE_NORM
from paretolr.objectives.sample import Sample
from paretolr.search.trace import tuning

single = np.float32  # gradients only steer; every model that is reported is scored in double precision
_BLOCK_ROWS = 4096
_OUTERMOST_CELL = 200


class Chart:
    """Whitens the predictors among the contested rows of a `home` model: those that score near the other class.

    A ranking is then a point on the unit sphere, and a model is that direction with a line (a, b):
    its linear predictor is a + b·(direction · columns).
    """

    def __init__(self, sample: Sample, home: np.ndarray, ridge: np.ndarray) -> None:
        self._first = first = int(sample.intercept)
        X = sample.X[:, first:]
        scores = X @ home[first:]
        shares = _contested(scores, sample.counts)
        self._centre = centre = shares @ X * first
        blocks = [slice(start, start + _BLOCK_ROWS) for start in range(0, len(X), _BLOCK_ROWS)]
        self.effective_rows = 1 / (shares @ shares)
        # The ridge bounds the axis of a rare level that no contested row has.
        covariance = np.diag(ridge[first:] / self.effective_rows)
        for block in blocks:
            weighted = (X[block] - centre) * np.sqrt(shares[block, None])
            covariance += weighted.T @ weighted
        covariance.flat[:: len(covariance) + 1] *= 1 + 1e-10
        self._root = np.linalg.cholesky(covariance)
        self.axes = solve_triangular(self._root, np.eye(len(covariance)), lower=True, check_finite=False)
        self.columns = np.empty(X.shape[::-1], dtype=single)
        for block in blocks:
            self.columns[:, block] = np.clip(self.axes @ (X[block] - centre).T, -1e12, 1e12)
        size = np.linalg.norm(home[first:] @ self._root)
        self.pair_density = _pair_density(scores / (size or 1), sample.counts > 0)

    def locate(self, thetas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The models' directions and lines."""
        slopes = thetas[:, self._first :]
        whitened = slopes @ self._root
        whitened[~whitened.any(axis=1), 0] = 1e-6  # a model without slopes may set out any way
        scales = np.linalg.norm(whitened, axis=1)
        intercepts = thetas[:, 0] * self._first + slopes @ self._centre
        return whitened / scales[:, None], np.column_stack([intercepts, scales])

    def floors(self, directions: np.ndarray) -> np.ndarray:
        """The least scale that each direction may have."""
        return MIN_SLOPE_NORM / np.linalg.norm(directions @ self.axes, axis=1)

    def thetas(self, directions: np.ndarray, lines: np.ndarray) -> np.ndarray:
        slopes = (directions * lines[:, 1:]) @ self.axes
        return np.column_stack([lines[:, 0] - slopes @ self._centre, slopes]) if self._first else slopes


def turned(directions: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each direction after a random move of about this size."""
    moved = directions + sizes[:, None] * rng.normal(0, directions.shape[1] ** -0.5, directions.shape)
    return moved / np.linalg.norm(moved, axis=1, keepdims=True)


def _contested(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each row's share of the event–non-event pairs that score close together. Far-off scores get none."""
    order = np.argsort(scores)
    reached = np.cumsum(counts[:, order], axis=1) / counts.sum(axis=1, keepdims=True)
    # The classes overlap most where as many non-events lie above as events lie below.
    middle = scores[order[np.argmax(reached.sum(axis=0) >= 1)]]
    distances = np.abs(scores - middle)
    typical = np.median(distances[distances > 0]) if distances.any() else 1.0
    cells, (non_events, events) = _histograms((scores - middle) / (tuning.CONTEST_WIDTH * typical) + 0.5, counts)
    pairs = counts[1] * non_events[cells] + counts[0] * events[cells]
    weights = pairs + tuning.CONTEST_FLOOR * counts.sum(axis=0) * np.sqrt(counts.sum(axis=1).prod())
    weights[distances > tuning.CONTEST_REACH * typical] = 0
    return weights / weights.sum()


def _pair_density(scores: np.ndarray, present: np.ndarray) -> float:
    """How many distinct pairs change order, for each unit by which their scores' difference moves."""
    _, (non_events, events) = _histograms((scores - np.median(scores)) / tuning.PAIR_WIDTH, present)
    return max(float(non_events @ events), 1.0) / tuning.PAIR_WIDTH


def _histograms(positions: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each row's cell of unit width, and each class's count in the cells."""
    cells = np.clip(np.floor(positions), -_OUTERMOST_CELL, _OUTERMOST_CELL).astype(np.intp) + _OUTERMOST_CELL
    return cells, [np.bincount(cells, count, 2 * _OUTERMOST_CELL + 1) for count in counts]
