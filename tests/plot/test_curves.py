import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.plot import curves
from paretolr.plot.curves import Curves, draw_calibration, draw_decision
from paretolr.studies.evaluating.calibration import Risks

# Ten cases at each of four risks, of whom 1, 3, 6 and 8 have the event.
RISKS = np.array([0.1, 0.3, 0.5, 0.7])
EVENTS = np.array([1, 3, 6, 8])


def curves_of(risks, events, n_cases):
    counts = np.array([n_cases - events, events], dtype=float)
    return Curves({"Model": Risks(logit(risks), counts)}, "Some rows", 1.96)


@pytest.fixture(scope="module")
def by_hand():
    x = np.repeat(logit(RISKS), 10)
    y = (np.tile(np.arange(10), 4) < np.repeat(EVENTS, 10)).astype(int)
    data = plr.Dataset.from_arrays(x[:, None], y)
    return plr.evaluate(plr.Model.from_coefficients([0, 1], data), data)


@pytest.fixture(scope="module")
def evaluation(small, small_front):
    return plr.evaluate(small_front, small)


def test_the_roc_curve_has_a_corner_at_each_risk(draw, by_hand):
    false_positives, true_positives = [0, 2, 6, 13, 22], [0, 8, 14, 17, 18]
    corners = np.unique(draw(plr.plot.roc, by_hand).lines[1].get_xydata(), axis=0)
    assert_allclose(corners * [22, 18], np.column_stack([false_positives, true_positives]), atol=1e-12)


def test_the_roc_legend_gives_scikit_learns_auc(draw, lines, small, small_front, evaluation):
    auc = roc_auc_score(small.y, small.X @ small_front.coef.iloc[1])
    assert list(lines(draw(plr.plot.roc, evaluation, rows=[1]))) == [f"Row 1: AUC {auc:.4f}"]


def test_reliability_puts_each_groups_event_rate_against_its_risk(draw, lines, by_hand):
    points = lines(draw(plr.plot.reliability, by_hand, groups=2))["Model"]
    assert_allclose(points, [(0.2, 4 / 20), (0.6, 14 / 20)])


def test_reliability_has_wilsons_intervals(draw, by_hand):
    first_bar = draw(plr.plot.reliability, by_hand, groups=2).collections[0].get_segments()[0]
    assert_allclose(first_bar[:, 1], [0.0807, 0.4160], atol=1e-4)  # for 4 of 20


def test_the_decision_curve_is_vickers_net_benefit(draw, lines, by_hand):
    thresholds, benefits = lines(draw(plr.plot.decision, by_hand))["Model"][:-1].T
    is_treated = thresholds[:, None] <= RISKS
    expected = (is_treated @ EVENTS - is_treated @ (10 - EVENTS) * thresholds / (1 - thresholds)) / 40
    assert_allclose(benefits, expected)


def test_treating_all_is_drawn_beside_it(draw, lines, by_hand):
    thresholds, benefits = lines(draw(plr.plot.decision, by_hand))["Treat all"].T
    assert_allclose(benefits, (18 - 22 * thresholds / (1 - thresholds)) / 40)


@pytest.mark.parametrize(
    ("risks", "last"),
    [(RISKS, 0.7), (RISKS / 2, 1.5 * 18 / 40), (RISKS + 0.29, 0.95)],
    ids=["the highest risk", "well past the event rate", "short of certainty"],
)
def test_where_the_thresholds_end(draw, risks, last):
    assert draw(draw_decision, curves_of(risks, EVENTS, 10)).get_xlim() == pytest.approx((0, last))


def test_true_risks_are_drawn_on_the_diagonal(draw, lines):
    risks = expit(np.linspace(-2, 2, 50))
    predicted, observed = lines(draw(draw_calibration, curves_of(risks, 100 * risks, 100)))["Model"].T
    assert_allclose(observed, predicted, atol=1e-6)


def test_risks_that_are_twice_too_high_are_drawn_at_half_the_diagonal(draw, lines):
    risks = expit(np.linspace(-2, 2, 50))
    predicted, observed = lines(draw(draw_calibration, curves_of(risks, 50 * risks, 100)))["Model"].T
    assert_allclose(observed, predicted / 2, atol=1e-6)


