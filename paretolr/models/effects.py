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

_POINTS = 80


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
    grids = {name: _grid(design, name) for name in design.used_columns}

    def log_odds_at(name: str, values: Sequence[Any]) -> np.ndarray:
        cells = {other: values if other == name else [typical] * len(values) for other, (_, typical) in grids.items()}
        table = Table(pd.DataFrame(cells), missing=())
        return log_odds(
            record, design.matrix(design.columns_of(table), table, np.arange(len(values)), extrapolate=True)
        )[0]

    effects = []
    for name, (values, typical) in grids.items():
        apart: dict[str, Any] = {label(code): code for code in _marked(design, name)}
        apart |= {"missing": np.nan} if name in design.fills and design.fills[name].cases else {}
        base, *changes = log_odds_at(name, [typical, *values, *apart.values()])
        marked = dict(zip(apart, np.subtract(changes[len(values) :], base).tolist(), strict=True))
        effects.append(Effect(name, values, np.subtract(changes[: len(values)], base), typical, marked))
    return effects


def _marked(design: Design, name: str) -> tuple[float, ...]:
    return design.mending[name].marked if design.mending and name in design.mending else ()


def _grid(design: Design, name: str) -> tuple[np.ndarray, Any]:
    """The values at which to show a column, and its typical one."""
    if design.kinds[name] == "category":
        levels = next(
            (
                f.levels
                for f in design.factors
                if f.levels and f.columns == [name] and (f.name == name or f.name.startswith("C("))
            ),
            None,
        )
        if not levels:
            raise InputError(f"The model does not record the levels of {name!r}, which only a formula term reads.")
        return np.array(levels, dtype=object), levels[0]
    if design.mending and name in design.mending:
        low, typical, high = (getattr(design.mending[name], end) for end in ("low", "median", "high"))
    elif name in design.ranges:
        low, typical, high = design.ranges[name]
    else:
        raise InputError(f"The model does not record the range of {name!r}. Fit it again to draw its effects.")
    if high - low == 1 and low % 1 == 0 and name not in (design.mending or ()):  # as for 0/1 or 1/2
        return np.array([low, high]), low
    grid = np.geomspace(low, high, _POINTS) if low > 0 and high > 50 * low else np.linspace(low, high, _POINTS)
    return grid[~np.isin(grid, _marked(design, name))], typical
