"""Going down a lookup table, for many cases at once."""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from paretolr.models.writing.lookup import Row
from paretolr.models.writing.tree import FUNCTIONS, Node

_CHAINS = {"sum": np.add, "product": np.multiply, "and": np.logical_and, "or": np.logical_or, "any": np.logical_or}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in (*FUNCTIONS, "arcsinh", "power", "clip", "where")},
    **{name: getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")},
    "minus": np.subtract,
    "over": np.divide,
    "not": np.logical_not,
    "within": lambda x, low, high: (low <= x) & (x < high),
    "between": lambda x, low, high: (low <= x) & (x <= high),
    "shared": lambda value: value,
    "nothing": lambda: np.nan,
}


def multiplied(rows: Sequence[Row], columns: Mapping[str, np.ndarray]) -> Iterator[np.ndarray]:
    """For each row and case, what the slope multiplies: 0 if there is no slope, and NaN if the row does not hold."""
    columns = dict(columns)
    for row in rows:
        with np.errstate(all="ignore"):  # a row is worked out even for the cases to which it does not apply
            holds = _value(row.when, columns) if row.when else True
            times = _value(row.times, columns) if row.times else 0.0
            if row.read_as:
                (name,) = row.columns
                columns[name] = np.where(holds, _value(row.read_as, columns), columns[name])
        yield np.atleast_1d(np.where(holds, times, np.nan))


def _value(tree: Node, columns: Mapping[str, np.ndarray]) -> Any:
    match tree:
        case Node("number" | "text", (value,)):
            return value
        case Node("column", (name,)):
            return columns[name]
        case Node("gap", (name,)):
            return pd.isna(columns[name])
        case Node("level", (name, level)):
            return columns[name] == level
    parts = [_value(child, columns) for child in tree.args]
    if tree.op in _CHAINS:
        return functools.reduce(_CHAINS[tree.op], parts)
    return _OPERATIONS[tree.op](*parts)