@pytest.mark.parametrize(("events", "scale"), [([1, 3, 6, 9], "log"), ([1, 3, 6, 10], "linear")])
def test_calibration_has_logarithmic_axes_below_one_event_in_twenty(draw, events, scale):
    ax = draw(draw_calibration, curves_of(RISKS / 10, np.array(events), 100))
    assert (ax.get_xscale(), ax.get_yscale()) == (scale, scale)


@pytest.mark.parametrize(("spread", "marker"), [(0.004, "."), (0.006, "")])
def test_a_curve_too_short_to_see_is_drawn_as_dots(draw, spread, marker):
    ax = draw(draw_calibration, curves_of(np.linspace(0.5, 0.5 + spread, 4), EVENTS, 10))
    assert ax.lines[0].get_marker() == marker


def test_the_histogram_has_events_above_and_non_events_below_on_square_root_scales(draw):
    (strip,) = draw(draw_calibration, curves_of(RISKS, EVENTS, 10)).child_axes
    heights = [bars.get_data().values for bars in strip.patches]
    expected = [-np.sqrt((10 - EVENTS) / 9), np.sqrt(EVENTS / 8)]
    assert_allclose([values[values != 0] for values in heights], expected)


def test_by_default_a_front_shows_its_ends_and_knee(evaluation):
    assert list(Curves.of(evaluation, None).risks) == ["MLE", "Knee", "AUC end"]


def test_a_single_model_is_shown_after_its_baseline(small):
    evaluation = plr.evaluate(plr.fit(small, l2=50), small, baseline=plr.fit(small))
    shown = Curves.of(evaluation, None).risks
    highest = [plr.fit(small).predict_proba(small).max(), plr.fit(small, l2=50).predict_proba(small).max()]
    assert [shown["Baseline"].p.max(), shown["Model"].p.max()] == pytest.approx(highest)


@pytest.mark.parametrize(
    ("positions", "labels"), [(None, ["MLE", "AUC end"]), ([0.5, 0], ["Position 0.5", "MLE"]), (1, ["AUC end"])]
)
def test_the_positions_of_a_validation_are_labelled(small_validation, positions, labels):
    assert list(Curves.of(small_validation, positions).risks) == labels


@pytest.mark.parametrize(("positions", "is_shown"), [(None, True), ([1], False)])
def test_advised_recalibration_is_shown_unless_positions_are_named(monkeypatch, small_validation, positions, is_shown):
    monkeypatch.setattr(curves, "should_recalibrate", lambda cv: True)
    assert ("Recalibrated" in Curves.of(small_validation, positions).risks) == is_shown


def test_a_validations_calibration_is_drawn_as_it_is_tabled(draw, lines, small_validation):
    curve = small_validation.calibration(0)[["predicted", "observed"]]
    assert_allclose(lines(draw(plr.plot.calibration, small_validation))["MLE"], curve)


def test_a_validations_decision_curve_is_drawn_as_it_is_tabled(draw, lines, small_validation):
    thresholds, benefits = lines(draw(plr.plot.decision, small_validation))["AUC end"].T
    assert_allclose(benefits, small_validation.decision_curve(1, thresholds)["net_benefit"])


@pytest.mark.parametrize("plot", ["roc", "reliability", "calibration", "decision"])
def test_curves_on_the_training_table_say_so(draw, evaluation, plot):
    assert draw(getattr(plr.plot, plot), evaluation).texts[0].get_text() == "Training rows"


def test_curves_on_another_table_say_that_it_is_held_out(draw, small, small_front):
    evaluation = plr.evaluate(small_front.mle, small.to_frame()[::2])
    assert draw(plr.plot.roc, evaluation).texts[0].get_text() == "Held-out rows"


def test_curves_of_a_validation_say_that_they_are_held_out(draw, small_validation):
    assert draw(plr.plot.calibration, small_validation).texts[0].get_text() == "Held-out rows"


def test_a_recommended_rival_is_among_a_validations_curves(coded_table):
    check = plr.validate(plr.Dataset.from_frame(coded_table, "y"), folds=5, repeats=1, max_evals=1, rivals=True)
    assert list(Curves.of(check, None).risks)[-1].startswith("Mended")
