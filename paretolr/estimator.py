"""paretolr as a scikit-learn classifier."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, log_softmax, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from paretolr._errors import InputError, warn
from paretolr._runtime import one_thread
from paretolr.data.design.design import numeric_design
from paretolr.data.design.ranges import far_values, learn_ranges
from paretolr.data.observations import Observations
from paretolr.data.outcome import Outcome
from paretolr.data.schema import Schema
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.table import Table
from paretolr.fronts.front import Front
from paretolr.models.fitting.maximum import maximize_or_penalize, maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.models.model import model_record
from paretolr.models.prediction import linear_predictors
from paretolr.objectives.catalogue import Objective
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

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "ParetoLogisticRegression":
        """Find the front and choose its model.

        Parameters
        ----------
        X : array-like of shape (rows, columns)
            Numbers: encode categories in a Pipeline.
        y : array-like of shape (rows,)
            The classes, paired with X by position.
        sample_weight : array-like of shape (rows,), optional
            How many cases each row stands for.

        Returns
        -------
        self
        """
        matrix, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        weights = _checked_weights(sample_weight, len(labels))
        self.classes_, codes = np.unique(labels[weights > 0], return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError("The outcome has only one class; a model needs two.")
        observations = self._observations(matrix[weights > 0], codes, weights[weights > 0])
        options = {name: getattr(self, name) for name in ("objectives", "effort", "max_evals")}
        settings = Settings.checked(observations, self.method, l2=0 if self.l2 == "auto" else self.l2, **options)
        state = self.random_state
        seed = int(state if isinstance(state, int | np.integer) else check_random_state(state).randint(2**31))
        with one_thread():
            found = (
                maximize_or_penalize(observations, 0) if self.l2 == "auto" else maximum_of(observations, settings.l2)
            )
            self.front_ = Front(search(found, settings, seed))
        warn(*found.notes)
        self.model_ = self.front_.select(self.select, max_loss=self.max_loss)

        # The intercept first, and zeros for the reference class and for any redundant column.
        table = np.zeros((1 if len(self.classes_) == 2 else len(self.classes_), 1 + matrix.shape[1]))
        columns = [term.parts[0][0] + 1 if term.parts else 0 for term in observations.schema.design.terms]
        table[: len(self.classes_) - 1, columns] = model_record(self.model_).blocks
        self.intercept_ = table[:, 0]
        self.coef_ = table[:, 1:]
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """The linear predictors.

        Parameters
        ----------
        X : array-like of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            For each row; with more than two classes, rows × classes.
        """
        check_is_fitted(self)
        matrix = validate_data(self, X, dtype=np.float64, reset=False)
        design = model_record(self.model_).schema.design
        warn(*filter(None, [model_record(self.model_).caution]))
        warn(*far_values(design, dict(zip(design.kinds, matrix.T, strict=True)), lambda row: f"row {row + 1}"))
        scores = linear_predictors(matrix, self.coef_).T + self.intercept_
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The likeliest class.

        Parameters
        ----------
        X : array-like of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            A label for each row.
        """
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """Each class's probability.

        Parameters
        ----------
        X : array-like of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            Rows × classes.
        """
        scores = self.decision_function(X)
        return expit(np.column_stack([-scores, scores])) if scores.ndim == 1 else softmax(scores, axis=1)

    def predict_log_proba(self, X: ArrayLike) -> np.ndarray:
        """The logarithm of each class's probability.

        Parameters
        ----------
        X : array-like of shape (rows, columns)
            With the training columns.

        Returns
        -------
        ndarray
            Rows × classes.
        """
        scores = self.decision_function(X)
        return log_expit(np.column_stack([-scores, scores])) if scores.ndim == 1 else log_softmax(scores, axis=1)

    def _observations(self, X: np.ndarray, codes: np.ndarray, weights: np.ndarray) -> Observations:
        """Every column as it is: scikit-learn users expect none of the guesses made about a raw table."""
        check_size(*X.shape)
        names = list(getattr(self, "feature_names_in_", [f"x{k + 1}" for k in range(X.shape[1])]))
        matrix = np.column_stack([np.ones(len(X)), X]) if self.fit_intercept else X
        ranges = learn_ranges(dict(zip(names, X.T, strict=True)))
        design = dataclasses.replace(numeric_design(names, self.fit_intercept), ranges=ranges)
        schema = Schema(design, Outcome.of(self.classes_.tolist()))
        return Observations(
            schema, matrix, codes, weights, np.arange(len(X)), Table(pd.DataFrame())
        ).without_redundant_terms()


def _checked_weights(sample_weight: Any, rows: int) -> np.ndarray:
    weights = np.asarray(1.0 if sample_weight is None else sample_weight, dtype=float)
    if weights.shape not in ((), (rows,)):
        raise InputError(f"sample_weight needs one value for each of {rows:,} rows; got shape {weights.shape}.")
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
        raise InputError("Each sample weight must be finite and not negative, and at least one must be above zero.")
    return np.broadcast_to(weights, rows)
