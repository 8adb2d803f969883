"""The folds of `simplify`: the whole selection again on each one's training rows, and what they show together."""

from collections import Counter

import numpy as np
import pandas as pd

from paretolr.data.observations import Observations
from paretolr.simplifying.candidates import Request
from paretolr.simplifying.size_front import size_front
from paretolr.studies.folds.cross_validation import CONSTANT, CrossValidation
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.statistics import Estimate

LOG_LOSS, AUC = 0, 1  # their places among a fold's scores
FULL = "full"  # the other models are named by their size


def learn_sizes(training: Observations, request: Request) -> list[Family]:
    found = size_front(training, request)
    if found is None:
        return []
    front = found.front
    models = {FULL: FoldModel(front.mle.coef)}
    for size, row in found.rows.items():
        models[str(size)] = FoldModel(front.coef[row], columns=tuple(front.columns(row)))
    return [Family(front.mle.schema.design, models)]


class HeldOutSizes(CrossValidation):
    def model(self, fold: int, name: str) -> FoldModel:
        """A fold's selection may stop short. Its largest model then stands for the larger sizes, or else a constant."""
        if name.isdecimal():
            small_enough = [own for own in self.names(fold) if own.isdecimal() and int(own) <= int(name)]
            name = max(small_enough, key=int, default=CONSTANT)
        return super().model(fold, name if self.names(fold) else CONSTANT)

    def measured(self, size: int | str) -> np.ndarray:
        """Folds × the log loss and the AUC, of a size, of FULL or of CONSTANT."""
        logls, aucs = (self.scores(str(size), objective) for objective in self.objectives)
        return np.column_stack([-logls / self.n_cases, aucs])

    def change(self, size: int, measure: int, against: str = FULL) -> Estimate:
        return self.estimate((self.measured(size) - self.measured(against))[:, measure])

    def row(self, size: int) -> dict[str, float]:
        log_loss, auc = self.measured(size).mean(axis=0)
        return {
            "held_out_auc": auc,
            "held_out_log_loss": log_loss,
            **self.change(size, AUC).as_columns("auc_change"),
            **self.change(size, LOG_LOSS).as_columns("log_loss_change"),
        }

    def shares(self, size: int) -> pd.Series:
        """For each column that was ever chosen at this size, the share of the folds that chose it."""
        counts = Counter(name for fold in self.folds for name in self.model(fold, str(size)).columns)
        return pd.Series(counts, dtype=float) / len(self.folds)
