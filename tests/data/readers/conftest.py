"""Writers of each file format, none of which goes through paretolr."""

import bz2
import datetime
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from odf import opendocument, table, text

from paretolr.data.readers.workbooks import Percent
from tests.helpers import ROOT


def number_format(value):
    if isinstance(value, Percent):
        return "0%"
    if isinstance(value, datetime.datetime):
        return "yyyy-mm-dd"
    return "General"


def write_xlsx(file, sheets, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, start=1):
            for c, value in enumerate(row, start=1):
                sheet.cell(r, c, value).number_format = number_format(value)
        for top, bottom, c in merged:
            sheet.merge_cells(start_row=top, end_row=bottom, start_column=c, end_column=c)
    book.save(file)


def write_xls(file, sheets, merged):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=number_format(value)))
        for top, bottom, c in merged:
            sheet.merge(top - 1, bottom - 1, c - 1, c - 1)
    book.save(file)


def ods_cell(value, height):
    if value is None:
        return table.TableCell(numberrowsspanned=height)
    if isinstance(value, str):
        cell = table.TableCell(valuetype="string", numberrowsspanned=height)
        cell.addElement(text.P(text=value))
        return cell
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=value)
    if isinstance(value, datetime.datetime):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    return table.TableCell(valuetype="percentage" if isinstance(value, Percent) else "float", value=value)


def write_ods(file, sheets, merged):
    heights = {(top, c): bottom - top + 1 for top, bottom, c in merged}
    covered = {(r, c) for top, bottom, c in merged for r in range(top + 1, bottom + 1)}
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for r, row in enumerate(rows, start=1):
            line = table.TableRow()
            for c, value in enumerate(row, start=1):
                if (r, c) in covered:
                    line.addElement(table.CoveredTableCell())
                else:
                    line.addElement(ods_cell(value, heights.get((r, c), 1)))
            line.addElement(table.TableCell(numbercolumnsrepeated=16000))  # as LibreOffice pads its rows
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(file)


@pytest.fixture(scope="session")
def workbook():
    """The bytes of a workbook, from rows or from a dict of sheets. `merged` holds (top, bottom, column), from 1."""

    def write(file_format, rows, merged=()):
        file = io.BytesIO()
        sheets = rows if isinstance(rows, dict) else {"data": rows}
        {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}[file_format](file, sheets, merged)
        return file.getvalue()

    return write


@pytest.fixture(scope="session")
def zipped():
    def write(members):
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as file:
            for name, content in members.items():
                file.writestr(name, content)
        return archive.getvalue()

    return write


@pytest.fixture(scope="session")
def base():
    return pd.read_csv(ROOT / "tests/cases/base.csv")


@pytest.fixture(scope="session")
def write_base(base, workbook, zipped):
    """Write the base table to a path, in the format that the path's suffixes name."""
    csv = base.to_csv(index=False).encode()
    writers = {
        "xls": lambda path: path.write_bytes(workbook("xls", [list(base), *base.to_numpy().tolist()])),
        "ods": lambda path: base.to_excel(path, engine="odf", index=False),
        "feather": base.to_feather,
        "xpt": lambda path: pyreadstat.write_xport(base, path, file_format_version=5),
        "xpt8": lambda path: pyreadstat.write_xport(base, path),
        "zsav": lambda path: pyreadstat.write_sav(base, path, compress=True),
        "stata114": lambda path: base.to_stata(path, write_index=False, version=114),
        "my.dta.csv": lambda path: path.write_bytes(csv),
        "bz2": lambda path: path.write_bytes(bz2.compress(csv, 1)),
        "xz": lambda path: path.write_bytes(lzma.compress(csv, preset=0)),
        "zip": lambda path: path.write_bytes(
            zipped({"a/t.csv.gz": gzip.compress(csv), "__MACOSX/a": "", "README": ""})
        ),
    }

    def write(path):
        writers[path.name.partition(".")[2]](path)
        return path

    return write
