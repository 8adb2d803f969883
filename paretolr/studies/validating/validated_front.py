"""ValidatedFront: the cross-validation of a front, and of any rivals, against the MLE."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.observations import Observations
from paretolr.fronts.selection import other_ends
from paretolr.fronts.trade import can_show, grouping, trade_table
from paretolr.models.calibrating.monotone import rising_curve
from paretolr.models.record import Recalibration
from paretolr.objectives import measures
from paretolr.objectives.catalogue import AUC, LOGL, Objective, judged_objective, recipes_of, sign_of
from paretolr.objectives.gaps import Gap
from paretolr.search.settings import Settings
from paretolr.studies.folds.cross_validation import CrossValidation
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.folds.splits import Splits
from paretolr.studies.running.cores import on_lent_cores
from paretolr.studies.statistics import Estimate
from paretolr.studies.validating.fold_search import name_along_front, name_of_end
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, RIVAL_NAMES


@dataclass(frozen=True, eq=False, kw_only=True)
class ValidatedFront(CrossValidation):
    """Folds have different fronts, so they are compared by position: a share of the fold's own training gain."""

    settings: Settings
    positions: list[float]  # rising from 0, the MLE
    position: float  # the one that is judged
    l2: float  # on all the rows, if it is tuned
    mle_diverges: bool
    falls_back_on_mending: bool = False  # where the folds cannot tell the candidates apart, as a report does

    @property
    def judged(self) -> Objective:
        """The objective that gains are in."""
        objectives = self.settings.objectives
        return objectives[judged_objective([objective.name for objective in objectives])]

    @property
    def scheme(self) -> str:
        scheme = f"{self.settings.name} under {self.splits.scheme}"
        if len(self.folds) < len(self.splits):
            scheme += f"; {len(self.folds)} distinct splits"
        return scheme

    @property
    def has_scores_by_centre(self) -> bool:
        return self.splits.has_centres and self.splits.observations.is_binary and self.can_predict(MLE)

    def at(self, position: float) -> str:
        """The name of the model there."""
        if position not in self.positions:
            raise InputError(f"The validated positions are {listed(self.positions)}; got {position!r}.")
        return name_along_front(self.positions.index(position))

    @functools.cached_property
    def rivals(self) -> list[str]:
        """Simplest first. Empty unless they were asked for."""
        rivals = [name for name in self.names(self.folds[0]) if name in RIVAL_NAMES and name != MLE]
        # A curve would undo a trade between groups.
        is_curve_useful = self.splits.observations.is_binary and not self.settings.reads_columns
        if rivals and is_curve_useful and self.can_predict(MLE):
            rivals.append(RECALIBRATED)
        return rivals

    def change_in_loss(self, name: str) -> float:
        """By what share a model's held-out log loss exceeds the MLE's."""
        return float(self.scores(name, LOGL).mean() / self.scores(MLE, LOGL).mean() - 1)

    # Tables

    def row(self, name: str) -> dict[str, float]:
        """A model's mean held-out scores, and its gains on the MLE with their intervals."""
        row = {objective.name: self.mean_score(name, objective) for objective in self.objectives}
        row |= self.gain(name, MLE, self.judged).as_columns("gain")
        for objective in self.objectives:
            if objective != self.judged or objective == LOGL:
                row |= self.gain(name, MLE, objective).as_columns(f"{objective.name}_gain")
        return row

    def with_calibration(self, table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
        """For a table with a row for each of these models."""
        calibration = pd.DataFrame([self.calibration(name) for name in names], table.index)
        # Where the Brier score is an objective, its mean over the folds is kept, since the gain is in that.
        return table.join(calibration.drop(columns=table.columns, errors="ignore"))

    @functools.cached_property
    def fold_table(self) -> pd.DataFrame:
        """A row for each fold and position, with the training scores and then the held-out ones."""
        rows = []
        for fold in self.folds:
            train_cases, _ = self.n_cases_by_fold[fold]
            for position in self.positions:
                name = self.at(position)
                logl, *others = self.model(fold, name).train
                held_out = [self.score(fold, name, objective) for objective in self.objectives]
                rows.append([fold, position, logl * self.n_cases / train_cases, *others, *held_out])
        names = [objective.name for objective in self.objectives]
        return pd.DataFrame(rows, columns=["fold", "position", *(f"train_{name}" for name in names), *names])

    @functools.cached_property
    def by_position(self) -> pd.DataFrame:
        """The mean training scores, and then those of `row`."""
        table = self.fold_table.groupby("position").mean()[[f"train_{own.name}" for own in self.objectives]]
        train_scores = table[f"train_{self.judged.name}"]
        table.insert(2, "train_gain", sign_of(self.judged) * (train_scores - train_scores.iloc[0]) + 0.0)  # never −0.0
        return table.join(pd.DataFrame([self.row(self.at(position)) for position in self.positions], table.index))

    @functools.cached_property
    def by_objective(self) -> pd.DataFrame:
        """For the judged objective at its position, and then for each other that fit is traded for at its own end."""
        models = {self.judged.name: self.at(self.position)}
        for other in other_ends([objective.name for objective in self.settings.objectives]):
            if all(name_of_end(other) in self.names(fold) for fold in self.folds):  # older releases kept none
                models[other] = name_of_end(other)
        places = {objective.name: place for place, objective in enumerate(self.objectives)}
        rows = []
        for title, name in models.items():
            objective = self.objectives[places[title]]
            changes = [self.model(fold, name).train - self.model(fold, MLE).train for fold in self.folds]
            train_gain = sign_of(objective) * np.mean(changes, axis=0)[places[title]]
            gain = self.gain(name, MLE, objective)
            share = Estimate(*np.divide(gain, train_gain if train_gain > 0 else np.nan))
            row = {"mle": self.mean_score(MLE, objective), "model": self.mean_score(name, objective)}
            row |= {"train_gain": train_gain} | gain.as_columns("gain") | share.as_columns("surviving")
            for price in (LOGL, AUC):
                row |= self.gain(name, MLE, price).as_columns(f"{price.name}_gain")
            rows.append(row)
        return pd.DataFrame(rows, pd.Index(list(models), name="objective"))

    def trade(self, position: float) -> pd.DataFrame:
        """As `Front.trade`, of the held-out risks. A case counts once however often it was tested."""
        groups = self._grouping
        if not (groups.columns and self.splits.observations.is_binary):
            raise InputError("A trade between groups needs two classes, and an objective that reads a column.")
        folds = [fold for repeat in self.splits.repeats for fold in repeat]
        eta, cases, _ = self.pool(folds, [MLE, self.at(position)])
        table = trade_table({"MLE": eta[0], "chosen": eta[1]}, cases, groups)
        table[["cases", "events"]] /= len(self.splits.repeats)
        table.attrs["rows"] = "Held-out"
        return table

    @functools.cached_property
    def has_trade(self) -> bool:
        """Whether that table is shown unasked."""
        return can_show(self._grouping, self.splits.observations)

    @property
    def _grouping(self) -> Gap:
        return grouping(recipes_of(self.settings.objectives), self.class_totals)

    @functools.cached_property
    def by_rival(self) -> pd.DataFrame:
        table = pd.DataFrame(map(self.row, self.rivals), pd.Index(self.rivals, name="model"))
        return self.with_calibration(table, self.rivals)

    # RECALIBRATED needs two classes, and takes long, so it is made only when asked for.

    def family(self, fold: int, name: str) -> Family:
        if name == RECALIBRATED:
            return self._recalibrated[str(fold)]
        return super().family(fold, name)

    @functools.cached_property
    def _recalibrated(self) -> dict[str, Family]:
        jobs = {str(fold): (fold, self.family(fold, MLE)) for fold in self.folds}
        return dict(on_lent_cores(functools.partial(_with_curve, self.at(self.position)), self.splits, jobs))


@dataclass(frozen=True, eq=False, kw_only=True)
class _Recalibrated(FoldModel):
    curve: Recalibration

    def log_odds(self, rows: Observations) -> np.ndarray:
        return self.curve(super().log_odds(rows))


def _with_curve(name: str, splits: Splits, fold: int, front: Family) -> Family:
    """The front's model of this name, under a curve that is fitted to the fold's training rows."""
    model = front.models[name]
    knots = log_odds = np.empty(0)
    if front.design is not None:
        train_weights, _ = splits.weights_in(fold)
        training = splits.observations.subset(train_weights, front.design)
        (eta,) = model.log_odds(training)
        if eta.min() < eta.max():  # one risk for every row has no ranking to fit a curve to
            knots, log_odds = rising_curve(*measures.merged_ties(eta, training.counts))
    return Family(front.design, {RECALIBRATED: _Recalibrated(model.coef, curve=Recalibration("", knots, log_odds))})
