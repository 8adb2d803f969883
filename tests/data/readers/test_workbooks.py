"""The three kinds of workbook give the same cells."""

import datetime
import io

import openpyxl
import pytest

import paretolr as plr
from paretolr.data.readers.workbooks import Ods, Percent, Xls, Xlsx
from paretolr.data.tables import limits

READERS = {"xlsx": Xlsx, "xls": Xls, "ods": Ods}
DAY = datetime.datetime(2020, 3, 4)


def xlsx_cell(value, number_format="General"):
    book = openpyxl.Workbook()
    book.active.cell(1, 1, value).number_format = number_format
    file = io.BytesIO()
    book.save(file)
    return [value for _, _, value in Xlsx(file.getvalue()).cells("Sheet")]


@pytest.fixture
def repeated_block(zipped):
    """An ods sheet that has a 7 in rows 3 and 4 of columns 4 to 6, stored once."""
    content = """<document xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
        xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><t:table t:name="data">
        <t:table-row t:number-rows-repeated="2"/>
        <t:table-row t:number-rows-repeated="2">
            <t:table-cell t:number-columns-repeated="3"/>
            <t:table-cell t:number-columns-repeated="3" o:value-type="currency" o:value="7"/>
        </t:table-row></t:table></document>"""
    return Ods(zipped({"content.xml": content}))


@pytest.mark.parametrize("file_format", READERS)
def test_only_the_filled_cells_are_given_with_their_places(workbook, file_format):
    book = READERS[file_format](workbook(file_format, [["a", None, 2.5], [], [True, "", DAY, False]]))
    assert list(book.cells("data")) == [(1, 1, "a"), (1, 3, 2.5), (3, 1, True), (3, 3, DAY), (3, 4, False)]


@pytest.mark.parametrize("file_format", READERS)
def test_percent_cells_are_marked(workbook, file_format):
    book = READERS[file_format](workbook(file_format, [[Percent(0.26), 0.26]]))
    assert [type(value) for _, _, value in book.cells("data")] == [Percent, float]


@pytest.mark.parametrize("file_format", READERS)
def test_merged_cells_are_located(workbook, file_format):
    book = READERS[file_format](workbook(file_format, [[1, 2], [3, "a"], [4, None], [5, 6]], merged=[(2, 3, 2)]))
    assert book.merged_cells("data") == [(2, 3, 2)]


@pytest.mark.parametrize("number_format", ['0"%"', r"0\%", "0_%"])
def test_a_percent_sign_that_is_only_decoration_marks_nothing(number_format):
    assert type(xlsx_cell(26, number_format)[0]) is int


def test_text_in_a_percent_cell_stays_text():
    assert xlsx_cell("n/a", "0%") == ["n/a"]


def test_an_error_cell_is_empty():
    assert xlsx_cell("#DIV/0!") == []


def test_a_repeated_ods_cell_fills_its_block(repeated_block):
    assert list(repeated_block.cells("data")) == [(row, column, 7) for row in (3, 4) for column in (4, 5, 6)]


def test_a_repeated_ods_cell_is_held_to_the_limit(repeated_block, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 5)
    with pytest.raises(plr.InputError, match="2 rows by 3 columns"):
        next(repeated_block.cells("data"))
