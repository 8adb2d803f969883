"""Which columns are rejected as predictors, and why.

Identifiers, dates, free text and empty columns are left out here, before any term is formed. Terms that turn out
constant or collinear are left out afterwards, in design/collinearity.py.
"""

import dataclasses
import datetime
import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from paretolr._errors import Causes, InputError
from paretolr.data.design.design import Factor
from paretolr.data.design.formula import Formula
from paretolr.data.design.parsing import parse_formula
from paretolr.data.readers.header import is_unnamed
from paretolr.data.tables.cells import label
from paretolr.data.tables.table import Table, find_column

_MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)"
)
# How the months' names begin in the languages of Western Europe. "18 bis 29" and "30 and 44" are no dates.
_ANY_MONTH = r"(j[aäu]|f[eé]|m[aäre]|a[pvbugo]|se|o[ckut]|no|d[eéi]|en|g[ei]|lu)[^\W\d]{1,8}"
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_DATE = re.compile(
    r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"  # a day of the week, before any of these:
    r"((\d{4}[-/.]\d\d?|\d\d[-/.](0?[1-9]|1[0-2]))[-/.]\d\d?"  # 2020-01-31, 99/1/31
    rf"|{_DAY}[-/.]{_DAY}[-/.]\d\d(\d\d)?"  # 31.1.2020, 1/31/20
    rf"|{_DAY}[- ]({_ANY_MONTH}[- ]\d\d|[a-z]{{3,9}}[- ](19|20)\d\d)"  # 31 January 2020, 31-Jan-20
    rf"|{_DAY}{_ANY_MONTH}\d{{4}}"  # 31jan2020
    rf"|\d\d?{_MONTH}\d\d(\d\d)?"  # 31JAN20
    rf"|{_ANY_MONTH}\.? {_DAY},? \d{{4}})"  # Jan. 31, 2020
    r"([ T:]\d\d?:\d\d.*)?"  # any of those with a time
    rf"|{_MONTH}[- ]?\d\d(\d\d)?"  # JAN2020, Jan-20
    r"|(19|20)\d\d[-/](0[1-9]|1[0-2])|(0?[1-9]|1[0-2])/(19|20)\d\d"  # 2020-01, 1/2020
    r"|\d\d?:[0-5]\d(:\d\d(\.\d+)?)?( ?[ap]m)?",  # a time alone
    re.IGNORECASE,
)
_TITRE = re.compile(r"1:\d+")
_DATE_TYPES = (datetime.date, datetime.time, np.datetime64, pd.Period)
_DURATION_TYPES = (datetime.timedelta, np.timedelta64, pd.DateOffset)
# Names that can only mean an identifier.
_IDENTIFIER_NAME = re.compile(
    r"(?i:(.*[ _.-])?id|id[ _.-].*"  # id, patient_id, ID number
    r"|index|rownames?|row|mrn|seqn|#)"
    r"|.*[a-z](ID|Id)"  # patientID
)
# Names that may mean an identifier or a measurement, so that the values must decide.
_SERIAL_NAME = re.compile(
    r"(.*[ _.-])?(no|nr|number|key|serial|seq|obs|record|subject|patient|participant|respondent)\.?"  # record_no
    r"|(rec|pat|pt|case|subj|row|seq|serial|id)(no|nr|num|number)"  # PatNo
    r"|.*id",  # custid
    re.IGNORECASE,
)
_WORD_ENDING_IN_ID = re.compile(  # amount_paid, uric_acid, thyroid
    r".*(paid|laid|said|[ _.-]aid|acid|[a-z]{3}oid|lipid|fluid|quid|valid|solid|covid|bid|grid)", re.IGNORECASE
)
_NUMBER_WITH_UNIT = re.compile(r"-?\d+([.,]\d+)? ?[^\W\d][^\d\s]*")  # 4.5 mg/L, 70kg

# A column with no more distinct values than this may be a set of groups or doses, whatever its name or unit.
_MAX_GROUPS = 20
# Text is a category unless its levels are too many, or too seldom repeated, for each to have a coefficient.
_MAX_LEVELS = 200
_MAX_SPARSE_LEVELS = 10  # of a column with fewer than two rows to a level
_MAX_UNREPEATED_LEVELS = 4  # of a column in which no level occurs twice


