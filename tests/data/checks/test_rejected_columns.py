import datetime

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.checks.rejected_columns import choose_predictors, rejection_reason
from paretolr.data.tables.table import Table


def reason(values, name="x"):
    return rejection_reason(Table(pd.DataFrame({name: values})), name)


def words(n_levels, n_rows):
    return [f"level {k % n_levels}" for k in range(n_rows)]


def test_only_the_first_unnamed_column_is_called_an_index():
    table = Table(pd.DataFrame({"Unnamed: 0": [1, 2], "Unnamed: 1": [1, 2]}))
    assert [rejection_reason(table, name) for name in table.frame] == [
        "an unnamed index column",
        "a column without a name",
    ]


@pytest.mark.parametrize("values", [[np.nan], [np.nan] * 3, [None] * 3, [pd.NaT] * 3, ["NA", "?", ""]])
def test_a_column_without_values_is_empty(values):
    assert reason(values) == "empty"


@pytest.mark.parametrize("values", [[np.nan, 1.5, 2], [1.5, np.nan, 2], ["1.5", "2", "3", "4", "5", "6"], ["a", "a"]])
def test_ordinary_columns_are_accepted(values):
    assert reason(values) is None


@pytest.mark.parametrize(
    "cell",
    ["31JAN2020", "31JAN20:10:30:00", "JAN2020", "Jan-20", "2020-01", "1/2020", "Friday, January 31, 2020", "9:05 PM",
     "12:30:59.25", pd.Period("2020Q1"), pd.Period("2020"), datetime.time(9, 5, tzinfo=datetime.UTC)],
)  # fmt: skip
def test_months_periods_and_other_spellings_of_dates_are_rejected(cell):
    assert reason([cell, None, cell]) == "a date"


def test_markers_of_gaps_do_not_hide_a_date():
    assert reason(["2020-01-31", "", "NA"]) == "a date"


@pytest.mark.parametrize("dtype", [object, "category"])
def test_a_duration_in_any_storage_is_rejected(dtype):
    assert reason(pd.Series([datetime.timedelta(1), datetime.timedelta(2)], dtype=dtype)) == "a duration"


def test_lists_in_a_column_that_the_formula_does_not_name_refuse_nothing():
    table = Table(pd.DataFrame({"x": [1, 2], "tags": [["a"], ["b"]]}))
    assert list(choose_predictors(table, "x", (), ())[0].columns) == ["x"]


def test_free_text_is_left_out_though_it_is_unreadable():
    table = Table(pd.DataFrame({"x": words(30, 30)}), unreadable={"x": "bad"})
    assert "free text" in rejection_reason(table, "x")


def test_a_duration_is_rejected():
    assert reason(pd.to_timedelta([1, 2], unit="D")) == "a duration"


@pytest.mark.parametrize(
    "cell",
    ["2020-01-31", "2020/1/3", "31.1.2020", "1/31/20", "31 January 2020", "31-Jan-20", "31jan2020", "Jan. 31, 2020",
     "2020-01-31T12:30:00Z", "1/31/20 9:05", "9:05", "12:30:59", pd.Timestamp("2020-01-31"),
     pd.Timestamp("0999-01-31", tz="UTC")],
)  # fmt: skip
def test_dates_and_times_are_rejected(cell):
    assert reason([cell, None, cell]) == "a date"


@pytest.mark.parametrize("cells", [["2020-01-31", "never"], ["10-19", "20-29"], ["1:2", "1:4"], ["May", "June"]])
def test_what_only_resembles_dates_is_accepted(cells):
    assert reason(cells) is None


@pytest.mark.parametrize("name", ["id", "ID", "patient_id", "ID number", "patientID", "index", "MRN", "rownames", "#"])
def test_whole_numbers_under_an_identifiers_name_are_rejected_though_they_repeat(name):
    assert reason(np.arange(100) % 50, name) == "an identifier"


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (np.arange(100) % 20, None),  # a few sites
        (np.arange(100) % 21, "an identifier"),
        ([1, 2, 3, 4, 5], "an identifier"),
        ([1, 2, 3, 4, 4], None),
        ([*range(30), 0.5], None),
        ([*range(30), np.nan], "an identifier"),
    ],
)
def test_an_id_needs_whole_numbers_that_are_many_or_never_repeat(values, expected):
    assert reason(values, "id") == expected


