"""RM-MEDA (Zhang, Zhou and Jin, IEEE Transactions on Evolutionary Computation 12(1), 2008)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.util.display.multi import MultiObjectiveOutput

from paretolr._errors import InputError, check_count
from paretolr.search.algorithm import CheckedAlgorithm
from paretolr.search.survival import PruningSurvival

_EXTENSION = 0.25
_MAX_PARTITIONS = 50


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
        super().__init__(**{"output": MultiObjectiveOutput()} | options)
        self.pop_size = check_count("pop_size", pop_size, 2)
        self.n_clusters = check_count("n_clusters", n_clusters)
        self.survival = PruningSurvival()

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if problem.n_obj < 2 or not problem.has_bounds() or not np.isfinite(problem.bounds()).all():
            raise InputError("RM-MEDA needs a problem with finite bounds and at least two objectives.")

    def _initialize_infill(self) -> Population:
        return Population.new(X=self.random_state.uniform(*self.problem.bounds(), (self.pop_size, self.problem.n_var)))

    def _infill(self) -> Population:
        X = self.pop.get("X")
        rng = self.random_state
        low, high = self.problem.bounds()
        pieces = local_pca(X, self.n_clusters, min(self.problem.n_obj - 1, self.problem.n_var), rng)
        volumes = np.array([np.prod(piece.high - piece.low) for piece in pieces])
        sizes = rng.multinomial(
            self.pop_size, volumes / volumes.sum() if volumes.any() else np.full(len(pieces), 1 / len(pieces))
        )
        offspring = np.concatenate([piece.sample(size, rng) for piece, size in zip(pieces, sizes, strict=True)])
        # As in the authors' code, a coordinate out of bounds goes halfway from the bound to a parent.
        parents = X[rng.integers(len(X), size=len(offspring))]
        inside = np.clip(offspring, low, high)
        return Population.new(X=np.where(offspring == inside, offspring, (inside + parents) / 2))

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        merged = Population.merge(self.pop, infills)
        self.pop = self.survival.do(self.problem, merged, n_survive=self.pop_size, random_state=self.random_state)


@dataclass(frozen=True)
class Piece:
    """A box on an affine subspace, and the deviation of the noise around it."""

    mean: np.ndarray
    axes: np.ndarray
    low: np.ndarray
    high: np.ndarray
    noise: float

    @classmethod
    def fit(cls, points: np.ndarray, dimension: int) -> "Piece":
        mean = points.mean(axis=0)
        _, singular, axes = np.linalg.svd(points - mean, full_matrices=False)
        rest = (singular[dimension:] ** 2).sum() / max(len(points) - 1, 1) / max(len(mean) - dimension, 1)
        axes = np.vstack([axes, np.zeros((dimension, len(mean)))])[:dimension]  # few points span few axes
        along = (points - mean) @ axes.T
        margin = _EXTENSION * np.ptp(along, axis=0)
        return cls(mean, axes, along.min(axis=0) - margin, along.max(axis=0) + margin, float(np.sqrt(rest)))

    def squared_distance(self, X: np.ndarray) -> np.ndarray:
        offsets = X - self.mean
        return (offsets**2).sum(axis=1) - ((offsets @ self.axes.T) ** 2).sum(axis=1)

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        along = rng.uniform(self.low, self.high, (size, len(self.low)))
        return self.mean + along @ self.axes + self.noise * rng.standard_normal((size, len(self.mean)))


def local_pca(X: np.ndarray, n_clusters: int, dimension: int, rng: np.random.Generator) -> list[Piece]:
    """Assign points to the nearest subspace and refit, until the partition holds. Empty clusters are dropped."""
    seeds = rng.choice(len(X), min(n_clusters, len(X)), replace=False)
    pieces = [Piece.fit(X[[seed]], dimension) for seed in seeds]
    partition = None
    for _ in range(_MAX_PARTITIONS):
        nearest = np.argmin([piece.squared_distance(X) for piece in pieces], axis=0)
        if np.array_equal(nearest, partition):  # type: ignore[arg-type]
            break
        kept, partition = np.unique(nearest, return_inverse=True)
        pieces = [Piece.fit(X[nearest == k], dimension) for k in kept]
    return pieces
