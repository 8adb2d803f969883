"""Model: one set of coefficients, ready to predict on a raw table."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from paretolr._errors import InputError, check_choice, listed, warn
from paretolr._files import PathLike
from paretolr._records import load_record, save_record
from paretolr.data.build import encode_cases
from paretolr.data.cells import label
from paretolr.data.dataset import FILE_OPTIONS, Dataset
from paretolr.data.design import numeric_design
from paretolr.data.outcome import Label, Outcome
from paretolr.data.schema import Schema
from paretolr.data.table import find_column
from paretolr.models.decisions import Confusion, decide
from paretolr.models.inference import NOT_MLE, Inference, normal_quantile
from paretolr.models.maximum import sample_of
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord, Training
from paretolr.objectives.measures import log_probabilities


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
        if isinstance(coef, pd.Series) and coef.index.nlevels == 2:
            coef = coef.unstack(sort=False)
        table = pd.DataFrame([dict(coef)]) if isinstance(coef, Mapping | pd.Series) else coef
        names = [label(name) for name in table.columns] if isinstance(table, pd.DataFrame) else None
        names = names and ["Intercept" if name in ("(Intercept)", "const") else name for name in names]
        if data is None and any("[T." in name for name in names or ()):
            raise InputError("Terms such as 'sex[T.M]' need their Dataset's coding. Pass it as data=.")
        try:
            values = np.array(table, dtype=float, ndmin=2)
        except (TypeError, ValueError):
            raise InputError(f"Coefficients must be numbers; got {coef!r}.") from None
        sample = None if data is None else sample_of(data, 0)
        schema = _numeric_schema(names, values.shape[1], classes) if data is None else data._schema
        if names is not None:
            if sorted(names) != sorted(schema.design.names):
                raise InputError(
                    f"The coefficients must be named {listed(schema.design.names, 30)}; got {listed(names)}."
                )
            values = values[:, [names.index(name) for name in schema.design.names]]
        record = ModelRecord(schema, values.ravel(), Provenance.of(data, "given coefficients", {}))
        if sample is None:
            return cls(record)
        return cls(dataclasses.replace(record, training=Training.of(sample, sample.from_user(record.coef))))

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
        table = self._record.schema.table(path, **options)
        frame = table.frame.reset_index(drop=True)
        for name, values in self._record.schema.design.columns_of(table).items():
            frame[find_column(name, frame.columns)] = values
        return frame

    def linear_predictor(self, table: Any) -> np.ndarray:
        """The log odds of the event; with more than two classes, of each against the reference."""
        X, complete = self._design(table)
        eta = _spread(linear_predictors(X, self._blocks).T, complete)
        return eta[:, 0] if len(self.classes) == 2 else eta

    def predict_proba(self, table: Any) -> np.ndarray:
        """The event's probability for each row; with more than two classes, a column for each of `classes`."""
        X, complete = self._design(table)
        probabilities = _spread(self._probabilities(X), complete)
        return probabilities[:, 1] if len(self.classes) == 2 else probabilities

    def predict_interval(self, table: Any, level: float = 0.95) -> pd.DataFrame:
        """Probabilities with Wald intervals, formed on the logit scale. Only for the MLE.

        The columns are probability, lower and upper; with more than two classes, those for each class.
        """
        if not self.is_mle:
            raise InputError(NOT_MLE)
        quantile, (X, complete) = normal_quantile(level), self._design(table)
        eta = np.vstack([np.zeros(len(X)), linear_predictors(X, self._blocks)])
        standard = (X - self._solution.centre) / self._solution.scale
        root, columns = self._standard_root.reshape(*self._blocks.shape, -1), {}
        probabilities, order = self._probabilities(X), self._record.schema.outcome.order
        for k in np.argsort(order) if len(order) > 2 else [1]:
            others = np.where(np.arange(len(eta))[:, None] == k, -np.inf, eta)
            rest = logsumexp(others, axis=0)
            slopes = (np.arange(len(eta)) == k)[:, None] - np.exp(others - rest)  # of the class's logit, by eta
            spread = np.linalg.norm(
                sum((standard * s[:, None]) @ r for s, r in zip(slopes[1:], root, strict=True)), axis=1
            )
            bounds = [
                probabilities[:, order[k]],
                *(expit(eta[k] - rest + side * quantile * spread) for side in (-1, 1)),
            ]
            frame = _spread(np.column_stack(bounds), complete)
            columns[self.classes[order[k]]] = pd.DataFrame(frame, columns=["probability", "lower", "upper"])
        return pd.concat(columns, axis=1) if len(order) > 2 else columns[self.classes[1]]

    def expected_counts(self, table: Any, trials: Any) -> np.ndarray:
        """The expected number of events, or of each class, in `trials`: a number, values or a column's name."""
        cells = self._record.schema.table(table)
        probabilities = self.predict_proba(cells)
        if isinstance(trials, str):
            trials = cells.numbers(find_column(trials, cells.frame.columns, "trials column"))
        if np.shape(trials) not in ((), (len(probabilities),)) or (np.asarray(trials) < 0).any():
            raise InputError(f"trials must be one non-negative number, or one for each of {len(probabilities):,} rows.")
        return (probabilities.T * np.asarray(trials, dtype=float)).T

    def predict(self, table: Any, cutoff: float | None = None, *, costs: Any = None, priors: Any = None) -> np.ndarray:
        """Each row's class: the likeliest, or the event if its probability is at least `cutoff`.

        `costs[true][predicted]` picks the class of least expected cost instead. `priors` first moves the
        probabilities from the training data's class shares to these. Both follow the order of `classes`.
        """
        X, complete = self._design(table)
        labels = pd.Series(self.classes).to_numpy()[self._decide(X, cutoff, costs, priors)]
        return labels if complete.all() else _spread(labels.astype(object), complete)

    def confusion(self, table: Any, cutoff: float | None = None, *, costs: Any = None, priors: Any = None) -> Confusion:
        """How `predict` fares on a table that has the outcome."""
        cases = encode_cases(self._record.schema, table)
        return Confusion(self.classes, cases.y, self._decide(cases.X, cutoff, costs, priors), cases.weights)

    def risk_ratio(self, pattern: Any, baseline: Any) -> Any:
        """The probability under one covariate pattern divided by that under another; a float for one row each."""
        ratio = self.predict_proba(pattern) / self.predict_proba(baseline)
        if len(ratio) > 1:
            return ratio
        return float(ratio[0]) if len(self.classes) == 2 else pd.Series(ratio[0], list(self.classes))

    @property
    def _blocks(self) -> np.ndarray:
        return self._record.coef.reshape(len(self.classes) - 1, -1)

    def _design(self, table: Any) -> tuple[np.ndarray, np.ndarray]:
        X, complete, notes = self._record.schema.predictors(self._record.schema.table(table))
        warn(*notes)
        return X, complete

    def _probabilities(self, X: np.ndarray) -> np.ndarray:
        eta = linear_predictors(X, self._blocks)
        if len(eta) == 1:
            return np.column_stack([expit(-eta[0]), expit(eta[0])])
        return np.exp(log_probabilities(eta))[np.argsort(self._record.schema.outcome.order)].T

    def _decide(self, X: np.ndarray, cutoff: float | None, costs: Any, priors: Any) -> np.ndarray:
        counts = self._record.training.class_counts if self._record.training else None
        return decide(self._probabilities(X), self.classes, counts, cutoff, costs, priors)


def linear_predictors(X: np.ndarray, coef: np.ndarray) -> np.ndarray:
    """coef @ Xᵀ, summed term by term: a row gets the same bits wherever it stands, which BLAS does not promise."""
    eta = np.zeros((len(coef), len(X)))
    with np.errstate(over="ignore", invalid="ignore"):
        for column, values in zip(X.T, coef.T, strict=True):
            eta += values[:, None] * column
    if not np.isfinite(eta).all():
        raise InputError("A linear predictor overflows: a coefficient or a value is absurdly large.")
    return eta


def _spread(values: np.ndarray, complete: np.ndarray) -> np.ndarray:
    """Values of the complete rows, with NaN for the others."""
    result = np.full((len(complete), *values.shape[1:]), np.nan, dtype=values.dtype)
    result[complete] = values
    return result


def _numeric_schema(names: list[str] | None, width: int, classes: Sequence[Label]) -> Schema:
    names = ["Intercept", *(f"x{k}" for k in range(1, width))] if names is None else names
    return Schema(
        numeric_design([name for name in names if name != "Intercept"], "Intercept" in names), Outcome.of(classes)
    )
