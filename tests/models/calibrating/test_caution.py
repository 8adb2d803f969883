import dataclasses

import numpy as np
import pytest

import paretolr as plr
from paretolr.models.calibrating.caution import has_lost_much, with_caution
from paretolr.models.model import model_record
from paretolr.models.record import Training
from tests.helpers import warnings_of


@pytest.mark.parametrize(("logl", "expected"), [(-100, False), (-120, False), (-120.1, True), (-500, True)])
def test_much_is_over_a_fifth_of_the_mles_gain(logl, expected):
    assert has_lost_much(logl, best_logl=-100, null_logl=-200) == expected


@pytest.mark.parametrize(("logl", "expected"), [(-102, False), (-102.1, True)])
def test_where_there_was_hardly_any_gain_much_is_over_two_in_logl(logl, expected):
    assert has_lost_much(logl, best_logl=-100, null_logl=-101) == expected


def caution_at(logl, n_classes=2):
    """For a model of this logL, where the MLE has −100 and a constant risk −300."""
    model = plr.Model.from_coefficients(np.ones((n_classes - 1, 2)), classes=range(n_classes))
    record = dataclasses.replace(model_record(model), training=Training(logl, 0.7, -300, np.ones(n_classes), False))
    return with_caution(record, best_logl=-100).caution


def test_a_small_loss_gets_no_caution():
    assert caution_at(-130) is None


@pytest.mark.parametrize(("logl", "share"), [(-150, "25%"), (-298, "99%"), (-300, "all"), (-900, "all")])
def test_the_caution_gives_the_share_of_the_gain_that_is_lost(logl, share):
    assert f"has lost {share} of the MLE's gain" in caution_at(logl)


@pytest.mark.parametrize(("n_classes", "call"), [(2, "recalibrate(data)"), (3, "recalibrate(data, 'slope')")])
def test_the_caution_suggests_a_repair_that_suits_the_outcome(n_classes, call):
    assert call in caution_at(-200, n_classes)


@pytest.fixture(scope="module")
def overconfident(diabetes, diabetes_mle):
    return plr.Model.from_coefficients(5 * diabetes_mle.coef, diabetes)


@pytest.mark.parametrize("use", ["predict_proba", "predict", "linear_predictor", "confusion"])
def test_every_use_of_the_risks_repeats_the_caution(overconfident, diabetes, use):
    assert warnings_of(getattr(overconfident, use), diabetes)[1] == [model_record(overconfident).caution]


def test_the_summary_warns_of_the_caution(overconfident):
    with pytest.warns(plr.ParetoWarning, match="recalibrate"):
        overconfident.summary()


def test_good_risks_need_no_warning(front):
    assert warnings_of(lambda: front.select("auc").summary())[1] == []


def test_a_solver_that_maximises_the_auc_warns_of_its_risks(diabetes):
    with pytest.warns(plr.ParetoWarning, match="recalibrate"):
        plr.fit(diabetes, "umda-auc", max_iter=30)
