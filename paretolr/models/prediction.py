"""Linear predictors and probabilities of a stored model, on a design matrix."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logsumexp

from paretolr._errors import InputError
from paretolr.data.observations import Observations
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import AUC, LOGL, Objective, values_of
from paretolr.objectives.measures import log_probabilities


def linear_predictors(X: np.ndarray, coef: np.ndarray) -> np.ndarray:
    """coef @ Xᵀ, summed term by term: a row gets the same bits wherever it stands, which BLAS does not promise."""
    eta = np.zeros((len(coef), len(X)))
    with np.errstate(over="ignore", invalid="ignore"):
        for column, values in zip(X.T, coef.T, strict=True):
            eta += values[:, None] * column
    if not np.isfinite(eta).all():
        raise InputError("A linear predictor overflows: a coefficient or a value is absurdly large.")
    return eta


def log_odds(record: ModelRecord, X: np.ndarray) -> np.ndarray:
    """Of each modelled class against the reference: classes × rows."""
    scores = linear_predictors(X, record.blocks)
    return record.recalibration(scores) if record.recalibration else scores


def probabilities(record: ModelRecord, X: np.ndarray) -> np.ndarray:
    """Rows × classes, in the order of the outcome's classes."""
    eta = log_odds(record, X)
    if len(eta) == 1:
        return np.column_stack([expit(-eta[0]), expit(eta[0])])
    return np.exp(log_probabilities(eta))[np.argsort(record.schema.outcome.order)].T


def wald_bounds(record: ModelRecord, X: np.ndarray, place: int, quantile: float) -> np.ndarray:
    """The interval of the probability of the class at this place, by the delta method on its logit: rows × 2."""
    assert record.solution is not None
    eta = np.vstack([np.zeros(len(X)), log_odds(record, X)])
    is_own = (record.schema.outcome.order == place)[:, None]
    others = np.where(is_own, -np.inf, eta)
    rest = logsumexp(others, axis=0)
    slopes = is_own - np.exp(others - rest)  # of the class's logit, by eta
    standard = (X - record.solution.centre) / record.solution.scale
    roots = record.solution.covariance_root.reshape(*record.blocks.shape, -1)
    se = np.linalg.norm(sum((standard * s[:, None]) @ root for s, root in zip(slopes[1:], roots, strict=True)), axis=1)
    return expit((eta[is_own.argmax()] - rest)[:, None] + np.outer(se, [-quantile, quantile]))


def with_gaps(values: np.ndarray, complete: np.ndarray) -> np.ndarray:
    """Values of the complete rows, with NaN for the others."""
    result = np.full((len(complete), *values.shape[1:]), np.nan, dtype=values.dtype)
    result[complete] = values
    return result


def as_scores(eta: np.ndarray) -> np.ndarray:
    """One model's log odds, classes × rows, in the form that the measures take for many models."""
    return eta if len(eta) == 1 else log_probabilities(eta)[None]


def scores_on(
    observations: Observations, eta: np.ndarray, objectives: Sequence[Objective] = (LOGL, AUC)
) -> list[float]:
    """The objectives' values for one model's log odds, classes × rows."""
    scores, counts = as_scores(eta), observations.counts
    return [
        float(values_of(objective, scores, counts, observations.schema.outcome.order)[0]) for objective in objectives
    ]
