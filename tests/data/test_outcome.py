from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.outcome import Outcome, class_key, read_classes
from paretolr.data.tables.table import Table

BINARY = Outcome("y", ("no", "yes"))
WEIGHTED = Outcome("y", ("no", "yes"), weights="w")
GROUPED = Outcome("y", ("non-event", "event"), trials="n", weights="w")
THREE = Outcome("y", ("a", "b", "c"), reference=1)


def table(**columns):
    return Table(pd.DataFrame(columns))


@pytest.mark.parametrize(
    ("classes", "reference"), [("a", 0), ("aa", 0), ("aab", 0), ("ab", 1), ("abc", 3), ("abc", -1)]
)
def test_an_inconsistent_outcome_is_refused(classes, reference):
    with pytest.raises(plr.InputError, match=r"distinct classes|no class"):
        Outcome("y", tuple(classes), reference)


@pytest.mark.parametrize(("classes", "reference"), [("ab", 0), ("abc", 2)])
def test_the_default_reference_is_the_first_of_two_or_the_last_of_more(classes, reference):
    assert Outcome.of(classes).reference == reference


def test_classes_become_pythons_own_types():
    assert repr(Outcome.of([np.int64(1), np.str_("a"), Decimal("2.5")]).classes) == "(1, 'a', '2.5')"


def test_counts_have_the_reference_class_first():
    counts = THREE.counts(np.array([0, 1, 2]), np.array([2.0, 3, 4]))
    np.testing.assert_equal(counts, [[0, 3, 0], [2, 0, 0], [0, 0, 4]])


def test_the_reference_class_is_not_modelled():
    assert THREE.modelled == ["a", "c"]


def test_each_kind_of_outcome_describes_itself():
    assert list(map(str, [BINARY, GROUPED, THREE])) == ["y = yes", "y out of n", "y, against b"]


@pytest.mark.parametrize(("first", "second"), [("Yes ", "yes"), (1, "1.0"), (True, 1), (2.5, "2.50")])
def test_spellings_of_a_class_share_a_key(first, second):
    assert class_key(first) == class_key(second)


@pytest.mark.parametrize(
    ("cells", "places", "labels"),
    [
        ([2.0, np.nan, 0.5], [1, -1, 0], [0.5, 2]),
        ([True, False], [1, 0], [False, True]),
        (["yes", "No", None, "Yes"], [1, 0, -1, 1], ["No", "Yes"]),
        (["0", "1", "None"], [0, 1, -1], ["0", "1"]),
        (["1", "None"], [0, 1], ["1", "None"]),
        (["na", "yes"], [0, 1], ["na", "yes"]),
    ],
)
def test_cells_are_read_as_places_among_labels(cells, places, labels):
    read_places, read_labels = read_classes(table(y=cells), "y")
    assert (read_places.tolist(), repr(read_labels)) == (places, repr(labels))


def test_a_declared_marker_matches_in_any_case():
    places, _ = read_classes(table(y=["no", "UNKNOWN", "yes"]).with_column_markers({"y": "unknown"}), "y")
    assert places.tolist() == [0, -1, 1]


def test_a_code_labelled_none_is_a_class():
    labelled = Table(pd.DataFrame({"y": [0, 1, 2]}), value_labels={"y": {0: "None"}})
    assert read_classes(labelled, "y")[1] == ["None", "1", "2"]


def test_the_given_rows_are_encoded_with_their_weights():
    encoded = WEIGHTED.encoded(table(y=["YES", "yes", "no"], w=[2, 3, 4]), np.array([0, 2]))
    np.testing.assert_equal(encoded, ([0, 1], [1, 0], [2, 4]))


def test_pooled_labels_are_non_events():
    _, y, _ = Outcome("y", ("not b", "b"), pooled=("a", "c")).encoded(table(y=list("abc")), np.arange(3))
    assert y.tolist() == [0, 1, 0]


def test_weights_multiply_grouped_counts():
    encoded = GROUPED.encoded(table(y=[1, 4], n=[3, 4], w=[10, 0.5]), np.arange(2))
    np.testing.assert_equal(encoded, ([0, 0, 1], [0, 1, 1], [20, 10, 2]))


def test_a_label_that_is_no_class_is_named_with_its_row():
    with pytest.raises(plr.InputError, match="is 'maybe' in row 3 "):
        BINARY.encoded(table(y=["no", "yes", "maybe"]), np.array([1, 2]))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"y": [1, 4]}, "more cases than trials in row 2 .* 'y' is 4 and 'n' is 3"),
        ({"y": [0, -0.5]}, "must not be negative, but 'y' is -0.5 in row 2"),
        ({"w": [1e15, 1.1e15]}, r"must not exceed 1e15, but 'w' is 1.1e\+15 in row 2"),
    ],
)
def test_impossible_counts_are_named_with_their_row(columns, message):
    with pytest.raises(plr.InputError, match=message):
        GROUPED.columns_of(table(**{"y": [1, 1], "n": [3, 3], "w": [1, 1]} | columns))


@pytest.mark.parametrize(("mask", "totals"), [([1, 1, 0, 1, 1, 1], [1, 2]), ([0, 0, 0, 1, 1, 1], [0, 0])])
def test_a_tally_passes_over_gaps_and_unknown_labels(mask, totals):
    cells = table(y=["no", "yes", "yes", None, "maybe", "no"], w=[1, 2, 4, 8, 16, np.nan])
    assert WEIGHTED.tally(cells, np.array(mask, bool)).tolist() == totals


def test_a_tally_of_grouped_data_counts_cases():
    assert GROUPED.tally(table(y=[1, 4], n=[3, 4], w=[1, 1]), np.ones(2, bool)).tolist() == [2, 5]
