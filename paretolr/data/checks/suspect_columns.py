"""Columns that are read as they stand, though they may well be mistakes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from paretolr._errors import listed
from paretolr.data.design.design import Columns
from paretolr.data.tables.cells import label, looks_like_a_code
from paretolr.data.tables.table import Table

_WEIGHT_NAME = re.compile(
    r"_?freq_?|[fp]weights?|w(g|gh)?ts|(case|samp(le|ling)?|survey|freq)[ _.-]?(weights?|wg?t)", re.IGNORECASE
)
_COUNT_NAME = re.compile(
    r"n|num|number|counts?|cnt|frequency|freq.*|total|cases|weights?|wt|size|n[ _.-].*", re.IGNORECASE
)
_LEAST_SERIAL = 40  # rows; fewer distinct, rising numbers are not rare enough
_MOST_CELLS = 5000  # of a table of counts


def suspect_column_notes(table: Table, predictors: Columns, y: np.ndarray, by_default: bool) -> list[str]:
    """`by_default` says that the columns were not chosen one by one, and that no weights were named."""
    doubts = []
    for name, column in predictors.items():
        if not isinstance(column, np.ndarray):
            if alike := _levels_alike(column.categories):
                doubts.append(f"Column {name!r} may spell one level several ways ({listed(alike)}); they stay apart.")
        elif by_default and _counts_cases(name, predictors, y):
            doubts.append(f"Column {name!r} is a predictor. If it counts the cases in each row, name it in weights=.")
        elif _numbers_the_rows(column):
            doubts.append(f"Column {name!r} seems to number the rows. If it is an identifier, leave it out with drop=.")
        elif codes := _labelled_codes(table.value_labels.get(name, {}), column):
            doubts.append(
                f"Column {name!r} takes {codes} as a number. If that means unknown, declare it with missing=."
            )
    return doubts


def _levels_alike(levels: pd.Index) -> list[str]:
    """The levels that look like spellings of one: they differ in case, width, spacing or a closing full stop."""
    keys = {level: re.sub(r"[\s_]|\.$", "", unicodedata.normalize("NFKC", level).casefold()) for level in levels}
    counts = Counter(keys.values())
    return [level for level, key in keys.items() if counts[key] > 1]


def _numbers_the_rows(column: np.ndarray) -> bool:
    """Whole numbers that never repeat, and that rise with the rows or leave few gaps."""
    for part in (column[:_LEAST_SERIAL], column):  # most columns are cleared by their first rows
        if len(part) < _LEAST_SERIAL or (part % 1).any() or len(pd.unique(part)) < len(part):
            return False
    return bool((np.diff(column) > 0).all() or np.ptp(column) < 1.5 * len(column))


def _counts_cases(name: str, predictors: Columns, y: np.ndarray) -> bool:
    """Named as weights; or whole numbers beside columns that list each combination of a few values once."""
    column = predictors[name]
    if _WEIGHT_NAME.fullmatch(name):
        return bool(np.nanmin(column) >= 0)
    is_named = _COUNT_NAME.fullmatch(name)
    if len(y) > _MOST_CELLS or (len(predictors) > 6 and not is_named) or (column % 1).any() or column.min() < 0:
        return False
    others = pd.DataFrame(dict(enumerate([y, *(values for other, values in predictors.items() if other != name)])))
    cells = others.nunique().astype(float).prod()
    return len(predictors) > 1 and cells <= len(y) * (3 if is_named else 1) and not others.duplicated().any()


def _labelled_codes(labels: Mapping[float, str], column: np.ndarray) -> str:
    """Labelled values such as 99 that lie clear of the others."""
    codes = [code for code in labels if looks_like_a_code(code) and (column == code).any()]
    rest = column[~np.isin(column, codes) & ~np.isnan(column)] if codes else column[:0]
    apart = [code for code in codes if len(rest) and not rest.min() - 1 <= code <= rest.max() + 1]
    return ", ".join(f"{label(code)} ({labels[code]!r})" for code in apart)
