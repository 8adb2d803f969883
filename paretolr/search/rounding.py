"""Scores that rounding decides, so that other software might compute others from the same coefficients."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit

from paretolr._runtime import run_in_threads
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.objectives.catalogue import Measure, Objective
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import blocks
from paretolr.search.run import Run

_ROUNDING = 8 * np.finfo(float).eps  # a generous bound on the relative error of each term of a linear predictor
_MANY_PAIRS = 1e9  # among so many, one pair's order cannot be seen in an AUC
_FEW_FRAGILE = 10  # so many models may be dropped even if they are most of the front
_AT_THE_LIMIT = (
    "Some rows differ by no more than rounding error, so an AUC recomputed from the coefficients may "
    "differ in its last digits. Centre any column that lies far from zero, and round computed ones."
)


def rescore_at_thresholds(
    mle: Maximum, objectives: Sequence[Objective], thetas: np.ndarray, scores: dict[str, np.ndarray]
) -> None:
    """In place. Where rounding decides if a case is flagged, the score is that of the risks which the user will get."""
    sample = mle.sample
    for objective in objectives:
        if not isinstance(objective, Measure) or objective.role != "decision":
            continue
        cutoff = logit(objective.settings[0])
        errors = _rounding_errors(sample, thetas) + _ROUNDING * (1 + abs(cutoff))
        for block in blocks(len(thetas), len(sample.X)):
            distances = np.abs(thetas[block] @ sample.X.T - cutoff).min(axis=1)
            for row in block.start + np.flatnonzero(distances <= errors[block]):
                eta = linear_predictors(mle.observations.X, sample.to_user(thetas[row : row + 1]))
                (scores[objective.name][row],) = scores_on(mle.observations, eta, [objective])


def reproducible_models(run: Run) -> tuple[np.ndarray, list[str]]:
    """The places of the archive's models that are to be reported, and any note for the user."""
    all_models = np.arange(len(run.thetas))
    if not run.sample.is_binary:
        return all_models, []
    is_fragile = _are_fragile(run.sample, run.thetas) & ~run.is_mle(run.thetas)
    # When most models are fragile the data are the cause, and dropping them would empty the front.
    if is_fragile.sum() > max(_FEW_FRAGILE, len(all_models) / 2) or is_fragile.all():
        return all_models, [_AT_THE_LIMIT]
    return all_models[~is_fragile], []


def _are_fragile(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """For each model, whether its AUC depends on rounding."""
    n_pairs = (sample.counts > 0).sum(axis=1).prod()
    # With many pairs only the ties that the data cause matter. Those show in every model, so the two ends tell.
    if n_pairs > _MANY_PAIRS and not _have_near_ties(sample, thetas[[0, -1]]).any():
        return np.zeros(len(thetas), dtype=bool)
    return _have_near_ties(sample, thetas)


def _rounding_errors(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """A bound on that of each model's linear predictors, in the user's units."""
    # The error of a sum of products is proportional to Σ |coef| · |x|, taken here at a bound on each column's |x|.
    largest_standardised = np.maximum(sample.X.max(axis=0), -sample.X.min(axis=0))
    largest_values = largest_standardised * sample.scale + np.abs(sample.centre)
    return _ROUNDING * (np.abs(sample.to_user(thetas)) @ largest_values)


def _have_near_ties(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """Which models put an event and a different non-event closer than the rounding error in the user's units."""
    errors = _rounding_errors(sample, thetas)
    has_non_events, has_events = sample.counts > 0
    has_near_tie = np.zeros(len(thetas), dtype=bool)

    def check(block: slice) -> None:
        eta = thetas[block] @ sample.X.T
        is_close = np.diff(np.sort(eta, axis=1), axis=1) <= errors[block, None]
        # Few models have close neighbours at all, and only those need the slower argsort to see their classes.
        for k in np.flatnonzero(is_close.any(axis=1)):
            order = np.argsort(eta[k])
            lower = order[:-1][is_close[k]]
            upper = order[1:][is_close[k]]
            is_mixed = (has_events[lower] & has_non_events[upper]) | (has_non_events[lower] & has_events[upper])
            # Rows that differ only where a bound holds the coefficient at zero tie exactly, in any software.
            is_used = thetas[block.start + k] != 0
            differences = sample.X[lower[is_mixed]] != sample.X[upper[is_mixed]]
            has_near_tie[block.start + k] = differences[:, is_used].any()

    run_in_threads(check, blocks(len(thetas), len(sample.X)), len(sample.X))
    return has_near_tie
