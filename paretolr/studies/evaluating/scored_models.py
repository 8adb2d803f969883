"""ScoredModels: some models, the observations that they are tested on, and their scores there."""

import dataclasses
import functools
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from paretolr._errors import InputError, check_choice
from paretolr.data.observations import Observations
from paretolr.models.inference import normal_quantile
from paretolr.models.prediction import log_odds, scores_on, was_fitted_on
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import AUC, BRIER, LOGL, Objective, role_of
from paretolr.objectives.measures import log_probabilities
from paretolr.studies.evaluating.baseline import Baseline
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.clusters import Clusters, are_centres, auc_influences, coefficient_influences
from paretolr.studies.evaluating.held_out_risks import HeldOutRisks
from paretolr.studies.statistics import Estimate, auc_interval, delong, placements


class Subgroups(NamedTuple):
    labels: pd.Categorical  # of each observation
    name: str


@dataclass(frozen=True, eq=False)
class ScoredModels:
    models: Sequence[ModelRecord]
    landmarks: dict[str, int]  # the rows that stand for the whole: a front's ends and knee, or the one model
    observations: Observations
    baseline: Baseline | None
    objectives: tuple[Objective, ...]  # to score beside the usual measures
    groups: pd.Categorical | None
    quantile: float  # the intervals' half-width, in standard errors
    n_training_cases: float = 0.0  # among the observations, where the training rows were at hand to tell
    subgroups: Subgroups | None = None
    threshold: float | None = None
    held_out: HeldOutRisks | None = None  # in place of the one model's own

    @property
    def n_cases(self) -> float:
        return float(self.observations.weights.sum())

    @functools.cached_property
    def is_training(self) -> bool:
        """Whether these are observations that the models were fitted on."""
        if self.held_out is not None:
            return False
        return self.n_training_cases == self.n_cases or was_fitted_on(self.models[0], self.observations)

    @property
    def has_centres(self) -> bool:
        return self.groups is not None and are_centres(len(self.groups.categories), self.n_cases)

    @functools.cached_property
    def clusters(self) -> Clusters | None:
        if self.groups is None or len(self.groups.categories) < 2:
            return None
        return Clusters(self.groups.codes, self.quantile)

    @functools.cached_property
    def paired(self) -> "ScoredModels":
        """On the rows for which the baseline has a value."""
        if self.baseline is None or not np.isnan(self.baseline.values).any():
            return self
        return self.within(~np.isnan(self.baseline.values[0]))

    def rows_for(self, row: int | str) -> "ScoredModels":
        return self.paired if row == "baseline" else self

    def band_quantile(self, row: int | str) -> float:
        """For a curve's band, which groups widen by as much as they do the error of the overall event rate."""
        if self.rows_for(row) is not self:
            return self.paired.band_quantile(row)
        if self.clusters is None or not self.observations.is_binary:
            return self.quantile
        counts = self.observations.counts
        risks = expit(self.log_odds(row)[0])
        residuals = np.array([-risks, 1 - risks])
        residuals -= np.average(residuals, weights=counts)
        independent_error = np.sqrt((counts * residuals**2).sum())
        error = self.clusters.error((counts * residuals).sum(axis=0))
        if error <= independent_error:
            return self.quantile
        return self.quantile * error / independent_error

    def auc_interval(self, row: int) -> tuple[float, float]:
        """DeLong's, which needs two classes and some errors of ranking. Otherwise a rougher one."""
        scores = self.scores(row)
        if scores.get("auc_lower", np.nan) < scores["auc"] - 1e-12:
            return scores["auc_lower"], scores["auc_upper"]
        totals = self.observations.counts.sum(axis=1)
        _, lower, upper = auc_interval(scores["auc"], totals[totals > 0], self.quantile)
        return lower, upper

    def log_odds(self, row: int | str, may_be_points: bool = False) -> np.ndarray:
        """Of the model in a row, or of one with a name: a landmark, or the baseline."""
        if isinstance(row, str):
            names = list(self.landmarks)
            if self.baseline:
                names += ["baseline", "mle"] if self.baseline.is_mle else ["baseline"]
            if check_choice("model", row, dict.fromkeys(names)) not in self.landmarks:
                assert self.baseline is not None
                if self.baseline.is_points and not may_be_points:
                    raise InputError(f"{self.baseline.name} holds points and no risks, so it has only a ranking.")
                return self.baseline.values
            row = self.landmarks[row]
        if not isinstance(row, numbers.Integral) or not -len(self.models) <= row < len(self.models):
            raise InputError(f"Rows run from 0 to {len(self.models) - 1}; got {row}.")
        if self.held_out is not None:
            return self.held_out.mean[None]
        return log_odds(self.models[row], self.observations.X)

    def risks(self, row: int | str, may_be_points: bool = False) -> Risks:
        if not self.observations.is_binary:
            raise InputError("ROC, calibration and decision curves need an outcome with two classes.")
        own = self.rows_for(row)
        return Risks(own.log_odds(row, may_be_points)[0], own.observations.counts)

    def within(self, kept: np.ndarray) -> "ScoredModels":
        """The same models, tested on the rows that this mask keeps."""
        return dataclasses.replace(
            self,
            observations=self.observations.reweighted(np.where(kept, self.observations.weights, 0.0)),
            baseline=self.baseline and dataclasses.replace(self.baseline, values=self.baseline.values[:, kept]),
            objectives=tuple(own for own in self.objectives if not own.columns),  # the mask may leave a gap one group
            groups=None if self.groups is None else self.groups[kept].remove_unused_categories(),
            subgroups=None,
            held_out=self.held_out and self.held_out.within(kept),
        )

    def parts(self, labels: pd.Categorical) -> Iterator[tuple[Any, "ScoredModels"]]:
        for code, label in enumerate(labels.categories):
            yield label, self.within(labels.codes == code)

    def at_level(self, level: float) -> "ScoredModels":
        return dataclasses.replace(self, quantile=normal_quantile(level))

    def in_these_centres(self) -> "ScoredModels":
        """With intervals for how the models do in any centres of this table, not in others like them."""
        return dataclasses.replace(self, groups=None) if self.has_centres else self

    @functools.cached_property
    def can_rank(self) -> bool:
        return bool(np.count_nonzero(self.observations.counts.sum(axis=1)) > 1)

    def mean(self, values: np.ndarray, more_error: float = 0.0) -> Estimate:
        """Of a value for each observation."""
        shares = self.observations.weights / self.n_cases
        mean = float(shares @ values)
        independent_error = np.sqrt(shares @ (values - mean) ** 2 / self.n_cases)
        return self._interval(mean, np.hypot(self._error(independent_error, shares * (values - mean)), more_error))

    def losses(self, eta: np.ndarray) -> np.ndarray:
        """Each observation's log loss."""
        return -(self.observations.counts * log_probabilities(eta)).sum(axis=0) / self.observations.weights

    def scores(self, row: int | str) -> dict[str, float]:
        """Every score of one model. What needs two classes is left out if the observations have only one."""
        if self.rows_for(row) is not self:
            return self.paired.scores(row) if self.paired.n_cases else {}
        observations = self.observations
        eta = self.log_odds(row)

        usual = [LOGL]
        if self.can_rank:
            usual.append(AUC)
        if not observations.is_binary:  # with two classes, the scorecard has it
            usual.append(BRIER)
        scores = self._scores_by_name(usual, eta)

        if observations.is_binary and self.can_rank:
            auc, scores["auc_lower"], scores["auc_upper"] = self.auc_of(row)
            if self.held_out:
                scores["auc"] = auc
        if self.baseline:
            scores |= self.paired.gains(row)
        if observations.is_binary:
            scores |= self._scorecard(row)
        if self.can_rank:
            scores |= self._gain_over_constant(eta).as_columns("over_constant")
        extra = [objective for objective in self.objectives if self.can_rank or role_of(objective.name) != "ranking"]
        return scores | self._scores_by_name(extra, eta)

    def _scores_by_name(self, objectives: Sequence[Objective], eta: np.ndarray) -> dict[str, float]:
        scores = scores_on(self.observations, eta, objectives)
        return {objective.name: score for objective, score in zip(objectives, scores, strict=True)}

    def _error(self, independent_error: float, influences: np.ndarray) -> float:
        """Few groups never narrow an interval by luck."""
        if self.clusters is None:
            return independent_error
        return float(np.maximum(independent_error, self.clusters.error(influences, is_widened=True)))

    def _scorecard(self, row: int | str) -> dict[str, float]:
        (eta,) = self.log_odds(row)
        counts = self.observations.counts
        risks = Risks(eta, counts)
        scores = risks.scorecard(self.quantile)
        if self.clusters is None:
            return scores

        influences = {}
        ones = np.ones((len(eta), 1))
        if np.isfinite(scores["slope"]):
            line = scores["intercept"] + scores["slope"] * eta
            on_line = coefficient_influences(np.column_stack([ones, eta]), line, counts)
            influences["intercept"], influences["slope"] = on_line
        if np.isfinite(scores["intercept_fixed_slope"]):
            shifted = scores["intercept_fixed_slope"] + eta
            (influences["intercept_fixed_slope"],) = coefficient_influences(ones, shifted, counts)
        for name, values in influences.items():
            independent_error = (scores[f"{name}_upper"] - scores[name]) / self.quantile
            scores |= self._interval(scores[name], self._error(independent_error, values)).as_columns(name)

        band_quantile = self.band_quantile(row)
        scores["spiegelhalter_z"] *= self.quantile / band_quantile
        return scores | risks.observed_to_expected(band_quantile).as_columns("observed_to_expected")

    def _interval(self, value: float, error: float) -> Estimate:
        return Estimate(value, value - self.quantile * error, value + self.quantile * error)

    def _gain_over_constant(self, eta: np.ndarray) -> Estimate:
        """The share by which the log loss is below that of giving everyone these observations' own event rate."""
        counts = self.observations.counts
        shares = counts.sum(axis=1, keepdims=True) / self.n_cases
        constant_losses = -np.log(np.where(shares > 0, shares, 1))
        losses = -log_probabilities(eta)
        constant_loss = (counts * constant_losses).sum()
        ratio = (counts * losses).sum() / constant_loss
        # By the delta method, a case moves a ratio of sums by its numerator less the ratio times its denominator.
        influences = (losses - ratio * constant_losses) / constant_loss
        error = self._error(np.sqrt((counts * influences**2).sum()), (counts * influences).sum(axis=0))
        gain, lower, upper = self._interval(1 - ratio, error)
        return Estimate(gain, lower, min(upper, 1.0))

    def auc_of(self, row: int | str) -> Estimate:
        """With DeLong's interval (DeLong et al. 1988)."""
        auc, lower, upper = self._interval(*self._from_placements(self._placements(row)))
        return Estimate(auc, np.maximum(lower, 0), np.minimum(upper, 1))

    def _placements(self, row: int | str) -> np.ndarray:
        if row == "baseline":
            return self._baseline_placements
        if self.held_out:
            return self.held_out.placements(self.observations.counts)
        return placements(self.log_odds(row)[0], self.observations.counts)

    def _from_placements(self, values: np.ndarray) -> tuple[float, float]:
        counts = self.observations.counts
        mean, error = delong(values, counts)
        return mean, self._error(error, auc_influences(values, counts))

    def gains(self, row: int | str) -> dict[str, float]:
        """Over a baseline that has no gaps: in AUC with DeLong's paired test, and in log loss."""
        assert self.baseline is not None
        eta, baseline = self.log_odds(row), self.baseline.values
        gains = {}
        if self.can_rank and self.observations.is_binary:
            gain, error = self._from_placements(self._placements(row) - self._baseline_placements)
            if error != 0:
                z = gain / error
            elif gain == 0:  # the two models rank alike
                z = 0.0
            else:  # every case gains the same, which leaves no spread to test the gain against
                z = np.nan
            gains = self._interval(gain, error).as_columns("gain") | {"z": z, "p": 2 * ndtr(-abs(z))}
        elif self.can_rank:
            (auc,), (baseline_auc,) = (scores_on(self.observations, own, [AUC]) for own in (eta, baseline))
            gains["gain"] = auc - baseline_auc
        if self.n_cases and not (self.baseline.is_points or self.baseline.is_mle):
            gains |= self.mean(self.losses(baseline) - self.losses(eta)).as_columns("log_loss_gain")
        return gains

    @functools.cached_property
    def _baseline_placements(self) -> np.ndarray:
        assert self.baseline is not None
        if self.held_out:
            return self.held_out.placements(self.observations.counts, self.baseline.values[0])
        return placements(self.baseline.values[0], self.observations.counts)
