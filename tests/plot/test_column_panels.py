import numpy as np
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import paretolr as plr
from paretolr.models.effects import Effect
from paretolr.plot.column_panels import draw_effect
from tests.helpers import ROOT, simulated


def texts(labels):
    return [label.get_text() for label in labels]


def effect_of(values, changes, marked=None, error=np.nan):
    return Effect(
        "x", np.array(values), np.array(changes, dtype=float), values[0], marked or {}, np.full(len(values), error)
    )


@pytest.fixture(scope="module")
def fault(explanation):
    (ax,) = plr.plot.faults(explanation, Figure()).axes
    return ax


def test_a_faults_groups_are_labelled_with_their_values(fault):
    assert texts(fault.get_xticklabels()) == ["1", "2", "3", "4", "5", "6", "999"]


def test_a_fault_shows_each_groups_event_rate_at_even_steps(fault, lines):
    assert_allclose(lines(fault)["Observed"], list(enumerate([0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.3])))


def test_the_plain_models_line_is_statsmodels_fit_and_stops_short_of_the_code(fault, lines, coded_table):
    fit = sm.Logit(coded_table["y"], sm.add_constant(coded_table["dose"])).fit(disp=False)
    risks = fit.predict([(1, dose) for dose in range(1, 7)])
    assert_allclose(lines(fault)["Plain model"][:, 1], [*risks, np.nan], rtol=1e-5)


def test_only_the_code_is_shaded(fault):
    assert [(patch.get_x(), patch.get_width()) for patch in fault.patches] == [(5.5, 1)]


def test_without_a_fault_the_figure_says_so(small_explanation):
    (ax,) = plr.plot.faults(small_explanation, Figure()).axes
    assert texts(ax.texts) == ["No column is at fault."]


def test_a_straight_effect_is_the_slope_times_the_distance_from_the_typical_value(small):
    (ax,) = plr.plot.effects(small, Figure(), columns="b").axes
    _, curve, typical = ax.lines
    slope = sm.Logit(small.y, small.X).fit(disp=False).params[2]
    assert_allclose(curve.get_ydata(), slope * (curve.get_xdata() - typical.get_xdata()), atol=1e-6)


def test_the_largest_effects_come_first():
    data = plr.Dataset.from_arrays(*simulated(0, 500, (0.1, -2, 1)), names=["slight", "large", "middling"])
    assert [ax.get_xlabel() for ax in plr.plot.effects(data, Figure()).axes] == ["large", "middling", "slight"]


def test_named_columns_keep_their_order(small):
    assert [ax.get_xlabel() for ax in plr.plot.effects(small, Figure(), columns=["c", "a"]).axes] == ["c", "a"]


@pytest.mark.parametrize(("columns", "message"), [(["d"], "Unknown column 'd'"), ([], "no column whose effect")])
def test_columns_that_cannot_be_drawn_are_refused(small, columns, message):
    with pytest.raises(plr.InputError, match=message):
        plr.plot.effects(small, Figure(), columns=columns)


def test_at_most_16_effects_are_drawn():
    data = plr.Dataset.from_arrays(*simulated(0, 200, np.zeros(17)))
    assert len(plr.plot.effects(data, Figure()).axes) == 16


def test_a_size_that_the_user_chose_is_kept(small):
    assert plr.plot.effects(small, Figure((9, 2)), columns="a").get_size_inches().tolist() == [9, 2]


def test_of_many_levels_the_twelve_with_the_largest_effects_are_kept_in_order(draw):
    levels = np.array(list("abcdefghijklmn"), dtype=object)
    ax = draw(draw_effect, effect_of(levels, [0, -9, 8, 0.1, 1, 2, 3, 4, 5, 6, 7, -1, -2, -3]))
    assert "".join(texts(ax.get_xticklabels())) == "bcefghijklmn"


def test_a_column_of_two_values_is_drawn_as_levels(draw):
    assert texts(draw(draw_effect, effect_of([0, 1], [0, 0.5])).get_xticklabels()) == ["0", "1"]


@pytest.mark.parametrize(("values", "scale"), [([1, 2, 50], "linear"), ([1, 2, 51], "log"), ([0, 2, 51], "linear")])
def test_a_positive_column_that_spans_more_than_fiftyfold_has_a_logarithmic_axis(draw, values, scale):
    assert draw(draw_effect, effect_of(values, [0, 0.1, 0.2])).get_xscale() == scale


def test_a_value_that_stands_apart_has_a_level_line(draw, lines):
    ax = draw(draw_effect, effect_of([1, 2, 3], [0, 0.1, 0.2], {"missing": 1.5}))
    assert lines(ax)["If missing"][:, 1].tolist() == [1.5, 1.5]


@pytest.mark.parametrize(
    ("largest", "ratios"),
    [
        (0.01, "0.5 1 2"),
        (2.5, "0.5 1 2 5 10"),
        (5, "1 3 10 30 100"),
        (10, "1 10 100 1000 10000"),
        (20, "1 100 10000 1e+06 1e+08"),
    ],
)
def test_the_axis_has_a_few_round_odds_ratios_from_at_least_a_half_to_two(draw, largest, ratios):
    ax = draw(draw_effect, effect_of([1, 2, 3], [0, 0, largest]))
    assert texts(ax.get_yticklabels()) == ratios.split()


def test_the_axis_of_a_diverging_effect_is_cut_short(draw):
    ax = draw(draw_effect, effect_of([1, 2, 3], [-500, 0, 500]))
    assert texts(ax.get_yticklabels()) == ["1e-10", "1e-05", "1", "100000", "1e+10"]


def test_each_odds_ratio_stands_at_its_logarithm(draw):
    ax = draw(draw_effect, effect_of([1, 2, 3], [0, 1, 2]))
    assert_allclose(np.exp(ax.get_yticks()), [float(text) for text in texts(ax.get_yticklabels())])


def test_a_band_is_196_standard_errors_to_either_side(draw):
    (band,) = draw(draw_effect, effect_of([1, 2, 3], [0, 0, 0], error=0.2)).collections
    assert np.ptp(band.get_paths()[0].vertices[:, 1]) == pytest.approx(2 * 1.96 * 0.2, rel=1e-4)


def test_a_wide_band_does_not_flatten_its_line(draw):
    assert draw(draw_effect, effect_of([1, 2, 3], [0, 1, 2], error=50)).get_ylim() == pytest.approx((-1.1, 3.1))


@pytest.fixture(scope="module")
def product():
    return plr.Dataset.read(ROOT / "tests/cases/product.csv", "died")


def test_two_columns_that_share_a_term_get_one_more_panel(product):
    figure = plr.plot.effects(plr.mend(product, interactions=True), Figure())
    assert [len(ax.get_legend_handles_labels()[0]) for ax in figure.axes] == [0, 0, 3]


def test_a_pair_at_fault_is_drawn_in_three_strata(product):
    (ax,) = plr.plot.faults(plr.explain(product, draws=19), Figure()).axes
    assert [text.get_text()[0] for text in ax.texts][:3] == ["≤", "≤", ">"]


def test_but_a_broken_line_keeps_a_plain_axis_on_which_it_looks_like_one(draw):
    values = np.geomspace(1, 100, 30)
    assert draw(draw_effect, effect_of(values, np.minimum(values, 20) / 10)).get_xscale() == "linear"


def test_unless_it_bends_within_a_tenth_of_its_start(draw):
    values = np.geomspace(1, 100, 30)
    assert draw(draw_effect, effect_of(values, np.minimum(values, 9) / 10)).get_xscale() == "log"
