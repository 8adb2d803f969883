"""A workbook's sheet as a Table."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import check_choice, listed
from paretolr.data.readers.header import find_header
from paretolr.data.readers.libraries import reading
from paretolr.data.readers.workbooks import Merge, Ods, Percent, Workbook, Xls, Xlsx
from paretolr.data.tables.cells import label, looks_like_a_code
from paretolr.data.tables.limits import check_cells
from paretolr.data.tables.table import LINE, Table

_WORKBOOKS: dict[str, tuple[Callable[[bytes], Workbook], str | None]] = {
    "xlsx": (Xlsx, "openpyxl"),
    "xls": (Xls, "xlrd"),
    "ods": (Ods, None),
}
WORKBOOK_KINDS = tuple(_WORKBOOKS)
_HEADER_LINES = 200

_Cells = dict[int, Any]  # the filled cells, by line


def read_sheet(
    raw: bytes, kind: str, sheet: str | int | None, header: bool | None, skip_rows: int, skip_footer: int
) -> Table:
    opener, library = _WORKBOOKS[kind]
    with reading(kind, library):
        book = opener(raw)
        name = _chosen(book, sheet)
        columns: dict[int, _Cells] = defaultdict(dict)
        for line, place, value in book.cells(name):
            columns[place][line] = value
        merges = book.merges(name)
    lines = sorted({line for column in columns.values() for line in column if line > skip_rows})
    check_cells(len(lines), len(columns))
    places = range(1, max(columns, default=0) + 1)
    top = [
        (line, [label(columns[k].get(line, "")) if k in columns else "" for k in places])
        for line in lines[:_HEADER_LINES]
    ]
    found = find_header(top, header)
    notes = [f"Read the sheet {name!r} of {listed(book.names)}; sheet= picks another."] * (len(book.names) > 1)
    body = pd.Index([line for line in lines if found.last_line < line <= lines[-1] - skip_footer], name=LINE)
    if _fill_merged(columns, [merge for merge in merges if merge[0] > found.last_line], lines[-1]):
        notes.append("Each row of a merged cell has that cell's value.")
    names = dict(enumerate(found.names, 1))
    cells = {names.get(k, f"Unnamed: {k - 1}"): [columns[k].get(line) for line in body] for k in sorted(columns)}
    fractions = [name for name, column in cells.items() if _unify_percentages(column)]
    if fractions:
        notes.append(f"The percentages in {listed(fractions)} are fractions: 26% is 0.26.")
    frame = pd.DataFrame({name: _typed(column) for name, column in cells.items()}).set_axis(body)
    return Table(frame, notes=(*notes, *found.notes), fractions=frozenset(fractions))


def _chosen(book: Workbook, sheet: str | int | None) -> str:
    if sheet is None:
        return next((name for name in book.names if next(book.cells(name), None)), book.names[0])
    if isinstance(sheet, int) and 0 <= sheet < len(book.names):
        return book.names[sheet]
    return check_choice("sheet", sheet, book.names)


def _fill_merged(columns: dict[int, _Cells], merges: list[Merge], last_line: int) -> bool:
    tall = [(top, bottom, place) for top, bottom, place in merges if bottom > top and top in columns.get(place, ())]
    for top, bottom, place in tall:
        columns[place] |= dict.fromkeys(range(top, min(bottom, last_line) + 1), columns[place][top])
    return bool(tall)


def _unify_percentages(cells: list[Any]) -> bool:
    """Whether the column holds percentages as fractions. Beside "25%" or a plain 25, a percent cell becomes "26%"."""
    if not any(isinstance(cell, Percent) for cell in cells):
        return False
    plain = [cell for cell in cells if type(cell) in (int, float) and not looks_like_a_code(cell)]
    are_points = 2 * sum(abs(cell) > 1 for cell in plain) > len(plain)
    if not (are_points or any(isinstance(cell, str) and cell.strip().endswith("%") for cell in cells)):
        return True
    cells[:] = [f"{100 * cell:.15g}%" if isinstance(cell, Percent) else cell for cell in cells]
    return False


def _typed(cells: list[Any]) -> pd.Series:
    """Whole numbers as integers, since a workbook does not tell them apart."""
    plain = [
        (int(cell) if cell.is_integer() and abs(cell) < 2**53 else float(cell)) if isinstance(cell, float) else cell
        for cell in cells
    ]
    return pd.Series([np.nan if cell is None else cell for cell in plain], dtype=object).infer_objects()
