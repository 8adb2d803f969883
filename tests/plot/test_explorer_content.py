from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit
from sklearn.metrics import brier_score_loss, roc_curve

import paretolr as plr
from paretolr.plot.explorer_content import FPR_GRID, front_content, held_out_content

# The MLE's AUC is 0.6, so these have 1/6, 2/3, 5/6 and all of the gain. Row 1 is the knee.
POINTS = [(-10, 0.65), (-11, 0.8), (-15, 0.85), (-20, 0.9)]
MOVES = np.outer([0.1, 0.2, 0.3, 0.4], [0, 1, 0, 0])
SURVIVES = SimpleNamespace(improves=True, position=0.75)
FAILS = SimpleNamespace(improves=False, position=0.75)


@pytest.fixture(scope="module")
def made_up(front_of):
    return front_of(POINTS, moves=MOVES)


@pytest.fixture(scope="module")
def content(made_up, small):
    return front_content(made_up, small, None, None)


@pytest.fixture(scope="module")
def last_eta(made_up, small):
    return small.X @ made_up.coef.iloc[-1].to_numpy()


@pytest.mark.parametrize(
    ("validation", "chosen", "row", "standing"),
    [
        (None, None, 1, "An unvalidated knee: it was chosen on the training rows."),
        (SURVIVES, None, 2, "The model whose gain survives validation."),
        (FAILS, None, None, "The gain of the other models is not shown to survive."),
        (None, 3, 3, "The chosen model. It is unvalidated."),
        (SURVIVES, 0, 0, "The chosen model."),
    ],
)
def test_the_model_that_the_page_opens_on(made_up, small, validation, chosen, row, standing):
    content = front_content(made_up, small, validation, chosen)
    assert (content["opening"], content["standing"]) == (row, standing)


def test_a_chosen_mle_that_is_off_the_front_is_itself_the_chosen_model(made_up):
    content = front_content(made_up, None, None, made_up.mle)
    assert (content["opening"], content["mle"]["roles"]) == (None, ["mle", "chosen"])


def test_the_chosen_and_the_validated_model_are_both_named(made_up, small):
    roles = [model["roles"] for model in front_content(made_up, small, SURVIVES, 3)["models"]]
    assert roles == [["best log-likelihood"], ["knee"], ["validated"], ["chosen", "best AUC"]]


def test_an_mle_on_the_front_has_no_second_name(small_front):
    content = front_content(small_front, None, None, None)
    assert (content["mle"]["roles"], content["models"][0]["roles"]) == ([], ["mle"])


def test_the_subset_of_all_columns_is_the_full_model(small):
    content = front_content(plr.simplify(small, folds=None).front, None, None, None)
    assert (content["mle"]["roles"], content["models"][-1]["roles"][0]) == ([], "mle")


def test_each_model_has_its_row_and_scores(content):
    shown = [(model["row"], model["scores"]["logl"], model["scores"]["auc"]) for model in content["models"]]
    assert shown == [(row, *point) for row, point in enumerate(POINTS)]


def test_each_model_has_its_coefficients(content):
    assert_allclose([model["coef"] - content["mle"]["coef"] for model in content["models"]], MOVES)


def test_the_mle_has_its_own_scores(content):
    assert content["mle"]["scores"] == {"logl": -9, "auc": 0.6}


def test_the_units_are_the_terms_standard_deviations(content, small):
    assert_allclose(content["units"], small.X.std(axis=0))


def test_the_moves_are_percentiles_of_the_distance_from_the_mles_risks(content, small, last_eta):
    moves = np.abs(expit(last_eta) - sm.Logit(small.y, small.X).fit(disp=False).predict())
    median, most = np.quantile(moves, [0.5, 0.95], method="inverted_cdf").round(4)
    expected = {"median": median, "most": most, "notable": np.mean(moves > 0.05)}
    assert content["models"][-1]["moves"] == pytest.approx(expected)


def test_the_brier_score_is_scikit_learns(content, small, last_eta):
    assert content["models"][-1]["risks"]["brier"] == pytest.approx(brier_score_loss(small.y, expit(last_eta)))


def test_the_calibration_slope_is_statsmodels(content, small, last_eta):
    slope = sm.Logit(small.y, sm.add_constant(last_eta)).fit(disp=False).params[1]
    assert content["models"][-1]["risks"]["slope"] == pytest.approx(slope)


def test_the_ici_is_the_one_that_evaluate_gives(content, made_up, small):
    ici = plr.evaluate(made_up.select(-1), small).to_frame()["ici"][0]
    assert content["models"][-1]["risks"]["ici"] == pytest.approx(ici)


def test_the_roc_curve_is_scikit_learns_on_a_grid(content, small, last_eta):
    fpr, tpr, _ = roc_curve(small.y, last_eta)
    assert_allclose(content["models"][-1]["risks"]["tpr"], np.interp(FPR_GRID, fpr, tpr).round(3))


