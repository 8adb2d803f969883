"""From a table and options to observations: what is refused, left out and remembered."""

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.build import learn_observations
from paretolr.data.tables.table import Table
from tests.helpers import simulated, warnings_of

X, Y = simulated(0)
FRAME = pd.DataFrame(X, columns=list("abc")).assign(y=Y)


def learned(frame=FRAME, target="y", **options):
    return learn_observations(Table(frame), target, **options)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"y": 1}, {}, "only one class"),
        ({"y": 0, "n": 2}, {"trials": "n"}, "no trial is an event, or all are"),
        ({"y": X[:, 0]}, {}, "continuous"),
        ({"y": ["ye", *np.where(Y, "yes", "no")[1:]]}, {}, "'ye' occurs only in row 1"),
        ({"a": np.r_[X[:-1, 0], np.inf]}, {}, "'a' holds an infinite value in row 300"),
        ({"w": -1}, {"weights": "w"}, "negative"),
        ({"w": 0}, {"weights": "w"}, "zero"),
        ({"n": 0.5}, {"trials": "n"}, "more cases than trials"),
        ({"n": 2}, {"trials": "n", "positive": 1}, "do not apply"),
        ({"n": 2}, {"trials": "n", "reference": 0}, "do not apply"),
        ({"a": X[:, 0] * 1j}, {}, "complex"),
        ({"a": ["26%", "0.2"] * 150}, {}, "mixes 26% with fractions"),
        ({"site": ["p"] * 299 + ["Total"]}, {}, "seems to summarise"),
        ({}, {"positive": "maybe"}, "not a class"),
        ({}, {"drop": "d"}, "no column 'd'"),
        ({}, {"postive": 1}, "Did you mean 'positive'"),
        ({}, {"weights": [1, 2]}, "one value for each"),
        ({}, {"missing": {"aa": 99}}, "no column 'aa'"),
        ({}, {"decimal": ";"}, "Unknown decimal mark"),
        ({}, {"formula": "y ~ log(a)"}, r"'log\(a\)' is nan in row"),
        ({}, {"formula": "y ~ a + y"}, "cannot also be a predictor"),
        ({}, {"formula": "y ~ 0"}, "no intercept and no predictor"),
        ({}, {"formula": "y ~ I(a.__class__)"}, "not supported"),
        ({}, {"formula": "y ~ open('f')"}, "not supported"),
        ({"t": [f"P{k}" for k in range(300)]}, {"formula": "y ~ t"}, "identifier"),
    ],
)
def test_bad_input_is_named(change, options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Dataset.from_frame(FRAME.assign(**change), "y", **options)


def test_a_table_without_rows_is_an_error():
    with pytest.raises(plr.InputError, match="no rows"):
        learned(FRAME[:0])


@pytest.mark.parametrize(
    ("target", "formula", "message"),
    [
        (None, "a + b", "Name the outcome.*The columns are 'a', 'b', 'c', 'y'"),
        ("y ~ a", None, "Pass 'y ~ a' as formula="),
        (None, "cbind(y, n) ~ a", "trials="),
        ("y", "c ~ a", "target= names 'y', but the formula's outcome is 'c'"),
    ],
)
def test_an_unclear_outcome_is_an_error(target, formula, message):
    with pytest.raises(plr.InputError, match=message):
        learned(target=target, formula=formula)


def test_a_missing_outcome_comes_with_how_the_file_was_read():
    with pytest.raises(plr.InputError, match=r"no outcome column 'died'.* Read the first sheet"):
        learn_observations(Table(FRAME, notes=("Read the first sheet.",)), "died")


def test_names_in_a_formula_match_as_they_do_elsewhere():
    assert learned(formula="Y ~ . - B - `C`").terms == ["Intercept", "a"]


@pytest.mark.parametrize(
    ("options", "terms"),
    [
        ({"intercept": False}, ["a", "b", "c"]),
        ({"formula": "a", "intercept": False}, ["a"]),
        ({"formula": "1"}, ["Intercept"]),
    ],
)
def test_a_model_needs_only_an_intercept_or_a_predictor(options, terms):
    assert learned(**options).terms == terms


def test_columns_keep_the_tables_order_whatever_the_formulas():
    kinds = learned(FRAME.assign(c=[1, 2] * 150), formula="c + a", categorical="C").schema.design.kinds
    assert list(kinds.items()) == [("a", "number"), ("c", "category")]


@pytest.mark.parametrize(
    "column",
    [{"record_no": np.arange(300) * 7}, {"crp": [f"{k % 40}.5 mg/L" for k in range(300)]}, {"stay": pd.Timedelta(1)}],
)
def test_lookalikes_of_predictors_are_left_out_with_a_warning(column):
    with pytest.warns(plr.ParetoWarning, match=f"Left out '{next(iter(column))}'"):
        assert learned(FRAME.assign(**column)).terms == ["Intercept", "a", "b", "c"]


@pytest.fixture(scope="module")
def cluttered():
    clutter = {"k": 0.1, "twin": X[:, 0] - 2 * X[:, 1], "same": "x", "note": [f"text {k}" for k in range(300)]}
    frame = FRAME.assign(**clutter, day=pd.Timestamp("2020-01-01"), blank=np.nan, unwanted=X[:, 0] ** 2)
    return warnings_of(plr.Dataset.from_frame, frame, "y", drop="unwanted")


def test_unusable_columns_are_no_terms(cluttered):
    data, _ = cluttered
    assert data.terms == ["Intercept", "a", "b", "c"]


def test_one_warning_gives_the_reasons_except_for_what_the_user_dropped(cluttered):
    _, warnings = cluttered
    assert warnings == [
        "Left out 'note' (an identifier or free text, with 300 distinct values); 'day' (a date); 'blank' (empty); "
        "'k', 'same' (constant); 'twin' (collinear with earlier terms)."
    ]


@pytest.mark.parametrize("entry", ["'unwanted' (on request)", "'twin' (collinear"])
def test_the_summary_lists_all_that_was_left_out(cluttered, entry):
    data, _ = cluttered
    assert entry in " ".join(str(data).split())


@pytest.mark.parametrize(
    ("options", "n_notes"),
    [
        ({}, 1),
        ({"formula": "."}, 1),
        ({"formula": "a + Freq"}, 0),
        ({"weights": np.ones(300)}, 0),
        ({"trials": np.ones(300)}, 0),
    ],
)
def test_a_column_of_weights_is_looked_for_only_if_the_user_has_not_chosen(options, n_notes):
    assert len(learned(FRAME.assign(Freq=[1, 2] * 150), **options).notes) == n_notes


def test_notes_hold_the_readers_remarks_and_guesses_but_only_guesses_are_warned_of():
    observations, warnings = warnings_of(learn_observations, Table(FRAME, notes=("Remark.",), guesses=("Guess.",)), "y")
    assert (observations.notes, warnings) == (("Remark.", "Guess."), ["Guess."])


def test_grouped_rows_keep_their_predictors_though_there_are_as_many_observations_as_rows():
    frame = pd.DataFrame({"x": [10, 20, 30], "y": [1, 0, 1], "n": [2, 0, 1]})
    assert learned(frame, trials="n").X[:, 1].tolist() == [10, 10, 30]


def test_the_schema_remembers_the_declared_codes_of_each_column():
    table = Table(FRAME.assign(w=1, n=2)).with_column_markers({"a": -99, "c": -99, "y": 9, "w": 0, "n": 99})
    schema = learn_observations(table, "y", formula="a + b", weights="w", trials="n").schema
    assert schema.missing == {"a": ("-99",), "c": ("-99",), "y": ("9",), "w": ("0",), "n": ("99",)}


def test_the_schema_remembers_which_numbers_were_percentages():
    cells = ["10%", "20%", "20%"] * 100
    assert learned(FRAME.assign(a=cells, b=cells), categorical="b").schema.percent == {"a": 100}


def test_options_are_remembered_in_order_with_the_columns_that_they_came_to_mean():
    options = learned(target=None, formula="Y ~ .", weights=np.ones(300), drop="c", positive=0, impute=True).options
    assert list(options.items()) == [
        ("target", "y"),
        ("positive", 0),
        ("reference", None),
        ("formula", "Y ~ ."),
        ("weights", "weights"),
        ("trials", None),
        ("drop", "c"),
        ("categorical", None),
        ("intercept", True),
        ("impute", True),
        ("rising", None),
        ("falling", None),
    ]


def test_the_remembered_table_and_options_give_the_same_observations_again():
    first = learned(FRAME.assign(weights=X[:, 0] ** 2), weights=np.arange(300) % 3, reference=1, intercept=False)
    assert learn_observations(first.table, **first.options).fingerprint == first.fingerprint
