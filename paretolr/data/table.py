"""Table: raw columns, and how to read each as numbers or as categories."""

import dataclasses
import difflib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.cells import (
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
)


@dataclass(frozen=True)
class Table:
    """Raw columns with unique text names, and the conventions needed to read their cells."""

    frame: pd.DataFrame
    source: str = "table"
    decimal: str | None = None
    missing: Collection[str] = MISSING
    notes: tuple[str, ...] = ()
    codes: dict[str, tuple[str, ...]] = field(default_factory=dict)  # more markers, for single columns
    _cache: dict[tuple[str, str], Any] = field(default_factory=dict, init=False, repr=False)

    def markers(self, name: str) -> tuple[str, ...]:
        """The texts that mean a missing value in this column."""
        return (*self.missing, *self.codes.get(name, ()))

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
        if index.name == "line":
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
            codes, values = factorized(column)
        except TypeError:
            raise InputError(f"Column {name!r} holds lists or other containers, not single values.") from None
        texts = [label(value) for value in values]
        markers = self.markers(name)
        levels = [text for text in dict.fromkeys(texts) if text and text not in markers]
        if not isinstance(column.dtype, pd.CategoricalDtype):
            levels = in_order(levels)
        place = {level: position for position, level in enumerate(levels)}
        recode = np.array([place.get(text, -1) for text in texts] + [-1])
        return pd.Categorical.from_codes(
            recode.astype(np.min_scalar_type(-len(recode)))[codes], pd.Index(levels, dtype=object)
        )

    def is_numeric(self, name: str) -> bool:
        """Whether the column is meant as numbers: it is stored so, or most of its cells spell one."""
        column = self.frame[name]
        if pd.api.types.is_numeric_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
            return pd.api.types.is_numeric_dtype(column)
        counts = Counter(map(label, self.glance(name)))
        markers = self.markers(name)
        texts = [text for text in counts if text and text not in markers]
        present = sum(counts[text] for text in texts if text.lower() not in MISSING_AMONG_NUMBERS)
        return 2 * sum(counts[text] for text in texts if is_number(text)) > present > 0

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
            codes = [parse_number(marker, ".") for marker in self.markers(name)]
            if any(code is not None for code in codes):
                values = np.where(np.isin(values, [c for c in codes if c is not None]), np.nan, values)
        else:
            values = self._spelt_numbers(name)
        infinite = np.isinf(values)
        if infinite.any():
            raise InputError(f"Column {name!r} holds an infinite value in {self.where(int(infinite.argmax()))}.")
        return values

    def _spelt_numbers(self, name: str) -> np.ndarray:
        column = self.frame[name]
        codes, cells = pd.factorize(column)
        texts = [label(cell) for cell in cells]
        markers = self.markers(name)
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


def named_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """The same columns under clean text names, which must be unique."""
    names = pd.Index([label(name) for name in frame.columns], dtype=object)
    if names.has_duplicates:
        raise InputError(f"Duplicate column names: {listed(names[names.duplicated()].unique())}. Rename them.")
    renamed = frame.copy(deep=False)
    renamed.columns = names
    return renamed
