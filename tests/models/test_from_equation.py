"""A model from its equation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from tests.engines import AVAILABLE, ENGINES
from tests.helpers import grouped

TABLE = grouped(0, 200).assign(**{"größe (m)": 1.7, "a^2": 3.0})
a, b, c = (TABLE[name].to_numpy() for name in "abc")
is_male = (TABLE["sex"] == "m").to_numpy()
EQUATION = "-1 + 0.9*a + 0.4*log(1 + b**2) - c/2 + 0.2*(sex == 'm') + 0.1*a*(b > 0)"


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        (EQUATION, -1 + 0.9 * a + 0.4 * np.log(1 + b**2) - c / 2 + 0.2 * is_male + 0.1 * a * (b > 0)),
        ("logit(p) = −1 + 2×a^2 –\n ln(2)·(b ≥ 1)", -1 + 2 * a**2 - np.log(2) * (b >= 1)),
        ("a*3 - (-b) + 1 + 2 - a + a*b + b*a", 2 * a + b + 3 + 2 * a * b),
        ("0.3*(a - 50)/10 - (b + c) + a/(2 + c**2)", 0.03 * (a - 50) - b - c + a / (2 + c**2)),
        ("`größe (m)` + 2*`a^2` - a", 7.7 - a),
        ("1e-1*(site != 'east')*(sex == \"m\")", 0.1 * (TABLE["site"] != "east") * is_male),
        ("a*a", a**2),
    ],
)
def test_it_gives_the_log_odds_as_written(equation, expected):
    np.testing.assert_allclose(plr.Model.from_equation(equation).linear_predictor(TABLE), expected, atol=1e-12)


@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3))
def test_its_coefficients_are_the_numbers(numbers):
    assert plr.Model.from_equation("{!r} + {!r}*a - b*{!r}".format(*numbers)).coef.tolist() == [
        *numbers[:2],
        -numbers[2],
    ]


@given(st.text("ab12 +-*/().,'`=<é#\n\0", max_size=12))
def test_any_text_gives_a_model_or_an_input_error(text):
    try:
        outcome = plr.Model.from_equation(text).coef.index[0]
    except plr.InputError as error:
        outcome = str(error)[-1]
    assert outcome in ("Intercept", "^")


@pytest.mark.parametrize(
    ("equation", "reason", "pointed_at"),
    [
        ("-4 + 0.03 age", "Write * between", "age"),
        ("`é x` + 2*é +* 3", "cannot be read", "* 3"),
        ("-4 + 0,3*age", "decimal mark", ",3*age"),
        ("1 + 0.2*sex == 'm'", "needs brackets", " == 'm'"),
        ("1 + 2*foo(a)", "not supported", "foo(a)"),
        ("1 + __import__('os')", "not supported", "__import__('os')"),
        ("1 + 2*log(a, b)", "log takes 1", "log(a, b)"),
        ("1 + 2*(1 + scale(a))", "learn from the rows", "scale(a))"),
        ("1 / (1 + exp(-a))", "only the log odds", "1 / (1 + exp(-a))"),
        ("1 + a/0", "not a finite number", "a/0"),
        ("1 + 2*'m'", "not a number", "'m'"),
        ("a + (a == 'm')", "both as text and as a number", "a == 'm')"),
        ("a + " * 30 + "2 b", "cannot be read", "b"),
    ],
)
def test_a_fault_is_pointed_at(equation, reason, pointed_at):
    with pytest.raises(plr.InputError) as raised:
        plr.Model.from_equation(equation)
    message, text, caret = str(raised.value).splitlines()
    assert (reason in message, text[caret.index("^") :]) == (True, pointed_at)


@pytest.fixture(scope="module")
def model():
    return plr.Model.from_equation(EQUATION)


def test_it_is_saved(model, tmp_path):
    loaded = plr.Model.load(model.save(tmp_path / "model.json"))
    np.testing.assert_array_equal(loaded.predict_proba(TABLE), model.predict_proba(TABLE))


@pytest.mark.parametrize("engine", [name for name in ENGINES if AVAILABLE.get(name, True)])
def test_it_is_exported(model, engine):
    np.testing.assert_allclose(ENGINES[engine](model, TABLE[[*"abc", "sex"]]), model.predict_proba(TABLE))


def test_it_is_recalibrated(model):
    assert model.recalibrate(TABLE, "intercept").predict_proba(TABLE).mean() == pytest.approx(TABLE["y"].mean())


def test_it_is_evaluated_on_its_own_outcome():
    model = plr.Model.from_equation("a", target="died", classes=("no", "yes"))
    scored = plr.evaluate(model, pd.DataFrame({"a": a, "died": np.where(TABLE["y"], "yes", "no")}))
    assert scored.to_frame()["brier"][0] == pytest.approx(np.mean((expit(a) - TABLE["y"]) ** 2))


def test_a_level_that_the_table_lacks_is_warned_of(model):
    with pytest.warns(plr.ParetoWarning, match="sex == 'm'.* is 0 in every row"):
        plr.evaluate(model, TABLE.replace({"m": "man"}))


def test_three_classes_are_refused():
    with pytest.raises(plr.InputError, match="two classes"):
        plr.Model.from_equation("a", classes="xyz")


def test_a_count_is_no_list_of_classes():
    with pytest.raises(plr.InputError, match="classes takes the outcome's labels"):
        plr.Model.from_equation("1 + x", classes=3)
