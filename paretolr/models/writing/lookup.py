"""A model as rows from which a reader can work out any risk by hand. `Model.lookup` says how to read them."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.data.design.design import Design
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import numbers_among
from paretolr.models.record import ModelRecord
from paretolr.models.writing.formula import formula_text
from paretolr.models.writing.summands import (
    Replacement,
    Summand,
    coefficient_of,
    stretch_of,
    summands_of,
    with_replacements_apart,
)
from paretolr.models.writing.terms import part_tree
from paretolr.models.writing.tree import Node, chain, node, number, text

TOTAL = "total"


@dataclass(frozen=True)
class Row:
    """Where `when` holds, or always, it adds `add` and `slope` × `times`. Its column is then read as `read_as`."""

    columns: tuple[str, ...]  # the intercept has none
    when: Node | None = None
    read_as: Node | None = None
    add: float = 0.0  # NaN if such a case cannot be scored
    slope: float = math.nan
    times: Node | None = None


def lookup_table(record: ModelRecord) -> pd.DataFrame:
    named = [(":".join(row.columns) or "Intercept", row) for row in adding_rows(record.schema, record.coef)]
    named += [("Log odds", row) for row in curve_rows(record)]
    lines = []
    for effect, row in named:
        when, read_as, times = (formula_text(tree) if tree else "" for tree in (row.when, row.read_as, row.times))
        lines.append((effect, when or "always", read_as, row.add, row.slope, times))
    lines.append(("Risk", "always", "", 0.0, 1.0, f"1 / (1 + exp(-{'log_odds' if record.has_curve else TOTAL}))"))
    return pd.DataFrame(lines, columns=["effect", "when", "read_as", "add", "slope", "times"])


def adding_rows(schema: Schema, coef: np.ndarray) -> list[Row]:
    """Those that add up to the total, for one class's coefficients."""
    design = schema.design
    summands = summands_of(design, coef)
    intercept = sum(summand.coefficient for summand in summands if not summand.parts)
    rows = list(_not_applicable_rows(schema, summands))
    for name in design.used_columns:
        rows += _gap_rows(schema, name, summands)
        summands = [summand for summand in summands if summand.parts != [Node("gap", (name,))]]
        if design.kinds[name] == "category":
            rows += _level_rows(design, name, summands)
        else:
            replaced, summands = with_replacements_apart(name, summands)
            own = [summand for summand in summands if summand.columns == [name]]
            number_rows, start = _number_rows(name, replaced, own)
            rows += number_rows
            intercept += start
    rows += [_general_row(summand) for summand in summands if len(summand.columns) > 1]
    return [Row((), add=intercept), *rows]


def curve_rows(record: ModelRecord) -> list[Row]:
    """Those of which one turns the total into log odds, if the model was recalibrated by a curve."""
    if not (record.recalibration and record.has_curve):
        return []
    knots, heights = record.recalibration.scores, record.recalibration.log_odds
    low, high = knots[[0, -1]].tolist()
    total = _column(TOTAL)
    below = node("log", node("minus", 1, node("over", _beyond(total, low), high - low)))
    above = node("log", node("sum", 1, node("over", _beyond(total, high), high - low)))
    return [
        Row((TOTAL,), node("lt", total, low), add=heights[0], slope=-1.0, times=below),
        *_line_rows(TOTAL, knots, heights, np.diff(heights) / np.diff(knots)),
        Row((TOTAL,), node("ge", total, high), add=heights[-1], slope=1.0, times=above),
    ]


def _column(name: str) -> Node:
    return Node("column", (name,))


def _general_row(summand: Summand) -> Row:
    when = chain("and", summand.conditions) if summand.conditions else None
    if not summand.numbers:
        return Row(tuple(summand.columns), when, add=summand.coefficient)
    return Row(tuple(summand.columns), when, slope=summand.coefficient, times=chain("product", summand.numbers))


# Gaps and levels


