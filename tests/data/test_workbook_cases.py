"""Workbooks as other programs write them. The right log-likelihoods come from statsmodels."""

import datetime
import io
import struct
import tracemalloc
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import paretolr as plr
from paretolr.data.checks.rejected_columns import rejection_reason
from paretolr.data.readers.expected import Expected
from paretolr.data.readers.files import open_table
from paretolr.data.readers.sheets import read_sheet
from tests.helpers import ROOT

TO_PREDICT_ON = Expected(["x"], {})
CASES = ROOT / "tests/cases"
UNCALCULATED = "formulas without stored values.*Open the file.*save it"
ONE = '<t:table-cell o:value-type="float" o:value="1"/>'


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def opened(content, **options):
    return open_table(io.BytesIO(content), **options)


def openpyxl_book(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def xlwt_book(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            is_formula = str(value).startswith("=")
            sheet.write(r, c, xlwt.Formula(value[1:]) if is_formula else value)
    return book


def edited(content, old, new, rename=str):
    """A zipped document with some text replaced."""
    source = zipfile.ZipFile(io.BytesIO(content))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(rename(name), source.read(name).decode().replace(old, new))
    return file.getvalue()


def xlsx_column(*cells, after=""):
    """A sheet whose first line is x and y, with these cells below x."""
    rows = "".join(f"<row>{cell}</row>" for cell in cells)
    return edited(saved(openpyxl_book([["x", "y"]])), "</sheetData>", f"{rows}</sheetData>{after}")


def flat_ods(tables, styles=""):
    names = {"o": "office", "t": "table", "x": "text", "s": "style"}
    spaces = [f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for short, name in names.items()]
    return f"""<?xml version="1.0"?><o:document {" ".join(spaces)}
        xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
        o:mimetype="application/vnd.oasis.opendocument.spreadsheet"><o:automatic-styles>{styles}</o:automatic-styles>
        <o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body></o:document>""".encode()


def cell(attributes="", text=None):
    paragraph = "" if text is None else f"<x:p>{text}</x:p>"
    return f"<t:table-cell {attributes}>{paragraph}</t:table-cell>"


def row(cells, attributes=""):
    return f"<t:table-row {attributes}>{cells}</t:table-row>"


def ods_table(body, attributes='t:name="data"'):
    return f"<t:table {attributes}>{row(cell(text='x') + cell(text='y'))}{body}</t:table>"


def ods_column(*cells):
    return flat_ods(ods_table("".join(row(each + ONE) for each in cells)))


def lines(content, file_format, header=True, skip_footer=0):
    return read_sheet(
        content, file_format, {"header": header, "skip_footer": skip_footer}, TO_PREDICT_ON
    ).frame.index.tolist()


@pytest.mark.parametrize(
    ("name", "logl"), [("error_zero.ods", -91.6683), ("hidden.xlsx", -100.3744), ("licensed.zip", -100.3744)]
)
def test_the_fit_is_right(name, logl):
    assert plr.fit(plr.Dataset.read(CASES / name, "died")).logl == pytest.approx(logl, abs=1e-4)


# Errors


@pytest.mark.parametrize(
    "error",
    [
        cell('o:value-type="string" o:string-value="" c:value-type="error"', "Fehler:502"),
        cell('t:formula="of:=1/0" o:value-type="float" o:value="0"', "Err:503"),
        cell('t:formula="of:=1/0" o:value-type="float" o:value="7"', "#JAKO/0!"),
        cell('o:value-type="float" o:value="0"', "#N/A"),
    ],
)
def test_an_ods_error_is_missing(error):
    assert opened(ods_column(ONE, error)).frame["x"].isna().tolist() == [False, True]


@pytest.mark.parametrize("shown", ["###", "#7", "0"])
def test_a_number_that_is_shown_oddly_is_no_error(shown):
    content = ods_column(cell('t:formula="of:=7" o:value-type="float" o:value="7"', shown))
    assert opened(content).frame["x"].tolist() == [7]


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "Err:502", "#WERT!", "#¡DIV/0!", "#ЗНАЧ!"])
def test_an_error_in_a_text_file_is_missing(error):
    assert np.isnan(opened(f"x,y\n1,0\n{error},1\n".encode()).numbers("x")[1])


# Formulas


