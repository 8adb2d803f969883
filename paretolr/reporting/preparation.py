"""What a report does to a table before it fits anything: it keeps every row, and makes the comparison honest."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from paretolr._errors import InputError, silenced
from paretolr.data.build import learn_observations
from paretolr.data.checks.concerns import Concern
from paretolr.data.checks.missing_codes import code_concerns, plain_codes
from paretolr.data.checks.subjects import Subjects, find_subjects
from paretolr.data.directions import directed
from paretolr.data.observations import Observations, groups_of
from paretolr.data.options import Names
from paretolr.data.tables.cells import as_list
from paretolr.data.tables.table import Table, find_column
from paretolr.studies.evaluating.baseline import is_column


@dataclass(frozen=True, eq=False)
class Prepared:
    as_asked: Observations  # by the user's own options, but unmended and with every gap imputed
    observations: Observations  # with plain missing codes as gaps, and without a subject's identifier as a predictor
    groups: Any  # for the folds: the user's, or else each row's subject
    subjects: Subjects | None  # if the folds keep them together
    concerns: list[Concern]  # which say what was done


def prepare(
    given: Observations, groups: Any, rising: Names = (), falling: Names = (), baseline: Any = None
) -> Prepared:
    unused = [groups] if isinstance(groups, str) else []
    if is_column(baseline):  # a model that needs the old score could not replace it
        unused.append(find_column(baseline, given.table.frame.columns, "baseline column"))
    as_asked = _with_all_rows(given, groups, unused)
    if as_list(rising) or as_list(falling):
        as_asked = directed(as_asked, rising, falling)
    observations = as_asked
    concerns = []

    codes = plain_codes(observations)
    if codes:
        concerns += code_concerns(observations, codes)
        observations = _read_again(observations, observations.table.with_column_markers(codes))

    subjects = find_subjects(observations)
    if subjects is not None and groups is not None:
        if subjects.are_parted(observations, groups_of(observations, groups)):
            message = subjects.warning(observations, "The groups part their rows, which flatters every held-out score.")
            concerns.insert(0, Concern("subjects", subjects.identifier, message))
        subjects = None
    if subjects is not None:
        observations = _without_identifier(observations, subjects)
        concerns.insert(0, _about_subjects(observations, subjects))
        groups = subjects.of_row
    return Prepared(as_asked, observations, groups, subjects, concerns)


def _read_again(observations: Observations, table: Table, drop: Names = ()) -> Observations:
    options: dict[str, Any] = observations.options | {"impute": True}
    if drop:
        options["drop"] = list(dict.fromkeys([*as_list(options["drop"]), *as_list(drop)]))
    with silenced():  # the warnings from reading are in the Dataset's own account
        again = learn_observations(table, **options)
    return again.with_directions(observations.directions)


def _with_all_rows(given: Observations, groups: Any, drop: Names) -> Observations:
    """The table read again: unmended, with its gaps imputed, and without these columns as predictors."""
    imputed = _read_again(given, given.table, drop)

    # Groups may be given for just the rows that the user's Dataset kept. They no longer fit if rows have come back.
    n_table_rows = len(given.table.frame)
    is_for_kept_rows = np.shape(groups) == (len(given),) and len(given) != n_table_rows
    if is_for_kept_rows and len(imputed) != len(given):
        raise InputError(f"The report keeps rows with gaps, so groups needs a value for all {n_table_rows:,} rows.")
    return imputed


def _without_identifier(observations: Observations, subjects: Subjects) -> Observations:
    name = subjects.identifier
    if name is None or name not in observations.schema.design.kinds:
        return observations
    without = _read_again(observations, observations.table, drop=name)
    if name in without.schema.design.kinds:  # the formula names it
        return observations
    return dataclasses.replace(without, left_out=without.left_out | {name: "an identifier"})


def _about_subjects(observations: Observations, subjects: Subjects) -> Concern:
    remedy = f"If that is right, confirm it with groups={subjects.identifier!r}."
    if subjects.identifier is None:
        remedy = "If the source has an identifier, add it to the table and name it in groups=."
    message = (
        f"{subjects.describe(observations)} Each subject was kept in one fold, so the scores are for new subjects. "
        f"Standard errors of coefficients take the rows as independent, and are too small. {remedy}"
    )
    return Concern("subjects", subjects.identifier, message)