def _missing(schema: Schema, name: str) -> Node:
    """The condition of a gap, with the codes that were declared to be one."""
    tests = [Node("gap", (name,)), *_is_one_of(schema.design, name, schema.missing.get(name, ()))]
    if schema.design.kinds[name] == "number":
        tests += [node("between", _column(name), low, high) for low, high in schema.missing_ranges.get(name, ())]
    return node("any", *tests)


def _is_one_of(design: Design, name: str, values: tuple[str, ...]) -> list[Node]:
    if design.kinds[name] == "category":
        return [Node("level", (name, value)) for value in values]
    return [node("eq", _column(name), code) for code in numbers_among(values)]


def _gap_rows(schema: Schema, name: str, summands: list[Summand]) -> Iterator[Row]:
    fill = schema.design.fills.get(name)
    when = _missing(schema, name)
    if fill:
        value = text(fill.value) if isinstance(fill.value, str) else number(fill.value)
        yield Row((name,), when, value, coefficient_of(Node("gap", (name,)), summands))
    elif name in schema.missing or name in schema.missing_ranges:
        yield Row((name,), when, add=math.nan)


def _not_applicable_rows(schema: Schema, summands: list[Summand]) -> Iterator[Row]:
    """They come first, since they depend on another column as it was given."""
    design = schema.design
    for name in design.used_columns:
        rule = design.fills[name].not_applicable if name in design.fills else None
        if rule and rule.means_zero:
            when = node("and", _missing(schema, name), node("any", *_is_one_of(design, rule.column, rule.levels)))
            yield Row((name,), when, number(0), coefficient_of(Node("gap", (name,)), summands))


def _level_rows(design: Design, name: str, summands: list[Summand]) -> list[Row]:
    """The reference has a row too, so that a level without any is one that the model has not seen."""
    levels = []
    for factor in design.factors:
        if factor.levels and factor.columns == [name]:
            levels += [part_tree(design, factor, j) for j in range(len(factor.levels))]
    levels = list(dict.fromkeys(levels))
    rows = [Row((name,), level, add=coefficient_of(level, summands)) for level in levels]
    for summand in summands:
        has_its_row = any(summand.parts == [level] for level in levels)
        if summand.columns == [name] and not has_its_row:
            rows.append(_general_row(summand))
    return rows


# Numbers


def _number_rows(name: str, replaced: list[Replacement], own: list[Summand]) -> tuple[list[Row], float]:
    """And the amount by which they are all too low, since a broken line starts at 0."""
    tests = [[test] for test, _ in replaced]
    rows = [_general_row(summand) for summand in own if not summand.numbers and summand.parts not in tests]
    rows += [Row((name,), test, value, coefficient_of(test, own)) for test, value in replaced]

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
    rows.append(Row((name,), node("lt", _column(name), knots[0])))
    rows += _line_rows(name, knots, heights, stretch_slopes)
    rows.append(Row((name,), node("ge", _column(name), knots[-1]), add=heights[-1]))
    return rows, float(lows @ slopes)


def _by_condition(rows: list[Row]) -> list[Row]:
    """The rows of each of a spline's pieces together, with its constant in the first."""
    together: dict[Node | None, list[Row]] = {}
    for row in rows:
        own = together.setdefault(row.when, [])
        if own and not own[-1].times:
            row = dataclasses.replace(row, add=own.pop().add + row.add)
        own.append(row)
    return [row for own in together.values() for row in own]


def _line_rows(name: str, knots: np.ndarray, heights: np.ndarray, slopes: np.ndarray) -> list[Row]:
    rows = []
    for low, high, height, slope in zip(knots[:-1].tolist(), knots[1:].tolist(), heights, slopes, strict=False):
        when = node("within", _column(name), low, high)
        if slope == 0:
            rows.append(Row((name,), when, add=height))
        else:
            rows.append(Row((name,), when, add=height, slope=slope, times=_beyond(_column(name), low)))
    return rows


def _beyond(value: Node, start: float) -> Node:
    return value if start == 0 else node("minus", value, start)
