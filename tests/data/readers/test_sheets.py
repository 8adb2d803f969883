import io
import tracemalloc

import numpy as np
import openpyxl
import pytest

import paretolr as plr
from paretolr.data.readers.files import open_table
from paretolr.data.readers.workbooks import Percent
from paretolr.data.tables import limits

SHEETS = {"empty": [], "pilot": [["x"], [1]], "all": [["x"], [2]]}
MERGED_NOTE = "Each row of a merged cell has that cell's value."


@pytest.fixture
def read(workbook):
    def read(rows, merged=(), **options):
        return open_table(io.BytesIO(workbook("xls", rows, merged)), **options)

    return read


def as_rows(frame):
    return [list(frame), *frame.to_numpy().tolist()]


def one_column(cells):
    return [["x"], *([cell] for cell in cells)]


@pytest.mark.parametrize(("sheet", "value"), [(None, 1), ("all", 2), (1, 1), (2, 2)])
def test_the_sheet_is_the_one_asked_for_or_the_first_with_cells(read, sheet, value):
    assert read(SHEETS, sheet=sheet).frame["x"].tolist() == [value]


def test_sheets_are_numbered_from_zero(read):
    assert read({"a": [["x"], [1]], "b": [["x"], [2]]}, sheet=0).frame["x"].tolist() == [1]


@pytest.mark.parametrize("sheet", [-1, 3, "al"])
def test_an_unknown_sheet_is_refused(read, sheet):
    with pytest.raises(plr.InputError, match=r"Unknown sheet.*'empty', 'pilot', 'all'"):
        read(SHEETS, sheet=sheet)


def test_a_workbook_without_cells_is_empty(read):
    with pytest.raises(plr.InputError, match="It is empty"):
        read([])


def test_a_choice_among_sheets_is_stated(base, workbook):
    content = workbook("xlsx", {"pilot": as_rows(base), "all": []})
    assert "sheet 'pilot'" in str(plr.Dataset.read(io.BytesIO(content), "died"))


def test_a_dataset_is_read_from_the_named_sheet(base, workbook):
    content = workbook("xlsx", {"pilot": as_rows(base.head(30)), "all": as_rows(base)})
    data = plr.Dataset.read(io.BytesIO(content), "died", sheet="all")
    assert data.fingerprint == plr.Dataset.from_frame(base, "died").fingerprint


def test_a_plain_sheet_needs_no_note(read):
    assert read([["x"], [1]]).notes == ()


def test_rows_keep_the_sheets_line_numbers(read):
    table = read([["Title"], [], ["x", "y", "z"], [1, 2, 3], [], [4, 5, 6]])
    assert table.frame.to_dict("index") == {4: {"x": 1, "y": 2, "z": 3}, 6: {"x": 4, "y": 5, "z": 6}}


def test_rows_are_skipped_at_both_ends(read):
    assert read([[0], ["x"], [1], [2], [3]], skip_rows=1, skip_footer=1).frame.to_dict("list") == {"x": [1, 2]}


def test_size_is_checked_before_the_table_is_built(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 5)
    with pytest.raises(plr.InputError, match="3 rows by 2 columns"):
        read([["x", "y"], [1, 2], [3, 4]])


@pytest.mark.parametrize(("cell", "dtype"), [(3.0, "i"), (3.5, "f"), (2.0**53 - 1, "i"), (2.0**53, "f"), (None, "f")])
def test_whole_numbers_are_integers_while_they_are_exact(read, cell, dtype):
    assert read([["x", "y"], [1.0, 0], [cell, 0]]).frame["x"].dtype.kind == dtype


def test_a_merged_cell_fills_its_own_rows(read):
    table = read([["x", "site"], [1, "A"], [2, None], [3, "B"], [4, None]], merged=[(2, 3, 2)])
    assert table.frame["site"].fillna("gap").tolist() == ["A", "A", "B", "gap"]


@pytest.mark.parametrize(
    ("merged", "is_noted"),
    [((3, 4, 2), True), ((3, 3, 2), False), ((4, 5, 2), False), ((1, 2, 2), False)],
    ids=["tall", "one row", "empty", "header"],
)
def test_only_a_tall_filled_cell_below_the_header_is_spread(read, merged, is_noted):
    table = read([["x", "site"], [1, None], [2, "A"], [3, None], [4, None]], merged=[merged])
    assert (MERGED_NOTE in table.notes) == is_noted


@pytest.mark.parametrize("others", [[], [0.25], [1], [0.25, 25], [99, 999], [True], ["n/a"]], ids=str)
def test_percent_cells_among_fractions_are_fractions(read, others):
    assert read(one_column([Percent(0.07), *others])).numbers("x")[0] == 0.07


@pytest.mark.parametrize("others", [["25% "], [25], [1.5], [-25], [0.5, 25, 30], [0.5, 0.5, 25, 30, 35]], ids=str)
def test_percent_cells_among_points_are_points(read, others):
    assert read(one_column([Percent(0.07), *others])).numbers("x")[0] == 7


def test_fractions_are_stated(read):
    assert read(one_column([Percent(0.07)])).notes == ("The percentages in 'x' are fractions: 26% is 0.26.",)


@pytest.mark.parametrize("file_format", ["xls", "ods"])
def test_a_model_of_percent_and_merged_cells_predicts_from_text(base, workbook, file_format):
    frame = base.assign(ef=np.arange(20, 70) % 37 / 100, site=np.repeat(list("ABABA"), 10))
    rows = as_rows(frame.assign(site=frame["site"].where(frame.index % 10 == 0, "")))
    for row in rows[1:]:
        row[4] = Percent(row[4])
    content = workbook(file_format, rows, merged=[(top, top + 9, 6) for top in range(2, 52, 10)])
    model = plr.fit(plr.Dataset.read(io.BytesIO(content), "died"))
    as_text = frame.assign(ef=frame["ef"].map("{:.0%}".format))
    expected = plr.fit(plr.Dataset.from_frame(frame, "died")).predict_proba(frame)
    np.testing.assert_allclose(model.predict_proba(as_text), expected)


@pytest.fixture(scope="module", params=["data", "other"])
def far_off_cell(request, base):
    """The data and the peak of memory, on reading a workbook that has a stray cell in this sheet."""
    book = openpyxl.Workbook()
    book.active.title = "data"
    for row in as_rows(base):
        book.active.append(row)
    book.create_sheet("other")
    book[request.param]["XFD20000"] = "x"  # the rectangle up to here would take 2.6 GB
    file = io.BytesIO()
    book.save(file)
    tracemalloc.start()
    try:
        data = plr.Dataset.read(io.BytesIO(file.getvalue()), "died")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    return data, peak


def test_a_far_off_cell_costs_no_memory(far_off_cell):
    _, peak = far_off_cell
    assert peak < 100e6


def test_a_far_off_cell_changes_no_data(far_off_cell, base):
    data, _ = far_off_cell
    assert data.fingerprint == plr.Dataset.from_frame(base, "died").fingerprint
