"""Above all, that a fold's design is learned from its training rows alone."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import KFold

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.data.observations import groups_of
from tests.helpers import raw_table

PROSTATE = raw_table("prostate").dropna()
FIRST_200 = np.arange(len(PROSTATE)) < 200

SMALL = pd.DataFrame({"x": [1.0, 2, 6, 10, 20, 33], "g": list("ababcc"), "y": [0, 1, 1, 0, 1, 0]})
FIRST_THREE = np.array([1.0, 1, 1, 0, 0, 0])


def observed(frame=SMALL, **options):
    return observations_of(plr.Dataset.from_frame(frame, "y", **options))


def halves(observations):
    training = observations.relearned(FIRST_THREE)
    return training, observations.subset(1 - FIRST_THREE, training.schema.design)


def drop_last_term(observations):
    return observations.keeping_terms(observations.terms[:-1])


def drop_first_slope(observations):
    return observations.keeping_terms(set(observations.terms) - {observations.terms[1]})


@pytest.mark.parametrize(("y", "is_binary"), [([0, 1] * 3, True), ([0, 1, 2] * 2, False)])
def test_binary_means_two_classes(y, is_binary):
    assert observed(SMALL.assign(y=y)).is_binary == is_binary


def test_counts_put_each_rows_weight_under_its_class():
    np.testing.assert_equal(observed(weights=[1, 2, 3, 4, 5, 6]).counts, [[1, 0, 0, 4, 0, 6], [0, 2, 3, 0, 5, 0]])


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (SMALL.assign(x=SMALL["x"] + 1e-9), {}),
        (SMALL.assign(y=1 - SMALL["y"]), {}),
        (SMALL.assign(y=SMALL["y"] + 1), {}),
        (SMALL.rename(columns={"x": "z"}), {}),
        (SMALL, {"weights": [1, 1, 1, 1, 1, 2]}),
    ],
    ids=["values", "outcome", "classes", "terms", "weights"],
)
def test_the_fingerprint_follows_all_that_a_fit_depends_on(frame, options):
    assert observed(frame, **options).fingerprint != observed().fingerprint


def test_the_fingerprint_ignores_unused_columns():
    assert observed(SMALL.assign(z=1), drop="z").fingerprint == observed().fingerprint


def test_the_table_in_use_has_each_used_row_once():
    grouped = observed(SMALL.assign(n=[0, 2, 2, 2, 2, 2]), trials="n")
    assert grouped.table_in_use().frame.index.tolist() == [1, 2, 3, 4, 5]


def test_reweighting_keeps_the_rows_with_weight():
    kept = observed(formula="x - 1").reweighted(np.array([0, 0.5, 0, 2, 0, 0]))
    np.testing.assert_equal((kept.rows, kept.X, kept.y, kept.weights), ([1, 3], [[2], [10]], [1, 0], [0.5, 2]))


def test_kept_terms_keep_their_order_columns_and_prior():
    observations = dataclasses.replace(observed(), prior=np.arange(16.0).reshape(4, 4))
    kept = observations.keeping_terms(["g[T.c]", "x"])
    np.testing.assert_equal((kept.terms, kept.X[-1], kept.prior), (["x", "g[T.c]"], [33, 1], [[5, 7], [13, 15]]))


def test_a_prior_does_not_carry_over_to_another_design():
    observations = dataclasses.replace(observed(), prior=np.eye(4))
    assert observations.with_design(observations.schema.design).prior is None


def test_columns_have_a_value_for_each_observation():
    grouped = observed(SMALL.assign(n=[0, 2, 1, 1, 1, 1]), trials="n")
    assert grouped.columns(["x"])["x"].tolist() == [2, 2, 6, 10, 20, 33]


@pytest.mark.parametrize(
    ("weights", "is_left_out"), [([1, 1, 0, 0, 0, 0], False), ([2, 1, 0, 0, 0, 0], True), (FIRST_THREE / 10, True)]
)
def test_collinearity_is_judged_when_rows_or_cases_are_as_many_as_terms(weights, is_left_out):
    observations = observed(SMALL.assign(z=[2, 4, 12, 0, 0, 1]), formula="x + z")  # at first z is 2x
    training = observations.relearned(np.array(weights, float))
    assert training.left_out == ({"z": "collinear with earlier terms"} if is_left_out else {})


def test_a_model_whose_every_term_is_zero_is_an_error():
    with pytest.raises(plr.InputError, match="every predictor is zero"):
        observed(SMALL.assign(x=0), formula="x - 1")


@pytest.mark.parametrize(
    ("options", "learns"),
    [
        ({}, False),
        ({"formula": "log(x) * g"}, False),
        ({"formula": "g + center(x)"}, True),
        ({"impute": True}, True),
    ],
)
def test_only_transforms_and_fills_depend_on_the_rows(options, learns):
    assert observed(**options).has_learned_parts == learns


def test_a_step_depends_on_the_rows():
    assert observed().with_step(drop_last_term).has_learned_parts


def test_both_sides_are_centred_on_the_training_mean():
    training, test = halves(observed(formula="center(x) - 1"))
    np.testing.assert_allclose([training.X[:, 0], test.X[:, 0]], [[-2, -1, 3], [7, 17, 30]])


def test_a_fold_learns_from_its_own_weights():
    training = observed(formula="center(x) - 1").relearned(np.array([3.0, 0, 2, 0, 0, 0]))
    np.testing.assert_allclose(training.X[:, 0], [-2, 3])


def test_a_fold_leaves_the_whole_tables_design_as_it_was():
    observations = observed(formula="center(x) - 1")
    halves(observations)
    np.testing.assert_allclose(observations.with_design(observations.schema.design).X[:, 0], SMALL["x"] - 12)


def test_a_test_gap_is_filled_with_the_training_median():
    _, test = halves(observed(SMALL.assign(x=[1, 2, 6, np.nan, 20, 33]), formula="x", impute=True))
    assert test.X[:, 1].tolist() == [2, 20, 33]


def test_a_spline_extends_to_test_values_beyond_the_training_range():
    _, test = halves(observed(formula="bs(x, df=1, degree=1) - 1"))
    np.testing.assert_allclose(test.X[:, 0], (SMALL["x"][3:] - 1) / 5)


@pytest.mark.parametrize("formula", ["g + x", "g + center(x)"])
def test_a_level_that_training_lacks_is_read_as_the_reference(formula):
    _, test = halves(observed(formula=formula))
    assert (test.terms[:-1], test.X[:, 1].tolist()) == (["Intercept", "g[T.b]"], [1, 0, 0])


def test_a_fold_adds_to_what_was_left_out():
    training, _ = halves(observed(SMALL.assign(z=1), drop="z"))
    assert training.left_out == {"z": "on request", "g[T.c]": "constant"}


def test_a_term_that_a_step_removed_is_offered_to_the_fold_again():
    def keep_x_if_small(observations):
        return observations if observations.X.max() < 10 else observations.keeping_terms(["Intercept"])

    training, test = halves(observed(formula="x").with_step(keep_x_if_small))
    assert (training.terms, test.X[:, 1].tolist()) == (["Intercept", "x"], [10, 20, 33])


def test_steps_are_remembered_once_and_in_order():
    observations = observed().with_step(drop_first_slope).with_step(drop_last_term)
    assert observations.relearned(np.ones(6)).steps == (drop_first_slope, drop_last_term)


def test_a_step_comes_after_the_redundant_terms_have_gone():
    training, _ = halves(observed().with_step(drop_last_term))
    assert training.terms == ["Intercept", "x"]  # g[T.c] was constant, so the step took g[T.b]


@pytest.mark.parametrize(
    ("steps", "terms"),
    [((), ["Intercept", "x", "g[T.b]", "g[T.c]"]), ([drop_first_slope], ["Intercept", "g[T.b]", "g[T.c]"])],
)
def test_other_steps_replace_those_that_were_taken(steps, terms):
    assert observed().with_step(drop_last_term).relearned(np.ones(6), steps).terms == terms


def test_a_step_sees_only_training_rows():
    seen = []

    def spy(observations):
        seen.append(observations.rows.tolist())
        return observations

    halves(observed().with_step(spy).for_workers())
    assert seen == [[0, 1, 2, 3, 4, 5], [0, 1, 2]]


def test_a_subset_computes_factors_that_the_observations_lack():
    squares = observed(formula="I(x**2) - 1").schema.design
    assert observed(formula="x").subset(FIRST_THREE, squares).X[:, 0].tolist() == [1, 4, 36]


@pytest.mark.parametrize(
    ("formula", "carried", "columns"), [("x", [], []), ("x", ["y"], ["y"]), ("center(x)", [], ["x"])]
)
def test_workers_get_only_the_cells_that_they_will_read(formula, carried, columns):
    assert list(observed(formula=formula).carrying(carried).for_workers().table.frame) == columns


def test_observations_that_learn_nothing_are_split_without_their_table():
    _, test = halves(observed(formula="x").for_workers())
    assert test.X.tolist() == [[1, 10], [1, 20], [1, 33]]


@pytest.mark.parametrize("formula", ["capsule ~ bs(psa, df=4) + dpros * scale(age)", "capsule ~ psa + dpros"])
def test_a_training_side_is_what_its_rows_alone_would_give(formula):
    observations = observations_of(plr.Dataset.from_frame(PROSTATE, formula=formula))
    training = observations.relearned(FIRST_200 * 1.0)
    assert training.fingerprint == plr.Dataset.from_frame(PROSTATE[FIRST_200], formula=formula).fingerprint


def test_validate_scores_what_a_model_of_the_training_rows_would():
    cv = KFold(3)
    data = plr.Dataset.from_frame(PROSTATE, formula="capsule ~ bs(psa, df=5)")
    folds = plr.validate(data, cv=cv, max_evals=1).folds()
    formula = "capsule ~ bs(psa, df=5, extrapolation='extend')"
    for (train, test), auc in zip(cv.split(PROSTATE), folds.query("position == 0")["auc"], strict=True):
        model = plr.fit(plr.Dataset.from_frame(PROSTATE.iloc[train], formula=formula))
        assert auc == pytest.approx(plr.evaluate(model, PROSTATE.iloc[test]).to_frame()["auc"][0])


@pytest.fixture(scope="module")
def first_row_dropped():
    return observed(SMALL.assign(x=[np.nan, 2, 6, 10, 20, 33], site=list("zppqqq")), formula="x")


@pytest.mark.parametrize("groups", ["site", list("zppqqq"), list("ppqqq")])
def test_groups_come_from_a_column_the_tables_rows_or_the_observations(first_row_dropped, groups):
    labels = groups_of(first_row_dropped, groups)
    assert (list(labels.categories), labels.codes.tolist()) == (["p", "q"], [0, 0, 1, 1, 1])


@pytest.mark.parametrize(
    ("groups", "message"),
    [([1, 2], "a value for each of the table's 6 rows"), ([None, 1, 1, None, 2, 2], "missing in row 4 ")],
)
def test_groups_that_are_too_few_or_missing_are_an_error(first_row_dropped, groups, message):
    with pytest.raises(plr.InputError, match=message):
        groups_of(first_row_dropped, groups)