@pytest.mark.parametrize(
    "content",
    [
        saved(openpyxl_book([["x", "y"], ["=B2", 1]])),
        saved(xlwt_book([["x", "y"], ["=B2", 1]])),
        xlsx_column("<c><f>B2</f><v>0</v></c><c><v>1</v></c>"),
        xlsx_column('<c t="str"><f>B2</f></c><c><v>1</v></c>'),
        ods_column(cell('t:formula="of:=[.B2]"')),
        ods_column(cell('t:formula="of:=[.B2]" o:value-type="float"', "")),
    ],
    ids=["openpyxl", "xlwt", "XlsxWriter", "typed xlsx", "ods", "typed ods"],
)
def test_a_formula_without_a_value_refuses_its_column(content):
    table = opened(content)
    with pytest.raises(plr.InputError, match=f"'x' holds {UNCALCULATED}"):
        table.numbers("x")


def test_formulas_without_values_are_not_imputed():
    with pytest.raises(plr.InputError, match=f"'bmi' holds {UNCALCULATED}"):
        plr.Dataset.read(CASES / "uncalculated.xlsx", "smoker", impute=True)


def test_formulas_in_an_unused_column_refuse_nothing():
    assert len(plr.Dataset.read(CASES / "uncalculated.xlsx", "smoker", drop="bmi").X) == 20


@pytest.mark.parametrize("rows", [[["x", "=1"], [1, 2]], [["=1", "=2"], ["=3", "=4"]]], ids=["one name", "all"])
def test_formulas_without_values_cannot_be_names(rows):
    with pytest.raises(plr.InputError, match=f"line 1 include {UNCALCULATED}"):
        opened(saved(openpyxl_book(rows)))


def test_a_formula_in_a_title_refuses_nothing():
    assert opened(saved(openpyxl_book([["=TODAY()"], ["x", "y"], [1, 2], [3, 4]]))).unreadable == {}


def test_a_zero_among_other_results_is_a_result():
    content = xlsx_column("<c><f>0</f><v>0</v></c>", "<c><f>2</f><v>2</v></c>")
    assert opened(content).numbers("x").tolist() == [0, 2]


def test_a_zero_in_a_calculated_workbook_is_a_result():
    content = edited(xlsx_column("<c><f>0</f><v>0</v></c>"), 'fullCalcOnLoad="1"', "")
    assert opened(content).numbers("x").tolist() == [0]


@pytest.mark.parametrize(
    "content",
    [
        xlsx_column('<c t="str"><f>""</f><v></v></c><c><v>1</v></c>'),
        ods_column(cell('t:formula="of:=T(1)"', "")),
        ods_column(cell('t:formula="of:=T(1)" o:value-type="string" o:string-value=""')),
    ],
    ids=["xlsx", "LibreOffice", "ods"],
)
def test_a_formula_that_gives_an_empty_text_is_a_gap(content):
    assert np.isnan(opened(content).numbers("x")).tolist() == [True]


@pytest.mark.parametrize("file_format", ["xls", "ods"])
def test_libreoffices_errors_and_empty_results_are_gaps(file_format):
    table = read_sheet((CASES / f"libreoffice.{file_format}").read_bytes(), file_format, {}, TO_PREDICT_ON)
    columns = [table.numbers(name) for name in ("e", "empty", "z")]
    np.testing.assert_array_equal(columns, [[np.nan, np.nan, 3, np.nan], [np.nan] * 4, [0, 0, 0, np.nan]])


def test_an_empty_xls_result_among_other_results_is_a_gap():
    empty_result = b"\3\0\0\0\0\0\xff\xff"
    content = saved(xlwt_book([["x", "y"], ["=2", 1], ['=""', 1]])).replace(empty_result, struct.pack("<d", 2), 1)
    np.testing.assert_array_equal(opened(content).numbers("x"), [2, np.nan])


# Hidden sheets


def with_hidden_sheet(kind):
    """The hidden sheet "Sheet" has x = 1, and the next has x = 2."""
    if kind == "ods":
        style = '<s:style s:name="ta2"><s:table-properties t:display="false"/></s:style>'
        hidden = ods_table(row(ONE), 't:name="Sheet" t:style-name="ta2"')
        return flat_ods(hidden + ods_table(row(ONE.replace("1", "2"))), style)
    if kind in (1, 2):
        book = xlwt_book([["x"], [1]])
        book.get_sheet(0).visibility = kind
        sheet = book.add_sheet("data")
        sheet.write(0, 0, "x")
        sheet.write(1, 0, 2)
        return saved(book)
    book = openpyxl_book([["x"], [1]])
    book.active.sheet_state = kind
    sheet = book.create_sheet("data")
    sheet.append(["x"])
    sheet.append([2])
    return saved(book)


