"""Delimited text as a Table. Its layout is judged from the first rows, and then pandas parses all of it."""

import functools
import io
import warnings
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted
from paretolr.data.readers.dialect import (
    SEARCHED_BYTES,
    checked_separator,
    declared_separator,
    first_rows,
    guess_decimal_mark,
    guess_separator,
    split_rows,
)
from paretolr.data.readers.header import Header, Row, find_header
from paretolr.data.readers.text_encoding import as_utf8
from paretolr.data.tables.cells import MISSING_AMONG_NUMBERS, are_lists, in_order, is_number
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.table import LINE, Table

_BLOCK_BYTES = 1 << 18  # small enough to stay in the processor's cache
_CELLS_PER_LEVEL = 4  # a column of words is plainly a category if, on average, each comes more often than this

_Columns = dict[str, tuple[str, ...]]  # the first cells of each column, by its name


def read_delimited(
    raw: bytes,
    *,
    sep: str | None,
    decimal: str | None,
    encoding: str | None,
    header: bool | None,
    skip_rows: int,
    skip_footer: int,
    missing: Collection[str],
    text: Collection[str],
) -> Table:
    """The options are those of `open_table`, and `missing` holds every marker of a missing value."""
    raw, notes = as_utf8(raw, encoding)
    if skip_footer:
        raw = raw.rstrip(b"\n").rsplit(b"\n", skip_footer)[0]

    declared = declared_separator(raw)
    if declared:
        skip_rows = max(skip_rows, 1)
    if sep:
        sep = checked_separator(sep)
    elif declared:
        sep = checked_separator(declared)
    else:
        sep = guess_separator(raw, skip_rows)

    rows = first_rows(raw, sep, skip_rows)
    heading = find_header(rows, header)
    check_size(_count_lines(raw) - heading.last_line, terms=0)
    body = [row for row in rows if row.line > heading.last_line]
    columns = _as_columns(heading.names, body)
    text_columns = _matching_names(heading.names, text)

    guesses = []
    if not decimal:
        # Cells such as "1,3" may be ticked boxes, and so prove nothing about the decimal mark.
        list_columns = _columns_of_lists(columns)
        decimal = guess_decimal_mark(body, sep, ignored_columns=list(map(heading.names.index, list_columns)))
        for name in list_columns:
            if decimal == "," and name not in text_columns:
                guesses.append(
                    f"Column {name!r} was read as decimals. If its cells list codes, such as 1,3, "
                    "name it in categorical=."
                )
    if decimal == ",":
        notes += ("Read commas as decimal marks.",)

    frame = _read_frame(raw, sep, decimal, heading, missing, text_columns, _category_columns(columns, missing))
    return Table(frame, decimal=decimal, missing=missing, notes=notes + heading.notes, guesses=tuple(guesses))


def _count_lines(raw: bytes) -> int:
    """Several times faster than bytes.count."""
    codes = np.frombuffer(raw, np.uint8)
    n_lines = 0
    for start in range(0, len(raw), _BLOCK_BYTES):
        block = codes[start : start + _BLOCK_BYTES]
        n_lines += int(np.count_nonzero(block == ord("\n")))
    return n_lines


def _as_columns(names: list[str], body: Sequence[Row]) -> _Columns:
    complete_rows = [row.cells for row in body if len(row.cells) == len(names)]
    if not complete_rows:
        return {}
    columns = zip(*complete_rows, strict=True)
    return dict(zip(names, columns, strict=True))


def _matching_names(names: list[str], wanted: Collection[str]) -> list[str]:
    """The names that are among those wanted, whatever their case."""
    folded = {name.casefold() for name in wanted}
    return [name for name in names if name.casefold() in folded]


def _columns_of_lists(columns: _Columns) -> list[str]:
    names = []
    for name, cells in columns.items():
        if "," in "".join(cells) and are_lists(cells):  # the first test only saves time
            names.append(name)
    return names


