"""Opening a table in any supported file format."""

import dataclasses
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from paretolr._errors import InputError, check_choice, check_count
from paretolr._files import File, is_file, read_file, shown_name
from paretolr.data.readers.columnar import read_feather, read_parquet
from paretolr.data.readers.delimited import read_delimited
from paretolr.data.readers.header import is_unnamed
from paretolr.data.readers.kinds import unpacked
from paretolr.data.readers.labelled import read_sas, read_spss, read_stata
from paretolr.data.readers.sheets import WORKBOOK_KINDS, read_sheet
from paretolr.data.tables.limits import check_file_size
from paretolr.data.tables.table import Table, missing_markers


def open_table(
    path: File,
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
    try:
        raw, kind, encoding = _content(path, encoding)
        if kind == "text":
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
        elif kind in WORKBOOK_KINDS:
            table = read_sheet(raw, kind, sheet, header, skip_rows, skip_footer)
        else:
            table = _read_typed(raw, kind, encoding)
    except InputError as error:
        raise InputError(f"Cannot read {shown_name(path)!r}. {error}") from None
    frame = _without_blanks(table.frame)
    table = dataclasses.replace(
        table, frame=frame, source=Path(shown_name(path)).name, decimal=decimal or table.decimal, missing=markers
    )
    return _without_remarks(table).with_codes(missing)


def _content(file: File, encoding: str | None) -> tuple[bytes, str, str | None]:
    """The file's bytes without any compression, their kind, and their encoding if it is known."""
    if not is_file(file):
        raise InputError(f"Expected a path or an open file; got {type(file).__name__}. For a table use from_frame.")
    try:
        if isinstance(file, str | os.PathLike):
            check_file_size(Path(file).expanduser().stat().st_size)
        content = read_file(file)
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except OSError as error:
        raise InputError(f"{error.strerror or error}.") from None
    if isinstance(content, str):
        return *unpacked(content.encode(errors="replace")), "utf-8"
    return *unpacked(content), encoding


def _read_typed(raw: bytes, kind: str, encoding: str | None) -> Table:
    """A format whose columns state their own names and types."""
    match kind:
        case "Parquet":
            return read_parquet(raw)
        case "Feather":
            return read_feather(raw)
        case "Stata":
            return read_stata(raw)
        case "SPSS":
            return read_spss(raw, encoding)
        case "SAS" | "SAS transport":
            return read_sas(raw, encoding)
    raise InputError(f"Its format is {kind}, which paretolr does not read. Save the table as CSV, or use from_frame.")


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
