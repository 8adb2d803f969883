"""One subject in several rows. A model that has seen some of a subject's rows is not tested by the others."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted, listed
from paretolr.data.checks.rejected_columns import has_identifier_name, rejection_reason
from paretolr.data.checks.repeats import (
    MOST_ROWS_EACH,
    by_measurements,
    by_runs,
    coded_columns,
    combined,
    could_be_subjects,
    have_like_outcomes,
    is_fixed_within,
    is_unrelated,
)
from paretolr.data.observations import Observations

# Names that say whose row it is. Under any other, such as site_id, a large group is a centre and may be a predictor.
_SUBJECT_NAME = re.compile(
    r"(patient|pat|pt|subject|subj|person|participant|respondent|individual|child|animal|customer|client)"
    r"[ _.-]?(id|no|nr|num|number|code|name|key)?\.?|id|mrn",
    re.IGNORECASE,
)
_LEAST_SUBJECTS = 8  # fewer values number the visits, the arms or the sites
_PARTED_SHARE = 0.5  # of the repeats. Fewer may be other subjects with the same measurements, or the same number.


@dataclass(frozen=True, eq=False)
class Subjects:
    identifier: str | None  # None if they were told by their measurements
    measurements: list[str]  # those that repeat together, if there is no identifier
    of_row: np.ndarray  # a number for each row of the table

    def describe(self, observations: Observations) -> str:
        rows = np.unique(observations.rows)
        sizes = f"{counted(len(rows), 'row')} seem to be of {counted(len(np.unique(self.of_row[rows])), 'subject')}"
        if self.identifier is not None:
            return f"{self.identifier!r} repeats: the {sizes}."
        return f"The values of {listed(self.measurements, 4)} repeat together: the {sizes}."

    def are_parted(self, observations: Observations, groups: pd.Categorical | None) -> bool:
        """Whether folds that keep these groups whole could still part a subject's rows."""
        if groups is None:
            return True
        subjects = pd.factorize(self.of_row[observations.rows])[0]
        n_parted = combined(subjects, groups.codes.astype(np.intp)).max() - subjects.max()
        n_repeats = len(subjects) - 1 - subjects.max()
        if n_parted <= _PARTED_SHARE * n_repeats:
            return False
        # Centres may each number their patients from 1. Rows that share only a number have nothing else in common.
        others = [codes for name, codes in coded_columns(observations).items() if name != self.identifier]
        has_fixed_column = any(is_fixed_within(subjects, column) for column in (observations.y, *others))
        return has_fixed_column or have_like_outcomes(observations, subjects)

    def warning(self, observations: Observations, harm: str) -> str:
        """For a study that takes the rows as independent."""
        option = "groups=" if self.identifier is None else f"groups={self.identifier!r}"
        return f"{self.describe(observations)} {harm} Keep each subject together with {option}."


def find_subjects(observations: Observations) -> Subjects | None:
    """By an identifier if the table has one that repeats, and otherwise by measurements that repeat together."""
    subjects = identified_subjects(observations)
    if subjects is not None or observations.schema.outcome.trials:  # a row of grouped data is no one subject
        return subjects
    codes = coded_columns(observations)
    subjects = _by_unnamed_identifier(observations, codes)
    if subjects is not None:
        return subjects
    grouping = by_measurements(observations, codes) or by_runs(observations, codes)
    if grouping is None:
        return None
    of_row = np.full(len(observations.table.frame), -1)
    of_row[observations.rows] = grouping.subjects
    return Subjects(None, grouping.measurements, _with_distinct_gaps(of_row))


def identified_subjects(observations: Observations) -> Subjects | None:
    """By a column that is named as an identifier. One that names subjects comes first, and then the finest."""
    table = observations.table
    rows = np.unique(observations.rows)
    candidates = []
    for name in table.frame.columns:
        names_subjects = _SUBJECT_NAME.fullmatch(name) is not None
        if name in observations.schema.outcome.column_names or not (names_subjects or has_identifier_name(name)):
            continue
        of_row = _codes(observations, name)
        if of_row is None or _has_fractions(table.frame[name]):
            continue
        n_subjects = len(np.unique(of_row[rows]))
        if names_subjects and n_subjects == len(rows) and name.casefold() != "id":  # a bare id may number the rows
            return None
        is_centre = not names_subjects and len(rows) > MOST_ROWS_EACH * n_subjects
        if _LEAST_SUBJECTS <= n_subjects < len(rows) and not is_centre:
            candidates.append(((names_subjects, n_subjects), Subjects(name, [], of_row)))
    if not candidates:
        return None
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _codes(observations: Observations, name: str) -> np.ndarray | None:
    """A number for each distinct cell. Gaps say nothing of who it is, so each has a number of its own."""
    try:
        codes = observations.table.labels(name).codes.astype(np.intp)
    except InputError:  # a column that cannot be read, and that the model does not need
        return None
    return _with_distinct_gaps(codes)


def _with_distinct_gaps(codes: np.ndarray) -> np.ndarray:
    is_gap = codes < 0
    return np.where(is_gap, codes.max() + np.cumsum(is_gap), codes)


def _has_fractions(column: pd.Series) -> bool:
    return pd.api.types.is_float_dtype(column) and bool((column.dropna() % 1).any())


def _by_unnamed_identifier(observations: Observations, codes: dict[str, np.ndarray]) -> Subjects | None:
    """A column of many small levels, in each of which two predictors never change. For text, the outcome will do."""
    table = observations.table
    for name in table.frame.columns:
        if name in observations.schema.outcome.column_names or _has_fractions(table.frame[name]):
            continue
        of_row = _codes(observations, name)
        if of_row is None or rejection_reason(table, name) == "a date":
            continue
        subjects = pd.factorize(of_row[observations.rows])[0]
        if not could_be_subjects(subjects):
            continue
        if not table.is_numeric(name) and is_fixed_within(subjects, observations.y):
            return Subjects(name, [], of_row)
        fixed = [other for other in codes if other != name and is_fixed_within(subjects, codes[other])]
        # A measurement fixes whatever is computed from it, but those columns rise and fall with it.
        if table.is_numeric(name) and name in codes:
            fixed = [other for other in fixed if is_unrelated(codes[name], codes[other])]
        if len(fixed) >= 2 and have_like_outcomes(observations, subjects, [codes[other] for other in fixed]):
            return Subjects(name, [], of_row)
    return None
