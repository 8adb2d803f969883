"""From a Table and the user's options to cases: the steps that every way of making a Dataset shares."""

import dataclasses
from typing import Any

import numpy as np

from paretolr._errors import InputError, counted, listed, warn
from paretolr.data.cases import Cases
from paretolr.data.cells import MISSING, as_list
from paretolr.data.design import Columns, Factor, complete_rows, distinct_names, take_rows, typed_columns
from paretolr.data.formula import Formula, learn_design, parse_formula, split_formula
from paretolr.data.limits import check_size
from paretolr.data.outcome import Outcome, learn_classes
from paretolr.data.schema import Schema
from paretolr.data.screening import check_no_total, levels_alike, unfit_reason
from paretolr.data.table import Table, find_column


def learn_cases(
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
) -> Cases:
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

    outcome = Outcome(target, ("non-event", "event"), trials=trials, weights=weights)
    predictors: Columns = typed_columns(table, kinds)
    used, gaps = _usable_rows(table, predictors, outcome)
    predictors = take_rows(predictors, used)
    if not trials:
        outcome = dataclasses.replace(learn_classes(table, target, used, positive, reference), weights=weights)
    model = dataclasses.replace(model, intercept=model.intercept and intercept)
    if not (model.intercept or model.products):
        raise InputError("The model has no terms: there is no intercept and no predictor.")
    read = [*kinds, *filter(None, (target, weights, trials))]
    codes = {name: own for name in read if (own := tuple(m for m in table.markers(name) if m not in MISSING))}
    schema = Schema(learn_design(model, kinds, predictors, int(used.sum())), outcome, codes)
    cases = _cases(schema, table, predictors, used).without_redundant_terms()
    if cases.y.min() == cases.y.max():
        raise InputError(f"The outcome {target!r} has only one class: no trial is an event, or all are.")

    left_out = unfit | cases.left_out
    doubts = gaps + _doubts(predictors)
    warn(*([f"Left out {describe_left_out(left_out)}."] if left_out else []), *doubts)
    model = model.with_levels_of(schema.design)
    return dataclasses.replace(cases, formula=model, left_out=dropped | left_out, notes=(*table.notes, *doubts))


def encode_cases(schema: Schema, table: Table) -> Cases:
    """The cases of a test table, read as the training table was."""
    check_size(len(table.frame), len(schema.design.terms))
    predictors = schema.design.columns_of(table)
    used, gaps = _usable_rows(table, predictors, schema.outcome)
    warn(*gaps)
    return _cases(schema, table, take_rows(predictors, used), used)


def describe_left_out(left_out: dict[str, str]) -> str:
    reasons: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        reasons.setdefault(reason, []).append(name)
    return "; ".join(f"{listed(names, 30)} ({reason})" for reason, names in reasons.items())


def _cases(schema: Schema, table: Table, predictors: Columns, used: np.ndarray) -> Cases:
    rows = np.flatnonzero(used)
    X = schema.design.matrix(predictors, table, rows)
    places, y, weights = schema.outcome.cases(table, rows)
    return Cases(schema, np.asfortranarray(X[places]) if schema.outcome.trials else X, y, weights, rows[places], table)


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
    if np.shape(value) != (len(table.frame),):
        raise InputError(f"{role} needs one value for each of {len(table.frame):,} rows; got shape {np.shape(value)}.")
    name = distinct_names([*table.frame.columns, role])[-1]
    frame = table.frame.copy(deep=False)
    frame[name] = np.array(value)
    return dataclasses.replace(table, frame=frame), name


def _choose_predictors(
    table: Table, free: list[str], right: str | None, categorical: list[str]
) -> tuple[Formula, dict[str, str]]:
    """The model's products of factors, and the columns that were passed over as unfit."""
    unfit = {name: reason for name in free if name not in categorical and (reason := unfit_reason(table, name))}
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


def _usable_rows(table: Table, predictors: Columns, outcome: Outcome) -> tuple[np.ndarray, list[str]]:
    """The complete rows that have weight, and a note if incomplete ones were dropped."""
    columns = outcome.columns_of(table)
    used, gaps = complete_rows({**predictors, **columns}, len(table.frame))
    if not used.any():
        raise InputError(
            f"No row is complete. Missing values by column: {gaps}. A column that is mostly gaps is best left out."
        )
    notes = [f"Dropped {counted((~used).sum(), 'row')} of {len(used):,} with missing values ({gaps})."]
    for name in filter(None, (outcome.weights, outcome.trials)):
        used &= columns[name] > 0
        if not used.any():
            raise InputError(f"All values of {name!r} are zero, so no case is left.")
    return used, notes if gaps else []


def _doubts(predictors: Columns) -> list[str]:
    """What is read as it stands, though it may well be a mistake."""
    doubts = []
    for name, column in predictors.items():
        if not isinstance(column, np.ndarray):
            if alike := levels_alike(column.categories):
                doubts.append(f"Column {name!r} may spell one level several ways ({listed(alike)}); they stay apart.")
        elif len(column) > 50 and column[1] == column[0] + 1 and (np.diff(column) == 1).all():
            doubts.append(f"Column {name!r} counts the rows. If it is an identifier, leave it out with drop=.")
    return doubts
