"""Stata, SPSS and SAS files, whose values can be codes with labels."""

import io
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from paretolr._errors import InputError
from paretolr.data.readers.libraries import reading
from paretolr.data.tables.cells import clean, label
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.limits import check_cells
from paretolr.data.tables.table import POSITION, Table


def read_stata(raw: bytes) -> Table:
    with reading("Stata"), pd.read_stata(io.BytesIO(raw), iterator=True, convert_categoricals=False) as reader:
        frame = reader.read()
        sets = reader.value_labels()
        # pandas has no public way to say which set of labels a column uses, and fails on a repeated label.
        labels = {name: sets[own] for name, own in zip(frame.columns, reader._lbllist, strict=True) if own in sets}
    return _table(frame, labels, {})


def read_spss(raw: bytes, encoding: str | None) -> Table:
    with reading("SPSS", "pyreadstat"):
        from pyreadstat import read_sav

        _, about = read_sav(io.BytesIO(raw), metadataonly=True, user_missing=True, encoding=encoding)
        frame = _within_limits(read_sav, raw, encoding)
    ranges: dict[str, Any] = about.missing_ranges
    codes = {name: [span["lo"] for span in spans if span["lo"] == span["hi"]] for name, spans in ranges.items()}
    return _table(frame, about.variable_value_labels, codes)


def read_sas(raw: bytes, encoding: str | None) -> Table:
    """A data set or a transport file. SAS keeps its value labels in a catalogue, which is another file."""
    with reading("SAS", "pyreadstat"):
        from pyreadstat import read_sas7bdat, read_xport

        is_transport = raw.startswith(b"HEADER")
        if is_transport and len(raw) % 80:  # the format has no count of rows, but is made of whole cards
            raise InputError("It is truncated.")
        return _table(_within_limits(read_xport if is_transport else read_sas7bdat, raw, encoding), {}, {})


def _within_limits(read: Callable[..., Any], raw: bytes, encoding: str | None) -> pd.DataFrame:
    _, about = read(io.BytesIO(raw), metadataonly=True, encoding=encoding)
    check_cells(about.number_rows or 0, about.number_columns)
    return read(io.BytesIO(raw), encoding=encoding)[0]


def _table(frame: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]], codes: Mapping[str, list[Any]]) -> Table:
    frame = plain_frame(frame).rename_axis(POSITION)
    value_labels = {label(name): _distinct(texts) for name, texts in labels.items() if texts}
    return Table(frame, value_labels=value_labels).with_codes(codes)


def _distinct(labels: Mapping[Any, str]) -> dict[Any, str]:
    """Codes that share a label stay apart."""
    texts = {code: clean(text) or label(code) for code, text in labels.items()}
    uses = Counter(texts.values())
    return {code: text if uses[text] == 1 else f"{text} ({label(code)})" for code, text in texts.items()}
