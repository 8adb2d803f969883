"""From a Table and the user's options to Observations: the steps that every way of making a Dataset shares."""

import dataclasses
import math
import re
from typing import Any

import numpy as np

from paretolr._errors import Causes, InputError, listed, warn
from paretolr.data.checks.dropped_rows import UsableRows, check_no_total
from paretolr.data.checks.rejected_columns import choose_predictors
from paretolr.data.checks.suspect_columns import check_numbers, suspect_column_notes
from paretolr.data.design.design import Columns, Design, distinct_names, take_rows, typed_columns
from paretolr.data.design.formula import Formula, learn_design
from paretolr.data.design.imputation import gap_shares
from paretolr.data.design.parsing import split_formula
from paretolr.data.directions import directed
from paretolr.data.observations import Observations
from paretolr.data.options import MODEL_OPTIONS
from paretolr.data.outcome import Outcome
from paretolr.data.outcome_classes import learn_classes
from paretolr.data.readers.header import check_width
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import USUAL_MARKERS, as_list, label
from paretolr.data.tables.frames import in_row_order
from paretolr.data.tables.limits import MAX_TERMS, check_size
from paretolr.data.tables.origin import Origin
from paretolr.data.tables.table import Table, find_column
from paretolr.data.tables.tidying import confusable_names, tidied_cells

_DEFAULTS: dict[str, Any] = dict.fromkeys(MODEL_OPTIONS) | {"intercept": True, "impute": False}


def learn_observations(table: Table, target: Any = None, **given: Any) -> Observations:
    """Choose and type the columns, drop incomplete rows, and learn the classes and the design.

    The options are those of `ModelOptions`.
    """
    options = _DEFAULTS | given
    _check_table(table)

    # 1. Find the columns of the outcome, the weights and the trials.
    formula_target = right_side = None
    if options["formula"] is not None:
        formula_target, right_side = split_formula(options["formula"])
    target = _outcome_column(table, target, formula_target)
    table, weights = _with_column(table, options["weights"], "weights")
    table, trials = _with_column(table, options["trials"], "trials")
    positive, reference = options["positive"], options["reference"]
    if trials and (positive is not None or reference is not None):
        raise InputError("With trials= the outcome counts events, so positive= and reference= do not apply.")
    outcome = Outcome(target, ("non-event", "event"), trials=trials, weights=weights)

    # 2. Choose the predictors, and read each as numbers or as categories.
    causes = Causes()
    category_names = _columns_named(table, options["categorical"], causes)
    dropped = dict.fromkeys(_columns_named(table, options["drop"], causes), "on request")
    causes.refuse()
    check_width(table.frame.columns, most_columns(options["formula"], options["drop"]))
    model, rejected = choose_predictors(table, right_side, category_names, reserved={*outcome.column_names, *dropped})
    model = dataclasses.replace(
        model, intercept=model.intercept and options["intercept"], impute=bool(options["impute"])
    )
    _check_model(table, model, target)
    kinds = _column_kinds(table, model, category_names)
    predictors = _checked_predictors(table, kinds, outcome, positive, reference)

    # 3. Drop the incomplete rows, and learn the outcome's classes from the others.
    usable = UsableRows.of(table, {} if model.impute else predictors, outcome)
    outcome, outcome_notes = _learn_outcome(usable, outcome, positive, reference)
    rows, y, row_weights = usable.encoded(outcome)
    if y.min() == y.max():
        raise InputError(f"The outcome {target!r} has only one class: no trial is an event, or all are.")

    # 4. Learn the design from those rows, and build its matrix.
    columns = take_rows(predictors, rows)
    design = learn_design(model, kinds, columns, y, row_weights)
    schema = _learn_schema(table, design, outcome, columns)
    X = design.matrix(columns, table, rows)
    observations = Observations(schema, X, y, row_weights, rows, table, model.with_levels_of(design))
    observations = _without_spare_indicators(observations.without_redundant_terms())

    # 5. Tell the user what was left out or guessed.
    may_hold_weights = (right_side is None or model.has_dot) and not (weights or trials)
    notes = [
        *usable.notes(outcome, in_training=True),
        *outcome_notes,
        *table.guesses,
        *suspect_column_notes(table, columns, y, may_hold_weights),
    ]
    left_out = rejected | observations.left_out
    if left_out:
        warn(f"Left out {describe_left_out(left_out)}.")
    warn(*notes)

    options |= {"target": target, "weights": weights, "trials": trials}  # by now names of the table's columns
    observations = dataclasses.replace(
        observations, options=options, left_out=dropped | left_out, notes=(*table.notes, *notes)
    )
    return directed(observations)


