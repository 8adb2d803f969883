"""CrossValidation: the finished folds, and the figures that they give together for a model of any name."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import xlogy

from paretolr._errors import InputError
from paretolr.models.prediction import as_eta
from paretolr.objectives.catalogue import AUC, BRIER, LOGL, Objective, sign_of, values_of
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.folds.pooled import Pool, bootstrap, percentile_interval
from paretolr.studies.folds.record import Family, FoldModel, HeldOutRows
from paretolr.studies.folds.run import Families
from paretolr.studies.folds.splits import Splits
from paretolr.studies.statistics import Estimate, corrected_half_width

CONSTANT = "constant risk"  # a model of every fold: the training rows' share of each class, for everyone
CALIBRATION = ["brier", "slope", "ici", "miscalibration", "discrimination"]

Predictions = dict[int, HeldOutRows]  # those of one model, by fold


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """A name stands for a way to make a model, and so for another model in each fold."""

    splits: Splits
    families: Families  # of the distinct folds
    level: float = 0.95
    objectives: Sequence[Objective] = (LOGL, AUC)  # the folds stored the scores of those that read no column
    _predictions: dict[str, Predictions] = field(default_factory=dict, init=False)  # as they are asked for
    _scores: dict[tuple[str, str], np.ndarray] = field(default_factory=dict, init=False)
    _draws: dict[str, dict[str, np.ndarray]] = field(default_factory=dict, init=False)
    _calibrations: dict[str, dict[str, float]] = field(default_factory=dict, init=False)

    @property
    def folds(self) -> list[int]:
        return list(self.families)

    def names(self, fold: int) -> list[str]:
        return [name for family in self.families[fold] for name in family.models]

    def model(self, fold: int, name: str) -> FoldModel:
        if name == CONSTANT:
            train_totals, test_totals = self.splits.class_totals[fold]
            logl = xlogy(test_totals, train_totals / train_totals.sum()).sum()
            return FoldModel(None, test=np.array([logl, 0.5]))
        return self.family(fold, name).models[name]

    def family(self, fold: int, name: str) -> Family:
        for family in self.families[fold]:
            if name in family.models:
                return family
        raise InputError(f"The stored run of fold {fold} is damaged: it lacks the model {name!r}.")

    @functools.cached_property
    def n_cases(self) -> float:
        """The size to which every logL is scaled. A user's splitter may leave cases out of some folds."""
        return max(train + test for train, test in self.n_cases_by_fold.values())

    @functools.cached_property
    def n_cases_by_fold(self) -> dict[int, list[float]]:
        """In training, and in the test."""
        return {fold: [float(totals.sum()) for totals in self.splits.class_totals[fold]] for fold in self.folds}

    @functools.cached_property
    def class_totals(self) -> np.ndarray:
        return self.splits.observations.counts.sum(axis=1)

    # Scores

    def score(self, fold: int, name: str, objective: Objective) -> float:
        """Held out. logL is a sum over cases, so it is scaled to one size, at which it compares across folds."""
        if objective.columns:
            try:
                return float(self.pool([fold], [name]).scores(objective)[0])
            except (ArithmeticError, LookupError, ValueError):  # a small fold may lack a group
                return np.nan
        place = [own for own in self.objectives if not own.columns].index(objective)
        stored = self.model(fold, name).test
        if place < len(stored):
            score = stored[place]
        else:
            eta, counts = self.predictions(name)[fold]
            (score,) = values_of(objective, as_eta(eta), counts, self.splits.observations.schema.outcome.order)
        if objective == LOGL:
            _, test_cases = self.n_cases_by_fold[fold]
            return float(score * self.n_cases / test_cases)
        return float(score)

    def scores(self, name: str, objective: Objective) -> np.ndarray:
        """That in each fold."""
        if (name, objective.name) not in self._scores:
            self._scores[name, objective.name] = np.array([self.score(fold, name, objective) for fold in self.folds])
        return self._scores[name, objective.name]

    def mean_score(self, name: str, objective: Objective) -> float:
        if objective.columns:
            return float(self._bootstrap(objective)[name][0])
        return float(self.scores(name, objective).mean())

    def gain(self, name: str, over: str, objective: Objective, level: float | None = None) -> Estimate:
        """By how much one model beats another. They are compared fold by fold, so the luck of the test rows cancels."""
        if objective.columns:
            draws = self._bootstrap(objective)
            gains = sign_of(objective) * (draws[name] - draws[over]) + 0.0  # never −0.0
            return percentile_interval(gains, level or self.level, self.splits.n_groups)
        differences = self.scores(name, objective) - self.scores(over, objective)
        return self.estimate(sign_of(objective) * differences, level)

    def estimate(self, values: np.ndarray, level: float | None = None) -> Estimate:
        """The mean of a value from each fold, with its interval. By default that is at the study's own level."""
        ratios = [test / train for train, test in self.n_cases_by_fold.values()]
        half_width = corrected_half_width(values, float(np.mean(ratios)), level or self.level, self.splits.n_groups)
        mean = float(values.mean())
        return Estimate(mean, mean - half_width, mean + half_width)

    # Predictions, made again from the folds' models

    def predictions(self, name: str) -> Predictions:
        """Those of the folds that have the model's coefficients."""
        for fold in self.folds:  # a model may share its family with another in only some folds
            if fold not in self._predictions.get(name, {}):
                self._predict(fold, self.family(fold, name))
        return self._predictions[name]

    def can_predict(self, name: str) -> bool:
        """False if some folds were resumed from a release that stored no coefficients."""
        return all(self.family(fold, name).design is not None for fold in self.folds)

    def _predict(self, fold: int, family: Family) -> None:
        """For the whole family at once, since most of the time goes into its terms."""
        for name in family.models:
            self._predictions.setdefault(name, {})
        if family.design is not None:
            test = self.splits.test(fold, family.design)
            counts = test.counts
            for name, model in family.models.items():
                self._predictions[name][fold] = HeldOutRows(model.log_odds(test), counts)

    # The risks of whole repeats

    def pool(self, folds: Sequence[int], names: Sequence[str]) -> Pool:
        return Pool.of(self.splits, folds, [self.predictions(name) for name in names])

    def _bootstrap(self, objective: Objective) -> dict[str, np.ndarray]:
        """Each model's draws. All are scored on the same ones, so that their differences are paired."""
        if objective.name not in self._draws:
            names = self.names(self.folds[0])
            pools = [self.pool(folds, names) for folds in self.splits.repeats]
            self._draws[objective.name] = dict(zip(names, bootstrap(self.splits, pools, objective).T, strict=True))
        return self._draws[objective.name]

    def calibration(self, name: str) -> dict[str, float]:
        """Means over the repeats. A repeat's risks are pooled first, since these measures are biased on few rows."""
        if name not in self._calibrations:
            rows = [self._calibration_of(repeat) for repeat in self._pooled_by_repeat(name)]
            # What no repeat measured is NaN.
            self._calibrations[name] = pd.DataFrame(rows, columns=CALIBRATION, dtype=float).mean().to_dict()
        return self._calibrations[name]

    def _calibration_of(self, rows: HeldOutRows) -> dict[str, float]:
        if not self.splits.observations.is_binary:
            (brier,) = values_of(BRIER, as_eta(rows.eta), rows.counts)
            return {"brier": brier}
        risks = Risks(rows.eta[0], rows.counts)
        (_, slope), _ = risks.line()
        return {"brier": risks.brier(), "slope": slope, "ici": risks.ici()} | risks.loss_parts()

    def risks(self, name: str) -> Risks:
        """All held-out risks, weighted so that a case counts once however often it was tested."""
        if not self.splits.observations.is_binary:
            raise InputError("Calibration and decision curves need an outcome with two classes.")
        repeats = self._pooled_by_repeat(name)
        if not repeats:
            raise InputError("These folds were saved without their models, so they have no curves. Validate afresh.")
        eta, counts = pooled(repeats)
        return Risks(eta[0], counts / len(repeats))

    def _pooled_by_repeat(self, name: str) -> list[HeldOutRows]:
        """The held-out rows of each repeat whose folds all have predictions."""
        predictions = self.predictions(name)
        repeats = []
        for folds in self.splits.repeats:
            if set(folds) <= set(predictions):
                repeats.append(pooled([predictions[fold] for fold in folds]))
        return repeats


def pooled(pieces: list[HeldOutRows]) -> HeldOutRows:
    eta = np.hstack([piece.eta for piece in pieces])
    counts = np.hstack([piece.counts for piece in pieces])
    return HeldOutRows(eta, counts)
