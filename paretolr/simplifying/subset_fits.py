"""Fits of subsets of the columns."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from paretolr.data.design.design import Design
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import SHORT_STEP, ascend
from paretolr.models.fitting.separation import separates_all
from paretolr.objectives.regression import Bounds
from paretolr.objectives.sample import Sample
from paretolr.simplifying.shared_gaps import StandIn

Subset = frozenset[int]  # of the design's used columns, by their places

_NEARLY_PERFECT = 0.01  # a log loss. A fit that separates ends far below it, so others need no look.


class Fit(NamedTuple):
    subset: Subset
    terms: np.ndarray  # those that read no other column
    theta: np.ndarray  # modelled classes × those terms
    value: float  # logL, less any penalty


class SubsetFits:
    """Fits each subset once."""

    def __init__(
        self, sample: Sample, design: Design, on_fit: Callable[[], object], stand_ins: Sequence[StandIn] = ()
    ) -> None:
        self.sample = sample
        self.names = design.used_columns
        self.columns: Subset = frozenset(range(len(self.names)))
        self.fitted: dict[Subset, Fit] = {}
        self._on_fit = on_fit
        place_of = {name: place for place, name in enumerate(self.names)}
        # For each term, the sets of columns from which it can be read, and its place when it is. Most have one.
        self.readings: list[dict[Subset, int]] = []
        for place, names in enumerate(map(design.columns_in, design.terms)):
            self.readings.append({frozenset(place_of[name] for name in names): place})
        for stand_in in stand_ins:
            self.readings[stand_in.term][frozenset(place_of[name] for name in stand_in.columns)] = stand_in.place
        self.terms_of: dict[int, list[int]] = {column: [] for column in self.columns}
        for term, readings in enumerate(self.readings):
            for column in frozenset().union(*readings):
                self.terms_of[column].append(term)
        self._intercept = [term for term, readings in enumerate(self.readings) if not any(readings)]

    def reading(self, term: int, subset: Subset) -> Subset | None:
        """The columns of the subset from which the term is read. None if it lacks some."""
        for needed in self.readings[term]:
            if needed <= subset:
                return needed
        return None

    def terms_lost(self, subset: Subset, dropped: Subset) -> list[int]:
        """Those of the dropped columns that the rest of the subset cannot read."""
        rest = subset - dropped
        return [term for column in dropped for term in self.terms_of[column] if not self.reading(term, rest)]

    def as_read(self, fit: Fit) -> np.ndarray:
        """Its terms' places, with a stand-in for any whose own column it lacks."""
        return np.array([self.readings[term][self.reading(term, fit.subset) or frozenset()] for term in fit.terms])

    def subset_of(self, names: tuple[str, ...]) -> Subset:
        """A fold's training rows may lack some of them."""
        return frozenset(place for place, name in enumerate(self.names) if name in names)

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

    def used(self, fit: Fit) -> Subset:
        """Its columns that have a term. One that is only in a product has none without its partner."""
        return frozenset().union(*(self.reading(term, fit.subset) or () for term in fit.terms))

    def separates(self, fit: Fit) -> bool:
        """Whether the subset parts the classes completely, so that it has no maximum."""
        if self.sample.penalty or fit.value < -_NEARLY_PERFECT * self.sample.weights.sum():
            return False
        return separates_all(self.point(fit))

    def places(self, terms: np.ndarray) -> np.ndarray:
        """Those of these terms' coefficients in the whole model, class by class."""
        return np.arange(self.sample.n_coef).reshape(len(self.sample.counts) - 1, -1)[:, terms].ravel()

    def _terms(self, subset: Subset) -> np.ndarray:
        terms = set(self._intercept)
        for column in subset:
            terms.update(term for term in self.terms_of[column] if self.reading(term, subset))
        return np.array(sorted(terms), dtype=int)

    def _sample_of(self, terms: np.ndarray) -> Sample:
        sample = self.sample
        places = self.places(terms)
        return dataclasses.replace(
            sample,
            X=sample.X.T[terms].T,
            centre=sample.centre[terms],
            scale=sample.scale[terms],
            penalty=sample.penalty[places],
            bounds=None if sample.bounds is None else Bounds(sample.bounds.signs[places]),
        )
