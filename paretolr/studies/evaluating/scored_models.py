"""ScoredModels: some models, the cases that they are tested on, and their scores there."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from paretolr._errors import InputError
from paretolr.data.observations import Observations
from paretolr.models.prediction import log_odds, scores_on
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import AUC, BRIER, LOGL, Objective, depends_on_ranking_alone
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.statistics import delong, placements


@dataclass(frozen=True, eq=False)
class ScoredModels:
    models: Sequence[ModelRecord]
    landmarks: dict[str, int]  # the rows that stand for the whole: a front's ends and knee, or the one model
    observations: Observations
    baseline: np.ndarray | None  # its log odds
    objectives: tuple[Objective, ...]
    groups: pd.Categorical | None
    quantile: float  # the intervals' half-width, in standard errors

    @property
    def is_training(self) -> bool:
        """Whether these are the very cases that the models were fitted on."""
        return self.observations.fingerprint == self.models[0].provenance.fingerprint

    def log_odds(self, row: int) -> np.ndarray:
        if not -len(self.models) <= row < len(self.models):
            raise InputError(f"Rows run from 0 to {len(self.models) - 1}; got {row}.")
        return log_odds(self.models[row], self.observations.X)

    def risks(self, row: int) -> Risks:
        if not self.observations.is_binary:
            raise InputError("ROC, calibration and decision curves need an outcome with two classes.")
        return Risks(self.log_odds(row)[0], self.observations.counts)

    def within(self, kept: np.ndarray) -> "ScoredModels":
        baseline = None if self.baseline is None else self.baseline[:, kept]
        return dataclasses.replace(
            self, observations=self.observations.reweighted(self.observations.weights * kept), baseline=baseline
        )

    def scores(self, row: int) -> dict[str, float]:
        """Every score of one model. What needs two classes is left out if the cases have only one."""
        observations = self.observations
        eta = self.log_odds(row)
        can_rank = bool(np.count_nonzero(observations.counts.sum(axis=1)) > 1)
        usual = [LOGL] + [AUC] * can_rank + [BRIER] * (not observations.is_binary)
        result = dict(zip((objective.name for objective in usual), scores_on(observations, eta, usual), strict=True))
        if observations.is_binary:
            result |= self._delong(eta[0], result["auc"]) if can_rank else {}
            result |= Risks(eta[0], observations.counts).scorecard(self.quantile)
        elif can_rank and self.baseline is not None:
            result["gain"] = result["auc"] - scores_on(observations, self.baseline, [AUC])[0]
        extra = [objective for objective in self.objectives if can_rank or not depends_on_ranking_alone(objective.name)]
        return result | dict(
            zip((objective.name for objective in extra), scores_on(observations, eta, extra), strict=True)
        )

    def _delong(self, scores: np.ndarray, auc: float) -> dict[str, float]:
        counts = self.observations.counts
        places = placements(scores, counts)
        half = self.quantile * delong(places, counts)[1]
        result = {"auc_lower": np.maximum(auc - half, 0), "auc_upper": np.minimum(auc + half, 1)}
        if self.baseline is None:
            return result
        gain, se = delong(places - self._baseline_placements, counts)
        z = gain / se if se else 0.0 if gain == 0 else np.nan
        half = self.quantile * se
        return result | {
            "gain": gain,
            "gain_lower": gain - half,
            "gain_upper": gain + half,
            "z": z,
            "p": 2 * ndtr(-abs(z)),
        }

    @functools.cached_property
    def _baseline_placements(self) -> np.ndarray:
        assert self.baseline is not None
        return placements(self.baseline[0], self.observations.counts)
