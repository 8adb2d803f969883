"""A pair such as (0.02, 0.01) is a difference from the MLE, and the half-width of its 95% interval. See conftest.py."""

import dataclasses

import numpy as np
import pytest

import paretolr as plr
from paretolr.fronts.front import front_record
from paretolr.studies.validating.refit import recommended, selected, speaks_for
from paretolr.studies.validating.rivals import MENDED, RECALIBRATED, RESHAPED, RIDGE
from paretolr.studies.validating.verdict import verdict
from tests.helpers import warnings_of

SURVIVES = (0.02, 0.01)
IN_DOUBT = (0.02, 0.03)


def front_by_hand(data, cost=0.1):
    """The MLE, a model with 60% of the gain in AUC, and the end, which loses `cost` in logL.

    Their coefficients are one, two and three times the MLE's.
    """
    front = front_record(plr.explore(data, max_evals=1))
    scores = {
        "logl": front.mle_scores["logl"] - cost * np.array([0, 0.1, 1]),
        "auc": front.mle_scores["auc"] + np.array([0, 0.006, 0.01]),
    }
    return dataclasses.replace(front, scores=scores, coef=np.outer([1, 2, 3], front.mle.coef))


@pytest.fixture(scope="module")
def mild_front(two_classes):
    return front_by_hand(two_classes)


@pytest.fixture(scope="module")
def costly_front(two_classes):
    """Its end has a caution."""
    return front_by_hand(two_classes, cost=50)


def test_a_validation_speaks_for_a_front_of_its_own_problem(by_hand, mild_front):
    assert speaks_for(by_hand(), mild_front)


@pytest.mark.parametrize("options", [{"objectives": ["logl", "brier"]}, {"objectives": ["logl", "auc", "brier"]}])
def test_a_front_of_other_objectives_is_refused(by_hand, mild_front, options):
    with pytest.raises(plr.InputError, match=f"only to a front of {' against '.join(options['objectives'])} on"):
        selected(by_hand(**options), mild_front)


def test_a_front_of_other_data_is_refused(by_hand, mild_front, three_classes):
    assert not speaks_for(by_hand(data=three_classes), mild_front)


def test_a_front_of_another_penalty_is_refused(by_hand, two_classes):
    assert not speaks_for(by_hand(l2=2.0), front_record(plr.explore(two_classes, l2=1, max_evals=1)))


@pytest.mark.parametrize(("gain", "position", "row"), [(SURVIVES, 1.0, 2), (SURVIVES, 0.5, 1), (IN_DOUBT, 1.0, 0)])
def test_the_selected_model_is_the_fronts_row_at_the_position(by_hand, mild_front, gain, position, row):
    cv = by_hand(middle={"gain": gain}, end={"gain": gain}, position=position)
    np.testing.assert_array_equal(selected(cv, mild_front).coef, mild_front.coef[row])


def test_the_mle_is_selected_even_if_the_front_lacks_it(by_hand, mild_front):
    np.testing.assert_array_equal(selected(by_hand(), mild_front.taking([1, 2])).coef, mild_front.mle.coef)


@pytest.mark.parametrize(
    ("gain", "expected"),
    [
        (SURVIVES, {"logl": -110, "log_loss": 1.1, "auc": 0.77, "slope": 0.5}),
        (IN_DOUBT, {"logl": -100, "log_loss": 1.0, "auc": 0.75, "slope": 0.9}),
    ],
)
def test_the_selected_model_carries_its_own_held_out_scores(by_hand, mild_front, gain, expected):
    cv = by_hand(slope=0.9, end={"gain": gain, "logl": -10, "slope": 0.5})
    assert selected(cv, mild_front).held_out.scores == pytest.approx(expected)


def test_a_score_that_could_not_be_measured_is_left_out(by_hand, mild_front):
    assert "slope" not in selected(by_hand(slope=np.nan), mild_front).held_out.scores


def test_the_verdict_replaces_the_note_that_a_model_is_unvalidated(by_hand, mild_front):
    cv = by_hand(end={"gain": SURVIVES})
    record = selected(cv, mild_front)
    assert (record.notes, record.held_out.verdict) == ((), verdict(cv))


