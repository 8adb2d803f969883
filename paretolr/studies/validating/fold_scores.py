"""CrossValidation: the finished folds of a validation, and the figures that they give together."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import xlogy

from paretolr._errors import InputError, listed
from paretolr.models.calibrating.monotone import rising_curve
from paretolr.models.prediction import as_eta, linear_predictors
from paretolr.models.record import Recalibration
from paretolr.objectives import measures
from paretolr.objectives.catalogue import BRIER, LOGL, Objective, judged_objective, sign_of, values_of
from paretolr.search.settings import Settings
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.running.cores import on_lent_cores
from paretolr.studies.statistics import Estimate, corrected_half_width
from paretolr.studies.validating.fold_search import FoldModels, FoldRecord, scored_objectives
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, RivalsRecord
from paretolr.studies.validating.splits import Splits

CALIBRATION = ["brier", "slope", "ici", "miscalibration", "discrimination"]


class HeldOutRows(NamedTuple):
    """Held-out rows, as a model sees them."""

    eta: np.ndarray  # modelled classes × rows
    counts: np.ndarray  # classes × rows


Predictions = dict[int, HeldOutRows]  # those of one way of making a model, by fold


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """Folds have different fronts, so they are compared by position: a share of the fold's own training gain."""

    splits: Splits
    fold_records: dict[int, FoldRecord]  # of the distinct folds
    settings: Settings
    positions: list[float]  # rising from 0, the MLE
    position: float  # the one that is judged
    level: float
    l2: float  # on all the rows, if it is tuned
    mle_diverges: bool
    rival_records: dict[int, RivalsRecord]  # empty unless rivals were asked for

    @property
    def judged(self) -> Objective:
        """The objective that gains are in."""
        objectives = self.settings.objectives
        names = [objective.name for objective in objectives]
        return objectives[judged_objective(names)]

    @property
    def scored_objectives(self) -> list[Objective]:
        return scored_objectives(self.settings)

    @property
    def scheme(self) -> str:
        scheme = f"{self.settings.name} under {self.splits.scheme}"
        if len(self.fold_records) < len(self.splits):
            scheme += f"; {len(self.fold_records)} distinct splits"
        return scheme

    @functools.cached_property
    def n_cases(self) -> float:
        """The size to which every logL is scaled. A user's splitter may leave cases out of some folds."""
        return max(record.train_cases + record.test_cases for record in self.fold_records.values())

    @property
    def has_scores_by_centre(self) -> bool:
        splits = self.splits
        return splits.has_centres and splits.observations.is_binary and self.covers_every_fold(self.predictions(0))

    @functools.cached_property
    def class_totals(self) -> np.ndarray:
        return self.splits.observations.counts.sum(axis=1)

    @functools.cached_property
    def constant_logls(self) -> np.ndarray:
        """In each fold, the held-out logL of giving everyone the training rows' event rate, scaled like the others."""
        y = self.splits.observations.y
        logls = []
        for fold in self.fold_records:
            train_totals, test_totals = (np.bincount(y, weights) for weights in self.splits.weights_in(fold))
            logl = xlogy(test_totals, train_totals / train_totals.sum()).sum()
            logls.append(logl * self.n_cases / test_totals.sum())
        return np.array(logls)

    # The scores along the front, as the folds recorded them

    @functools.cached_property
    def fold_table(self) -> pd.DataFrame:
        """A row for each fold and position, with the training scores and then the held-out ones."""
        blocks = []
        for record in self.fold_records.values():
            # logL, the first column, is a sum over cases. Scaled to one size, it compares across sides and folds.
            train = record.train.copy()
            train[:, 0] *= self.n_cases / record.train_cases
            test = record.test.copy()
            test[:, 0] *= self.n_cases / record.test_cases
            blocks.append(np.hstack([train, test]))
        test_names = [objective.name for objective in self.scored_objectives]
        train_names = [f"train_{name}" for name in test_names]
        index = pd.MultiIndex.from_product([list(self.fold_records), self.positions], names=["fold", "position"])
        return pd.DataFrame(np.concatenate(blocks), index, train_names + test_names).reset_index()

    def by_fold(self, name: str) -> np.ndarray:
        """A held-out score as folds × positions."""
        return self.fold_table[name].to_numpy().reshape(len(self.fold_records), len(self.positions))

    @functools.cached_property
    def by_position(self) -> pd.DataFrame:
        """By position: mean scores, and gains on the MLE with their intervals."""
        table = self.fold_table.drop(columns="fold").groupby("position").mean()
        train_scores = table[f"train_{self.judged.name}"]
        table.insert(2, "train_gain", sign_of(self.judged) * (train_scores - train_scores.iloc[0]))
        for label, objective in (("gain", self.judged), ("logl_gain", LOGL)):
            # Each fold is compared with its own MLE, so that the luck of its test rows cancels.
            fitness = sign_of(objective) * self.by_fold(objective.name)
            gains = fitness - fitness[:, :1]
            table = table.assign(**self.estimate(gains).as_columns(label))
        return table

    def estimate(self, differences: np.ndarray, level: float | None = None) -> Estimate:
        """From paired differences, with the folds on the first axis. By default at the validation's own level."""
        if level is None:
            level = self.level
        ratios = [record.test_cases / record.train_cases for record in self.fold_records.values()]
        half_width = corrected_half_width(differences, float(np.mean(ratios)), level, self.splits.n_groups)
        mean = differences.mean(axis=0)
        return Estimate(mean, mean - half_width, mean + half_width)

    def change_in_loss(self, logl: float) -> float:
        """By what share the log loss of a model with this held-out logL exceeds the MLE's."""
        mle_logl = self.by_position["logl"].iloc[0]
        return float(logl / mle_logl - 1)

    # Held-out predictions, made again from the folds' stored models

    def predictions(self, position: float) -> Predictions:
        """Those of the folds that have their models."""
        if position not in self.positions:
            raise InputError(f"The validated positions are {listed(self.positions)}; got {position!r}.")
        index = self.positions.index(position)
        return {fold: by_position[index] for fold, by_position in self._front_predictions.items()}

    def covers_every_fold(self, predictions: Predictions) -> bool:
        """False if some folds were resumed from format version 1, which stored no models."""
        return len(predictions) == len(self.fold_records)

    @functools.cached_property
    def recalibrated(self) -> Predictions:
        """At the judged position, with a curve that each fold fits to its own training rows. For two classes."""
        predictions = {}
        for fold, (eta, counts) in self.predictions(self.position).items():
            predictions[fold] = HeldOutRows(self._curves[fold](eta), counts)
        return predictions

    @functools.cached_property
    def _curves(self) -> dict[int, Recalibration]:
        index = self.positions.index(self.position)
        folds = [fold for fold, record in self.fold_records.items() if record.models is not None]
        jobs = {str(fold): (fold, self.fold_records[fold].models, index) for fold in folds}
        curves = dict(on_lent_cores(_curve_of_fold, self.splits, jobs))
        return {fold: curves[str(fold)] for fold in folds}

    def predictions_of(self, name: str) -> Predictions:
        """Those of the MLE, or of a rival."""
        if name == MLE:
            return self.predictions(0)
        return self.rivals[name]

    def log_odds_from(self, fold: int, name: str, weights: np.ndarray) -> np.ndarray:
        """Of the rows that have weight, tested or not, by this fold's MLE or rival. For two classes."""
        if name in (MLE, RECALIBRATED):
            models = self.fold_records[fold].models
            assert models is not None
        else:
            models = self.rival_records[fold].models[name]
        index = self.positions.index(self.position) if name == RECALIBRATED else 0
        rows = self.splits.observations.subset(weights, models.design)
        (eta,) = linear_predictors(rows.X, models.coef[[index]])
        if name == RECALIBRATED:
            return self._curves[fold](eta)
        return eta

    @functools.cached_property
    def rivals(self) -> dict[str, Predictions]:
        """Each rival's predictions, simplest first. Empty unless rivals were asked for."""
        rivals: dict[str, Predictions] = {}
        for fold, record in self.rival_records.items():
            for name, models in record.models.items():
                (rows,) = self._predict_test_rows(fold, models)
                rivals.setdefault(name, {})[fold] = rows
        if rivals and self.splits.observations.is_binary and self.covers_every_fold(self.recalibrated):
            rivals[RECALIBRATED] = self.recalibrated
        return rivals

    @functools.cached_property
    def _front_predictions(self) -> dict[int, list[HeldOutRows]]:
        """By fold, and then by position."""
        predictions = {}
        for fold, record in self.fold_records.items():
            if record.models is not None:
                predictions[fold] = self._predict_test_rows(fold, record.models)
        return predictions

    def _predict_test_rows(self, fold: int, models: FoldModels) -> list[HeldOutRows]:
        """One for each of the models."""
        _, test_weights = self.splits.weights_in(fold)
        test = self.splits.observations.subset(test_weights, models.design)
        counts = test.counts
        # A model has a block of coefficients for each modelled class. All the blocks are scored at once.
        blocks = models.coef.reshape(-1, len(test.terms))
        eta_by_model = linear_predictors(test.X, blocks).reshape(len(models.coef), -1, len(test))
        return [HeldOutRows(eta, counts) for eta in eta_by_model]

    # The scores of predictions

    def scores(self, predictions: Predictions, objective: Objective) -> np.ndarray:
        """The objective in each fold, with logL scaled to the whole Dataset."""
        class_order = self.splits.observations.schema.outcome.order
        scores = []
        for eta, counts in predictions.values():
            (score,) = values_of(objective, as_eta(eta), counts, class_order)
            if objective == LOGL:
                score *= self.n_cases / counts.sum()
            scores.append(score)
        return np.array(scores)

    def leads(self, predictions: Predictions, objective: Objective) -> np.ndarray:
        """By how much the predictions beat the front, as folds × positions."""
        return _leads(objective, self.scores(predictions, objective)[:, None], self.by_fold(objective.name))

    @functools.cached_property
    def by_rival(self) -> pd.DataFrame:
        """As `by_position`, by rival, with the measures of calibration."""
        rows = {name: self._rival_row(predictions) for name, predictions in self.rivals.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

    @functools.cached_property
    def constant_row(self) -> dict[str, float]:
        """As a row of `by_rival`, for a constant risk. It ranks like a coin, and has no calibration slope."""
        gains = self.estimate(0.5 - self.by_fold("auc")[:, 0]).as_columns("gain")
        logl_gains = self.estimate(self.constant_logls - self.by_fold("logl")[:, 0]).as_columns("logl_gain")
        return {"logl": self.constant_logls.mean(), "auc": 0.5, **gains, **logl_gains}

    def _rival_row(self, predictions: Predictions) -> dict[str, float]:
        scores = {objective.name: self.scores(predictions, objective) for objective in self.scored_objectives}
        row = {name: by_fold.mean() for name, by_fold in scores.items()}
        for label, objective in (("gain", self.judged), ("logl_gain", LOGL)):
            mle_scores = self.by_fold(objective.name)[:, 0]
            gains = _leads(objective, scores[objective.name], mle_scores)
            row |= self.estimate(gains).as_columns(label)
        # Where the Brier score is an objective, its mean over the folds is kept, as for the front.
        for name, value in self.calibration(predictions).items():
            row.setdefault(name, value)
        return row

    def calibration(self, predictions: Predictions) -> dict[str, float]:
        """Means over the repeats. A repeat's risks are pooled first, since these measures are biased on few rows."""
        rows = []
        for eta, counts in self._pooled_by_repeat(predictions):
            if self.splits.observations.is_binary:
                risks = Risks(eta[0], counts)
                (_, slope), _ = risks.line()
                rows.append({"brier": risks.brier(), "slope": slope, "ici": risks.ici()} | risks.loss_parts())
            else:
                (brier,) = values_of(BRIER, as_eta(eta), counts)
                rows.append({"brier": brier})
        # What no repeat measured is NaN.
        return pd.DataFrame(rows, columns=CALIBRATION, dtype=float).mean().to_dict()

    def calibration_at(self, position: float) -> dict[str, float]:
        if position not in self._calibration_cache:
            self._calibration_cache[position] = self.calibration(self.predictions(position))
        return self._calibration_cache[position]

    @functools.cached_property
    def _calibration_cache(self) -> dict[float, dict[str, float]]:
        return {}

    def risks(self, predictions: Predictions) -> Risks:
        """All held-out risks, weighted so that a case counts once however often it was tested."""
        if not self.splits.observations.is_binary:
            raise InputError("Calibration and decision curves need an outcome with two classes.")
        repeats = self._pooled_by_repeat(predictions)
        if not repeats:
            raise InputError("These folds were saved without their models, so they have no curves. Validate afresh.")
        eta, counts = pooled(repeats)
        return Risks(eta[0], counts / len(repeats))

    def _pooled_by_repeat(self, predictions: Predictions) -> list[HeldOutRows]:
        """The held-out rows of each repeat whose folds all have predictions."""
        repeats = []
        for folds in self.splits.repeats:
            if set(folds) <= set(predictions):
                repeats.append(pooled([predictions[fold] for fold in folds]))
        return repeats


def _curve_of_fold(splits: Splits, fold: int, models: FoldModels, index: int) -> Recalibration:
    """For the model at this index, fitted to the fold's training rows."""
    train_weights, _ = splits.weights_in(fold)
    training = splits.observations.subset(train_weights, models.design)
    (train_eta,) = linear_predictors(training.X, models.coef[[index]])
    # A model that gives every row the same risk has no ranking to fit a curve to.
    knots = log_odds = np.empty(0)
    if train_eta.min() < train_eta.max():
        knots, log_odds = rising_curve(*measures.merged_ties(train_eta, training.counts))
    return Recalibration("", knots, log_odds)


def _leads(objective: Objective, scores: np.ndarray, other_scores: np.ndarray) -> np.ndarray:
    return sign_of(objective) * (scores - other_scores)


def pooled(pieces: list[HeldOutRows]) -> HeldOutRows:
    eta = np.hstack([piece.eta for piece in pieces])
    counts = np.hstack([piece.counts for piece in pieces])
    return HeldOutRows(eta, counts)
