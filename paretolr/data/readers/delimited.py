"""Delimited text: its encoding, separator and decimal mark."""

import codecs
import csv
import functools
import io
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted
from paretolr.data.readers.header import Header, Lines, find_header
from paretolr.data.tables.cells import are_lists, clean, decimal_mark, in_order, is_number, parse_number
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.table import LINE, Table

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 200
_BLOCK = 1 << 18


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
    raw, notes = _as_utf8(raw, encoding)
    if skip_footer:
        raw = raw.rstrip(b"\n").rsplit(b"\n", skip_footer)[0]
    declared = re.match(rb'"?sep=(.)"?[,;\t]*\n', raw, re.IGNORECASE)
    if declared:
        sep = sep or declared[1].decode()
        skip_rows = max(skip_rows, 1)
    sep = _checked_separator(sep) if sep else _guess_separator(raw, skip_rows)
    sample = _sample(raw, sep, skip_rows)
    found = find_header(sample, header)
    check_size(_count_lines(raw) - found.last_line, 0)
    body = [row for row in sample if row[0] > found.last_line]
    lists = [] if decimal else _columns_of_lists(found.names, body)
    decimal = decimal or _guess_decimal(_without_columns(body, [found.names.index(name) for name in lists]), sep)
    if decimal == ",":
        notes += ("Read commas as decimal marks.",)
    folded = {name.casefold() for name in text}
    spelt = [name for name in found.names if name.casefold() in folded]
    repeating = _repeating_words(found.names, body, missing)
    dtypes = dict.fromkeys(spelt, "object") | dict.fromkeys(repeating, "category")
    # A column that keeps its spelling keeps its markers too, and Table knows them.
    markers = {name: [""] if name in spelt else list(missing) for name in found.names}
    frame = _parse(raw, sep, found, decimal, markers, dtypes)
    for name in repeating:
        frame[name] = frame[name].cat.reorder_categories(in_order(frame[name].cat.categories))
    guesses = tuple(
        f"Column {name!r} was read as decimals. If its cells list codes, such as 1,3, name it in categorical=."
        for name in lists
        if decimal == "," and name not in spelt
    )
    return Table(frame, decimal=decimal, missing=missing, notes=notes + found.notes, guesses=guesses)


def _as_utf8(raw: bytes, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The text in UTF-8 with plain line ends, and a note if the encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    encoding = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if encoding is None and raw[:400].count(0) > len(raw[:400]) / 4:
        encoding = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    if encoding is None and not raw.isascii():
        try:
            raw.decode()
        except UnicodeDecodeError as error:
            others = Counter(re.sub(r"[\x00-\x7f]+", "", raw[:1_000_000].decode(errors="replace")))
            if others.total() > 4 * others["\ufffd"]:
                line = raw.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"It is UTF-8, but for a stray byte in line {line}. Mend it, or set encoding=."
                ) from None
            encoding = _guess_code_page(raw)
            notes = (f"Read as {encoding}; if names look wrong, set encoding=.",)
    if encoding:
        try:
            raw = raw.decode(encoding).encode()
        except LookupError:
            raise InputError(f"Unknown encoding {encoding!r}.") from None
        except UnicodeError:
            raise InputError(f"It is truncated, or is not text in {encoding}. Set encoding=.") from None
    if b"\0" in raw:
        raise InputError("It is not a text table: it holds NUL bytes.")
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), notes


