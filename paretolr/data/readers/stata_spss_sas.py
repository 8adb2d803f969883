"""Stata, SPSS and SAS files, whose values can be codes with labels."""

import dataclasses
import functools
import io
import math
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.io.stata import StataReader

from paretolr.data.readers.library_errors import explaining_errors
from paretolr.data.readers.sas_transport import count_rows, first_table
from paretolr.data.readers.spss_portable import ascii_copies, restored
from paretolr.data.readers.stored_dates import sas_dates, spss_dates, stata_dates
from paretolr.data.readers.stored_text import BYTEWISE, check_encoding, is_known, with_text_decoded
from paretolr.data.tables import limits
from paretolr.data.tables.cells import clean, label
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.table import POSITION, Ranges, Table

_Read: TypeAlias = Callable[..., tuple[pd.DataFrame, Any]]  # one of pyreadstat's functions: a frame and its metadata
_Dates: TypeAlias = Callable[[np.ndarray, str], np.ndarray | None]

_FIRST_STATA_IN_UTF8 = 118  # the format of Stata 14
_LARGEST = sys.float_info.max  # stands for SPSS's HI, since a stored model can hold no infinity


class _BytewiseStataReader(StataReader):
    """pandas takes no encoding, and has no public way to give a file's size, formats or sets of labels."""

    def _set_encoding(self) -> None:
        self._encoding = BYTEWISE
        self._decode: Callable[[bytes], str] = functools.lru_cache(self._decode)  # it is called for every cell
        self.expects_utf8 = self._format_version >= _FIRST_STATA_IN_UTF8

    def table(self) -> Table:
        self._ensure_open()
        limits.check_cells(self._nobs, self._nvar)
        # pandas fails on a repeated label or a far date if it converts them itself.
        frame = self.read(convert_categoricals=False, convert_dates=False)
        label_sets = self.value_labels()
        set_names = zip(frame.columns, self._lbllist, strict=True)
        value_labels = {column: label_sets.get(set_name, {}) for column, set_name in set_names}
        formats = dict(zip(frame.columns, self._fmtlist, strict=True))
        return _as_table(frame, formats, value_labels, {}, stata_dates)


def read_stata(raw: bytes, encoding: str | None = None) -> Table:
    with explaining_errors("Stata"), _BytewiseStataReader(io.BytesIO(raw)) as reader:
        table = reader.table()
    return _cleaned(with_text_decoded(table, encoding, reader.expects_utf8))


def read_spss(raw: bytes, encoding: str | None) -> Table:
    with explaining_errors("SPSS", "pyreadstat"):
        from pyreadstat import read_sav

        read = functools.partial(_parse, read_sav, raw)
        return _cleaned(_read_in_any_encoding(read, encoding, spss_dates, user_missing=True))


def read_spss_portable(raw: bytes, encoding: str | None) -> Table:
    with explaining_errors("SPSS portable", "pyreadstat"):
        contents = [_portable_contents(copy) for copy in ascii_copies(raw)]
        columns, formats, value_labels, missing = restored(contents[0], contents[-1])
    table = _as_table(pd.DataFrame(columns), formats, value_labels, missing, spss_dates)
    return _cleaned(with_text_decoded(table, encoding))


def read_sas(raw: bytes, encoding: str | None) -> Table:
    """A data set or a transport file. SAS keeps its value labels in a catalogue, which is another file."""
    with explaining_errors("SAS", "pyreadstat"):
        from pyreadstat import read_sas7bdat, read_xport

        if not raw.startswith(b"HEADER"):
            return _cleaned(_read_in_any_encoding(functools.partial(_parse, read_sas7bdat, raw), encoding, sas_dates))

        raw, notes = first_table(raw)
        read = functools.partial(_parse, read_xport, raw)
        _, metadata = read(metadataonly=True, encoding=BYTEWISE)
        n_rows = count_rows(raw, sum(metadata.variable_storage_width.values()))
        limits.check_cells(n_rows, metadata.number_columns)
        table = _read_in_any_encoding(read, encoding, sas_dates)

    frame = table.frame
    if len(frame) < n_rows:  # pyreadstat can take closing rows of blank text for padding
        frame = frame.reindex(range(n_rows))
    return _cleaned(dataclasses.replace(table, frame=frame, notes=notes + table.notes))


def _parse(parser: _Read, raw: bytes, **options: Any) -> tuple[pd.DataFrame, Any]:
    return parser(io.BytesIO(raw), disable_datetime_conversion=True, **options)


def _read_in_any_encoding(read: _Read, encoding: str | None, dates: _Dates, **metadata_options: Any) -> Table:
    """pyreadstat decodes if it can. It fails on one bad byte, and on many of Python's names for encodings."""
    from pyreadstat import ReadstatError

    def read_table(encoding: str | None) -> Table:
        metadata = _metadata(read, encoding=encoding, **metadata_options)
        frame = _read_within_limits(read, metadata, encoding=encoding)
        formats = metadata.original_variable_types
        return _as_table(frame, formats, metadata.variable_value_labels, metadata.missing_ranges, dates)

    if encoding and is_known(encoding):
        check_encoding(encoding)
    try:
        return read_table(encoding)
    except (ReadstatError, UnicodeError):
        table = read_table(BYTEWISE)  # if the text was not the cause, this fails too
    return with_text_decoded(table, encoding or _stated_encoding(read))


