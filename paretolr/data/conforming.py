"""Making a new table follow what a model remembers of its own: missing codes, units, and the labels of codes."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from paretolr._errors import listed
from paretolr._older_releases import garbled_spellings
from paretolr.data.design.design import Design
from paretolr.data.outcome import class_key
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import is_number, label, mark_within, parse_number, truth_of
from paretolr.data.tables.levels import matched_levels, spellings_of
from paretolr.data.tables.table import POSITION, Table, find_column

T = TypeVar("T")


def conformed(table: Table, schema: Schema) -> Table:
    """What the model remembers applies to those columns that this table has.

    Below, `column` is the table's spelling of a column, and `name` the model's.
    """
    table = table.with_column_markers(dict(_present(schema.missing, table)))
    missing_ranges = dict(table.missing_ranges)
    for column, ranges in _present(schema.missing_ranges, table):
        missing_ranges[column] = (*missing_ranges.get(column, ()), *ranges)
    percent = dict(_present(schema.percent, table))
    table = dataclasses.replace(table, missing_ranges=missing_ranges, percent=percent)
    table = _with_decimal_mark(table, schema)

    for name in filter(table.has, schema.design.used_columns):
        column = find_column(name, table.frame.columns)
        table = _translated(table, column, schema, name)
        if schema.design.kinds[name] == "number":
            table = _with_truths_as_numbers(table, column, schema.design, name)
        else:
            table = _as_an_older_release_spelt(table, column, schema.design, name)
            table = _as_the_formula_spells(table, column, schema.design, name)
    outcome = schema.outcome
    if table.has(outcome.name) and not outcome.trials:
        table = _translated(table, find_column(outcome.name, table.frame.columns), schema, outcome.name)
    return table


def _present(by_name: Mapping[str, T], table: Table) -> Iterator[tuple[str, T]]:
    """The entries for columns that the table has, under its spelling of their names."""
    for name, value in by_name.items():
        if table.has(name):
            yield find_column(name, table.frame.columns), value


def _with_decimal_mark(table: Table, schema: Schema) -> Table:
    """A few cells of text such as "1.234" prove no mark, but the range of the training values may."""
    if table.decimal is not None:
        return table
    for column, (low, _, high) in _present(schema.design.ranges, table):
        if pd.api.types.is_numeric_dtype(table.frame[column]):
            continue
        texts = [label(cell) for cell in table.sample_cells(column) if isinstance(cell, str)]
        if mark := mark_within(texts, low, high):
            return dataclasses.replace(table, decimal=mark)
    return table


def _translated(table: Table, column: str, schema: Schema, name: str) -> Table:
    """The table with this column in the model's words, where one of the two has labels and the other has codes."""
    model_labels = schema.labels.get(name, {})
    if column in table.unreadable or not (model_labels or column in table.value_labels):
        return table
    if schema.design.kinds.get(name) == "number":
        # A number that the training file labelled, such as the end of a scale, may come as that label.
        code_of = {text: parse_number(code, ".") for code, text in model_labels.items() if not is_number(text)}
        return _with_codes(table, column, code_of)

    # A level's other name is its code if the table labels it, and otherwise the label that the model has for it.
    levels = list(table.labels(column).categories)
    other_names = {}
    for level, code in matched_levels(levels, model_labels).items():
        other_names[level] = model_labels[code]
    for code, text in table.value_labels.get(column, {}).items():
        other_names.pop(text, None)
        if not model_labels:  # where both have labels, those decide
            other_names[text] = label(code)

    direct = _known_names(levels, schema, name)
    known_others = _known_names(other_names.values(), schema, name)
    indirect = {level: known_others[other_names[level]] for level in levels if other_names.get(level) in known_others}

    # Labels may themselves be numbers, as when "0" has the code 1. So a reading that fits every level comes first.
    names = indirect | direct
    if len(direct) < len(levels) == len(indirect):
        names = indirect
    elif len(indirect) == len(levels) and indirect != direct:
        guess = f"Column {column!r} holds {listed(levels)}, which could be codes or labels; they were taken as labels."
        table = dataclasses.replace(table, guesses=(*table.guesses, guess))
    return _with_levels_renamed(table, column, names)


def _as_an_older_release_spelt(table: Table, column: str, design: Design, name: str) -> Table:
    """Such a model knows the levels of some Stata files only in garbled form."""
    if table.frame.index.name != POSITION:
        return table
    known = design.levels_of(name)
    names = {}
    for level in set(table.labels(column).categories) - known:
        for spelling in garbled_spellings(level) & known:
            names[level] = spelling
    return _with_levels_renamed(table, column, names) if names else table


def _as_the_formula_spells(table: Table, column: str, design: Design, name: str) -> Table:
    """A term such as I(smoker == 'yes') compares texts, and would take another spelling for another level."""
    is_compared = any(factor.is_expression and name in factor.columns for factor in design.factors)
    if not is_compared or column in table.unreadable:
        return table
    known = design.levels_of(name)
    present = set(table.labels(column).categories)
    names = {}
    for level in known - present:  # beside the level itself, another spelling may be another level
        for spelling in present.intersection(spellings_of(level, known)):
            names[spelling] = level
    return _with_levels_renamed(table, column, names) if names else table


def _with_truths_as_numbers(table: Table, column: str, design: Design, name: str) -> Table:
    """What was true and false in training, or 1 and 0, may come as t and f, or as yes and no."""
    cells = table.frame[column]
    if not design.is_flag(name) or pd.api.types.is_numeric_dtype(cells) or column in table.unreadable:
        return table
    words = {text for text in table.labels(column).categories if truth_of(text) is not None}
    if {word.lower() for word in words} == {"f"}:  # which may well be female
        guess = f"In {column!r}, {min(words)!r} was read as false."
        table = dataclasses.replace(table, guesses=(*table.guesses, guess))
    return _with_codes(table, column, {word: float(bool(truth_of(word))) for word in words})


def _known_names(texts: Collection[str], schema: Schema, name: str) -> dict[str, str]:
    """The model's own name for each of the texts that it knows."""
    outcome = schema.outcome
    if name != outcome.name:
        return matched_levels(texts, {*schema.design.levels_of(name), *schema.labels.get(name, {}).values()})
    classes = {class_key(value): label(value) for value in (*outcome.classes, *outcome.pooled)}
    return {text: classes[class_key(text)] for text in texts if class_key(text) in classes}


def _with_levels_renamed(table: Table, column: str, names: Mapping[str, str]) -> Table:
    """Several levels may get one name, which pandas' own renaming refuses."""
    levels = table.labels(column)
    new_names = np.array([names.get(level, level) for level in levels.categories], dtype=object)
    new_codes, distinct = pd.factorize(new_names)
    codes = np.append(new_codes, -1)[levels.codes]  # the code -1 of a gap picks the last entry
    return _with_column(table, column, pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object)))


def _with_codes(table: Table, column: str, code_of: Mapping[str, float | None]) -> Table:
    cells = table.frame[column]
    if pd.api.types.is_numeric_dtype(cells):
        return table
    numbers = cells.astype(object).map(lambda cell: code_of.get(label(cell), cell), na_action="ignore")
    return _with_column(table, column, numbers)


def _with_column(table: Table, column: str, values: pd.Categorical | pd.Series) -> Table:
    frame = table.frame.copy(deep=False)
    frame[column] = values
    value_labels = {name: labels for name, labels in table.value_labels.items() if name != column}
    return dataclasses.replace(table, frame=frame, value_labels=value_labels)