def _guess_code_page(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    # A few accented letters fit many code pages. Whole words of them are what rules out the Western one.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", raw[:1_000_000]):
        return "cp1252"
    words = b" ".join(re.findall(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*", raw[:100_000]))
    match = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "latin-1"


def _count_lines(raw: bytes) -> int:
    """Several times faster than bytes.count."""
    codes = np.frombuffer(raw, np.uint8)
    return sum(int(np.count_nonzero(codes[start : start + _BLOCK] == 10)) for start in range(0, len(raw), _BLOCK))


def _checked_separator(sep: str) -> str:
    sep = {"\\t": "\t", "tab": "\t", "space": " ", r"\s+": " "}.get(sep, sep)
    if len(sep) != 1 or not sep.isascii() or sep in '"\n\r':
        raise InputError(f"sep must be one character, 'tab' or 'space'; got {sep!r}.")
    return sep


def _rows(raw: bytes, sep: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    """Each row after `skip` lines, with the line that it ends on."""
    lines: Iterator[str] = itertools.islice(io.TextIOWrapper(io.BytesIO(raw), "utf-8"), skip, None)
    if sep == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    try:
        for cells in reader:
            yield skip + reader.line_num, cells
    except csv.Error:
        raise InputError(f"A quote that opens before line {skip + reader.line_num} never closes.") from None


def _sample(raw: bytes, sep: str, skip: int) -> Lines:
    rows = itertools.islice(_rows(raw, sep, skip), _SAMPLE_LINES)
    return [(number, [clean(cell) for cell in cells]) for number, cells in rows]


def _guess_separator(raw: bytes, skip: int) -> str:
    """The separator that cuts most lines into equally many cells. Decimal commas fail at the header."""

    def agreement(sep: str) -> float:
        if sep.encode() not in raw[:1_000_000] and sep != " " and not skip:
            return 0
        try:
            widths = [len(cells) for _, cells in _sample(raw, sep, skip) if any(cells)]
        except InputError:
            return 0
        width, count = Counter(widths).most_common(1)[0] if widths else (1, 0)
        return count / len(widths) if width > 1 else 0

    scores = {sep: agreement(sep) for sep in _SEPARATORS + " "}
    scores[" "] -= 0.001  # spaces also sit inside cells, so they must fit strictly better
    best = max(scores.values())
    return next((sep for sep in "\t;" if scores[sep] > 0.9 * best > 0), max(scores, key=lambda s: scores[s]))


def _columns(names: list[str], body: Lines) -> dict[str, tuple[str, ...]]:
    rows = [cells for _, cells in body if len(cells) == len(names)]
    return dict(zip(names, zip(*rows, strict=True), strict=False))


def _columns_of_lists(names: list[str], body: Lines) -> list[str]:
    """Cells such as "1,3" may be ticked boxes, and so prove nothing about the decimal mark."""
    return [name for name, cells in _columns(names, body).items() if "," in "".join(cells) and are_lists(cells)]


def _without_columns(body: Lines, places: list[int]) -> Lines:
    return [(number, [cell for k, cell in enumerate(cells) if k not in places]) for number, cells in body]


def _precision(raw: bytes) -> dict[str, str]:
    """Older pandas reads 17 digits and counts leading zeros among them. Its exact parser is several times slower."""
    return {"float_precision": "round_trip"} if _pandas_counts_zeros() and b"000000" in raw else {}


@functools.cache
def _pandas_counts_zeros() -> bool:
    return pd.read_csv(io.StringIO("x\n000000000000000001.5"))["x"][0] != 1.5


def _guess_decimal(body: Lines, sep: str) -> str | None:
    cells = [(number, cell) for number, row in body for cell in row[:200] if "." in cell or "," in cell]
    mark = decimal_mark(cell for _, cell in cells)
    if mark is None and sep == ";":
        for number, cell in cells:
            if is_number(cell) and parse_number(cell, ".") != parse_number(cell, ","):
                raise InputError(
                    f"Line {number}: {cell!r} could have a decimal mark or a thousands separator. "
                    "Say which mark is decimal with decimal='.' or decimal=','."
                )
    return mark


def _repeating_words(names: list[str], body: Lines, missing: Collection[str]) -> list[str]:
    """The columns that are plainly categories. Parsing them as such saves making a string for every cell."""
    columns = _columns(names, body)
    words = {name: set(cells).difference(missing) for name, cells in columns.items()}
    return [
        name for name, seen in words.items() if 1 < len(seen) < len(columns[name]) / 4 and not any(map(is_number, seen))
    ]


def _parse(
    raw: bytes, sep: str, header: Header, decimal: str | None, markers: dict[str, list[str]], dtypes: dict[str, str]
) -> pd.DataFrame:
    stream = io.BytesIO(raw)
    for _ in range(header.last_line):
        stream.readline()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)  # it warns when it cuts a long row
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if sep == " " else sep,
                names=header.names,
                index_col=False,
                dtype=dtypes,
                decimal="," if decimal == "," else ".",
                na_values=markers,
                keep_default_na=False,
                skipinitialspace=sep.encode() + b" " in raw[:1_000_000],  # slow, and only quotes need it
                skip_blank_lines=False,
                **_precision(raw),
            )
    except (ValueError, OverflowError, pd.errors.ParserWarning) as error:
        _check_rows(raw, sep, header)
        if "EOF inside string" in str(error):
            last = max(number for number, _ in _rows(raw, sep, 0))
            raise InputError(f"It ends at line {last} inside a quote, so it may be truncated.") from None
        raise InputError(f"It cannot be parsed: {str(error).strip()}") from None
    if frame.iloc[:, -1].isna().any():  # pandas pads a short row without a word
        _check_rows(raw, sep, header)
    frame.index = pd.RangeIndex(header.last_line + 1, header.last_line + 1 + len(frame), name=LINE)
    return frame


def _check_rows(raw: bytes, sep: str, header: Header) -> None:
    width = len(header.names)
    for number, cells in _rows(raw, sep, header.last_line):
        if len(cells) != width and any(map(str.strip, cells)):
            raise InputError(
                f"Line {number} has {counted(len(cells), 'cell')} where the header has {width}. The row is ragged or "
                f"truncated, or is a title or footer (skip_rows=, skip_footer=), or the separator is not {sep!r}."
            )
