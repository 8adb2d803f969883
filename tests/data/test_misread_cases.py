"""Cells that are easily misread in silence. The log-likelihoods are those of statsmodels on clean copies."""

import gzip
import io
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.build import most_columns
from paretolr.data.readers import compression, text_rows
from paretolr.data.tables import limits
from paretolr.data.tables.cells import in_order
from tests.helpers import ROOT, warnings_of

CASES = ROOT / "tests/cases"


def case(name, **options):
    return plr.Dataset.read(CASES / f"{name}.csv", "y", **options)


def with_column(cells, repeats=1, **options):
    cells = list(cells) * repeats
    return plr.Dataset.from_frame(pd.DataFrame({"x": cells, "y": np.arange(len(cells)) % 7 < 3}), "y", **options)


def test_a_measurement_that_is_mostly_below_its_limit_is_refused_by_name():
    with pytest.raises(plr.InputError, match=r"'marker'.*'<1\.2' is not a number.*an effect of their own"):
        case("detection_limit")


def test_and_the_remedy_gives_a_number_and_such_an_effect():
    assert case("detection_limit", missing="<1.2", impute=True).terms[2:] == ["marker", "missing(marker)"]


@pytest.mark.parametrize(("word", "most_levels"), [("<1", 6), ("not detected", 20)])
def test_a_word_beside_few_numbers_is_a_category_and_beside_more_an_error(word, most_levels):
    assert len(with_column([word] * 30 + list(range(most_levels)), 2).terms) == most_levels + 1
    with pytest.raises(plr.InputError, match="is not a number"):
        with_column([word] * 30 + list(range(most_levels + 1)), 2)


def test_many_words_beside_many_numbers_are_a_category():
    assert len(with_column([*"abcdefg"] * 5 + list(range(21)), 2).terms) == 28


def test_brackets_make_an_amount_negative():
    assert plr.fit(case("brackets")).logl == pytest.approx(-152.8828, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1,399.07-", -1399.07), ("($5.50)", -5.5), ("$ (5.50)", -5.5), ("(5)", -5), ("(1.5%)", -1.5), ("$ -", 0)],
)
def test_an_accountants_number_is_read(text, value):
    assert with_column([text, "2.5", "7"], 3).X[0, -1] == value


def test_bracketed_amounts_prove_a_decimal_comma():
    assert with_column(["(1.399,07)", "(2,50)", "12"], 3).X[0, -1] == -1399.07


@pytest.mark.parametrize("levels", [["(1)", "(2)", "(3)"], ["1-", "2-", "3"]])
def test_grades_are_no_amounts(levels):
    assert len(with_column(levels, 5).terms) == 3


def test_a_dash_in_a_column_without_a_zero_gets_a_warning():
    with pytest.warns(plr.ParetoWarning, match="'balance' has no 0, and its '-' was taken for a gap"):
        case("dashes", impute=True)


@pytest.mark.parametrize(
    ("cells", "options", "n_warnings"),
    [("5 10 30", {}, 1), ("6 10 30", {}, 0), ("0 10 30", {}, 0), ("5 10 30", {"missing": "-"}, 0)],
)
def test_but_not_far_from_zero_nor_beside_one_nor_if_declared(cells, options, n_warnings):
    _, found = warnings_of(with_column, ["-", *cells.split()], 5, impute=True, **options)
    assert len(found) == n_warnings


def test_age_bands_are_no_dates():
    assert case("age_bands").terms[2:] == ["band[T.30 bis 44]", "band[T.45 bis 59]"]


@pytest.mark.parametrize(
    "levels",
    [
        ["18 and 29", "30 and 44"],
        ["1:10", "1:20"],
        ["16:64", "32:64"],
        ["40/40/20", "50/30/20"],
        ["Plan 1 2020", "Plan 2 2020"],
    ],
)
def test_nor_are_other_labels_with_digits(levels):
    assert len(with_column(levels, 5).terms) == 2


@pytest.mark.parametrize(
    "date", ["3 Okt 20", "3 mai 2020", "3 lipca 2020", "03dec2020", "Dec. 3, 2020", "23:59", "99/12/31"]
)
def test_a_date_still_is_one(date):
    with pytest.warns(plr.ParetoWarning, match="a date"):
        with_column([date], 10)


@pytest.mark.parametrize(
    "levels",
    [
        ["<5", "5-9", "10-14", "15+", "unknown"],
        ["95-99", "660-664", "1,000-1,500"],
        ["under 8", "8 to 29", "over 30"],
        ["(-5, 5]", "(5, 10]", "(10, 20]"],
        ["A1", "A10", "A2"],
        ["10th", "9th"],
    ],
)
def test_bands_are_in_the_order_of_their_numbers(levels):
    assert in_order(levels[::-1]) == levels


def test_a_negated_label_can_be_the_event():
    with pytest.warns(plr.ParetoWarning, match="The event of 'y' is 'Non-performing'"):
        case("loans")


@pytest.mark.parametrize(
    ("event", "other"), [("No-show", "Show"), ("not compliant", "compliant"), ("smoker", "non-smoker")]
)
def test_a_word_and_its_denial_get_a_warning_that_names_the_event(event, other):
    with pytest.warns(plr.ParetoWarning, match=f"is '{event}', not '{other}'"):
        plr.Dataset.from_frame(pd.DataFrame({"x": range(8), "y": [event, other] * 4}), "y")


def test_a_column_that_is_nearly_all_blank_has_ordinary_gaps():
    assert "not applicable" not in str(case("sparse", impute=True))