def _category_columns(columns: _Columns, missing: Collection[str]) -> list[str]:
    """The columns of a few repeating words. Parsing them as categories saves making a string for every cell."""
    names = []
    for name, cells in columns.items():
        levels = set(cells).difference(missing)
        # Words such as "None" and "-" may be the gaps of a column whose numbers come further down.
        may_be_numbers = any(map(is_number, levels)) or set(map(str.lower, levels)) <= MISSING_AMONG_NUMBERS
        if 1 < len(levels) < len(cells) / _CELLS_PER_LEVEL and not may_be_numbers:
            names.append(name)
    return names


def _read_frame(
    raw: bytes,
    sep: str,
    decimal: str | None,
    header: Header,
    missing: Collection[str],
    text_columns: list[str],
    category_columns: list[str],
) -> pd.DataFrame:
    """All the rows below the header, indexed by their lines."""
    markers = {name: list(missing) for name in header.names}
    dtypes = {}
    for name in text_columns:
        dtypes[name] = "object"
        markers[name] = [""]  # a column that keeps its spelling keeps its markers too, and Table knows them
    for name in category_columns:
        dtypes[name] = "category"

    try:
        frame = _parse_with_pandas(raw, sep, decimal, header, markers, dtypes)
    except (ValueError, OverflowError, pd.errors.ParserWarning) as error:
        _check_row_widths(raw, sep, header)
        if "EOF inside string" in str(error):
            last_line = max(line for line, _ in split_rows(raw, sep, 0))
            raise InputError(f"It ends at line {last_line} inside a quote, so it may be truncated.") from None
        raise InputError(f"It cannot be parsed: {str(error).strip()}") from None
    # pandas silently pads a short row with gaps, so a gap in the last column calls for the slower check.
    if frame.iloc[:, -1].isna().any():
        _check_row_widths(raw, sep, header)

    first_line = header.last_line + 1
    frame.index = pd.RangeIndex(first_line, first_line + len(frame), name=LINE)
    for name in category_columns:  # their levels go in the order that any other column of words gets
        levels = in_order(frame[name].cat.categories)
        frame[name] = frame[name].cat.reorder_categories(levels)
    return frame


def _parse_with_pandas(
    raw: bytes, sep: str, decimal: str | None, header: Header, markers: dict[str, list[str]], dtypes: dict[str, str]
) -> pd.DataFrame:
    stream = io.BytesIO(raw)
    for _ in range(header.last_line):
        stream.readline()
    # Skipping the space after a separator is slow, and only matters before a quote.
    is_padded = sep.encode() + b" " in raw[:SEARCHED_BYTES]
    # The exact parser of numbers is several times slower, so it is kept for files that the quick one could misread.
    options = {}
    if _pandas_counts_leading_zeros() and b"000000" in raw:
        options["float_precision"] = "round_trip"

    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)  # it warns when it cuts a long row
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            stream,
            sep=r"\s+" if sep == " " else sep,
            names=header.names,
            index_col=False,
            dtype=dtypes,
            decimal=decimal or ".",
            na_values=markers,
            keep_default_na=False,
            skipinitialspace=is_padded,
            skip_blank_lines=False,  # so that rows can be numbered by their lines
            **options,
        )


@functools.cache
def _pandas_counts_leading_zeros() -> bool:
    """Older pandas reads only 17 digits of a number, and counts leading zeros among them."""
    frame = pd.read_csv(io.StringIO("x\n000000000000000001.5"))
    return frame["x"][0] != 1.5


def _check_row_widths(raw: bytes, sep: str, header: Header) -> None:
    width = len(header.names)
    for line, cells in split_rows(raw, sep, header.last_line):
        if len(cells) != width and any(map(str.strip, cells)):  # a blank row may have any width
            raise InputError(
                f"Line {line} has {counted(len(cells), 'cell')} where the header has {width}. The row is ragged or "
                f"truncated, or is a title or footer (skip_rows=, skip_footer=), or the separator is not {sep!r}."
            )
