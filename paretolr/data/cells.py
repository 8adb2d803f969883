"""What the cells of a column mean: missing values, numbers in any convention, labels."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "?", ".", "NaN", "nan", "NULL", "null", "<NA>")
# These can be real levels of a text column, but among numbers they can only be gaps.
MISSING_AMONG_NUMBERS = {"none", "na", "n/a", "nan", "null", "-", "--", "–", "—"}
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


def as_list(value: Any) -> list[Any]:
    """An option that takes one value or several."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
