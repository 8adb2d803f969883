"""Columns that can be read as they stand, but may well be mistakes. The worst are refused, and others get a note."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.design.design import Columns
from paretolr.data.tables.cells import DASHES, are_lists, is_non_answer, label, looks_like_a_code, parse_number
from paretolr.data.tables.table import Table

# Names that can only mean weights: Freq, _FREQ_, fweight, wgts, sampling_weight, case.wt.
_WEIGHT_NAME = re.compile(
    r"_?freq_?|[fp]weights?|w(g|gh)?ts|(case|samp(le|ling)?|survey|freq)[ _.-]?(weights?|wg?t)", re.IGNORECASE
)
# Names that may mean a count of cases or a measurement: n, count, weight, size, n_visits.
_COUNT_NAME = re.compile(
    r"n|num|number|counts?|cnt|frequency|freq.*|total|cases|weights?|wt|size|n[ _.-].*", re.IGNORECASE
)

_NEAR_ZERO = 0.5  # a column's least value, as a share of its usual size
_MIN_SERIAL_ROWS = 40  # in fewer rows, a measurement may well never repeat
_MAX_SERIAL_SPREAD = 1.5  # the range of shuffled serial numbers, as a multiple of their count

# A table of counts is small, has few columns, and lists every combination of their values.
_MAX_COUNT_TABLE_ROWS = 5000
_MAX_COUNT_TABLE_PREDICTORS = 6  # waived for a column that is named like a count
_MAX_COMBINATIONS_PER_ROW = 3  # beside a column so named, most combinations may be empty and unlisted


def check_numbers(table: Table, name: str) -> None:
    """Refuse a column whose cells read as numbers but may well mean something else."""
    _check_no_labelled_non_answer(table, name)
    if pd.api.types.is_numeric_dtype(table.frame[name]):
        return
    texts = [text for text in map(label, table.sample_cells(name)) if text[:1].isdigit()]
    if table.decimal != "," and are_lists(texts):
        example = next(text for text in texts if "," in text)
        raise InputError(
            f"Column {name!r} holds cells such as {example!r}, which may list "
            "codes. If they do, name it in categorical=; if they are decimals, pass decimal=','."
        )
    _check_one_percent_scale(name, texts)


def _check_no_labelled_non_answer(table: Table, name: str) -> None:
    """A code with a label such as "Refused" would be fitted as a quantity."""
    for code, text in table.value_labels.get(name, {}).items():
        if not is_non_answer(text):
            continue
        has_code = table.numbers(name) == code
        if has_code.any():
            row = table.row_name(int(has_code.argmax()))
            raise InputError(
                f"Column {name!r}, {row}: {text!r} is not a number, though its code is "
                f"{label(code)}. Declare either with missing=, or name the column in categorical=."
            )


def _check_one_percent_scale(name: str, texts: list[str]) -> None:
    """The cell "26%" is read as 26, so a cell of 0.26 beside it would count for a hundredth as much."""
    percentages = []
    bare_numbers = []
    for text in texts:
        number = parse_number(text, ".") or 0
        if text.endswith("%"):
            percentages.append(number)
        else:
            bare_numbers.append(number)
    if not (percentages and bare_numbers):
        return
    # Beside percentages that are typically 2% or less, a bare 0.5 may well mean 0.5%.
    if 0 < max(bare_numbers) <= 1 and np.median(percentages) > 2:
        raise InputError(
            f"Column {name!r} mixes {max(percentages):g}% with fractions such as {max(bare_numbers):g}. Use one scale."
        )


def spelling_notes(name: str, column: pd.Categorical) -> list[str]:
    if alike := _levels_alike(column.categories):
        return [f"Column {name!r} may spell one level several ways ({listed(alike)}); they stay apart."]
    return []


def suspect_column_notes(table: Table, predictors: Columns, y: np.ndarray, may_hold_weights: bool) -> list[str]:
    """At most one note for each predictor.

    `may_hold_weights` says that the predictors were not chosen one by one, and that no weights were named.
    """
    notes = []
    for name, column in predictors.items():
        if not isinstance(column, np.ndarray):
            notes += spelling_notes(name, column)
        elif dash := _dash_for_zero(table, name, column):
            notes.append(f"Column {name!r} has no 0, and its {dash!r} was taken for a gap. If it means 0, write that.")
        elif may_hold_weights and _counts_cases(name, predictors, y):
            notes.append(f"Column {name!r} is a predictor. If it counts the cases in each row, name it in weights=.")
        elif _numbers_the_rows(column):
            notes.append(f"Column {name!r} seems to number the rows. If it is an identifier, leave it out with drop=.")
        elif codes := _labelled_codes(table.value_labels.get(name, {}), column):
            notes.append(f"Column {name!r} takes {codes} as a number. If that means unknown, declare it with missing=.")
    return notes


def _levels_alike(levels: pd.Index) -> list[str]:
    """The levels that look like spellings of one: they differ in case, width, spacing or a closing full stop."""
    essence_of = {}
    for level in levels:
        folded = unicodedata.normalize("NFKC", level).casefold()
        essence_of[level] = re.sub(r"[\s_]|\.$", "", folded)
    n_spellings = Counter(essence_of.values())
    return [level for level, essence in essence_of.items() if n_spellings[essence] > 1]


def _dash_for_zero(table: Table, name: str, column: np.ndarray) -> str | None:
    """Accountants write 0 as a dash. That is likely if the values reach down towards 0, and none is 0."""
    cells = table.frame[name]
    if pd.api.types.is_numeric_dtype(cells):
        return None
    dashes = DASHES.intersection(map(label, cells.unique())).difference(table.markers(name))
    values = column[~np.isnan(column)]
    if not (dashes and len(values)) or (values == 0).any() or values.min() > _NEAR_ZERO * np.median(np.abs(values)):
        return None
    return min(dashes)


def _counts_cases(name: str, predictors: Columns, y: np.ndarray) -> bool:
    """Named as weights; or whole numbers beside columns that list each combination of a few values once."""
    column = predictors[name]
    if _WEIGHT_NAME.fullmatch(name):
        return bool(np.nanmin(column) >= 0)
    is_named_like_a_count = _COUNT_NAME.fullmatch(name) is not None
    if len(predictors) == 1 or len(y) > _MAX_COUNT_TABLE_ROWS:
        return False
    if len(predictors) > _MAX_COUNT_TABLE_PREDICTORS and not is_named_like_a_count:
        return False
    if (column % 1).any() or column.min() < 0:
        return False

    other_predictors = [values for other, values in predictors.items() if other != name]
    others = pd.DataFrame(dict(enumerate([y, *other_predictors])))
    n_combinations = others.nunique().astype(float).prod()
    most_combinations = len(y)
    if is_named_like_a_count:
        most_combinations *= _MAX_COMBINATIONS_PER_ROW
    return n_combinations <= most_combinations and not others.duplicated().any()


def _numbers_the_rows(column: np.ndarray) -> bool:
    """Whole numbers that never repeat, and that rise with the rows or leave few gaps."""
    if len(column) < _MIN_SERIAL_ROWS:
        return False
    # The first rows clear most columns, which spares a pass over the rest.
    if not (_are_distinct_integers(column[:_MIN_SERIAL_ROWS]) and _are_distinct_integers(column)):
        return False
    is_rising = (np.diff(column) > 0).all()
    return bool(is_rising or np.ptp(column) < _MAX_SERIAL_SPREAD * len(column))


def _are_distinct_integers(values: np.ndarray) -> bool:
    return not (values % 1).any() and len(pd.unique(values)) == len(values)


def _labelled_codes(labels: Mapping[float, str], column: np.ndarray) -> str:
    """The labelled values such as 99 that lie clear of the others, as text; empty if there are none."""
    codes = [code for code in labels if looks_like_a_code(code) and (column == code).any()]
    if not codes:
        return ""
    ordinary = column[~np.isin(column, codes) & ~np.isnan(column)]
    if not len(ordinary):
        return ""
    # A value one step beyond the others is the end of a scale, as 9 is after 1 to 8.
    low, high = ordinary.min() - 1, ordinary.max() + 1
    return ", ".join(f"{label(code)} ({labels[code]!r})" for code in codes if not low <= code <= high)
