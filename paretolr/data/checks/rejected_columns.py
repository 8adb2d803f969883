"""Columns and rows that must not enter a model as they stand, each with the reason."""

import re

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.readers.header import is_unnamed
from paretolr.data.tables.cells import are_lists, is_non_answer, label, parse_number
from paretolr.data.tables.table import Table

_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    r"|\d\d[a-z]{3}\d{4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4})([ T]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d)?"
)
_IDENTIFIER_NAME = re.compile(r"(?i:(.*[ _.-])?id|id[ _.-].*|index|rownames?|row|mrn|seqn|#)|.*[a-z](ID|Id)")
_SERIAL_NAME = re.compile(
    r"(.*[ _.-])?(no|nr|number|key|serial|seq|obs|record|subject|patient|participant|respondent)\.?"
    r"|(rec|pat|pt|case|subj|row|seq|serial|id)(no|nr|num|number)|.*id",
    re.IGNORECASE,
)
_WORD_IN_ID = re.compile(
    r".*(paid|laid|said|[ _.-]aid|acid|[a-z]{3}oid|lipid|fluid|quid|valid|solid|covid|bid|grid)", re.IGNORECASE
)
_MEASUREMENT = re.compile(r"-?\d+([.,]\d+)? ?[^\W\d][^\d\s]*")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|mean|average):?", re.IGNORECASE)
_MAX_LEVELS = 200


def rejection_reason(table: Table, name: str) -> str | None:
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
    elif _SERIAL_NAME.fullmatch(name) and not _WORD_IN_ID.fullmatch(name):
        most = max(20, len(column) - 1)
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


def check_numbers(table: Table, name: str) -> None:
    """Refuse cells that read as numbers but may well mean something else."""
    for code, text in table.value_labels.get(name, {}).items():
        if is_non_answer(text) and (rows := table.numbers(name) == code).any():
            raise InputError(
                f"Column {name!r}, {table.where(int(rows.argmax()))}: {text!r} is not a number, though its code is "
                f"{label(code)}. Declare either with missing=, or name the column in categorical=."
            )
    if pd.api.types.is_numeric_dtype(table.frame[name]):
        return
    texts = [text for text in map(label, table.glance(name)) if text[:1].isdigit()]
    if table.decimal != "," and are_lists(texts):
        raise InputError(
            f"Column {name!r} holds cells such as {next(text for text in texts if ',' in text)!r}, which may list "
            "codes. If they do, name it in categorical=; if they are decimals, pass decimal=','."
        )
    points = [parse_number(text, ".") or 0 for text in texts if text.endswith("%")]
    plain = [parse_number(text, ".") or 0 for text in texts if not text.endswith("%")]
    if points and plain and 0 < max(plain) <= 1 < np.median(points) / 2:
        raise InputError(
            f"Column {name!r} mixes {max(points):g}% with fractions such as {max(plain):g}. Use one scale."
        )
