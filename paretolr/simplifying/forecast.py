"""What a quadratic foretells of a subset's neighbours: Wald's statistic for dropping columns, and Rao's for adding."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretolr.objectives.measures import log_probabilities
from paretolr.simplifying.subset_fits import Fit, Subset, SubsetFits

_JITTER = 1e-9  # for each case, so that a term which the subset already spans scores 0, not 0 / 0


class _Batch(NamedTuple):
    """Groups of equally many terms, to be scored together. The terms of a group read the same columns."""

    values: np.ndarray  # groups × terms × rows
    prior: np.ndarray  # groups × coefficients × coefficients


class Additions:
    """All the terms that a subset might gain, grouped once for many forecasts."""

    def __init__(self, fits: SubsetFits) -> None:
        groups: dict[Subset, list[int]] = {}
        for term, readings in enumerate(fits.readings):
            for needed in filter(None, readings):
                groups.setdefault(needed, []).append(term)
        by_width = sorted(groups, key=lambda needed: len(groups[needed]))
        # An entry for each column of each group.
        self.link_groups = np.repeat(np.arange(len(by_width)), list(map(len, by_width)))
        self.link_columns = np.array([column for needed in by_width for column in needed], dtype=int)
        self.batches = []
        for width in sorted(set(map(len, groups.values()))):
            terms = np.array([groups[needed] for needed in by_width if len(groups[needed]) == width])
            prior = np.array([_prior(fits, group) for group in terms])
            self.batches.append(_Batch(fits.sample.X.T[terms], prior))


class Forecast:
    """For each set of `dropped` columns, the fit without them. The other columns make up for them as best they can."""

    def __init__(self, fits: SubsetFits, fit: Fit, dropped: Sequence[Subset]) -> None:
        self._fit = fit
        self._n_columns = len(fits.columns)
        sample = fits.sample
        X = sample.X[:, fit.terms]
        risks = np.exp(log_probabilities(fit.theta @ X.T))[1:]
        self._residuals = sample.counts[1:] - sample.weights * risks
        # The covariance of each row's counts, as modelled classes × modelled classes × rows.
        self._variances = sample.weights * risks * (np.eye(len(risks))[:, :, None] - risks[:, None])
        self._weighted = (self._variances[:, :, None] * X.T).reshape(len(risks), -1, len(X)).mT
        self._covariance = np.linalg.inv(np.vstack(X.T @ self._weighted) + _prior(fits, fit.terms))

        goes = np.zeros((len(dropped), sample.X.shape[1]), dtype=bool)
        for drop, columns in enumerate(dropped):
            goes[drop, fits.terms_lost(fit.subset, columns)] = True
        is_dropped = np.tile(goes[:, fit.terms], len(risks))  # drops × coefficients
        are_dropped = is_dropped[:, :, None] & is_dropped[:, None, :]
        # The inverse of the dropped coefficients' covariance, with zeros for those that stay.
        padded = np.where(are_dropped, self._covariance, np.eye(fit.theta.size))
        self._precisions = are_dropped * np.linalg.inv(padded)
        self._pulls = self._precisions @ fit.theta.ravel()  # the gradient, once the dropped are held at zero
        self.losses = self._pulls @ fit.theta.ravel() / 2

    def guess(self, drop: int) -> Fit:
        """A start for the fit without that set of columns."""
        change = self._covariance @ self._pulls[drop]
        subset, terms, theta, value = self._fit
        return Fit(subset, terms, theta - change.reshape(theta.shape), value)

    def gains(self, additions: Additions) -> np.ndarray:
        """Drops × columns: what adding the column then gains. For those of the subset it is 0."""
        gains = np.hstack([self._gains_of_groups(batch) for batch in additions.batches])
        is_outside = ~np.isin(additions.link_columns, list(self._fit.subset))
        groups, columns = additions.link_groups[is_outside], additions.link_columns[is_outside]
        # A product of two columns that are both outside counts half for each.
        shares = gains[:, groups] / np.bincount(groups)[groups]
        return np.array([np.bincount(columns, row, self._n_columns) for row in shares])

    def _gains_of_groups(self, batch: _Batch) -> np.ndarray:
        n_groups, width, n_rows = batch.values.shape

        def products(by_class: np.ndarray) -> np.ndarray:
            """From classes × rows × anything to groups × their coefficients × that."""
            sums = batch.values.reshape(-1, n_rows) @ by_class
            return np.hstack(sums.reshape(len(by_class), n_groups, width, -1))

        cross = products(self._weighted)
        own = np.block([[(batch.values * row) @ batch.values.mT for row in rows] for rows in self._variances])
        # A group's information is its own, less what the subset explains of it. A drop gives some of that back.
        regression = cross @ self._covariance
        unexplained = own + batch.prior - regression @ cross.mT
        freed = (np.concatenate(regression) @ self._precisions).reshape(len(self.losses), *regression.shape)
        information = unexplained + freed @ regression.mT
        gradient = products(self._residuals[:, :, None]) + regression @ self._pulls[:, None, :, None]
        return (gradient * np.linalg.solve(information, gradient)).sum(axis=(2, 3)) / 2


def _prior(fits: SubsetFits, terms: np.ndarray) -> np.ndarray:
    places = fits.places(terms)
    jitter = _JITTER * fits.sample.weights.sum()
    return fits.sample.penalty[places].information + jitter * np.eye(len(places))
