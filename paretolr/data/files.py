"""Opening a table in any supported file format."""

import bz2
import dataclasses
import gzip
import importlib.util
import io
import lzma
import re
import zlib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import pandas as pd

from paretolr._errors import InputError, check_choice, check_count, listed
from paretolr._files import PathLike
from paretolr.data import limits
from paretolr.data.cells import label
from paretolr.data.delimited import read_delimited
from paretolr.data.header import find_header, is_unnamed
from paretolr.data.table import Table, missing_markers, named_frame

_COMPRESSED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}


def open_table(
    path: PathLike,
    text: Collection[str] = (),
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    skip_footer: int = 0,
    sheet: str | int | None = None,
    missing: Any = None,
    default_missing: bool = True,
) -> Table:
    """Read a file's cells. Columns named in `text` keep their spelling even if it looks like a number."""
    markers = missing_markers(missing, default_missing)
    skip_rows = check_count("skip_rows", skip_rows, 0)
    skip_footer = check_count("skip_footer", skip_footer, 0)
    if decimal is not None:
        check_choice("decimal mark", decimal, ".,")
    if not (header is None or isinstance(header, bool)):
        raise InputError(f"header must be True, False or None; got {header!r}. To skip lines use skip_rows=.")
    file = Path(path).expanduser()
    try:
        raw = read_bytes(file)
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("It is an old .xls workbook, or is encrypted. Save it as .xlsx or CSV.")
        if raw.startswith(b"PK\x03\x04"):
            table = _read_sheet(raw, sheet, header, skip_rows, skip_footer)
        elif raw.startswith(b"PAR1"):
            table = Table(named_frame(_with_library("Parquet", "pyarrow", pd.read_parquet, raw)))
        elif raw.startswith(b"<stata_dta>") or ".dta" in file.name.lower():
            table = _read_stata(raw)
        else:
            table = read_delimited(
                raw,
                sep=sep,
                decimal=decimal,
                encoding=encoding,
                header=header,
                skip_rows=skip_rows,
                skip_footer=skip_footer,
                missing=markers,
                text=text,
            )
    except InputError as error:
        raise InputError(f"Cannot read {str(path)!r}. {error}") from None
    frame = _without_blanks(table.frame)
    table = dataclasses.replace(table, frame=frame, source=file.name, decimal=decimal or table.decimal, missing=markers)
    return _without_remarks(table).with_codes(missing)


def read_bytes(file: Path) -> bytes:
    """The file's content, decompressed if need be."""
    try:
        limits.check_file_size(file.stat().st_size)
        raw = file.read_bytes()
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except OSError as error:
        raise InputError(f"{error.strerror}.") from None
    opener = next((opener for magic, opener in _COMPRESSED.items() if raw.startswith(magic)), None)
    if opener is None:
        return raw
    plain = io.BytesIO()
    try:
        with opener(io.BytesIO(raw)) as stream:
            while chunk := stream.read(1 << 24):
                plain.write(chunk)
                limits.check_file_size(plain.tell())
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError("The compressed file is truncated or damaged.") from None
    return plain.getvalue()


def _with_library(kind: str, module: str, reader: Callable[..., Any], raw: bytes, **options: Any) -> Any:
    if importlib.util.find_spec(module) is None:
        raise InputError(f'{kind} files need the formats extra. In the clone, run: pip install ".[formats]"')
    try:
        return reader(io.BytesIO(raw), **options)
    except Exception as error:  # each library has its own family of errors for a damaged file
        raise InputError(f"It is truncated, damaged or not in {kind} format ({error}).") from None


def _read_sheet(raw: bytes, sheet: str | int | None, header: bool | None, skip_rows: int, skip_footer: int) -> Table:
    options = {"sheet_name": None, "header": None, "dtype": object, "keep_default_na": False, "na_values": [""]}
    book = _with_library("Excel", "openpyxl", pd.read_excel, raw, engine="openpyxl", **options)
    names = list(book)
    if sheet is None:
        sheet = next((name for name in names if not book[name].empty), names[0])
    elif isinstance(sheet, int) and 0 <= sheet < len(names):
        sheet = names[sheet]
    cells = book[check_choice("sheet", sheet, names)]
    cells.index = pd.RangeIndex(1, len(cells) + 1, name="line")
    top = cells.iloc[skip_rows : skip_rows + 200].itertuples()
    found = find_header([(row[0], ["" if pd.isna(v) else label(v) for v in row[1:]]) for row in top], header)
    frame = cells.iloc[found.last_line : max(len(cells) - skip_footer, 0)].set_axis(found.names, axis=1).infer_objects()
    notes = (f"Read the sheet {sheet!r} of {listed(names)}; sheet= picks another.",) if len(names) > 1 else ()
    return Table(frame, notes=notes + found.notes)


def _read_stata(raw: bytes) -> Table:
    frame = named_frame(_with_library("Stata", "pandas", pd.read_stata, raw))
    # A label on a few values, such as 99 = "unknown", does not make a measurement into a category.
    labelled = frame.select_dtypes("category")
    partly = [name for name in labelled if not all(isinstance(level, str) for level in frame[name].cat.categories)]
    return Table(frame.astype(dict.fromkeys(partly, object)))


def _without_remarks(table: Table) -> Table:
    """Drop closing rows that hold words in the first column and nothing else, such as a source."""
    frame = table.frame
    end = len(table.frame)
    while frame.shape[1] > 2 and end > max(len(frame) - 20, 0) and frame.iloc[end - 1, 1:].isna().all():
        if not re.search(r"\w:|\w \w", str(frame.iloc[end - 1, 0])):
            break
        end -= 1
    if end == len(frame):
        return table
    note = f"Skipped the text from {table.where(end)} on."
    return dataclasses.replace(table, frame=frame.iloc[:end], notes=(*table.notes, note))


def _without_blanks(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows that are wholly empty, and the empty columns that have no name."""
    frame = frame.drop(columns=[name for name in frame if is_unnamed(name) and frame[name].isna().all()])
    return frame.dropna(how="all") if frame.iloc[:, :1].isna().any(axis=None) else frame
