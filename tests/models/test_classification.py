import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import confusion_matrix

import paretolr as plr
from paretolr.models.classification import Confusion, decide
from tests.helpers import raw_table

TWO = ("no", "yes")
THREE = ("a", "b", "c")


def decisions(risks, cutoff=None, costs=None, priors=None):
    """For two classes that had 75 and 25 cases in training."""
    risks = np.array(risks)
    return decide(np.c_[1 - risks, risks], TWO, np.array([75, 25]), cutoff, costs, priors).tolist()


def decision_among_three(probabilities, cutoff=None, costs=None, priors=None):
    return THREE[decide(np.array([probabilities]), THREE, np.array([60, 30, 10]), cutoff, costs, priors)[0]]


def test_by_default_the_event_is_predicted_from_a_half():
    assert decisions([0.499, 0.5]) == [0, 1]


@pytest.mark.parametrize(("cutoff", "expected"), [(0, [1, 1, 1, 1]), (0.3, [0, 0, 1, 1]), (1, [0, 0, 0, 1])])
def test_the_event_is_predicted_from_the_cutoff_on(cutoff, expected):
    assert decisions([0, 0.299, 0.3, 1], cutoff) == expected


@pytest.mark.parametrize("cutoff", [-0.01, 1.01, np.nan])
def test_a_cutoff_must_be_a_probability(cutoff):
    with pytest.raises(plr.InputError, match="cutoff must be a number between 0 and 1"):
        decisions([0.5], cutoff)


def test_a_cutoff_cannot_be_combined_with_costs():
    with pytest.raises(plr.InputError, match="cannot be combined"):
        decisions([0.5], 0.3, costs=[[0, 1], [1, 0]])


def test_a_cutoff_is_refused_for_three_classes():
    with pytest.raises(plr.InputError, match="is for two classes"):
        decision_among_three([0.2, 0.3, 0.5], 0.3)


def test_among_three_classes_the_likeliest_is_predicted():
    assert decision_among_three([0.3, 0.33, 0.37]) == "c"


@pytest.mark.parametrize(
    "costs",
    [
        [[0, 1], [4, 0]],
        [[0, 0.1], [0.4, 0]],
        pd.DataFrame([[0, 1], [4, 0]]),
        pd.DataFrame([[0, 4], [1, 0]], index=["yes", "no"], columns=["yes", "no"]),
        pd.DataFrame([[0, 1], [4, 0]], index=["no", "yes"]),
    ],
    ids=["list", "fractions", "unlabelled frame", "frame in another order", "half labelled frame"],
)
def test_a_miss_that_costs_four_false_alarms_moves_the_cutoff_to_a_fifth(costs):
    assert decisions([0.199, 0.201], costs=costs) == [0, 1]


def test_among_three_classes_the_least_expected_cost_wins():
    costs = [[0, 1, 4], [1, 0, 1], [4, 1, 0]]  # the expected costs are 1.8, 0.8 and 1.8
    assert decision_among_three([0.4, 0.2, 0.4], costs=costs) == "b"


@pytest.mark.parametrize("priors", [[0.5, 0.5], [7, 7]])
def test_equal_priors_move_the_cutoff_to_the_events_share_in_training(priors):
    assert decisions([0.249, 0.251], priors=priors) == [0, 1]


@pytest.mark.parametrize("priors", [[0.25, 0.75], {"yes": 0.75, "no": 0.25}, pd.Series({"yes": 3, "no": 1})])
def test_priors_are_taken_in_order_or_by_label(priors):
    # The prior odds rise from 1/3 to 3, so odds of 1/9 become even.
    assert decisions([0.099, 0.101], priors=priors) == [0, 1]


def test_a_cutoff_applies_to_the_risks_under_the_priors():
    # Equal priors triple the odds, so a risk of 0.5 becomes 0.75.
    assert decisions([0.499, 0.501], 0.75, priors=[1, 1]) == [0, 1]


def test_priors_apply_among_three_classes():
    assert decision_among_three([0.55, 0.33, 0.12], priors=[1, 1, 1]) == "c"


def test_a_prior_of_zero_for_a_certain_class_does_not_divide_by_zero():
    assert decisions([1.0], priors=[1, 0]) == [0]


def test_priors_need_the_shares_in_training():
    with pytest.raises(plr.InputError, match="class shares"):
        plr.Model.from_coefficients([0, 1]).predict([0], priors=[1, 1])


