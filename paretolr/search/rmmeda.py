"""RM-MEDA (Zhang, Zhou and Jin, IEEE Transactions on Evolutionary Computation 12(1), 2008)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.survival import Survival
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from scipy.linalg.lapack import dsyevr

from paretolr._errors import InputError, check_count
from paretolr.data.tables.cells import as_numbers
from paretolr.search.algorithm import CheckedAlgorithm, objectives_of, optimum_of, population_of, variables_of

_EXTENSION = 0.25  # as in the paper, a piece reaches this share of its range beyond its points at each end
_MAX_PARTITIONS = 50  # local PCA can cycle
_NO_SPREAD = 1e-12  # of the largest eigenvalue: a smaller one is rounding error
_END_GAP = 1e9  # the ends of a front are dropped last. It is finite, so that an end can still go if it must


class RMMEDA(CheckedAlgorithm):
    """RM-MEDA, a pymoo algorithm for continuous, bounded problems with two objectives or more.

    It models the Pareto set of m objectives as flat pieces of dimension m − 1, plus noise.

    Parameters
    ----------
    pop_size : int, default 100
        Individuals in each generation.
    n_clusters : int, default 5
        The number of pieces.
    sampling : array-like, Population or pymoo Sampling, optional
        The first generation, as rows of variables such as `problem.variables(front)`. Every row is scored as it is,
        and too few are filled up at random. By default all are uniform within the bounds.
    **options
        Those of pymoo's `Algorithm`, such as `termination` and `callback`.

    Attributes
    ----------
    pieces : list
        The model from which the latest generation was drawn. Each piece has a `mean`, its `axes` as rows, the ends
        `low` and `high` along those, and the standard deviation of its `noise`.
    """

    # A stored study knows an algorithm by its own attributes, so these become such only when they are set.
    sampling: Any = None
    pieces: Sequence["Piece"] = ()

    def __init__(
        self,
        pop_size: int = 100,
        n_clusters: int = 5,
        *,
        sampling: ArrayLike | Population | Sampling | None = None,
        **options: Any,
    ) -> None:
        options.setdefault("output", MultiObjectiveOutput())
        super().__init__(**options)
        self.pop_size = check_count("pop_size", pop_size, 2)
        self.n_clusters = check_count("n_clusters", n_clusters)
        self.survival = PruningSurvival()
        if sampling is not None:
            self.sampling = _checked_sampling(sampling)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if problem.n_obj < 2 or not problem.has_bounds() or not np.isfinite(problem.bounds()).all():
            raise InputError("RM-MEDA needs a problem with finite bounds and at least two objectives.")
        self.sampling = _checked_sampling(self.sampling)  # `minimize(..., sampling=)` sets it too
        if isinstance(self.sampling, np.ndarray) and self.sampling.shape[1] != problem.n_var:
            raise InputError(f"sampling needs {problem.n_var} variables in each row; got {self.sampling.shape[1]}.")
        self.pieces = ()

    def _initialize_infill(self) -> Population:
        if isinstance(self.sampling, Sampling):
            return self.sampling(self.problem, self.pop_size, random_state=self.random_state)
        given = np.zeros((0, self.problem.n_var)) if self.sampling is None else self.sampling
        low, high = self.problem.bounds()
        drawn = self.random_state.uniform(low, high, (max(self.pop_size - len(given), 0), self.problem.n_var))
        return population_of(np.vstack([given, drawn]))

    def _infill(self) -> Population:
        """Model the population as pieces, and draw the offspring from them."""
        X = variables_of(self.pop)
        rng = self.random_state
        dimension = min(self.problem.n_obj - 1, self.problem.n_var)
        pieces = self.pieces = local_pca(X, self.n_clusters, dimension, rng)

        # A piece's share of the offspring is its share of the volume, so that they spread evenly over the Pareto set.
        volumes = np.array([piece.volume for piece in pieces])
        if not volumes.any():
            volumes = np.ones(len(pieces))
        sizes = rng.multinomial(self.pop_size, volumes / volumes.sum())
        offspring = np.concatenate([piece.sample(size, rng) for piece, size in zip(pieces, sizes, strict=True)])

        # As in the authors' code, a coordinate out of bounds goes halfway from the bound to a parent.
        bounds = self.problem.bounds()
        parents = np.clip(X[rng.integers(len(X), size=len(offspring))], *bounds)  # `sampling` may lie outside
        clipped = np.clip(offspring, *bounds)
        return population_of(np.where(offspring == clipped, offspring, (clipped + parents) / 2))

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        merged = Population.merge(self.pop, infills)
        self.pop = self.survival.do(self.problem, merged, n_survive=self.pop_size, random_state=self.random_state)

    def _set_optimum(self) -> None:
        self.opt = optimum_of(self.problem, self.pop)


def _checked_sampling(sampling: Any) -> np.ndarray | Sampling | None:
    if sampling is None or isinstance(sampling, Sampling):
        return sampling
    if isinstance(sampling, Population):
        sampling = sampling.get("X")  # its scores may be of another problem
    advice = "problem.variables turns a front, or a table of coefficients, into those."
    if isinstance(sampling, pd.DataFrame) and any(isinstance(name, str | tuple) for name in sampling):
        raise InputError(f"sampling takes variables, but this table has named columns. {advice}")
    X = as_numbers(sampling, f"sampling takes rows of variables; got a {type(sampling).__name__}. {advice}")
    if X.ndim > 2 or not np.isfinite(X).all():
        raise InputError("sampling needs a row of finite numbers for each individual.")
    return X


def corners_of(algorithm: Any) -> np.ndarray | None:
    """Of an RM-MEDA's latest pieces, as pieces × corners × variables. None for any other algorithm."""
    if not isinstance(algorithm, RMMEDA) or not algorithm.pieces:
        return None
    return np.array([piece.corners for piece in algorithm.pieces])


