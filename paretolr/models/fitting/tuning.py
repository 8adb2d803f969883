"""The one tuning of a penalty: a normal prior whose variances the data choose, by the marginal likelihood.

MacKay's update (1992) sets a variance to Σ effect² / (effective parameters), of the effects that share it. Its fixed
point all but maximises Laplace's approximation to the marginal likelihood, and needs no inner cross-validation.
"""

import dataclasses
import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from paretolr.models.fitting.likelihood import AnyRegression
from paretolr.models.fitting.newton import Ascent, ascend
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.regression import Regression

_MOST_ROUNDS = 50


class Pool(NamedTuple):
    """Effects that are taken to be of one size, and the hyperprior on their variance."""

    name: str
    usual_variance: float  # from which the tuning starts
    seen: float  # as if so many effects of that variance had been seen
    limits: tuple[float, float] = (1e-5, 20.0)  # noise would drive a variance to zero, and separation to infinity


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent normal effects, each from a pool. They are the slopes, or else `contrasts` times theta."""

    pools: list[Pool]
    contrasts: np.ndarray | None = None
    tuned: dict[Pool, float] = field(default_factory=dict)

    def variance(self, pool: Pool) -> float:
        return self.tuned.get(pool, pool.usual_variance)

    @functools.cached_property
    def variances(self) -> np.ndarray:
        return np.array([self.variance(pool) for pool in self.pools])

    def added_to(self, regression: AnyRegression) -> AnyRegression:
        weights = np.zeros(regression.n_coef)
        if self.contrasts is None:
            weights[regression.is_slope] = 1 / self.variances
            return regression.with_penalty(Penalty(weights))
        return regression.with_penalty(Penalty(weights, prior=(self.contrasts.T / self.variances) @ self.contrasts))

    def effects(self, fit: Ascent) -> tuple[np.ndarray, np.ndarray]:
        """Their posterior means and variances."""
        theta = fit.end.theta
        if self.contrasts is None:
            is_slope = fit.end.regression.is_slope
            return theta[is_slope], np.diag(fit.previous.covariance)[is_slope]
        return self.contrasts @ theta, (self.contrasts @ fit.previous.covariance * self.contrasts).sum(axis=1)


def tune(
    regression: Regression, prior: Prior, settled: float, least_gain: float = 1e-9, fit: Ascent | None = None
) -> tuple[Prior, np.ndarray]:
    """Fit and update the prior in turn, until no log variance changes by `settled`. Also returns the last theta.

    `least_gain` ends each fit, as in `ascend`. `fit` is the first, if it is at hand.
    """
    pools = {pool: place for place, pool in enumerate(dict.fromkeys(prior.pools))}
    places = [pools[pool] for pool in prior.pools]
    fit = fit or ascend(prior.added_to(regression), least_gain=least_gain)
    if not pools:
        return prior, fit.end.theta
    _, usual, seen, limits = map(np.array, zip(*pools, strict=True))
    for _ in range(_MOST_ROUNDS):
        means, posterior_variances = prior.effects(fit)
        # An effect counts as one parameter if the data fix it, and as none if its variance is still the prior's.
        n_effective = np.bincount(places, 1 - posterior_variances / prior.variances)
        squares = np.bincount(places, means**2)
        variances = np.clip((squares + seen * usual) / np.maximum(n_effective + seen, 1e-100), *limits.T)
        changes = np.log(variances / [prior.variance(pool) for pool in pools])
        prior = dataclasses.replace(prior, tuned=prior.tuned | dict(zip(pools, variances, strict=True)))
        if np.abs(changes).max() < settled:
            break
        fit = ascend(prior.added_to(regression), start=fit.end.theta, least_gain=least_gain)
    return prior, fit.end.theta
