import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.outcome import Outcome
from paretolr.data.outcome_classes import learn_classes
from paretolr.data.tables.table import Table


def learned(cells, positive=None, reference=None, used=None, labels=None):
    table = Table(pd.DataFrame({"y": cells}), value_labels={"y": labels} if labels else {})
    used = np.ones(len(cells), bool) if used is None else np.array(used, bool)
    return learn_classes(table, "y", used, positive, reference)


def binary(non_event, event):
    return Outcome("y", (non_event, event))


@pytest.mark.parametrize(
    ("non_event", "event"),
    [
        *[(0, 1), (-1, 1), (False, True), (1, 2), (2, 10), (0.5, 1.5), ("2", "10"), (0, 99)],
        *[("No", "Yes"), ("neg", "pos"), ("control", "case"), ("benign", "malignant"), ("survived", "died")],
        *[("Unchecked", "Checked"), ("Controls", "Cases"), ("Healthy controls", "Cancer cases"), ("nein", "ja")],
        *[("unaffected", "affected"), ("2 - No", "1 - Yes"), ("none", "any"), ("normal", "high")],
        # negations
        *[("no disease", "disease"), ("event-free", "event"), ("without diabetes", "diabetes"), ("not ill", "bad")],
        *[
            ("Survivors", "Non-survivors"),
            ("other", "nonsurvivor"),
            ("disease absent", "disease"),
            ("nonfatal", "fatal"),
        ],
        # symbols
        *[("<=50K", ">50K"), ("low", ">5"), ("low", "≥5"), ("≤5", "5+"), ("<5", "5+"), ("-", "+"), ("z", "+")],
        *[("F", "T"), ("N", "Y"), ("z", "1"), ("0", "*"), ("-", "*")],
        # a word on both sides
        *[("no", "case"), ("well", "ill"), ("absent", "not well"), ("no", "not normal")],
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_an_obvious_event_is_taken_without_a_note(non_event, event, step):
    assert learned([non_event, event][::step]) == (binary(non_event, event), [])


@pytest.mark.parametrize(
    ("first", "last"),
    [("bad", "good"), ("F", "M"), ("a", "B"), ("case", "dead"), ("alive", "well"), ("+", "yes"), ("-", "alive"),
     ("alive", "no"), ("dead", "not well"), ("<1", "<5"), ("1 - mild", "2 - severe"), ("5", "many")],
)  # fmt: skip
@pytest.mark.parametrize("column", [list, lambda cells: pd.Categorical(cells, cells)], ids=["text", "unordered"])
def test_the_alphabet_decides_between_equals_with_a_note(column, first, last):
    note = (
        f"The event of 'y' is {last!r}, not {first!r}, only because it comes last in the alphabet. "
        "Name the event with positive=."
    )
    assert learned(column([last, first])) == (binary(first, last), [note])


def test_the_larger_number_is_the_event_whatever_the_columns_order():
    assert learned(pd.Categorical(["10", "2"], ["10", "2"], ordered=True)) == (binary("2", "10"), [])


def test_an_ordered_category_decides_between_equals_without_a_note():
    assert learned(pd.Categorical(["low", "high"], ["low", "high"], ordered=True)) == (binary("low", "high"), [])


def test_words_overrule_an_ordered_category_without_a_note():
    assert learned(pd.Categorical(["dead", "alive"], ["dead", "alive"], ordered=True)) == (binary("alive", "dead"), [])


@pytest.mark.parametrize(("lower", "higher"), [("low", "high"), ("alive", "dead")])
def test_the_higher_code_is_the_event_without_a_note(lower, higher):
    assert learned([1, 2], labels={1: lower, 2: higher}) == (binary(lower, higher), [])


def test_words_overrule_codes_with_a_note():
    note = "The event of 'y' is 'dead', not 'alive', though it has the lower code. Name the event with positive=."
    assert learned([1, 2], labels={1: "dead", 2: "alive"}) == (binary("alive", "dead"), [note])


@pytest.mark.parametrize(
    ("options", "classes"),
    [
        ({"positive": "bad"}, ("good", "bad")),
        ({"positive": " GOOD"}, ("bad", "good")),
        ({"reference": "good"}, ("good", "bad")),
        ({"reference": "bad"}, ("bad", "good")),
    ],
)
def test_naming_either_class_settles_the_event(options, classes):
    assert learned(["bad", "good"], **options) == (binary(*classes), [])


@pytest.mark.parametrize("positive", [0, "0", 0.0, False])
def test_a_number_names_its_class_in_any_spelling(positive):
    assert learned([0, 1], positive) == (binary(1, 0), [])


@pytest.mark.parametrize(("positive", "classes"), [(1, ("high", "low")), ("2", ("low", "high"))])
def test_a_code_names_its_labelled_class(positive, classes):
    assert learned([1, 2], positive, labels={1: "low", 2: "high"}) == (binary(*classes), [])


def test_a_label_is_matched_before_a_code():
    assert learned([1, 2], positive=1, labels={1: "0", 2: "1"}) == (binary("0", "1"), [])


@pytest.mark.parametrize("option", ["positive", "reference"])
def test_an_option_that_names_no_class_is_an_error(option):
    with pytest.raises(plr.InputError, match=f"{option}='c' is not a class of 'y', which has 'a', 'b'"):
        learned(["a", "b"], **{option: "c"})


def test_naming_one_of_three_classes_pools_the_others():
    outcome, _ = learned(["a", "b", "c"], positive="b")
    assert outcome == Outcome("y", ("not b", "b"), pooled=("a", "c"))


def test_pooling_is_noted():
    _, (note,) = learned(["a", "b", "c"], positive="b")
    assert note.startswith("The labels 'a', 'c' of 'y' are pooled as the non-event.")


@pytest.mark.parametrize(("reference", "place"), [(None, 2), ("a", 0), ("b", 1)])
def test_of_three_classes_the_reference_is_the_last_unless_named(reference, place):
    assert learned(list("cabcab"), reference=reference) == (Outcome("y", ("a", "b", "c"), place), [])


def test_a_class_of_unused_rows_does_not_count():
    assert learned([0, 1, 2], used=[1, 0, 1]) == (binary(0, 2), [])


def test_a_third_class_with_one_used_row_is_taken_for_a_typo():
    with pytest.raises(plr.InputError, match="3 classes, and 'ye' occurs only in row 4 "):
        learned(["ye", "no", "yes", "ye", "no", "yes"], used=[0, 1, 1, 1, 1, 1])


def test_one_class_is_an_error():
    with pytest.raises(plr.InputError, match=r"only one class \('A'\)"):
        learned(["a", "A "])


def test_twenty_classes_are_accepted():
    outcome, _ = learned([*range(20)] * 2)
    assert outcome.classes == tuple(range(20))


@pytest.mark.parametrize(
    ("cells", "message"),
    [([*range(21)] * 2, r"21 distinct values \(0, 1, 2, 3 and 17 more\)"), ([0, 0.5, 1] * 2, "3 distinct values")],
)
def test_more_classes_or_three_with_a_fraction_look_continuous(cells, message):
    with pytest.raises(plr.InputError, match=f"looks continuous: it has {message}"):
        learned(cells)


@pytest.mark.parametrize(
    ("classes", "suspects"),
    [
        (["no", "yes", "unknown"], "'unknown'"),
        (["yes", "Refused"], "'Refused'"),
        ([0, 1, 9], "9"),
        ([6, 7, 9], "9"),
        ([-99, 0, 1], "-99"),
        ([0, 1, 98, 99], "98, 99"),
        (["no", "yes", "9"], "'9'"),
    ],
)
def test_a_class_that_may_mean_unknown_is_noted(classes, suspects):
    note = f"The outcome 'y' counts {suspects} as a class. If that means unknown, declare it with missing=."
    assert learned(classes * 2)[1] == [note]


@pytest.mark.parametrize("classes", [[7, 8, 9], [-1, 0, 1], [0, 1, 50], [1, 9]])
def test_the_end_of_a_scale_or_one_of_two_numbers_is_no_code(classes):
    assert learned(classes * 2)[1] == []
