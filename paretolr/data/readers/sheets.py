"""A workbook's sheet as a Table."""

import datetime
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, check_choice, counted, listed
from paretolr.data.options import FileOptions
from paretolr.data.readers.expected import Expected
from paretolr.data.readers.grid import Grid, as_grid, places
from paretolr.data.readers.header import SAMPLE_ROWS, Header, Row, find_header
from paretolr.data.readers.library_errors import explaining_errors
from paretolr.data.readers.ods import Ods
from paretolr.data.readers.workbooks import BadDate, MergedCell, Percent, Sheet, Unknown, Workbook
from paretolr.data.readers.xls import Xls
from paretolr.data.readers.xlsx import Xlsx
from paretolr.data.tables.cells import label, looks_like_a_code
from paretolr.data.tables.limits import check_cells
from paretolr.data.tables.table import LINE, Table

# The reader of each format, and the optional library that it needs.
WORKBOOK_FORMATS: dict[str, tuple[Callable[[bytes], Workbook], str | None]] = {
    "xlsx": (Xlsx, "openpyxl"),
    "xls": (Xls, "xlrd"),
    "ods": (Ods, None),
}
_MAX_EXACT_INTEGER = 2**53  # from here on a float cannot hold every whole number
_TIME_TYPES = {datetime.datetime, datetime.date, datetime.time, datetime.timedelta}

# What is wrong, and its remedy.
_FAULTS = {
    Unknown.UNCALCULATED: (
        "formulas without stored values",
        "Open the file in a spreadsheet program, let it calculate, and save it",
    ),
    Unknown.DAMAGED: ("damaged cells", "Enter them again in a spreadsheet program"),
}


def read_sheet(raw: bytes, file_format: str, options: FileOptions, expected: Expected | None = None) -> Table:
    header, skip_rows = options.get("header"), options.get("skip_rows", 0)
    open_workbook, library = WORKBOOK_FORMATS[file_format]
    with explaining_errors(file_format, library):
        content, notes = _choose_sheet(open_workbook(raw), options.get("sheet"))
        grid = as_grid(content)

    heading = find_header(_rows_of_text(grid, skip_rows), header, expected)
    if header is not False:
        _check_names_are_known(grid, heading.last_line)
    first_line = heading.last_line + 1
    if header is False and not heading.notes:  # no title was skipped, so the first cases may be rows of gaps
        first_line = skip_rows + 1
    body = range(first_line, _last_body_line(grid, options.get("skip_footer", 0)) + 1)

    if _spread_merged_cells(grid, content.merged_cells, heading.last_line):
        notes.append("Each row of a merged cell has that cell's value.")
    names = _column_names(grid, heading)
    frame, fractions, unreadable = _as_frame(grid, names, body)
    if fractions:
        notes.append(f"The percentages in {listed(fractions)} are fractions: 26% is 0.26.")
    notes += _notes_on_hidden_cells(content, grid, frame)

    if expected is not None:  # a case of which nothing is known leaves an empty line, and must keep its place
        check_cells(body.stop - body.start, len(names))
        frame = _with_rows_of_gaps(frame, np.arange(body.start, body.stop))
    return Table(frame, notes=(*notes, *heading.notes), fractions=frozenset(fractions), unreadable=unreadable)


def _choose_sheet(book: Workbook, wanted: str | int | None) -> tuple[Sheet, list[str]]:
    """The sheet asked for, by default the first that is neither hidden nor empty, and the notes on that choice."""
    hidden: list[str] = []
    if wanted is None:
        name, sheet, hidden = _first_visible_sheet(book)
    else:
        if isinstance(wanted, int) and 0 <= wanted < len(book.names):
            wanted = book.names[wanted]
        name = check_choice("sheet", wanted, book.names)
        sheet = book.sheet(name)
    notes = []
    if len(book.names) > 1:
        notes.append(f"Read the sheet {name!r} of {listed(book.names)}; sheet= picks another.")
    if hidden:
        notes.append(f"Passed over the hidden {listed(hidden)}.")
    return sheet, notes


def _first_visible_sheet(book: Workbook) -> tuple[str, Sheet, list[str]]:
    """Its name and cells, and the names of the hidden sheets before it."""
    hidden = []
    for name in book.names:
        if book.is_hidden(name):
            hidden.append(name)
            continue
        sheet = book.sheet(name)
        if not sheet.is_empty:
            return name, sheet, hidden
    if hidden:
        raise InputError(f"It is empty but for the hidden {listed(hidden)}. To read a hidden sheet, name it in sheet=.")
    raise InputError("It is empty.")


def _rows_of_text(grid: Grid, skip_rows: int) -> list[Row]:
    """The first filled lines as a text file would give them, with "" for an empty cell."""
    columns = grid.columns.tolist()
    width = max(columns, default=0)
    rows = []
    for place in np.flatnonzero(grid.lines > skip_rows)[:SAMPLE_ROWS]:
        line = int(grid.lines[place])
        texts = [""] * width
        for number, cell in zip(columns, grid.cells[place], strict=True):
            if isinstance(cell, Unknown):
                texts[number - 1] = f"line {line}, column {number}"  # filled, and like no other cell
            elif cell is not None:
                texts[number - 1] = label(cell)
        rows.append(Row(line, texts))

    # Names with only gaps below them still head a table.
    if len(rows) == 1 and (grid.gap_lines > rows[0].line).any():
        rows.append(Row(rows[0].line + 1, ["NA" if text else "" for text in rows[0].cells]))
    return rows


