"""Each column's effect on a model's log odds, in the user's units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.design.design import Design
from paretolr.data.design.expressions import parsed
from paretolr.data.tables.cells import label
from paretolr.data.tables.table import Table
from paretolr.models.prediction import log_odds
from paretolr.models.record import ModelRecord

_POINTS = 80  # at which a numeric column is shown
_MOST_LEVELS = 4  # of a category, at which another column is shown
_WIDE_RATIO = 50  # a positive column whose ends are further apart than this factor gets its points on a log scale


@dataclass(frozen=True, eq=False)
class Effect:
    """The change in log odds from a typical case's, as one column moves and the others stay typical."""

    column: str
    values: np.ndarray  # numbers, or a category's levels
    changes: np.ndarray
    typical: float | str
    marked: dict[str, float]  # the change at values that stand apart, such as a code or a gap
    errors: np.ndarray  # each change's standard error, or NaN if the model has none
    condition: str = ""  # which other column is not typical, and its value

    @property
    def size(self) -> float:
        return float(np.ptp(np.append(self.changes, list(self.marked.values()))))


def effects_of(record: ModelRecord) -> list[Effect]:
    if len(record.schema.outcome.classes) > 2:
        raise InputError("Effects are drawn for an outcome with two classes.")
    return [_effect(record, name, {}) for name in record.schema.design.used_columns]


def effects_in_pairs(record: ModelRecord) -> list[list[Effect]]:
    """For each two columns that share a term, the first's effect at a few values of the second."""
    design = record.schema.design
    effects = []
    for pair in design.pairs:
        # The column with more values to show goes along the axis.
        first, second = sorted(pair, key=lambda name: -len(grid_and_typical_value(design, name)[0]))
        grid, typical = grid_and_typical_value(design, second)
        values = list(grid[:_MOST_LEVELS])
        if grid.dtype != object and len(grid) > 2:
            values = [typical, (grid[0] + typical) / 2, (typical + grid[-1]) / 2]
            if not (np.array([grid[0], typical, grid[-1]]) % 1).any() and np.ptp(grid) > 1:  # taken for a count
                values = np.floor(values).tolist()
            values = sorted(float(f"{value:.3g}") for value in values)
        effects.append([_effect(record, first, {second: value}) for value in dict.fromkeys(values)])
    return effects


def _effect(record: ModelRecord, name: str, others: dict[str, Any]) -> Effect:
    design = record.schema.design
    grid, typical = grid_and_typical_value(design, name)
    apart = {} if others else _values_apart(design, name)
    changes, errors = changes_between(record, name, typical, [*grid, *apart.values()], others)
    marked = dict(zip(apart, changes[len(grid) :].tolist(), strict=True))
    condition = ", ".join(f"{other} = {label(value)}" for other, value in others.items())
    return Effect(name, grid, changes[: len(grid)], typical, marked, errors[: len(grid)], condition)


def changes_between(
    record: ModelRecord, name: str, start: Any, ends: Sequence[Any], others: Mapping[str, Any] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """In a typical case's log odds, as one column goes from `start` to each end; and their standard errors."""
    design = record.schema.design
    # Terms without the column cancel, unless a curve follows. Leaving them out keeps a wide model quick.
    moving = list(range(len(design.terms))) if record.has_curve else design.terms_reading.get(name, [])
    part = design.narrowed(moving)
    case = {column: typical_value(design, column) for column in part.used_columns}
    table = Table(pd.DataFrame({**case, **(others or {}), name: [start, *ends]}), missing=())
    columns = part.columns_of(table)
    X = np.zeros((len(ends) + 1, len(design.terms)))
    X[:, moving] = part.matrix(columns, table, np.arange(len(X)), extrapolate=True)
    (eta,) = log_odds(record, X, moving)
    errors = np.full(len(ends), np.nan)
    if record.solution and record.has_intervals:
        from_coef = (X[1:] - X[0]) / record.solution.scale @ record.solution.covariance_root
        misses = part.misses(columns, len(X))
        errors = np.linalg.norm(np.hstack([from_coef, misses[1:] - misses[0]]), axis=1)
    return eta[1:] - eta[0], errors


def _values_apart(design: Design, name: str) -> dict[str, float]:
    """By their labels: the column's codes, and a gap if it had any in training."""
    apart = {label(code): code for code in _codes(design, name)}
    if name in design.fills and design.fills[name].cases:
        apart["missing"] = np.nan
    return apart


def _codes(design: Design, name: str) -> tuple[float, ...]:
    """The single values, such as 999, to which mending gave an effect of their own."""
    if design.mending and name in design.mending:
        return design.mending[name].marked
    return ()


def typical_value(design: Design, name: str) -> Any:
    """That at which a column stays while another is shown."""
    if design.mending and name in design.mending:
        return design.mending[name].median
    return grid_and_typical_value(design, name)[1]


def grid_and_typical_value(design: Design, name: str) -> tuple[np.ndarray, Any]:
    """The values at which to show a column, and the one against which they are measured."""
    levels = _levels(design, name)
    if levels:
        return np.array(levels, dtype=object), levels[0]

    if design.mending and name in design.mending:
        treatment = design.mending[name]
        low, typical, high = treatment.low, treatment.median, treatment.high
    elif name in design.ranges:
        low, typical, high = design.ranges[name]
        if high - low == 1 and low % 1 == 0:  # taken for two codes, such as 0/1 or 1/2
            return np.array([low, high]), low
    else:
        raise InputError(f"The model does not record the range of {name!r}. Fit it again to draw its effects.")

    grid = np.linspace(low, high, _POINTS)
    if low > 0 and high > _WIDE_RATIO * low:
        grid = np.geomspace(low, high, _POINTS)
    # A line may bend at any number that a term names, and an even grid would cut its corners.
    corners = []
    for factor in design.factors:
        if factor.is_expression and "clip(" in factor.name and factor.columns == [name]:
            corners += [value for value in parsed(factor.name).numbers if low < value < high]
    grid = np.union1d(grid, corners)
    return grid[~np.isin(grid, _codes(design, name))], typical


def _levels(design: Design, name: str) -> tuple[str, ...]:
    """Empty for a number. A category that terms only compare with some levels has those, after one for all others."""
    factor = design.level_factor(name)
    if factor and factor.levels:
        return factor.levels
    if design.kinds[name] == "number":
        return ()
    return ("other", *sorted(design.levels_of(name) - {"other", name}))
