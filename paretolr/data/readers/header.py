"""Finding the header among the first rows of a text file or a sheet."""

import re
from collections import Counter
from dataclasses import dataclass

from paretolr._errors import InputError, listed
from paretolr.data.tables.cells import MISSING, is_number

Lines = list[tuple[int, list[str]]]  # each row's line number, from 1, and its cells
_GAPS = frozenset(MISSING)


@dataclass(frozen=True)
class Header:
    names: list[str]
    last_line: int  # the data begin after this line
    notes: tuple[str, ...]


def is_unnamed(name: str) -> bool:
    return re.fullmatch(r"Unnamed: \d+(\.\d+)?", name) is not None


def find_header(lines: Lines, header: bool | None) -> Header:
    """Pass over titles and comments, and name the columns.

    `header` is True if the first row of the table holds names, False if it holds a case, None to check.
    """
    lines = [(number, cells) for number, cells in lines if any(cells)]
    if not lines:
        raise InputError("It is empty.")
    width = Counter(len(cells) for _, cells in lines).most_common(1)[0][0]
    filled = Counter(sum(map(bool, cells)) for _, cells in lines).most_common(1)[0][0]
    start = next((k for k in range(len(lines)) if not _is_preamble(lines, k, filled)), 0)
    number, cells = lines[start]
    body = [cells for _, cells in lines[start + 1 :]]
    notes = (f"Skipped the text above line {number}.",) if start else ()
    if header is False:
        return Header([f"x{k + 1}" for k in range(len(cells))], number - 1, notes)
    if not body:
        raise InputError(f"It has no rows of data below line {number}.")
    if header is None and _is_case(cells, body):
        raise InputError(
            f"It seems to have no header: line {number} holds values ({listed(cells, 4)}). Pass header=False "
            "to name the columns x1, x2, ..., or header=True if these are the names."
        )
    if len(cells) < len(body[0]):
        cells = _widened(cells, body)
    elif len(cells) > width and not any(cells[width:]):
        cells = cells[:width]
    names = [cell or f"Unnamed: {k}" for k, cell in enumerate(cells)]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"Line {number} has duplicate column names: {listed(repeated)}. Rename them.")
    return Header(names, number, notes)


def _is_preamble(lines: Lines, k: int, filled: int) -> bool:
    """Whether the row is a title or a comment: too sparse to be the header, or marked and above one."""
    cells, later = lines[k][1], [cells for _, cells in lines[k + 1 :]]
    count = sum(map(bool, cells))
    if count == 1 and filled > 1:
        return not (filled == 2 and not cells[0] and later and _is_case(later[0], later[1:]))
    if len(later) < 2 or _is_case(later[0], later[1:]) or _is_case(cells, later):
        return False
    return cells[0].startswith(("#", "//")) or count < filled - 1 or len(cells) != len(later[0]) == len(later[1])


def _is_case(cells: list[str], body: list[list[str]]) -> bool:
    """Whether a row looks like the rows below it rather than like their names."""
    rows = [row for row in body[:100] if len(row) == len(cells)]
    if not rows:
        return False
    columns = [[text for text in column if text not in _GAPS] for column in zip(*rows, strict=True)]
    above_numbers = [
        cell
        for cell, column in zip(cells, columns, strict=True)
        if cell not in _GAPS and 2 * sum(map(is_number, column[:20])) > len(column[:20])
    ]
    if above_numbers:
        return all(map(is_number, above_numbers))
    return all(cell in column or not cell for cell, column in zip(cells, columns, strict=True))


def _widened(names: list[str], body: list[list[str]]) -> list[str]:
    """Names for rows that are all one cell longer: a trailing separator, or the row names that R writes."""
    if any(len(row) != len(names) + 1 for row in body):
        return names
    if not any(row[-1] for row in body):
        return [*names, ""]
    return ["", *names] if len({row[0] for row in body}) == len(body) else names
