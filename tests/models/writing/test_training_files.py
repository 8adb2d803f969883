"""Exported code gives the model's risks on its own training file, as each engine's reader loads that."""

import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretolr as plr
from tests.engines import AVAILABLE, FROM_FILE
from tests.helpers import ROOT

CASES = ROOT / "tests/cases"
ROWS = 120


@pytest.fixture(scope="module", params=FROM_FILE)
def engine(request):
    if not AVAILABLE.get(request.param, True):
        pytest.skip(f"{request.param} is not at hand; see tests/engines.py")
    return FROM_FILE[request.param]


def assert_same_risks(engine, text, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_bytes(text.encode())
        model = plr.fit(plr.Dataset.read(path, "y", **options), l2=1)
        np.testing.assert_allclose(engine(model, path), model.predict_proba(path), rtol=0, atol=1e-11)


LEVELS = ["east", "east ", " east", "east\t", "west\xa0", "far\xa0west", "\u200bsouth", "two\r\nlines", "it's", 'a "b"']
LEVELS += ["Cafe\u0301", "Café", "a,b", "None", "#1", "年齢", "north\u3000", "back\\slash"]
TRUTHS = [("t", "f"), ("T", "F"), ("yes", "no"), ("Y", "N"), ("True", "False"), ("TRUE", "FALSE"), ("1", "0")]
GAPS = ["", "NA", "n/a", "?", ".", "NULL", "#N/A", ".a", "Err:502"]
STYLES = ["{:.2f}", "{:,.2f}", "${:,.0f}", "{:.1f}%", "{:.3e}", " {:.0f} "]


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    levels = draw(st.lists(st.sampled_from(LEVELS), min_size=3, max_size=8, unique=True))
    style = draw(st.sampled_from(STYLES))
    table = pd.DataFrame(
        {
            "y": rng.integers(0, 2, ROWS),
            "home ward": rng.choice([*levels, "other"], ROWS),
            "smoker": rng.choice(draw(st.sampled_from(TRUTHS)), ROWS),
            "amount": [style.format(value) for value in rng.normal(500, 1000, ROWS)],
            "stage": rng.choice(["01", "02", "3.0"], ROWS),
        }
    )
    for name in draw(st.sets(st.sampled_from(list(table)[1:]))):
        table.loc[rng.random(ROWS) < 0.15, name] = draw(st.sampled_from(GAPS))
    return table


@settings(max_examples=12)
@given(tables(), st.booleans())
def test_awkward_levels_gaps_numbers_and_booleans(engine, table, impute):
    assert_same_risks(engine, table.to_csv(index=False), impute=impute, categorical="stage", decimal=".")


@pytest.mark.parametrize("name", ["flags", "padded", "brackets"])
def test_a_case(engine, name):
    assert_same_risks(engine, (CASES / f"{name}.csv").read_text("utf-8"))


def test_a_declared_word_among_numbers(engine):
    assert_same_risks(engine, (CASES / "detection_limit.csv").read_text(), missing="<1.2", impute=True)


@pytest.mark.parametrize(
    "cells", ["1,5 -2,25 3", "1.001,5 2,25 (3,0)", "1,001.5- 2 3.5-", "1 2.5 #WERT!", "1 2.5 .b", "a b #DIV/0!"]
)
def test_other_marks_and_markers(engine, cells):
    assert_same_risks(engine, pd.DataFrame({"y": [0, 1] * 6, "x": cells.split() * 4}).to_csv(index=False), impute=True)


@pytest.mark.parametrize("marker", [".a", "Err:502"])
def test_a_rare_marker_in_a_column_that_is_named_a_category(engine, marker):
    table = pd.DataFrame({"y": [0, 1] * 6, "stage": ["01", "02", marker] * 4})
    assert_same_risks(engine, table.to_csv(index=False), impute=True, categorical="stage")


def test_sql_cautions_against_points_between_thousands():
    model = plr.fit(plr.Dataset.from_frame(pd.DataFrame({"x": ["1.001,5", "2,5", "7"] * 4, "y": [0, 1] * 6}), "y"))
    assert "Store 'x' as numbers first" in model.to_code("sql")


def with_header(header):
    return header + "\n1,5,0\n2,3,1\n3,4,0\n4,9,1\n5,1,0\n"


@pytest.mark.parametrize(
    ("header", "formula", "names"),
    [
        ("age,AGE,y", None, "'age', 'AGE'"),
        ("age,AGE,y", "AGE", "'AGE'"),
        (" age ,b,y", None, "'age'"),
        ("a, b,y", None, "'b'"),
    ],
)
@pytest.mark.parametrize(
    "read",
    [plr.Dataset.read, lambda file, *args, **options: plr.Dataset.from_frame(pd.read_csv(file), *args, **options)],
)
def test_names_that_sql_would_miss_or_confuse_are_refused(read, header, formula, names):
    model = plr.fit(read(io.StringIO(with_header(header)), "y", formula=formula), l2=1)
    with pytest.raises(plr.InputError, match=f"miss or confuse {names}:"):
        model.to_code("sql")


def test_a_space_after_every_comma_is_no_part_of_a_name():
    assert_same_risks(FROM_FILE["duckdb"], with_header("a, b, y"))


@pytest.mark.parametrize("engine", ["python", "r"], indirect=True)
@pytest.mark.parametrize("header", ["age,AGE,y", " age ,b,y"])
def test_python_and_r_find_those_names(engine, header):
    assert_same_risks(engine, with_header(header))
