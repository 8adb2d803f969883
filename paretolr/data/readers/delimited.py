"""Delimited text as a Table. Its layout is judged from the first rows, and then pandas parses all of it."""

import io
import itertools
import re
from collections.abc import Collection, Sequence

from paretolr.data.options import FileOptions
from paretolr.data.readers.dialect import (
    checked_separator,
    declared_separator,
    first_rows,
    guess_decimal_mark,
    guess_separator,
)
from paretolr.data.readers.expected import Expected
from paretolr.data.readers.header import Header, Row, check_width, find_header
from paretolr.data.readers.text_encoding import SEARCHED_BYTES, as_utf8
from paretolr.data.readers.text_rows import Layout, read_rows
from paretolr.data.tables.cells import are_lists, is_number, mark_within
from paretolr.data.tables.table import Table

_LEAST_PADDING = 2  # lines
_LEAST_PADDED_COLUMNS = 3  # in fewer, cases are often blank throughout
_CELLS_PER_LEVEL = 4  # a column of words is plainly a category if, on average, each comes more often than this

_RARE_MARKER = re.compile(rb'(?:#|Err:|\.(?<![^\s,;|"]\.))[^\s,;|"]+')

_Columns = dict[str, tuple[str, ...]]  # the first cells of each column, by its name


def read_delimited(
    raw: bytes,
    options: FileOptions,
    missing: Collection[str],
    text: Collection[str],
    expected: Expected | None,
    most_columns: float,
) -> Table:
    """The arguments are those of `open_table`, and `missing` holds every marker of a missing value."""
    raw, notes = as_utf8(raw, options.get("encoding"))
    if skip_footer := options.get("skip_footer"):
        raw = raw.rstrip(b"\n").rsplit(b"\n", skip_footer)[0]

    skip_rows = options.get("skip_rows", 0)
    declared = declared_separator(raw)
    if declared:
        skip_rows = max(skip_rows, 1)
    if stated := options.get("sep") or declared:
        sep = checked_separator(stated)
    else:
        sep = guess_separator(raw, skip_rows, expected)

    rows = first_rows(raw, sep, skip_rows)
    heading = find_header(rows, options.get("header"), expected)
    check_width(heading.names, most_columns)
    guesses = list(heading.guesses)
    if expected is not None and (len(heading.names) == 1 or sep == " "):
        raw = _with_blank_lines_as_gaps(raw, heading)
    elif expected is not None:
        raw, padding_notes = _without_padding(raw, sep, heading)
        guesses += padding_notes
    body = [row for row in rows if row.line > heading.last_line]
    columns = _as_columns(heading.names, body)
    text_columns = _matching_names(heading.names, text)

    decimal: str | None = options.get("decimal")
    if not decimal:
        # Cells such as "1,3" may be ticked boxes, and so prove nothing about the decimal mark.
        # Looking for a comma first only saves time.
        list_columns = [name for name, cells in columns.items() if "," in "".join(cells) and are_lists(cells)]
        ignored_columns = list(map(heading.names.index, list_columns))
        decimal = guess_decimal_mark(body, sep, ignored_columns, _likelier_mark(columns, sep, expected))
        for name in list_columns:
            if decimal == "," and name not in text_columns and expected is None:
                guesses.append(
                    f"Column {name!r} was read as decimals. If its cells list codes, such as 1,3, "
                    "name it in categorical=."
                )
    if decimal == ",":
        notes += ("Read commas as decimal marks.",)

    layout = Layout(sep, decimal, heading, missing, text_columns, _category_columns(columns, missing))
    frame = read_rows(raw, layout)
    notes += heading.notes
    start = raw[:SEARCHED_BYTES]
    return Table(
        frame,
        decimal=decimal,
        missing=missing,
        notes=notes,
        guesses=tuple(guesses),
        given_names=_given_names(raw, sep, heading),
        rare_markers=tuple(sorted({cell.decode() for cell in _RARE_MARKER.findall(start)}.intersection(missing))),
    )


def _given_names(raw: bytes, sep: str, heading: Header) -> tuple[str, ...]:
    """With their padding, but for a space after every separator."""
    line = next(itertools.islice(io.BytesIO(raw), max(heading.last_line - 1, 0), None), b"")
    cells = line.decode().rstrip("\n").split(sep)
    if all(cell.startswith(" ") for cell in cells[1:]):
        cells = [cell.lstrip(" ") for cell in cells]
    return tuple(cell.strip('"') for cell in cells)


def _with_blank_lines_as_gaps(raw: bytes, heading: Header) -> bytes:
    """In one column a gap leaves a blank line, and between spaces a row of gaps leaves only its spaces."""
    *above, body = raw.removesuffix(b"\n").split(b"\n", heading.last_line)
    if len(above) < heading.last_line:  # there is only the header
        return raw
    n_columns = len(heading.names)
    blank_line = re.compile(rb"^ *$" if n_columns == 1 else rb"^ {%d}$" % (n_columns - 1), re.MULTILINE)
    if n_columns == 1 and not blank_line.search(body.rstrip()):  # at the end alone, they are the usual blank lines
        return raw
    return b"\n".join([*above, blank_line.sub(b" ".join([b'""'] * n_columns), body)])


def _without_padding(raw: bytes, sep: str, heading: Header) -> tuple[bytes, list[str]]:
    """A spreadsheet ends a file with a line of separators for each row that it has formatted but not filled.

    A case of which nothing is known looks the same. So only a closing run is dropped, and only if no case above is
    blank. No other row changes its place.
    """
    blank_characters = sep.encode() + b'" '
    end = len(raw)
    n_lines = 0
    while end > 0:
        start = raw.rfind(b"\n", 0, end) + 1
        line = raw[start:end]
        if line.strip(blank_characters):
            break
        n_lines += sep.encode() in line
        end = start - 1
    if n_lines < _LEAST_PADDING or len(heading.names) < _LEAST_PADDED_COLUMNS:
        return raw, []
    body = raw[:end].split(b"\n")[heading.last_line :]
    if not body or any(sep.encode() in line and not line.strip(blank_characters) for line in body):
        return raw, []
    note = f"The last {n_lines:,} lines hold only separators, and have no prediction. Put NA in any that is a case."
    return raw[:end], [note]


def _likelier_mark(columns: _Columns, sep: str, expected: Expected | None) -> str | None:
    """The decimal mark that puts the cells among the training values. Between commas, a point is decimal."""
    if expected is None or sep == ",":
        return None
    for name, cells in columns.items():
        ends = expected.range_of(name)
        if ends and (mark := mark_within(cells, *ends)):
            return mark
    return None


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


def _category_columns(columns: _Columns, missing: Collection[str]) -> list[str]:
    """The columns of a few repeating words. Parsing them as categories saves making a string for every cell."""
    names = []
    for name, cells in columns.items():
        levels = set(cells).difference(missing)
        if 1 < len(levels) < len(cells) / _CELLS_PER_LEVEL and not any(map(is_number, levels)):
            names.append(name)
    return names
