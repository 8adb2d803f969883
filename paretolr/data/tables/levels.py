"""Finding a level that another program has spelt in its own way."""

import re
from collections.abc import Collection

import numpy as np

from paretolr.data.tables.cells import FALSE_WORDS, TRUE_WORDS, label, parse_number, truth_of
from paretolr.data.tables.precision import is_same_number

_UNIT = re.compile("[%$€£¥]")  # which `parse_number` reads through
_MIDNIGHT = " 00:00:00"  # what a date gains when a file stores it as a time
_LINE_BREAK = re.compile(r"\r*\n|\r")  # each reader of a file has its own way with one inside a cell


def matched_levels(texts: Collection[str], levels: Collection[str]) -> dict[str, str]:
    """The level that each text means, if one does: that of the same spelling, or else the only one of its value.

    So "1.0", "1,0" and "TRUE" are the level "1"; but beside a level "01", they are none. "TRUE" is also "yes" or "t",
    which DuckDB and R read so. A 1 is never taken for yes, since many a table has 1 for no and 2 for yes.
    """
    matched = {text: text for text in texts if text in levels}
    others = [text for text in texts if text not in levels]
    if not others:
        return matched

    names = np.array(list(levels), dtype=object)
    essences = np.array(list(map(_essence, names)), dtype=object)
    numbers = np.array(list(map(_plain_number, names)))
    truths = np.array(list(map(truth_of, names)), dtype=object)
    for text in others:
        is_match = is_same_number(numbers, _plain_number(text)) | (essences == _essence(text))
        # Beside M, an F is no answer. But R reads a column that holds nothing else as FALSE.
        is_answer = text.lower() in ("true", "false") or None not in truths
        if is_answer and truth_of(text) is not None and not is_match.any():
            is_match = truths == truth_of(text)
        if is_match.sum() == 1:
            matched[text] = names[is_match.argmax()]
    return matched


def spellings_of(level: str, levels: Collection[str]) -> list[str]:
    """The level, and the usual texts of its value that `matched_levels` takes for it, such as "1.0" and "true"."""
    value = _plain_number(level)
    others = [] if np.isnan(value) else [label(value), repr(value)]
    if value in (0, 1) or truth_of(level) is not None:  # to try them on any word would parse all levels for each
        for word in (*TRUE_WORDS, *FALSE_WORDS):
            others += [word.title(), word, word.upper()]
    if _LINE_BREAK.search(level):
        others += with_each_line_break(level)
    return list(dict.fromkeys([level, *(text for text, own in matched_levels(others, levels).items() if own == level)]))


def with_each_line_break(text: str) -> list[str]:
    return [_LINE_BREAK.sub(line_break, text) for line_break in ("\n", "\r\n", "\r")]


def _essence(text: str) -> str:
    return _LINE_BREAK.sub("\n", text).removesuffix(_MIDNIGHT)


def _plain_number(text: str) -> float:
    """NaN for a word, for a number with a unit, and for one such as "1,234" that could be either of two."""
    if _UNIT.search(text):
        return np.nan
    with_point = parse_number(text, ".")
    with_comma = parse_number(text, ",")
    if with_point is None:
        return np.nan if with_comma is None else with_comma
    if "," in text and with_comma is not None:
        return np.nan
    return with_point
