"""The filled cells of one sheet of an xlsx, xls or ods workbook.

Only cells that hold something are kept, so that one stray cell far away costs nothing. pandas and calamine fill
in the whole rectangle, and neither says which cells are percentages.
"""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol
from xml.etree import ElementTree

import pandas as pd

from paretolr.data.tables.limits import check_cells

Cell = tuple[int, int, Any]  # row and column, from 1, and the value

# The parts of an Excel number format that are only decoration: text in quotes, or a character after \, _ or *.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].')

# OpenDocument's XML namespaces, as ElementTree puts them before a tag or an attribute.
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


class MergedCell(NamedTuple):
    """Its first and last rows and its first column, from 1."""

    top: int
    bottom: int
    column: int


class Percent(float):
    """A cell that holds 0.26 and shows 26%."""


class Workbook(Protocol):
    names: list[str]  # of its sheets

    def cells(self, name: str) -> Iterator[Cell]: ...
    def merged_cells(self, name: str) -> list[MergedCell]: ...


def _marked_if_percent(value: Any, number_format: str) -> Any:
    if "%" not in number_format:
        return value
    if type(value) in (int, float) and "%" in _DECORATION.sub("", number_format):
        return Percent(value)
    return value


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
            if cell.value is None or cell.value == "" or cell.data_type == "e":  # "e" is an error, such as #DIV/0!
                continue
            yield cell.row, cell.column, _marked_if_percent(cell.value, cell.number_format)

    def merged_cells(self, name: str) -> list[MergedCell]:
        from openpyxl.utils import range_boundaries

        # A read-only workbook does not list its merged cells, so search the sheet's XML for ranges such as A2:A9.
        sheets = self._reader.parser.find_sheets()
        path = next(link.target for sheet, link in sheets if sheet.name == name)
        xml = self._reader.archive.read(path)
        merged = []
        for cell_range in re.findall(rb'mergeCell ref="([A-Z\d:]+)"', xml):
            left, top, _, bottom = range_boundaries(cell_range.decode())
            merged.append(MergedCell(top, bottom, left))
        return merged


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
        for row, cells in enumerate(book.sheet_by_name(name).get_rows(), start=1):
            for column, cell in enumerate(cells, start=1):
                if cell.ctype == xlrd.XL_CELL_NUMBER:
                    style = book.xf_list[cell.xf_index]
                    number_format = book.format_map[style.format_key].format_str
                    yield row, column, _marked_if_percent(cell.value, number_format)
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    yield row, column, xlrd.xldate_as_datetime(cell.value, book.datemode)
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    yield row, column, bool(cell.value)
                elif cell.ctype == xlrd.XL_CELL_TEXT and cell.value:
                    yield row, column, cell.value

    def merged_cells(self, name: str) -> list[MergedCell]:
        merged = []
        # xlrd counts from 0, and gives the row after the last.
        for top, bottom, left, _ in self._book.sheet_by_name(name).merged_cells:
            merged.append(MergedCell(top + 1, bottom, left + 1))
        return merged


class Ods:
    """OpenDocument keeps all sheets in one XML file, whose cells state their own type."""

    def __init__(self, raw: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(raw)).open("content.xml") as content:
            sheets = ElementTree.parse(content).iter(f"{_TABLE}table")
        self._sheets = {sheet.attrib[f"{_TABLE}name"]: sheet for sheet in sheets}
        self.names = list(self._sheets)

    def cells(self, name: str) -> Iterator[Cell]:
        for rows, columns, element in self._cell_elements(name):
            value = _ods_value(element)
            if value is None:
                continue
            check_cells(len(rows), len(columns))
            for row in rows:
                for column in columns:
                    yield row, column, value

    def merged_cells(self, name: str) -> list[MergedCell]:
        merged = []
        for rows, columns, element in self._cell_elements(name):
            top, left = rows[0], columns[0]
            height = _ods_count(element, "rows-spanned")
            if height > 1:
                merged.append(MergedCell(top, top + height - 1, left))
        return merged

    def _cell_elements(self, name: str) -> Iterator[tuple[range, range, ElementTree.Element]]:
        """Each cell element, with the rows and columns that it stands for. Equal neighbours are stored once."""
        next_row = 1
        for row_element in self._sheets[name].iter(f"{_TABLE}table-row"):
            rows = range(next_row, next_row + _ods_count(row_element, "rows-repeated"))
            next_row = rows.stop
            next_column = 1
            for element in row_element:
                columns = range(next_column, next_column + _ods_count(element, "columns-repeated"))
                next_column = columns.stop
                if element.tag == f"{_TABLE}table-cell":  # the others are covered by a merged cell
                    yield rows, columns, element


def _ods_count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _ods_value(element: ElementTree.Element) -> Any:
    """What a cell holds, or None if it is empty."""
    match element.get(f"{_OFFICE}value-type"):
        case "float" | "currency":
            return float(element.attrib[f"{_OFFICE}value"])
        case "percentage":
            return Percent(element.attrib[f"{_OFFICE}value"])
        case "boolean":
            return element.attrib[f"{_OFFICE}boolean-value"].lower() == "true"
        case "date":
            return pd.Timestamp(element.attrib[f"{_OFFICE}date-value"])
    paragraphs = []
    for paragraph in element.findall(f"{_TEXT}p"):
        paragraphs.append("".join(paragraph.itertext()))
    return "\n".join(paragraphs) or None
