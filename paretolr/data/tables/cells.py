"""What the cells of a column mean: missing values, numbers in any convention, labels."""

import functools
import itertools
import re
import string
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.tables.precision import as_typed, in_both_precisions, is_same_number

USUAL_GAPS = ("", "NA", "N/A", "n/a", "?", ".", "NaN", "nan", "NULL", "null", "<NA>", "NaT", "\\N", "(null)", "[NULL]")
# A spreadsheet writes its errors to a text file in its user's language.
_ERRORS_BY_LANGUAGE = {
    "English": "#N/A #NA #NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #ERROR! #SPILL! #CALC! #FIELD! #BLOCKED! "
    "#CONNECT! #BUSY! #UNKNOWN! #PYTHON! #GETTING_DATA",
    "German": "#NV #WERT! #BEZUG! #ZAHL! #ÜBERLAUF! #KALK!",
    "French": "#NUL! #VALEUR! #NOM? #NOMBRE!",
    "Spanish": "#N/D #¡NULO! #¡DIV/0! #¡VALOR! #¡REF! #¿NOMBRE? #¡NUM!",
    "Portuguese and Italian": "#NULO! #VALOR! #NOME? #NÚM! #VALORE! #RIF!",
    "Dutch": "#N/B #DEEL/0! #WAARDE! #VERW! #NAAM? #GETAL!",
    "Swedish": "#SAKNAS! #DIVISION/0! #VÄRDEFEL! #REFERENS! #NAMN? #OGILTIGT!",
    "Danish and Norwegian": "#I/T #VÆRDI! #VERDI! #REFERENCE! #NAVN?",
    "Polish": "#N/D! #DZIEL/0! #ARG! #ADR! #NAZWA? #LICZBA!",
    "Russian": "#Н/Д #ДЕЛ/0! #ЗНАЧ! #ССЫЛКА! #ИМЯ? #ЧИСЛО!",
}
_LIBREOFFICE_ERRORS = tuple(f"Err:{code}" for code in range(501, 541))
SPREADSHEET_ERRORS = (*" ".join(_ERRORS_BY_LANGUAGE.values()).split(), *_LIBREOFFICE_ERRORS)
_LETTERED_GAPS = tuple(f".{letter}" for letter in string.ascii_letters + "_")  # Stata's and SAS's
MISSING = USUAL_GAPS + SPREADSHEET_ERRORS + _LETTERED_GAPS
USUAL_MARKERS = frozenset(MISSING)  # the same, for looking up
DASHES = frozenset(("-", "--", "–", "—"))
# These can be real levels of a text column, but among numbers they can only be gaps.
MISSING_AMONG_NUMBERS = {"none", "na", "n/a", "nan", "null", "missing", "-nan", "1.#qnan", "-1.#ind", *DASHES}
_NON_ANSWER = re.compile(
    r"""
    .* \b (
        unknown | unk | missing | refus\w* | declined | unsure | dk | inap\w* | n/?a
        | do (n.?t | [ ]not) [ ]know
        | no [ ] (answer | response | data)
        | not [ ] (known | applicable | available | stated | recorded | asked | ascertained | reported | sure | done)
    ) \b .*
    """,
    re.IGNORECASE | re.VERBOSE,
)
_MISSING_CODE = re.compile(
    r"""
    -? (
        9+ (\.9+)?   # 9, 999, 99.9
        | 9+ [5-8]   # 98, 997: surveys count down from the nines for other kinds of non-answer
        | 88+ | 77+
    )
    | -[1-9]
    """,
    re.VERBOSE,
)
_LONG_CODES = (99_999_999.0, 999_999_999.0, -99_999_999.0, -999_999_999.0)  # too long for single precision
_BOX_CODE = re.compile(r"[1-9]\d?")  # a questionnaire numbers the boxes of a question from 1
_MAX_BOXES = 30  # and has no more of them than this

