"""The folds of `simplify`: the whole selection again on each one's training rows, and what they show together."""

import bisect
import functools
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
FULL = "full"  # the other models are named by their limit on size or cost


def learn_sizes(training: Observations, request: Request) -> list[Family]:
    if request.prices:  # a column that is redundant in all the rows needs no price, but may not be so in these
        design = training.schema.design
        priced = {name for price in request.prices for name in price.columns}
        training = training.keeping_terms({term.name for term in design.terms if design.columns_in(term) <= priced})
    found = size_front(training, request)
    if found is None:
        return []
    front = found.front
    models = {FULL: FoldModel(front.mle.coef)}
    for limit, row in found.rows.items():
        models[str(limit)] = FoldModel(front.coef[row], columns=tuple(front.columns(row)))
    return [Family(front.mle.schema.design, models)]


class HeldOutSizes(CrossValidation):
    def model(self, fold: int, name: str) -> FoldModel:
        """For a limit, the fold's dearest model within it, or else a constant."""
        if name not in (FULL, CONSTANT):
            names = self._rising[fold]
            name = [CONSTANT, *names][bisect.bisect(names, float(name), key=float)]
        return super().model(fold, name if self.families[fold] else CONSTANT)

    @functools.cached_property
    def _rising(self) -> dict[int, list[str]]:
        return {fold: sorted(set(self.names(fold)) - {FULL}, key=float) for fold in self.folds}

    def measured(self, limit: float | str) -> np.ndarray:
        """Folds × the log loss and the AUC, of a limit, of FULL or of CONSTANT."""
        logls, aucs = (self.scores(str(limit), objective) for objective in self.objectives)
        return np.column_stack([-logls / self.n_cases, aucs])

    def change(self, limit: float, measure: int, against: float | str = FULL) -> Estimate:
        return self.estimate((self.measured(limit) - self.measured(against))[:, measure])

    def row(self, limit: float) -> dict[str, float]:
        log_loss, auc = self.measured(limit).mean(axis=0)
        return {
            "held_out_auc": auc,
            "held_out_log_loss": log_loss,
            **self.change(limit, AUC).as_columns("auc_change"),
            **self.change(limit, LOG_LOSS).as_columns("log_loss_change"),
        }

    def shares(self, limit: float) -> pd.Series:
        """For each column that was ever chosen within this limit, the share of the folds that chose it."""
        counts = Counter(name for fold in self.folds for name in self.model(fold, str(limit)).columns)
        return pd.Series(counts, dtype=float) / len(self.folds)
