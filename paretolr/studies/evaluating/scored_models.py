"""ScoredModels: some models, the observations that they are tested on, and their scores there."""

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
    objectives: tuple[Objective, ...]  # to score beside the usual measures
    groups: pd.Categorical | None
    quantile: float  # the intervals' half-width, in standard errors

    @property
    def is_training(self) -> bool:
        """Whether these are the very observations that the models were fitted on."""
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
        """The same models, tested on the rows that this mask keeps."""
        observations = self.observations.reweighted(np.where(kept, self.observations.weights, 0.0))
        baseline = None if self.baseline is None else self.baseline[:, kept]
        return dataclasses.replace(self, observations=observations, baseline=baseline)

    def scores(self, row: int) -> dict[str, float]:
        """Every score of one model. What needs two classes is left out if the observations have only one."""
        observations = self.observations
        eta = self.log_odds(row)
        can_rank = np.count_nonzero(observations.counts.sum(axis=1)) > 1

        usual = [LOGL]
        if can_rank:
            usual.append(AUC)
        if not observations.is_binary:  # with two classes, the scorecard has it
            usual.append(BRIER)
        scores = self._scores_by_name(usual, eta)

        if observations.is_binary:
            if can_rank:
                scores |= self._delong(eta[0], scores["auc"])
            scores |= Risks(eta[0], observations.counts).scorecard(self.quantile)
        elif can_rank and self.baseline is not None:
            baseline_auc = scores_on(observations, self.baseline, [AUC])[0]
            scores["gain"] = scores["auc"] - baseline_auc

        extra = list(self.objectives)
        if not can_rank:
            extra = [objective for objective in extra if not depends_on_ranking_alone(objective.name)]
        return scores | self._scores_by_name(extra, eta)

    def _scores_by_name(self, objectives: Sequence[Objective], eta: np.ndarray) -> dict[str, float]:
        scores = scores_on(self.observations, eta, objectives)
        return {objective.name: score for objective, score in zip(objectives, scores, strict=True)}

    def _delong(self, eta: np.ndarray, auc: float) -> dict[str, float]:
        """DeLong's interval for the AUC, and his paired test of its gain over the baseline's (DeLong et al. 1988)."""
        counts = self.observations.counts
        model_placements = placements(eta, counts)
        _, auc_error = delong(model_placements, counts)
        scores = {
            "auc_lower": np.maximum(auc - self.quantile * auc_error, 0),
            "auc_upper": np.minimum(auc + self.quantile * auc_error, 1),
        }
        if self.baseline is None:
            return scores

        gain, gain_error = delong(model_placements - self._baseline_placements, counts)
        if gain_error != 0:
            z = gain / gain_error
        elif gain == 0:  # the two models rank alike
            z = 0.0
        else:  # every case gains the same, which leaves no spread to test the gain against
            z = np.nan
        return scores | {
            "gain": gain,
            "gain_lower": gain - self.quantile * gain_error,
            "gain_upper": gain + self.quantile * gain_error,
            "z": z,
            "p": 2 * ndtr(-abs(z)),
        }

    @functools.cached_property
    def _baseline_placements(self) -> np.ndarray:
        assert self.baseline is not None
        return placements(self.baseline[0], self.observations.counts)