@pytest.mark.parametrize("priors", [[1], [1, -0.1], [0, 0], [1, np.inf], ["a", "b"], {"yes": 1}, object()])
def test_bad_priors_are_refused(priors):
    with pytest.raises(plr.InputError, match=r"priors must be .* one for each class, in the order 'no', 'yes'"):
        decisions([0.5], priors=priors)


def test_costs_of_the_wrong_shape_are_refused():
    with pytest.raises(plr.InputError, match="a row for each true class"):
        decisions([0.5], costs=[1, 2])


def confusion_of(classes, matrix):
    y, predicted = np.indices(np.shape(matrix)).reshape(2, -1)
    return Confusion(classes, y, predicted, np.ravel(matrix))


BINARY = confusion_of(TWO, [[6, 2], [0.8, 1.2]])
SEVERAL = confusion_of(THREE, [[7, 2, 1], [1, 3, 1], [0, 1, 4]])


def test_the_matrix_has_a_row_for_each_true_class_and_counts_by_weight():
    assert BINARY.to_frame().to_dict("index") == {"no": {"no": 6, "yes": 2}, "yes": {"no": 0.8, "yes": 1.2}}


def test_changing_the_frame_leaves_the_result_alone():
    confusion = confusion_of(TWO, [[1, 1], [1, 1]])
    frame = confusion.to_frame()
    frame.iloc[0, 0] = 99
    assert confusion.accuracy == 0.5


def test_a_class_that_never_occurs_keeps_its_row():
    confusion = Confusion(THREE, np.array([0]), np.array([1]), np.ones(1))
    assert confusion.to_frame().to_numpy().tolist() == [[0, 1, 0], [0, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("rate", "expected"),
    [("accuracy", 0.72), ("sensitivity", 0.6), ("specificity", 0.75), ("class_errors", [0.25, 0.4])],
)
def test_the_rates_of_two_classes_by_hand(rate, expected):
    np.testing.assert_allclose(getattr(BINARY, rate), expected)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [("sensitivity", [0.7, 0.6, 0.8]), ("specificity", [0.9, 12 / 15, 13 / 15]), ("class_errors", [0.3, 0.4, 0.2])],
)
def test_the_rates_of_three_classes_are_of_each_against_the_rest(rate, expected):
    assert getattr(SEVERAL, rate).to_dict() == pytest.approx(dict(zip(THREE, expected, strict=True)))


def test_the_summary_of_two_classes_gives_three_rates():
    assert BINARY.summary().facts == {"Accuracy": "0.7200", "Sensitivity": "0.6000", "Specificity": "0.7500"}


def test_the_summary_of_three_classes_gives_only_the_accuracy():
    assert SEVERAL.summary().facts == {"Accuracy": "0.7000"}


def test_the_summarys_table_has_each_classs_label_counts_and_error():
    first_row = BINARY.summary().tables["Confusion matrix"].iloc[0]
    assert list(first_row.items()) == [("true", "no"), ("as no", "6"), ("as yes", "2"), ("error", "0.2500")]


TABLE = raw_table("uis")
RULES_AND_CUTOFFS = [
    ({}, 0.5),
    ({"cutoff": 0.3}, 0.3),
    ({"costs": [[0, 1], [4, 0]]}, 0.2),
    ({"priors": {0: 0.5, 1: 0.5}}, 147 / 575),
]


@pytest.fixture(scope="module")
def model():
    return plr.fit(plr.load("uis"))


@pytest.mark.parametrize(("rule", "cutoff"), RULES_AND_CUTOFFS)
def test_a_model_predicts_by_the_rule_given(model, rule, cutoff):
    np.testing.assert_array_equal(model.predict(TABLE, **rule), model.predict_proba(TABLE) >= cutoff)


@pytest.mark.parametrize(("rule", "cutoff"), RULES_AND_CUTOFFS)
def test_a_models_confusion_matches_scikit_learn(model, rule, cutoff):
    expected = confusion_matrix(TABLE["drug_free"], model.predict_proba(TABLE) >= cutoff)
    np.testing.assert_array_equal(model.confusion(TABLE, **rule).to_frame(), expected)


def test_a_multinomial_models_confusion_matches_scikit_learn(womenlf):
    model = plr.fit(womenlf)
    expected = confusion_matrix(womenlf.to_frame()["partic"], model.predict(womenlf))
    np.testing.assert_array_equal(model.confusion(womenlf).to_frame(), expected)
