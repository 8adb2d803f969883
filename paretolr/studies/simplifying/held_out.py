"""What the folds of `simplify` show together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.studies.simplifying.fold_sizes import SizesRecord
from paretolr.studies.statistics import Estimate, corrected_half_width

LOG_LOSS, AUC = 0, 1  # their places among a fold's scores


@dataclass(frozen=True, eq=False)
class HeldOutSizes:
    records: Sequence[SizesRecord]  # of the distinct folds
    scheme: str
    n_groups: int | None
    level: float

    def scores(self, size: int) -> np.ndarray:
        """Folds × the log loss and the AUC."""
        return np.array([record.scores[record.place_of(size)] for record in self.records])

    @property
    def full_scores(self) -> np.ndarray:
        return np.array([record.full_scores for record in self.records])

    def against_full(self, size: int, measure: int) -> Estimate:
        return self._estimate((self.scores(size) - self.full_scores)[:, measure])

    def against_constant(self, size: int) -> Estimate:
        """The change in log loss."""
        return self._estimate((self.scores(size) - self.scores(0))[:, LOG_LOSS])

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
        counts = Counter(name for record in self.records for name in record.columns[record.place_of(size)])
        return pd.Series(counts, dtype=float) / len(self.records)

    def _estimate(self, differences: np.ndarray) -> Estimate:
        test_to_train = np.mean([record.test_cases / record.train_cases for record in self.records])
        half_width = corrected_half_width(differences, float(test_to_train), self.level, self.n_groups)
        mean = differences.mean()
        return Estimate(mean, mean - half_width, mean + half_width)
