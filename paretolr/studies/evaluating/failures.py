"""Whether a model fails on a test table, and whether recalibrating would save it."""

import dataclasses
import math
from typing import Any

import numpy as np

from paretolr._errors import listed
from paretolr.data.checks.concerns import Concern
from paretolr.data.design.ranges import far_values
from paretolr.models.calibrating.recalibration import MISCALIBRATED
from paretolr.models.prediction import scores_on
from paretolr.objectives.catalogue import LOGL
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.statistics import Estimate

_LEAST_EDGE = 0.1  # a model is expected to reach at least this AUC beyond a coin's
LEAST_CASES = 10  # of each class. With fewer, an interval is itself a guess.
_NOTABLE_FALL = 0.05  # in AUC. New sites differ from the old by less than this for all sorts of harmless reasons.
_POOR_RATIO = 1.5  # a calibration slope, or odds, that are off by this factor would change decisions
_POOR_TOTAL = 1.15  # so would a whole table's events that are off by this factor,
_SURE_TOTAL = 1.05  # if their interval rules out this one
_UNUSABLE_RATIO = 2.0  # odds that are surely off by this much
_SAVED_SHARE = 1 / 3  # of the gain that the ranking allows at best must come from a new intercept and slope
_FALSE_ALARM = 0.01  # the chance, for each measure of calibration, of blaming any centre where all are alike


def failures(scored: ScoredModels) -> list[Concern]:
    """Of the first model. Its AUC is expected to be that of its validation, or else that of its training."""
    concerns = _about_whole_table(scored.in_these_centres())
    if not concerns:
        return _about_centres(scored)
    # A code or another unit is the commonest cause, and the easiest to put right.
    observations = scored.observations
    design = observations.schema.design
    columns = observations.columns(design.used_columns)
    far = far_values(design, columns, lambda place: observations.table.row_name(observations.rows[place]))
    first, *others = concerns
    return [dataclasses.replace(first, message=" ".join([first.message, *far])), *others]


def _about_whole_table(scored: ScoredModels) -> list[Concern]:
    scores = scored.scores(0)
    model = scored.models[0]
    expected = 0.5
    if model.held_out and "auc" in model.held_out.scores:
        expected = model.held_out.scores["auc"]
    elif model.training:
        expected = model.training.auc

    auc = Estimate(scores["auc"], *scored.auc_interval(0))
    totals = scored.observations.counts.sum(axis=1)
    has_few_cases = totals[totals > 0].min() < LEAST_CASES
    is_too_small = has_few_cases or not auc.lower > 0.5  # also if there is no interval
    ranking = _about_ranking(auc, expected, has_few_cases, is_too_small)
    if ranking is not None and ranking.is_grave:
        return [ranking]
    return [concern for concern in (ranking, _about_calibration(scored, scores, is_too_small)) if concern is not None]


def _about_ranking(estimate: Estimate, expected: float, has_few_cases: bool, is_too_small: bool) -> Concern | None:
    auc, lower, upper = estimate
    found = f"its AUC is {auc:.3f} ({lower:.3f} to {upper:.3f})"
    hoped_for = max(expected, 0.5 + _LEAST_EDGE)
    halfway = (0.5 + hoped_for) / 2
    # A table condemns a model only if it rules out what was hoped for.
    ruled_out = hoped_for if is_too_small else halfway
    if has_few_cases:
        ruled_out = 0.5
    if auc < halfway and upper < ruled_out:
        message = (
            f"The model fails on the test table: {found}, where 0.5 is a coin. Recalibrating would not save it, since "
            "that keeps the ranking. Check that the columns and the outcome are coded there as in training."
        )
        return Concern("test failure", None, message, is_grave=True)
    if is_too_small:
        message = f"The test table is too small to confirm the model or to reject it: {found}. Test it on more cases."
        return Concern("test ranking", None, message)
    if upper < expected and auc < expected - _NOTABLE_FALL:
        message = (
            f"The model ranks the test table's cases worse than expected: {found}, against {expected:.3f}. "
            "Recalibrating would not change that. Check whether those cases differ, or were measured otherwise."
        )
        return Concern("test ranking", None, message)
    return None


def level_for_centres(n_centres: int) -> float:
    """Among many centres one will look wrong by chance, so the level has Bonferroni's correction."""
    return 1 - _FALSE_ALARM / n_centres


