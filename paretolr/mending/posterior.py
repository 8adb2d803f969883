"""A logistic fit whose terms come in blocks, each under a normal prior that the data size."""

import copy
import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr.data.observations import Observations
from paretolr.mending.projection import Projection
from paretolr.models.fitting.likelihood import gram, solve
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.tuning import Pool, Prior, tune
from paretolr.objectives.regression import unpenalized

VARIANCE_FLOOR = 1e-3  # keeps rows in play which the present fit puts at a risk of 0 or 1
_LEAST_GAIN = 0.05  # in logL: a Newton step that promises less is the last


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
        self.prior = Prior([])
        self._projection: Projection | None = None  # of the present fit, once it is needed
        self._bases = {name: self._basis(block) for name, block in blocks.items()}
        self._refit(np.zeros(int(self._has_intercept)), {name: np.zeros(len(self._bases[name])) for name in blocks})

    def copy(self) -> "Posterior":
        """One that can be changed without changing this."""
        other = copy.copy(self)
        other.blocks = dict(self.blocks)
        other._bases = dict(self._bases)
        return other

    def covariance(self, name: str) -> np.ndarray:
        """The prior's, of a block's coefficients."""
        block = self.blocks[name]
        return (block.root * [self.prior.variance(pool) for pool in block.pools]) @ block.root.T

    def coef(self, name: str) -> np.ndarray:
        return self.blocks[name].root @ self._effects(name)

    def put(self, blocks: dict[str, Block]) -> None:
        """Add these blocks, in place of any of their names, and fit again."""
        effects = {name: self._effects(name) for name in self.blocks}
        for name, block in blocks.items():
            basis = self._basis(block)
            # The fit starts as near to the present one as the new terms and their prior allow.
            ridges = np.diag([1 / self.prior.variance(pool) for pool in block.pools])
            effects[name] = solve(
                gram(basis.T, self.weights) + ridges, basis @ (self.weights * self._contribution(name))
            )
            self.blocks[name] = block
            self._bases[name] = basis
        self._refit(self._fit.end.theta[: int(self._has_intercept)], effects)

    def tune(self) -> None:
        """Update every pool's variance and the fit in turn, until they settle."""
        self.prior, theta = tune(self._regression, self.prior, settled=0.1, least_gain=_LEAST_GAIN, fit=self._fit)
        self._ascend(theta)

    def quadratic(self, terms: np.ndarray, instead_of: str | None = None) -> Quadratic:
        """For these terms, added to the model or in place of a block."""
        both = np.vstack([self.centred(terms), self._contribution(instead_of)])
        weighted = both * self.weights
        if self._projection is None:
            self._projection = Projection(self._regression.X, self._fit.previous.covariance)
        own = slice(0) if instead_of is None else self._places[instead_of]
        information = weighted @ both.T - self._projection.information(weighted, own)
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

    def _effects(self, name: str) -> np.ndarray:
        return self._fit.end.theta[self._places[name]]

    def _contribution(self, name: str | None) -> np.ndarray:
        """To each case's log odds."""
        if name not in self._places:
            return np.zeros(len(self._shares))
        return self._effects(name) @ self._bases[name]

    def _refit(self, intercept: np.ndarray, effects: dict[str, np.ndarray]) -> None:
        """With the present blocks, from these coefficients."""
        X = np.vstack([np.ones((len(intercept), len(self._shares))), *self._bases.values()])
        regression = unpenalized(X.T, self._counts, self._has_intercept)
        self._regression = dataclasses.replace(regression, variance_floor=VARIANCE_FLOOR)
        pools: list[Pool] = []
        self._places = {}
        for name, block in self.blocks.items():
            first = len(intercept) + len(pools)
            self._places[name] = slice(first, first + len(block.pools))
            pools += block.pools
        self.prior = dataclasses.replace(self.prior, pools=pools)
        self._ascend(np.concatenate([intercept, *effects.values()]))

    def _ascend(self, start: np.ndarray) -> None:
        self._fit = ascend(self.prior.added_to(self._regression), start=start, least_gain=_LEAST_GAIN)
        self.weights = self._fit.previous.variances
        self.residuals = self._fit.end.residuals
        self._projection = None