@pytest.mark.parametrize(("n_strays", "is_explained"), [(10, True), (11, False)])
def test_not_applicable_needs_four_fifths_of_the_values_elsewhere(n_strays, is_explained):
    place = np.arange(1040)
    table = pd.DataFrame({"ill": place < 40, "x": np.where(place < 40 + n_strays, place, np.nan), "y": place % 2})
    assert ("not applicable" in str(plr.Dataset.from_frame(table, "y", impute=True))) is is_explained


@pytest.mark.parametrize("line_break", ["\r\n", "\r"])
@pytest.mark.parametrize("formula", ["x", "I(x == 'b')"])
def test_a_line_break_inside_a_cell_is_the_same_from_a_file_and_from_its_frame(line_break, formula):
    raw = ("x,y\r\n" + f'"two{line_break}lines",0\r\nb,1\r\n"two{line_break}lines",1\r\nb,1\r\nb,0\r\n').encode()
    frame = pd.read_csv(io.BytesIO(raw))
    for data in (
        plr.Dataset.read(io.BytesIO(raw), "y", formula=formula),
        plr.Dataset.from_frame(frame, "y", formula=formula),
    ):
        for table in (frame, io.BytesIO(raw)):
            assert plr.fit(data).predict_proba(table)[:2] == pytest.approx([1 / 2, 2 / 3])


FLAGS = pd.read_csv(CASES / "flags.csv")
SPELLINGS = [("t", "f"), ("Yes", "No"), ("Y", "N"), ("TRUE", "FALSE"), (True, False)]


def spelt(words):
    return FLAGS.assign(smoker=FLAGS["smoker"].map(dict(zip("tf", words, strict=True))))


@pytest.mark.parametrize("trained", [*SPELLINGS, (1, 0)])
def test_true_and_false_may_be_spelt_in_any_way(trained):
    model = plr.fit(plr.Dataset.from_frame(spelt(trained), "y"))
    for words in SPELLINGS:
        assert model.predict_proba(spelt(words)) == pytest.approx(model.predict_proba(spelt(trained)))


def test_an_f_alone_may_be_female_and_gets_a_warning():
    model = plr.fit(plr.Dataset.from_frame(spelt((1, 0)), "y"))
    with pytest.warns(plr.ParetoWarning, match="'F' was read as false"):
        model.predict_proba({"age": 50, "smoker": "F"})


def test_no_is_not_taken_for_female():
    with pytest.raises(plr.InputError, match="has not seen"):
        plr.fit(plr.Dataset.from_frame(spelt("MF"), "y")).predict_proba({"age": 50, "smoker": "no"})


@pytest.mark.parametrize("options", [{}, {"formula": "y ~ . - x1"}])
def test_a_file_that_is_far_too_wide_is_refused_before_its_cells_are_parsed(monkeypatch, options):
    monkeypatch.delattr(text_rows, "_chunks")
    text = ",".join(["y", *(f"x{k}" for k in range(10_001))]) + ("\n" + ",".join("1" * 10_002)) * 2
    with pytest.raises(plr.InputError, match="10,002 columns; the limit is 5,000 terms"):
        plr.Dataset.read(io.StringIO(text), "y", **options)


def test_a_formula_may_choose_among_any_number_of_columns():
    assert most_columns("y ~ `x.1` + np.log(b) + I(.5 * c)", None) == np.inf


@pytest.mark.parametrize("limit", [(limits, "MAX_FILE_BYTES", 50e6), (compression, "MAX_ROWS", 1e7)])
def test_what_unpacks_past_a_limit_is_never_held(monkeypatch, limit):
    monkeypatch.setattr(*limit)
    monkeypatch.setattr(compression, "_MEASURED_BYTES", 2e6)
    packed = io.BytesIO(gzip.compress(b"1,0\n" * 15_000_000, 1))
    tracemalloc.start()
    with pytest.raises(plr.InputError, match="more than the limit"):
        plr.Dataset.read(packed, "y")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 15e6


def test_a_slow_power_warns_before_it_is_expanded():
    table = pd.DataFrame(np.eye(10)).add_prefix("x").assign(y=[0, 1] * 5)
    with warnings.catch_warnings(), pytest.raises(plr.ParetoWarning, match="847 products may take"):
        warnings.simplefilter("error")
        plr.Dataset.from_frame(table, formula="y ~ (.)**6")


FAULTY = pd.DataFrame({"a": [1, 2, "oops"], "b": [1, np.inf, 3], "c": ["1,234", "2", "3"], "y": 1})


@pytest.mark.parametrize(
    ("options", "names"), [({}, "abcy"), ({"drop": ["p", "q"]}, "pq"), ({"formula": "log(p) + log(q)"}, "pq")]
)
def test_one_refusal_has_a_line_for_every_cause(options, names):
    with pytest.raises(plr.InputError) as refusal:
        plr.Dataset.from_frame(FAULTY, "y", **options)
    assert [line.split("'")[1] for line in str(refusal.value).splitlines()] == list(names)


@pytest.mark.parametrize("case", [{"age": "old"}, {"age": 5, "sex": "x", "smoker": "maybe"}])
def test_so_has_that_of_a_table_to_predict_on(case):
    model = plr.fit(plr.Dataset.from_frame(FLAGS.assign(sex=np.where(FLAGS.index % 2, "m", "w")), "y"))
    with pytest.raises(plr.InputError, match=r"(?s)'smoker'.*\n.*'sex'"):
        model.predict_proba(case)


def test_very_many_causes_are_counted():
    with pytest.raises(plr.InputError, match=r"\nThere are 10 more such faults\.$"):
        plr.Dataset.from_frame(FLAGS, "y", drop=[f"z{k}" for k in range(40)])
