"""A pair such as (0.02, 0.01) is a difference from the MLE, and the half-width of its 95% interval. See conftest.py."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from paretolr.studies.validating.choice_rules import (
    SELECTED,
    beats_constant,
    front_beaters,
    has_few_groups,
    has_worse_risks,
    improves,
    is_overfitted,
    recommendation,
    selected_position,
    should_recalibrate,
    winner,
)
from paretolr.studies.validating.rivals import INTERACTING, MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE

SURVIVES = (0.02, 0.01)
IN_DOUBT = (0.02, 0.03)
# The half-width of a 95% interval of four folds whose interval of one standard error, 68%, is ±1.
ONE_ERROR = stats.t.ppf(0.975, 3) / stats.t.ppf(stats.norm.cdf(1), 3)


@pytest.mark.parametrize(
    ("gain", "expected"), [((0.02, 0.0199), True), ((0.02, 0.0201), False), (0, False), ((-0.02, 0.01), False)]
)
def test_a_gain_survives_only_if_its_whole_interval_is_above_zero(by_hand, gain, expected):
    assert improves(by_hand(end={"gain": gain})) is expected


@pytest.mark.parametrize(("position", "expected"), [(0.5, True), (1.0, False)])
def test_only_the_judged_position_counts(by_hand, position, expected):
    assert improves(by_hand(middle={"gain": SURVIVES}, end={"gain": IN_DOUBT}, position=position)) is expected


@pytest.mark.parametrize(("fall", "expected"), [(0.02, True), (-0.02, False)])
def test_a_gain_in_a_minimised_objective_is_a_fall(by_hand, fall, expected):
    assert improves(by_hand(end={"gain": fall}, objectives=["logl", "brier"])) is expected


@pytest.mark.parametrize(("gain", "expected"), [(SURVIVES, 0.5), (IN_DOUBT, 0)])
def test_the_judged_position_is_selected_only_if_its_gain_survives(by_hand, gain, expected):
    assert selected_position(by_hand(middle={"gain": gain}, position=0.5)) == expected


@pytest.mark.parametrize(("groups", "expected"), [(None, False), (4, True), (5, False)])
def test_fewer_than_five_groups_are_few(by_hand, groups, expected):
    assert has_few_groups(by_hand(groups=groups)) is expected


@pytest.mark.parametrize(("slope", "expected"), [(0.799, True), (0.8, False), (np.nan, False)])
def test_an_mle_with_a_slope_below_four_fifths_is_overfitted(by_hand, slope, expected):
    assert is_overfitted(by_hand(slope=slope)) is expected


def test_the_slope_of_the_far_end_does_not_make_the_mle_overfitted(by_hand):
    assert not is_overfitted(by_hand(end={"slope": 0.1}))


@pytest.mark.parametrize(("logl", "expected"), [(-1.01, True), (-0.99, False), (5, False)])
def test_risks_are_worse_beyond_one_percent_of_the_log_loss(by_hand, logl, expected):
    assert has_worse_risks(by_hand(end={"logl": logl})) is expected


# A model that should be recalibrated: its gain survives, its risks are 10% worse, and a curve wins half of that back.
REPAIRABLE = {"end": {"gain": SURVIVES, "logl": -10}, "recalibrated": {"logl": -5}}


@pytest.mark.parametrize("judged", ["auc", "partial_auc", "sensitivity"])
def test_a_better_ranking_with_worse_risks_is_recalibrated(by_hand, judged):
    assert should_recalibrate(by_hand(**REPAIRABLE, objectives=["logl", judged]))


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"end": {"gain": IN_DOUBT, "logl": -10}}, id="the gain is in doubt"),
        pytest.param({"objectives": ["logl", "net_benefit"]}, id="the gain rests on the risks"),
        pytest.param({"end": {"gain": SURVIVES, "logl": -0.99}, "recalibrated": {"logl": 5}}, id="the risks are good"),
        pytest.param({"recalibrated": {"logl": -10}}, id="the curve changes nothing"),
        pytest.param({"recalibrated": {"logl": -11}}, id="the curve harms"),
        pytest.param({"recalibrated": {"logl": -5, "can_predict": False}}, id="a fold lacks its models"),
    ],
)
def test_recalibration_needs_each_of_its_conditions(by_hand, change):
    assert not should_recalibrate(by_hand(**REPAIRABLE | change))


def test_several_classes_are_not_recalibrated_by_a_curve(by_hand, three_classes):
    assert not should_recalibrate(by_hand(**REPAIRABLE, data=three_classes))


@pytest.mark.parametrize(
    ("rival", "beats"),
    [
        pytest.param({"gain": (0.02, 0.0199), "logl": (0.5, 2)}, True, id="clearly on AUC"),
        pytest.param({"gain": (0.02, 0.03), "logl": (0.5, 0.49)}, True, id="clearly on logL"),
        pytest.param({"gain": (0.02, 0.0201), "logl": (0.5, 0.51)}, False, id="clearly on neither"),
        pytest.param({"gain": 0.02, "logl": 0}, True, id="level on logL"),
        pytest.param({"gain": 0, "logl": 0.5}, True, id="level on AUC"),
        pytest.param({"gain": 0, "logl": 0}, False, id="level on both"),
        pytest.param({"gain": 0.02, "logl": -0.01}, False, id="behind on logL"),
        pytest.param({"gain": -0.001, "logl": 5}, False, id="behind on AUC"),
    ],
)
def test_to_beat_the_front_is_to_be_no_worse_on_both_and_clearly_better_on_one(by_hand, rival, beats):
    assert (front_beaters(by_hand(rivals={MENDED: rival})) == [MENDED]) is beats


@pytest.mark.parametrize("place", ["middle", "end"])
def test_one_position_ahead_of_a_rival_saves_the_front(by_hand, place):
    assert front_beaters(by_hand(**{place: {"gain": 0.03}}, rivals={MENDED: {"gain": 0.02, "logl": 5}})) == []


def test_a_rival_may_be_clearly_better_on_one_measure_here_and_the_other_there(by_hand):
    rival = {"gain": (0.02, 0.01), "logl": (1, 2)}
    assert front_beaters(by_hand(end={"gain": 0.015, "logl": -5}, rivals={MENDED: rival})) == [MENDED]


@pytest.mark.parametrize(("fall", "beaters"), [(0.02, [MENDED]), (-0.02, [])])
def test_a_rival_beats_the_front_on_a_minimised_objective_from_below(by_hand, fall, beaters):
    assert front_beaters(by_hand(rivals={MENDED: {"gain": fall, "logl": 5}}, objectives=["logl", "brier"])) == beaters


def test_the_beaters_come_best_logl_first(by_hand):
    rivals = {RIDGE: {"gain": 0.03, "logl": 2}, RESHAPED: {"gain": 0.01, "logl": 9}, MENDED: {"gain": 0.02, "logl": 4}}
    assert front_beaters(by_hand(rivals=rivals)) == [RESHAPED, MENDED, RIDGE]


@pytest.mark.parametrize(("errors", "expected"), [(0.99, MLE), (1.01, RIDGE), (-3, MLE)])
def test_a_rival_wins_only_by_more_than_one_standard_error(by_hand, errors, expected):
    assert winner(by_hand(rivals={RIDGE: {"logl": (errors, ONE_ERROR)}})) == expected


def test_a_tie_goes_to_the_simpler_model(by_hand):
    assert winner(by_hand(rivals={RESHAPED: {"logl": 5}, MENDED: {"logl": 5}})) == RESHAPED


def test_the_simplest_model_close_to_the_best_wins(by_hand):
    rivals = {RIDGE: {"logl": 3}, RESHAPED: {"logl": 4.5}, MENDED: {"logl": (5, ONE_ERROR)}}
    assert winner(by_hand(rivals=rivals)) == RESHAPED


@pytest.mark.parametrize(
    ("rivals", "expected"),
    [
        ({MENDED: {"logl": (0.01, ONE_ERROR)}}, MENDED),
        ({MENDED: {"logl": (-0.01, ONE_ERROR)}}, MLE),
        ({RESHAPED: {"logl": (0.5, ONE_ERROR)}, MENDED: {"logl": (0.1, ONE_ERROR)}}, RESHAPED),
        ({RESHAPED: {"logl": (0.5, ONE_ERROR)}, MENDED: {"logl": (0.1, 2 * ONE_ERROR)}}, MENDED),
        ({RIDGE: {"logl": 5}, MENDED: {"logl": (3, ONE_ERROR)}}, RIDGE),
    ],
    ids=["may gain 1%", "cannot", "is surely worse than the best", "curves come first", "is beaten"],
)
def test_a_report_falls_back_on_a_mended_model_that_may_be_notably_better(by_hand, rivals, expected):
    assert winner(dataclasses.replace(by_hand(rivals=rivals), falls_back_on_mending=True)) == expected


def test_the_front_itself_does_not_compete_with_the_rivals(by_hand):
    assert winner(by_hand(middle={"logl": 9}, end={"logl": 9}, rivals={RIDGE: {"logl": 1}})) == RIDGE


@pytest.mark.parametrize(("gain", "expected"), [(SURVIVES, RECALIBRATED), (IN_DOUBT, RIDGE), (0, RIDGE)])
def test_the_recalibrated_end_competes_only_if_its_gain_survives(by_hand, gain, expected):
    assert winner(by_hand(end={"gain": gain}, rivals={RIDGE: {"logl": 1}, RECALIBRATED: {"logl": 9}})) == expected


@pytest.mark.parametrize(
    ("mle", "expected"), [({"slope": 0.8}, MLE), ({"slope": 0.79}, RIDGE), ({"mle_diverges": True}, RIDGE)]
)
def test_an_unstable_mle_gives_way_to_the_ridge(by_hand, mle, expected):
    assert winner(by_hand(**mle, rivals={RIDGE: {"logl": -1}})) == expected


def test_without_a_ridge_even_an_unstable_mle_competes(by_hand):
    assert winner(by_hand(slope=0.5, mle_diverges=True)) == MLE


@pytest.mark.parametrize(
    ("scores", "has_caution", "expected"),
    [
        pytest.param({"end": {"gain": SURVIVES}}, False, SELECTED, id="good risks"),
        pytest.param({"end": {"gain": SURVIVES}}, True, RECALIBRATED, id="poor risks in training"),
        pytest.param(REPAIRABLE, False, RECALIBRATED, id="poor held-out risks"),
        pytest.param(REPAIRABLE | {"rivals": {RIDGE: {"logl": -1}}}, True, MLE, id="no rival wins"),
        pytest.param(REPAIRABLE | {"rivals": {RIDGE: {"logl": 1}}}, True, RIDGE, id="a rival wins"),
    ],
)
def test_the_recommendation_is_the_winner_or_else_the_selected_model_with_usable_risks(
    by_hand, scores, has_caution, expected
):
    assert recommendation(by_hand(**scores), has_caution) == expected


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ({"constant": -0.1}, True),
        ({"constant": (-0.1, 5)}, True),
        ({"constant": 0.1}, False),
        ({"class_totals": (8, 8)}, False),
        ({"class_totals": (12, 12)}, True),
    ],
)
def test_the_mle_beats_a_constant_by_a_lower_log_loss_and_an_auc_clear_of_a_coins(by_hand, scores, expected):
    assert beats_constant(by_hand(**scores), MLE) is expected


@pytest.mark.parametrize(("groups", "expected"), [(None, False), (4, True)])
def test_differences_between_a_few_centres_are_not_held_against_a_model(by_hand, groups, expected):
    cv = by_hand(rivals={RIDGE: {"gain": (0, 0.6)}}, groups=groups)
    assert beats_constant(cv, RIDGE) is expected


def test_a_baseline_with_a_tuned_penalty_is_chosen_under_its_true_name(by_hand):
    assert winner(by_hand(rivals={RIDGE: {}}, l2="tuned")) == RIDGE


@pytest.mark.parametrize(("errors", "chosen"), [(2.5, MENDED), (4, INTERACTING)])
def test_interactions_need_more_than_a_standard_error(by_hand, errors, chosen):
    """With four folds, the 95% interval is 2.66 times as wide as that of one standard error."""
    rivals = {MENDED: {"logl": 50}, INTERACTING: {"logl": (50 + errors, ONE_ERROR)}}
    assert winner(by_hand(rivals=rivals)) == chosen


@pytest.mark.parametrize(("logl", "expected"), [(-9.5, True), (-10, False)])
def test_any_gain_from_a_curve_is_enough_to_recalibrate(by_hand, logl, expected):
    assert should_recalibrate(by_hand(end={"gain": 0.01, "logl": -10}, recalibrated={"logl": logl})) is expected


def test_a_log_loss_that_is_a_constants_does_not_beat_it(by_hand):
    assert not beats_constant(by_hand(constant=0), MLE)