@pytest.mark.parametrize("kind", ["hidden", "veryHidden", 1, 2, "ods"])
@pytest.mark.parametrize(("sheet", "x"), [(None, 2), ("Sheet", 1), (0, 1), (1, 2)])
def test_a_hidden_sheet_is_read_only_on_request(kind, sheet, x):
    assert opened(with_hidden_sheet(kind), sheet=sheet).frame["x"].tolist() == [x]


def test_a_hidden_sheet_that_was_passed_over_is_named():
    assert "Passed over the hidden 'Sheet'." in opened(with_hidden_sheet("hidden")).notes


def test_a_hidden_sheet_does_not_stand_in_for_an_empty_one():
    book = openpyxl_book([["x"], [1]])
    book.active.sheet_state = "hidden"
    book.create_sheet("blank")
    with pytest.raises(plr.InputError, match=r"hidden 'Sheet'.*sheet="):
        opened(saved(book))


@pytest.mark.parametrize("file_format", ["xlsx", "xls", "ods"])
def test_hidden_rows_and_columns_are_stated(file_format):
    rows = [["x", "y"], [1, 1], [1, 1]]
    if file_format == "xlsx":
        book = openpyxl_book(rows)
        book.active.row_dimensions[3].hidden = True
        book.active.column_dimensions["B"].hidden = True
        content = saved(book)
    elif file_format == "xls":
        book = xlwt_book(rows)
        book.get_sheet(0).row(2).hidden = True
        book.get_sheet(0).col(1).hidden = True
        content = saved(book)
    else:
        columns = '<t:table-column/><t:table-column t:visibility="collapse"/>'
        content = flat_ods(ods_table(columns + row(ONE * 2) + row(ONE * 2, 't:visibility="filter"')))
    assert opened(content).notes == ("Read 1 hidden row too.", "Read 1 hidden column too: 'y'.")


# Bad cells and times


def formatted_column(file_format, numbers, number_format):
    rows = [["x", "y"], *([number, 1] for number in numbers)]
    if file_format == "xls":
        book = xlwt_book(rows)
        for r, number in enumerate(numbers, start=1):
            book.get_sheet(0).write(r, 0, number, xlwt.easyxf(num_format_str=number_format))
        return saved(book)
    book = openpyxl_book(rows)
    for each in book.active["A"]:
        each.number_format = number_format
    return saved(book)


@pytest.mark.parametrize("file_format", ["xlsx", "xls"])
@pytest.mark.parametrize("bad", [1e9, -1e9, 1e300, 2958465])
@pytest.mark.parametrize(("number_format", "reason"), [("yyyy-mm-dd", "a date"), ("[h]", "a duration")])
def test_a_far_time_leaves_its_column_what_it_is(file_format, bad, number_format, reason):
    content = formatted_column(file_format, [44000, bad, 44000], number_format)
    with warnings.catch_warnings(action="error"):
        assert rejection_reason(opened(content), "x") == reason


@pytest.mark.parametrize("bad", ["2021-02-30", "12021-01-01", "-0044-03-15", "0001-01-01", "2021-01-01T00:00:00Z"])
def test_an_odd_ods_date_leaves_its_column_a_date(bad):
    dates = [cell(f'o:value-type="date" o:date-value="{text}"') for text in ("2021-01-01", bad)]
    assert rejection_reason(opened(ods_column(*dates)), "x") == "a date"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xlsx_column("<c><v>1</v></c>", "<c><v>one</v></c>"), "'one' is not a number"),
        (xlsx_column("<c><v>1</v></c>", '<c t="d"><v>2021-02-30</v></c>'), "'2021-02-30' is not a number"),
        (xlsx_column("<c><v>1</v></c>", '<c t="s"><v>99</v></c>'), "damaged cells, the first in line 3"),
        (ods_column(ONE, cell('o:value-type="float" o:value="one"')), "'one' is not a number"),
    ],
    ids=["xlsx number", "xlsx date", "xlsx text", "ods number"],
)
def test_a_bad_cell_is_refused_only_when_its_column_is_read(content, message):
    table = opened(content)
    with pytest.raises(plr.InputError, match=message):
        table.numbers("x")


def test_a_built_in_japanese_date_is_a_date():
    content = edited(formatted_column("xlsx", [44000], "mm-dd-yy"), 'numFmtId="14"', 'numFmtId="31"')
    assert rejection_reason(opened(content), "x") == "a date"


