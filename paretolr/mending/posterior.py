"""A logistic fit whose terms come in blocks, each under a normal prior that the data size.

A prior's variance comes from MacKay's update (see models/fitting/ridge.py), with a little weight on a usual value that
keeps it from zero and infinity.
"""

import copy
import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from paretolr.data.observations import Observations
from paretolr.models.fitting.likelihood import Point, gram, solve
from paretolr.models.fitting.step_halving import halve_until_above
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample

_SATURATED = 1e-3  # a variance that keeps rows in play which the present fit puts at a risk of 0 or 1
_SETTLED = 0.05  # in logL: a Newton step that promises less is the last
_MOST_STEPS = 30
_VARIANCES = (1e-5, 20.0)
_TUNED = 0.1  # a change in each log variance


class Pool(NamedTuple):
    """Effects that are taken to be of one size."""

    name: str
    usual_variance: float
    seen: float  # as if so many effects of that variance had been seen


@dataclass(frozen=True, eq=False)
class Block:
    """Terms whose coefficients are `root` times independent effects, each from a pool."""

    terms: np.ndarray  # terms × cases
    root: np.ndarray  # terms × effects
    pools: list[Pool]


class Quadratic(NamedTuple):
    """logL as a function of some terms' coefficients, near the present fit, while all others follow."""

    gradient: np.ndarray  # at zero
    information: np.ndarray

    def log_evidence(self, covariances: np.ndarray) -> np.ndarray:
        """The log Bayes factor of each of these priors against no effect."""
        spread = np.eye(len(self.gradient)) + covariances @ self.information
        means = np.linalg.solve(spread, (covariances @ self.gradient)[..., None])[..., 0]
        return (means @ self.gradient - np.linalg.slogdet(spread)[1]) / 2

    def log_evidence_of_each(self, variance: float) -> np.ndarray:
        """That of each term alone."""
        spread = 1 + variance * np.maximum(np.diag(self.information), 0)
        return (variance * self.gradient**2 / spread - np.log(spread)) / 2