def encode_observations(schema: Schema, table: Table) -> Observations:
    """The observations of a test table, read as the training table was."""
    design = schema.design
    check_size(len(table.frame), len(design.terms))
    predictors = design.columns_of(table)
    usable = UsableRows.of(table, {} if design.fills else predictors, schema.outcome)
    rows, y, weights = usable.encoded(schema.outcome)
    X = design.matrix(take_rows(predictors, rows), table, rows)
    warn(*usable.notes(schema.outcome, in_training=False), *schema.surprises(predictors, table))
    return Observations(schema, X, y, weights, rows, table)


def describe_left_out(left_out: dict[str, str]) -> str:
    """The names grouped by their reason, as in "'a', 'b' (constant); 'id' (an identifier)"."""
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        names_by_reason.setdefault(reason, []).append(name)
    return "; ".join(f"{listed(names, 30)} ({reason})" for reason, names in names_by_reason.items())


def _check_table(table: Table) -> None:
    if not len(table.frame):
        raise InputError("The table has no rows.")
    check_size(len(table.frame), 0)
    check_no_total(table)


def _outcome_column(table: Table, target: Any, formula_target: str | None) -> str:
    """The column that target= or the formula's left side names. If both name one, they must agree."""
    columns = table.frame.columns
    if "~" in str(target) and not table.has(str(target)):
        raise InputError(f"target= takes a column's name. Pass {target!r} as formula=.")
    if str(formula_target).startswith("cbind("):
        raise InputError("For grouped data, make the count of events the outcome and name the totals with trials=.")
    named = set()
    for name in (target, formula_target):
        if name is None:
            continue
        try:
            named.add(find_column(name, columns, "outcome column"))
        except InputError as error:  # how the file was read, such as which sheet, may be the cause
            raise InputError(" ".join([str(error), *table.notes])) from None
    if not named:
        raise InputError(f"Name the outcome with target= or a formula. The columns are {listed(columns, 30)}.")
    if len(named) > 1:
        raise InputError(f"target= names {target!r}, but the formula's outcome is {formula_target!r}.")
    return named.pop()


def _with_column(table: Table, value: Any, role: str) -> tuple[Table, str | None]:
    """The table, and the name of the column that an option means. Values given directly are added as a column."""
    if value is None:
        return table, None
    if np.ndim(value) == 0:
        return table, find_column(value, table.frame.columns, f"{role} column")
    name = distinct_names([*table.frame.columns, role])[-1]
    frame = table.frame.copy(deep=False)
    frame[name] = in_row_order(value, table.frame, role)
    origin = table.origin or Origin()
    origin = dataclasses.replace(origin, arrays=(*origin.arrays, role))
    return dataclasses.replace(table, frame=frame, origin=origin), name


def _columns_named(table: Table, names: Any, causes: Causes) -> list[str]:
    """The columns that an option such as drop= means, in the table's own spelling."""
    columns = list(table.frame.columns)
    found = []
    for name in as_list(names):
        with causes.noted():
            found.append(find_column(name, columns))
    return found


def most_columns(formula: Any, drop: Any) -> float:
    """A table of more surely gives too many terms, even if many of its columns are rejected."""
    if formula is not None and not re.search(r"(^|[~+(])\s*\.\s*($|[-+)])", str(formula)):
        return math.inf
    return 2 * MAX_TERMS + len(as_list(drop)) + str(formula).count("-")


