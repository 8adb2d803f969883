"""What the cells of a column mean: missing values, numbers in any convention, labels."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "?", ".", "NaN", "nan", "NULL", "null", "<NA>")
# These can be real levels of a text column, but among numbers they can only be gaps.
_MISSING_AMONG_NUMBERS = {"none", "na", "n/a", "nan", "null", "-", "--", "–", "—"}
_WORDS = {"true": "1", "false": "0"}
_UNIT = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[%$€£¥]$")


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2}})*(?:[{group} '’]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:e[+-]?\d+)?|inf(?:inity)?)", re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def clean(text: str) -> str:
    """The text without padding or invisible marks, and with accents composed one way."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip().strip("\ufeff\u200b").strip()


def label(value: Any) -> str:
    """A value as a level's name, so that 3, 3.0 and "3" are one level."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return clean(str(value))


def parse_number(text: str, decimal: str) -> float | None:
    """The number that the text spells with this decimal mark, if it spells one."""
    text = _UNIT.sub(r"\1", re.sub("[\u202f\u2009]", " ", text.lower().replace("−", "-")))
    text = _WORDS.get(text, text)
    if not _NUMBER[decimal].fullmatch(text):
        return None
    return float(re.sub(r"[ '’,]" if decimal == "." else r"[ '’.]", "", text).replace(",", "."))


def is_number(text: str) -> bool:
    return any(parse_number(text, mark) is not None for mark in ".,")


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the texts prove. "1,234" and "12" prove nothing."""
    lead = sum((parse_number(t, ".") is not None) - (parse_number(t, ",") is not None) for t in texts)
    return None if lead == 0 else "." if lead > 0 else ","


def factorized(cells: Any) -> tuple[np.ndarray, Any]:
    """Each cell's place (-1 if missing) among the values that occur. Categories keep their order, at little cost."""
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        return pd.factorize(cells)
    categories = pd.Categorical(cells)
    if not np.bincount(categories.codes + np.intp(1), minlength=len(categories.categories) + 1)[1:].all():
        categories = categories.remove_unused_categories()
    return categories.codes, categories.categories


def in_order(levels: Collection[str]) -> list[str]:
    """Levels by value if all are numbers, and otherwise alphabetically whatever their case."""
    numeric = all(_NUMBER["."].fullmatch(level) for level in levels)
    return sorted(levels, key=lambda text: (parse_number(text, ".") if numeric else clean(text).casefold(), text))


def find_column(name: Any, columns: Iterable[str], role: str = "column") -> str:
    """The column of this name, or else the only one that differs from it in case or padding."""
    columns, wanted = list(columns), clean(str(name))
    if wanted in columns:
        return wanted
    alike = [column for column in columns if column.casefold() == wanted.casefold()]
    if len(alike) == 1:
        return alike[0]
    near = alike or difflib.get_close_matches(wanted, columns)
    hint = f"The nearest names are {listed(near)}" if near else f"The columns are {listed(columns, 30)}"
    raise InputError(f"The table has no {role} {wanted!r}. {hint}.")


@dataclass(frozen=True)
class Table:
    """Raw columns with unique text names, and the conventions needed to read their cells."""

    frame: pd.DataFrame
    source: str = "table"
    decimal: str | None = None
    missing: Collection[str] = MISSING
    notes: tuple[str, ...] = ()
    _cache: dict[tuple[str, str], Any] = field(default_factory=dict, init=False, repr=False)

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
        levels = [text for text in dict.fromkeys(texts) if text and text not in self.missing]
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
        texts = [text for text in counts if text and text not in self.missing]
        present = sum(counts[text] for text in texts if text.lower() not in _MISSING_AMONG_NUMBERS)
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
            codes = [parse_number(marker, ".") for marker in self.missing]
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
        written = [text for text, cell in zip(texts, cells, strict=True) if isinstance(cell, str)]
        decimal = decimal_mark(written) or self.decimal
        values = np.full(len(texts) + 1, np.nan)
        for k, (text, cell) in enumerate(zip(texts, cells, strict=True)):
            if not text or text in self.missing or text.lower() in _MISSING_AMONG_NUMBERS:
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


def as_list(value: Any) -> list[Any]:
    """An option that takes one value or several."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def missing_markers(missing: Any, default_missing: bool) -> tuple[str, ...]:
    return (*(MISSING if default_missing else ("",)), *map(label, as_list(missing)))


def named_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """The same columns under clean text names, which must be unique."""
    names = pd.Index([label(name) for name in frame.columns], dtype=object)
    if names.has_duplicates:
        raise InputError(f"Duplicate column names: {listed(names[names.duplicated()].unique())}. Rename them.")
    renamed = frame.copy(deep=False)
    renamed.columns = names
    return renamed
