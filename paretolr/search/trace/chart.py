"""Coordinates in which a step of one length reorders about as many pairs, whichever way it points."""

import itertools

import numpy as np
from scipy.linalg import solve_triangular

from paretolr._runtime import run_in_threads
from paretolr.models.fitting.rescaling import MIN_SLOPE_NORM
from paretolr.search.trace import tuning
from paretolr.search.trace.goal import Goal, Ranking

single = np.float32  # gradients only steer; every model that is reported is scored in double precision
_BLOCK_ROWS = 4096
_OUTERMOST_CELL = 200


class Chart:
    """Whitens the predictors among the contested rows of a `home` model: those whose order the objective depends on.

    A ranking is then a point on the unit sphere, and a model is that direction with a line (a, b):
    its linear predictor is a + b·(direction · columns). Where the intercept matters to the objective it is one
    of the columns, and a is fixed.
    """

    def __init__(self, goal: Goal, home: np.ndarray, ridge: np.ndarray) -> None:
        sample = goal.sample
        self._first = first = goal.intercepts
        self._origin = np.eye(len(home))[0] * (goal.pivot or 0)
        X = sample.X[:, first:]
        some = slice(tuning.CHART_ROWS)  # a Sample's rows are in hash order, so the first ones are a random sample
        scores = X[some] @ (home - self._origin)[first : sample.X.shape[1]]
        shares = _contested(goal, scores, sample.counts[:, some])
        self._centre = centre = shares @ X[some] * first
        self.effective_rows = max(len(X) / len(shares), 1) / (shares @ shares)
        covariance = np.zeros((X.shape[1], X.shape[1]))
        for block in _blocks(len(shares)):
            weighted = (X[some][block] - centre) * np.sqrt(shares[block, None])
            covariance += weighted.T @ weighted
        # The ridge bounds the axis of a rare level that no contested row has.
        covariance += np.diag(ridge[first:] / self.effective_rows)
        covariance.flat[:: len(covariance) + 1] *= 1 + 1e-10
        root = np.linalg.cholesky(covariance)
        axes = solve_triangular(root, np.eye(len(covariance)), lower=True, check_finite=False)
        self.columns = np.empty(X.shape[::-1], dtype=single)

        def whiten(block: slice) -> None:
            self.columns[:, block] = np.clip(axes @ (X[block] - centre).T, -1e12, 1e12)

        run_in_threads(whiten, _blocks(len(X)), len(X))
        size = np.linalg.norm((home - self._origin)[first : sample.X.shape[1]] @ root)
        self.tie_density = _tie_density(goal, scores / (size or 1), sample.counts[:, some] > 0, len(X) / len(shares))
        self._root = root
        self.axes = axes
        if not sample.is_binary:  # a block for each class, coupled so that the reference class is like any other
            coupling = np.linalg.cholesky(np.eye(len(sample.counts) - 1) - 1 / len(sample.counts))
            self._root = np.kron(coupling, root)
            self.axes = np.kron(np.linalg.inv(coupling), axes)
            self._centre = np.zeros(len(home))
            self.mixing = np.linalg.inv(coupling)

    def locate(self, thetas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The models' directions and lines."""
        slopes = (thetas - self._origin)[:, self._first :]
        whitened = slopes @ self._root
        whitened[~whitened.any(axis=1), 0] = 1e-6  # a model without slopes may set out any way
        scales = np.linalg.norm(whitened, axis=1)
        intercepts = thetas[:, 0] * self._first + slopes @ self._centre + self._origin[0]
        return whitened / scales[:, None], np.column_stack([intercepts, scales])

    def floors(self, directions: np.ndarray) -> np.ndarray:
        """The least scale that each direction may have."""
        return MIN_SLOPE_NORM / np.linalg.norm(directions @ self.axes, axis=1)

    def thetas(self, directions: np.ndarray, lines: np.ndarray) -> np.ndarray:
        slopes = (directions * lines[:, 1:]) @ self.axes
        return np.column_stack([lines[:, 0] - slopes @ self._centre, slopes]) if self._first else slopes + self._origin


def _blocks(rows: int) -> list[slice]:
    return [slice(start, start + _BLOCK_ROWS) for start in range(0, rows, _BLOCK_ROWS)]


def turned(directions: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each direction after a random move of about this size."""
    moved = directions + sizes[:, None] * rng.normal(0, directions.shape[1] ** -0.5, directions.shape)
    return moved / np.linalg.norm(moved, axis=1, keepdims=True)


def _contested(goal: Goal, scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each row's share in what a small turn would change. Far-off scores get none."""
    row_weights = counts.sum(axis=0)
    if len(counts) > 2 or not counts.sum(axis=1).all():
        return row_weights / row_weights.sum()
    middle = _focus(goal, scores, counts)
    distances = np.abs(scores - middle)
    typical = np.median(distances[distances > 0]) if distances.any() else 1.0
    if goal.ranking == Ranking.AUC:  # the event–non-event pairs that score close together
        cells, (non_events, events) = _histograms((scores - middle) / (tuning.CONTEST_WIDTH * typical) + 0.5, counts)
        weights = counts[1] * non_events[cells] + counts[0] * events[cells]
        weights += tuning.CONTEST_FLOOR * row_weights * np.sqrt(counts.sum(axis=1).prod())
    else:
        weights = row_weights * (np.exp(-0.5 * np.minimum(distances / typical, 30) ** 2) + tuning.CONTEST_FLOOR)
    weights[distances > tuning.CONTEST_REACH * typical] = 0
    return weights / weights.sum()


def _focus(goal: Goal, scores: np.ndarray, counts: np.ndarray) -> float:
    """The score around which the objective is decided."""
    if goal.ranking == Ranking.NET_BENEFIT:
        return float(np.clip(0, scores.min(), scores.max()))
    order = np.argsort(scores)
    reached = np.cumsum(counts[:, order], axis=1) / counts.sum(axis=1, keepdims=True)
    if goal.ranking == Ranking.AUC:  # the classes overlap most where as many non-events lie above as events lie below
        return scores[order[np.argmax(reached.sum(axis=0) >= 1)]]
    return scores[order[np.argmax(reached[0] >= (1 - goal.top_share) * reached[0, -1])]]


def _tie_density(goal: Goal, scores: np.ndarray, present: np.ndarray, sampled: float) -> float:
    """How many distinct pairs change order, or rows cross the threshold, for each unit that their scores move.

    The rows are one in `sampled` of them all.
    """
    _, classes = _histograms((scores - np.median(scores)) / tuning.PAIR_WIDTH, present)
    if goal.ranking in (Ranking.SENSITIVITY, Ranking.NET_BENEFIT):
        return tuning.CROSSINGS_PER_ROW * len(scores) * sampled
    pairs = sum(float(one @ other) for one, other in itertools.combinations(classes, 2)) * sampled**2
    return max(pairs * (goal.setting if goal.ranking == Ranking.PARTIAL_AUC else 1), 1.0) / tuning.PAIR_WIDTH


def _histograms(positions: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each row's cell of unit width, and each class's count in the cells."""
    cells = np.clip(np.floor(positions), -_OUTERMOST_CELL, _OUTERMOST_CELL).astype(np.intp) + _OUTERMOST_CELL
    return cells, [np.bincount(cells, count, 2 * _OUTERMOST_CELL + 1) for count in counts]
