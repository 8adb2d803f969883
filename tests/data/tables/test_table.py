import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.tables.table import LINE, Table, find_column, missing_markers

NAN = np.nan
SMOKING = {"x": {1: "never", 2: "former", 9: "refused"}}


def table_of(cells, **conventions):
    return Table(pd.DataFrame({"x": cells}), **conventions)


def levels_and_codes(table):
    labels = table.labels("x")
    return list(labels.categories), labels.codes.tolist()


@pytest.mark.parametrize(
    ("cells", "conventions", "numbers"),
    [
        pytest.param([1, 2], {}, [1, 2], id="integers"),
        pytest.param(pd.array([1, None]), {}, [1, NAN], id="nullable"),
        pytest.param([" 1", "1,234.5", "5%", " 1"], {}, [1, 1234.5, 5, 1], id="text"),
        pytest.param(["1", None, " ", "?", ".a", "#REF!", "None", "—"], {}, [1] + [NAN] * 7, id="gaps"),
        pytest.param(["1", " "], {"missing": ()}, [1, NAN], id="an empty cell is always a gap"),
        pytest.param(["1,5", "1,234"], {}, [1.5, 1.234], id="a cell proves the mark"),
        pytest.param(["1,234"], {"decimal": ","}, [1.234], id="the table has a mark"),
        pytest.param(["1.5", "1,234"], {"decimal": ","}, [1.5, 1234], id="the column's mark comes first"),
        pytest.param(["1,5", 2.5, 3.5], {}, [1.5, 2.5, 3.5], id="stored numbers have no say in the mark"),
        pytest.param([1, -99], {"missing": ("-99",)}, [1, NAN], id="a code"),
        pytest.param(["1", "-99.0"], {"missing": ("-99",)}, [1, NAN], id="a code spelt otherwise"),
        pytest.param(np.float32([1, 99999999]), {"missing": ("99999999",)}, [1, NAN], id="a code in single precision"),
        pytest.param([1e8, 99999999], {"missing": ("99999999",)}, [1e8, NAN], id="a code in double precision"),
        pytest.param([1, 9], {"column_markers": {"x": ("9",)}}, [1, NAN], id="this column's code"),
        pytest.param([1, 9], {"column_markers": {"y": ("9",)}}, [1, 9], id="another column's code"),
        pytest.param([1, 9], {"missing": ("refused",), "value_labels": SMOKING}, [1, NAN], id="a code by its label"),
        pytest.param(["26%"], {"percent": {"x": 1.0}}, [0.26], id="points for a model of fractions"),
        pytest.param([0.25], {"percent": {"x": 100.0}, "fractions": {"x"}}, [25], id="fractions for one of points"),
        pytest.param(["0.007%"], {"percent": {"x": 100.0}}, [0.007], id="points for one of points"),
        pytest.param(["26"], {"percent": {"x": 1.0}}, [26], id="no sign of percentages"),
    ],
)
def test_cells_are_read_as_numbers(cells, conventions, numbers):
    np.testing.assert_array_equal(table_of(cells, **conventions).numbers("x"), numbers)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1", "1", "high", "high"], r"'x', row 3 \(index 2\): 'high' is not a number"),
        (["1", "1", "1,234"], r"'x', row 3 \(index 2\): '1,234' could have a decimal comma"),
        ([1, -np.inf, np.inf], r"infinite value in row 2 "),
        ([1j], "complex numbers"),
    ],
)
def test_a_cell_that_is_no_number_is_located(cells, message):
    with pytest.raises(plr.InputError, match=message):
        table_of(cells).numbers("x")


def test_a_caller_may_give_its_own_remedy_for_such_a_cell():
    with pytest.raises(plr.InputError, match=r"'<2' is not a number\. Round it\.$"):
        table_of(["1", "<2"]).numbers("x", remedy="Round it.")


@pytest.mark.parametrize("read", [Table.numbers, Table.labels])
def test_containers_are_refused(read):
    with pytest.raises(plr.InputError, match="'x' holds lists or other containers"):
        read(table_of([[1], [2]]), "x")


def test_a_row_of_a_file_is_named_with_its_line():
    assert Table(pd.DataFrame(index=pd.Index([5, 8], name=LINE))).row_name(1) == "row 2 (line 8)"


def test_distinct_numbers_are_sorted():
    positions, numbers = table_of([5, NAN, 2, 5]).distinct_numbers("x")
    assert (positions.tolist(), numbers.tolist()) == ([1, -1, 0, 1], [2, 5])


@pytest.mark.parametrize(
    ("cells", "conventions", "levels", "codes"),
    [
        pytest.param(["b", "A", " b"], {}, ["A", "b"], [1, 0, 1], id="text"),
        pytest.param([10, "2", 2.0], {}, ["2", "10"], [1, 0, 0], id="numbers of any type"),
        pytest.param(["None", "NA", None, " "], {}, ["None"], [0, -1, -1, -1], id="gaps"),
        pytest.param(pd.Categorical(["a", "z"], ["z", "m", "a"]), {}, ["z", "a"], [1, 0], id="its own order"),
        pytest.param(["a", "9.0"], {"missing": ("9",)}, ["a"], [0, -1], id="a code spelt otherwise"),
        pytest.param(["a", "9,0"], {"missing": ("9",), "decimal": ","}, ["a"], [0, -1], id="with a comma"),
        pytest.param([2, 3, 1], {"value_labels": SMOKING}, ["never", "former", "3"], [1, 2, 0], id="labels"),
        pytest.param(
            [9, 1], {"value_labels": SMOKING, "missing": ("9",)}, ["never"], [-1, 0], id="a label by its code"
        ),
    ],
)
def test_cells_are_read_as_categories(cells, conventions, levels, codes):
    assert levels_and_codes(table_of(cells, **conventions)) == (levels, codes)


