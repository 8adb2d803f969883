"""Table: raw columns, and how to read each as numbers or as categories."""

import contextlib
import dataclasses
import difflib
import functools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.tables.cells import (
    MISSING,
    MISSING_AMONG_NUMBERS,
    as_list,
    clean,
    decimal_mark,
    factorized,
    in_order,
    is_number,
    label,
    parse_number,
    with_plain_sign,
)
from paretolr.data.tables.missing_values import MissingValues, Ranges
from paretolr.data.tables.origin import Origin

# The names of indexes that the user never saw: a file's line numbers, and the places of rows that had no index.
LINE = "line"
POSITION = "position of the row"

_MOST_NUMBERED_LEVELS = 20  # a category of words may also have so many levels that are numbers,
_MOST_LEVELS_BESIDE_A_LIMIT = 6  # or so many beside one such as <1.2
_LONGEST_GRADE = 3  # a text such as (1) or 2- names a level, unless it stands among numbers
_MIN_FILLED_SHARE = 0.1  # evenly spaced cells with no more than this share filled say too little of their column


@dataclass(frozen=True)
class Table:
    """Raw columns with unique text names, and the conventions needed to read their cells."""

    frame: pd.DataFrame
    source: str = "table"
    decimal: str | None = None  # the decimal mark, if it is known
    missing: Collection[str] = MISSING  # the markers of a missing value, in any column
    notes: tuple[str, ...] = ()
    column_markers: dict[str, tuple[str, ...]] = field(default_factory=dict)  # more markers, for single columns
    missing_ranges: dict[str, Ranges] = field(default_factory=dict)  # numbers that a column declares missing
    value_labels: dict[str, dict[Any, str]] = field(default_factory=dict)  # for columns that hold codes
    unreadable: dict[str, str] = field(default_factory=dict)  # the error for a column, should anything use it
    fractions: frozenset[str] = frozenset()  # columns of a sheet's percent cells, which hold 0.26 for 26%
    percent: dict[str, float] = field(default_factory=dict)  # the number to give for 100%, where a model has one
    guesses: tuple[str, ...] = ()  # guesses of the reader that deserve a warning
    given_names: tuple[str, ...] = ()  # the columns' names before they were cleaned, if they are known
    rare_markers: tuple[str, ...] = ()  # such as #WERT! or .a, which the reader has already made gaps of
    training_markers: tuple[str, ...] = ()  # a model's codes for every column, in a table on which it is tested
    origin: Origin | None = None  # only a table that the user gave has one
    _cache: dict[tuple[str, str], Any] = field(default_factory=dict, init=False, repr=False)

    def missing_values(self, name: str) -> MissingValues:
        if name not in self.column_markers and name not in self.missing_ranges and name not in self.value_labels:
            return self.missing_everywhere
        markers = (*self.missing_everywhere.markers, *self.column_markers.get(name, ()))
        declared = MissingValues(markers, self.missing_ranges.get(name, ()))
        return declared.with_labels(self.value_labels.get(name, {}))

    @functools.cached_property
    def missing_everywhere(self) -> MissingValues:
        return MissingValues(_without_repeats([*self.missing, *self.training_markers]))

    def markers(self, name: str) -> tuple[str, ...]:
        """The texts that mean a missing value in this column."""
        return self.missing_values(name).markers

    def with_column_markers(self, codes: Any) -> "Table":
        """With more markers of missing values, if `codes` maps columns to them."""
        if not isinstance(codes, Mapping):
            return self
        merged = dict(self.column_markers)
        for name, markers in codes.items():
            column = find_column(name, self.frame.columns)
            earlier = merged.get(column, ())
            added = map(label, as_list(markers))
            merged[column] = _without_repeats([*earlier, *added])
        if merged == self.column_markers:
            return self  # and so keep the cache
        return dataclasses.replace(self, column_markers=merged)

    def has(self, name: str) -> bool:
        """Whether `find_column` would find this name."""
        return len(_matches(name, self.frame.columns)) == 1

    def row_name(self, place: int) -> str:
        """The row at this place, as a message names it."""
        index = self.frame.index
        if index.name == LINE:
            return f"row {place + 1} (line {index[place]})"
        return f"row {place + 1} (index {label(index[place])})"

    def labels(self, name: str) -> pd.Categorical:
        """The column as categories: in its own order if it has one, else numeric or alphabetical."""
        if ("labels", name) not in self._cache:
            self._cache["labels", name] = self._categories(name)
        return self._cache["labels", name]

    def combinations(self, names: Sequence[str]) -> pd.Categorical:
        """Each row's levels of these columns together, such as "f, north". It is missing where any of them is."""
        if len(names) == 1:
            return self.labels(names[0])
        key = ("combinations", repr(names))
        if key not in self._cache:
            columns = [self.labels(name) for name in names]
            rows = pd.DataFrame(dict(enumerate(columns))).groupby(list(range(len(names))), observed=True)
            levels = [", ".join(own) for own in rows.size().index]
            if len(set(levels)) < len(levels):  # as of "a, b" with "c", and "a" with "b, c"
                levels = list(map(repr, rows.size().index))
            self._cache[key] = pd.Categorical.from_codes(rows.ngroup().fillna(-1).astype(int), levels)
        return self._cache[key]

    def distinct_numbers(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's place (-1 if missing) among the column's sorted distinct numbers, and those numbers."""
        if ("distinct", name) not in self._cache:
            self._cache["distinct", name] = pd.factorize(self.numbers(name), sort=True)
        return self._cache["distinct", name]

    def _column(self, name: str) -> pd.Series:
        if name in self.unreadable:
            raise InputError(self.unreadable[name])
        return self.frame[name]

    def _categories(self, name: str) -> pd.Categorical:
        column = self._column(name)
        with _refusing_containers(name):
            if name in self.value_labels:  # labels go in the order of their codes
                places, values = pd.factorize(column, sort=True)
            else:
                places, values = factorized(column)
        value_labels = self.value_labels.get(name, {})
        texts = [value_labels.get(value) or label(value) for value in values]
        levels = self._without_markers(name, _without_repeats(texts))
        has_order = bool(value_labels) or isinstance(column.dtype, pd.CategoricalDtype)
        if not has_order:
            levels = in_order(levels)

        # Map each distinct value to its level, and the markers to -1, which is pandas' code for a missing cell.
        code_of_level = {level: code for code, level in enumerate(levels)}
        code_of_value = [code_of_level.get(text, -1) for text in texts]
        code_of_value.append(-1)  # for the cells that were missing already, whose place is -1
        smallest_signed_type = np.min_scalar_type(-len(code_of_value))
        codes = np.array(code_of_value, dtype=smallest_signed_type)[places]
        return pd.Categorical.from_codes(codes, pd.Index(levels, dtype=object))

    def _without_markers(self, name: str, texts: Iterable[str]) -> list[str]:
        return self.missing_values(name).others(texts, self.decimal or ".")

    def is_numeric(self, name: str) -> bool:
        """Whether the column is meant as numbers: it is stored so, or most of its cells or values spell one.

        Codes that all have labels are a category. Labels on only some, such as a scale's ends, leave a number.
        """
        column = self.frame[name]
        if name in self.value_labels:
            levels = set(self.labels(name).categories)
            return not levels.issubset(self.value_labels[name].values())
        if pd.api.types.is_numeric_dtype(column):
            return True
        if isinstance(column.dtype, pd.CategoricalDtype):
            return False

        frequencies = Counter(map(label, self.sample_cells(name)))
        numbers: Counter[str] = Counter()
        words: Counter[str] = Counter()
        for text in self._without_markers(name, frequencies):
            if is_number(with_plain_sign(text) if len(text) > _LONGEST_GRADE else text):
                numbers[text] = frequencies[text]
            elif text.lower() not in MISSING_AMONG_NUMBERS:
                words[text] = frequencies[text]
        # A measurement may mostly be below its detection limit, or "negative". It has far more values than words.
        most_levels = _MOST_LEVELS_BESIDE_A_LIMIT if any(map(_is_limit, words)) else _MOST_NUMBERED_LEVELS
        return numbers.total() > words.total() or len(numbers) > max(most_levels, 3 * len(words))

    def labelled(self, categories: Collection[str] = ()) -> pd.DataFrame:
        """The frame with labels in place of codes, in every column that is a category or is named here."""
        frame = self.frame.copy(deep=False)
        for name in self.value_labels:
            if name in categories or not self.is_numeric(name):
                frame[name] = self.labels(name).as_ordered()
        return frame

    def hundred_percent(self, name: str) -> float | None:
        """The number that the column's own cells give for 100%, if they are percentages."""
        if name in self.fractions:
            return 1.0
        if pd.api.types.is_numeric_dtype(self.frame[name]):
            return None
        if any(label(cell).endswith("%") for cell in self.sample_cells(name)):
            return 100.0
        return None

    def sample_cells(self, name: str, cells: int = 500) -> list[Any]:
        """About so many of the column's cells that are not missing, from all along it."""
        column = self.frame[name]
        step = max(1, len(column) // cells)
        spaced = column.iloc[::step].dropna()
        if len(spaced) > _MIN_FILLED_SHARE * cells:
            return spaced.tolist()
        return column.dropna().iloc[:cells].tolist()

    def numbers(self, name: str, remedy: str | None = None) -> np.ndarray:
        """The column as floats, with NaN for missing cells. Every fold asks again, so the array is shared.

        `remedy` tells the user what to do about a cell that is no number, where the column is no predictor.
        """
        if ("floats", name) not in self._cache:
            values = self._read_numbers(name, remedy).view()
            values.flags.writeable = False
            self._cache["floats", name] = values
        return self._cache["floats", name]

    def _read_numbers(self, name: str, remedy: str | None) -> np.ndarray:
        column = self._column(name)
        if pd.api.types.is_complex_dtype(column):
            raise InputError(f"Column {name!r} holds complex numbers.")
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(float, na_value=np.nan)
        else:
            values = self._spelt_numbers(name, remedy)

        missing_values = self.missing_values(name)
        if missing_values.has_numbers:
            is_missing = missing_values.among(values, is_single=column.dtype == np.float32)
            values = np.where(is_missing, np.nan, values)

        # A model may have been fitted on 26 for 26% where this table has 0.26, or the other way round.
        if name in self.percent:
            table_scale = self.hundred_percent(name)
            model_scale = self.percent[name]
            if table_scale is not None and table_scale != model_scale:
                values = values * model_scale / table_scale

        infinite = np.isinf(values)
        if infinite.any():
            raise InputError(f"Column {name!r} holds an infinite value in {self.row_name(int(infinite.argmax()))}.")
        return values

    def _spelt_numbers(self, name: str, remedy: str | None) -> np.ndarray:
        """The numbers in a column of text or of mixed cells. Each distinct cell is parsed once."""
        with _refusing_containers(name):
            places, cells = pd.factorize(self.frame[name])
        texts = list(map(label, cells))
        markers = set(self.markers(name))
        # Only the cells that were text can tell of a decimal mark. `label` writes the others with a point.
        written = [text for text, cell in zip(texts, cells, strict=True) if isinstance(cell, str)]
        decimal = decimal_mark(written) or self.decimal

        values = np.full(len(texts) + 1, np.nan)  # the last is for the missing cells, whose place is -1
        for place, (text, cell) in enumerate(zip(texts, cells, strict=True)):
            if not text or text in markers or text.lower() in MISSING_AMONG_NUMBERS:
                continue
            mark = decimal if decimal and isinstance(cell, str) else "."
            value = parse_number(text, mark)
            if value is None:
                value = parse_number(with_plain_sign(text), mark)
            if value is None:
                remedy = remedy or _remedy_for_predictor(text)
                raise InputError(f"{self._first_cell(name, places == place)}: {text!r} is not a number. {remedy}")
            if decimal is None and "," in text:
                raise InputError(
                    f"{self._first_cell(name, places == place)}: {text!r} could have a decimal comma "
                    "or a thousands separator. Say which with decimal=."
                )
            values[place] = value
        return values[places]

    def _first_cell(self, name: str, is_at_fault: np.ndarray) -> str:
        return f"Column {name!r}, {self.row_name(int(is_at_fault.argmax()))}"


@contextlib.contextmanager
def _refusing_containers(name: str) -> Iterator[None]:
    """Finding a column's distinct values hashes its cells, which raises TypeError for a list, set or dict."""
    try:
        yield
    except TypeError:
        raise InputError(f"Column {name!r} holds lists or other containers, not single values.") from None


def _remedy_for_predictor(text: str) -> str:
    remedy = "Correct it, declare it with missing=, or name the column in categorical= or drop=."
    if _is_limit(text):
        remedy += " With missing= and impute=True, such cases can have an effect of their own."
    return remedy


def _is_limit(text: str) -> bool:
    return text.startswith(("<", ">", "≤", "≥"))


def _without_repeats(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))


def find_column(name: Any, columns: Collection[str], role: str = "column") -> str:
    """The column of this name, or else the only one that differs from it in case or padding."""
    wanted = clean(str(name))
    matches = _matches(wanted, columns)
    if len(matches) == 1:
        return matches[0]
    nearest = matches or difflib.get_close_matches(wanted, list(columns))
    if nearest:
        raise InputError(f"The table has no {role} {wanted!r}. The nearest names are {listed(nearest)}.")
    raise InputError(f"The table has no {role} {wanted!r}. The columns are {listed(columns, 30)}.")


def _matches(name: str, columns: Collection[str]) -> list[str]:
    if name in columns:
        return [name]
    return [column for column in columns if column.casefold() == name.casefold()]


def missing_markers(missing: Any, default_missing: bool) -> tuple[str, ...]:
    """The markers for every column. Those for single columns go through `Table.with_column_markers`."""
    defaults = MISSING if default_missing else ("",)
    if isinstance(missing, Mapping):
        return defaults
    return (*defaults, *map(label, as_list(missing)))
