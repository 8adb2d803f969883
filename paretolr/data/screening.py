"""Columns and terms that must not enter a model, each with the reason."""

import re
import unicodedata
from collections import Counter

import numpy as np
import pandas as pd

from paretolr.data.cells import Table, label
from paretolr.data.header import is_unnamed

_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    r"|\d\d[a-z]{3}\d{4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4})([ T]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d)?"
)
_IDENTIFIER_NAME = re.compile(r"(?i:(.*[ _.-])?id|id[ _.-].*|index|rownames?|row|mrn|#)|.*[a-z](ID|Id)")
_MAX_LEVELS = 200


def unfit_reason(table: Table, name: str) -> str | None:
    """Why a column is no predictor unless the user asks for it."""
    column = table.frame[name]
    if is_unnamed(name):
        return "an unnamed index column" if name == table.frame.columns[0] else "a column without a name"
    if pd.api.types.is_numeric_dtype(column):
        if len(column) and pd.isna(column.iloc[0]) and column.isna().all():
            return "empty"
        if _IDENTIFIER_NAME.fullmatch(name) and (column.dropna() % 1 == 0).all():
            return "an identifier" if column.nunique() > min(20, len(column) - 1) else None
        return None
    if column.dtype.kind in "mM" or all(_DATE.fullmatch(label(v)) for v in table.glance(name, 50)):
        return "empty" if column.isna().all() else "a date"
    if table.is_numeric(name) and not _IDENTIFIER_NAME.fullmatch(name):
        return None
    levels = table.labels(name)
    distinct, present = len(levels.categories), int((levels.codes >= 0).sum())
    if distinct > _MAX_LEVELS or distinct > max(10, present / 2) or distinct == present > 4:
        return f"an identifier or free text, with {distinct:,} distinct values"
    return None if distinct else "empty"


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
    centre, spread = (X.mean(axis=0), high - low) if intercept else (0, size)
    spread = np.where(flat, 1, spread)
    gram = np.zeros((X.shape[1], X.shape[1]))
    for start in range(0, len(X), 8192):
        block = (X[start : start + 8192] - centre) / spread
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
