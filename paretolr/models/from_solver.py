"""A solver's end point as a model's record."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from paretolr.data.observations import Observations
from paretolr.models.fitting.likelihood import Point, gram
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord, Solution, Training
from paretolr.objectives.sample import Sample


def solved_record(
    observations: Observations,
    end: Point[Sample],
    provenance: Provenance,
    history: dict[str, np.ndarray],
    *,
    converged: bool,
    is_mle: bool,
    diverging: Sequence[str] = (),
    notes: Sequence[str] = (),
) -> ModelRecord:
    """`is_mle` says that the solver reached its maximum. With a penalty or after mending, that is still not the MLE."""
    sample = end.regression
    solution = Solution(
        converged=converged,
        n_iter=len(history["logl"]) - 1,
        initial_logl=float(history["logl"][0]),
        is_mle=is_mle and not sample.penalty and observations.schema.design.mending is None,
        diverging=tuple(diverging),
        history=history,
        centre=sample.centre,
        scale=sample.scale,
        gradient=end.gradient,
        information=end.information,
        vif=_variance_inflation(sample),
    )
    training = Training.of(sample, end.theta)
    return ModelRecord(observations.schema, sample.to_user(end.theta), provenance, training, solution, tuple(notes))


def newton_record(fit: Maximum, provenance: Provenance | None = None) -> ModelRecord:
    ascent = fit.ascent
    logl, step, gradient = np.array(ascent.path).T
    return solved_record(
        fit.observations,
        ascent.end,
        provenance or Provenance.of(fit.observations, "newton", fit.sample.penalty.options()),
        history={"logl": logl, "step": step, "gradient": gradient},
        converged=ascent.settled and not fit.diverging,
        is_mle=ascent.settled and not fit.is_bounded,
        diverging=fit.diverging,
        notes=fit.notes,
    )


def _variance_inflation(sample: Sample) -> np.ndarray:
    """1 / (1 − R²) of each term on the others; NaN if they are collinear."""
    # That is the diagonal of the inverse of the correlation matrix, found here from its Cholesky factor.
    correlations = gram(sample.X, sample.weights / sample.weights.sum())
    factor, failed = lapack.dpotrf(correlations)
    if failed:
        return np.full(len(factor), np.nan)
    inverse, _ = lapack.dpotri(factor)
    return np.diag(inverse).copy()
