"""The folds of `simplify`: the whole selection again on each one's training rows, and what they show together."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.data.observations import Observations
from paretolr.objectives import catalogue
from paretolr.simplifying.candidates import Request
from paretolr.simplifying.size_front import size_front
from paretolr.studies.folds.cross_validation import CONSTANT, CrossValidation
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.statistics import Estimate

LOG_LOSS, AUC = 0, 1  # their places among a fold's scores
_FULL = "full"  # the other models are named by their size


def learn_sizes(training: Observations, request: Request) -> list[Family]:
    found = size_front(training, request)
    if found is None:
        return []
    front = found.front
    models = {_FULL: FoldModel(front.mle.coef)}
    for size, row in found.rows.items():
        models[str(size)] = FoldModel(front.coef[row], columns=tuple(front.columns(row)))
    return [Family(front.mle.schema.design, models)]


@dataclass(frozen=True, eq=False)
class HeldOutSizes:
    """A fold's selection may stop short. Its largest model then stands for the larger sizes, or else a constant."""

    cv: CrossValidation

    def scores(self, size: int | None) -> np.ndarray:
        """Folds × the log loss and the AUC. Size 0 is a constant risk, and None the full model."""
        rows = []
        for fold in self.cv.folds:
            name = self._name(fold, size)
            log_loss = -self.cv.score(fold, name, catalogue.LOGL) / self.cv.n_cases
            rows.append([log_loss, self.cv.score(fold, name, catalogue.AUC)])
        return np.array(rows)

    @property
    def full_scores(self) -> np.ndarray:
        return self.scores(None)

    def against_full(self, size: int, measure: int) -> Estimate:
        return self.cv.estimate((self.scores(size) - self.full_scores)[:, measure])

    def against_constant(self, size: int) -> Estimate:
        """The change in log loss."""
        return self.cv.estimate((self.scores(size) - self.scores(0))[:, LOG_LOSS])

    def row(self, size: int) -> dict[str, float]:
        log_loss, auc = self.scores(size).mean(axis=0)
        return {
            "held_out_auc": auc,
            "held_out_log_loss": log_loss,
            **self.against_full(size, AUC).as_columns("auc_change"),
            **self.against_full(size, LOG_LOSS).as_columns("log_loss_change"),
        }

    def shares(self, size: int) -> pd.Series:
        """For each column that was ever chosen at this size, the share of the folds that chose it."""
        counts: Counter[str] = Counter()
        for fold in self.cv.folds:
            counts.update(self.cv.model(fold, self._name(fold, size)).columns)
        return pd.Series(counts, dtype=float) / len(self.cv.folds)

    def _name(self, fold: int, size: int | None) -> str:
        names = self.cv.names(fold)
        if size is None:
            return _FULL if names else CONSTANT
        small_enough = [name for name in names if name.isdecimal() and int(name) <= size]
        return max(small_enough, key=int, default=CONSTANT)
