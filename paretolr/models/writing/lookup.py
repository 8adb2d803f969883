"""A model as a table from which a reader can work out any risk by hand. `Model.lookup` says how to read it."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.data.design.design import Design
from paretolr.data.design.expressions import quoted
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import numbers_among
from paretolr.models.record import ModelRecord, Recalibration
from paretolr.models.writing.formula import formula_text, number_text
from paretolr.models.writing.summands import (
    Replacement,
    Summand,
    coefficient_of,
    stretch_of,
    summands_of,
    with_replacements_apart,
)
from paretolr.models.writing.terms import part_tree
from paretolr.models.writing.tree import Node, chain


@dataclass(frozen=True)
class _Row:
    effect: str
    when: str = "always"
    read_as: str = ""
    add: float = 0.0
    slope: float = math.nan
    times: str = ""


def lookup_table(record: ModelRecord) -> pd.DataFrame:
    rows, _ = _rows_and_starts(record)
    return pd.DataFrame(rows)


def lookup_amounts(record: ModelRecord, terms: np.ndarray) -> dict[tuple[str, ...], float]:
    """What the table adds for one case, from the values of its terms: by column or pair, after the intercept's ()."""
    design = record.schema.design
    _, starts = _rows_and_starts(record)
    amounts: dict[tuple[str, ...], float] = {(): sum(starts.values())}
    for name in design.used_columns:
        amounts[(name,)] = -starts.get(name, 0.0)
    for term, amount in zip(design.terms, record.coef * terms, strict=True):
        columns = tuple(dict.fromkeys(name for k, _ in term.parts for name in design.factors[k].columns))
        amounts[columns] = amounts.get(columns, 0.0) + amount
    return amounts


def _rows_and_starts(record: ModelRecord) -> tuple[list[_Row], dict[str, float]]:
    """A broken line's rows start at 0. What its terms give there is its start, which goes to the intercept."""
    starts = {}
    design = record.schema.design
    summands = summands_of(record)
    intercept = sum(summand.coefficient for summand in summands if not summand.parts)
    rows = list(_not_applicable_rows(record.schema, summands))
    for name in design.used_columns:
        rows += _gap_rows(record.schema, name, summands)
        summands = [summand for summand in summands if summand.parts != [Node("gap", (name,))]]
        if design.kinds[name] == "category":
            rows += _level_rows(design, name, summands)
        else:
            replaced, summands = with_replacements_apart(name, summands)
            own = [summand for summand in summands if summand.columns == [name]]
            number_rows, starts[name] = _number_rows(name, replaced, own)
            rows += number_rows
            intercept += starts[name]
    rows += [_general_row(summand) for summand in summands if len(summand.columns) > 1]
    rows += _risk_rows(record.recalibration if record.has_curve else None)
    return [_Row("Intercept", add=intercept), *rows], starts


def _general_row(summand: Summand) -> _Row:
    effect = ":".join(summand.columns)
    when = "always"
    if summand.conditions:
        when = formula_text(chain("and", summand.conditions))
    if not summand.numbers:
        return _Row(effect, when, add=summand.coefficient)
    return _Row(effect, when, slope=summand.coefficient, times=formula_text(chain("product", summand.numbers)))


# Gaps and levels


def _missing(schema: Schema, name: str) -> str:
    """The condition of a gap, with the codes that were declared to be one."""
    tests = [f"{quoted(name)} is missing"]
    if schema.design.kinds[name] == "category":
        return " or ".join(tests + [f"{quoted(name)} == {marker!r}" for marker in schema.missing.get(name, ())])
    tests += [f"{quoted(name)} == {number_text(code)}" for code in numbers_among(schema.missing.get(name, ()))]
    for low, high in schema.missing_ranges.get(name, ()):
        tests.append(f"{number_text(low)} <= {quoted(name)} <= {number_text(high)}")
    return " or ".join(tests)


def _gap_rows(schema: Schema, name: str, summands: list[Summand]) -> Iterator[_Row]:
    fill = schema.design.fills.get(name)
    when = _missing(schema, name)
    if fill:
        value = repr(fill.value) if isinstance(fill.value, str) else number_text(fill.value)
        yield _Row(name, when, value, coefficient_of(Node("gap", (name,)), summands))
    elif name in schema.missing or name in schema.missing_ranges:
        yield _Row(name, when, add=math.nan)