def test_the_roc_grid_runs_from_corner_to_corner():
    assert (FPR_GRID[0], FPR_GRID[-1]) == (0, 1)


def test_a_slope_that_does_not_exist_is_null(made_up, small, last_eta):
    separated = small.to_frame().assign(y=(last_eta > 0).astype(int))
    assert front_content(made_up, separated, None, None)["models"][-1]["risks"]["slope"] is None


def test_the_training_table_is_called_so(content):
    assert (content["rows"], content["sampled"]) == ("training", False)


def test_another_table_is_called_a_test(made_up, small):
    assert front_content(made_up, small.to_frame()[:50], None, None)["rows"] == "test"


def test_without_a_table_the_validations_rows_are_used(made_up, small_validation):
    content = front_content(made_up, None, small_validation, None)
    assert (content["rows"], content["validated"]) == ("training", True)


def test_without_any_rows_there_are_no_curves(made_up):
    content = front_content(made_up, None, None, None)
    assert (content["rows"], content["sampled"], "risks" in content["mle"]) == (None, False, False)


def test_three_classes_have_no_curves(womenlf):
    assert "risks" not in front_content(plr.explore(womenlf, max_evals=100), womenlf, None, None)["mle"]


@pytest.mark.parametrize("outcome", [0, 1])
def test_a_table_of_one_class_is_refused(made_up, small, outcome):
    with pytest.raises(plr.InputError, match="both classes"):
        front_content(made_up, small.to_frame()[small.y == outcome], None, None)


def test_the_base_of_a_mended_front_is_not_called_the_mle(content, mended_front):
    assert (content["base"], front_content(mended_front, None, None, None)["base"]) == ("MLE", "Mended fit")


@pytest.fixture(scope="module")
def long_front(front_of):
    """400 models on a curve. Row 200 adds almost nothing to the row before it."""
    steps = np.linspace(0, 1, 400)
    points = np.column_stack([-10 - 10 * steps**2, 0.7 + 0.2 * steps])
    points[200, 1] = points[199, 1] + 1e-9
    return front_of(points)


def test_a_long_front_is_thinned_to_about_250_models(long_front):
    assert 250 <= len(front_content(long_front, None, None, None)["models"]) <= 253


def test_thinning_keeps_the_ends_and_the_chosen_model(long_front):
    content = front_content(long_front, None, None, 200)
    assert {0, 200, 399} <= {model["row"] for model in content["models"]}


def table_of(n_non_events):
    """Ten events, and non-events that are all alike, so that any sample of them has the same risks."""
    y = np.arange(n_non_events + 10) < 10
    return pd.DataFrame({"a": y + 0.5, "b": 0.0, "c": 0.0, "y": y.astype(int)})


@pytest.mark.parametrize(("n_non_events", "is_sampled"), [(20_000, False), (20_001, True)])
def test_a_class_is_sampled_beyond_20000_rows(front_of, n_non_events, is_sampled):
    assert front_content(front_of(POINTS[:1]), table_of(n_non_events), None, None)["sampled"] == is_sampled


def test_a_sampled_class_keeps_its_weight(front_of):
    front, table = front_of(POINTS[:1]), table_of(30_000)
    brier = brier_score_loss(table["y"], front.mle.predict_proba(table))
    assert front_content(front, table, None, None)["mle"]["risks"]["brier"] == pytest.approx(brier)


def test_each_held_out_position_has_the_validations_measures(small_validation):
    names = ["brier", "slope", "ici"]
    shown = [[row["risks"][name] for name in names] for row in held_out_content(small_validation)["rows"]]
    assert_allclose(shown, small_validation.to_frame()[names])


def test_a_held_out_curve_starts_where_the_validations_does(small_validation):
    risks = held_out_content(small_validation)["rows"][-1]["risks"]
    start = small_validation.calibration(1).iloc[0]
    assert [risks["predicted"][0], risks["observed"][0]] == start[["predicted", "observed"]].round(5).tolist()


def test_three_classes_have_no_held_out_curves(womenlf):
    validation = plr.validate(womenlf, folds=2, repeats=1, max_evals=100)
    assert "risks" not in held_out_content(validation)["rows"][0]


@pytest.fixture(scope="module")
def with_leak():
    rng = np.random.default_rng(0)
    y = rng.random(300) < 0.4
    data = plr.Dataset.from_frame(
        pd.DataFrame({"morgue": y ^ (np.arange(300) < 2), "x": rng.normal(size=300), "y": y}), "y"
    )
    small = plr.simplify(data, folds=3)
    return front_content(small.front, data, None, small.select())


def test_a_model_that_reads_a_leak_has_a_caution(with_leak):
    assert "'morgue'" in with_leak["models"][0]["caution"]


def test_its_file_keeps_that(with_leak):
    assert "leave it out with drop='morgue'" in with_leak["file"]["notes"]


def test_a_chosen_small_model_has_its_held_out_scores(with_leak):
    assert "held-out AUC" in with_leak["standing"]
