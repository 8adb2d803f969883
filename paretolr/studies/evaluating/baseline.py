"""Reading the model in use: a Model, or a column of its risks or points."""

import dataclasses
import os
from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np
import pandas as pd
from scipy.special import logit

from paretolr._errors import InputError, counted, listed, silenced, warn
from paretolr.data.checks.missing_codes import sure_codes
from paretolr.data.checks.suspect_columns import spelling_notes
from paretolr.data.conforming import conformed
from paretolr.data.new_tables import TableLike, observations_for
from paretolr.data.observations import Observations
from paretolr.data.schema import Schema
from paretolr.data.tables.table import Table, find_column
from paretolr.models.model import Model, model_record
from paretolr.models.prediction import log_odds, was_fitted_on
from paretolr.models.record import ModelRecord

_MOSTLY_RISKS = 0.9  # the share of a column's distinct values within 0 and 1, from which the others are mistakes


@dataclass(frozen=True, eq=False)
class Baseline:
    values: np.ndarray  # log odds or points, as modelled classes × observations; NaN where it has none
    name: str = "the baseline"  # for a sentence
    column: str | None = None
    is_points: bool = False  # which rank the cases, but are no risks
    is_mle: bool = False  # whether it is a front's own


def is_saved(given: Any) -> bool:
    """Whether it names a model's file, and no column."""
    return isinstance(given, os.PathLike) or (isinstance(given, str) and given.lower().endswith(".json"))


def is_column(given: Any) -> TypeGuard[str]:
    return isinstance(given, str) and not is_saved(given)


def checked_baseline(given: Any, test: TableLike, observations: Observations) -> Baseline:
    """With a value for each of the observations of the `test` table, or a warning."""
    if is_saved(given):
        given = Model.load(given)
    if isinstance(given, Model):
        baseline = Baseline(_of_model(model_record(given), test, observations))
    elif isinstance(given, str):
        baseline = _of_column(find_column(given, observations.table.frame.columns, "baseline column"), observations)
    else:
        raise InputError("baseline= takes a Model, a saved one, or the name of a column of risks or points.")
    is_known = ~np.isnan(baseline.values[0])
    if len(np.unique(observations.y[is_known])) < 2:
        raise InputError(f"The rows for which {baseline.name} has a value do not hold two classes.")
    if not is_known.all():
        rows = np.unique(observations.rows[~is_known])
        warn(
            f"There is no value of {baseline.name} in {counted(len(rows), 'row')}, the first being "
            f"{observations.table.row_name(rows[0])}. The comparison with it leaves those out; other scores do not."
        )
    return baseline


def _of_model(record: ModelRecord, test: TableLike, observations: Observations) -> np.ndarray:
    """It has its own terms, so it reads the table for itself."""
    schema = record.schema
    if len(schema.outcome.classes) != len(observations.schema.outcome.classes):
        raise InputError("The baseline must have the same outcome as the model.")
    if isinstance(test, Table):  # which was read for the other model
        test = conformed(test, schema)
    own = _read_by(record, test, observations.schema)
    is_shared = np.isin(observations.rows, own.rows)
    if not np.array_equal(own.y[np.isin(own.rows, observations.rows)], observations.y[is_shared]):
        raise InputError("The baseline must have the same outcome as the model.")
    warn(*schema.surprises(schema.design.columns_of(own.table), own.table), *notes_on_equation(record, own))
    if was_fitted_on(record, own):
        warn("The baseline was fitted on these very rows, which flatters it.")
    eta = np.full((len(record.blocks), len(observations)), np.nan)
    eta[:, is_shared] = log_odds(record, own.X)[:, np.isin(own.rows, observations.rows)]
    return eta


def _read_by(record: ModelRecord, test: TableLike, rival: Schema) -> Observations:
    schemas = [record.schema]
    if not record.training:  # it has no missing codes of its own, and need not name its outcome
        codes = dict.fromkeys(record.schema.design.kinds, rival.general_codes) | rival.missing | record.schema.missing
        coded = dataclasses.replace(record.schema, missing=codes)
        schemas = [coded, dataclasses.replace(coded, outcome=rival.outcome)]
    for schema in schemas:
        try:
            with silenced():
                return observations_for(schema, test)
        except InputError as error:
            cause = error
    raise InputError(f"The baseline cannot score this table. {cause}")


def notes_on_equation(record: ModelRecord, observations: Observations) -> list[str]:
    """An equation knows no levels, so sex == 'm' would be false in silence where the table says male, or M."""
    if "equation" not in record.provenance.options:
        return []
    notes = []
    for name, column in observations.columns(record.schema.design.category_columns).items():
        notes += spelling_notes(name, pd.Categorical(column))
    unmet = [name for name, values in zip(observations.terms, observations.X.T, strict=True) if not values.any()]
    if unmet:
        notes.append(f"The equation's {listed(unmet)} is 0 in every row. Check that the table is coded as it expects.")
    return notes


def _of_column(column: str, observations: Observations) -> Baseline:
    if not observations.is_binary:
        raise InputError("A column as the baseline needs an outcome with two classes.")
    remedy = "Correct it, declare it with missing=, or make it blank."
    try:
        values = observations.table.numbers(column, remedy)[observations.rows]
    except InputError as error:
        raise InputError(f"The baseline must hold risks or points, with 1 and 0 for yes and no. {error}") from None
    distinct = np.unique(values[~np.isnan(values)])
    inside = distinct[(distinct > 0) & (distinct < 1)]
    is_outside = (values < 0) | (values > 1)
    if len(inside) < _MOSTLY_RISKS * len(np.setdiff1d(distinct, [0, 1])) or not len(inside):
        return _of_points(column, values)
    if is_outside.any():
        first = int(is_outside.argmax())
        row = observations.table.row_name(observations.rows[first])
        raise InputError(
            f"{column!r} holds risks, but is {values[first]:g} in {row}. "
            "Correct what lies outside 0 to 1, or make it blank."
        )
    # One certain risk that is wrong would make the log loss infinite. It was most likely rounded.
    margin = min(inside[0], 1 - inside[-1], 0.01) / 2
    if n_certain := np.isin(values, [0, 1]).sum():
        warn(f"{column!r} is 0 or 1 in {counted(n_certain, 'row')}. Those risks are taken as {margin:.2g} from that.")
    return Baseline(logit(values.clip(margin, 1 - margin))[None], repr(column), column)


def _of_points(column: str, values: np.ndarray) -> Baseline:
    known = values[~np.isnan(values)]
    if len(known):  # or else the caller says that there are none
        if codes := sure_codes(known):
            warn(f"{column!r} holds {' or '.join(f'{code:g}' for code in codes)}, which was taken for a missing code.")
            values = np.where(np.isin(values, codes), np.nan, values)
        warn(
            f"{column!r} runs from {np.nanmin(values):g} to {np.nanmax(values):g}, so it is taken for points, and "
            "compared by ranking alone. If it holds percentages, divide it by 100."
        )
    return Baseline(values[None], repr(column), column, is_points=True)
