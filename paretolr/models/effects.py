"""Each column's effect on a model's log odds, in the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.design.design import Design
from paretolr.data.tables.cells import label
from paretolr.data.tables.table import Table
from paretolr.models.prediction import log_odds
from paretolr.models.record import ModelRecord

_POINTS = 80  # at which a numeric column is shown
_WIDE_RATIO = 50  # a positive column whose ends are further apart than this factor gets its points on a log scale


@dataclass(frozen=True, eq=False)
class Effect:
    """The change in log odds from a typical case's, as one column moves and the others stay typical."""

    column: str
    values: np.ndarray  # numbers, or a category's levels
    changes: np.ndarray
    typical: float | str
    marked: dict[str, float]  # the change at values that stand apart, such as a code or a gap

    @property
    def size(self) -> float:
        return float(np.ptp(np.append(self.changes, list(self.marked.values()))))


def effects_of(record: ModelRecord) -> list[Effect]:
    design = record.schema.design
    if len(record.schema.outcome.classes) > 2:
        raise InputError("Effects are drawn for an outcome with two classes.")
    grids = {}
    typical_case = {}
    for name in design.used_columns:
        grids[name], typical_case[name] = _grid_and_typical_value(design, name)

    effects = []
    for name, grid in grids.items():
        apart = _values_apart(design, name)
        # One table holds the typical case, then the grid, then the values that stand apart.
        eta = _log_odds_along(record, typical_case, name, [typical_case[name], *grid, *apart.values()])
        changes = eta[1:] - eta[0]
        marked = dict(zip(apart, changes[len(grid) :].tolist(), strict=True))
        effects.append(Effect(name, grid, changes[: len(grid)], typical_case[name], marked))
    return effects


def _log_odds_along(record: ModelRecord, typical_case: dict[str, Any], name: str, values: Sequence[Any]) -> np.ndarray:
    """The log odds of the typical case, with each of these values in one column."""
    design = record.schema.design
    cells = pd.DataFrame({**typical_case, name: values})
    table = Table(cells, missing=())
    X = design.matrix(design.columns_of(table), table, np.arange(len(values)), extrapolate=True)
    return log_odds(record, X)[0]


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


def _grid_and_typical_value(design: Design, name: str) -> tuple[np.ndarray, Any]:
    """The values at which to show a column, and the one at which it stays while another is shown."""
    if design.kinds[name] == "category":
        levels = _levels(design, name)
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
    return grid[~np.isin(grid, _codes(design, name))], typical


def _levels(design: Design, name: str) -> tuple[str, ...]:
    for factor in design.factors:
        # Any other expression of the column, such as I(site == 'A'), has levels that are not the column's.
        keeps_levels = factor.name == name or factor.name.startswith("C(")
        if factor.levels and keeps_levels and factor.columns == [name]:
            return factor.levels
    raise InputError(f"The model does not record the levels of {name!r}, which only a formula term reads.")