_FIRST_ROWS = 1000
_INVISIBLE_MARKS = "\ufeff\u200b"  # a byte order mark and a space of zero width
_BOOLEAN_DIGITS = {"true": "1", "false": "0"}
TRUE_WORDS = ("true", "t", "yes", "y")
FALSE_WORDS = ("false", "f", "no", "n")
_TRUTHS = dict.fromkeys(TRUE_WORDS, True) | dict.fromkeys(FALSE_WORDS, False)
_UNIT = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[%$€£¥]$")  # as in -$5, 5 € and 5%. The group keeps the sign.
_NEGATIVE_AMOUNT = re.compile(r"([$€£¥]?) *\( *([$€£¥]? ?[\d.,][^()]*?) *\)|([$€£¥]? ?\d[^-]*?) ?-")
_NO_AMOUNT = re.compile(r"[$€£¥] *[-–—]|[-–—] *[$€£¥]")
# A band such as 5-9, <5, over 65 or [10, 20). The first group says that it lies below its number.
_BAND = re.compile(
    r"(?:(<|≤|under|below|less than|up to)|>|≥|over|above|more than|[\[(])?=? ?[$€£¥]?(-?\d[\d,]*\.?\d*)(.*)",
    re.IGNORECASE,
)
_THIN_SPACE = re.compile("[\u202f\u2009]")


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    """Any spelling of a number, in lower case, with this decimal mark and thousands separator."""
    pattern = rf"""
        [+-]?
        (?:
            (?:
                (?:
                    [1-9]\d{{0,2}}                    # digits in groups: first up to three,
                    (?: [{thousands}] \d{{2}} )*      # then pairs, as in India's 12,34,567,
                    (?: [{thousands} '’] \d{{3}} )+   # then threes, as in 1,234 or 1 234 or 1'234
                    | \d+                             # or digits without groups
                )
                (?: [{decimal}] \d* )?
                | [{decimal}] \d+                     # or a fraction alone, as in .5
            )
            (?: e [+-]? \d+ )?
            | inf (?: inity )?
        )
    """
    return re.compile(pattern, re.ASCII | re.VERBOSE)


# Each of these is looked up by the decimal mark.
_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_SIMPLE_NUMBER = {".": re.compile(r"-?[0-9]+(\.[0-9]+)?"), ",": re.compile(r"-?[0-9]+(,[0-9]+)?")}
_THOUSANDS_SEPARATOR = {".": re.compile(r"[ '’,]"), ",": re.compile(r"[ '’.]")}


def clean(text: str) -> str:
    """The text without padding or invisible marks, and with accents composed one way."""
    if text.isascii():
        return text.strip()
    text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")
    return text.strip().strip(_INVISIBLE_MARKS).strip()