def poor_centres(scores_by_centre: dict[Any, dict[str, float]], where: str, column: str | None = None) -> list[Concern]:
    """From each centre's scorecard at `level_for_centres`. `where` opens the message, and says whose rows those are."""
    poor = [centre for centre, scores in scores_by_centre.items() if "slope" in scores and calibration_faults(scores)]
    if not poor:
        return []
    noun = "centre" if len(poor) == 1 else "centres"
    message = (
        f"{where} the model's risks are clearly off in the {noun} {listed(poor)}. "
        "Check how the outcome is recorded there, or recalibrate the model for each centre."
    )
    return [Concern("centres", column, message)]


def _about_centres(scored: ScoredModels) -> list[Concern]:
    if scored.groups is None or not (scored.has_centres and scored.observations.is_binary):
        return []
    strict = scored.at_level(level_for_centres(len(scored.groups.categories)))
    scores_by_centre = {centre: part.scores(0) for centre, part in strict.parts(scored.groups)}
    return poor_centres(scores_by_centre, "On the test table")


def calibration_faults(scores: dict[str, float], is_whole_table: bool = False) -> list[str]:
    """What is both large and beyond chance in a scorecard of two classes, in words."""
    total = Estimate.of(scores, "observed_to_expected")
    shift = Estimate.of(scores, "intercept_fixed_slope")
    slope = Estimate.of(scores, "slope")
    faults = []
    # With only one class no shift of the odds fits best, but the events can still be counted.
    if math.isnan(shift.mean):
        is_shifted = _rules_out(total, 1)
    else:
        is_shifted = _rules_out(shift, 0) and abs(shift.mean) >= math.log(_POOR_RATIO)
    ratio, lower, upper = total
    if is_whole_table:  # centres differ by this much for harmless reasons, and their errors cancel
        is_shifted |= ratio >= _POOR_TOTAL and lower > _SURE_TOTAL
        is_shifted |= ratio <= 1 / _POOR_TOTAL and upper < 1 / _SURE_TOTAL
    if is_shifted:
        direction = "low" if ratio > 1 else "high"
        faults.append(
            f"too {direction} (observed events are {ratio:.2f} times the predicted, from {lower:.2f} to {upper:.2f})"
        )
    if slope.mean <= 1 / _POOR_RATIO and slope.upper < 1:
        faults.append(f"too extreme (the calibration slope is {slope.mean:.2f})")
    if slope.mean >= _POOR_RATIO and slope.lower > 1:
        faults.append(f"too much alike (the calibration slope is {slope.mean:.2f})")
    return faults


def _rules_out(estimate: Estimate, value: float) -> bool:
    return estimate.lower > value or estimate.upper < value


def _about_calibration(scored: ScoredModels, scores: dict[str, float], is_too_small: bool) -> Concern | None:
    is_grave = scores["over_constant_upper"] < 0
    is_beaten = is_grave or (scores["over_constant"] <= 0 and not is_too_small)
    faults = calibration_faults(scores, is_whole_table=True) if scored.observations.is_binary else []
    if not (faults or is_beaten):
        return None
    if faults:
        shift = Estimate.of(scores, "intercept_fixed_slope")
        is_grave |= is_beaten or shift.lower > math.log(_UNUSABLE_RATIO) or shift.upper < -math.log(_UNUSABLE_RATIO)
    if is_beaten:
        faults.append("no better than a constant risk")
    message = f"On the test table the model's risks are {' and '.join(faults)}. {_about_recalibrating(scored, scores)}"
    return Concern(MISCALIBRATED, None, message, bool(is_grave))


def _about_recalibrating(scored: ScoredModels, scores: dict[str, float]) -> str:
    if not scored.auc_interval(0)[0] > 0.5:
        return "There are too few cases to tell whether recalibrating would save it."
    remedy = "Recalibrating would save it, since it still ranks well: use model.recalibrate(test, 'slope')"
    if not np.isfinite(scores.get("slope", np.nan)):
        return f"{remedy}."
    (logl,) = scores_on(scored.observations, scores["intercept"] + scores["slope"] * scored.log_odds(0), [LOGL])
    constant_logl = scores["logl"] / (1 - scores["over_constant"])
    gain = 1 - logl / constant_logl
    best_gain = scores["discrimination"] * scored.n_cases / -constant_logl
    if gain < _SAVED_SHARE * best_gain:
        return "A new intercept and slope would not save it, which points to some wild values in the table."
    return f"{remedy}, whose log loss on those rows is {gain:.0%} below a constant risk's."
