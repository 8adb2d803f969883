import pytest

import paretolr as plr
from paretolr.data.readers.dialect import (
    checked_separator,
    declared_separator,
    first_rows,
    guess_decimal_mark,
    guess_separator,
)
from paretolr.data.readers.header import Row


def body(*rows):
    return [Row(line, list(cells)) for line, cells in enumerate(rows, start=2)]


@pytest.mark.parametrize("sep", "\t;,| ")
def test_each_separator_is_found(sep):
    assert guess_separator(f"a{sep}b\n1{sep}2\n".encode(), 0) == sep


@pytest.mark.parametrize(
    ("text", "sep"),
    [
        pytest.param("a;b\n1,5;2,5\n3,5;4,5\n", ";", id="decimal commas fail at the header"),
        pytest.param("a b,c\nd e,f\n", ",", id="spaces lose a tie"),
        pytest.param("a b\n" + "1,5 2\n" * 199, " ", id="spaces win by one row"),
        pytest.param("a,b|c\nd,e|f\n", ",", id="commas win a tie with bars"),
        pytest.param("a;b\tc\nd;e\tf\n", "\t", id="tabs win a tie with semicolons"),
        pytest.param("a,b\n" + "1,2;3\n" * 10, ";", id="semicolons need only ten rows in eleven"),
        pytest.param("a,b\n" + "1,2;3\n" * 9, ",", id="nine in ten are too few"),
        pytest.param('a,b\n"x;y",1\n"z;w",2\n', ",", id="quotes hide a separator"),
        pytest.param("a,b\n\n\n\n1,2\n", ",", id="empty rows do not count"),
        pytest.param("a,b|c\n1,2|3\n,\n", ",", id="nor do rows of empty cells"),
        pytest.param("a\t\tb\n1\t2\n3\t\t\t4\n", " ", id="runs of tabs align like spaces"),
        pytest.param("a\n1,5\n2\n3\n", "\t", id="one column is not cut"),
    ],
)
def test_the_separator_that_fits_best_is_taken(text, sep):
    assert guess_separator(text.encode(), 0) == sep


def test_skipped_rows_have_no_say():
    assert guess_separator(b"p;q\n" * 5 + b"a,b\n1,2\n", 5) == ","


def test_the_separator_is_found_below_a_very_long_skipped_row():
    assert guess_separator(b"x" * 1_000_001 + b"\na,b\n1,2\n", 1) == ","


@pytest.mark.parametrize(
    ("line", "sep"), [(b"sep=;\n", ";"), (b'"SEP=|"\n', "|"), (b"sep=,,,\n", ","), (b"sep=;x\n", None), (b"a\n", None)]
)
def test_a_first_line_may_declare_the_separator(line, sep):
    assert declared_separator(line) == sep


@pytest.mark.parametrize(("name", "sep"), [("tab", "\t"), (r"\t", "\t"), ("space", " "), (r"\s+", " "), (":", ":")])
def test_a_separator_may_be_given_by_name(name, sep):
    assert checked_separator(name) == sep


@pytest.mark.parametrize("sep", ["::", "§", '"', "\n"])
def test_an_unusable_separator_is_refused(sep):
    with pytest.raises(plr.InputError, match="sep must be one character"):
        checked_separator(sep)


def test_rows_have_the_line_that_they_end_on_and_no_padding():
    assert first_rows(b'skipped\na , b\n1, "x,\ny"\n', ",", 1) == [(2, ["a", "b"]), (4, ["1", "x,\ny"])]


def test_aligned_columns_are_cut_at_runs_of_spaces():
    assert first_rows(b"  1 \t  2 \n", " ", 0) == [(1, ["1", "2"])]


def test_a_quote_that_never_closes_is_located():
    with pytest.raises(plr.InputError, match="before line 3 never closes"):
        first_rows(b'skipped\na,b\n"' + b"x" * 200_000, ",", 1)


@pytest.mark.parametrize(("cell", "mark"), [("1.5", "."), ("1,5", ","), ("15", None), ("St. John", None)])
def test_a_cell_may_prove_the_decimal_mark(cell, mark):
    assert guess_decimal_mark(body(["7", cell]), ";") == mark


def test_an_ignored_column_proves_nothing():
    assert guess_decimal_mark(body(["1,3", "2.5", "1,2"]), ";", ignored_columns=[0, 2]) == "."


def test_an_ambiguous_number_between_semicolons_is_refused():
    with pytest.raises(plr.InputError, match=r"Line 3: '1\.234' could have"):
        guess_decimal_mark(body(["7"], ["1.234"]), ";")


def test_an_ambiguous_number_is_settled_by_another():
    assert guess_decimal_mark(body(["1.234"], ["2,5"]), ";") == ","


def test_an_ambiguous_number_between_commas_is_left_open():
    assert guess_decimal_mark(body(["1.234"]), ",") is None
