"""The filled cells of one sheet of an xlsx, xls or ods workbook.

Only cells that hold something are kept, so that one stray cell far away costs nothing. pandas and calamine fill
in the whole rectangle, and neither says which cells are percentages.
"""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any, Protocol
from xml.etree import ElementTree

import pandas as pd

from paretolr.data.tables.limits import check_cells

Cell = tuple[int, int, Any]  # row and column, from 1, and the value
Merge = tuple[int, int, int]  # first row, last row and first column


class Percent(float):
    """A cell that holds 0.26 and shows 26%."""


class Workbook(Protocol):
    names: list[str]

    def cells(self, name: str) -> Iterator[Cell]: ...
    def merges(self, name: str) -> list[Merge]: ...


def _shown(value: Any, number_format: str) -> Any:
    """A percent sign in quotes or after a backslash is only decoration."""
    is_percent = "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
    return Percent(value) if is_percent and type(value) in (int, float) else value


class Xlsx:
    def __init__(self, raw: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader

        self._reader = ExcelReader(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        self._reader.read()
        self.names = [sheet.title for sheet in self._reader.wb.worksheets]

    def cells(self, name: str) -> Iterator[Cell]:
        sheet = self._reader.wb[name]
        sheet.reset_dimensions()  # or every row is padded to the width that the sheet claims
        for cell in itertools.chain.from_iterable(sheet.iter_rows()):
            if cell.value is not None and cell.value != "" and cell.data_type != "e":
                yield cell.row, cell.column, _shown(cell.value, cell.number_format)

    def merges(self, name: str) -> list[Merge]:
        from openpyxl.utils import range_boundaries

        path = next(link.target for sheet, link in self._reader.parser.find_sheets() if sheet.name == name)
        spans = re.findall(rb'mergeCell ref="([A-Z\d:]+)"', self._reader.archive.read(path))
        return [(top, bottom, left) for left, top, _, bottom in (range_boundaries(span.decode()) for span in spans)]


class Xls:
    def __init__(self, raw: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=raw, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.names = self._book.sheet_names()

    def cells(self, name: str) -> Iterator[Cell]:
        import xlrd

        book = self._book
        for row, cells in enumerate(book.sheet_by_name(name).get_rows(), 1):
            for column, cell in enumerate(cells, 1):
                if cell.ctype == xlrd.XL_CELL_NUMBER:
                    yield (
                        row,
                        column,
                        _shown(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str),
                    )
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    yield row, column, xlrd.xldate_as_datetime(cell.value, book.datemode)
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    yield row, column, bool(cell.value)
                elif cell.ctype == xlrd.XL_CELL_TEXT and cell.value:
                    yield row, column, cell.value

    def merges(self, name: str) -> list[Merge]:
        return [(top + 1, bottom, left + 1) for top, bottom, left, _ in self._book.sheet_by_name(name).merged_cells]


class Ods:
    """OpenDocument keeps all sheets in one XML file, whose cells state their own type."""

    _TABLE, _OFFICE, _TEXT = (
        f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
    )

    def __init__(self, raw: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(raw)).open("content.xml") as content:
            tables = ElementTree.parse(content).iter(f"{self._TABLE}table")
        self._tables = {table.attrib[f"{self._TABLE}name"]: table for table in tables}
        self.names = list(self._tables)

    def cells(self, name: str) -> Iterator[Cell]:
        for rows, columns, cell in self._blocks(name):
            if (value := self._value(cell)) is not None:
                check_cells(len(rows), len(columns))
                yield from ((row, column, value) for row in rows for column in columns)

    def merges(self, name: str) -> list[Merge]:
        spans = ((rows[0], self._count(cell, "rows-spanned"), columns[0]) for rows, columns, cell in self._blocks(name))
        return [(top, top + height - 1, left) for top, height, left in spans if height > 1]

    def _blocks(self, name: str) -> Iterator[tuple[range, range, ElementTree.Element]]:
        """Each cell element, with the rows and columns over which it is repeated."""
        rows = range(1)
        for row in self._tables[name].iter(f"{self._TABLE}table-row"):
            rows = range(rows.stop, rows.stop + self._count(row, "rows-repeated"))
            columns = range(1)
            for cell in row:
                columns = range(columns.stop, columns.stop + self._count(cell, "columns-repeated"))
                if cell.tag == f"{self._TABLE}table-cell":
                    yield rows, columns, cell

    def _count(self, element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{self._TABLE}number-{what}", 1))

    def _value(self, cell: ElementTree.Element) -> Any:
        kind = cell.get(f"{self._OFFICE}value-type")
        if kind in ("float", "currency", "percentage"):
            return (Percent if kind == "percentage" else float)(cell.attrib[f"{self._OFFICE}value"])
        if kind == "boolean":
            return cell.attrib[f"{self._OFFICE}boolean-value"].lower() == "true"
        if kind == "date":
            return pd.Timestamp(cell.attrib[f"{self._OFFICE}date-value"])
        return "\n".join("".join(line.itertext()) for line in cell.findall(f"{self._TEXT}p")) or None