def _metadata(read: _Read, **options: Any) -> Any:
    """pyreadstat silently cuts a name at a byte that it cannot decode. If nothing is left, the name is None."""
    _, bytewise = read(metadataonly=True, encoding=BYTEWISE)
    try:
        _, metadata = read(metadataonly=True, **options)
    except TypeError:  # on renaming a second None
        raise UnicodeError("its names cannot be decoded") from None
    for name, stored in zip(metadata.column_names, bytewise.column_names, strict=True):
        if str(name).isascii() and not str(stored).isascii():
            raise UnicodeError("its names cannot be decoded")
    return metadata


def _stated_encoding(read: _Read) -> str | None:
    from pyreadstat import ReadstatError

    try:
        metadata = _metadata(read)
    except (ReadstatError, UnicodeError):  # not even its names and labels are in that encoding
        return None
    if metadata.file_encoding and is_known(metadata.file_encoding):
        return metadata.file_encoding
    return None


def _read_within_limits(read: _Read, metadata: Any, **options: Any) -> pd.DataFrame:
    n_columns = metadata.number_columns
    if metadata.number_rows is None:  # the file does not say, so stop at the first row too many
        options["row_limit"] = min(limits.MAX_ROWS, limits.MAX_CELLS // max(n_columns, 1)) + 1
    else:
        limits.check_cells(metadata.number_rows, n_columns)
    frame, _ = read(**options)
    limits.check_cells(*frame.shape)
    return frame


def _portable_contents(raw: bytes) -> list[dict[str, Any]]:
    """The cells, formats, value labels and missing values of each column."""
    from pyreadstat import pyreadstat

    read = functools.partial(_parse, pyreadstat.read_por, raw)
    # read_por cannot be asked for the declared missing values, but the function behind it can, in newer releases.
    if hasattr(pyreadstat, "parser_entry_point"):
        _, metadata = _parse(
            pyreadstat.parser_entry_point, raw, parser_format="por", metadataonly=True, user_missing=True
        )
    else:
        _, metadata = read(metadataonly=True)
    columns = _read_within_limits(read, metadata).to_dict("list")
    return [columns, metadata.original_variable_types, metadata.variable_value_labels, metadata.missing_ranges]


def _as_table(
    frame: pd.DataFrame,
    formats: Mapping[str, str | None],
    value_labels: Mapping[str, dict[Any, str]],
    missing: Mapping[str, list[dict[str, Any]]],
    dates: _Dates,
) -> Table:
    """The table under the file's own names. Its `missing` values are kept, so that a model knows them elsewhere."""
    table = Table(frame)
    for name, display_format in formats.items():
        if display_format and pd.api.types.is_numeric_dtype(frame[name]):
            column = dates(frame[name].to_numpy(), display_format)
            if column is not None:
                frame[name] = column
                continue  # its codes were numbers, and no longer apply
        if value_labels.get(name):
            table.value_labels[name] = value_labels[name]
        codes, ranges = _codes_and_ranges(missing.get(name, []))
        if codes:
            table.column_markers[name] = codes
        if ranges:
            table.missing_ranges[name] = ranges
    return table


def _codes_and_ranges(declared: list[dict[str, Any]]) -> tuple[tuple[str, ...], Ranges]:
    codes = []
    ranges = []
    for ends in declared:
        low, high = ends["lo"], ends["hi"]
        if isinstance(low, str):
            codes.append(low)
        elif low == high:
            codes.append(label(low))
        else:
            # LO and HI come as infinities, or as NaN where the file writes LO as it does a missing value.
            ranges.append((low if math.isfinite(low) else -_LARGEST, high if math.isfinite(high) else _LARGEST))
    return tuple(codes), tuple(ranges)


def _cleaned(table: Table) -> Table:
    """With clean names and distinct labels. This must follow decoding, since cleaning changes bytes."""
    return Table(
        plain_frame(table.frame).rename_axis(POSITION),
        notes=table.notes,
        column_markers={label(name): tuple(map(label, codes)) for name, codes in table.column_markers.items()},
        missing_ranges={label(name): ranges for name, ranges in table.missing_ranges.items()},
        value_labels={label(name): _made_distinct(labels) for name, labels in table.value_labels.items()},
        unreadable={label(name): error for name, error in table.unreadable.items()},
    )


def _made_distinct(labels: Mapping[Any, str]) -> dict[Any, str]:
    """Codes that share a label stay apart, as "other (3)" and "other (4)". A blank label gives way to its code."""
    texts = {code: clean(text) or label(code) for code, text in labels.items()}
    uses = Counter(texts.values())
    for code, text in texts.items():
        if uses[text] > 1:
            texts[code] = f"{text} ({label(code)})"
    return texts
