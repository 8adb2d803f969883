"""Every reason that a report has to doubt its model. The checks themselves lie with what they examine."""

import math
from collections.abc import Iterator

import numpy as np

from paretolr._errors import counted, listed
from paretolr.data.checks.concerns import Concern, gravest_first
from paretolr.data.checks.leaks import find_leaks
from paretolr.data.checks.twins import find_twins
from paretolr.mending.findings import suspect_values
from paretolr.mending.mend import contradicted_directions
from paretolr.models.model import model_record
from paretolr.objectives.catalogue import LOGL
from paretolr.reporting.content import ReportContent
from paretolr.studies.evaluating.evaluation import scored_models_of
from paretolr.studies.evaluating.failures import failures, level_for_centres, poor_centres
from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.folds.headline import scores_by_group
from paretolr.studies.sample_size import cases_by_criterion, modest_r2
from paretolr.studies.validating.choice_rules import beats_constant, has_few_groups

_CONTRADICTED = 2.0  # standard errors of a straight slope
_MOST_CODED_SHARE = 0.5  # of the rows. More zeros than that mean "none", as in a count of messages.


def concerns_of(content: ReportContent) -> tuple[Concern, ...]:
    observations = content.prepared.observations
    concerns = [
        *find_leaks(observations),
        *_about_constant(content),
        *_about_test_table(content),
        *(content.practice.concerns() if content.practice else ()),
        *content.prepared.concerns,
        *_about_suspect_codes(content),
        *_about_directions(content),
        *_about_sample_size(content),
        *_about_centres(content),
        *(twins.concern for twins in find_twins(observations)),
    ]
    return gravest_first(concerns)


def _about_constant(content: ReportContent) -> Iterator[Concern]:
    auc, gain = content.cross_validated.auc, content.cross_validated.gain
    side = "below" if gain.mean >= 0 else "above"
    found = (
        f"by cross-validation its AUC is {auc.mean:.3f} ({auc.lower:.3f} to {auc.upper:.3f}), and its log loss is "
        f"{abs(gain.mean):.1%} {side} that of giving everyone the same risk"
    )
    if not beats_constant(content.cv, content.chosen):
        message = (
            f"The model is not clearly better than a constant risk: {found}. Seek other predictors, or more cases."
        )
        yield Concern("constant risk", None, message, is_grave=True)
    elif gain.lower <= 0:
        message = (
            f"The model ranks cases better than chance, but its risks are not clearly better than a constant risk: "
            f"{found}. Test it on more cases before acting on them."
        )
        yield Concern("constant risk", None, message)


def _about_test_table(content: ReportContent) -> Iterator[Concern]:
    if content.test is None:
        return
    scored = scored_models_of(content.test)
    n_seen = scored.n_cases if scored.is_training else scored.n_training_cases
    consequence = "so it is no test, and the headline figures are those of cross-validation"
    if n_seen:
        how_many = "All" if n_seen == scored.n_cases else f"{n_seen:,.10g}"
        message = (
            f"{how_many} of the test table's {counted(scored.n_cases, 'case')} are training cases, {consequence}. "
            "Test on rows that are not in the training table."
        )
        yield Concern("test overlap", None, message)
    elif content.n_shared_subjects:
        subjects = content.prepared.subjects
        assert subjects is not None
        message = (
            f"The test table has {counted(content.n_shared_subjects, 'value')} of {subjects.identifier!r} that the "
            f"training table has too, {consequence}. Test on other subjects; if these are others, number them apart."
        )
        yield Concern("test overlap", subjects.identifier, message)
    if not scored.is_training:
        yield from failures(scored)


def _about_suspect_codes(content: ReportContent) -> Iterator[Concern]:
    """Values that may be codes or may be real, such as zeros."""
    observations = content.prepared.observations
    suspects = suspect_values(observations)
    for name, column in observations.columns(suspects).items():
        if np.mean(column == 0) > _MOST_CODED_SHARE:
            continue
        reading = "The model reads it as a number."
        if _sets_apart(content, name):
            reading = "The model sets it apart from the other values."
        message = f"In {name!r}, {suspects[name]}. {reading} If it is a code, declare it with missing=."
        yield Concern("missing code", name, message)


def is_about_zeros(content: ReportContent, concern: Concern) -> bool:
    """Whether it says that a column's zeros may be gaps, as `_about_suspect_codes` does."""
    is_suspect = concern.kind == "missing code" and concern not in content.prepared.concerns
    return is_suspect and concern.column in content.suspect_zeros