def test_the_mle_keeps_its_solvers_notes(by_hand, mild_front):
    front = dataclasses.replace(mild_front, mle=dataclasses.replace(mild_front.mle, notes=("Quasi-separation.",)))
    assert selected(by_hand(), front).notes == ("Quasi-separation.",)


def test_select_warns_of_poor_risks(by_hand, costly_front):
    _, notes = warnings_of(plr.Validation(by_hand(end={"gain": SURVIVES})).select, plr.Front(costly_front))
    assert [note.partition(":")[0] for note in notes] == ["This model's risks are unreliable"]


def test_a_model_with_good_risks_is_recommended_as_it_is(by_hand, mild_front):
    record = recommended(by_hand(end={"gain": SURVIVES}), mild_front)
    assert (record.coef.tolist(), record.recalibration) == (mild_front.coef[2].tolist(), None)


def test_a_model_with_a_caution_is_recommended_with_a_curve(by_hand, costly_front):
    record = recommended(by_hand(end={"gain": SURVIVES}), costly_front)
    assert (record.coef.tolist(), record.has_curve) == (costly_front.coef[2].tolist(), True)


def test_a_recalibrated_model_carries_the_scores_of_the_recalibrated_folds(by_hand, mild_front):
    cv = by_hand(end={"gain": SURVIVES, "logl": -10}, recalibrated={"gain": 0.02, "logl": 4, "slope": 0.95})
    expected = {"logl": -96, "log_loss": 0.96, "auc": 0.77, "slope": 0.95}
    assert recommended(cv, mild_front).held_out.scores == pytest.approx(expected)


def test_scores_from_only_some_of_the_folds_are_not_given(by_hand, costly_front):
    cv = by_hand(end={"gain": SURVIVES}, recalibrated={"can_predict": False})
    assert recommended(cv, costly_front).held_out.scores == {}


@pytest.fixture(scope="module")
def repaired_three_classes(by_hand, three_classes):
    return recommended(by_hand(data=three_classes, end={"gain": SURVIVES}), front_by_hand(three_classes, cost=50))


def test_several_classes_are_repaired_by_a_slope(repaired_three_classes, three_classes):
    # The best slope for three times the MLE is a third.
    np.testing.assert_allclose(repaired_three_classes.coef, np.ravel(plr.fit(three_classes).coef), atol=1e-5)


def test_a_repair_that_no_fold_tried_has_no_held_out_scores(repaired_three_classes):
    assert repaired_three_classes.held_out.scores == {}


def test_when_no_rival_wins_the_mle_is_recommended_over_a_surviving_end(by_hand, mild_front):
    cv = by_hand(end={"gain": SURVIVES}, rivals={RIDGE: {"logl": -1}})
    np.testing.assert_array_equal(recommended(cv, mild_front).coef, mild_front.mle.coef)


def test_a_winning_recalibrated_end_is_the_end_with_a_curve(by_hand, mild_front):
    record = recommended(by_hand(end={"gain": SURVIVES}, rivals={RECALIBRATED: {"logl": 1}}), mild_front)
    assert (record.coef.tolist(), record.has_curve) == (mild_front.coef[2].tolist(), True)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        (RIDGE, lambda data: plr.fit(data, l2="tuned")),
        (RESHAPED, lambda data: plr.fit(plr.mend(data, curves=False))),
        (MENDED, lambda data: plr.fit(plr.mend(data))),
    ],
)
def test_a_winning_rival_is_fitted_on_all_the_rows(by_hand, mild_front, two_classes, name, call):
    record = recommended(by_hand(rivals={name: {"logl": 1}}), mild_front)
    np.testing.assert_allclose(record.coef, call(two_classes).coef)


def test_a_winning_rival_carries_its_own_held_out_scores(by_hand, mild_front):
    cv = by_hand(rivals={RIDGE: {"gain": 0.01, "logl": 6, "slope": 1.1}})
    expected = {"logl": -94, "log_loss": 0.94, "auc": 0.76, "slope": 1.1}
    assert recommended(cv, mild_front).held_out.scores == pytest.approx(expected)
