"""Fits of subsets of the columns, and what a column is worth to one of them."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from paretolr.models.fitting.likelihood import Point, solve
from paretolr.models.fitting.newton import SHORT_STEP, ascend
from paretolr.models.fitting.separation import separates_all
from paretolr.objectives.measures import log_probabilities
from paretolr.objectives.regression import Bounds
from paretolr.objectives.sample import Sample

Subset = frozenset[int]  # of the columns, by their places

_JITTER = 1e-9  # for each case, so that a term which the subset already spans scores 0, not 0 / 0


class Fit(NamedTuple):
    subset: Subset
    terms: np.ndarray  # those that read no other column
    theta: np.ndarray  # modelled classes × those terms
    value: float  # logL, less any penalty


class _Batch(NamedTuple):
    """Groups of equally many terms, to be scored together. The terms of a group read the same columns."""

    groups: slice
    terms: np.ndarray  # groups × terms
    values: np.ndarray  # groups × terms × rows
    prior: np.ndarray  # groups × terms × terms


class SubsetFits:
    """Fits each subset once. `needs` has, for each of the sample's terms, the columns that it reads."""

    def __init__(self, sample: Sample, needs: Sequence[Subset], on_fit: Callable[[], object]) -> None:
        self.sample = sample
        self.columns: Subset = frozenset().union(*needs)
        self.fitted: dict[Subset, Fit] = {}
        self._needs = needs
        self._on_fit = on_fit
        self._terms_of: dict[int, list[int]] = {column: [] for column in self.columns}
        groups: dict[Subset, list[int]] = {}
        for term, needed in enumerate(needs):
            groups.setdefault(needed, []).append(term)
            for column in needed:
                self._terms_of[column].append(term)
        self._intercept = groups.pop(frozenset(), [])

        by_width = sorted(groups, key=lambda needed: len(groups[needed]))
        self._batches = _batches(sample, [groups[needed] for needed in by_width])
        # An entry for each column of each group.
        self._link_groups = np.repeat(np.arange(len(by_width)), list(map(len, by_width)))
        self._link_columns = np.array([column for needed in by_width for column in needed], dtype=int)

    def fit(self, subset: Subset, near: Fit | None = None) -> Fit:
        """Starting from the coefficients that the subset shares with `near`."""
        if subset in self.fitted:
            return self.fitted[subset]
        terms = self._terms(subset)
        start = np.zeros((len(self.sample.counts) - 1, self.sample.X.shape[1]))
        if near is not None:
            start[:, near.terms] = near.theta
        if len(terms):
            end = ascend(self._sample_of(terms), start=start[:, terms].ravel(), tol=SHORT_STEP).end
            fit = Fit(subset, terms, end.theta.reshape(-1, len(terms)), end.value)
        else:  # without even an intercept, all classes are equally likely
            fit = Fit(subset, terms, start[:, terms], -self.sample.weights.sum() * np.log(len(self.sample.counts)))
        self.fitted[subset] = fit
        self._on_fit()
        return fit

    def point(self, fit: Fit) -> Point[Sample]:
        return Point(self._sample_of(fit.terms), fit.theta.ravel())

    def uses_all(self, fit: Fit) -> bool:
        """Whether each of its columns has a term. One that is only in a product has none without its partner."""
        return fit.subset == frozenset().union(*(self._needs[term] for term in fit.terms))

    def separates(self, fit: Fit) -> bool:
        """Whether the subset parts the classes completely, so that it has no maximum."""
        return bool(len(fit.terms)) and not self.sample.penalty and separates_all(self.point(fit))

    def best(self, size: int, count: int = 1) -> list[Fit]:
        """Of those fitted so far."""
        of_size = [fit for subset, fit in self.fitted.items() if len(subset) == size]
        return sorted(of_size, key=lambda fit: -fit.value)[:count]

    def without_each(self, fit: Fit, columns: Iterable[int]) -> dict[int, Fit]:
        """For each column, the fit without it as a quadratic foretells: the others make up for it as best they can."""
        information = self.point(fit).information
        theta = fit.theta.ravel()
        guesses = {}
        for column in columns:
            stays = np.array([column not in self._needs[term] for term in fit.terms], dtype=bool)
            kept = np.tile(stays, len(fit.theta))
            change = np.where(kept, 0, -theta)
            if kept.any():
                change[kept] = solve(information[kept][:, kept], -information[kept] @ change)
            loss = change @ information @ change / 2
            moved = (theta + change)[kept].reshape(len(fit.theta), -1)
            guesses[column] = Fit(fit.subset - {column}, fit.terms[stays], moved, fit.value - loss)
        return guesses

    def most_promising(self, fit: Fit, count: int) -> list[int]:
        """The columns outside the subset that have the largest score statistics."""
        is_outside = ~np.isin(self._link_columns, list(fit.subset))
        groups, columns = self._link_groups[is_outside], self._link_columns[is_outside]
        # A product of two columns that are both outside counts half for each.
        shares = self._scores(fit)[groups] / np.bincount(groups)[groups]
        gains = np.bincount(columns, shares)
        outside = np.unique(columns)
        return outside[np.argsort(-gains[outside], kind="stable")[:count]].tolist()

    def _scores(self, fit: Fit) -> np.ndarray:
        """Rao's statistic for adding each group. With more than two classes, a sum of each against the rest."""
        X = self.sample.X[:, fit.terms]
        risks = np.exp(log_probabilities(fit.theta @ X.T))
        jitter = _JITTER * self.sample.weights.sum()
        scores = np.zeros(self._batches[-1].groups.stop)
        for k in range(int(self.sample.is_binary), len(risks)):  # of two classes, either tells all
            residuals = self.sample.counts[k] - self.sample.weights * risks[k]
            variances = self.sample.weights * risks[k] * (1 - risks[k])
            weighted = X * variances[:, None]
            inverse = np.linalg.inv(X.T @ weighted + jitter * np.eye(len(fit.terms)))
            for batch in self._batches:
                # A group's information is its own, less what the subset's terms explain of it.
                flat = batch.values.reshape(-1, len(X))
                cross = (flat @ weighted).reshape(*batch.terms.shape, -1)
                own = np.einsum("gti,gui,i->gtu", batch.values, batch.values, variances)
                information = own - cross @ inverse @ cross.mT + batch.prior + jitter * np.eye(batch.terms.shape[1])
                gradient = (flat @ residuals).reshape(*batch.terms.shape, 1)
                scores[batch.groups] += (gradient * np.linalg.solve(information, gradient)).sum(axis=(1, 2))
        return scores

    def _terms(self, subset: Subset) -> np.ndarray:
        terms = set(self._intercept)
        for column in subset:
            terms.update(term for term in self._terms_of[column] if self._needs[term] <= subset)
        return np.array(sorted(terms), dtype=int)

    def _sample_of(self, terms: np.ndarray) -> Sample:
        sample = self.sample
        places = np.arange(sample.n_coef).reshape(len(sample.counts) - 1, -1)[:, terms].ravel()
        return dataclasses.replace(
            sample,
            X=sample.X.T[terms].T,
            centre=sample.centre[terms],
            scale=sample.scale[terms],
            penalty=sample.penalty[places],
            bounds=None if sample.bounds is None else Bounds(sample.bounds.signs[places]),
        )


def _batches(sample: Sample, groups: list[list[int]]) -> list[_Batch]:
    """The groups are in order of width."""
    batches = []
    start = 0
    for width in sorted(set(map(len, groups))):
        terms = np.array([group for group in groups if len(group) == width])
        prior = np.array([sample.penalty[group].information for group in terms])
        batches.append(_Batch(slice(start, start + len(terms)), terms, sample.X.T[terms], prior))
        start += len(terms)
    return batches