def joined_zeros(content: ReportContent, concerns: list[Concern]) -> Concern:
    """Several such concerns as one."""
    names = [str(concern.column) for concern in concerns]
    counts = ", ".join(f"{name!r} ({counted(content.suspect_zeros[name], 'row')})" for name in names)
    apart = [name for name in names if _sets_apart(content, name)]
    if not apart:
        reading = "The model reads them as numbers."
    elif apart == names:
        reading = "The model sets them apart from the other values."
    else:
        reading = f"The model sets them apart in {listed(apart, len(apart))}, and reads the others as numbers."
    message = (
        f"Zeros stand apart from the other values in {counts}. They are probably missing codes, unless 0 can really "
        f"occur. {reading} If they are codes, declare them with missing=."
    )
    return Concern("missing code", None, message)


def _sets_apart(content: ReportContent, name: str) -> bool:
    mending = model_record(content.model).schema.design.mending or {}
    return name in mending and bool(mending[name].marked)


def _about_directions(content: ReportContent) -> Iterator[Concern]:
    for name, found in contradicted_directions(content.prepared.observations, _CONTRADICTED).items():
        yield Concern("direction", name, f"{found} The model keeps your direction, so make sure that you meant it.")


def _about_sample_size(content: ReportContent) -> Iterator[Concern]:
    cv = content.cv
    observations = content.prepared.observations
    n_classes = len(cv.class_totals)
    design = model_record(content.model).schema.design
    n_slopes = (len(design.terms) - design.has_intercept) * (n_classes - 1)
    totals, noun = _independent_cases(content)
    shares = totals / totals.sum()

    # Cox and Snell's R² of the held-out risks. If those are no use, what a modest model would need is asked.
    r2 = modest_r2(shares)
    basis = "a modest model"
    if beats_constant(cv, content.chosen):
        logl_gain = cv.gain(content.chosen, CONSTANT, LOGL).mean
        r2 = -math.expm1(-2 * logl_gain / cv.n_cases)
        basis = "a model as good as this"
    needed = max(cases_by_criterion(n_slopes, r2, shares))
    if totals.sum() >= needed:
        return
    rarest = f"{totals.min():,.0f} of the rarest class"
    if observations.is_binary:
        rarest = counted(round(totals.min()), "event" if totals[1] <= totals[0] else "non-event")
    message = (
        f"There are too few cases: {counted(round(totals.sum()), noun)} with {rarest}, for "
        f"{counted(n_slopes, 'term')}. By Riley's criteria {basis} needs {counted(needed, noun)}. "
        "Its risks are uncertain until you collect more, or choose fewer predictors beforehand."
    )
    yield Concern("sample size", None, message)


def _independent_cases(content: ReportContent) -> tuple[np.ndarray, str]:
    """Those of each class, and what to call them. A subject who has one outcome is one case, in however many rows."""
    observations = content.prepared.observations
    groups = content.cv.splits.groups
    if groups is not None:
        subjects_and_classes = np.unique(np.array([groups.codes, observations.y]), axis=1)
        if subjects_and_classes.shape[1] == len(groups.categories):
            return np.bincount(subjects_and_classes[1]), "subject"
    totals = np.bincount(observations.y, observations.weights)
    if observations.weights.sum() == len(observations):
        return totals, "row"
    return totals, "case"


def _about_centres(content: ReportContent) -> Iterator[Concern]:
    column = content.groups_name
    design = model_record(content.model).schema.design
    if column in design.used_columns and design.kinds[column] == "category":
        message = (
            f"{column!r} names the groups and is also a predictor, so the model gives no risk in a new group. "
            "To use it in one, leave that column out of the formula."
        )
        yield Concern("centres", column, message)
    if has_few_groups(content.cv):
        n_groups = content.cv.splits.n_groups
        message = (
            f"{n_groups} groups are too few to tell how the model will do in others. Test it in each new one. "
            "If they are subgroups, such as the sexes, name them in by=."
        )
        yield Concern("centres", column, message)
    if content.by_centre is None:
        return
    cv = content.cv
    scores = scores_by_group(cv, content.chosen, level_for_centres(len(content.by_centre)))
    yield from poor_centres(scores.set_index("group").to_dict("index"), "By cross-validation", column)
