"""Finding the header among the first rows of a text file or a sheet."""

import re
import statistics
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from paretolr._errors import InputError, listed
from paretolr.data.readers.expected import Expected
from paretolr.data.tables.cells import USUAL_MARKERS, is_number
from paretolr.data.tables.limits import MAX_TERMS

SAMPLE_ROWS = 200  # the header, separator and decimal mark are judged from this many rows at the top of a file
_COMPARED_ROWS = 100  # a row is compared with at most this many below it
_PARSED_CELLS = 20  # enough of a column's cells to tell numbers from words
_COMMENT_MARKS = ("#", "//")


class Row(NamedTuple):
    line: int  # counted from 1
    cells: list[str]


@dataclass(frozen=True)
class Header:
    names: list[str]
    last_line: int  # the data begin after this line
    notes: tuple[str, ...]
    guesses: tuple[str, ...] = ()


def is_unnamed(name: str) -> bool:
    """Whether this is pandas' name for a column without one, such as "Unnamed: 0" or "Unnamed: 0.1"."""
    return re.fullmatch(r"Unnamed: \d+(\.\d+)?", name) is not None


def check_width(names: Collection[str], most_columns: float) -> None:
    """Each column costs time and memory, so a table that is far too wide is refused from its names alone."""
    if len(names) > most_columns and (n_named := len(names) - sum(map(is_unnamed, names))) > most_columns:
        raise InputError(
            f"The table has {n_named:,} columns; the limit is {MAX_TERMS:,} terms. Choose some with a formula."
        )


def find_header(rows: Sequence[Row], header: bool | None, expected: Expected | None = None) -> Header:
    """Pass over titles and comments, and name the columns.

    `header` is True if the first row of the table holds names, False if it holds a case, None to check.
    """
    if expected is not None and header is False:
        first_case = _first_case(rows)
        return _made_up_header(first_case, _skipped_above(first_case, rows))
    rows = _filled_rows(rows)
    grid = [row.cells for row in rows]
    start = _expected_header(grid, expected)
    is_expected = start is not None
    if start is None:
        start = _start_of_table(grid)
    line, cells = rows[start]
    body = grid[start + 1 :]
    notes = _skipped_above(rows[start], rows)

    if header is False:
        return _made_up_header(rows[start], notes)
    if not body and not is_expected:  # the rows to predict on may all be gaps
        raise InputError(f"It has no rows of data below line {line}.")
    if header is None and not is_expected and _is_case(cells, body):
        raise InputError(
            f"It seems to have no header: line {line} holds values ({listed(cells, 4)}). Pass header=False "
            "to name the columns x1, x2, ..., or header=True if these are the names."
        )

    usual_width = statistics.mode(map(len, body or [cells]) if is_expected else map(len, grid))
    guesses: tuple[str, ...] = ()
    if body and len(cells) < len(body[0]):
        names = _widened(cells, body, expected)
        if is_expected and names == ["", *cells] and not _are_counted(body):  # training says so by leaving it out
            guesses = (f"The rows have one cell more than line {line}, so their first was taken for a row name.",)
        cells = names
    elif not any(cells[usual_width:]):  # separators may trail after the last name
        cells = cells[:usual_width]
    return Header(_column_names(cells, line), line, notes, guesses)


def _skipped_above(first: Row, rows: Sequence[Row]) -> tuple[str, ...]:
    return () if first == rows[0] else (f"Skipped the text above line {first.line}.",)


def _filled_rows(rows: Sequence[Row]) -> list[Row]:
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise InputError("It is empty.")
    return filled


def _made_up_header(first_case: Row, notes: tuple[str, ...]) -> Header:
    names = [f"x{k + 1}" for k in range(len(first_case.cells))]
    return Header(names, first_case.line - 1, notes)


def _expected_header(grid: list[list[str]], expected: Expected | None) -> int | None:
    """The place of the first row that names the model's columns, if there is one."""
    if expected is None:
        return None
    # A title or a comment may list the names too. So the row should fit the table, and be the last of any such run.
    usual_width = statistics.mode(map(len, reversed(grid)))
    ranks = {}
    for place, cells in enumerate(grid):
        if expected.is_header(cells) and not any(map(expected.is_header, grid[place + 1 : place + 2])):
            ranks[place] = (not cells[0].startswith(_COMMENT_MARKS), len(cells) == usual_width)
    return max(ranks, key=lambda place: ranks[place], default=None)