def _check_names_are_known(grid: Grid, header_line: int) -> None:
    for cell in grid.cells[grid.lines.searchsorted(header_line)]:
        if isinstance(cell, Unknown):
            fault, remedy = _FAULTS[cell]
            raise InputError(f"The names in line {header_line} include {fault}. {remedy}.")


def _last_body_line(grid: Grid, skip_footer: int) -> int:
    """A footer is counted up from the last line that shows a value. Without one, closing rows of gaps are cases."""
    last_filled = int(grid.lines[-1])
    if skip_footer:
        return last_filled - skip_footer
    return int(grid.gap_lines.max(initial=last_filled))


def _spread_merged_cells(grid: Grid, merged_cells: list[MergedCell], header_line: int) -> bool:
    """Give the value of each merged cell below the header to all its rows. Returns whether there was any."""
    has_spread = False
    last_line = int(grid.lines[-1])
    for top, bottom, number in merged_cells:
        if not header_line < top < bottom or top > last_line or number not in grid.columns:
            continue
        rows = places(grid.lines, range(top, min(bottom, last_line) + 1))
        column = grid.cells[:, grid.columns.searchsorted(number)]
        if grid.lines[rows.start] == top and column[rows.start] is not None:
            column[rows] = column[rows.start]
            has_spread = True
    return has_spread


def _column_names(grid: Grid, heading: Header) -> list[str]:
    name_by_number = dict(enumerate(heading.names, start=1))
    return [name_by_number.get(number, f"Unnamed: {number - 1}") for number in grid.columns.tolist()]


def _notes_on_hidden_cells(sheet: Sheet, grid: Grid, frame: pd.DataFrame) -> list[str]:
    notes = []
    n_rows = int(_is_among(frame.index.to_numpy(), sheet.hidden_lines).sum())
    if n_rows:
        notes.append(f"Read {counted(n_rows, 'hidden row')} too.")
    names = frame.columns[_is_among(grid.columns, sheet.hidden_columns)]
    if len(names):
        notes.append(f"Read {counted(len(names), 'hidden column')} too: {listed(names)}.")
    return notes


def _is_among(numbers: np.ndarray, ranges: list[range]) -> np.ndarray:
    is_among = np.zeros(len(numbers), bool)
    for each in ranges:
        is_among[places(numbers, each)] = True
    return is_among


def _as_frame(grid: Grid, names: list[str], body: range) -> tuple[pd.DataFrame, list[str], dict[str, str]]:
    """The filled lines of the body, the columns that hold percentages as fractions, and the unreadable columns."""
    rows = places(grid.lines, body)
    lines = grid.lines[rows]
    series = {}
    fractions = []
    unreadable = {}
    for place, name in enumerate(names):
        cells = grid.cells[rows, place].tolist()
        types = set(map(type, cells))
        if Unknown in types:
            unreadable[name] = _unreadable_message(name, cells, lines)
            cells = _without(Unknown, cells)
        if BadDate in types and types & _TIME_TYPES:  # it must not turn a column of dates into one of text
            cells = _without(BadDate, cells)
        if datetime.timedelta in types:
            cells = list(map(_time_as_duration, cells))
        if Percent in types:
            # A percent cell holds 0.26 for 26%. That will do unless other cells give 25% as "25%" or 25.
            if _has_percentage_points(cells):
                cells = list(map(_percent_as_text, cells))
            else:
                fractions.append(name)
        series[name] = pd.Series(list(map(_typed, cells)), dtype=object).infer_objects()
    return pd.DataFrame(series).set_axis(pd.Index(lines, name=LINE)), fractions, unreadable


def _with_rows_of_gaps(frame: pd.DataFrame, lines: np.ndarray) -> pd.DataFrame:
    if len(lines) == len(frame):
        return frame
    # Truth values must keep their type, or an outcome would have other classes once these rows are dropped.
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(bool), "boolean"))
    return frame.reindex(pd.Index(lines, name=LINE))


def _unreadable_message(name: str, cells: list[Any], lines: np.ndarray) -> str:
    first = next(place for place, cell in enumerate(cells) if isinstance(cell, Unknown))
    fault, remedy = _FAULTS[cells[first]]
    return f"Column {name!r} holds {fault}, the first in line {lines[first]}. {remedy}."


def _without(cell_type: type, cells: list[Any]) -> list[Any]:
    return [None if isinstance(cell, cell_type) else cell for cell in cells]


def _time_as_duration(cell: Any) -> Any:
    """Among durations, 08:00 is eight hours."""
    if isinstance(cell, datetime.time):
        return datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    return cell


def _has_percentage_points(cells: list[Any]) -> bool:
    """Whether some cell is text such as "25%", or most of the ordinary numbers are too large to be fractions."""
    n_numbers = 0
    n_large = 0
    for cell in cells:
        if isinstance(cell, str) and cell.strip().endswith("%"):
            return True
        if type(cell) in (int, float) and not looks_like_a_code(cell):  # the exact type leaves out Percent and bool
            n_numbers += 1
            if abs(cell) > 1:
                n_large += 1
    return n_large > n_numbers / 2


def _percent_as_text(cell: Any) -> Any:
    if isinstance(cell, Percent):
        return f"{100 * cell:.15g}%"  # 15 digits hide the rounding error of the product
    return cell


def _typed(cell: Any) -> Any:
    """NaN for an empty cell, and an integer for a whole number, since a workbook does not tell them from floats."""
    if cell is None:
        return np.nan
    if not isinstance(cell, float):
        return cell
    if cell.is_integer() and abs(cell) < _MAX_EXACT_INTEGER:
        return int(cell)
    return float(cell)
