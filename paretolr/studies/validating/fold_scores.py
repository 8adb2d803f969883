"""CrossValidation: the finished folds of a validation, and the figures that they give together."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.models.calibrating.monotone import rising_curve
from paretolr.models.prediction import as_scores, linear_predictors
from paretolr.models.record import Recalibration
from paretolr.objectives import measures
from paretolr.objectives.catalogue import BRIER, LOGL, Objective, judged_objective, values_of
from paretolr.search.settings import Settings
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.statistics import corrected_half_width
from paretolr.studies.validating.fold_search import FoldModels, FoldRecord, scored_objectives
from paretolr.studies.validating.rivals import RECALIBRATED, RivalsRecord
from paretolr.studies.validating.splits import Splits

CALIBRATION = ["brier", "slope", "ici", "miscalibration", "discrimination"]
Predictions = dict[int, tuple[np.ndarray, np.ndarray]]  # by fold: held-out log odds and counts, each classes × rows


@dataclass(frozen=True, eq=False)
class CrossValidation:
    splits: Splits
    records: dict[int, FoldRecord]  # of the distinct folds
    settings: Settings
    positions: list[float]
    position: float
    level: float
    l2: float  # on all the rows, if it is tuned
    mle_diverges: bool
    rival_records: dict[int, RivalsRecord]  # empty unless rivals were asked for

    @property
    def judged(self) -> Objective:
        """The objective that gains are in."""
        objectives = self.settings.objectives
        return objectives[judged_objective([objective.name for objective in objectives])]

    @property
    def scheme(self) -> str:
        repeated = f"; {len(self.records)} distinct splits" * (len(self.records) < len(self.splits))
        return f"{self.settings.name} under {self.splits.scheme}{repeated}"

    @functools.cached_property
    def n_cases(self) -> float:
        """The size to which every logL is scaled."""
        return max(record.train_cases + record.test_cases for record in self.records.values())

    @functools.cached_property
    def folds(self) -> pd.DataFrame:
        names = [objective.name for objective in scored_objectives(self.settings)]
        rows = []
        for record in self.records.values():
            scores = np.hstack([record.train, record.test])
            scores[:, [0, len(names)]] *= self.n_cases / np.array([record.train_cases, record.test_cases])
            rows.append(scores)
        index = pd.MultiIndex.from_product([list(self.records), self.positions], names=["fold", "position"])
        return pd.DataFrame(np.concatenate(rows), index, [*(f"train_{name}" for name in names), *names]).reset_index()

    @functools.cached_property
    def by_position(self) -> pd.DataFrame:
        """By position: mean scores, and paired changes from the MLE with their intervals."""
        table = self.folds.drop(columns="fold").groupby("position").mean()
        name = self.judged.name
        sign = 1 if self.judged.maximize else -1
        table.insert(2, "train_gain", sign * (table[f"train_{name}"] - table[f"train_{name}"].iloc[0]))
        for label, values in (("gain", sign * self.by_fold(name)), ("logl_gain", self.by_fold("logl"))):
            table[[label, f"{label}_lower", f"{label}_upper"]] = self.interval(values - values[:, :1]).T
        return table

    def by_fold(self, name: str) -> np.ndarray:
        """A held-out score as folds × positions."""
        return self.folds[name].to_numpy().reshape(len(self.records), -1)

    def interval(self, differences: np.ndarray, level: float | None = None) -> np.ndarray:
        """The mean over the folds, which are on the first axis, and its lower and upper bounds."""
        ratio = float(np.mean([record.test_cases / record.train_cases for record in self.records.values()]))
        mean = differences.mean(axis=0)
        half = corrected_half_width(differences, ratio, level or self.level, self.splits.groups)
        return np.array([mean, mean - half, mean + half])

    def predictions(self, position: float) -> Predictions:
        """Those of the folds that have their models."""
        if position not in self.positions:
            raise InputError(f"The validated positions are {listed(self.positions)}; got {position!r}.")
        place = self.positions.index(position)
        return {fold: (eta[place], counts) for fold, (eta, counts) in self._log_odds.items()}

    @functools.cached_property
    def recalibrated(self) -> Predictions:
        """At the judged position, with a curve that each fold fits to its own training rows. For two classes."""
        result = {}
        for fold, (eta, counts) in self.predictions(self.position).items():
            models = self.records[fold].models
            assert models is not None
            training = self.splits.observations.subset(self.splits.weights_in(fold)[0], models.design)
            scores = linear_predictors(training.X, models.coef[[self.positions.index(self.position)]])[0]
            if scores.min() < scores.max():
                eta = Recalibration("", *rising_curve(*measures.merged_ties(scores, training.counts)))(eta)
            result[fold] = eta, counts
        return result

    @functools.cached_property
    def rivals(self) -> dict[str, Predictions]:
        """Simplest first. Empty unless they were asked for."""
        found: dict[str, Predictions] = {}
        for fold, record in self.rival_records.items():
            for name, models in record.models.items():
                (eta,), counts = self._held_out(fold, models)
                found.setdefault(name, {})[fold] = eta, counts
        if found and self.splits.observations.is_binary and len(self.recalibrated) == len(self.records):
            found[RECALIBRATED] = self.recalibrated
        return found

    @functools.cached_property
    def by_rival(self) -> pd.DataFrame:
        """As `by_position`, by rival, with the measures of calibration."""
        sign = 1 if self.judged.maximize else -1
        rows = {}
        for name, predictions in self.rivals.items():
            scores = {
                objective.name: self.scores(predictions, objective) for objective in scored_objectives(self.settings)
            }
            row = {measure: values.mean() for measure, values in scores.items()}
            for label, measure, side in (("gain", self.judged.name, sign), ("logl_gain", "logl", 1)):
                bounds = self.interval(side * (scores[measure] - self.by_fold(measure)[:, 0]))
                row |= dict(zip((label, f"{label}_lower", f"{label}_upper"), bounds, strict=True))
            rows[name] = row | {
                measure: value for measure, value in self.calibration(predictions).items() if measure not in row
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

    def scores(self, predictions: Predictions, objective: Objective) -> np.ndarray:
        """The objective in each fold, with logL scaled to the whole Dataset."""
        order = self.splits.observations.schema.outcome.order
        return np.array(
            [
                values_of(objective, as_scores(eta), counts, order)[0]
                * (self.n_cases / counts.sum() if objective == LOGL else 1)
                for eta, counts in predictions.values()
            ]
        )

    def calibration(self, predictions: Predictions) -> dict[str, float]:
        """Means over the repeats. A repeat's risks are pooled first, since these measures are biased on few rows."""
        rows = []
        for eta, counts in self._pooled(predictions):
            if len(counts) > 2:
                rows.append({"brier": values_of(BRIER, as_scores(eta), counts)[0]})
            else:
                risks = Risks(eta[0], counts)
                rows.append(
                    {"brier": risks.brier(), "slope": risks.line()[0][1], "ici": risks.ici()} | risks.loss_parts()
                )
        return pd.DataFrame(rows, columns=CALIBRATION, dtype=float).mean().to_dict()

    @functools.cached_property
    def _calibrations(self) -> dict[float, dict[str, float]]:
        return {}

    def calibration_at(self, position: float) -> dict[str, float]:
        if position not in self._calibrations:
            self._calibrations[position] = self.calibration(self.predictions(position))
        return self._calibrations[position]

    def risks(self, predictions: Predictions) -> Risks:
        """All held-out risks, weighted so that a case counts once however often it was tested."""
        if not self.splits.observations.is_binary:
            raise InputError("Calibration and decision curves need an outcome with two classes.")
        if not (pooled := self._pooled(predictions)):
            raise InputError("These folds were saved without their models, so they have no curves. Validate afresh.")
        eta, counts = (np.hstack(part) for part in zip(*pooled, strict=True))
        return Risks(eta[0], counts / len(pooled))

    def _pooled(self, predictions: Predictions) -> list[tuple[np.ndarray, np.ndarray]]:
        whole = [[predictions[fold] for fold in run] for run in self.splits.repeats if set(run) <= set(predictions)]
        return [(np.hstack([eta for eta, _ in run]), np.hstack([counts for _, counts in run])) for run in whole]

    @functools.cached_property
    def _log_odds(self) -> Predictions:
        """With a leading axis of positions."""
        return {fold: self._held_out(fold, record.models) for fold, record in self.records.items() if record.models}

    def _held_out(self, fold: int, models: FoldModels) -> tuple[np.ndarray, np.ndarray]:
        test = self.splits.observations.subset(self.splits.weights_in(fold)[1], models.design)
        eta = linear_predictors(test.X, models.coef.reshape(-1, len(test.terms)))
        return eta.reshape(len(models.coef), -1, len(test)), test.counts
