"""Sample: observations in the form that every fit and search computes on."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paretolr._runtime import compiled
from paretolr.data.observations import Observations
from paretolr.data.tables.limits import check_size
from paretolr.objectives.cases import Cases
from paretolr.objectives.checks import columns_read
from paretolr.objectives.own import Objective
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.regression import Bounds, Regression

_WEIGHT_ROUNDING = 1e-6  # a weight this near a whole number, as from a proportion times a total, is that number


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample(Regression):
    """Distinct rows of standardised predictors, with the weight of each class in each row.

    Merging identical rows makes their ties exact, and makes weights the same thing as repeated rows.
    The rows' order depends on their content alone. `to_user` converts a theta to the user's units.

    Rows are merged on their predictors alone, since twins that another column parted would look like fragile ties.
    A value for each row, taken at `places`, lines up with any column of the observations.
    """

    classes: np.ndarray  # each row of `counts` as a place in the Dataset's classes
    centre: np.ndarray
    scale: np.ndarray
    places: np.ndarray | None = None  # each observation's row; None if these are not the observations' own counts
    cases: Cases | None = None  # only for objectives that read columns

    @classmethod
    def of(cls, observations: Observations, l2: float = 0.0) -> "Sample":
        """The observations merged and standardised, under their prior and directions, with `l2` more on each slope."""
        classes = observations.schema.outcome.order
        has_intercept = observations.schema.design.has_intercept
        n_modelled = len(classes) - 1
        check_size(0, len(observations.terms) * n_modelled)

        # Sum the weights in each cell of a table of classes × distinct rows.
        first_rows, row_places = distinct_rows(observations.X)
        class_places = np.argsort(classes)[observations.y]
        cells = class_places * len(first_rows) + row_places
        counts = np.bincount(cells, observations.weights, len(classes) * len(first_rows)).reshape(len(classes), -1)

        columns = np.take(observations.X.T, first_rows, axis=1)  # a copy, with each term contiguous
        centre, scale = _standardise(columns, counts.sum(axis=0) / counts.sum(), has_intercept)

        prior = None
        if observations.prior is not None:
            prior = np.kron(np.eye(n_modelled), observations.prior / scale / scale[:, None])
        penalty = Penalty(np.zeros(len(columns) * n_modelled), prior=prior)
        bounds = Bounds(observations.signs) if observations.directions else None
        sample = cls(
            columns.T,
            counts,
            penalty,
            bounds,
            has_intercept,
            classes=classes,
            centre=centre,
            scale=scale,
            places=row_places,
        )
        return sample.with_ridge(l2)

    def with_cases(self, observations: Observations, objectives: Sequence[Objective]) -> "Sample":
        """Able to score these objectives. The observations are those that it was made of."""
        columns = columns_read(observations, objectives)
        if not columns:
            return self
        assert self.places is not None
        return dataclasses.replace(self, cases=Cases(observations.carrying(columns).for_workers(), self.places))

    def to_user(self, theta: np.ndarray) -> np.ndarray:
        """The coefficients, in the user's units, that give the same linear predictors."""
        # theta · (x − centre) / scale has the slopes theta / scale, and leaves a constant for the intercept.
        coef = self._blocks(theta) / self.scale
        coef[..., 0] -= (coef * self.centre).sum(axis=-1)
        return coef.reshape(theta.shape)

    def from_user(self, coef: np.ndarray) -> np.ndarray:
        """The inverse of `to_user`."""
        blocks = self._blocks(coef)
        theta = blocks * self.scale
        theta[..., 0] += (blocks * self.centre).sum(axis=-1)
        return theta.reshape(coef.shape)

    def _blocks(self, coef: np.ndarray) -> np.ndarray:
        """With the last axis split into modelled classes × terms."""
        return coef.reshape(*coef.shape[:-1], len(self.counts) - 1, len(self.scale))


def _standardise(columns: np.ndarray, shares: np.ndarray, has_intercept: bool) -> tuple[np.ndarray, np.ndarray]:
    """Give terms × rows a weighted mean of 0 and mean square of 1, in place. Returns the centres and the scales."""
    centre = np.zeros(len(columns))
    if has_intercept:  # without one to absorb the shift, centring would change the model
        centre = np.einsum("ji,i->j", columns, shares)
        centre[0] = 0
    columns -= centre[:, None]
    scale = np.sqrt(np.einsum("ji,ji,i->j", columns, columns, shares))
    if has_intercept:
        scale[0] = 1  # exactly, though the shares sum to 1 only to within rounding
    scale[scale == 0] = 1
    columns /= scale[:, None]
    return centre, scale


def distinct_rows(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One row number for each distinct row, in an order fixed by content, and each row's place among those."""
    # Sorting a hash of each row is much quicker than sorting the rows.
    hashes = np.zeros(len(X), dtype=np.uint64)
    for column in X.T:
        _mix(hashes, (column + 0.0).view(np.uint64))  # adding zero turns −0.0 into 0.0
    _, first_rows, places = np.unique(hashes, return_index=True, return_inverse=True)

    # Should two different rows share a hash, sort the rows after all.
    first_with_hash = first_rows[places]
    repeats = np.flatnonzero(first_with_hash != np.arange(len(X)))
    if (X[repeats] != X[first_with_hash[repeats]]).any():
        _, first_rows, places = np.unique(X, axis=0, return_index=True, return_inverse=True)
    return first_rows, places.ravel()


@compiled
def _mix(hashes: np.ndarray, bits: np.ndarray) -> None:
    """Stir one column's bits into the rows' hashes, by shifts and odd multipliers as in SplitMix64."""
    for i in range(len(hashes)):
        mixed = hashes[i] ^ bits[i]
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
        hashes[i] = mixed ^ (mixed >> np.uint64(32))


def are_fractional(weights: np.ndarray) -> bool:
    """Whether some weight is not a whole number of cases."""
    errors = np.abs(weights - np.rint(weights))
    if not errors.any():
        return False
    # Below 1 the tolerance is relative, so that a tiny weight does not pass for 0.
    return bool((errors > _WEIGHT_ROUNDING * np.minimum(weights, 1)).any())
