"""The log odds that a cross-validation's models gave to the cases that they had not seen."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr.studies.statistics import placements


class FoldRisks(NamedTuple):
    """One fold's observations. A row that stands for many cases may have some in each fold."""

    rows: np.ndarray
    weights: np.ndarray
    eta: np.ndarray


@dataclass(frozen=True, eq=False)
class HeldOutRisks:
    folds: list[FoldRisks]
    n_observations: int

    def within(self, kept: np.ndarray) -> "HeldOutRisks":
        new_row = np.cumsum(kept) - 1
        folds = []
        for rows, weights, eta in self.folds:
            stays = kept[rows]
            folds.append(FoldRisks(new_row[rows[stays]], weights[stays], eta[stays]))
        return HeldOutRisks(folds, int(kept.sum()))

    @functools.cached_property
    def mean(self) -> np.ndarray:
        """Each observation's log odds, over its cases and the repeats; NaN if it was never tested."""
        sums = np.zeros(self.n_observations)
        n_tests = np.zeros(self.n_observations)
        for rows, weights, eta in self.folds:
            sums[rows] += weights * eta
            n_tests[rows] += weights
        return sums / np.where(n_tests > 0, n_tests, np.nan)

    def placements(self, counts: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """As DeLong's, of these log odds or of other scores, but from pairs within a fold.

        A fold's model leans away from the cases that it lacks. So pairs from two folds would break every tie against
        the outcome, which takes some 0.03 from the AUC of a few categories.
        """
        won = np.zeros(counts.shape)  # by each observation's pairs: those that are ranked rightly
        pairs = np.zeros(counts.shape)
        for rows, weights, eta in self.folds:
            tested = (counts[:, rows] > 0) * weights
            if tested.sum(axis=1).all():
                own_pairs = tested * tested.sum(axis=1, keepdims=True)[::-1]
                won[:, rows] += own_pairs * placements(eta if scores is None else scores[rows], tested)
                pairs[:, rows] += own_pairs
        if not pairs.any():
            return np.full(counts.shape, np.nan)
        auc = won.sum() / pairs.sum()
        pairs_per_case = pairs.sum(axis=1, keepdims=True) / counts.sum(axis=1, keepdims=True)
        return auc + (won - auc * pairs) / (pairs_per_case * np.where(counts > 0, counts, 1))
