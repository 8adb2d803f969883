import dataclasses

import numpy as np
import pytest

import paretolr as plr
from paretolr.fronts.selection import landmarks, locate, rows_at


@pytest.fixture(scope="module")
def brier_front(record_of):
    """The Brier score is minimised, and logL is no objective."""
    scores = {"brier": [0.10, 0.11, 0.15, 0.2], "auc": [0.5, 0.8, 0.85, 0.9], "logl": [-12, -11, -13, -14]}
    return record_of(scores, mle_scores={"brier": 0.1, "auc": 0.5, "logl": -10.0})


@pytest.mark.parametrize(("rule", "row"), [("mle", 0), ("logl", 0), ("auc", 4), ("knee", 2), (None, 2)])
def test_a_rule_picks_its_row(five_models, rule, row):
    assert locate(five_models, rule) == row


@pytest.mark.parametrize(("rule", "row"), [("brier", 0), ("knee", 1), ("logl", 1), ("mle", 1), ("auc", 3)])
def test_rules_follow_each_scores_direction(brier_front, rule, row):
    assert locate(brier_front, rule) == row


def test_the_knee_does_not_depend_on_the_objectives_units(record_of):
    front = record_of({"logl": [-10, -11, -12, -15, -20], "auc": 0.7 + 1e-6 * np.arange(5)})
    assert locate(front, "knee") == 2


def test_an_objective_that_never_varies_does_not_move_the_knee(record_of):
    scores = {"logl": [-10, -11, -20], "auc": [0.5, 0.8, 0.9], "brier": [0.2, 0.2, 0.2]}
    assert locate(record_of(scores, list(scores)), "knee") == 1


def test_under_a_penalty_the_mle_rule_takes_the_penalised_logl(record_of):
    front = record_of({"penalized_logl": [-12, -13], "auc": [0.5, 0.6], "logl": [-10, -9]})
    assert (locate(front, "mle"), locate(front, "logl")) == (0, 1)


@pytest.mark.parametrize(("number", "row"), [(0, 0), (4, 4), (-1, 4), (-5, 0), (np.int64(2), 2)])
def test_a_number_is_a_row_from_either_end(five_models, number, row):
    assert locate(five_models, number) == row


@pytest.mark.parametrize(("max_loss", "row"), [(0, 0), (1.99, 1), (2, 2), (5, 3), (100, 4)])
def test_max_loss_admits_models_up_to_exactly_that_loss(five_models, max_loss, row):
    assert locate(five_models, max_loss=max_loss) == row


@pytest.mark.parametrize(("max_loss", "row"), [(1, 1), (100, 2)])
def test_max_loss_narrows_any_other_rule(five_models, max_loss, row):
    assert locate(five_models, "knee", max_loss) == row


@pytest.mark.parametrize(
    ("rule", "max_loss", "message"),
    [
        ("kne", None, "Did you mean 'knee'"),
        (True, None, "Unknown selection rule"),
        (5, None, "runs from 0 to 4 "),
        (-6, None, "runs from 0 to 4 "),
        (1, 3, "takes no max_loss"),
        (None, -1, "at least 0"),
    ],
)
def test_a_bad_rule_is_refused(five_models, rule, max_loss, message):
    with pytest.raises(plr.InputError, match=message):
        locate(five_models, rule, max_loss)


def test_a_loss_that_no_model_keeps_to_is_refused(brier_front):
    with pytest.raises(plr.InputError, match=r"No model is within 0\.5"):
        locate(brier_front, max_loss=0.5)


def test_the_landmarks_are_the_ends_and_the_knee(five_models):
    assert list(landmarks(five_models).items()) == [("mle", 0), ("knee", 2), ("auc", 4)]


def test_a_first_row_that_is_not_the_mle_is_named_for_its_objective(five_models):
    assert list(landmarks(five_models.taking(np.arange(1, 5)))) == ["logl", "knee", "auc"]


@pytest.mark.parametrize(("position", "row"), [(0, 0), (0.01, 1), (0.5, 2), (0.51, 3), (1, 4)])
def test_a_position_is_the_best_fit_with_that_share_of_the_gain(five_models, position, row):
    assert rows_at(five_models, [position]) == [row]


def test_the_gain_is_measured_from_the_mle_and_not_from_the_first_row(five_models):
    assert rows_at(five_models.taking(np.arange(2, 5)), [0.5, 0.75]) == [0, 1]


def test_without_any_gain_every_position_is_the_best_model(five_models):
    front = dataclasses.replace(five_models.taking(np.arange(3)), mle_scores={"logl": -10.0, "auc": 0.9})
    assert rows_at(front, [0, 0.5, 1]) == [2, 2, 2]


def test_the_best_fit_by_a_minimised_measure_is_the_lowest(brier_front):
    assert rows_at(brier_front, [0, 0.5, 0.8]) == [0, 1, 2]


def test_a_fall_in_a_minimised_objective_is_a_gain(record_of):
    scores = {"logl": [-10, -11, -12], "brier": [0.5, 0.375, 0.25], "auc": [0.5, 0.5, 0.5]}
    front = record_of(scores, mle_scores={"logl": -10.0, "brier": 0.5, "auc": 0.5})
    assert rows_at(front, [0, 0.5, 1]) == [0, 1, 2]


@pytest.mark.parametrize(
    ("objectives", "row"), [(["brier", "logl", "auc"], 1), (["brier", "cost", "auc"], 0), (["auc", "brier"], 0)]
)
def test_fit_means_logl_if_that_is_traded_and_else_the_first_other_objective(record_of, objectives, row):
    scores = {"brier": [0.1, 0.2, 0.3], "logl": [-12, -11, -13], "cost": [1, 2, 3], "auc": [0.6, 0.7, 0.8]}
    assert rows_at(record_of(scores, objectives), [0]) == [row]
