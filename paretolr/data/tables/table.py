"""Table: raw columns, and how to read each as numbers or as categories."""

import dataclasses
import difflib
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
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
    numbers_among,
    parse_number,
)

# The names of indexes that the user never saw: a file's line numbers, and the places of rows that had no index.
LINE = "line"
POSITION = "position of the row"


@dataclass(frozen=True)
class Table:
    """Raw columns with unique text names, and the conventions needed to read their cells."""

    frame: pd.DataFrame
    source: str = "table"
    decimal: str | None = None
    missing: Collection[str] = MISSING
    notes: tuple[str, ...] = ()
    codes: dict[str, tuple[str, ...]] = field(default_factory=dict)  # more markers, for single columns
    value_labels: dict[str, dict[Any, str]] = field(default_factory=dict)  # for columns that hold codes
    fractions: frozenset[str] = frozenset()  # columns of a sheet's percent cells, which hold 0.26 for 26%
    percent: dict[str, float] = field(default_factory=dict)  # the number to give for 100%, where a model has one
    guesses: tuple[str, ...] = ()  # guesses of the reader that deserve a warning
    _cache: dict[tuple[str, str], Any] = field(default_factory=dict, init=False, repr=False)

    def markers(self, name: str) -> tuple[str, ...]:
        """The texts that mean a missing value in this column. A code and its label go together."""
        markers = (*self.missing, *self.codes.get(name, ()))
        numbers = numbers_among(markers)
        pairs = [
            (label(code), text)
            for code, text in self.value_labels.get(name, {}).items()
            if code in numbers or text in markers
        ]
        return tuple(dict.fromkeys(itertools.chain(markers, *pairs)))

    def with_codes(self, codes: Any) -> "Table":
        """With more markers of missing values, if `codes` maps columns to them."""
        if not isinstance(codes, Mapping):
            return self
        merged = dict(self.codes)
        for name, markers in codes.items():
            column = find_column(name, self.frame.columns)
            merged[column] = tuple(dict.fromkeys([*merged.get(column, ()), *map(label, as_list(markers))]))
        return self if merged == self.codes else dataclasses.replace(self, codes=merged)

    def has(self, name: str) -> bool:
        """Whether `find_column` would find this name."""
        return len(_matches(name, self.frame.columns)) == 1

    def where(self, position: int) -> str:
        index = self.frame.index
        if index.name == LINE:
            return f"row {position + 1} (line {index[position]})"
        return f"row {position + 1} (index {label(index[position])})"

    def labels(self, name: str) -> pd.Categorical:
        """The column as categories: in its own order if it has one, else numeric or alphabetical."""
        if ("labels", name) not in self._cache:
            self._cache["labels", name] = self._categories(name)
        return self._cache["labels", name]

    def distinct_numbers(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's place (-1 if missing) among the column's sorted distinct numbers, and those numbers."""
        if ("numbers", name) not in self._cache:
            self._cache["numbers", name] = pd.factorize(self.numbers(name), sort=True)
        return self._cache["numbers", name]

    def _categories(self, name: str) -> pd.Categorical:
        column = self.frame[name]
        try:
            if name in self.value_labels:
                codes, values = pd.factorize(column, sort=True)
            else:
                codes, values = factorized(column)
        except TypeError:
            raise InputError(f"Column {name!r} holds lists or other containers, not single values.") from None
        names = self.value_labels.get(name, {})
        texts = [names.get(value) or label(value) for value in values]
        levels = self._without_markers(name, dict.fromkeys(texts))
        if not (names or isinstance(column.dtype, pd.CategoricalDtype)):
            levels = in_order(levels)
        place = {level: position for position, level in enumerate(levels)}
        recode = np.array([place.get(text, -1) for text in texts] + [-1])
        return pd.Categorical.from_codes(
            recode.astype(np.min_scalar_type(-len(recode)))[codes], pd.Index(levels, dtype=object)
        )

    def _without_markers(self, name: str, texts: Iterable[str]) -> list[str]:
        """A marker that is a number matches however the number is spelt."""
        markers = self.markers(name)
        spellings = {"", *markers}
        kept = [text for text in texts if text not in spellings]
        if numbers := numbers_among(markers):
            return [text for text in kept if parse_number(text, self.decimal or ".") not in numbers]
        return kept

    def is_numeric(self, name: str) -> bool:
        """Whether the column is meant as numbers: it is stored so, or most of its cells spell one.

        Codes that all have labels are a category. Labels on only some, such as a scale's ends, leave a number.
        """
        column = self.frame[name]
        if name in self.value_labels:
            return not set(self.labels(name).categories) <= set(self.value_labels[name].values())
        if pd.api.types.is_numeric_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
            return pd.api.types.is_numeric_dtype(column)
        counts = Counter(map(label, self.glance(name)))
        texts = self._without_markers(name, counts)
        present = sum(counts[text] for text in texts if text.lower() not in MISSING_AMONG_NUMBERS)
        return 2 * sum(counts[text] for text in texts if is_number(text)) > present > 0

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
        is_text = not pd.api.types.is_numeric_dtype(self.frame[name])
        return 100.0 if is_text and any(label(cell).endswith("%") for cell in self.glance(name)) else None

    def glance(self, name: str, cells: int = 500) -> list[Any]:
        """Some of the column's cells that are not missing, from all along it."""
        column = self.frame[name]
        some = column.iloc[:: max(1, len(column) // cells)].dropna()
        return (some if len(some) > cells / 10 else column.dropna().iloc[:cells]).tolist()

    def numbers(self, name: str) -> np.ndarray:
        """The column as floats, with NaN for missing cells."""
        column = self.frame[name]
        if pd.api.types.is_complex_dtype(column):
            raise InputError(f"Column {name!r} holds complex numbers.")
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(float, na_value=np.nan)
        else:
            values = self._spelt_numbers(name)
        if codes := list(numbers_among(self.markers(name))):
            stored = np.array(codes, np.float32 if column.dtype == np.float32 else float)
            values = np.where(np.isin(values, stored), np.nan, values)
        if name in self.percent and (own := self.hundred_percent(name)) and own != self.percent[name]:
            values = values * self.percent[name] / own
        infinite = np.isinf(values)
        if infinite.any():
            raise InputError(f"Column {name!r} holds an infinite value in {self.where(int(infinite.argmax()))}.")
        return values

    def _spelt_numbers(self, name: str) -> np.ndarray:
        column = self.frame[name]
        try:
            codes, cells = pd.factorize(column)
        except TypeError:
            raise InputError(f"Column {name!r} holds lists or other containers, not single values.") from None
        texts = [label(cell) for cell in cells]
        markers = set(self.markers(name))
        written = [text for text, cell in zip(texts, cells, strict=True) if isinstance(cell, str)]
        decimal = decimal_mark(written) or self.decimal
        values = np.full(len(texts) + 1, np.nan)
        for k, (text, cell) in enumerate(zip(texts, cells, strict=True)):
            if not text or text in markers or text.lower() in MISSING_AMONG_NUMBERS:
                continue
            value = parse_number(text, decimal if decimal and isinstance(cell, str) else ".")
            if value is None:
                problem = (
                    "is not a number. Correct it, declare it with missing=, or name the column in categorical= or drop="
                )
            elif decimal is None and "," in text:
                problem = "could have a decimal comma or a thousands separator. Say which with decimal="
            else:
                values[k] = value
                continue
            raise InputError(f"Column {name!r}, {self.where(int((codes == k).argmax()))}: {text!r} {problem}.")
        return values[codes]


def find_column(name: Any, columns: Iterable[str], role: str = "column") -> str:
    """The column of this name, or else the only one that differs from it in case or padding."""
    columns = list(columns)
    wanted = clean(str(name))
    alike = _matches(wanted, columns)
    if len(alike) == 1:
        return alike[0]
    near = alike or difflib.get_close_matches(wanted, columns)
    hint = f"The nearest names are {listed(near)}" if near else f"The columns are {listed(columns, 30)}"
    raise InputError(f"The table has no {role} {wanted!r}. {hint}.")


def _matches(name: str, columns: Collection[str]) -> list[str]:
    return [name] if name in columns else [column for column in columns if column.casefold() == name.casefold()]


def missing_markers(missing: Any, default_missing: bool) -> tuple[str, ...]:
    """The markers for every column. Those for single columns go through `Table.with_codes`."""
    extra = [] if isinstance(missing, Mapping) else as_list(missing)
    return (*(MISSING if default_missing else ("",)), *map(label, extra))
