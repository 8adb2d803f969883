"""The rows of delimited text below its header, parsed by pandas and numbered by their lines.

pandas warns of a long row and of a column of mixed types. Silencing a warning would change the filters of the whole
process, so neither is allowed to arise.
"""

import functools
import io
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted
from paretolr.data.readers.dialect import split_rows
from paretolr.data.readers.header import Header
from paretolr.data.readers.text_encoding import SEARCHED_BYTES
from paretolr.data.tables.cells import in_order, is_number
from paretolr.data.tables.limits import MAX_TERMS, check_size
from paretolr.data.tables.table import LINE

_BLOCK_BYTES = 1 << 18  # small enough to stay in the processor's cache
_CHUNK_CELLS = 1 << 19  # parsed at a time. Both fewer and more are slower.


@dataclass(frozen=True)
class Layout:
    """All that was decided from the first rows."""

    sep: str
    decimal: str | None
    header: Header
    missing: Collection[str]
    text_columns: list[str]  # which keep their spelling
    category_columns: list[str]  # which begin with a few repeating words


def read_rows(raw: bytes, layout: Layout) -> pd.DataFrame:
    """A line that is empty or only white space is no row. A line of separators is a row of gaps."""
    sep, header = layout.sep, layout.header
    n_lines = _count_lines(raw) - header.last_line
    check_size(n_lines, terms=0)

    # pandas refuses a long row, unless the first row is as long. Then it cuts them all.
    is_cut = _first_width(raw, sep, header) > len(header.names)
    if is_cut:
        _check_row_widths(raw, sep, header, may_trail=True)
    try:
        frame = _joined(_chunks(raw, layout, is_cut), layout.category_columns)
    except (ValueError, OverflowError) as error:
        _check_row_widths(raw, sep, header)
        if "EOF inside string" in str(error):
            last_line = max(line for line, _ in split_rows(raw, sep, 0))
            raise InputError(f"It ends at line {last_line} inside a quote, so it may be truncated.") from None
        raise InputError(f"It cannot be parsed: {str(error).strip()}") from None
    # pandas silently pads a short row with gaps, so a gap in the last column calls for the slower check.
    if frame.iloc[:, -1].isna().any():
        _check_row_widths(raw, sep, header)
    frame.index = _line_numbers(raw, layout, n_lines, len(frame))
    return frame


def _count_lines(raw: bytes) -> int:
    """Several times faster than bytes.count."""
    codes = np.frombuffer(raw, np.uint8)
    n_lines = 0
    for start in range(0, len(raw), _BLOCK_BYTES):
        block = codes[start : start + _BLOCK_BYTES]
        n_lines += int(np.count_nonzero(block == ord("\n")))
    if not raw.endswith(b"\n"):
        n_lines += 1
    return n_lines


def _first_width(raw: bytes, sep: str, header: Header) -> int:
    for _, cells in split_rows(raw, sep, header.last_line):
        if len(cells) > 1 or "".join(cells).strip():
            return len(cells)
    return 0