@pytest.mark.parametrize("n_levels", [127, 128, 129, 256])
def test_many_levels_do_not_overflow_their_codes(n_levels):
    assert table_of(range(n_levels)).labels("x").codes.tolist() == list(range(n_levels))


@pytest.mark.parametrize(
    ("cells", "conventions", "expected"),
    [
        pytest.param([NAN], {}, True, id="stored as numbers"),
        pytest.param(pd.Categorical([1, 2]), {}, False, id="stored as categories"),
        pytest.param(["1", "1", "a"], {}, True, id="most cells are numbers"),
        pytest.param(["1", "2", "a", "a"], {}, False, id="half are"),
        pytest.param(["1", "?", "?", "None", "None"], {}, True, id="gaps do not count"),
        pytest.param(["a", "9", "9"], {"missing": ("9",)}, False, id="nor do codes"),
        pytest.param(["?"], {}, False, id="only gaps"),
        pytest.param([1, 2], {"value_labels": SMOKING}, False, id="all codes have labels"),
        pytest.param([1, 2, 3], {"value_labels": SMOKING}, True, id="some codes have labels"),
    ],
)
def test_whether_a_column_is_meant_as_numbers(cells, conventions, expected):
    assert table_of(cells, **conventions).is_numeric("x") == expected


@pytest.mark.parametrize(
    ("cells", "categories", "shown"),
    [([1, 2], (), ["never", "former"]), ([1, 3], (), [1, 3]), ([1, 3], ["x"], ["never", "3"])],
)
def test_labels_replace_the_codes_of_a_category(cells, categories, shown):
    assert table_of(cells, value_labels=SMOKING).labelled(categories)["x"].tolist() == shown


def test_labelling_leaves_the_codes_in_the_table():
    table = table_of([1, 2], value_labels=SMOKING)
    table.labelled()
    assert table.frame["x"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("cells", "fractions", "scale"),
    [([0.26], {"x"}, 1), (["25", "26% "], (), 100), (["26"], (), None), ([26], (), None)],
)
def test_the_number_for_a_hundred_percent(cells, fractions, scale):
    assert table_of(cells, fractions=fractions).hundred_percent("x") == scale


def test_a_sample_of_cells_takes_cells_from_all_along_the_column():
    assert table_of(range(100)).sample_cells("x", 4) == [0, 25, 50, 75]


def test_a_sample_of_cells_takes_all_of_a_short_column():
    assert table_of([1, NAN, 2, 3]).sample_cells("x", 4) == [1, 2, 3]


@pytest.mark.parametrize(("filled", "seen"), [([0, 1, 10], [0, 10]), (range(10), list(range(10)))])
def test_a_sample_of_cells_that_finds_only_a_tenth_filled_takes_the_first_filled_cells(filled, seen):
    cells = pd.Series(filled, index=filled).reindex(range(100))
    assert table_of(cells).sample_cells("x", 10) == seen


def test_codes_are_added_to_those_of_their_column():
    table = table_of([1], column_markers={"x": ("9",)}).with_column_markers({"X": [9.0, "dk"]})
    assert table.column_markers == {"x": ("9", "dk")}


@pytest.mark.parametrize("codes", [None, [9], {"x": 9}])
def test_no_new_codes_give_the_same_table(codes):
    table = table_of([1], column_markers={"x": ("9",)})
    assert table.with_column_markers(codes) is table


@pytest.mark.parametrize(("missing", "markers"), [(None, ("",)), (-99.0, ("", "-99")), ({"x": 9}, ("",))])
def test_without_the_defaults_only_the_empty_cell_and_the_given_markers_are_gaps(missing, markers):
    assert missing_markers(missing, default_missing=False) == markers


def test_given_markers_add_to_the_defaults():
    assert {"NA", "-99"} <= set(missing_markers(-99, default_missing=True))


@pytest.mark.parametrize(("name", "column"), [("age", "age"), ("Age", "Age"), (" bmi ", "BMI"), (1, "1")])
def test_a_column_is_found_exactly_or_else_whatever_its_case(name, column):
    assert find_column(name, ["Age", "age", "BMI", "1"]) == column


@pytest.mark.parametrize(
    ("name", "hint"),
    [("AGE", "nearest names are 'Age', 'age'"), ("weigth", "nearest names are 'weight'"), ("z", "columns are 'Age', ")],
)
def test_a_column_that_is_not_found_gets_a_hint(name, hint):
    with pytest.raises(plr.InputError, match=f"no outcome '{name}'. The {hint}"):
        find_column(name, ["Age", "age", "weight"], role="outcome")


@pytest.mark.parametrize(("name", "expected"), [("bmi", True), ("AGE", False), ("z", False)])
def test_a_table_has_the_names_that_match_one_column(name, expected):
    assert Table(pd.DataFrame(columns=["Age", "age", "BMI"])).has(name) == expected


@pytest.mark.parametrize("read", [Table.numbers, Table.labels])
def test_an_unreadable_column_raises_its_error_when_it_is_read(read):
    table = Table(pd.DataFrame({"x": [1.0, np.nan]}), unreadable={"x": "Save the file first."})
    with pytest.raises(plr.InputError, match="Save the file first"):
        read(table, "x")
