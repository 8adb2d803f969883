"""Columns and terms that must not enter a model, each with the reason."""

import re
import unicodedata
from collections import Counter

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.cells import label
from paretolr.data.header import is_unnamed
from paretolr.data.table import Table

_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    r"|\d\d[a-z]{3}\d{4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4})([ T]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d)?"
)
_IDENTIFIER_NAME = re.compile(r"(?i:(.*[ _.-])?id|id[ _.-].*|index|rownames?|row|mrn|#)|.*[a-z](ID|Id)")
_SERIAL_NAME = re.compile(r".*(id|[ _.-](no|nr|number))", re.IGNORECASE)
_MEASUREMENT = re.compile(r"-?\d+([.,]\d+)? ?[^\W\d][^\d\s]*")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|mean|average):?", re.IGNORECASE)
_MAX_LEVELS = 200


def unfit_reason(table: Table, name: str) -> str | None:
    """Why a column is no predictor unless the user asks for it."""
    column = table.frame[name]
    if is_unnamed(name):
        return "an unnamed index column" if name == table.frame.columns[0] else "a column without a name"
    if pd.api.types.is_numeric_dtype(column):
        if len(column) and pd.isna(column.iloc[0]) and column.isna().all():
            return "empty"
        return "an identifier" if _is_numeric_identifier(name, column) else None
    if column.dtype.kind == "m":
        return "a duration"
    if column.dtype.kind == "M" or all(_DATE.fullmatch(label(v)) for v in table.glance(name, 50)):
        return "empty" if column.isna().all() else "a date"
    if table.is_numeric(name) and not _IDENTIFIER_NAME.fullmatch(name):
        return None
    levels = table.labels(name)
    distinct = len(levels.categories)
    present = int((levels.codes >= 0).sum())
    if distinct > 20 and all(_MEASUREMENT.fullmatch(level) for level in levels.categories[:20]):
        return "numbers with a unit, as text"
    if distinct > _MAX_LEVELS or distinct > max(10, present / 2) or distinct == present > 4:
        return f"an identifier or free text, with {distinct:,} distinct values"
    return None if distinct else "empty"


def _is_numeric_identifier(name: str, column: pd.Series) -> bool:
    """Whole numbers under a name like "id"; or, if they never repeat, under one like "record_no"."""
    if _IDENTIFIER_NAME.fullmatch(name):
        most = min(20, len(column) - 1)
    elif _SERIAL_NAME.fullmatch(name):
        most = max(50, len(column) - 1)
    else:
        return False
    return bool((column.dropna() % 1 == 0).all()) and column.nunique() > most


def check_no_total(table: Table) -> None:
    """A closing row of totals would be fitted as one more case."""
    last = len(table.frame) - 1
    for name, cell in table.frame.iloc[last].items():
        if isinstance(cell, str) and _TOTAL.fullmatch(label(cell)) and (table.frame[name] == cell).sum() == 1:
            raise InputError(
                f"The last row, {table.where(last)}, is labelled {cell!r} and seems to summarise the others. "
                "Leave it out, with skip_footer=1 for a file; or relabel it if it is a case."
            )


def levels_alike(levels: pd.Index) -> list[str]:
    """The levels that look like spellings of one: they differ in case, width, spacing or a closing full stop."""
    keys = {level: re.sub(r"[\s_]|\.$", "", unicodedata.normalize("NFKC", level).casefold()) for level in levels}
    counts = Counter(keys.values())
    return [level for level, key in keys.items() if counts[key] > 1]


def redundant_terms(X: np.ndarray, intercept: bool, cases: float) -> dict[int, str]:
    """The columns that are constant, or a linear combination of earlier ones."""
    low, high = X.min(axis=0), X.max(axis=0)
    size = np.maximum(np.abs(low), np.abs(high))
    flat = high - low <= 4 * np.finfo(float).eps * size if intercept else size == 0
    redundant = {int(j): "constant" for j in np.flatnonzero(flat) if j or not intercept}
    varying = np.flatnonzero(~flat)
    if len(varying) + intercept > cases:
        return redundant  # with more terms than cases all are collinear, and a penalty shares among them
    centre, width = (X.mean(axis=0), high - low) if intercept else (0, size)
    width = np.where(flat, 1, width)
    gram = np.zeros((X.shape[1], X.shape[1]))
    for start in range(0, len(X), 8192):
        block = (X[start : start + 8192] - centre) / width
        gram += block.T @ block
    # Cholesky in the columns' order leaves on the diagonal what the earlier columns do not explain.
    factor = np.zeros_like(gram)
    for j in varying:
        residual = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        if residual[0] > 1e-12 * gram[j, j]:
            factor[j:, j] = residual / np.sqrt(residual[0])
        else:
            redundant[int(j)] = "collinear with earlier terms"
    return redundant
