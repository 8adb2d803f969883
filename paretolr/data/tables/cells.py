"""What the cells of a column mean: missing values, numbers in any convention, labels."""

import functools
import re
import string
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

_USUAL_GAPS = ("", "NA", "N/A", "n/a", "?", ".", "NaN", "nan", "NULL", "null", "<NA>", "NaT", "\\N", "(null)", "[NULL]")
_SPREADSHEET_ERRORS = ("#N/A", "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NV", "#N/D", "#NA")
_LETTERED_GAPS = tuple(f".{letter}" for letter in string.ascii_letters + "_")  # Stata's and SAS's
MISSING = _USUAL_GAPS + _SPREADSHEET_ERRORS + _LETTERED_GAPS
# These can be real levels of a text column, but among numbers they can only be gaps.
MISSING_AMONG_NUMBERS = {
    "none",
    "na",
    "n/a",
    "nan",
    "null",
    "missing",
    "-nan",
    "1.#qnan",
    "-1.#ind",
    "-",
    "--",
    "–",
    "—",
}
_NON_ANSWER = re.compile(
    r".*\b(unknown|unk|missing|refus\w*|declined|unsure|dk|do(n.?t| not) know|no (answer|response|data)"
    r"|not (known|applicable|available|stated|recorded|asked|ascertained|reported|sure|done)|inap\w*|n/?a)\b.*",
    re.IGNORECASE,
)
_WORDS = {"true": "1", "false": "0"}
_UNIT = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[%$€£¥]$")


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2}})*(?:[{group} '’]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:e[+-]?\d+)?|inf(?:inity)?)", re.ASCII)


_PLAIN = {mark: re.compile(rf"-?[0-9]+([{mark}][0-9]+)?") for mark in ".,"}
_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def clean(text: str) -> str:
    """The text without padding or invisible marks, and with accents composed one way."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip().strip("\ufeff\u200b").strip()


def label(value: Any) -> str:
    """A value as a level's name, so that 3, 3.0 and "3" are one level."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return clean(str(value))


def is_non_answer(text: str) -> bool:
    """Whether a label says that the value is not known."""
    return _NON_ANSWER.fullmatch(text) is not None


def looks_like_a_code(value: float) -> bool:
    """Whether a number is of the kind that stands for a missing value, such as 99, 998 or −9."""
    return re.fullmatch(r"-?(9+(\.9+)?|9+[5-8]|88+|77+)|-[1-9]", label(value)) is not None


def are_lists(texts: Iterable[str]) -> bool:
    """Whether cells such as "1,3" are ticked boxes: few codes, none twice in a cell, and each used again."""
    cells = [text.replace(" ", "").split(",") for text in set(texts)]
    uses = Counter(code for cell in cells for code in cell)
    lists = [cell for cell in cells if len(cell) > 1]
    are_codes = len(uses) <= 30 and all(re.fullmatch(r"[1-9]\d?", code) for cell in lists for code in cell)
    reused = sum(uses[cell[-1]] > 1 and any(other[0] == cell[-1] for other in cells) for cell in lists)
    return are_codes and all(len(set(cell)) == len(cell) for cell in lists) and 2 * reused > len(lists) > 0


@functools.lru_cache(maxsize=64)
def numbers_among(markers: tuple[str, ...]) -> frozenset[float]:
    """The markers that are numbers. A file of single precision holds 99.9 as 99.90000152..., so that counts too."""
    numbers = {number for text in markers if (number := parse_number(text, ".")) is not None and text[-1].isdigit()}
    return frozenset(numbers | {float(np.float32(number)) for number in numbers if number % 1})


def parse_number(text: str, decimal: str) -> float | None:
    """The number that the text spells with this decimal mark, if it spells one."""
    if _PLAIN[decimal].fullmatch(text):  # the usual case, at a tenth of the cost
        return float(text.replace(",", "."))
    text = _UNIT.sub(r"\1", re.sub("[\u202f\u2009]", " ", text.lower().replace("−", "-")))
    text = _WORDS.get(text, text)
    if not _NUMBER[decimal].fullmatch(text):
        return None
    return float(re.sub(r"[ '’,]" if decimal == "." else r"[ '’.]", "", text).replace(",", "."))


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the texts prove. "1,234" and "12" prove nothing."""
    counts = Counter(re.sub("[2-9]", "1", "\0".join(texts)).split("\0"))  # only a text's shape matters
    lead = sum(n * ((parse_number(t, ".") is not None) - (parse_number(t, ",") is not None)) for t, n in counts.items())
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
