"""Objectives that read columns are scored on each repeat's pooled held-out risks, with a bootstrap for intervals.

A gap is a distance, so on a small fold it is mostly noise, and its mean over folds is far too large. Nor can the folds'
spread give its interval: they all share the luck of the table, which may be the whole of the gap.
"""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from paretolr.models.prediction import as_eta
from paretolr.objectives.cases import Cases
from paretolr.objectives.catalogue import Objective, values_of
from paretolr.objectives.own import NotFiniteError
from paretolr.objectives.sample import are_fractional
from paretolr.studies.folds.record import HeldOutRows
from paretolr.studies.folds.splits import Splits
from paretolr.studies.statistics import Estimate

_DRAWS = 400


class Pool(NamedTuple):
    """The held-out rows of some folds together."""

    eta: np.ndarray  # of several models, as the measures take it
    cases: Cases
    members: np.ndarray  # each case's place among the Dataset's observations

    @classmethod
    def of(cls, splits: Splits, folds: Sequence[int], models: Sequence[dict[int, HeldOutRows]]) -> "Pool":
        weights_by_fold = [splits.weights_in(fold)[1] for fold in folds]
        members = np.concatenate([np.flatnonzero(weights) for weights in weights_by_fold])
        weights = np.concatenate([weights[weights > 0] for weights in weights_by_fold])
        observations = dataclasses.replace(splits.observations.taking(members), weights=weights)
        eta = np.concatenate([as_eta(np.hstack([model[fold].eta for fold in folds])) for model in models])
        return cls(eta, Cases.of(observations), members)

    def scores(self, objective: Objective, times: np.ndarray | None = None) -> np.ndarray:
        """Each model's, with each of the Dataset's observations counted so many times."""
        cases = self.cases
        if times is not None:
            cases = _resampled(cases, times[self.members])
        observations = self.cases.observations
        order = observations.schema.outcome.order
        return values_of(objective, self.eta, np.empty((len(order), 0)), order, cases)  # it reads no counts


def _resampled(cases: Cases, times: np.ndarray) -> Cases:
    """Unweighted rows are repeated, since a user's function may well ignore weights that are all 1."""
    if (cases.observations.weights == 1).all() and not are_fractional(times):
        return cases.taking(np.repeat(np.arange(len(times)), np.rint(times).astype(int)))
    kept = cases.taking(np.flatnonzero(times))
    weights = kept.observations.weights * times[times > 0]
    return Cases(dataclasses.replace(kept.observations, weights=weights), kept.places)


def bootstrap(splits: Splits, pools: Sequence[Pool], objective: Objective) -> np.ndarray:
    """Draws × models: the mean score over the repeats, first on the table itself and then on each resampled one."""
    draws = [np.mean([pool.scores(objective) for pool in pools], axis=0)]
    for times in _resamplings(splits):
        with contextlib.suppress(NotFiniteError, ZeroDivisionError):  # the draw lacks a small group
            draws.append(np.mean([pool.scores(objective, times) for pool in pools], axis=0))
    return np.array(draws)


def _resamplings(splits: Splits) -> Iterator[np.ndarray]:
    """How many times each observation counts. Cases are drawn; or any groups, or rows of fractional weight."""
    rng = np.random.default_rng(0)
    weights = splits.observations.weights
    units = np.arange(len(weights)) if splits.groups is None else splits.groups.codes
    sizes = np.ones(int(units.max()) + 1)
    if splits.groups is None and not are_fractional(weights):
        sizes = np.rint(weights)
    for _ in range(_DRAWS):
        yield (rng.multinomial(int(sizes.sum()), sizes / sizes.sum()) / sizes)[units]


def percentile_interval(draws: np.ndarray, level: float, n_groups: int | None) -> Estimate:
    """The first draw is the estimate. With few groups the percentiles move outwards, as Student's t does."""
    tail = (1 - level) / 2
    if n_groups is not None:
        tail = ndtr(np.sqrt(n_groups / (n_groups - 1)) * stdtrit(n_groups - 1, tail))
    lower, upper = np.quantile(draws, [tail, 1 - tail])
    return Estimate(float(draws[0]), float(min(lower, draws[0])), float(max(upper, draws[0])))
