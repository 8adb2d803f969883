"""Model: one set of coefficients, ready to predict on a raw table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, check_choice, warn
from paretolr._files import PathLike
from paretolr._records import load_record, save_record
from paretolr.data.dataset import FILE_OPTIONS, Dataset, cases_of
from paretolr.data.outcome import Label
from paretolr.data.sources import cases_for, table_for
from paretolr.data.table import find_column
from paretolr.models.decisions import Confusion, decide
from paretolr.models.given import given_record
from paretolr.models.inference import NOT_MLE, Inference, normal_quantile
from paretolr.models.prediction import log_odds, probabilities, wald_bounds, with_gaps
from paretolr.models.record import ModelRecord


class Model(Inference):
    """A logistic model, from `plr.fit`, `Front.select`, `Model.from_coefficients` or `Model.load`.

    A `table` to predict on is a DataFrame, a Dataset, a file's path, a mapping for one row or several, or
    an array with the training columns in order. Columns are matched by name. A row with a missing value
    gets NaN, with a warning.
    """

    def __init__(self, record: ModelRecord) -> None:
        self._record = record

    @classmethod
    def from_coefficients(cls, coef: Any, data: Dataset | None = None, *, classes: Sequence[Label] = (0, 1)) -> "Model":
        """A model with given coefficients: by name, or in order with the intercept first.

        With `data`, the model takes that Dataset's terms and classes and is scored on it. Without, each name
        is a numeric column (x1, x2, ... if there are no names). For more than two `classes`, give a row of
        coefficients for each but the last.
        """
        return cls(given_record(coef, None if data is None else cases_of(data), classes))

    @classmethod
    def load(cls, path: PathLike) -> "Model":
        return cls(load_record(path, {"model": ModelRecord}))

    def save(self, path: PathLike) -> Path:
        """Write versioned JSON that holds all that prediction needs, and no training rows."""
        return save_record(path, "model", self._record)

    @property
    def classes(self) -> tuple[Label, ...]:
        """With two classes, the non-event and then the event."""
        return self._record.schema.outcome.classes

    def read(self, path: PathLike, **options: Any) -> pd.DataFrame:
        """A file as a table to predict on, with the options of `Dataset.read` that override the reader's guesses."""
        for option in options:
            check_choice("option", option, FILE_OPTIONS)
        table = table_for(self._record.schema, path, **options)
        frame = table.frame.reset_index(drop=True)
        for name, values in self._record.schema.design.columns_of(table).items():
            frame[find_column(name, frame.columns)] = values
        return frame

    def linear_predictor(self, table: Any) -> np.ndarray:
        """The log odds of the event; with more than two classes, of each against the reference."""
        X, complete = self._design(table)
        eta = with_gaps(log_odds(self._record, X).T, complete)
        return eta[:, 0] if len(self.classes) == 2 else eta

    def predict_proba(self, table: Any) -> np.ndarray:
        """The event's probability for each row; with more than two classes, a column for each of `classes`."""
        X, complete = self._design(table)
        risks = with_gaps(probabilities(self._record, X), complete)
        return risks[:, 1] if len(self.classes) == 2 else risks

    def predict_interval(self, table: Any, level: float = 0.95) -> pd.DataFrame:
        """Probabilities with Wald intervals, formed on the logit scale. Only for the MLE.

        The columns are probability, lower and upper; with more than two classes, those for each class.
        """
        if not self.is_mle:
            raise InputError(NOT_MLE)
        quantile = normal_quantile(level)
        X, complete = self._design(table)
        frames = {}
        for place, column in enumerate(probabilities(self._record, X).T):
            if place or len(self.classes) > 2:
                values = np.column_stack([column, wald_bounds(self._record, X, place, quantile)])
                frame = pd.DataFrame(with_gaps(values, complete), columns=["probability", "lower", "upper"])
                frames[self.classes[place]] = frame
        return pd.concat(frames, axis=1) if len(self.classes) > 2 else frames[self.classes[1]]

    def expected_counts(self, table: Any, trials: Any) -> np.ndarray:
        """The expected number of events, or of each class, in `trials`: a number, values or a column's name."""
        cells = table_for(self._record.schema, table)
        risks = self.predict_proba(cells)
        if isinstance(trials, str):
            trials = cells.numbers(find_column(trials, cells.frame.columns, "trials column"))
        if np.shape(trials) not in ((), (len(risks),)) or (np.asarray(trials) < 0).any():
            raise InputError(f"trials must be one non-negative number, or one for each of {len(risks):,} rows.")
        return (risks.T * np.asarray(trials, dtype=float)).T

    def predict(self, table: Any, cutoff: float | None = None, *, costs: Any = None, priors: Any = None) -> np.ndarray:
        """Each row's class: the likeliest, or the event if its probability is at least `cutoff`.

        `costs[true][predicted]` picks the class of least expected cost instead. `priors` first moves the
        probabilities from the training data's class shares to these. Both follow the order of `classes`.
        """
        X, complete = self._design(table)
        labels = pd.Series(self.classes).to_numpy()[self._decide(X, cutoff, costs, priors)]
        return labels if complete.all() else with_gaps(labels.astype(object), complete)

    def confusion(self, table: Any, cutoff: float | None = None, *, costs: Any = None, priors: Any = None) -> Confusion:
        """How `predict` fares on a table that has the outcome."""
        cases = cases_for(self._record.schema, table)
        return Confusion(self.classes, cases.y, self._decide(cases.X, cutoff, costs, priors), cases.weights)

    def risk_ratio(self, pattern: Any, baseline: Any) -> Any:
        """The probability under one covariate pattern divided by that under another; a float for one row each."""
        ratio = self.predict_proba(pattern) / self.predict_proba(baseline)
        if len(ratio) > 1:
            return ratio
        return float(ratio[0]) if len(self.classes) == 2 else pd.Series(ratio[0], list(self.classes))

    def _design(self, table: Any) -> tuple[np.ndarray, np.ndarray]:
        X, complete, notes = self._record.schema.predictors(table_for(self._record.schema, table))
        warn(*notes)
        return X, complete

    def _decide(self, X: np.ndarray, cutoff: float | None, costs: Any, priors: Any) -> np.ndarray:
        counts = self._record.training.class_counts if self._record.training else None
        return decide(probabilities(self._record, X), self.classes, counts, cutoff, costs, priors)


def model_record(model: Model) -> ModelRecord:
    """What a Model holds, for the inner layers."""
    return model._record