def choose_predictors(
    table: Table, right_side: str | None, categorical: Collection[str], reserved: Collection[str]
) -> tuple[Formula, dict[str, str]]:
    """The model's products of factors, and the reason for each column that was rejected from it.

    Without a formula's `right_side`, or where it has ".", every column enters that is neither rejected nor
    `reserved` for another use. A column named as `categorical` is never rejected.
    """
    accepted = []
    rejected = {}
    for name in table.frame.columns:
        if name in reserved:
            continue
        reason = None if name in categorical else rejection_reason(table, name)
        if reason is None:
            accepted.append(name)
        else:
            rejected[name] = reason
    if right_side is None:
        return Formula(intercept=True, products=[[Factor(name)] for name in accepted]), rejected

    model = parse_formula(right_side, list(table.frame.columns), accepted)
    causes = Causes()
    for name in model.columns:
        with causes.noted():
            if find_column(name, table.frame.columns) != name:  # which gives the nearest names if there is none
                causes.add(f"Inside an expression a column must be spelt exactly; {name!r} is not.")
        if name in rejected and not table.is_numeric(name):
            causes.add(f"Column {name!r} is {rejected[name]}. Convert it to a number, or name it in categorical=.")
        rejected.pop(name, None)  # naming a column of numbers in the formula overrules its rejection
    causes.refuse()
    if not model.has_dot:  # the user asked for no other column
        return model, {}
    return model, rejected


def rejection_reason(table: Table, name: str) -> str | None:
    """Why a column is no predictor unless the user asks for it; None if it is one."""
    column = table.frame[name]
    if is_unnamed(name):
        if name == table.frame.columns[0]:
            return "an unnamed index column"
        return "a column without a name"
    if name in table.unreadable:  # it may be no predictor, whatever its bad cells were to hold
        reason = rejection_reason(dataclasses.replace(table, unreadable={}), name)
        if reason == "empty":  # it only looks so. Reading it raises the error that says why.
            return None
        return reason
    if pd.api.types.is_numeric_dtype(column):
        if len(column) and pd.isna(column.iloc[0]) and column.isna().all():  # the first cell spares most a full pass
            return "empty"
        if _is_numeric_identifier(name, column):
            return "an identifier"
        return None
    if reason := _date_rejection_reason(table, name):
        return reason
    if table.is_numeric(name) and not _IDENTIFIER_NAME.fullmatch(name):
        return None
    try:
        levels = table.labels(name)
    except InputError:  # it holds lists, which is an error only if the model reads it
        return None
    return _category_rejection_reason(levels)


def _date_rejection_reason(table: Table, name: str) -> str | None:
    column = table.frame[name]
    if column.dtype.kind == "m":
        return "a duration"
    if column.dtype.kind == "M":
        return "empty" if column.isna().all() else "a date"

    markers = table.markers(name)
    cells = [cell for cell in table.sample_cells(name, 50) if label(cell) not in markers]
    if all(_TITRE.fullmatch(label(cell)) for cell in cells):  # also if there are none
        return None
    if all(isinstance(cell, _DURATION_TYPES) for cell in cells):
        return "a duration"
    if all(isinstance(cell, _DATE_TYPES) or _DATE.fullmatch(label(cell)) for cell in cells):
        return "a date"
    return None


def has_identifier_name(name: str) -> bool:
    """Whether the name can only mean an identifier."""
    return _IDENTIFIER_NAME.fullmatch(name) is not None


def _is_numeric_identifier(name: str, column: pd.Series) -> bool:
    """Whole numbers under a name like "id"; or, if they never repeat, under one like "record_no"."""
    if _IDENTIFIER_NAME.fullmatch(name):
        least_distinct = min(_MAX_GROUPS + 1, len(column))  # many values, or no repeats
    elif _SERIAL_NAME.fullmatch(name) and not _WORD_ENDING_IN_ID.fullmatch(name):
        least_distinct = max(_MAX_GROUPS + 1, len(column))  # many values, and no repeats
    else:
        return False
    are_whole = bool((column.dropna() % 1 == 0).all())
    return are_whole and column.nunique() >= least_distinct


def _category_rejection_reason(column: pd.Categorical) -> str | None:
    levels = column.categories
    n_levels = len(levels)
    n_present = int((column.codes >= 0).sum())
    if n_levels == 0:
        return "empty"
    if n_levels > _MAX_GROUPS and all(_NUMBER_WITH_UNIT.fullmatch(level) for level in levels[:_MAX_GROUPS]):
        return "numbers with a unit, as text"
    is_sparse = n_levels > n_present / 2 and n_levels > _MAX_SPARSE_LEVELS
    never_repeats = n_levels == n_present and n_levels > _MAX_UNREPEATED_LEVELS
    if n_levels > _MAX_LEVELS or is_sparse or never_repeats:
        return f"an identifier or free text, with {n_levels:,} distinct values"
    return None
