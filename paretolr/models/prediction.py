"""Linear predictors and probabilities of a stored model, on a design matrix."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from paretolr._errors import InputError
from paretolr.data.design.design import Columns
from paretolr.data.observations import Observations
from paretolr.models.record import ModelRecord
from paretolr.objectives.cases import Cases
from paretolr.objectives.catalogue import AUC, LOGL, Objective, values_of
from paretolr.objectives.measures import log_probabilities

_SAME_LOGL = 1e-9  # relative; the same rows in another order differ only by rounding


def linear_predictors(X: np.ndarray, coef: np.ndarray) -> np.ndarray:
    """coef @ Xᵀ, summed term by term: a row gets the same bits wherever it stands, which BLAS does not promise."""
    eta = np.zeros((len(coef), len(X)))
    with np.errstate(over="ignore", invalid="ignore"):
        for column, values in zip(X.T, coef.T, strict=True):
            eta += values[:, None] * column
    if not np.isfinite(eta).all():
        raise InputError("A linear predictor overflows: a coefficient or a value is absurdly large.")
    return eta


def log_odds(record: ModelRecord, X: np.ndarray, terms: list[int] | slice = slice(None)) -> np.ndarray:
    """Of each modelled class against the reference: classes × rows. All but these `terms` are taken to be zero."""
    eta = linear_predictors(X[:, terms], record.blocks[:, terms])
    if record.recalibration:
        return record.recalibration(eta)
    return eta


def probabilities(record: ModelRecord, X: np.ndarray) -> np.ndarray:
    """Rows × classes, in the order of the outcome's classes."""
    eta = log_odds(record, X)
    if len(eta) == 1:
        return np.column_stack([expit(-eta[0]), expit(eta[0])])
    reference_first = np.exp(log_probabilities(eta))
    return reference_first[np.argsort(record.schema.outcome.order)].T


def wald_bounds(
    record: ModelRecord, X: np.ndarray, misses: np.ndarray, class_number: int, quantile: float
) -> np.ndarray:
    """The interval of one class's probability, by the delta method on its logit: rows × 2. See `Design.misses`."""
    solution = record.solution
    assert solution is not None
    eta = np.vstack([np.zeros(len(X)), log_odds(record, X)])  # of every class, the reference first
    k = record.schema.outcome.order.tolist().index(class_number)

    # The logit of class k is eta_k − log Σ exp(eta_j), summed over the other classes.
    others = eta.copy()
    others[k] = -np.inf
    log_sum_of_others = logsumexp(others, axis=0)
    logit = eta[k] - log_sum_of_others
    # Its derivative by eta_k is 1, and by another eta_j it is minus that class's share of the sum.
    by_eta = -np.exp(others - log_sum_of_others)
    by_eta[k] = 1

    # With g its gradient by theta, and R Rᵀ theta's covariance, its standard error is the length of g R.
    standardized = (X - solution.centre) / solution.scale
    root_by_class = solution.covariance_root.reshape(*record.blocks.shape, -1)
    gradient_times_root = np.zeros((len(X), root_by_class.shape[-1]))
    for derivative, root in zip(by_eta[1:], root_by_class, strict=True):
        gradient_times_root += (standardized * derivative[:, None]) @ root
    se = np.linalg.norm(np.hstack([gradient_times_root, misses]), axis=1)
    return expit(logit[:, None] + np.outer(se, [-quantile, quantile]))


def spread_of_fills(record: ModelRecord, columns: Columns, n_rows: int) -> np.ndarray:
    """For each row, the standard deviation that the values which were filled in would have given its log odds.

    It is that among the training cases, whose terms' covariance the information holds. With more than two classes, or
    without an intercept, it does not, and such a row gets NaN.
    """
    design = record.schema.design
    unknown = pd.DataFrame({name: pd.isna(column) for name, column in columns.items()}, index=range(n_rows))
    for name, fill in design.fills.items():
        if fill.not_applicable and name in columns and fill.not_applicable.column in columns:
            unknown[name] &= ~fill.not_applicable.rows(columns)
    if not (design.fills and unknown.any(axis=None)):
        return np.zeros(n_rows)
    if len(record.blocks) > 1 or not design.has_intercept:
        return np.where(unknown.any(axis=1), np.nan, 0)

    assert record.solution is not None
    moments = record.solution.information / record.solution.information[0, 0]
    covariance = moments - np.outer(moments[0], moments[0])
    is_read = np.zeros((len(columns), len(design.terms)))
    for j, term in enumerate(design.terms):
        names = [name for k, _ in term.parts if not design.factors[k].marks_gaps for name in design.factors[k].columns]
        is_read[:, j] = unknown.columns.isin(names)
    # The training cases that were filled in too added nothing to the variance.
    known_shares = np.array([1 - record.schema.gaps.get(name, 0) for name in columns])
    slopes = record.coef * record.solution.scale / np.sqrt(np.where(is_read, known_shares[:, None], 1).min(axis=0))
    unknown_slopes = slopes * (unknown.to_numpy(float) @ is_read > 0)
    return np.sqrt(np.maximum(((unknown_slopes @ covariance) * unknown_slopes).sum(axis=1), 0))


def with_gaps(values: np.ndarray, complete: np.ndarray) -> np.ndarray:
    """Values of the complete rows, with NaN for the others."""
    result = np.full((len(complete), *values.shape[1:]), np.nan, dtype=values.dtype)
    result[complete] = values
    return result


def as_eta(eta: np.ndarray) -> np.ndarray:
    """One model's log odds, classes × rows, in the form that the measures take for many models."""
    if len(eta) == 1:
        return eta
    return log_probabilities(eta)[None]


def scores_on(
    observations: Observations, eta: np.ndarray, objectives: Sequence[Objective] = (LOGL, AUC)
) -> list[float]:
    """The objectives' values for one model's log odds, classes × rows."""
    predictions = as_eta(eta)
    counts = observations.counts
    order = observations.schema.outcome.order
    cases = Cases.of(observations)
    return [float(values_of(objective, predictions, counts, order, cases)[0]) for objective in objectives]


def was_fitted_on(record: ModelRecord, observations: Observations) -> bool:
    if observations.fingerprint == record.provenance.fingerprint:
        return True
    # In another order, or under other terms, the rows have another fingerprint. No others give the same likelihood.
    if record.training is None or not math.isclose(record.training.class_counts.sum(), observations.weights.sum()):
        return False
    (logl,) = scores_on(observations, log_odds(record, observations.X), [LOGL])
    return math.isclose(logl, record.training.logl, rel_tol=_SAME_LOGL)
