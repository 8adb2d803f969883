"""What `evaluate` makes of its arguments, and the tables of its result."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn import metrics
from statsmodels.stats.proportion import proportion_confint

import paretolr as plr
from tests.helpers import simulated, warnings_of

X, Y = simulated(1, 60, [1.0, -0.5])
TABLE = pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "y": Y})
WARDS = np.where(np.arange(60) % 3 == 0, "west", "north").astype(object)
WARDS[np.flatnonzero(Y == 0)[:5]] = "east"  # the first group, and without events


@pytest.fixture(scope="module")
def data():
    return plr.Dataset.from_frame(TABLE, "y")


@pytest.fixture(scope="module")
def model():
    """Its log odds are the column a."""
    return plr.Model.from_coefficients({"a": 1}, data=plr.Dataset.from_frame(TABLE[:50], formula="y ~ 0 + a"))


@pytest.fixture
def evaluation(model):
    return plr.evaluate(model, TABLE, objectives=["net_benefit:0.3", "brier"], groups=WARDS)


@pytest.fixture(scope="module")
def small_front(data):
    return plr.explore(data, objectives=["logl", "partial_auc:0.5"], method="nsga2", max_evals=600, radius=1, seed=0)


@pytest.fixture(scope="module")
def front_evaluation(small_front, data):
    return plr.evaluate(small_front, data, groups=WARDS)


def test_each_model_of_a_front_has_its_row_with_the_fronts_own_objectives(small_front, front_evaluation):
    np.testing.assert_allclose(front_evaluation.to_frame()[["logl", "partial_auc:0.5"]], small_front.values)


def test_a_fronts_baseline_is_its_mle(small_front, front_evaluation):
    np.testing.assert_allclose(front_evaluation.to_frame()["gain"], small_front.auc - small_front.mle.auc, atol=1e-12)


def test_a_given_baseline_reads_its_own_columns(small_front, model):
    gains = plr.evaluate(small_front, TABLE, baseline=model).to_frame()["gain"]
    np.testing.assert_allclose(gains, small_front.auc - metrics.roc_auc_score(Y, X[:, 0]), atol=1e-12)


def test_one_model_has_no_baseline_by_default(evaluation):
    assert "gain" not in evaluation.to_frame()


def test_a_baseline_of_another_outcome_is_refused(model):
    table = TABLE.assign(other=Y[::-1])
    baseline = plr.fit(plr.Dataset.from_frame(table, formula="other ~ a"))
    with pytest.raises(plr.InputError, match="same outcome"):
        plr.evaluate(model, table, baseline=baseline)


def test_only_a_model_or_a_front_can_be_evaluated(data):
    with pytest.raises(plr.InputError, match="takes a Front or a Model"):
        plr.evaluate(data, TABLE)


def test_a_front_cannot_be_the_baseline(model, small_front):
    with pytest.raises(plr.InputError, match="baseline= takes a Model"):
        plr.evaluate(model, TABLE, baseline=small_front)


def test_a_table_of_one_class_is_refused(model):
    with pytest.raises(plr.InputError, match="only one class"):
        plr.evaluate(model, TABLE[Y == 1])


def test_an_objective_that_does_not_apply_is_refused_at_once(womenlf):
    with pytest.raises(plr.InputError, match="needs an outcome with two classes"):
        plr.evaluate(plr.fit(womenlf), womenlf, objectives=["net_benefit"])


@pytest.mark.parametrize(("weight", "n_warnings"), [(2, 0), (0.5, 1)])
def test_fractional_weights_get_a_warning(model, weight, n_warnings):
    weighted = plr.Dataset.from_frame(TABLE.assign(n=weight), "y", weights="n")
    assert len(warnings_of(plr.evaluate, model, weighted)[1]) == n_warnings


def test_writing_to_the_frame_changes_nothing(evaluation):
    frame = evaluation.to_frame()
    frame.loc[0, "auc"] = 0
    assert evaluation.to_frame()["auc"][0] == pytest.approx(metrics.roc_auc_score(Y, X[:, 0]))


def test_the_roc_curve_is_scikit_learns(evaluation):
    expected = metrics.roc_curve(Y, X[:, 0], drop_intermediate=False)[:2]
    np.testing.assert_allclose(evaluation.roc()[["fpr", "tpr"]].T, expected)


def test_reliability_is_over_deciles_by_default(evaluation):
    expected = np.sort(expit(X[:, 0])).reshape(10, 6).mean(axis=1)
    np.testing.assert_allclose(evaluation.reliability()["predicted"], expected)


@pytest.mark.parametrize(("options", "alpha"), [({}, 0.05), ({"level": 0.8}, 0.2)])
def test_intervals_have_the_level_asked_for(model, options, alpha):
    bounds = plr.evaluate(model, TABLE, **options).reliability(groups=1).loc[0, ["lower", "upper"]]
    assert bounds.tolist() == pytest.approx(proportion_confint(Y.sum(), 60, alpha, "wilson"))


@pytest.mark.parametrize("curve", ["roc", "reliability", "calibration", "decision_curve"])
def test_a_curve_of_a_fronts_row_is_that_of_its_model(small_front, front_evaluation, curve):
    alone = plr.evaluate(small_front.select(-1), TABLE)
    assert getattr(front_evaluation, curve)(len(small_front) - 1).equals(getattr(alone, curve)())


def test_a_group_scores_as_its_rows_would_alone(model, evaluation):
    alone = plr.evaluate(model, TABLE[WARDS == "west"]).to_frame().iloc[0]
    in_group = evaluation.by_group().set_index("group").loc["west", alone.index]
    np.testing.assert_allclose(in_group.astype(float), alone)


def test_groups_count_their_cases_and_events(evaluation):
    expected = TABLE.groupby(WARDS)["y"].agg(["size", "sum"]).reset_index()
    assert evaluation.by_group()[["group", "cases", "events"]].to_numpy().tolist() == expected.to_numpy().tolist()


def test_a_group_of_one_class_has_no_auc(evaluation):
    assert evaluation.by_group()["auc"].isna().tolist() == [True, False, False]


def test_a_group_of_one_class_does_not_upset_the_order_of_the_columns(evaluation):
    assert list(evaluation.by_group()) == ["group", "row", "cases", "events", *evaluation.to_frame()]


def test_groups_may_be_named_by_a_column(model, evaluation):
    by_name = plr.evaluate(model, TABLE.assign(ward=WARDS), groups="ward")
    assert by_name.by_group()["logl"].tolist() == evaluation.by_group()["logl"].tolist()


def test_groups_of_three_classes_have_no_count_of_events(womenlf):
    evaluation = plr.evaluate(plr.fit(womenlf), womenlf, groups="children")
    assert list(evaluation.by_group())[:4] == ["group", "row", "cases", "logl"]


def test_a_front_is_scored_by_group_at_its_ends_and_knee(small_front, front_evaluation):
    assert set(front_evaluation.by_group()["row"]) == {0, small_front.locate("knee"), len(small_front) - 1}


def test_the_rows_to_score_by_group_can_be_chosen(front_evaluation):
    assert front_evaluation.by_group([1])["row"].tolist() == [1, 1, 1]


def test_scores_by_group_need_groups(model):
    with pytest.raises(plr.InputError, match="Name the groups first"):
        plr.evaluate(model, TABLE).by_group()


def test_the_summary_of_other_rows_calls_them_test_cases(evaluation):
    assert evaluation.summary().title == "1 model on 60 test cases"


def test_the_summary_of_the_rows_fitted_on_calls_them_training_cases(small_front, front_evaluation):
    assert front_evaluation.summary().title == f"{len(small_front)} models on 60 training cases"


def test_the_summary_shows_each_further_objective_once(evaluation):
    expected = ["model", "logl", "auc", "auc_lower", "auc_upper", "over_constant", "net_benefit:0.3"]
    assert list(evaluation.summary().tables["Scores"]) == expected


def test_the_summary_names_the_groups(evaluation):
    assert evaluation.summary().tables["By group"]["group"].tolist() == ["east", "north", "west"]


def test_the_summary_numbers_the_models_by_group_only_if_there_are_several(evaluation, front_evaluation):
    assert ["row" in result.summary().tables["By group"] for result in (evaluation, front_evaluation)] == [False, True]


def test_the_summary_explains_the_slope_only_if_there_is_one(evaluation, womenlf):
    three_classes = plr.evaluate(plr.fit(womenlf), womenlf)
    assert ["slope" in str(result.summary().notes) for result in (evaluation, three_classes)] == [True, False]
