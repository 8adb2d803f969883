"""Stata, SPSS and SAS files, whose values can be codes with labels."""

import io
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from paretolr._errors import InputError
from paretolr.data.readers.library_errors import explaining_errors
from paretolr.data.tables.cells import clean, label
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.limits import check_cells
from paretolr.data.tables.table import POSITION, Table

_TRANSPORT_RECORD_BYTES = 80


def read_stata(raw: bytes) -> Table:
    with (
        explaining_errors("Stata"),
        pd.read_stata(io.BytesIO(raw), iterator=True, convert_categoricals=False) as reader,
    ):
        frame = reader.read()
        # pandas fails on a repeated label if it applies the labels itself, and has no public way to say which
        # set of labels a column uses.
        label_sets = reader.value_labels()
        value_labels = {}
        for column, set_name in zip(frame.columns, reader._lbllist, strict=True):
            if set_name in label_sets:
                value_labels[column] = label_sets[set_name]
    return _as_table(frame, value_labels)


def read_spss(raw: bytes, encoding: str | None) -> Table:
    with explaining_errors("SPSS", "pyreadstat"):
        from pyreadstat import read_sav

        _, metadata = read_sav(io.BytesIO(raw), metadataonly=True, user_missing=True, encoding=encoding)
        frame = _read_within_limits(read_sav, raw, encoding)

    # The values that the file declares missing are already NaN. Its single codes, unlike its ranges, are also
    # kept, so that a model knows them in other tables.
    missing_ranges: dict[str, Any] = metadata.missing_ranges
    missing_codes = {}
    for column, ranges in missing_ranges.items():
        missing_codes[column] = [ends["lo"] for ends in ranges if ends["lo"] == ends["hi"]]
    return _as_table(frame, metadata.variable_value_labels).with_column_markers(missing_codes)


def read_sas(raw: bytes, encoding: str | None) -> Table:
    """A data set or a transport file. SAS keeps its value labels in a catalogue, which is another file."""
    with explaining_errors("SAS", "pyreadstat"):
        from pyreadstat import read_sas7bdat, read_xport

        is_transport = raw.startswith(b"HEADER")
        # A transport file does not state its number of rows, so only its length can show that it was cut short.
        if is_transport and len(raw) % _TRANSPORT_RECORD_BYTES != 0:
            raise InputError("It is truncated.")
        read = read_xport if is_transport else read_sas7bdat
        return _as_table(_read_within_limits(read, raw, encoding), value_labels={})


def _read_within_limits(read: Callable[..., Any], raw: bytes, encoding: str | None) -> pd.DataFrame:
    _, metadata = read(io.BytesIO(raw), metadataonly=True, encoding=encoding)
    check_cells(metadata.number_rows or 0, metadata.number_columns)
    frame, _ = read(io.BytesIO(raw), encoding=encoding)
    return frame


def _as_table(frame: pd.DataFrame, value_labels: Mapping[str, Mapping[Any, str]]) -> Table:
    frame = plain_frame(frame).rename_axis(POSITION)
    distinct_labels = {}
    for column, labels in value_labels.items():
        if labels:
            distinct_labels[label(column)] = _made_distinct(labels)
    return Table(frame, value_labels=distinct_labels)


def _made_distinct(labels: Mapping[Any, str]) -> dict[Any, str]:
    """Codes that share a label stay apart, as "other (3)" and "other (4)". A blank label gives way to its code."""
    texts = {code: clean(text) or label(code) for code, text in labels.items()}
    uses = Counter(texts.values())
    for code, text in texts.items():
        if uses[text] > 1:
            texts[code] = f"{text} ({label(code)})"
    return texts
