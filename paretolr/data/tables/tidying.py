"""What reading has tidied in a table. Another program reads the same file as it stands, so exported code must know."""

import re
from collections import Counter
from collections.abc import Collection

import pandas as pd

from paretolr.data.tables.cells import decimal_mark, factorized, is_number, label, with_plain_sign
from paretolr.data.tables.table import Table

_MINUS_SIGNS = "(\N{MINUS SIGN}"


def tidied_cells(table: Table, name: str, kind: str) -> dict[str, str]:
    """What became of each text that was changed, where "" is a gap; and of each such character within a number."""
    column = table.frame[name]
    texts = []
    if not pd.api.types.is_numeric_dtype(column):
        texts = [cell for cell in factorized(column)[1] if isinstance(cell, str)]
    # The reader has made gaps of its rare markers, except in a column that it was told to keep as text.
    gaps = {marker: "" for marker in table.rare_markers if column.hasnans or marker in map(label, texts)}
    if kind == "category":
        return gaps | {text: label(text) for text in texts if label(text) != text}

    numbers = [text for text in texts if is_number(with_plain_sign(label(text)))]
    marks = sorted(set(re.sub(r"[\w+-]", "", "".join(numbers))))
    replaced = {mark: "-" if mark in _MINUS_SIGNS else "" for mark in marks}
    if any(label(text).endswith("-") for text in numbers):
        replaced["-"] = "-"  # it only moves to the front
    if (decimal_mark(map(label, numbers)) or table.decimal) != ",":
        replaced.pop(".", None)
        return gaps | replaced
    replaced.pop(",", None)
    return gaps | replaced | {",": "."}  # last, so that only the thousands' points go


def confusable_names(table: Table, names: Collection[str]) -> tuple[str, ...]:
    """Those that the source had with padding, or that differ from another of its columns only in case."""
    padded = {label(name) for name in table.given_names if label(name) != name}
    n_spellings = Counter(name.lower() for name in table.frame.columns)
    return tuple(name for name in names if name in padded or n_spellings[name.lower()] > 1)