@pytest.mark.parametrize("file_format", ["xlsx", "xls"])
def test_a_column_of_impossible_dates_is_not_called_empty(file_format):
    table = opened(formatted_column(file_format, [20200131], "yyyy-mm-dd"))
    assert table.frame["x"].tolist() == ["20200131 formatted as a date"]


def test_an_encrypted_xls_is_refused_for_its_password():
    code_page, file_password = b"\x42\0\2\0", b"\x2f\0\2\0"  # the heads of two records
    with pytest.raises(plr.InputError, match="password"):
        opened(saved(xlwt_book([["x"], [1]])).replace(code_page, file_password, 1))


def test_parts_without_data_give_no_warning():
    content = xlsx_column("<c><v>1</v></c>", after='<extLst><ext uri="{CCE6A557}"/></extLst>')
    with warnings.catch_warnings(action="error"):
        opened(content)


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (["PT08H30M00S"], [datetime.time(8, 30)]),
        (["PT08H", "P1DT12H", "-PT90M"], [pd.Timedelta(hours=hours) for hours in (8, 36, -1.5)]),
    ],
)
def test_ods_times_are_read(stored, expected):
    cells = [cell(f'o:value-type="time" o:time-value="{text}"') for text in stored]
    assert opened(ods_column(*cells)).frame["x"].tolist() == expected


def test_ods_durations_are_left_out():
    assert rejection_reason(open_table(CASES / "durations.ods"), "z") == "a duration"


# The text and structure of ods


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        (cell(text="New<x:s/>York"), "New York"),
        (cell(text='a <x:s x:c="2"/>b'), "a   b"),
        (cell(text="a<x:tab/>b<x:line-break/>c"), "a\tb\nc"),
        (cell(text="\n a \n<x:span> b</x:span>c"), "a bc"),
        (cell(text="a</x:p><x:p>b"), "a\nb"),
        (cell(text="a<o:annotation><x:p>why?</x:p></o:annotation>b"), "ab"),
        (cell(text="a<x:note><x:p>why?</x:p></x:note>"), "a"),
        (cell('o:value-type="string" o:string-value="a"'), "a"),
        (cell('o:value-type="string" o:string-value="a"', "Mr a"), "a"),
    ],
)
def test_ods_text_follows_the_specification(xml, text):
    assert opened(ods_column(xml)).frame["x"].tolist() == [text]


def test_rows_in_groups_are_read():
    body = f"<t:table-row-group>{row(ONE)}<t:table-rows>{row(ONE)}</t:table-rows></t:table-row-group>"
    assert lines(flat_ods(ods_table(body)), "ods") == [2, 3]


def test_a_table_inside_a_cell_is_neither_rows_nor_a_sheet():
    table = opened(ods_column(f"<t:table-cell>{ods_table(row(ONE), '')}</t:table-cell>"))
    assert (len(table.frame), table.notes) == (1, ())


def test_a_repeated_cell_fills_its_block():
    block = row(ONE.replace("/>", ' t:number-columns-repeated="2"/>'), 't:number-rows-repeated="2"')
    content = flat_ods(ods_table(row("", 't:number-rows-repeated="2"') + block))
    assert opened(content).frame.to_dict("index") == {4: {"x": 1, "y": 1}, 5: {"x": 1, "y": 1}}


# Forms of xlsx


def test_strict_open_xml_is_read():
    assert open_table(CASES / "iso29500.xlsx").frame.iloc[0].to_dict() == {"y": 0, "x": 51.3, "z": 23.3}


def test_an_xlsx_with_backslashes_is_read():
    content = edited(xlsx_column("<c><v>1</v></c>"), "", "", lambda name: name.replace("/", "\\"))
    assert opened(content).frame["x"].tolist() == [1]


def test_text_in_several_fonts_is_one_text():
    content = xlsx_column('<c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>')
    assert opened(content).frame["x"].tolist() == ["ab"]


# Limits


@pytest.fixture
def in_little_memory():
    tracemalloc.start()
    yield
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20e6


def wide(count):
    return ONE.replace("/>", f' t:number-columns-repeated="{count}"/>')