def _first_case(rows: Sequence[Row]) -> Row:
    """Below any titles, in a file that has no header. A row whose few cells are like those below it is no title."""
    filled = _filled_rows(rows)
    start = rows.index(filled[_start_of_table([row.cells for row in filled])])
    below = [row.cells for row in rows[start:] if len(row.cells) == len(rows[start].cells)]
    columns = list(zip(*below, strict=True))
    while start > 0:
        above = rows[start - 1].cells
        if len(above) != len(columns) or not all(map(_fits_column, above, columns)):
            break
        start -= 1
    return rows[start]


def _fits_column(cell: str, column: Sequence[str]) -> bool:
    if cell in USUAL_MARKERS or is_number(cell):
        return True
    words = [text for text in column if text not in USUAL_MARKERS and not is_number(text)]
    return any(len(text.split()) >= len(cell.split()) for text in words)


def _are_counted(body: list[list[str]]) -> bool:
    """Whether the first cells count the rows, from 0 or from 1. One row shows nothing."""
    first_cells = [row[0] for row in body]
    counts = [str(k) for k in range(len(body) + 1)]
    return len(body) > 1 and first_cells in (counts[:-1], counts[1:])


def _start_of_table(grid: list[list[str]]) -> int:
    """The place of the first row that is not a title or a comment."""
    usual_filled = statistics.mode(map(_count_filled, grid))
    for place, cells in enumerate(grid):
        if not _is_preamble(cells, grid[place + 1 :], usual_filled):
            return place
    return 0


def _is_preamble(cells: list[str], below: list[list[str]], usual_filled: int) -> bool:
    """Whether the row is a title or a comment, in a file whose rows usually fill `usual_filled` cells."""
    n_filled = _count_filled(cells)
    if n_filled == 1 and usual_filled > 1:
        # A lone cell is a title, unless it heads the second of two columns and the first holds row names.
        if usual_filled == 2 and not cells[0] and below:
            return not _is_case(below[0], below[1:])
        return True

    if len(below) < 2:
        return False
    is_comment = cells[0].startswith(_COMMENT_MARKS)
    is_sparse = n_filled < usual_filled - 1  # a header may leave one column unnamed
    has_odd_width = len(below[0]) == len(below[1]) and len(cells) != len(below[0])
    if not (is_comment or is_sparse or has_odd_width):
        return False
    # Such a row is passed over only if a header can still follow: neither it nor the next row is a case.
    return not (_is_case(cells, below) or _is_case(below[0], below[1:]))


def _is_case(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row looks like the rows below it rather than like their names."""
    rows = [row for row in below[:_COMPARED_ROWS] if len(row) == len(cells)]
    if not rows:
        return False
    columns = []
    for texts in zip(*rows, strict=True):
        columns.append([text for text in texts if text not in USUAL_MARKERS])

    # Above a column of numbers, a case has a number and a header has a word.
    above_numbers = []
    for cell, column in zip(cells, columns, strict=True):
        if cell not in USUAL_MARKERS and _are_mostly_numbers(column[:_PARSED_CELLS]):
            above_numbers.append(cell)
    if above_numbers:
        return all(map(is_number, above_numbers))

    # In a table of words, the words of a case come again in their columns and names do not.
    return all(cell in column for cell, column in zip(cells, columns, strict=True) if cell)


def _widened(cells: list[str], body: list[list[str]], expected: Expected | None) -> list[str]:
    """The header with an unnamed column added, if there is a reason why every row below has one more cell."""
    if any(len(row) != len(cells) + 1 for row in body):
        return cells
    readings = []
    if not any(row[-1] for row in body):  # every row ends in a separator
        readings.append([*cells, ""])
    if len({row[0] for row in body}) == len(body):  # R writes row names, which are distinct, with no name above them
        readings.append(["", *cells])
    if not readings:
        return cells
    if expected is None:
        return readings[0]
    # New cases often have a blank outcome in the last column, which looks like a closing separator.
    return max(readings, key=lambda names: expected.count_within(names, body))


def _column_names(cells: list[str], line: int) -> list[str]:
    names = [cell or f"Unnamed: {k}" for k, cell in enumerate(cells)]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"Line {line} has duplicate column names: {listed(repeated)}. Rename them.")
    return names


def _are_mostly_numbers(texts: list[str]) -> bool:
    return sum(map(is_number, texts)) > len(texts) / 2


def _count_filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")
