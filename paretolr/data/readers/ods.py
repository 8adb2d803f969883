"""The sheets of an OpenDocument workbook, zipped (ods) or flat (fods). Its cells state their own type."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from paretolr.data.readers.workbooks import BadDate, Block, MergedCell, Percent, Sheet, Unknown, duration, time_of_day
from paretolr.data.tables.cells import SPREADSHEET_ERRORS

# The XML namespaces, as ElementTree puts them before a tag or an attribute.
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

_CELL = f"{_TABLE}table-cell"
_COVERED_CELL = f"{_TABLE}covered-table-cell"  # lies under a merged cell
_GROUP = re.compile(r".*\}table-(header-)?(rows|columns|row-group|column-group)")
_PARAGRAPHS = (f"{_TEXT}p", f"{_TEXT}h")
_ASIDES = (f"{_TEXT}note", f"{_TEXT}ruby-text")  # a footnote, and a guide to pronunciation

# The attribute that holds the value of each type of cell.
_VALUE_ATTRIBUTES = {
    "float": f"{_OFFICE}value",
    "currency": f"{_OFFICE}value",
    "percentage": f"{_OFFICE}value",
    "boolean": f"{_OFFICE}boolean-value",
    "date": f"{_OFFICE}date-value",
    "time": f"{_OFFICE}time-value",
    "string": f"{_OFFICE}string-value",
}
_KNOWN_ERRORS = frozenset(SPREADSHEET_ERRORS)
_ERROR_SHAPE = re.compile(r"#[^\sa-z\d][^\sa-z]+ ?[!?]|Err ?:\d+")  # in any language, as #JAKO/0!
_ISO_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")
_UNITS_IN_A_DAY = (1, 24, 24 * 60, 24 * 60 * 60)

# White space in the XML counts as one space, and any other is written as an element. While the first is collapsed,
# the second is held as characters that XML cannot contain.
_XML_SPACE = re.compile(r"[ \t\r\n]+")
_HELD_SPACE = {f"{_TEXT}s": "\0", f"{_TEXT}tab": "\1", f"{_TEXT}line-break": "\2"}
_RELEASED_SPACE = str.maketrans("\0\1\2", " \t\n")
_MAX_SPACES = 256  # a few bytes can ask for any number in a row, and more than this change no meaning


class Ods:
    def __init__(self, raw: bytes) -> None:
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(raw)).open("content.xml") as content:
                document = ElementTree.parse(content).getroot()
        else:
            document = ElementTree.fromstring(raw.lstrip())

        self._tables = {}
        tables = document.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
        for number, table in enumerate(tables, start=1):
            self._tables[table.get(f"{_TABLE}name", f"Sheet{number}")] = table
        self.names = list(self._tables)
        if not self.names:
            raise ValueError("it has no sheet of cells")

        self._hiding_styles = set()
        for style in document.iterfind(f"*/{_STYLE}style"):
            if style.find(f"{_STYLE}table-properties[@{_TABLE}display='false']") is not None:
                self._hiding_styles.add(style.get(f"{_STYLE}name"))

    def is_hidden(self, name: str) -> bool:
        return self._tables[name].get(f"{_TABLE}style-name", "") in self._hiding_styles

    def sheet(self, name: str) -> Sheet:
        sheet = Sheet()
        for columns, element in _numbered(self._tables[name], "column"):
            if _is_out_of_sight(element):
                sheet.hidden_columns.append(columns)
        for lines, row in _numbered(self._tables[name], "row"):
            if _is_out_of_sight(row):
                sheet.hidden_lines.append(lines)
            _read_row(row, lines, sheet)
        return sheet


def _numbered(table: Element, what: str) -> Iterator[tuple[range, Element]]:
    """Each "row" or "column" element, with the numbers that it stands for. Equal neighbours are stored once."""
    first = 1
    for element in _ungrouped(table, f"{_TABLE}table-{what}"):
        numbers = range(first, first + _count(element, f"{_TABLE}number-{what}s-repeated"))
        first = numbers.stop
        yield numbers, element


def _ungrouped(parent: Element, tag: str) -> Iterator[Element]:
    """The elements with this tag in any depth of groups, but not those of a table inside a cell or a drawing."""
    for element in parent:
        if element.tag == tag:
            yield element
        elif _GROUP.fullmatch(element.tag):
            yield from _ungrouped(element, tag)


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(attribute, 1)), 1)


def _is_out_of_sight(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _read_row(row: Element, lines: range, sheet: Sheet) -> None:
    next_column = 1
    for cell in row:
        if cell.tag not in (_CELL, _COVERED_CELL):
            continue
        column = next_column
        next_column += _count(cell, f"{_TABLE}number-columns-repeated")
        if cell.tag == _COVERED_CELL:
            continue
        value = _value(cell)
        if value is None:
            continue
        if value == "":
            sheet.gap_lines.add(lines)
            continue

        if lines.stop == lines.start + 1 and next_column == column + 1:
            sheet.columns[column][lines.start] = value
        else:
            sheet.blocks.append(Block(lines, range(column, next_column), value))
        height = _count(cell, f"{_TABLE}number-rows-spanned")
        if height > 1:
            sheet.merged_cells.append(MergedCell(lines.start, lines.start + height - 1, column))


def _value(cell: Element) -> Any:
    """What a cell holds: "" if it states a gap, and None if it holds nothing."""
    cell_type = cell.get(f"{_OFFICE}value-type", "")
    if "error" in (cell_type, cell.get(f"{_LIBREOFFICE}value-type")):
        return ""
    stored = None
    if cell_type in _VALUE_ATTRIBUTES:
        stored = cell.get(_VALUE_ATTRIBUTES[cell_type])
    is_formula = cell.get(f"{_TABLE}formula") is not None

    if is_formula or stored == "0":  # some programs store an error as 0, and only show what it is
        shown = _shown_text(cell)
        if shown and (shown in _KNOWN_ERRORS or _ERROR_SHAPE.fullmatch(shown)):
            return ""
    if stored:
        return _typed(stored, cell_type)

    shown = _shown_text(cell)
    if shown:
        return shown
    is_empty_text = cell_type == "string" and stored == ""
    if not is_formula:
        return "" if cell_type == "string" else None
    if is_empty_text or (shown == "" and cell_type in ("", "string")):
        return None
    return Unknown.UNCALCULATED


def _typed(stored: str, cell_type: str) -> Any:
    try:
        match cell_type:
            case "float" | "currency":
                return float(stored)
            case "percentage":
                return Percent(stored)
            case "boolean":
                return stored.lower() in ("true", "1")
            case "date":
                return datetime.datetime.fromisoformat(stored).replace(tzinfo=None)
            case "time":
                return _time(stored)
    except (OverflowError, ValueError):
        if cell_type in ("date", "time"):
            return BadDate(stored)
    return stored  # a text, or a bad number, which is judged when its column is used


def _time(stored: str) -> datetime.time | datetime.timedelta:
    """From a text such as PT96H00M00S, which serves for both a time of day and a duration."""
    match = _ISO_DURATION.fullmatch(stored)
    if match is None:
        raise ValueError(stored)
    sign, *amounts = match.groups("0")
    days = 0.0
    for amount, units_in_a_day in zip(amounts, _UNITS_IN_A_DAY, strict=True):
        days += float(amount) / units_in_a_day
    if sign == "-":
        return duration(-days)
    if days < 1:
        return time_of_day(days)
    return duration(days)


def _shown_text(cell: Element) -> str | None:
    """The cell's own paragraphs, without its comment. None if it has none."""
    paragraphs = []
    for element in cell:
        if element.tag not in _PARAGRAPHS:
            continue
        text = _XML_SPACE.sub(" ", _content(element)).strip(" ")
        if len(element):
            text = text.translate(_RELEASED_SPACE)
        paragraphs.append(text)
    if not paragraphs:
        return None
    return "\n".join(paragraphs)


def _content(element: Element) -> str:
    pieces = [element.text or ""]
    for child in element:
        if child.tag in _HELD_SPACE:
            count = min(_count(child, f"{_TEXT}c"), _MAX_SPACES)
            pieces.append(_HELD_SPACE[child.tag] * count)
        elif child.tag.startswith(_TEXT) and child.tag not in _ASIDES:  # the rest are comments and drawings
            pieces.append(_content(child))
        pieces.append(child.tail or "")
    return "".join(pieces)