@pytest.mark.usefixtures("in_little_memory")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((CASES / "21_million_rows.ods").read_bytes(), "21,000,001 rows"),
        (flat_ods(ods_table(row(cell('c:value-type="error"'), f't:number-rows-repeated="{10**30}"'))), "rows; the"),
        (flat_ods(ods_table(row(wide(10**8)))), "100,000,000 columns"),
        (flat_ods(ods_table(row(wide(10**4), 't:number-rows-repeated="1000"') * 60)), "60,001 rows by 10,000 columns"),
    ],
    ids=["rows", "gaps", "columns", "cells"],
)
def test_repeats_are_counted_before_they_are_made(content, message):
    with pytest.raises(plr.InputError, match=message):
        opened(content)


def test_a_vast_run_of_spaces_is_cut_short():
    text = opened(ods_column(cell(text='a<x:s x:c="100000"/>b'))).frame["x"][2]
    assert len(text) < 1000


@pytest.mark.usefixtures("in_little_memory")
def test_a_vast_merged_cell_fills_only_the_rows_that_exist():
    top = row(cell('t:number-rows-spanned="100000000"', "a") + ONE)
    body = top + row("", 't:number-rows-repeated="1000000"') + row(cell() + ONE)
    assert opened(flat_ods(ods_table(body))).frame["x"].tolist() == ["a", "a"]


# Rows of gaps


@pytest.mark.parametrize(("file_format", "engine"), [("xlsx", "openpyxl"), ("ods", "odf")])
@pytest.mark.parametrize("x", [[np.nan, 1, np.nan, 2, np.nan], [np.nan]], ids=["some", "all"])
@pytest.mark.parametrize("header", [True, None])
def test_every_row_that_pandas_writes_is_there(file_format, engine, x, header):
    file = io.BytesIO()
    pd.DataFrame({"x": x, "y": x}).to_excel(file, engine=engine, index=False)
    table = read_sheet(file.getvalue(), file_format, {"header": header}, TO_PREDICT_ON)
    np.testing.assert_array_equal(table.numbers("x"), x)


def test_a_row_of_empty_xls_texts_is_there():
    book = xlwt_book([["x"], [1]])
    book.get_sheet(0).row(2).set_cell_text(0, "")
    assert lines(saved(book), "xls") == [2, 3]


def test_a_skipped_title_and_its_gaps_are_no_cases():
    content = saved(openpyxl_book([["Title"], ["#N/A"], [1, 2], [3, 4]]))
    assert lines(content, "xlsx", header=False) == [3, 4]


def test_a_row_of_xls_errors_is_there():
    book = xlwt_book([["x"], [1]])
    book.get_sheet(0).row(2).set_cell_error(0, "#DIV/0!")
    assert lines(saved(book), "xls") == [2, 3]


@pytest.mark.parametrize(
    ("last", "expected"),
    [('<c t="e"><v>#N/A</v></c>', [2, 3]), ('<c s="0"/>', [2]), ('<c t="str"><f>""</f><v/></c>', [2])],
)
def test_an_error_makes_a_row_but_a_format_or_an_empty_result_does_not(last, expected):
    assert lines(xlsx_column("<c><v>1</v></c>", last), "xlsx") == expected


def test_a_table_without_a_header_may_open_with_gaps():
    assert lines(saved(openpyxl_book([["#N/A"], [1]])), "xlsx", header=False) == [1, 2]


def test_a_footer_is_counted_from_the_last_value():
    content = saved(openpyxl_book([["x"], [1], ["#N/A"], ["Total"], ["#N/A"]]))
    assert lines(content, "xlsx", skip_footer=1) == [2, 3]


def test_rows_of_gaps_change_no_training_data():
    rows = [["x", "smokes", "died"], *([k, k % 3 == 0, k % 2 == 0] for k in range(12))]
    gaps = ["#N/A"] * 3
    with_gaps = saved(openpyxl_book([gaps, *rows[:5], gaps, *rows[5:], gaps]))
    expected = plr.Dataset.read(io.BytesIO(saved(openpyxl_book(rows))), "died")
    assert plr.Dataset.read(io.BytesIO(with_gaps), "died").fingerprint == expected.fingerprint


def test_an_empty_line_of_a_sheet_keeps_its_place_among_the_rows_to_predict_on():
    assert lines(saved(openpyxl_book([["x"], [], [1], [], [2]])), "xlsx") == [2, 3, 4, 5]


@pytest.mark.usefixtures("in_little_memory")
def test_empty_lines_count_towards_the_limit_of_rows_to_predict_on():
    body = row(cell(text="x")) + row("", 't:number-rows-repeated="3000000000"') + row(ONE)
    with pytest.raises(plr.InputError, match="the limit is 20,000,000"):
        lines(flat_ods(ods_table(body)), "ods")
