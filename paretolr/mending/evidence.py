"""How much logL a column's other shapes would gain, without a whole fit for each."""

import itertools
from collections.abc import Iterable

import numpy as np

from paretolr._runtime import compiled
from paretolr.data.observations import Observations
from paretolr.mending.posterior import VARIANCE_FLOOR
from paretolr.mending.projection import Projection
from paretolr.models.fitting.likelihood import gram, inverse
from paretolr.models.fitting.newton import ascend
from paretolr.objectives.kernels import exp_minus_abs
from paretolr.objectives.regression import unpenalized

_BATCH_CELLS = 50_000  # options × cases that are projected together


class PartialFit:
    """A fit in which the terms of one column at a time can be swapped for others."""

    def __init__(self, observations: Observations, ridge: float) -> None:
        self.counts = observations.counts
        self._shares = observations.weights / observations.weights.sum()
        self._intercept = observations.schema.design.has_intercept
        self._ridge = ridge
        self._X = self._standardised(observations.X.T)
        self._X[: int(self._intercept)] = 1
        self._owners: list[str] = list(observations.terms)
        self._refit(None)

    def logl_gains(self, term: str | None, options: Iterable[np.ndarray]) -> np.ndarray:
        """Each option's logL less the first's. An option is terms × cases, in place of any `term`.

        The other terms follow as they would to first order, and their joint scale is refitted. That makes each a
        fit of a few coefficients, however many the model has.
        """
        theta = self._at.theta
        own = self._place_of(term)
        (own_part,) = self._unexplained(theta[None, own] @ self._X[own], own)
        kept = np.vstack([self._at.eta - own_part, np.ones((int(self._intercept), len(own_part)))])
        rest_ridge = self._at.regression.penalty.curvature(theta) - self._ridge * theta[own] @ theta[own]
        kept_ridges = [max(rest_ridge, 0.0), 0.0][: len(kept)]
        values = []
        options = iter(options)
        while batch := list(itertools.islice(options, 1 + _BATCH_CELLS // len(own_part))):
            unexplained = self._unexplained(self._standardised(np.concatenate(batch)), own)
            for option in batch:
                terms, unexplained = np.concatenate([kept, unexplained[: len(option)]]), unexplained[len(option) :]
                ridges = np.array(kept_ridges + [self._ridge] * len(option))
                values.append(_small_fit(terms, self.counts, ridges))
        return np.subtract(values, values[0])

    def swap(self, term: str | None, new: np.ndarray) -> None:
        kept = np.array([owner != term for owner in self._owners])
        start = np.append(self._at.theta[kept], np.zeros(len(new)))
        self._X = np.vstack([self._X[kept], self._standardised(new)])
        self._owners = [*itertools.compress(self._owners, kept), *[term or ""] * len(new)]
        self._refit(start)

    def _place_of(self, term: str | None) -> slice:
        """Its terms lie together."""
        if term not in self._owners:
            return slice(0)
        first = self._owners.index(term)
        return slice(first, first + self._owners.count(term))

    def _unexplained(self, terms: np.ndarray, without: slice) -> np.ndarray:
        return terms - self._projection.fitted(terms * self.variances, without)

    def _standardised(self, terms: np.ndarray) -> np.ndarray:
        centred = terms - (terms @ self._shares)[:, None] * self._intercept
        scales = np.sqrt(np.maximum(centred**2 @ self._shares, 1e-300))
        return centred / scales[:, None]

    def _refit(self, start: np.ndarray | None) -> None:
        regression = unpenalized(self._X.T, self.counts, self._intercept)
        self._at = ascend(regression.with_ridge(self._ridge), start=start, tol=1e-2).end
        self.residuals = self._at.residuals
        self.variances = self._at.variances + VARIANCE_FLOOR * regression.weights
        information = gram(regression.X, self.variances) + self._at.regression.penalty.information
        self._projection = Projection(regression.X, inverse(information))


@compiled
def _small_fit(terms: np.ndarray, counts: np.ndarray, ridges: np.ndarray) -> float:
    """The best value, by Newton's method from the first term alone. It is compiled, as it runs for every shape."""
    size, rows = terms.shape
    theta = np.zeros(size)
    theta[0] = 1
    eta = np.empty(rows)
    residual = np.empty(rows)
    variance = np.empty(rows)
    odds = np.empty(rows)
    weights = counts[0] + counts[1]
    step = np.zeros(size)
    best = -np.inf
    for _ in range(60):
        eta[:] = 0
        for j in range(size):
            for i in range(rows):
                eta[i] += theta[j] * terms[j, i]
        value = -0.5 * (ridges * theta * theta).sum()
        for i in range(rows):
            odds[i] = exp_minus_abs(eta[i])
            likely = 1 / (1 + odds[i])
            residual[i] = counts[1, i] - weights[i] * (likely if eta[i] > 0 else odds[i] * likely)
            variance[i] = weights[i] * odds[i] * likely * likely
            u = odds[i] / (2 + odds[i])  # log(1 + odds) as a series in this, which vectorises
            v = u * u
            series = 1 + v * (1 / 3 + v * (1 / 5 + v * (1 / 7 + v * (1 / 9 + v * (1 / 11 + v * (1 / 13 + v / 15))))))
            value -= 2 * u * series * weights[i] + abs(eta[i]) * (counts[0, i] if eta[i] > 0 else counts[1, i])
        if value < best:  # the step passed the top
            step /= 2
            theta -= step
            continue
        best = value
        gradient = -ridges * theta
        for j in range(size):
            for i in range(rows):
                gradient[j] += terms[j, i] * residual[i]
        information = np.diag(ridges + 1e-9)
        for j in range(size):
            for k in range(j + 1):
                total = 0.0
                for i in range(rows):
                    total += terms[j, i] * terms[k, i] * variance[i]
                information[j, k] += total
                information[k, j] = information[j, k]
        step = np.linalg.solve(information, gradient)
        theta += step
        promised = 0.5 * (gradient @ step)
        if promised < 0.02:
            return best + promised
    return best
