"""Each table is written on one line here, with a bar between its rows."""

import pytest

import paretolr as plr
from paretolr.data.readers.header import Row, find_header, is_unnamed


def header_of(table, header=None):
    rows = [Row(number, line.split(",")) for number, line in enumerate(table.split("|"), start=1)]
    return find_header(rows, header)


ABOVE_THE_HEADER = {
    "nothing": "",
    "empty rows": "|,,|",
    "a title": "Study|",
    "a padded title": "Study,,|",
    "an indented title": ",Study,|",
    "two titles": "Study|Monday|",
    "a comment as wide as the table": "# a,b,c|",
    "a comment with slashes": "// a,b,c|",
    "a sentence with a comma": "Exported on Monday, by the lab|",
    "a row that is too wide": "p,q,r,s|",
}


@pytest.mark.parametrize("preamble", ABOVE_THE_HEADER.values(), ids=ABOVE_THE_HEADER)
def test_the_header_is_found_below(preamble):
    header = header_of(preamble + "a,b,c|1,2,3|4,5,6|7,8,9")
    assert (header.names, header.last_line) == (["a", "b", "c"], preamble.count("|") + 1)


@pytest.mark.parametrize(
    ("table", "line"),
    [
        pytest.param("a|1|2", 1, id="one column"),
        pytest.param("a|x|y|x", 1, id="one column of words"),
        pytest.param("Study|a,b|1,2|3,4", 2, id="a title above two columns"),
        pytest.param("Study,|a,b|1,2", 2, id="a title above one row"),
        pytest.param(",Study|a,b|1,2|3,4", 2, id="an indented title above two columns"),
        pytest.param(",b|x,1|y,2", 1, id="two columns, one unnamed"),
        pytest.param("p,q,,|a,b,c,d|1,2,3,4|5,6,7,8", 2, id="two gaps make a title"),
        pytest.param("p,q,r,|a,b,c,d|1,2,3,4|5,6,7,8", 1, id="one gap does not"),
        pytest.param("a,b,,|1,2,3,4|5,6,7,8|9,0,1,2", 1, id="nor do two, right above the cases"),
        pytest.param("#id,b|1,2|3,4", 1, id="a marked header"),
        pytest.param("#id,b|1,2", 1, id="a marked header above one row"),
        pytest.param("# p,q|a,b|1,2", 2, id="a comment above a header and one row"),
        pytest.param("# a,b|# c,d|x|y", 1, id="nothing but comments and titles"),
        pytest.param("a,b|x|p,q|r,s", 1, id="a short row below the header"),
        pytest.param("a,b|x,y,z|p,q|r,s", 1, id="a long row below the header"),
    ],
)
def test_the_line_of_the_header(table, line):
    assert header_of(table).last_line == line


def test_skipped_text_is_stated():
    assert header_of("Study||a,b|1,2|3,4").notes == ("Skipped the text above line 3.",)


def test_skipped_empty_rows_are_not_stated():
    assert header_of("||a,b|1,2").notes == ()


@pytest.mark.parametrize(
    "table",
    [
        pytest.param("1,2|3,4", id="numbers"),
        pytest.param("left,1|right,2", id="a new word beside a number"),
        pytest.param("NA,1|3,4", id="a gap above numbers"),
        pytest.param("1,x|NA,y|NA,y|2,y", id="numbers among gaps"),
        pytest.param("1,x|2,y|3,y|high,y", id="mostly numbers"),
        pytest.param("left,no|right,no|left,yes", id="words that come again"),
        pytest.param("left,,no|right,x,no|left,y,yes", id="words and an empty cell"),
        pytest.param("#1,2|a,b|c,3|d,4", id="a marked case"),
        pytest.param("1,2|3|4,5", id="a ragged row below"),
        pytest.param("1" + "|2" * 11 + "|x" * 29, id="the first twenty cells are mostly numbers"),
        pytest.param("left" + "|right" * 99 + "|left", id="the word comes again within a hundred rows"),
    ],
)
def test_a_first_row_of_values_is_refused(table):
    with pytest.raises(plr.InputError, match="no header: line 1 holds values"):
        header_of(table)


@pytest.mark.parametrize(
    "table",
    [
        pytest.param("2020,age|1,2", id="one name is a number"),
        pytest.param("1,x|2,y|high,y", id="only half are numbers"),
        pytest.param("side,no|right,no|left,yes", id="only one word comes again"),
        pytest.param("left" + "|right" * 100 + "|left", id="the word comes again only after a hundred rows"),
    ],
)
def test_a_first_row_that_differs_from_the_rest_is_the_header(table):
    assert header_of(table).names == table.partition("|")[0].split(",")


def test_the_refusal_shows_the_first_four_values():
    with pytest.raises(plr.InputError, match=r"\('1', '2', '3', '4' and 1 more\)"):
        header_of("1,2,3,4,5|6,7,8,9,0")


def test_numbers_are_names_on_request():
    assert header_of("1,2|3,4", header=True).names == ["1", "2"]


def test_without_a_header_the_first_row_is_data():
    header = header_of("Study|1,2|3,4", header=False)
    assert (header.names, header.last_line) == (["x1", "x2"], 1)


@pytest.mark.parametrize(
    ("table", "names"),
    [
        pytest.param("a,,c|1,2,3", ["a", "Unnamed: 1", "c"], id="an empty name"),
        pytest.param("a,b|1,2,|3,4,", ["a", "b", "Unnamed: 2"], id="rows end in a separator"),
        pytest.param("a,b,,|1,2|3,4", ["a", "b"], id="the header ends in separators"),
        pytest.param("a,b,,c|1,2|3,4", ["a", "b", "Unnamed: 2", "c"], id="a name beyond the rows"),
        pytest.param("a,b|r1,1,2|r2,3,", ["Unnamed: 0", "a", "b"], id="row names"),
        pytest.param("a,b|r1,1,2|r2,1,2", ["Unnamed: 0", "a", "b"], id="row names of equal rows"),
        pytest.param("a,b|r1,1,2|r1,3,4", ["a", "b"], id="row names cannot repeat"),
        pytest.param("a,b|1,2,3|4,5|6,7", ["a", "b"], id="only one long row"),
    ],
)
def test_the_names_are_fitted_to_the_rows(table, names):
    assert header_of(table).names == names


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("|,,", "It is empty"),
        ("|a,b", "no rows of data below line 2"),
        ("a,b,a|1,2,3", "Line 1 has duplicate column names: 'a'\\."),
    ],
)
def test_a_fault_is_named(table, message):
    with pytest.raises(plr.InputError, match=message):
        header_of(table)


@pytest.mark.parametrize(("name", "expected"), [("Unnamed: 12", True), ("Unnamed: 0.1", True), ("Unnamed", False)])
def test_the_names_that_pandas_makes_up_are_known(name, expected):
    assert is_unnamed(name) == expected