@pytest.mark.parametrize("name", ["record_no", "Subject", "No.", "PatNo", "custid"])
@pytest.mark.parametrize(
    ("values", "expected"), [(range(21), "an identifier"), (range(20), None), ([*range(50), 0], None)]
)
def test_a_serial_number_needs_over_twenty_values_and_no_repeat(name, values, expected):
    assert reason(values, name) == expected


@pytest.mark.parametrize("name", ["amount_paid", "uric_acid", "thyroid", "covid", "age", "idle"])
def test_distinct_whole_numbers_under_other_names_are_accepted(name):
    assert reason(range(50), name) is None


def test_numbers_stored_as_text_are_rejected_under_an_identifiers_name():
    assert reason([str(k) for k in range(50)], "id") == "an identifier or free text, with 50 distinct values"


@pytest.mark.parametrize(("n_levels", "expected"), [(20, None), (21, "numbers with a unit, as text")])
def test_over_twenty_numbers_with_a_unit_are_no_doses(n_levels, expected):
    assert reason([f"{k % n_levels}.5 mg/L" for k in range(100)]) == expected


def test_levels_of_which_only_some_have_a_unit_are_accepted():
    assert reason(([f"{k} mg" for k in range(10)] + words(15, 15)) * 4) is None


@pytest.mark.parametrize(
    ("n_levels", "n_rows", "is_rejected"),
    [
        (200, 1000, False),
        (201, 1000, True),
        (15, 30, False),  # two rows to a level
        (15, 29, True),
        (10, 12, False),  # sparse, but few
        (11, 12, True),
        (4, 4, False),  # no repeat
        (5, 5, True),
        (5, 6, False),
    ],
)
def test_text_is_rejected_when_its_levels_are_many_or_seldom_repeat(n_levels, n_rows, is_rejected):
    expected = f"an identifier or free text, with {n_levels} distinct values" if is_rejected else None
    assert reason(words(n_levels, n_rows)) == expected


def test_gaps_are_not_repeats_of_a_level():
    assert reason([*words(5, 5), None, None]) == "an identifier or free text, with 5 distinct values"


TABLE = Table(pd.DataFrame({"id": range(6), "age": [50, 60] * 3, "note": words(6, 6), "y": [0, 1] * 3}))
NOTE = {"note": "an identifier or free text, with 6 distinct values"}


@pytest.mark.parametrize(
    ("right_side", "categorical", "columns", "rejected"),
    [
        (None, [], ["age"], {"id": "an identifier"} | NOTE),
        (".", [], ["age"], {"id": "an identifier"} | NOTE),
        (None, ["id"], ["id", "age"], NOTE),
        (". + id", [], ["age", "id"], NOTE),
        ("age", [], ["age"], {}),
        ("note", ["note"], ["note"], {}),
    ],
)
def test_a_column_is_reported_as_rejected_only_if_it_would_have_entered(right_side, categorical, columns, rejected):
    model, reasons = choose_predictors(TABLE, right_side, categorical, reserved={"y"})
    assert (model.columns, reasons) == (columns, rejected)


def test_the_default_model_has_an_intercept():
    model, _ = choose_predictors(TABLE, None, [], reserved={"y"})
    assert model.intercept


@pytest.mark.parametrize(
    ("right_side", "message"),
    [
        ("note", "'note' is an identifier or free text.*name it in categorical="),
        ("log(AGE)", "must be spelt exactly; 'AGE' is not"),
        ("log(agee)", "no column 'agee'. The nearest names are 'age'"),
    ],
)
def test_a_formula_is_refused_a_column_that_it_cannot_use(right_side, message):
    with pytest.raises(plr.InputError, match=message):
        choose_predictors(TABLE, right_side, [], reserved={"y"})
