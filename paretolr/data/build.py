"""From a Table and the user's options to cases: the steps that every way of making a Dataset shares."""

import dataclasses
from typing import Any

import numpy as np

from paretolr._errors import InputError, listed, warn
from paretolr.data.checks.dropped_rows import UsableRows
from paretolr.data.checks.rejected_columns import check_no_total, check_numbers, rejection_reason
from paretolr.data.checks.suspect_columns import suspect_column_notes
from paretolr.data.design.design import Columns, Factor, distinct_names, typed_columns
from paretolr.data.design.formula import Formula, learn_design
from paretolr.data.design.parsing import parse_formula, split_formula
from paretolr.data.observations import Observations
from paretolr.data.options import MODEL_OPTIONS, among
from paretolr.data.outcome import Outcome
from paretolr.data.outcome_classes import learn_classes
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import MISSING, as_list
from paretolr.data.tables.frames import in_row_order
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.table import Table, find_column


def learn_observations(
    table: Table,
    target: Any = None,
    *,
    positive: Any = None,
    reference: Any = None,
    formula: str | None = None,
    weights: Any = None,
    trials: Any = None,
    drop: Any = None,
    categorical: Any = None,
    intercept: bool = True,
    impute: bool = False,
) -> Observations:
    """Choose and type the columns, drop incomplete rows, and learn the classes and the design."""
    if not len(table.frame):
        raise InputError("The table has no rows.")
    check_size(len(table.frame), 0)
    check_no_total(table)
    named, right = (None, None) if formula is None else split_formula(formula)
    target = _target(table, target, named)
    table, weights = _with_column(table, weights, "weights")
    table, trials = _with_column(table, trials, "trials")
    if trials and (positive is not None or reference is not None):
        raise InputError("With trials= the outcome counts events, so positive= and reference= do not apply.")

    options = among(locals(), MODEL_OPTIONS)
    names = list(table.frame.columns)
    categorical = [find_column(name, names) for name in as_list(categorical)]
    dropped = {find_column(name, names): "on request" for name in as_list(drop)}
    free = [name for name in names if name not in (target, weights, trials, *dropped)]
    model, unfit = _choose_predictors(table, free, right, categorical)
    if target in model.columns:
        raise InputError(f"The outcome {target!r} cannot also be a predictor.")
    check_size(len(table.frame), len(model.products))
    kinds = {
        name: "number" if name not in categorical and table.is_numeric(name) else "category"
        for name in sorted(model.columns, key={name: k for k, name in enumerate(names)}.__getitem__)
    }

    model = dataclasses.replace(model, intercept=model.intercept and intercept, impute=bool(impute))
    if not (model.intercept or model.products):
        raise InputError("The model has no terms: there is no intercept and no predictor.")
    numbers = [name for name, kind in kinds.items() if kind == "number"]
    for name in numbers:
        check_numbers(table, name)

    predictors = typed_columns(table, kinds)
    outcome = Outcome(target, ("non-event", "event"), trials=trials, weights=weights)
    usable = UsableRows.of(table, {} if impute else predictors, outcome)
    doubts = usable.classes_lost(outcome)
    if not trials:
        outcome, guesses = learn_classes(table, target, usable.mask, positive, reference)
        outcome = dataclasses.replace(outcome, weights=weights)
        doubts += guesses
    rows, y, amounts = usable.encoded(outcome)
    if y.min() == y.max():
        raise InputError(f"The outcome {target!r} has only one class: no trial is an event, or all are.")
    columns = _at_rows(predictors, rows, len(table.frame))
    design = learn_design(model, kinds, columns, y, amounts)
    read = [*kinds, *filter(None, (target, weights, trials))]
    codes = {name: own for name in read if (own := tuple(m for m in table.markers(name) if m not in MISSING))}
    percent = {name: unit for name in numbers if (unit := table.hundred_percent(name))}
    schema = Schema(design, outcome, codes, percent)
    X = design.matrix(columns, table, rows)
    observations = Observations(
        schema, X, y, amounts, rows, table, model.with_levels_of(design)
    ).without_redundant_terms()

    left_out = unfit | observations.left_out
    by_default = (right is None or model.has_dot) and not (weights or trials)
    doubts = [
        *usable.notes(outcome, in_training=True),
        *doubts,
        *table.guesses,
        *suspect_column_notes(table, columns, y, by_default),
    ]
    warn(*([f"Left out {describe_left_out(left_out)}."] if left_out else []), *doubts)
    return dataclasses.replace(
        observations, options=options, left_out=dropped | left_out, notes=(*table.notes, *doubts)
    )


