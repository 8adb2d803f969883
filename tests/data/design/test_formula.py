import formulaic
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from tests.helpers import simulated

X, Y = simulated(0)
FRAME = pd.DataFrame(X, columns=list("abc")).assign(y=Y)


def matrix(formula, frame=FRAME, **options):
    return plr.Dataset.from_frame(frame, "y", formula=formula, **options).X


@pytest.mark.parametrize(
    "term",
    ["cr(a, df=4, constraints='center')", "scale(a, 100, 15)", "np.clip(a, None, 1)", "np.clip(a, a_max=1, a_min=-1)",
     "bs(a, knots=[-0.5, 0.5], degree=2)", "bs(a, df=5, lower_bound=-100, upper_bound=100)", "poly(a, degree=3)",
     "standardize(a, ddof=1)", "scale(a, center=False)", "poly(a, 2, raw=True)"],
)  # fmt: skip
def test_calls_give_what_formulaic_and_numpy_do(term, tmp_path):
    data = plr.Dataset.from_frame(FRAME, "y", formula=term)
    np.testing.assert_allclose(data.X, formulaic.model_matrix(term, FRAME), atol=1e-12)
    model = plr.Model.load(plr.fit(data).save(tmp_path / "model.json"))
    np.testing.assert_allclose(model.linear_predictor(FRAME[:3]), data.X[:3] @ model.coef)


def test_columns_named_by_numbers():
    frame = pd.DataFrame(X).assign(y=Y)
    assert (matrix("y ~ .", frame)[:, 1:] == X).all()
    assert (matrix("`1` + abs(`0`) - 1", frame) == np.c_[X[:, 1], abs(X[:, 0])]).all()


@given(st.text(st.sampled_from("a1 ._-+*/~()[]{}%'\"\\#µ:|"), min_size=1, max_size=6).map(str.strip))
def test_backticks_work_inside_calls_whatever_they_hold(name):
    if name:
        frame = FRAME.rename(columns={"a": name})
        found = matrix(f"y ~ `{name}` + abs(`{name}`) + I(`{name}` * b)", frame)
        assert (found[:, 1:] == np.c_[X[:, 0], abs(X[:, 0]), X[:, 0] * X[:, 1]]).all()


def test_a_column_named_like_an_expression():
    assert (
        matrix("`abs(b)` + abs(b)", FRAME.rename(columns={"a": "abs(b)"}))[:, 1:] == np.c_[X[:, 0], abs(X[:, 1])]
    ).all()


@pytest.mark.parametrize("term", ["bs(a, df=6)", "cr(a, df=4, constraints='center')", "poly(a, 3)", "scale(a)"])
def test_transforms_learn_from_weights_as_from_repeated_rows(term):
    w = np.where(X[:, 0] > 0, 5, 1)
    repeated = matrix(term, FRAME.loc[FRAME.index.repeat(w)])
    np.testing.assert_allclose(matrix(term, weights=w).repeat(w, axis=0), repeated, atol=1e-10)
    np.testing.assert_allclose(matrix(term, FRAME.assign(y=Y * w), trials=w).repeat(w, axis=0), repeated, atol=1e-10)


def test_levels_compare_with_numbers():
    stage = np.arange(300) % 12
    frame = FRAME.assign(stage=stage, word=np.where(stage > 3, "x", "z"))
    found = matrix("I(stage >= 9) + I(2 != stage)", frame, categorical="stage")
    assert (found[:, 1:] == np.c_[stage >= 9, stage != 2]).all()
    assert (matrix("I(stage == '2')", frame)[:, 1] == (stage == 2)).all()
    with pytest.raises(plr.InputError, match="compares a number with text"):
        matrix("I(word == 1)", frame)


@pytest.mark.parametrize(
    "formula", [".**8", "(x0 + x1 + x2)**30", ".*.*.*.*.*.", "I(" + "-" * 490 + "x0)", "(" * 3000 + "x0"], ids=range(5)
)
def test_a_vast_formula_gives_a_message_at_once(formula):
    frame = pd.DataFrame(np.random.default_rng(0).random((300, 20))).add_prefix("x").assign(y=Y)
    with pytest.raises(plr.InputError, match=r"the limit is|too deeply|not valid"):
        matrix(formula, frame)
