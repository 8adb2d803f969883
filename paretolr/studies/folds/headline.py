"""How one way of making a model does on held-out rows, each figure with its interval."""

import numpy as np
import pandas as pd
from scipy.special import expit, stdtrit

from paretolr._errors import InputError
from paretolr.data.design.distribution import Distribution
from paretolr.models.inference import normal_quantile
from paretolr.objectives.catalogue import AUC, LOGL
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.held_out_risks import FoldRisks, HeldOutRisks
from paretolr.studies.folds.cross_validation import CONSTANT, CrossValidation, Predictions, pooled
from paretolr.studies.statistics import Estimate, auc_interval, delong, placements

_SPACED_CASES = 2000  # are enough to tell how uncertain a case's risk usually is


def held_out_auc(cv: CrossValidation, name: str) -> Estimate:
    """The folds' spread gives the interval, unless so few cases can only have agreed by luck."""
    mean, _, upper = cv.estimate(cv.scores(name, AUC))
    quantile = normal_quantile(cv.level)
    return auc_interval(mean, cv.class_totals, quantile, error=(upper - mean) / quantile)


def gain_over_constant(cv: CrossValidation, name: str) -> Estimate:
    """The share by which the log loss is below a constant risk's."""
    constant_loss = -cv.scores(CONSTANT, LOGL).mean()
    mean, lower, upper = (float(logl / constant_loss) for logl in cv.gain(name, CONSTANT, LOGL))
    return Estimate(mean, lower, min(upper, 1.0))


def held_out_slope(cv: CrossValidation, name: str) -> Estimate:
    """The calibration slope. Its variance is the jackknife's over a repeat's folds, which keep any groups whole."""
    slope = cv.calibration(name)["slope"]
    if not np.isfinite(slope):
        return Estimate(np.nan, np.nan, np.nan)
    predictions = cv.predictions(name)
    variances = []
    n_folds = 0
    for folds in cv.splits.repeats:
        # The slope's own error, for independent cases, is a floor. With few folds the jackknife is itself noisy.
        _, (_, error) = _line(predictions, folds)
        n_folds = len(folds)
        slopes = [np.nan]
        if n_folds > 1:
            slopes = [_line(predictions, [other for other in folds if other != fold])[0][1] for fold in folds]
        variances.append(np.fmax(error**2, (n_folds - 1) * np.var(slopes)))
    quantile = stdtrit(max(n_folds - 1, 1), 0.5 + cv.level / 2)
    half_width = float(quantile * np.sqrt(np.nanmean(variances)))
    return Estimate(slope, slope - half_width, slope + half_width)


def _line(predictions: Predictions, folds: list[int] | tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    eta, counts = pooled([predictions[fold] for fold in folds])
    return Risks(eta[0], counts).line()


def risk_margins(cv: CrossValidation, name: str) -> np.ndarray:
    """For cases all along the table, half the width of the interval of each one's own risk. For two classes.

    The folds' models each lack a part of the rows, so the spread of their predictions gives the jackknife's variance.
    It is that of the risks. The log odds of a level with one event run off to infinity in the fold that lacks it.
    """
    observations = cv.splits.observations
    # A row that stands for many cases comes up that much more often.
    shares = (np.arange(_SPACED_CASES) + 0.5) / _SPACED_CASES
    spaced_rows = Distribution(np.arange(len(observations)), observations.weights).quantile(shares)
    rows, n_cases = np.unique(spaced_rows, return_counts=True)
    weights = np.bincount(rows, minlength=len(observations)).astype(float)
    families = [cv.family(fold, name) for fold in cv.splits.repeats[0]]
    eta = [own.models[name].log_odds(observations.subset(weights, own.design))[0] for own in families if own.design]
    margins = normal_quantile(cv.level) * np.sqrt((len(eta) - 1) * expit(eta).var(axis=0))
    return np.minimum(margins, 0.5).repeat(n_cases)


def held_out_risks(cv: CrossValidation, name: str) -> HeldOutRisks:
    folds = []
    for fold, predicted in cv.predictions(name).items():
        _, weights = cv.splits.weights_in(fold)
        rows = np.flatnonzero(weights)
        folds.append(FoldRisks(rows, weights[rows], predicted.eta[0]))
    return HeldOutRisks(folds, len(cv.splits.observations))


def scores_by_group(cv: CrossValidation, name: str, level: float) -> pd.DataFrame:
    """A row for each group, of risks from models that never saw it."""
    groups = cv.splits.groups
    observations = cv.splits.observations
    if groups is None:
        raise InputError("Name the groups first: plr.validate(data, groups=...).")
    if not observations.is_binary or not cv.predictions(name):
        raise InputError(
            "Scores by group need an outcome with two classes, and folds that were saved with their models."
        )
    eta = held_out_risks(cv, name).mean
    quantile = normal_quantile(level)
    counts = observations.counts
    lines = []
    for code, group in enumerate(groups.categories):
        kept = (groups.codes == code) & ~np.isnan(eta)
        line = {"group": group, "cases": counts[:, kept].sum(), "events": counts[1, kept].sum()}
        if kept.any():  # a split that lacks a class on one side is skipped
            # The models erred in their own way too, by the luck of the other groups' cases.
            widening = np.sqrt(counts.sum() / counts[:, ~kept].sum())
            line |= _scores(eta[kept], counts[:, kept], quantile, widening)
        lines.append(line)
    fullest_line = max(lines, key=len)
    return pd.DataFrame(lines, columns=list(fullest_line))


def _scores(eta: np.ndarray, counts: np.ndarray, quantile: float, widening: float) -> dict[str, float]:
    scores = {}
    if counts.sum(axis=1).all():
        auc, error = delong(placements(eta, counts), counts)
        lower, upper = np.clip([auc - quantile * error, auc + quantile * error], 0, 1)
        scores = {"auc": auc, "auc_lower": lower, "auc_upper": upper}
    return scores | Risks(eta, counts).scorecard(quantile * widening)
