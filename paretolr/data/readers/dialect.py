"""How delimited text is written: the separator that cuts it into cells, and its decimal mark."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from paretolr._errors import InputError
from paretolr.data.readers.expected import Expected
from paretolr.data.readers.header import SAMPLE_ROWS, Row
from paretolr.data.readers.text_encoding import SEARCHED_BYTES
from paretolr.data.tables.cells import clean, decimal_mark, parse_number

_SEPARATORS = "\t;,| "  # in order of preference. A space stands for any run of spaces and tabs.
_SEPARATOR_NAMES = {"\\t": "\t", "tab": "\t", "space": " ", r"\s+": " "}
_SEPARATOR_LINE = re.compile(rb'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)  # sep=; perhaps quoted, or padded by Excel
_ROW_NAME = re.compile(rb'"[^"]*"[, ]\S|1 \S')  # in quotes, or the number of the first row
_SPACE_HANDICAP = 0.001  # spaces also sit inside cells, so they must fit strictly better
_NEARLY_BEST = 0.9  # tabs and semicolons seldom sit inside cells, so this share of the best fit is enough for them
_DECIMAL_COLUMNS = 200  # of a very wide table, these first columns are evidence enough for the decimal mark


def split_rows(raw: bytes, sep: str, skip_rows: int) -> Iterator[tuple[int, list[str]]]:
    """The line that each row ends on, and its cells, after the first `skip_rows` lines."""
    text = io.TextIOWrapper(io.BytesIO(raw), "utf-8")
    lines: Iterator[str] = itertools.islice(text, skip_rows, None)
    if sep == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    try:
        for cells in reader:
            yield skip_rows + reader.line_num, cells
    except csv.Error:
        raise InputError(f"A quote that opens before line {skip_rows + reader.line_num} never closes.") from None


def first_rows(raw: bytes, sep: str, skip_rows: int) -> list[Row]:
    """The rows from which the layout is judged, with the padding of their cells removed."""
    rows = itertools.islice(split_rows(raw, sep, skip_rows), SAMPLE_ROWS)
    return [Row(line, list(map(clean, cells))) for line, cells in rows]


def declared_separator(raw: bytes) -> str | None:
    """The separator that a first line such as "sep=;" names."""
    match = _SEPARATOR_LINE.match(raw)
    if match is None:
        return None
    return match[1].decode()


def checked_separator(sep: str) -> str:
    sep = _SEPARATOR_NAMES.get(sep, sep)
    if len(sep) != 1 or not sep.isascii() or sep in '"\n\r':
        raise InputError(f"sep must be one character, 'tab' or 'space'; got {sep!r}.")
    return sep


def guess_separator(raw: bytes, skip_rows: int, expected: Expected | None = None) -> str:
    """The separator that cuts the most rows into equally many cells, among those that show the expected names."""
    candidates = list(_SEPARATORS)
    if expected is not None:
        candidates = [sep for sep in _SEPARATORS if _shows_names(raw, sep, skip_rows, expected)] or candidates
    if len(candidates) == 1:
        return candidates[0]
    agreement = dict.fromkeys(_SEPARATORS, -1.0)
    for sep in candidates:
        agreement[sep] = _agreement(raw, sep, skip_rows)
    agreement[" "] -= _SPACE_HANDICAP
    best = max(agreement, key=lambda sep: agreement[sep])
    for sep in "\t;":
        if agreement[sep] > _NEARLY_BEST * agreement[best]:
            return sep
    return best


def _shows_names(raw: bytes, sep: str, skip_rows: int, expected: Expected) -> bool:
    rows = itertools.islice(split_rows(raw, sep, skip_rows), SAMPLE_ROWS)
    try:
        for line, cells in rows:
            if not expected.is_header(map(clean, cells)):
                continue
            # Below a lone name, a comma or a space is part of the cell, unless it follows a row name.
            if len(cells) > 1 or sep not in ", " or _has_row_names(raw, sep, line, expected):
                return True
    except InputError:  # cut at this character, a quote never closes
        pass
    return False


def _has_row_names(raw: bytes, sep: str, header_line: int, expected: Expected) -> bool:
    """Whether lines such as "1,40" hold a row name and 40, rather than 1.40. The training values know best."""
    rows = [row.cells for row in first_rows(raw, sep, header_line) if any(row.cells)]
    n_within_if_cut = expected.count_within(["", *expected.columns], rows)
    n_within_if_whole = expected.count_within(expected.columns, [[sep.join(cells)] for cells in rows])
    first_line = next(itertools.islice(io.BytesIO(raw), header_line, None), b"")
    if first_line.startswith(b'"') or n_within_if_cut == n_within_if_whole:
        return _ROW_NAME.match(first_line) is not None
    return n_within_if_cut > n_within_if_whole


def _agreement(raw: bytes, sep: str, skip_rows: int) -> float:
    """The share of the first rows that have the commonest number of cells, or 0 if that number is one."""
    # A short cut for a character that does not occur. Tabs count as spaces, and skipped lines may be of any length.
    if sep != " " and skip_rows == 0 and sep.encode() not in raw[:SEARCHED_BYTES]:
        return 0
    try:
        rows = first_rows(raw, sep, skip_rows)
    except InputError:  # cut at this character, a quote never closes
        return 0
    widths = [len(row.cells) for row in rows if any(row.cells)]
    if not widths:
        return 0
    usual_width, n_usual = Counter(widths).most_common(1)[0]
    if usual_width == 1:
        return 0
    return n_usual / len(widths)


def guess_decimal_mark(
    body: Sequence[Row], sep: str, ignored_columns: Collection[int] = (), likelier: str | None = None
) -> str | None:
    """The decimal mark that these rows of data prove, or else the one that is `likelier` on other grounds."""
    marked_cells = []
    for line, cells in body:
        evidence = [cell for place, cell in enumerate(cells) if place not in ignored_columns]
        for cell in evidence[:_DECIMAL_COLUMNS]:
            if "." in cell or "," in cell:
                marked_cells.append((line, cell))
    mark = decimal_mark(cell for _, cell in marked_cells) or likelier

    # Semicolons are usual where 1.234 means 1234, so beside them a point is not taken for granted.
    if mark is None and sep == ";":
        for line, cell in marked_cells:
            if parse_number(cell, ".") != parse_number(cell, ","):
                raise InputError(
                    f"Line {line}: {cell!r} could have a decimal mark or a thousands separator. "
                    "Say which mark is decimal with decimal='.' or decimal=','."
                )
    return mark
