"""paretolr as a scikit-learn classifier."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from scipy.special import expit, log_expit, log_softmax, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from paretolr._errors import InputError, warn
from paretolr._runtime import one_thread
from paretolr.data.design.design import numeric_design
from paretolr.data.design.ranges import far_values, learn_ranges
from paretolr.data.observations import Observations
from paretolr.data.outcome import Outcome
from paretolr.data.schema import Schema
from paretolr.data.tables.limits import check_cells, check_size
from paretolr.data.tables.table import Table
from paretolr.fronts.front import Front
from paretolr.models.fitting.maximum import maximize_or_penalize, maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.models.model import model_record
from paretolr.models.prediction import linear_predictors
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import Objective
from paretolr.objectives.checks import check_objectives
from paretolr.search.explore import search
from paretolr.search.settings import Method, Settings


class ParetoLogisticRegression(ClassifierMixin, BaseEstimator):
    """A scikit-learn classifier that finds the front on the training data, and predicts with one model of it.

    Parameters
    ----------
    select, max_loss
        Which model, as `rule` and `max_loss` in `Front.select`. By default the knee.
    method, objectives, effort, max_evals
        The search, as in `plr.explore`.
    l2 : float, "tuned" or "auto", default "auto"
        As in `plr.explore`. With "auto" there is no penalty unless the likelihood has no maximum; then l2=1
        is used, with a warning.
    fit_intercept : bool, default True
        Whether the model has one.
    random_state : int, RandomState or None, default 0
        The search's seed.

    Attributes
    ----------
    front_ : Front
    model_ : Model
        Chosen on the training rows, and so unvalidated, as its summary says.
    classes_ : ndarray
    coef_, intercept_ : ndarray
        With more than two classes, a row for each; the last, the reference, is zero.

    Examples
    --------
    >>> data = plr.load("diabetes")
    >>> X = data.X[:, 1:]
    >>> round(plr.ParetoLogisticRegression("mle", effort=0.05).fit(X, data.y).score(X, data.y), 2)
    0.78
    """

    def __init__(
        self,
        select: str | int | None = None,
        *,
        max_loss: float | None = None,
        method: Method | None = None,
        objectives: Sequence[str | Objective] | None = None,
        l2: L2 | Literal["auto"] = "auto",
        effort: float = 1.0,
        max_evals: int | None = None,
        fit_intercept: bool = True,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.select = select
        self.max_loss = max_loss
        self.method = method
        self.objectives = objectives
        self.l2 = l2
        self.effort = effort
        self.max_evals = max_evals
        self.fit_intercept = fit_intercept
        self.random_state = random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "ParetoLogisticRegression":
        """Find the front and choose its model.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (rows, columns)
            Numbers: encode categories in a Pipeline. A sparse matrix is made dense.
        y : array-like of shape (rows,)
            The classes, paired with X by position.
        sample_weight : array-like of shape (rows,), optional
            How many cases each row stands for.

        Returns
        -------
        self
        """
        matrix, labels = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64)
        check_classification_targets(labels)
        weights = _checked_weights(sample_weight, len(labels))
        has_weight = weights > 0
        self.classes_, codes = np.unique(labels[has_weight], return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError("The outcome has only one class; a model needs two.")
        check_size(len(codes), matrix.shape[1])
        observations = self._observations(_dense(matrix[has_weight]), codes, weights[has_weight])
        self.front_, notes = self._search(observations)
        warn(*notes)
        self.model_ = self.front_.select(self.select, max_loss=self.max_loss)
        self.intercept_, self.coef_ = _intercept_and_coef(model_record(self.model_), n_columns=matrix.shape[1])
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """The linear predictors.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            For each row; with more than two classes, rows × classes.
        """
        check_is_fitted(self)
        matrix = _dense(validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False))
        record = model_record(self.model_)
        warn(*record.warnings)
        design = record.schema.design
        columns = dict(zip(design.kinds, matrix.T, strict=True))
        warn(*far_values(design, columns, lambda row: f"row {row + 1}"))
        eta = linear_predictors(matrix, self.coef_).T + self.intercept_
        if len(self.classes_) == 2:
            return eta[:, 0]
        return eta

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The likeliest class.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            A label for each row.
        """
        eta = self.decision_function(X)
        if len(self.classes_) == 2:
            return self.classes_[np.where(eta > 0, 1, 0)]
        return self.classes_[eta.argmax(axis=1)]

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """Each class's probability.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            Rows × classes.
        """
        eta = self.decision_function(X)
        if len(self.classes_) == 2:
            return expit(np.column_stack([-eta, eta]))
        return softmax(eta, axis=1)

    def predict_log_proba(self, X: ArrayLike) -> np.ndarray:
        """The logarithm of each class's probability.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            Rows × classes.
        """
        eta = self.decision_function(X)
        if len(self.classes_) == 2:
            return log_expit(np.column_stack([-eta, eta]))
        return log_softmax(eta, axis=1)

    def _observations(self, X: np.ndarray, codes: np.ndarray, weights: np.ndarray) -> Observations:
        """Every column as it is: scikit-learn users expect none of the guesses made about a raw table."""
        if hasattr(self, "feature_names_in_"):
            names = list(self.feature_names_in_)
        else:
            names = [f"x{k + 1}" for k in range(X.shape[1])]
        ranges = learn_ranges(dict(zip(names, X.T, strict=True)))
        design = dataclasses.replace(numeric_design(names, self.fit_intercept), ranges=ranges)
        schema = Schema(design, Outcome.of(self.classes_.tolist()))
        table = Table(pd.DataFrame(X, columns=names, copy=False))  # for objectives that read columns
        if self.fit_intercept:
            X = np.column_stack([np.ones(len(X)), X])
        observations = Observations(schema, X, codes, weights, rows=np.arange(len(X)), table=table)
        return observations.without_redundant_terms()

    def _search(self, observations: Observations) -> tuple[Front, list[str]]:
        """The front, and the notes on the fit from which the search set out."""
        l2: L2
        if self.l2 == "auto":
            l2 = 0
            find_maximum = maximize_or_penalize
        else:
            l2 = self.l2
            find_maximum = maximum_of
        settings = Settings.checked(
            observations, self.method, l2=l2, objectives=self.objectives, effort=self.effort, max_evals=self.max_evals
        )
        check_objectives(observations, settings.objectives)
        seed = _seed_from(self.random_state)
        with one_thread():
            mle = find_maximum(observations, settings.l2)
            return Front(search(mle, settings, seed)), mle.notes