@dataclass(frozen=True)
class Piece:
    """A box on an affine subspace, and the deviation of the noise around it."""

    mean: np.ndarray
    axes: np.ndarray  # dimension × variables, orthonormal
    low: np.ndarray  # the box's ends along each axis, from the mean
    high: np.ndarray
    noise: float

    @classmethod
    def fit(cls, points: np.ndarray, mean: np.ndarray, axes: np.ndarray) -> "Piece":
        """To the points of one cluster, on their principal subspace."""
        n_points, n_variables = points.shape
        centred = points - mean
        coordinates = centred @ axes.T

        # The noise's variance is the mean of the covariance's eigenvalues that the subspace leaves out.
        residuals = centred - coordinates @ axes
        residual_variance = np.vdot(residuals, residuals) / max(n_points - 1, 1)
        noise = np.sqrt(residual_variance / max(n_variables - len(axes), 1))

        low = coordinates.min(axis=0)
        high = coordinates.max(axis=0)
        margin = _EXTENSION * (high - low)
        return cls(mean, axes, low - margin, high + margin, float(noise))

    @property
    def volume(self) -> float:
        return float(np.prod(self.high - self.low))

    @property
    def corners(self) -> np.ndarray:
        """A row for each corner of the box, so two for a segment."""
        coordinates = np.array(list(itertools.product(*zip(self.low, self.high, strict=True))))
        return self.mean + coordinates @ self.axes

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Points uniform in the box, plus normal noise in every variable."""
        coordinates = self.low + (self.high - self.low) * rng.random((size, len(self.low)))
        noise = self.noise * rng.standard_normal((size, len(self.mean)))
        return self.mean + coordinates @ self.axes + noise


def local_pca(X: np.ndarray, n_clusters: int, dimension: int, rng: np.random.Generator) -> list[Piece]:
    """Assign points to the nearest subspace and refit, until the partition holds. Empty clusters are dropped."""
    seeds = rng.choice(len(X), min(n_clusters, len(X)), replace=False)
    means = X[seeds]
    axes = np.zeros((len(seeds), dimension, X.shape[1]))  # a single point spans no axis
    partition = np.full(len(X), -1)  # no point has a cluster yet
    for _ in range(_MAX_PARTITIONS):
        nearest = squared_distances(X, means, axes).argmin(axis=0)
        has_moved = nearest != partition
        if not has_moved.any():
            break
        # Only a cluster that has gained or lost a point needs a new subspace.
        for cluster in {*nearest[has_moved].tolist(), *partition[has_moved].tolist()}:
            points = X[nearest == cluster]
            if len(points):
                means[cluster], axes[cluster] = principal_subspace(points, dimension)
        partition = nearest
    return [Piece.fit(X[partition == k], means[k], axes[k]) for k in np.unique(partition)]


def squared_distances(X: np.ndarray, means: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """From each affine subspace to each point, by Pythagoras: subspaces × points."""
    offsets = X - means[:, None]
    along_axes = offsets @ axes.mT
    return np.vecdot(offsets, offsets) - np.vecdot(along_axes, along_axes)


def principal_subspace(points: np.ndarray, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """The points' mean, and their leading principal axes as rows. Any axis that they do not span is zero."""
    n_points, n_variables = points.shape
    mean = points.sum(axis=0) / n_points
    centred = points - mean
    if n_points >= n_variables:
        _, leading = _leading_eigenvectors(centred.T @ centred, dimension)
    else:
        # The points' own products have the same eigenvalues, and are the smaller matrix.
        values, vectors = _leading_eigenvectors(centred @ centred.T, dimension)
        leading = vectors @ centred / np.sqrt(values)[:, None]
    axes = np.zeros((dimension, n_variables))
    axes[: len(leading)] = leading
    return mean, axes


