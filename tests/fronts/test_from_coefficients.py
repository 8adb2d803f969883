import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

import paretolr as plr
from tests.helpers import assert_reproducible, plain_scores, simulated, warnings_of

X, Y = simulated(0)
DATA = plr.Dataset.from_arrays(X, Y, names=list("abc"))
MODEL = {"Intercept": -0.3, "a": 1.0, "b": -0.7, "c": 0.4}


def assert_same(front, other):
    assert front.objectives == other.objectives
    pd.testing.assert_frame_equal(front.coef, other.coef, check_exact=True)
    pd.testing.assert_frame_equal(front.to_frame(), other.to_frame(), rtol=1e-10)


@given(st.integers(0, 1000))
def test_it_keeps_the_models_that_no_other_beats(seed):
    coef = np.random.default_rng(seed).normal(list(MODEL.values()), 0.2, size=(12, 4))
    logl, auc = plain_scores(DATA.X, Y, coef)
    kept = [k for k in np.argsort(-logl) if not ((logl > logl[k]) & (auc >= auc[k])).any()]
    np.testing.assert_array_equal(plr.Front.from_coefficients(DATA, coef).coef, coef[kept])


def test_its_scores_are_those_of_the_coefficients(front, diabetes):
    assert_reproducible(plr.Front.from_coefficients(diabetes, front.coef.round(3)), diabetes)


def test_whole_points_keep_their_ties():
    whole = np.rint(X)
    front = plr.Front.from_coefficients(plr.Dataset.from_arrays(whole, Y), [0, 1, -1, 1])
    assert front.auc[0] == pytest.approx(roc_auc_score(Y, whole @ [1, -1, 1]), abs=1e-14)


def test_the_mle_is_beside_the_models_and_not_among_them():
    front = plr.Front.from_coefficients(DATA, MODEL)
    assert front.logl.max() < front.mle.logl == pytest.approx(sm.Logit(Y, DATA.X).fit(disp=0).llf)


def test_the_summary_says_that_models_were_left_out():
    assert "Of the 2 models given" in str(plr.Front.from_coefficients(DATA, [MODEL, MODEL]))


@pytest.mark.parametrize(
    "coef",
    [
        list(MODEL.values()),
        pd.Series(MODEL)[::-1],
        pd.DataFrame([MODEL]).iloc[:, ::-1].rename(columns={"Intercept": "(Intercept)"}),
        pd.DataFrame([list(MODEL.values())]),
        io.StringIO("C;B;A;const\n0,4;-0,7;1;-0,3\n"),
        io.StringIO("-3e-1,1,-0.7,0.4\n-3e-1,1,-0.7,0.4\n"),
    ],
    ids=["a list", "a Series", "R's names in another order", "a table without names", "a European file", "a bare file"],
)
def test_names_are_matched_and_anything_else_is_taken_in_order(coef):
    assert plr.Front.from_coefficients(DATA, coef).coef.to_dict("records") == [MODEL]


@pytest.mark.parametrize(
    ("coef", "message"),
    [
        ([1, 2, 3], "needs 4 coefficients"),
        ([[1, 2, 3, 4], [1]], "equally long row"),
        (np.zeros((0, 4)), "no models"),
        (MODEL | {"b": np.nan}, "Model 0's coefficient of 'b' is missing"),
        ({"a": 1, "b": 1, "c": 1}, "no column for 'Intercept'"),
        (MODEL | {"d": 1}, "no term.* for 'd'"),
        (io.StringIO("Intercept,a,b,c,remark\n0,1,1,1,best\n"), "no term.* for 'remark'"),
        (MODEL | {"const": 1}, "more than one column for 'Intercept'"),
        (MODEL | {"penalized_logl": -100}, "under a penalty"),
    ],
)
def test_coefficients_that_do_not_fit_are_refused(coef, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Front.from_coefficients(DATA, coef)


@pytest.mark.parametrize(("error", "is_warned"), [(0.0005, False), (0.002, True)])
def test_scores_that_came_with_the_models_are_checked(error, is_warned):
    (logl,), _ = plain_scores(DATA.X, Y, list(MODEL.values()))
    _, notes = warnings_of(plr.Front.from_coefficients, DATA, MODEL | {"logl": logl * (1 + error)})
    assert any("own 'logl' differ" in note for note in notes) == is_warned


@pytest.mark.parametrize("sign", [1, -1])
def test_models_that_all_rank_the_wrong_way_are_warned_of(sign):
    _, notes = warnings_of(plr.Front.from_coefficients, DATA, sign * pd.Series(MODEL))
    assert any("worse than chance" in note for note in notes) == (sign < 0)


class TestOurOwnExport:
    @pytest.mark.parametrize(
        "objectives",
        [None, ["brier", "auc"], ["logl", "partial_auc:0.2"], ["brier", "net_benefit:0.3"], ["logl", "brier", "auc"]],
    )
    def test_it_comes_back_with_its_objectives(self, objectives, tmp_path):
        front = plr.explore(DATA, objectives=objectives, max_evals=1500)
        loaded = plr.Front.load(front.to_csv(tmp_path / "front.csv"), DATA)
        assert_same(loaded, front)

    def test_objectives_that_are_guessed_are_warned_of(self):
        table = plr.explore(DATA, objectives=["brier", "auc"], max_evals=500).to_frame()
        with pytest.warns(plr.ParetoWarning, match="seem to be 'brier', 'auc'"):
            plr.Front.from_coefficients(DATA, table)

    def test_with_a_penalty(self):
        front = plr.explore(DATA, l2=20, max_evals=500)
        assert_same(plr.Front.from_coefficients(DATA, front.to_frame(), l2=20), front)

    def test_with_awkward_names(self, tmp_path):
        data = plr.Dataset.from_arrays(X, Y, names=["auc", "=b", "brier"])
        front = plr.explore(data, max_evals=500)
        assert_same(plr.Front.load(front.to_csv(tmp_path / "front.csv"), data), front)

    @pytest.mark.parametrize("form", ["coef", "to_frame"])
    def test_with_three_classes(self, womenlf, form):
        front = plr.explore(womenlf, max_evals=500)
        table = front.coef if form == "coef" else front.to_frame()
        assert_same(plr.Front.from_coefficients(womenlf, table.iloc[:, ::-1]), front)

    def test_without_its_data_the_error_says_what_is_needed(self, front, tmp_path):
        with pytest.raises(plr.InputError, match="Give its Dataset too"):
            plr.Front.load(front.to_csv(tmp_path / "front.csv"))


def test_it_is_saved_and_loaded_like_any_front(tmp_path):
    front = plr.Front.from_coefficients(DATA, MODEL, method="theirs")
    assert str(plr.Front.load(front.save(tmp_path / "front.json"))) == str(front)
