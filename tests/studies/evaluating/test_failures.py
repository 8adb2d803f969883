import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, ndtri

import paretolr as plr
from paretolr.models.model import model_record
from paretolr.models.record import HeldOut
from paretolr.studies.evaluating.evaluation import scored_models_of
from paretolr.studies.evaluating.failures import failures
from tests.helpers import simulated


def site(slope=1.0, shift=0.0, n_cases=20_000, centre=0.0):
    """Expected counts, so that the model's calibration there is exactly this slope and shift."""
    x = centre + 1.5 * ndtri((np.arange(100) + 0.5) / 100)
    risks = expit(shift + slope * x)
    weights = n_cases / 100 * np.append(1 - risks, risks)
    table = pd.DataFrame({"x": np.tile(x, 2), "y": np.repeat([0, 1], 100), "w": weights})
    return plr.Dataset.from_frame(table, "y", weights="w")


def model_expecting(auc):
    record = model_record(plr.Model.from_coefficients({"Intercept": 0, "x": 1}))
    return plr.Model(dataclasses.replace(record, held_out=HeldOut("", "", {"auc": auc})))


def concerns_on(test, expected=0.81, **options):
    return failures(scored_models_of(plr.evaluate(model_expecting(expected), test, **options)))


def kinds_on(test, **options):
    return [(concern.kind, concern.is_grave) for concern in concerns_on(test, **options)]


def test_a_site_like_the_training_one_raises_nothing():
    assert kinds_on(site()) == []


@pytest.mark.parametrize("test", [site(0, n_cases=100), site(-1), site(0.3)], ids=["a coin", "backwards", "AUC 0.62"])
def test_a_model_that_has_lost_half_its_edge_fails(test):
    assert kinds_on(test) == [("test failure", True)]


def test_recalibrating_cannot_save_a_failure():
    assert "Recalibrating would not save it" in concerns_on(site(0))[0].message


def test_a_model_that_was_no_use_in_training_still_fails_on_a_coins_ranking():
    assert kinds_on(site(0.05, n_cases=300), expected=0.5) == [("test failure", True)]


def test_a_small_test_table_confirms_nothing():
    assert "too small to confirm" in concerns_on(site(n_cases=8))[0].message


@pytest.mark.parametrize(("expected", "is_grave"), [(0.72, False), (0.74, True)])
def test_it_condemns_a_model_only_if_it_rules_out_the_expected_auc(expected, is_grave):
    assert kinds_on(site(0, n_cases=26), expected=expected)[0][1] is is_grave  # the interval reaches 0.73


def test_fewer_than_ten_cases_of_a_class_condemn_nothing():
    assert not any(is_grave for _, is_grave in kinds_on(site(0, n_cases=18), expected=0.9))


def test_nor_do_risks_that_a_constant_may_beat_by_luck():
    assert kinds_on(site(0.3, n_cases=30), expected=0.7) == [("test ranking", False), ("test calibration", False)]


@pytest.mark.parametrize(
    ("shift", "n_cases", "n_concerns"),
    [(0.23, 20_000, 0), (0.24, 20_000, 1), (-0.22, 20_000, 0), (-0.23, 20_000, 1), (0.3, 600, 0), (0.3, 1000, 1)],
)
def test_events_that_are_15_percent_off_and_surely_5_are_noted(shift, n_cases, n_concerns):
    assert len(kinds_on(site(shift=shift, n_cases=n_cases, centre=-2))) == n_concerns


@pytest.mark.parametrize(("expected", "n_concerns"), [(0.86, 0), (0.88, 1)])
def test_a_fall_in_auc_is_noted_from_005(expected, n_concerns):
    assert len(kinds_on(site(), expected=expected)) == n_concerns  # its AUC is 0.82


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (site(shift=0.39), []),
        (site(shift=0.42), [("test calibration", False)]),
        (site(shift=-0.42), [("test calibration", False)]),
        (site(shift=0.42, n_cases=60), []),
        (site(shift=0.7), [("test calibration", False)]),
        (site(shift=0.76), [("test calibration", True)]),
        (site(shift=-0.76), [("test calibration", True)]),
        (site(slope=0.68), []),
        (site(slope=0.65), [("test calibration", False)]),
        (site(slope=1.48), []),
        (site(slope=1.52), [("test calibration", False)]),
        (site(slope=0.42), [("test calibration", True)]),
    ],
)
def test_risks_are_poor_if_off_by_half_and_unusable_if_off_twofold_or_beaten_by_a_constant(test, expected):
    assert kinds_on(test, expected=0.7) == expected


def test_risks_that_a_constant_beats_are_said_to_be():
    assert "and no better than a constant risk" in concerns_on(site(slope=0.42), expected=0.7)[0].message


def test_the_direction_and_size_of_the_miscalibration_are_given():
    assert (
        "too low (observed events are 1.34 times the predicted, from 1.33 to 1.35)"
        in concerns_on(site(shift=1))[0].message
    )


def test_what_recalibrating_would_give_is_what_it_gives():
    test = site(slope=0.6, shift=1)
    recalibrated = model_expecting(0.7).recalibrate(test, "slope")
    gain = 1 - recalibrated.logl / recalibrated.null_logl
    assert concerns_on(test, 0.7)[0].message.endswith(f"is {gain:.0%} below a constant risk's.")


def test_a_few_centres_do_not_blur_a_miscalibration():
    test = site(shift=0.5)
    assert kinds_on(test, groups=np.arange(200) // 50 % 2) == [("test calibration", False)]


def test_the_summary_says_that_the_model_fails():
    assert plr.evaluate(model_expecting(0.8), site(0)).summary().notes[-1].startswith("The model fails")


def test_three_classes_can_fail(womenlf):
    table = womenlf.to_frame()
    table["partic"] = np.random.default_rng(0).permutation(table["partic"])
    (concern,) = failures(scored_models_of(plr.evaluate(plr.fit(womenlf), table)))
    assert concern.kind == "test failure"


def patients(seed, n_rows=600):
    X, y = simulated(seed, n_rows)
    return pd.DataFrame(X, columns=list("abc")).assign(y=y)


@pytest.fixture(scope="module")
def model():
    return plr.fit(plr.Dataset.from_frame(patients(0), "y"))


def messages(model, table, **options):
    return [concern.message for concern in failures(scored_models_of(plr.evaluate(model, table, **options)))]


@pytest.mark.parametrize("words", ["would not save it", "Column 'a' is far outside its training range"])
def test_a_code_in_the_test_table_is_named_and_recalibrating_is_not_advised(model, words):
    table = patients(1)
    table.loc[:19, "a"] = 999
    assert words in " ".join(messages(model, table))


def test_a_centre_without_events_is_named(model):
    table = patients(1).assign(site=np.arange(600) % 20)
    (message,) = messages(model, table.assign(y=table["y"] * (table["site"] > 0)), groups="site")
    assert message.startswith("On the test table the model's risks are clearly off in the centre '0'.")


def test_centres_that_are_alike_raise_nothing(model):
    assert messages(model, patients(1), groups=np.arange(600) % 20) == []


@pytest.mark.parametrize(("n_cases", "is_too_small"), [(19.9, True), (20.1, False)])
def test_a_test_needs_ten_cases_of_each_class(n_cases, is_too_small):
    assert ("too small" in str(concerns_on(site(n_cases=n_cases)))) is is_too_small