class Posterior:
    """The fit, in which one block at a time can be judged, swapped or added."""

    def __init__(self, observations: Observations, blocks: dict[str, Block]) -> None:
        self.blocks = dict(blocks)
        self._counts = observations.counts
        self._shares = observations.weights / observations.weights.sum()
        self._has_intercept = observations.schema.design.has_intercept
        self._variances: dict[Pool, float] = {}
        self._bases = {name: self._basis(block) for name, block in blocks.items()}
        self._effects = {name: np.zeros(len(basis)) for name, basis in self._bases.items()}
        self._intercept = np.zeros(int(self._has_intercept))
        self._refit()

    def copy(self) -> "Posterior":
        """One that can be changed without changing this."""
        other = copy.copy(self)
        other.blocks = dict(self.blocks)
        other._variances = dict(self._variances)
        other._bases = dict(self._bases)
        other._effects = dict(self._effects)
        return other

    def variance(self, pool: Pool) -> float:
        return self._variances.get(pool, pool.usual_variance)

    def covariance(self, name: str) -> np.ndarray:
        """The prior's, of a block's coefficients."""
        block = self.blocks[name]
        return (block.root * [self.variance(pool) for pool in block.pools]) @ block.root.T

    def coef(self, name: str) -> np.ndarray:
        return self.blocks[name].root @ self._effects[name]

    def put(self, blocks: dict[str, Block]) -> None:
        """Add these blocks, in place of any of their names, and fit again."""
        for name, block in blocks.items():
            basis = self._basis(block)
            # The fit starts as near to the present one as the new terms and their prior allow.
            ridges = np.diag([1 / self.variance(pool) for pool in block.pools])
            effects = solve(gram(basis.T, self.weights) + ridges, basis @ (self.weights * self._contribution(name)))
            self.blocks[name] = block
            self._bases[name] = basis
            self._effects[name] = effects
        self._refit()

    def tune(self) -> None:
        """Update every pool's variance and the fit in turn, until they settle."""
        pools = [pool for block in self.blocks.values() for pool in block.pools]
        distinct = {pool: place for place, pool in enumerate(dict.fromkeys(pools))}
        if not distinct:
            return
        places = [distinct[pool] for pool in pools]
        _, usual, seen = map(np.array, zip(*distinct, strict=True))
        slopes = slice(len(self._intercept), None)
        for _ in range(_MOST_STEPS):
            # An effect counts as one parameter if the data fix it, and as none if its variance is still the prior's.
            taken = 1 - self._at.sample.penalty.weights * np.diag(self._inverse)
            n_effective = np.bincount(places, taken[slopes])
            squares = np.bincount(places, self._at.theta[slopes] ** 2)
            variances = np.clip((squares + seen * usual) / (n_effective + seen), *_VARIANCES)
            change = np.abs(np.log(variances / [self.variance(pool) for pool in distinct])).max()
            self._variances |= dict(zip(distinct, variances, strict=True))
            self._refit()
            if change < _TUNED:
                return

    def quadratic(self, terms: np.ndarray, instead_of: str | None = None) -> Quadratic:
        """For these terms, added to the model or in place of a block."""
        both = np.vstack([self.centred(terms), self._contribution(instead_of)])
        weighted = both * self.weights
        cross = weighted @ self._at.sample.X
        explained = cross @ self._inverse @ cross.T
        if instead_of is not None:
            # The inverse without the block's own effects is a Schur complement of the whole inverse.
            own = self._places[instead_of]
            through_own = cross @ self._inverse[:, own]
            explained -= through_own @ np.linalg.solve(self._inverse[own, own], through_own.T)
        information = weighted @ both.T - explained
        # The last row is what the block contributes now, which the terms get to fit again.
        return Quadratic(both[:-1] @ self.residuals + information[:-1, -1], information[:-1, :-1])

    def centred(self, terms: np.ndarray) -> np.ndarray:
        if self._has_intercept:
            return terms - (terms @ self._shares)[:, None]
        return terms

    def strength(self, name: str) -> float:
        """The variance of a block's contribution to the log odds."""
        return float(self._contribution(name) ** 2 @ self._shares)

    def _basis(self, block: Block) -> np.ndarray:
        return block.root.T @ self.centred(block.terms)

    def _contribution(self, name: str | None) -> np.ndarray:
        """To each case's log odds."""
        if name not in self._effects:
            return np.zeros(len(self._shares))
        return self._effects[name] @ self._bases[name]

    def _refit(self) -> None:
        X = np.vstack([np.ones((len(self._intercept), len(self._shares))), *self._bases.values()])
        ridges = [0.0] * len(self._intercept)
        self._places = {}
        for name, block in self.blocks.items():
            self._places[name] = slice(len(ridges), len(ridges) + len(block.pools))
            ridges += [1 / self.variance(pool) for pool in block.pools]
        penalty = Penalty(np.array(ridges))
        size = len(X)
        sample = Sample(X.T, self._counts, np.arange(2), np.zeros(size), np.ones(size), self._has_intercept, penalty)

        at = Point(sample, np.concatenate([self._intercept, *self._effects.values()]))
        for _ in range(_MOST_STEPS):
            risks = expit(at.eta[0])
            self.weights = sample.weights * (risks * (1 - risks) + _SATURATED)
            self._inverse = np.linalg.inv(gram(sample.X, self.weights) + penalty.information)
            step = self._inverse @ at.gradient
            promised = at.gradient @ step / 2
            at = halve_until_above(at.value, functools.partial(Point, sample), at.theta, step)
            if promised < _SETTLED:
                break
        self._at = at
        self.residuals = self._counts[1] - sample.weights * expit(at.eta[0])
        self._intercept = at.theta[: len(self._intercept)]
        self._effects = {name: at.theta[places] for name, places in self._places.items()}