def _check_model(table: Table, model: Formula, target: str) -> None:
    if target in model.columns:
        raise InputError(f"The outcome {target!r} cannot also be a predictor.")
    check_size(len(table.frame), len(model.products))
    if not (model.intercept or model.products):
        raise InputError("The model has no terms: there is no intercept and no predictor.")


def _column_kinds(table: Table, model: Formula, category_names: list[str]) -> dict[str, str]:
    """Whether each column that the model reads is a "number" or a "category", in the table's order."""
    in_model = set(model.columns)
    kinds = {}
    for name in table.frame.columns:
        if name not in in_model:
            continue
        kinds[name] = "category" if name in category_names or not table.is_numeric(name) else "number"
    return kinds


def _checked_predictors(table: Table, kinds: dict[str, str], outcome: Outcome, *event: Any) -> Columns:
    """Or one refusal for all that cannot be read, and for the outcome too if that is also at fault."""
    causes = Causes()
    predictors: dict[str, Any] = {}
    for name, kind in kinds.items():
        with causes.noted():
            if kind == "number":
                check_numbers(table, name)
            predictors |= typed_columns(table, {name: kind})
    if len(predictors) < len(kinds):
        with causes.noted():
            _learn_outcome(UsableRows.of(table, {}, outcome), outcome, *event)
    causes.refuse()
    return predictors


def _learn_outcome(usable: UsableRows, outcome: Outcome, positive: Any, reference: Any) -> tuple[Outcome, list[str]]:
    """The outcome with the classes of the usable rows, and the notes on them."""
    notes = usable.classes_lost(outcome)
    if outcome.trials:  # grouped data count events, so there are no labels to learn
        return outcome, notes
    learned, guesses = learn_classes(usable.table, outcome.name, usable.mask, positive, reference)
    return dataclasses.replace(learned, weights=outcome.weights), notes + guesses


def _learn_schema(table: Table, design: Design, outcome: Outcome, columns: Columns) -> Schema:
    """The design and the outcome, with the conventions of this table's cells that a new table must follow too."""
    own_columns = [*design.kinds, *outcome.column_names]
    missing_ranges = {}
    labels = {}
    for name in own_columns:
        if name in table.missing_ranges:
            missing_ranges[name] = table.missing_ranges[name]
        if name in table.value_labels:
            labels[name] = {label(code): text for code, text in table.value_labels[name].items()}
    percent = {}
    for name, kind in design.kinds.items():
        if kind == "number" and (unit := table.hundred_percent(name)):
            percent[name] = unit
    gaps = gap_shares(columns) if design.fills else {}
    tidied = {name: own for name, kind in design.kinds.items() if (own := tidied_cells(table, name, kind))}
    confusable = confusable_names(table, design.kinds)
    codes = _declared_codes(table, own_columns)
    general_codes = _unusual(table.missing_everywhere.markers)
    return Schema(design, outcome, codes, percent, missing_ranges, labels, gaps, tidied, confusable, {}, general_codes)


def _declared_codes(table: Table, own_columns: list[str]) -> dict[str, tuple[str, ...]]:
    """Of the other columns too, since a test table's baseline or subgroups may be among them."""
    folded = {name.casefold() for name in own_columns}  # a new table's names are matched whatever their case
    others = [name for name in table.column_markers if name.casefold() not in folded]
    codes = {}
    for name in (*own_columns, *others):
        if declared := _unusual(table.markers(name)):
            codes[name] = declared
    return codes


def _unusual(markers: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(marker for marker in markers if marker not in USUAL_MARKERS)


def _without_spare_indicators(observations: Observations) -> Observations:
    """Gaps that another column's terms already set apart have lost nothing with their own term, so it goes unsaid."""
    fills = observations.schema.design.fills
    spare = {f"missing({name})" for name, fill in fills.items() if fill.not_applicable}
    left_out = {name: reason for name, reason in observations.left_out.items() if name not in spare}
    return dataclasses.replace(observations, left_out=left_out)
