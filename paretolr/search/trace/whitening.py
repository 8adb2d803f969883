"""Coordinates in which a step of one length reorders about as many pairs, whichever way it points."""

import itertools

import numpy as np
from scipy.linalg import solve_triangular

from paretolr._runtime import run_in_threads
from paretolr.models.fitting.rescaling import MIN_SLOPE_NORM
from paretolr.objectives.catalogue import Derivative
from paretolr.search.trace import tuning
from paretolr.search.trace.trade_off import TradeOff

single = np.float32  # gradients only steer; every model that is reported is scored in double precision
_BLOCK_ROWS = 4096  # rows are taken in blocks, so that no whole copy of X is made in double precision
_OUTERMOST_CELL = 200  # of a histogram, on each side; it takes all the rows beyond it
_LARGEST_VALUE = 1e12  # of a whitened predictor, so that its square fits in single precision
_JITTER = 1e-10  # of the covariance's diagonal, so that it has a Cholesky factor despite rounding
_KERNEL_REACH = 30  # standard deviations; the normal kernel would underflow not far beyond
_OUTSIDE = 1e-6  # of the way back to a bound


class Whitening:
    """Whitens the predictors among the boundary rows of the model `theta`.

    A ranking is then a point on the unit sphere, and a model is that direction with a line (a, b):
    its linear predictor is a + b·(direction · columns). Where the intercept matters to the ranking objective it is one
    of the columns, and a is fixed.

    Attributes
    ----------
    columns : terms × rows
        The whitened predictors.
    axes : square
        `direction @ axes` gives a direction's slopes on the standardised terms.
    class_axes : square
        With more than two classes, the factor of `axes` that acts across the classes.
    effective_rows : float
        Kish's effective sample size of the boundary rows.
    tie_density : float
        How many pairs change order, or rows cross the threshold, for each unit that their projections move.
    """

    def __init__(self, trade_off: TradeOff, theta: np.ndarray, ridges: np.ndarray) -> None:
        sample = trade_off.sample
        n_intercepts = trade_off.n_free_intercepts
        self._n_intercepts = n_intercepts
        self._origin = trade_off.origin
        self._signs = np.zeros(0) if sample.bounds is None else sample.bounds.signs[n_intercepts:]
        self._bounded = np.flatnonzero(self._signs)
        X = sample.X[:, n_intercepts:]
        # With more than two classes, these are the slopes of the first class that is modelled.
        slopes = (theta - self._origin)[n_intercepts : sample.X.shape[1]]

        # A Sample's rows are in hash order, so the first ones are a random subset.
        subset = X[: tuning.WHITENING_ROWS]
        counts = sample.counts[:, : tuning.WHITENING_ROWS]
        rows_per_subset_row = len(X) / len(subset)
        eta = subset @ slopes  # but for a constant
        shares = _boundary_shares(trade_off, eta, counts)
        self.effective_rows = rows_per_subset_row / (shares @ shares)

        # The columns may be centred only if a free intercept takes up the shift.
        self._centre = np.zeros(X.shape[1])
        if n_intercepts:
            self._centre = shares @ subset

        # With the covariance L·Lᵀ, the columns L⁻¹·(x − centre) are uncorrelated and of unit variance.
        # The ridge bounds the axis of a rare level that no boundary row has.
        self._root = _covariance_root(subset, self._centre, shares, ridges[n_intercepts:] / self.effective_rows)
        self.axes = solve_triangular(self._root, np.eye(len(self._root)), lower=True, check_finite=False)
        self.columns = _whitened_columns(X, self._centre, self.axes)

        scale = np.linalg.norm(slopes @ self._root)
        projections = eta / scale if scale else eta
        self.tie_density = _tie_density(trade_off, projections, counts > 0, rows_per_subset_row)

        if not sample.is_binary:
            # Each modelled class has a block of coefficients. The blocks are coupled so that lengths are measured
            # from the mean of all classes, which makes the reference class like any other.
            n_classes = len(sample.counts)
            class_root = np.linalg.cholesky(np.eye(n_classes - 1) - 1 / n_classes)
            self.class_axes = np.linalg.inv(class_root)
            self._root = np.kron(class_root, self._root)
            self.axes = np.kron(self.class_axes, self.axes)
            self._centre = np.zeros(len(theta))

    def directions_and_lines(self, thetas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each model's direction, and its line (a, b)."""
        slopes = (thetas - self._origin)[:, self._n_intercepts :]
        whitened = slopes @ self._root
        whitened[~whitened.any(axis=1), 0] = 1e-6  # a model without slopes may set out any way
        scales = np.linalg.norm(whitened, axis=1)
        if self._n_intercepts:
            intercepts = thetas[:, 0] + slopes @ self._centre
        else:
            intercepts = np.full(len(thetas), self._origin[0])
        return whitened / scales[:, None], np.column_stack([intercepts, scales])

    def thetas(self, directions: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """The models that have these directions and lines."""
        slopes = (directions * lines[:, 1:]) @ self.axes
        if not self._n_intercepts:
            return slopes + self._origin
        intercepts = lines[:, 0] - slopes @ self._centre
        return np.column_stack([intercepts, slopes])

    def hold_within_bounds(self, directions: np.ndarray) -> None:
        """In place, move each direction the shortest way to the allowed side of each bounded slope in turn."""
        if not len(self._bounded):
            return
        for j in self._bounded:
            normal = self._signs[j] * self.axes[:, j]
            # A little too far out, so that the slope is then clipped to exactly zero.
            shortfalls = np.maximum(-directions @ normal, 0) * (1 - _OUTSIDE)
            directions += np.outer(shortfalls, normal / (normal @ normal))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)

    def least_scales(self, directions: np.ndarray) -> np.ndarray:
        """The least b that each direction may have."""
        return MIN_SLOPE_NORM / np.linalg.norm(directions @ self.axes, axis=1)


def rotated(directions: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each direction after a random move of about this size."""
    unit_moves = rng.normal(0, directions.shape[1] ** -0.5, directions.shape)  # their mean squared length is 1
    moved = directions + sizes[:, None] * unit_moves
    return moved / np.linalg.norm(moved, axis=1, keepdims=True)


def _covariance_root(X: np.ndarray, centre: np.ndarray, shares: np.ndarray, ridges: np.ndarray) -> np.ndarray:
    """The lower Cholesky factor of the rows' weighted covariance about `centre`, with `ridges` on its diagonal."""
    covariance = np.zeros((X.shape[1], X.shape[1]))
    for block in _blocks(len(X)):
        weighted = (X[block] - centre) * np.sqrt(shares[block, None])
        covariance += weighted.T @ weighted
    np.fill_diagonal(covariance, (covariance.diagonal() + ridges) * (1 + _JITTER))
    return np.linalg.cholesky(covariance)


def _whitened_columns(X: np.ndarray, centre: np.ndarray, axes: np.ndarray) -> np.ndarray:
    columns = np.empty(X.T.shape, dtype=single)

    def whiten(block: slice) -> None:
        columns[:, block] = np.clip(axes @ (X[block] - centre).T, -_LARGEST_VALUE, _LARGEST_VALUE)

    run_in_threads(whiten, _blocks(len(X)), len(X))
    return columns


def _blocks(n_rows: int) -> list[slice]:
    return [slice(start, start + _BLOCK_ROWS) for start in range(0, n_rows, _BLOCK_ROWS)]


def _boundary_shares(trade_off: TradeOff, eta: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each row's share in what a small rotation would change. Far-off rows get none."""
    row_weights = counts.sum(axis=0)
    class_totals = counts.sum(axis=1)
    if len(counts) > 2 or not class_totals.all():  # there is no single boundary, so all rows count
        return row_weights / row_weights.sum()

    boundary = boundary_of(trade_off, eta, counts)
    distances = np.abs(eta - boundary)
    median_distance = 1.0
    if distances.any():
        median_distance = np.median(distances[distances > 0])

    if trade_off.ranking == Derivative.AUC:
        # A row weighs as much as the pairs that it forms with the other class in its cell of a histogram.
        cell_width = tuning.BOUNDARY_WIDTH * median_distance
        cells, (non_events, events) = _histograms((eta - boundary) / cell_width + 0.5, counts)
        weights = counts[1] * non_events[cells] + counts[0] * events[cells]
        weights += tuning.BOUNDARY_FLOOR * row_weights * np.sqrt(class_totals.prod())
    else:
        # A row's weight falls with its distance from the threshold, by a normal kernel.
        z = np.minimum(distances / median_distance, _KERNEL_REACH)
        weights = row_weights * (np.exp(-0.5 * z**2) + tuning.BOUNDARY_FLOOR)
    weights[distances > tuning.BOUNDARY_REACH * median_distance] = 0
    return weights / weights.sum()


def boundary_of(trade_off: TradeOff, eta: np.ndarray, counts: np.ndarray) -> float:
    """The value of eta around which the ranking objective is decided."""
    if trade_off.ranking == Derivative.NET_BENEFIT:  # eta is measured from the threshold
        return float(np.clip(0, eta.min(), eta.max()))
    order = np.argsort(eta)
    cdfs = np.cumsum(counts[:, order], axis=1) / counts.sum(axis=1, keepdims=True)
    if trade_off.ranking == Derivative.AUC:
        # The classes overlap most where the share of non-events above equals the share of events below.
        is_reached = cdfs.sum(axis=0) >= 1
    else:
        is_reached = cdfs[0] >= (1 - trade_off.false_positive_rate) * cdfs[0, -1]
    return eta[order[np.argmax(is_reached)]]


def _tie_density(
    trade_off: TradeOff, projections: np.ndarray, has_class: np.ndarray, rows_per_subset_row: float
) -> float:
    """`Whitening.tie_density` for all rows, estimated from a subset. `has_class` is classes × its rows."""
    if trade_off.has_threshold:
        return tuning.CROSSINGS_PER_ROW * len(projections) * rows_per_subset_row

    # Count the pairs of distinct rows from different classes that share a cell.
    _, histograms = _histograms((projections - np.median(projections)) / tuning.PAIR_WIDTH, has_class)
    close_pairs = 0.0
    for first, second in itertools.combinations(histograms, 2):
        close_pairs += float(first @ second)
    close_pairs *= rows_per_subset_row**2
    if trade_off.ranking == Derivative.PARTIAL_AUC:  # only the pairs of the top non-events count
        close_pairs *= trade_off.false_positive_rate
    return max(close_pairs, 1.0) / tuning.PAIR_WIDTH


def _histograms(positions: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each row's cell of unit width, and each class's count in the cells."""
    cells = np.clip(np.floor(positions), -_OUTERMOST_CELL, _OUTERMOST_CELL).astype(np.intp) + _OUTERMOST_CELL
    return cells, [np.bincount(cells, class_counts, 2 * _OUTERMOST_CELL + 1) for class_counts in counts]
