"""The sheets of an xlsx workbook, in the usual or the Strict form of Office Open XML.

openpyxl's own reader gives a formula or its value but never both, does not know the Strict form, and warns or
fails over parts that hold no data. So the XML is read here, and openpyxl only interprets formats and references.
"""

import io
import posixpath
import string
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from paretolr.data.readers.containers import plain_name
from paretolr.data.readers.workbooks import BadDate, MergedCell, NumberKind, Sheet, Unknown, excel_value, number_kind
from paretolr.data.tables.limits import check_cells

_TRUE = ("1", "true")
_ASIAN_DATE_FORMATS = (*range(27, 37), *range(50, 59), *range(71, 82))  # built in, but not known to openpyxl
_MAX_DIGITS = 100  # a longer number is no identifier, and as an integer it might not fit a float

_Formula = tuple[int, int, bool]  # its line and column, and whether it stores 0


class Xlsx:
    def __init__(self, raw: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(raw))
        self._members = {plain_name(name): name for name in self._archive.namelist()}
        path = self._workbook_path()
        book = ElementTree.parse(self._open(path)).getroot()
        self._namespace = book.tag.removesuffix("workbook")  # the Strict form differs in this
        self._is_1904 = _is_set(book.find("{*}workbookPr"), "date1904")
        self._awaits_calculation = _is_set(book.find("{*}calcPr"), "fullCalcOnLoad")

        self._strings: list[str] = []
        self._number_kinds: dict[str, NumberKind] = {}  # by a cell's style
        sheet_paths = {}
        for link_id, role, target in self._links(path):
            if plain_name(target) not in self._members:
                continue
            if role == "sharedStrings":
                self._strings = self._read_strings(target)
            elif role == "styles":
                self._number_kinds = self._read_number_kinds(target)
            elif role != "chartsheet":
                sheet_paths[link_id] = target

        self._paths = {}
        self._hidden = set()
        for element in book.iterfind("{*}sheets/{*}sheet"):
            name = element.attrib["name"]
            for attribute, link_id in element.items():
                if attribute.endswith("}id") and link_id in sheet_paths:
                    self._paths[name] = sheet_paths[link_id]
            if element.get("state") in ("hidden", "veryHidden"):
                self._hidden.add(name)
        self.names = list(self._paths)
        if not self.names:
            raise ValueError("it has no sheet of cells")

    def is_hidden(self, name: str) -> bool:
        return name in self._hidden

    def sheet(self, name: str) -> Sheet:
        from openpyxl.utils import range_boundaries

        sheet = Sheet()
        formulas: list[_Formula] = []
        line = 0
        row_tag, column_tag, merged_tag = (self._namespace + tag for tag in ("row", "col", "mergeCell"))
        for _, element in ElementTree.iterparse(self._open(self._paths[name])):
            if element.tag == row_tag:
                line = int(float(element.get("r", line + 1)))
                self._read_row(element, line, sheet, formulas)
                element.clear()
            elif element.tag == column_tag and _is_set(element, "hidden"):
                sheet.hidden_columns.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
            elif element.tag == merged_tag:
                left, top, _, bottom = range_boundaries(element.attrib["ref"])
                if left and top:  # a range of whole rows or columns has no first cell
                    sheet.merged_cells.append(MergedCell(top, bottom, left))
        if self._awaits_calculation:
            _mark_placeholders(sheet, formulas)
        return sheet

    def _read_row(self, row: Element, line: int, sheet: Sheet, formulas: list[_Formula]) -> None:
        from openpyxl.utils import column_index_from_string

        if _is_set(row, "hidden"):
            sheet.hidden_lines.append(range(line, line + 1))
        formula_tag = self._namespace + "f"
        column = 0
        for cell in row.findall(self._namespace + "c"):
            if reference := cell.get("r"):
                column = column_index_from_string(reference.rstrip(string.digits))
            else:
                column += 1
            cell_type = cell.get("t", "n")
            value = self._value(cell, cell_type)
            if cell.find(formula_tag) is not None:
                if value is None:
                    sheet.columns[column][line] = Unknown.UNCALCULATED
                    continue
                formulas.append((line, column, cell.findtext(self._namespace + "v") == "0"))
                if value == "":
                    continue
            if value is None and cell_type == "inlineStr":  # openpyxl writes an empty text as its type alone
                value = ""

            if value == "" or cell_type == "e":  # "e" is an error, such as #DIV/0!
                sheet.gap_lines.add(range(line, line + 1))
            elif value is not None:
                sheet.columns[column][line] = value
        check_cells(len(sheet.columns.get(column, ())), 1)  # so that an endless sheet is not read to its end

    def _value(self, cell: Element, cell_type: str) -> Any:
        """What a cell stores, or None if nothing."""
        if cell_type == "inlineStr" and (inline := cell.find(self._namespace + "is")) is not None:
            return self._text(inline)
        text = cell.findtext(self._namespace + "v")
        if cell_type in ("str", "e", "inlineStr"):
            return text
        if not text:
            return None
        if cell_type == "s":
            return self._shared_string(text)
        if cell_type == "b":
            return text.strip().lower() in _TRUE
        if cell_type == "d":
            return _iso_date(text)
        try:
            number = _number(text)
        except ValueError:
            return text  # such as NA. It is judged when its column is used.
        kind = self._number_kinds.get(cell.get("s", "0"), NumberKind.PLAIN)
        return excel_value(number, kind, self._is_1904)

    def _shared_string(self, place: str) -> str | Unknown:
        if place.strip().isdecimal() and int(place) < len(self._strings):
            return self._strings[int(place)]
        return Unknown.DAMAGED

    def _text(self, element: Element) -> str:
        """A plain text, or its runs in several fonts, without any guide to its pronunciation."""
        text = element.findtext(self._namespace + "t", "")
        for run in element.findall(self._namespace + "r"):
            text += run.findtext(self._namespace + "t", "")
        return text

    def _read_strings(self, path: str) -> list[str]:
        strings = []
        for _, element in ElementTree.iterparse(self._open(path)):
            if element.tag == self._namespace + "si":
                strings.append(self._text(element).replace("_x005F_", "_"))  # an escaped underscore
                element.clear()
        return strings

    def _read_number_kinds(self, path: str) -> dict[str, NumberKind]:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        styles = ElementTree.parse(self._open(path))
        formats = dict.fromkeys(_ASIAN_DATE_FORMATS, "yyyy-mm-dd") | BUILTIN_FORMATS
        for element in styles.iterfind("{*}numFmts/{*}numFmt"):
            formats[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
        kinds = {}
        for place, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            number_format = formats.get(int(style.get("numFmtId", 0)), "")
            kinds[str(place)] = number_kind(number_format, is_date_format(number_format))
        return kinds

    def _workbook_path(self) -> str:
        if "_rels/.rels" in self._members:
            for _, role, target in self._links(""):
                if role == "officeDocument":
                    return target
        return "xl/workbook.xml"

    def _links(self, path: str) -> Iterator[tuple[str, str, str]]:
        """The id, role and path of each part that this part refers to."""
        folder, name = posixpath.split(path)
        links = ElementTree.parse(self._open(posixpath.join(folder, "_rels", f"{name}.rels")))
        for link in links.getroot():
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
            yield link.attrib["Id"], posixpath.basename(link.attrib["Type"]), target.lstrip("/")

    def _open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._members.get(plain_name(path), path))


def _mark_placeholders(sheet: Sheet, formulas: list[_Formula]) -> None:
    """XlsxWriter stores 0 for each formula, and flags the workbook to be calculated when it is opened.

    Its user may supply the values instead, so the zeros count only in a column whose formulas have no other value.
    """
    calculated_columns = {column for _, column, is_zero in formulas if not is_zero}
    for line, column, _ in formulas:
        if column not in calculated_columns:
            sheet.columns[column][line] = Unknown.UNCALCULATED


def _is_set(element: Element | None, flag: str) -> bool:
    return element is not None and element.get(flag) in _TRUE


def _number(text: str) -> float:
    """Digits alone stay an integer, so that a long identifier keeps them all."""
    if text.isdecimal() and len(text) <= _MAX_DIGITS:
        return int(text)
    return float(text)


def _iso_date(text: str) -> Any:
    from openpyxl.utils.datetime import from_ISO8601

    try:
        return from_ISO8601(text)
    except (OverflowError, ValueError):
        return BadDate(text)