def _leading_eigenvectors(products: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The largest positive eigenvalues, and their vectors as rows."""
    # On so small a matrix, `scipy.linalg.eigh` takes longer over its checks than LAPACK does over the answer.
    size = len(products)
    values, vectors, n_found, _, _ = dsyevr(products, range="I", il=max(size - most, 0) + 1, iu=size)
    values = values[:n_found]  # in rising order
    is_spanned = values > _NO_SPREAD * values[-1]
    return values[is_spanned], vectors.T[is_spanned]


class PruningSurvival(Survival):
    """Sort by dominance, and drop the most crowded point of the last front, one at a time.

    pymoo's `RankAndCrowding(crowding_func="pcd")` describes the same rule, but in 0.6.2 its compiled code
    can crash the interpreter with three objectives.
    """

    def _do(self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        F = objectives_of(pop)
        survivors = np.zeros(0, dtype=int)
        for front in NonDominatedSorting().do(F, n_stop_if_ranked=n_survive):
            room = n_survive - len(survivors)
            if len(front) > room:
                front = front[least_crowded(F[front], room)]
            survivors = np.append(survivors, front)
        return pop[survivors]


def least_crowded(F: np.ndarray, size: int) -> np.ndarray:
    """The places of the `size` points that remain when the most crowded is dropped, again and again."""
    ranges = np.ptp(F, axis=0)
    scaled = (F / np.where(ranges > 0, ranges, 1)).T  # objectives × points
    order = np.argsort(scaled, axis=1, kind="stable")  # of the remaining points, on each objective
    values = np.sort(scaled, axis=1)
    is_kept = np.ones(len(F), dtype=bool)
    for _ in range(len(F) - size):
        # A point's crowding distance is the gap between its two neighbours, summed over the objectives (Deb 2002).
        gaps = np.full(order.shape, _END_GAP)
        gaps[:, 1:-1] = values[:, 2:] - values[:, :-2]
        distances = np.bincount(order.ravel(), weights=gaps.ravel(), minlength=len(F))

        dropped = np.where(is_kept, distances, np.inf).argmin()
        is_kept[dropped] = False
        remains = order != dropped
        order = order[remains].reshape(len(order), -1)
        values = values[remains].reshape(order.shape)
    return np.flatnonzero(is_kept)
