"""Opening a table in any supported file format."""

import dataclasses
import math
import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Unpack

import pandas as pd

from paretolr._errors import InputError, check_choice, check_count
from paretolr._files import File, is_file, read_file, shown_name
from paretolr.data.options import FileOptions
from paretolr.data.readers.compression import unpacked
from paretolr.data.readers.delimited import read_delimited
from paretolr.data.readers.expected import Expected
from paretolr.data.readers.header import is_unnamed
from paretolr.data.readers.parquet_feather import read_feather, read_parquet
from paretolr.data.readers.rows import rows_to_predict_on, rows_to_train_on
from paretolr.data.readers.sheets import WORKBOOK_FORMATS, read_sheet
from paretolr.data.readers.stata_spss_sas import read_sas, read_spss, read_spss_portable, read_stata
from paretolr.data.tables.limits import check_file_size
from paretolr.data.tables.table import Table, missing_markers

# The readers of the formats whose columns state their own names and types. Each takes the bytes and an encoding.
_TYPED_FORMATS: dict[str, Callable[[bytes, str | None], Table]] = {
    "Parquet": read_parquet,
    "Feather": read_feather,
    "Stata": read_stata,
    "SPSS": read_spss,
    "SPSS portable": read_spss_portable,
    "SAS": read_sas,
    "SAS transport": read_sas,
}


def open_table(
    path: File,
    text: Collection[str] = (),
    expected: Expected | None = None,
    most_columns: float = math.inf,
    **options: Unpack[FileOptions],
) -> Table:
    """Read a file's cells. Columns named in `text` keep their spelling even if it looks like a number.

    A table to predict on comes with what its model has `expected`. It is read with fewer guesses, and loses no row.
    """
    markers = missing_markers(options.get("missing"), options.get("default_missing", True))
    options["skip_rows"] = check_count("skip_rows", options.get("skip_rows", 0), 0)
    options["skip_footer"] = check_count("skip_footer", options.get("skip_footer", 0), 0)
    decimal, header = options.get("decimal"), options.get("header")
    if decimal is not None:
        check_choice("decimal mark", decimal, ".,")
    if not (header is None or isinstance(header, bool)):
        raise InputError(f"header must be True, False or None; got {header!r}. To skip lines use skip_rows=.")

    try:
        content = _read_content(path)
        if isinstance(content, str):  # a file opened as text has already been decoded
            content = content.encode(errors="replace")
            options["encoding"] = "utf-8"
        content, file_format = unpacked(content)
        if file_format == "text":
            table = read_delimited(content, options, markers, text, expected, most_columns)
        elif file_format in WORKBOOK_FORMATS:
            table = read_sheet(content, file_format, options, expected)
        elif file_format in _TYPED_FORMATS:
            table = _TYPED_FORMATS[file_format](content, options.get("encoding"))
        else:
            raise InputError(
                f"Its format is {file_format}, which paretolr does not read. Save the table as CSV, or use from_frame."
            )
    except InputError as error:
        raise InputError(f"Cannot read {shown_name(path)!r}. {error}") from None

    table = dataclasses.replace(
        table,
        frame=_without_blank_columns(table.frame),
        source=Path(shown_name(path)).name,
        decimal=decimal or table.decimal,
        missing=markers,
    )
    table = rows_to_train_on(table) if expected is None else rows_to_predict_on(table)
    return table.with_column_markers(options.get("missing"))


def _read_content(file: File) -> bytes | str:
    if not is_file(file):
        raise InputError(f"Expected a path or an open file; got {type(file).__name__}. For a table use from_frame.")
    try:
        if isinstance(file, str | os.PathLike):
            check_file_size(Path(file).expanduser().stat().st_size)
        return read_file(file)
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except OSError as error:
        raise InputError(f"{error.strerror or error}.") from None


def _without_blank_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the empty columns that have no name."""
    blank_columns = [name for name in frame if is_unnamed(name) and frame[name].isna().all()]
    return frame.drop(columns=blank_columns) if blank_columns else frame
