"""A workbook's sheet as a Table."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import check_choice, listed
from paretolr.data.readers.header import SAMPLE_ROWS, Row, find_header
from paretolr.data.readers.library_errors import explaining_errors
from paretolr.data.readers.workbooks import MergedCell, Ods, Percent, Workbook, Xls, Xlsx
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

_Columns = dict[int, dict[int, Any]]  # the filled cells, by the number of their column and then by their line


def read_sheet(
    raw: bytes, file_format: str, sheet: str | int | None, header: bool | None, skip_rows: int, skip_footer: int
) -> Table:
    open_workbook, library = WORKBOOK_FORMATS[file_format]
    with explaining_errors(file_format, library):
        book = open_workbook(raw)
        sheet_name = _choose_sheet(book, sheet)
        columns: _Columns = defaultdict(dict)
        for line, number, value in book.cells(sheet_name):
            columns[number][line] = value
        merged_cells = book.merged_cells(sheet_name)
    notes = []
    if len(book.names) > 1:
        notes.append(f"Read the sheet {sheet_name!r} of {listed(book.names)}; sheet= picks another.")

    lines = _filled_lines(columns, skip_rows)
    check_cells(len(lines), len(columns))
    heading = find_header(_rows_of_text(columns, lines[:SAMPLE_ROWS]), header)
    last_line = lines[-1]
    last_body_line = last_line - skip_footer
    body_lines = [line for line in lines if heading.last_line < line <= last_body_line]

    tall_cells = _tall_cells(merged_cells, columns, heading.last_line)
    for top, bottom, number in tall_cells:
        for line in range(top, min(bottom, last_line) + 1):
            columns[number][line] = columns[number][top]
    if tall_cells:
        notes.append("Each row of a merged cell has that cell's value.")

    frame, fractions = _as_frame(columns, heading.names, body_lines)
    if fractions:
        notes.append(f"The percentages in {listed(fractions)} are fractions: 26% is 0.26.")
    return Table(frame, notes=(*notes, *heading.notes), fractions=frozenset(fractions))


def _choose_sheet(book: Workbook, sheet: str | int | None) -> str:
    """The name of the sheet asked for, by default the first that is not empty."""
    if sheet is None:
        for name in book.names:
            if next(book.cells(name), None) is not None:
                return name
        return book.names[0]
    if isinstance(sheet, int) and 0 <= sheet < len(book.names):
        return book.names[sheet]
    return check_choice("sheet", sheet, book.names)


def _filled_lines(columns: _Columns, skip_rows: int) -> list[int]:
    lines: set[int] = set()
    for column in columns.values():
        lines.update(column)
    return sorted(line for line in lines if line > skip_rows)


def _rows_of_text(columns: _Columns, lines: list[int]) -> list[Row]:
    """These lines as a text file would give them, with "" for an empty cell."""
    width = max(columns, default=0)
    rows = []
    for line in lines:
        texts = {}
        for number, column in columns.items():
            texts[number] = label(column.get(line, ""))
        rows.append(Row(line, [texts.get(number, "") for number in range(1, width + 1)]))
    return rows


def _tall_cells(merged_cells: list[MergedCell], columns: _Columns, header_line: int) -> list[MergedCell]:
    """The merged cells below the header that span several rows and hold a value."""
    tall_cells = []
    for cell in merged_cells:
        has_value = cell.top in columns.get(cell.column, {})
        if header_line < cell.top < cell.bottom and has_value:
            tall_cells.append(cell)
    return tall_cells


def _as_frame(columns: _Columns, names: list[str], lines: list[int]) -> tuple[pd.DataFrame, list[str]]:
    """These lines of the sheet, and the names of the columns that hold percentages as fractions."""
    name_by_number = dict(enumerate(names, start=1))
    series = {}
    fractions = []
    for number in sorted(columns):
        name = name_by_number.get(number, f"Unnamed: {number - 1}")
        cells = [columns[number].get(line) for line in lines]
        if any(isinstance(cell, Percent) for cell in cells):
            # A percent cell holds 0.26 for 26%. That will do unless other cells give 25% as "25%" or 25.
            if _has_percentage_points(cells):
                cells = list(map(_percent_as_text, cells))
            else:
                fractions.append(name)
        series[name] = pd.Series(list(map(_typed, cells)), dtype=object).infer_objects()
    return pd.DataFrame(series).set_axis(pd.Index(lines, name=LINE)), fractions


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