def label(value: Any) -> str:
    """A value as a level's name, so that 3, 3.0 and "3" are one level."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return clean(str(value))


def exact_label(value: float) -> str:
    """With every digit that it has, and no more."""
    value = float(value)
    return label(value) if abs(value) < 1e15 else repr(value)


def short_label(value: float) -> str:
    """To four digits, or all of those before the point."""
    digits = max(4, len(f"{abs(value):.0f}"))
    return label(float(f"{value:.{digits}g}"))


def truth_of(text: str) -> bool | None:
    """What a word such as TRUE, t or yes says. None for any other text."""
    return _TRUTHS.get(text.lower())


def is_non_answer(text: str) -> bool:
    """Whether a label says that the value is not known."""
    return _NON_ANSWER.fullmatch(text) is not None


def as_numbers(values: Any, problem: str, ndmin: int = 2) -> np.ndarray:
    """A new array of floats. `problem` is what the user is told if they are not that."""
    try:
        return np.array(values, dtype=float, ndmin=ndmin)
    except (TypeError, ValueError):
        raise InputError(problem) from None


@functools.lru_cache(4096)  # every fold asks of the same few values
def looks_like_a_code(value: float) -> bool:
    """Whether a number is of the kind that stands for a missing value, such as 99, 998 or −9."""
    return _MISSING_CODE.fullmatch(label(as_typed(value))) is not None


def is_same_code(values: np.ndarray, code: float) -> np.ndarray:
    """Which of the values are this code. In single precision 99999999 is 100000000, so those two are one as well."""
    is_same = is_same_number(values, code)
    for nines in _LONG_CODES:
        twins = (nines, float(np.float32(nines)))
        if code in twins:
            is_same = np.isin(values, twins)
    return is_same


def same_codes(code: float) -> list[float]:
    """The numbers of single or double precision that `is_same_code` takes for this one."""
    twins = [*in_both_precisions(code), *_LONG_CODES, *(float(np.float32(nines)) for nines in _LONG_CODES)]
    return [twin for twin in dict.fromkeys(twins) if is_same_code(np.array([twin]), code)[0]]


def are_lists(texts: Iterable[str]) -> bool:
    """Whether cells such as "1,3" list the boxes that were ticked, and so are not numbers with a decimal comma."""
    cells = [text.replace(" ", "").split(",") for text in set(texts)]
    all_codes = set(itertools.chain.from_iterable(cells))
    if len(all_codes) > _MAX_BOXES:
        return False
    lists = [codes for codes in cells if len(codes) > 1]
    for codes in lists:
        has_repeat = len(set(codes)) < len(codes)
        if has_repeat or not all(map(_BOX_CODE.fullmatch, codes)):
            return False

    # A box that ends one list usually begins another, or is ticked alone. The digits after a decimal comma need not.
    first_codes = {codes[0] for codes in cells}
    n_reused = sum(codes[-1] in first_codes for codes in lists)
    return n_reused > len(lists) / 2


@functools.lru_cache(maxsize=64)
def numbers_among(markers: tuple[str, ...]) -> frozenset[float]:
    """The markers of missing values that are numbers."""
    # "true", "inf" and "5%" match only as they are spelt.
    numbers = [parse_number(marker, ".") for marker in markers if marker[-1:].isdigit()]
    return frozenset(number for number in numbers if number is not None)


def parse_number(text: str, decimal: str) -> float | None:
    """The number that the text spells with this decimal mark, if it spells one."""
    if _SIMPLE_NUMBER[decimal].fullmatch(text):  # the usual case, at a tenth of the cost
        return float(text.replace(",", "."))
    text = text.lower().replace("\N{MINUS SIGN}", "-")
    text = _THIN_SPACE.sub(" ", text)
    text = _UNIT.sub(r"\1", text)
    text = _BOOLEAN_DIGITS.get(text, text)
    if not _NUMBER[decimal].fullmatch(text):
        return None
    text = _THOUSANDS_SEPARATOR[decimal].sub("", text)
    return float(text.replace(",", "."))


def with_plain_sign(text: str) -> str:
    """An accountant's (1,399.07) or 1,399.07- with a leading minus, and the $ - for nothing as 0."""
    if match := _NEGATIVE_AMOUNT.fullmatch(text):
        return "-" + "".join(filter(None, match.groups()))
    return "0" if _NO_AMOUNT.fullmatch(text) else text


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the texts prove. "1,234" and "12" prove nothing."""
    # Only a text's shape matters, so write the digits 2 to 9 as 1 and parse each shape once.
    shapes = re.sub("[2-9]", "1", "\0".join(texts)).split("\0")
    n_with_point = 0
    n_with_comma = 0
    for text, count in Counter(shapes).items():
        shape = with_plain_sign(text)
        if parse_number(shape, ".") is not None:
            n_with_point += count
        if parse_number(shape, ",") is not None:
            n_with_comma += count
    if n_with_point > n_with_comma:
        return "."
    if n_with_comma > n_with_point:
        return ","
    return None


def mark_within(texts: Iterable[str], low: float, high: float) -> str | None:
    """The decimal mark under which texts such as "1.234" lie in this range, if under the other none of them does."""
    inside = {".": 0, ",": 0}
    for text in texts:
        readings = {mark: parse_number(text, mark) for mark in inside}
        if readings["."] == readings[","]:
            continue
        for mark, number in readings.items():
            if number is None:  # this text proves a mark by itself
                return None
            if low <= number <= high:
                inside[mark] += 1
    possible = [mark for mark, count in inside.items() if count]
    if len(possible) == 1:
        return possible[0]
    return None


def factorized(cells: Any) -> tuple[np.ndarray, Any]:
    """Each cell's place (-1 if missing) among the values that occur, and those values.

    Categories keep their order.
    """
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        return pd.factorize(cells)
    column = pd.Categorical(cells)
    # Removing unused categories is slow, so first see whether there are any. The first rows usually show that.
    if not (_uses_all(column, _FIRST_ROWS) or _uses_all(column, len(column))):
        column = column.remove_unused_categories()
    return column.codes, column.categories


def _uses_all(column: pd.Categorical, n_rows: int) -> bool:
    bins = column.codes[:n_rows] + np.intp(1)  # bin 0 takes the missing cells
    return bool(np.bincount(bins, minlength=len(column.categories) + 1)[1:].all())


def in_order(levels: Collection[str]) -> list[str]:
    """Levels by value if they are numbers or bands of numbers, and otherwise alphabetically whatever their case."""
    if all(map(_NUMBER["."].fullmatch, levels)):
        return sorted(levels, key=lambda level: (parse_number(level, "."), level))
    by_alphabet = sorted(levels, key=lambda level: (clean(level).casefold(), level))
    bands = {level: match for level in by_alphabet if (match := _BAND.fullmatch(clean(level)))}
    is_range = [re.fullmatch(r"\D+\d[\d,.]*\D*", match[3]) is not None for match in bands.values()]
    if not any(is_range) or len(bands) <= len(levels) / 2:
        return by_alphabet
    by_value = sorted(
        bands, key=lambda level: (parse_number(bands[level][2].rstrip(","), ".") or 0, not bands[level][1])
    )
    return by_value + [level for level in by_alphabet if level not in bands]


def as_list(value: Any) -> list[Any]:
    """An option that takes one value or several."""
    if value is None:
        return []
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]