def encode_observations(schema: Schema, table: Table) -> Observations:
    """The cases of a test table, read as the training table was."""
    check_size(len(table.frame), len(schema.design.terms))
    predictors = schema.design.columns_of(table)
    usable = UsableRows.of(table, {} if schema.design.fills else predictors, schema.outcome)
    rows, y, weights = usable.encoded(schema.outcome)
    X = schema.design.matrix(_at_rows(predictors, rows, len(table.frame)), table, rows)
    warn(*usable.notes(schema.outcome, in_training=False), *schema.surprises(predictors, table))
    return Observations(schema, X, y, weights, rows, table)


def _at_rows(columns: Columns, rows: np.ndarray, size: int) -> Columns:
    is_all = len(rows) == size and (rows[1:] > rows[:-1]).all()
    return columns if is_all else {name: column[rows] for name, column in columns.items()}


def describe_left_out(left_out: dict[str, str]) -> str:
    reasons: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        reasons.setdefault(reason, []).append(name)
    return "; ".join(f"{listed(names, 30)} ({reason})" for reason, names in reasons.items())


def _target(table: Table, target: Any, named: str | None) -> str:
    columns = table.frame.columns
    if "~" in str(target) and not table.has(str(target)):
        raise InputError(f"target= takes a column's name. Pass {target!r} as formula=.")
    if str(named).startswith("cbind("):
        raise InputError("For grouped data, make the count of events the outcome and name the totals with trials=.")
    try:
        given = {find_column(name, columns, "outcome column") for name in (target, named) if name is not None}
    except InputError as error:  # how the file was read, such as which sheet, may be the cause
        raise InputError(" ".join([str(error), *table.notes])) from None
    if not given:
        raise InputError(f"Name the outcome with target= or a formula. The columns are {listed(columns, 30)}.")
    if len(given) > 1:
        raise InputError(f"target= names {target!r}, but the formula's outcome is {named!r}.")
    return given.pop()


def _with_column(table: Table, value: Any, role: str) -> tuple[Table, str | None]:
    """The name of the column that an option means. Values given directly are added as a column."""
    if value is None or np.ndim(value) == 0:
        return table, None if value is None else find_column(value, table.frame.columns, f"{role} column")
    name = distinct_names([*table.frame.columns, role])[-1]
    frame = table.frame.copy(deep=False)
    frame[name] = in_row_order(value, table.frame, role)
    return dataclasses.replace(table, frame=frame), name


def _choose_predictors(
    table: Table, free: list[str], right: str | None, categorical: list[str]
) -> tuple[Formula, dict[str, str]]:
    """The model's products of factors, and the columns that were passed over as unfit."""
    unfit = {name: reason for name in free if name not in categorical and (reason := rejection_reason(table, name))}
    default = [name for name in free if name not in unfit]
    if right is None:
        return Formula(True, [[Factor(name)] for name in default]), unfit
    model = parse_formula(right, list(table.frame.columns), default)
    for name in model.columns:
        find_column(name, table.frame.columns)
        if name not in table.frame.columns:
            raise InputError(f"Inside an expression a column must be spelt exactly; {name!r} is not.")
        if name in unfit and not table.is_numeric(name):
            raise InputError(f"Column {name!r} is {unfit[name]}. Convert it to a number, or name it in categorical=.")
    return model, {name: why for name, why in unfit.items() if model.has_dot and name not in model.columns}