def _not_applicable_rows(schema: Schema, summands: list[Summand]) -> Iterator[_Row]:
    """They come first, since they depend on another column as it was given."""
    design = schema.design
    for name in design.used_columns:
        rule = design.fills[name].not_applicable if name in design.fills else None
        if rule and rule.means_zero:
            spell = repr if design.kinds[rule.column] == "category" else str
            levels = " or ".join(f"{quoted(rule.column)} == {spell(level)}" for level in rule.levels)
            when = f"({_missing(schema, name)}) and ({levels})"
            yield _Row(name, when, "0", coefficient_of(Node("gap", (name,)), summands))


def _level_rows(design: Design, name: str, summands: list[Summand]) -> list[_Row]:
    """The reference has a row too, so that a level without any is one that the model has not seen."""
    levels = []
    for factor in design.factors:
        if factor.levels and factor.columns == [name]:
            levels += [part_tree(design, factor, j) for j in range(len(factor.levels))]
    levels = list(dict.fromkeys(levels))
    rows = [_Row(name, formula_text(level), add=coefficient_of(level, summands)) for level in levels]
    for summand in summands:
        has_its_row = any(summand.parts == [level] for level in levels)
        if summand.columns == [name] and not has_its_row:
            rows.append(_general_row(summand))
    return rows


# Numbers


def _number_rows(name: str, replaced: list[Replacement], own: list[Summand]) -> tuple[list[_Row], float]:
    """And the amount by which they are all too low, since a broken line starts at 0."""
    tests = [[test] for test, _ in replaced]
    rows = [_general_row(summand) for summand in own if not summand.numbers and summand.parts not in tests]
    rows += [_Row(name, formula_text(test), formula_text(value), coefficient_of(test, own)) for test, value in replaced]

    stretches = []
    for summand in own:
        bounds = stretch_of(summand.parts[0]) if len(summand.parts) == 1 else None
        if bounds and summand.parts[0].args[0].op == "column":
            stretches.append((*bounds, summand.coefficient))
        elif summand.numbers:
            rows.append(_general_row(summand))
    if not stretches:
        return rows if replaced else _by_condition(rows), 0.0
    lows, highs, slopes = np.array(stretches).T
    knots = np.unique([lows, highs])
    heights = (np.clip(knots[:, None], lows, highs) - lows) @ slopes
    stretch_slopes = ((lows <= knots[:-1, None]) & (knots[1:, None] <= highs)) @ slopes
    subject = quoted(name)
    rows.append(_Row(name, f"{subject} < {number_text(knots[0])}"))
    rows += _line_rows(name, subject, knots, heights, stretch_slopes)
    rows.append(_Row(name, f"{subject} >= {number_text(knots[-1])}", add=heights[-1]))
    return rows, float(lows @ slopes)


def _by_condition(rows: list[_Row]) -> list[_Row]:
    """The rows of each of a spline's pieces together, with its constant in the first."""
    together: dict[str, list[_Row]] = {}
    for row in rows:
        own = together.setdefault(row.when, [])
        if own and not own[-1].times:
            row = dataclasses.replace(row, add=own.pop().add + row.add)
        own.append(row)
    return [row for own in together.values() for row in own]


def _line_rows(effect: str, subject: str, knots: np.ndarray, heights: np.ndarray, slopes: np.ndarray) -> list[_Row]:
    rows = []
    for low, high, height, slope in zip(knots[:-1].tolist(), knots[1:].tolist(), heights, slopes, strict=False):
        when = f"{number_text(low)} <= {subject} < {number_text(high)}"
        if slope == 0:
            rows.append(_Row(effect, when, add=height))
        else:
            rows.append(_Row(effect, when, add=height, slope=slope, times=_beyond(subject, low)))
    return rows


def _beyond(subject: str, start: float) -> str:
    if start == 0:
        return subject
    return f"{subject} {'-' if start > 0 else '+'} {number_text(abs(start))}"


def _risk_rows(curve: Recalibration | None) -> list[_Row]:
    if curve is None:
        return [_Row("Risk", slope=1.0, times="1 / (1 + exp(-total))")]
    knots, heights = curve.scores, curve.log_odds
    low, high = knots[[0, -1]].tolist()
    below = f"log(1 - ({_beyond('total', low)}) / {number_text(high - low)})"
    above = f"log(1 + ({_beyond('total', high)}) / {number_text(high - low)})"
    return [
        _Row("Log odds", f"total < {number_text(low)}", add=heights[0], slope=-1.0, times=below),
        *_line_rows("Log odds", "total", knots, heights, np.diff(heights) / np.diff(knots)),
        _Row("Log odds", f"total >= {number_text(high)}", add=heights[-1], slope=1.0, times=above),
        _Row("Risk", slope=1.0, times="1 / (1 + exp(-log_odds))"),
    ]
