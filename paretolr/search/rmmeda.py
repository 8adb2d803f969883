"""RM-MEDA (Zhang, Zhou and Jin, IEEE Transactions on Evolutionary Computation 12(1), 2008)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from paretolr._errors import InputError, check_count
from paretolr.search.algorithm import CheckedAlgorithm

_EXTENSION = 0.25  # as in the paper, a piece reaches this share of its range beyond its points at each end
_MAX_PARTITIONS = 50  # local PCA can cycle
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
    **options
        Those of pymoo's `Algorithm`, such as `termination` and `callback`.
    """

    def __init__(self, pop_size: int = 100, n_clusters: int = 5, **options: Any) -> None:
        options.setdefault("output", MultiObjectiveOutput())
        super().__init__(**options)
        self.pop_size = check_count("pop_size", pop_size, 2)
        self.n_clusters = check_count("n_clusters", n_clusters)
        self.survival = PruningSurvival()

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if problem.n_obj < 2 or not problem.has_bounds() or not np.isfinite(problem.bounds()).all():
            raise InputError("RM-MEDA needs a problem with finite bounds and at least two objectives.")

    def _initialize_infill(self) -> Population:
        low, high = self.problem.bounds()
        return Population.new(X=self.random_state.uniform(low, high, (self.pop_size, self.problem.n_var)))

    def _infill(self) -> Population:
        """Model the population as pieces, and draw the offspring from them."""
        X = self.pop.get("X")
        rng = self.random_state
        dimension = min(self.problem.n_obj - 1, self.problem.n_var)
        pieces = local_pca(X, self.n_clusters, dimension, rng)

        # A piece's share of the offspring is its share of the volume, so that they spread evenly over the Pareto set.
        volumes = np.array([piece.volume for piece in pieces])
        if not volumes.any():
            volumes = np.ones(len(pieces))
        sizes = rng.multinomial(self.pop_size, volumes / volumes.sum())
        offspring = np.concatenate([piece.sample(size, rng) for piece, size in zip(pieces, sizes, strict=True)])

        # As in the authors' code, a coordinate out of bounds goes halfway from the bound to a parent.
        parents = X[rng.integers(len(X), size=len(offspring))]
        clipped = np.clip(offspring, *self.problem.bounds())
        return Population.new(X=np.where(offspring == clipped, offspring, (clipped + parents) / 2))

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        merged = Population.merge(self.pop, infills)
        self.pop = self.survival.do(self.problem, merged, n_survive=self.pop_size, random_state=self.random_state)


@dataclass(frozen=True)
class Piece:
    """A box on an affine subspace, and the deviation of the noise around it."""

    mean: np.ndarray
    axes: np.ndarray  # dimension × variables, orthonormal
    low: np.ndarray  # the box's ends along each axis, from the mean
    high: np.ndarray
    noise: float

    @classmethod
    def fit(cls, points: np.ndarray, dimension: int) -> "Piece":
        """By principal components."""
        n_points, n_variables = points.shape
        mean = points.mean(axis=0)
        centred = points - mean
        _, singular_values, components = np.linalg.svd(centred, full_matrices=False)

        # The noise's variance is the mean of the covariance's eigenvalues that the subspace leaves out.
        residual_variance = (singular_values[dimension:] ** 2).sum() / max(n_points - 1, 1)
        noise = np.sqrt(residual_variance / max(n_variables - dimension, 1))

        # Few points span few axes. The missing ones are zero.
        axes = np.vstack([components, np.zeros((dimension, n_variables))])[:dimension]
        coordinates = centred @ axes.T
        margin = _EXTENSION * np.ptp(coordinates, axis=0)
        return cls(mean, axes, coordinates.min(axis=0) - margin, coordinates.max(axis=0) + margin, float(noise))

    @property
    def volume(self) -> float:
        return float(np.prod(self.high - self.low))

    def squared_distance(self, X: np.ndarray) -> np.ndarray:
        """From each point to the subspace, by Pythagoras."""
        offsets = X - self.mean
        return (offsets**2).sum(axis=1) - ((offsets @ self.axes.T) ** 2).sum(axis=1)

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Points uniform in the box, plus normal noise in every variable."""
        coordinates = rng.uniform(self.low, self.high, (size, len(self.low)))
        noise = self.noise * rng.standard_normal((size, len(self.mean)))
        return self.mean + coordinates @ self.axes + noise


def local_pca(X: np.ndarray, n_clusters: int, dimension: int, rng: np.random.Generator) -> list[Piece]:
    """Assign points to the nearest subspace and refit, until the partition holds. Empty clusters are dropped."""
    seeds = rng.choice(len(X), min(n_clusters, len(X)), replace=False)
    pieces = [Piece.fit(X[[seed]], dimension) for seed in seeds]
    partition = np.full(len(X), -1)  # no point has a cluster yet
    for _ in range(_MAX_PARTITIONS):
        distances = [piece.squared_distance(X) for piece in pieces]
        nearest = np.argmin(distances, axis=0)
        if np.array_equal(nearest, partition):
            break
        clusters, partition = np.unique(nearest, return_inverse=True)
        pieces = [Piece.fit(X[nearest == cluster], dimension) for cluster in clusters]
    return pieces


class PruningSurvival(Survival):
    """Sort by dominance, and drop the most crowded point of the last front, one at a time.

    pymoo's `RankAndCrowding(crowding_func="pcd")` describes the same rule, but in 0.6.2 its compiled code
    can crash the interpreter with three objectives.
    """

    def _do(self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        F = pop.get("F")
        survivors = np.zeros(0, dtype=int)
        for front in NonDominatedSorting().do(F, n_stop_if_ranked=n_survive):
            kept = least_crowded(F[front], n_survive - len(survivors))
            survivors = np.append(survivors, front[kept])
        return pop[survivors]


def least_crowded(F: np.ndarray, size: int) -> np.ndarray:
    """The places of the `size` points that remain when the most crowded is dropped, again and again."""
    ranges = np.ptp(F, axis=0)
    scaled = (F / np.where(ranges > 0, ranges, 1)).T  # objectives × points
    order = np.argsort(scaled, axis=1, kind="stable")  # of the remaining points, on each objective
    is_kept = np.ones(len(F), dtype=bool)
    for _ in range(len(F) - size):
        # A point's crowding distance is the gap between its two neighbours, summed over the objectives (Deb 2002).
        values = np.take_along_axis(scaled, order, axis=1)
        gaps = np.full(order.shape, _END_GAP)
        gaps[:, 1:-1] = values[:, 2:] - values[:, :-2]
        distances = np.bincount(order.ravel(), weights=gaps.ravel(), minlength=len(F))

        dropped = np.where(is_kept, distances, np.inf).argmin()
        is_kept[dropped] = False
        order = order[order != dropped].reshape(len(order), -1)
    return np.flatnonzero(is_kept)