def _chunks(raw: bytes, layout: Layout, is_cut: bool) -> list[pd.DataFrame]:
    names = layout.header.names
    markers = dict.fromkeys(names, _possible_markers(raw, layout))
    dtypes: dict[str, Any] = {}
    for name in layout.text_columns:
        dtypes[name] = np.dtype(object)
        markers[name] = [""]  # a column that keeps its spelling keeps its markers too, and Table knows them
    for name in layout.category_columns:
        dtypes[name] = pd.CategoricalDtype()

    options: dict[str, Any] = {}
    if is_cut:
        options["usecols"] = range(len(names))
    # The exact parser of numbers is several times slower, so it is kept for files that the quick one could misread.
    if _pandas_counts_leading_zeros() and b"000000" in raw:
        options["float_precision"] = "round_trip"
    # Skipping the space after a separator is slow, and only matters before a quote.
    is_padded = layout.sep.encode() + b" " in raw[:SEARCHED_BYTES]

    stream = io.BytesIO(raw)
    for _ in range(layout.header.last_line):
        stream.readline()
    with pd.read_csv(
        stream,
        sep=r"\s+" if layout.sep == " " else layout.sep,
        names=names,
        index_col=False,
        dtype=dtypes,
        decimal=layout.decimal or ".",
        na_values=markers,
        keep_default_na=False,
        skipinitialspace=is_padded,
        low_memory=False,
        chunksize=max(_CHUNK_CELLS // min(len(names), MAX_TERMS), 1),  # each column of each chunk costs time
        **options,
    ) as reader:
        return list(reader)


def _possible_markers(raw: bytes, layout: Layout) -> list[str]:
    """pandas prepares each marker for each column, so a spreadsheet's many errors are left out if none can occur."""
    if b"#" in raw or b":" in raw:
        return list(layout.missing)
    return [marker for marker in layout.missing if "#" not in marker and ":" not in marker]


@functools.cache
def _pandas_counts_leading_zeros() -> bool:
    """Older pandas reads only 17 digits of a number, and counts leading zeros among them."""
    frame = pd.read_csv(io.StringIO("x\n000000000000000001.5"))
    return frame["x"][0] != 1.5


def _joined(chunks: list[pd.DataFrame], category_columns: list[str]) -> pd.DataFrame:
    """One frame. Each chunk chose its own types and levels, so these are first made the same."""
    for name in category_columns:
        levels = set()
        for chunk in chunks:
            levels.update(chunk[name].cat.categories)
        has_numbers = any(map(is_number, levels))  # further down than the first rows, so it may be no category at all
        ordered_levels = in_order(levels)
        for chunk in chunks:
            if has_numbers:
                chunk[name] = chunk[name].astype(object)
            elif list(chunk[name].cat.categories) != ordered_levels:
                chunk[name] = chunk[name].cat.set_categories(ordered_levels)
    if len(chunks) == 1:
        return chunks[0]

    dtypes_by_column = zip(*(chunk.dtypes for chunk in chunks), strict=True)
    for name, dtypes in zip(chunks[0].columns, dtypes_by_column, strict=True):
        are_numbers = all(dtype.kind in "iuf" for dtype in dtypes)
        if len(set(dtypes)) > 1 and not are_numbers:
            for chunk in chunks:
                chunk[name] = chunk[name].astype(object)
    return pd.concat(chunks, ignore_index=True)


def _line_numbers(raw: bytes, layout: Layout, n_lines: int, n_rows: int) -> pd.Index:
    """Each row's line. Below a cell that spans several lines, the numbers are too small."""
    first_line = layout.header.last_line + 1
    if n_rows == n_lines:
        return pd.RangeIndex(first_line, first_line + n_rows, name=LINE)
    blank_line = re.compile(rb"\n *(?=\n)" if layout.sep == "\t" else rb"\n[ \t]*(?=\n)")
    blank_lines = []
    line, place = 2, 0  # the first line end comes before line 2
    for match in blank_line.finditer(raw):
        line += raw.count(b"\n", place, match.start())
        place = match.start()
        blank_lines.append(line)
    lines = np.arange(first_line, first_line + n_lines)
    return pd.Index(lines[~np.isin(lines, blank_lines)][:n_rows], name=LINE)


def _check_row_widths(raw: bytes, sep: str, header: Header, may_trail: bool = False) -> None:
    """With `may_trail`, a row may end in more separators than the header does."""
    width = len(header.names)
    for line, cells in split_rows(raw, sep, header.last_line):
        if len(cells) == width or not any(map(str.strip, cells)):  # a blank row may have any width
            continue
        if may_trail and len(cells) > width and not any(cells[width:]):
            continue
        raise InputError(
            f"Line {line} has {counted(len(cells), 'cell')} where the header has {width}. The row is ragged or "
            f"truncated, or is a title or footer (skip_rows=, skip_footer=), or the separator is not {sep!r}."
        )
