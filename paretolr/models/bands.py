"""A card as journals print it: each column once, with bands that exclude each other."""

import ast
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from paretolr.data.design.design import Design, Factor
from paretolr.data.design.expressions import parsed
from paretolr.data.tables.cells import label
from paretolr.models.card import ABOVE_ZERO, one_of, points_table, risks_table
from paretolr.models.record import ModelRecord

_MOST_NAMED = 5  # levels. The largest band is "any other" if it has more.

Band = tuple[str, int]  # its wording and its points


class _Column:
    """The conditions on one column. Its bands are read off by scoring a value from each."""

    def __init__(self, design: Design, name: str, conditions: Sequence[tuple[str, Factor, int]]) -> None:
        self._design = design
        self._name = name
        self._is_flag = [wording for wording, factor, _ in conditions if not factor.marks_gaps] in (
            [f"{name} is 0"],
            [f"{name} is 1"],
        )
        self._tests = [(factor, points) for _, factor, points in conditions if not factor.marks_gaps]
        self._for_gap = sum(points for _, factor, points in conditions if factor.marks_gaps)

    def bands(self) -> list[Band]:
        if not self._tests:
            bands = [("known", 0)]
        elif factor := self._design.level_factor(self._name):
            bands = self._of_levels(factor.levels or ())
        else:
            bands = self._of_numbers()
        return bands + self._of_gaps()

    def _points(self, value: Any) -> int:
        values = np.array([value], dtype=float if self._design.kinds[self._name] == "number" else object)
        return sum(points for factor, points in self._tests if factor.value({self._name: values})[0])

    def _of_levels(self, levels: Sequence[str]) -> list[Band]:
        by_points: dict[int, list[str]] = {}
        for level in levels:
            by_points.setdefault(self._points(level), []).append(level)
        largest = max(by_points.values(), key=len)
        bands = [(one_of(names), points) for points, names in sorted(by_points.items())]
        if len(largest) > _MOST_NAMED:
            bands.remove((one_of(largest), self._points(largest[0])))
            bands.append(("any other", self._points(largest[0])))
        return bands

    def _of_numbers(self) -> list[Band]:
        cuts, singles = self._compared_values()
        bands = []
        apart = []
        for low, high in itertools.pairwise([-math.inf, *cuts, math.inf]):
            points = self._points(_value_between(low, high))
            wording = str(int(low == 1)) if self._is_flag and cuts == [1] else _wording(low, high)
            if own := [value for value in singles if low <= value < high and self._points(value) != points]:
                wording += f", but not {one_of(list(map(label, own)))}"
                apart += [(f"exactly {label(value)}", self._points(value)) for value in own]
            bands.append((wording, points))
        return bands + apart

    def _compared_values(self) -> tuple[list[float], list[float]]:
        """The cuts, each the least value of its upper side; and the values that are singled out, such as 999."""
        cuts = set()
        singles = set()
        for factor, _ in self._tests:
            for node in ast.walk(parsed(factor.name).tree):
                match node:
                    case ast.Compare(ops=[ast.Eq() | ast.NotEq()], comparators=[value]):
                        singles.add(float(ast.literal_eval(value)))
                    case ast.Compare(ops=[ast.GtE() | ast.Lt()], comparators=[value]):
                        cuts.add(float(ast.literal_eval(value)))
                    case ast.Compare():
                        cuts.add(ABOVE_ZERO)
        return sorted(cuts), sorted(singles)

    def _of_gaps(self) -> list[Band]:
        """None if a gap gets no points, as most do."""
        fill = self._design.fills.get(self._name)
        if fill is None:
            return []
        points = self._for_gap + self._points(fill.value)
        rule = fill.not_applicable
        if rule and rule.means_zero and self._points(0) != self._points(fill.value):
            return [(f"missing, where {rule}", self._for_gap + self._points(0)), ("missing otherwise", points)]
        return [("missing", points)] if points else []


def bands_table(record: ModelRecord) -> pd.DataFrame:
    design = record.schema.design
    conditions: dict[str, list[tuple[str, Factor, int]]] = {name: [] for name in design.kinds}
    for term, points in zip(design.terms[1:], points_table(record)["points"].tolist(), strict=True):
        factor = design.factors[term.parts[0][0]]
        conditions[factor.columns[0]].append((term.name, factor, points))
    rows = [(name, *band) for name, own in conditions.items() if own for band in _Column(design, name, own).bands()]
    return pd.DataFrame(rows, columns=["column", "band", "points"])


def shown_bands(bands: pd.DataFrame) -> pd.DataFrame:
    """As text, with each column named once."""
    points = [f"{own:+} point{'s' if abs(own) > 1 else ''}" if own else "0" for own in bands["points"]]
    return bands.assign(column=bands["column"].mask(bands["column"].duplicated(), ""), points=points)


def possible_risks(record: ModelRecord, bands: pd.DataFrame) -> pd.DataFrame:
    """The risk of each total that one band from each column can add up to."""
    totals = {0}
    for _, points in bands.groupby("column")["points"]:
        totals = {total + own for total in totals for own in {0, *points}}
    risks = risks_table(record)
    return risks[risks["total"].isin(totals)]


def _value_between(low: float, high: float) -> float:
    """By way of π, so that it is no value that a condition singles out."""
    if high == ABOVE_ZERO:
        return 0.0
    if high == math.inf:
        return math.pi * (abs(low) + 1) if low > -math.inf else math.pi
    if low == -math.inf:
        return -math.pi * (abs(high) + 1)
    return low + (high - low) / math.pi


def _wording(low: float, high: float) -> str:
    start, end = (label(float(f"{cut:.15g}")) for cut in (low, high))  # without a last digit's error
    if high == ABOVE_ZERO:
        return "0"
    if high == math.inf:
        return {-math.inf: "any value", ABOVE_ZERO: "above 0"}.get(low, f"{start} or over")
    if low == -math.inf:
        return f"under {end}"
    if low == ABOVE_ZERO:
        return f"above 0 and under {end}"
    return f"{start} to under {end}"