def _dense(matrix: Any) -> np.ndarray:
    if not issparse(matrix):
        return matrix
    check_cells(*matrix.shape)
    return matrix.toarray()


def _checked_weights(sample_weight: Any, n_rows: int) -> np.ndarray:
    if sample_weight is None:
        sample_weight = 1.0
    weights = np.asarray(sample_weight, dtype=float)
    if weights.ndim > 0 and weights.shape != (n_rows,):
        raise InputError(f"sample_weight needs one value for each of {n_rows:,} rows; got shape {weights.shape}.")
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
        raise InputError("Each sample weight must be finite and not negative, and at least one must be above zero.")
    return np.broadcast_to(weights, n_rows)


def _seed_from(random_state: int | np.random.RandomState | None) -> int:
    """A whole number is the seed itself, so that it gives the front that `plr.explore` gives."""
    if isinstance(random_state, int | np.integer):
        return int(random_state)
    return int(check_random_state(random_state).randint(2**31))


def _intercept_and_coef(record: ModelRecord, n_columns: int) -> tuple[np.ndarray, np.ndarray]:
    """In scikit-learn's layout: one row for two classes, and otherwise a row for each class."""
    n_classes = len(record.schema.outcome.classes)
    n_rows = 1 if n_classes == 2 else n_classes
    # The intercept comes first. The reference class, which is the last, and any redundant column keep their zeros.
    table = np.zeros((n_rows, 1 + n_columns))
    for term, coef in zip(record.schema.design.terms, record.blocks.T, strict=True):
        if term.parts:
            column, _ = term.parts[0]
            table[: n_classes - 1, 1 + column] = coef
        else:
            table[: n_classes - 1, 0] = coef
    return table[:, 0], table[:, 1:]
