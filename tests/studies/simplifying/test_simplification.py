import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import log_loss, roc_auc_score

import paretolr as plr
from paretolr.studies.simplifying.simplification import sizes_of
from tests.helpers import ROOT, clinic, simulated, warnings_of

TABLE = clinic(2, 450)
SITES = np.resize([0, 1, 2], len(TABLE))


def prepared(table, kind):
    data = plr.Dataset.from_frame(table, "y", impute=True)
    return plr.mend(data) if kind == "mended" else data


@pytest.fixture(scope="module", params=["plain", "mended", "cards"])
def by_hand(request):
    """The result, and for each fold the scores and columns of size 2 when all is done again on the training rows."""
    options = {"points": request.param == "cards", "max_size": 2}
    folds = []
    for site in range(3):
        data = prepared(TABLE[site != SITES], request.param)
        test = TABLE[site == SITES]
        model = plr.simplify(data, folds=None, **options).select(2)
        fold = {"columns": model.columns}
        for name, own in {"": model, "full_": plr.fit(data)}.items():
            risks = own.predict_proba(test)
            fold |= {f"{name}auc": roc_auc_score(test["y"], risks), f"{name}log_loss": log_loss(test["y"], risks)}
        folds.append(fold)
    small = plr.simplify(prepared(TABLE, request.param), folds=3, groups=SITES, level=0.9, **options)
    return small, pd.DataFrame(folds)


@pytest.mark.parametrize("measure", ["auc", "log_loss"])
def test_all_is_done_again_in_each_fold(by_hand, measure):
    small, folds = by_hand
    assert small.to_frame()[f"held_out_{measure}"][1] == pytest.approx(folds[measure].mean(), abs=1e-6)


@pytest.mark.parametrize("measure", ["auc", "log_loss"])
def test_the_change_from_the_full_model_has_nadeau_and_bengios_interval(by_hand, measure):
    small, folds = by_hand
    changes = folds[measure] - folds[f"full_{measure}"]
    expected = stats.t.interval(0.9, 2, changes.mean(), changes.std() * np.sqrt(1 / 3 + 1 / 2))
    found = small.to_frame().loc[1, [f"{measure}_change_lower", f"{measure}_change_upper"]]
    assert tuple(found) == pytest.approx(expected, abs=1e-5)


def test_frequencies_are_the_shares_of_the_folds(by_hand):
    small, folds = by_hand
    assert small.frequencies()[2].to_dict() == (folds["columns"].explode().value_counts() / 3).to_dict()


def test_the_column_chosen_most_comes_first(simplified):
    assert simplified.frequencies().index[:2].tolist() == ["glucose", "mass"]


def test_select_gives_the_recommended_size(simplified):
    assert len(simplified.select().columns) == simplified.recommended_size


def test_a_size_beyond_the_largest_gives_the_largest(simplified):
    assert len(simplified.select(99).columns) == 8


def test_a_size_below_the_kept_columns_is_refused(diabetes):
    with pytest.raises(plr.InputError, match="size"):
        plr.simplify(diabetes, keep=["age", "mass"], max_size=2, folds=None).select(1)


def test_a_model_carries_the_held_out_scores_of_its_size(simplified):
    assert simplified.select(3).held_out["auc"] == simplified.to_frame()["held_out_auc"][2]


def test_a_card_that_is_smaller_than_its_size_says_so():
    data = plr.Dataset.read(ROOT / "tests/formats/v3/cohort.sav", "died", impute=True)
    card = plr.simplify(data, points=True, max_size=4, folds=2).select(4)
    assert "up to 4 conditions, of which all the rows need only 3" in " ".join(str(card).split())


def test_a_sound_model_has_no_warning(simplified):
    assert warnings_of(simplified.select)[1] == []


def test_the_true_columns_are_recommended():
    data = plr.Dataset.from_arrays(*simulated(0, 1000, [0, 1, 0, -1, 0.7, 0]))
    assert plr.simplify(data, folds=4).select().columns == ["x2", "x4", "x5"]


def test_columns_are_named_as_they_enter_and_leave():
    X, y = simulated(0, 1000, [1, 1])
    blurred = X.sum(axis=1) + np.random.default_rng(1).normal(0, 0.6, 1000)
    data = plr.Dataset.from_arrays(np.column_stack([X, blurred]), y, names=["a", "b", "sum"])
    assert sizes_of(plr.simplify(data, max_size=2, folds=None)).changes() == ["+sum", "+a +b −sum"]


def test_on_a_card_a_column_enters_with_each_condition():
    data = plr.Dataset.from_arrays(*simulated(0, 500, [2]))
    assert sizes_of(plr.simplify(data, points=True, max_size=3, folds=None)).changes() == ["+x1"] * 3


@pytest.fixture(scope="module")
def unvalidated(diabetes):
    return plr.simplify(diabetes, max_size=2, folds=None)


class TestWithoutFolds:
    def test_the_recommendation_is_said_to_be_in_sample(self, unvalidated):
        with pytest.warns(plr.ParetoWarning, match="all scores are in-sample"):
            unvalidated.select()

    def test_there_are_no_frequencies(self, unvalidated):
        with pytest.raises(plr.InputError, match="counted over the folds"):
            unvalidated.frequencies()


@pytest.fixture(scope="module")
def noise():
    return plr.simplify(plr.Dataset.from_arrays(*simulated(0, 100, [0] * 300)), max_size=4, folds=5)


class TestNoise:
    def test_what_training_promises_is_not_found_held_out(self, noise):
        last = noise.to_frame().iloc[-1]
        assert last["held_out_auc"] < 0.6 < 0.8 < last["train_auc"]

    def test_no_model_is_recommended(self, noise):
        assert noise.verdict.startswith("No model can be recommended.")

    def test_a_saved_model_still_warns_when_it_predicts(self, noise, tmp_path):
        model = plr.Model.load(noise.select().save(tmp_path / "model.json"))
        with pytest.warns(plr.ParetoWarning, match="Do not rely on this model's risks"):
            model.predict_proba(np.zeros((1, 300)))
