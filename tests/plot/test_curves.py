import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score, roc_curve

import paretolr as plr
from paretolr.plot import curve_sets
from paretolr.plot.curve_sets import Curves
from paretolr.plot.curves import draw_calibration, draw_decision
from paretolr.studies.evaluating.calibration import Risks
from tests.helpers import simulated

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
    monkeypatch.setattr(curve_sets, "should_recalibrate", lambda cv: True)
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


class TestNamedRows:
    @pytest.fixture
    def evaluation(self, small_front, small):
        return plr.evaluate(small_front, small)

    @pytest.mark.parametrize("plot", ["roc", "reliability", "calibration", "decision"])
    def test_a_name_draws_the_curve_of_its_row(self, draw, lines, evaluation, small_front, plot):
        row = small_front.locate("knee")
        by_name, by_row = (lines(draw(getattr(plr.plot, plot), evaluation, rows=[own])) for own in ("knee", row))
        assert next(iter(by_name)).startswith("Knee")
        np.testing.assert_array_equal(next(iter(by_name.values())), next(iter(by_row.values())))

    @pytest.mark.parametrize("table", ["roc", "reliability", "calibration", "decision_curve"])
    def test_the_tables_take_names_too(self, evaluation, small_front, table):
        assert getattr(evaluation, table)("auc").equals(getattr(evaluation, table)(len(small_front) - 1))

    def test_the_mle_can_be_named_though_it_is_not_on_the_front(self, small):
        given = plr.Front.from_coefficients(small, [[0, 1, 0, 0], [0, 3, -0.2, 10]])
        assert plr.evaluate(given, small).roc("mle").equals(plr.evaluate(plr.fit(small), small).roc())

    def test_a_validation_takes_the_names_of_its_ends(self, small_validation):
        by_name, by_position = (Curves.of(small_validation, rows).risks for rows in (["mle", "auc"], [0, 1]))
        assert {k: v.eta.tolist() for k, v in by_name.items()} == {k: v.eta.tolist() for k, v in by_position.items()}

    def test_it_has_no_knee(self, draw, small_validation):
        with pytest.raises(plr.InputError, match="Unknown model of a validation 'knee'"):
            draw(plr.plot.calibration, small_validation, rows="knee")

    @pytest.mark.parametrize(
        ("rows", "message"), [(["kne"], "Did you mean 'knee'"), ([0.5], "Rows run"), ([], "empty")]
    )
    def test_anything_else_is_refused(self, draw, evaluation, rows, message):
        with pytest.raises(plr.InputError, match=message):
            draw(plr.plot.roc, evaluation, rows=rows)


class TestDifferences:
    @pytest.fixture(params=[9, 0], ids=["no ties", "many ties"])
    def models(self, request):
        X, y = simulated(0)
        data = plr.Dataset.from_arrays(X.round(request.param), y)
        return data, plr.Model.from_coefficients([0, 1, 0, 1], data), plr.fit(data)

    def test_the_roc_line_is_the_difference_of_scikit_learns_curves(self, draw, lines, models):
        data, model, baseline = models
        _, drawn = lines(draw(plr.plot.roc, plr.evaluate(model, data, baseline=baseline), difference=True)).values()
        rates = np.linspace(0.0013, 0.9987, 97)
        ours, theirs = (roc_curve(data.y, data.X @ own.coef.to_numpy())[:2] for own in (model, baseline))
        expected = np.interp(rates, *ours) - np.interp(rates, *theirs)
        np.testing.assert_allclose(np.interp(rates, *drawn.T), expected, atol=1e-9)

    def test_its_area_is_the_gain_in_auc(self, draw, lines, models):
        data, model, baseline = models
        labels = lines(draw(plr.plot.roc, plr.evaluate(model, data, baseline=baseline), difference=True))
        assert list(labels) == ["Baseline", f"Model: AUC {model.auc - baseline.auc:+.4f}"]

    def test_the_calibration_line_is_the_difference_of_the_tables(self, draw, lines, small, small_front):
        evaluation = plr.evaluate(small_front, small)
        x, y = lines(draw(plr.plot.calibration, evaluation, rows="auc", difference=True))["AUC end"].T
        own, mle = (np.interp(x, *evaluation.calibration(row).to_numpy().T[:2]) for row in ("auc", "mle"))
        np.testing.assert_allclose(y, own - mle)

    def test_perfect_is_where_the_observed_risk_would_equal_the_predicted(self, draw, lines, small_validation):
        x, y = lines(draw(plr.plot.calibration, small_validation, difference=True))["Perfect"].T
        np.testing.assert_allclose(y + small_validation.calibration(0)["observed"], x)

    def test_the_axis_names_the_mle(self, draw, small, small_front):
        assert draw(plr.plot.roc, plr.evaluate(small_front, small), difference=True).get_ylabel().endswith("the MLE")

    def test_a_model_alone_is_refused(self, draw, small):
        with pytest.raises(plr.InputError, match="needs a model to differ from"):
            draw(plr.plot.roc, plr.evaluate(plr.fit(small), small), difference=True)
