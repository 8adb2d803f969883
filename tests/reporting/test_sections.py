"""Each section of the page, for models and tables of many kinds."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.data.directions import directed
from paretolr.plot.saving import new_figure
from paretolr.reporting.markup import Grid
from paretolr.reporting.sections import data as data_section
from paretolr.reporting.sections import model as model_section
from paretolr.reporting.sections import small, trade_off
from paretolr.reporting.sections.odds_ratios import odds_ratios_table, ratios_by_class
from paretolr.reporting.small_models import SmallRequest, small_models
from paretolr.studies.running.runner import Runner
from tests.helpers import hurried, raw_table, simulated
from tests.pages import cells_of


def text_of(blocks):
    return " ".join(block for block in blocks if isinstance(block, str))


def descriptions(blocks):
    return [drawing.description for block in blocks if isinstance(block, Grid) for drawing in block.drawings]


# Effects


def test_the_mles_odds_ratios_are_those_of_statsmodels():
    theirs = smf.logit("drug_free ~ age + site", raw_table("uis")).fit(disp=False)
    expected = []
    for term, change in (("age", "per unit"), ("site[T.B]", "B vs A")):
        lower, upper = np.exp(theirs.conf_int().loc[term])
        ratio = np.exp(theirs.params[term])
        expected.append([change, f"{ratio:.4g}", f"{lower:.4g} to {upper:.4g}", f"{theirs.pvalues[term]:.2g}"])
    shown = odds_ratios_table(plr.fit(plr.load("uis", formula="age + site")))
    assert shown.drop(columns="Column").to_numpy().tolist() == expected


def test_an_effect_that_its_direction_holds_flat_has_no_interval():
    observations = directed(observations_of(plr.load("uis", formula="age + beck")), (), "age")
    shown = odds_ratios_table(plr.fit(plr.Dataset(observations)), ["age"])
    assert shown.iloc[0].tolist() == ["age", "per unit", "1", "held flat"]


def test_a_column_with_a_square_has_no_p_value_and_no_ratio_for_each_unit():
    shown = odds_ratios_table(plr.fit(plr.load("uis", formula="age + I(age**2) + beck")))
    assert [(row.Comparison == "per unit", bool(row.p)) for row in shown.itertuples()] == [(False, False), (True, True)]


def model_blocks(data, monkeypatch):
    monkeypatch.setattr(model_section, "sentences", lambda content: [])
    prepared = SimpleNamespace(observations=observations_of(data))
    return model_section.effects_section(SimpleNamespace(model=plr.fit(data), prepared=prepared))


def test_columns_of_two_values_share_a_panel(monkeypatch):
    blocks = model_blocks(plr.load("uis", formula="age + site + race"), monkeypatch)
    assert sorted(descriptions(blocks)) == ["The effect of age", "The effects of race, site"]


def test_a_lone_column_of_two_values_gets_no_panel_of_one_dot(monkeypatch):
    assert descriptions(model_blocks(plr.load("uis", formula="age + site"), monkeypatch)) == ["The effect of age"]


def test_effects_that_have_no_room_are_counted(monkeypatch):
    blocks = model_blocks(plr.Dataset.from_arrays(*simulated(0, 400, np.full(15, 0.2))), monkeypatch)
    assert (len(descriptions(blocks)), "also the 3 not drawn" in text_of(blocks)) == (12, True)


@pytest.mark.parametrize(("scale", "units", "comparison"), [(1, 1, "per unit"), (1000, 1000, "per 1,000 units")])
def test_a_ratio_too_near_1_to_read_is_given_for_more_units(scale, units, comparison):
    model = plr.fit(plr.Dataset.from_frame(raw_table("uis").eval(f"age = age * {scale}"), formula="drug_free ~ age"))
    ratio = np.exp(units * model.coef["age"])
    assert odds_ratios_table(model).iloc[0, 1:3].tolist() == [comparison, f"{ratio:.4g}"]


def test_no_ratio_is_for_more_than_a_tenth_of_a_columns_range():
    assert odds_ratios_table(plr.fit(plr.load("uis", formula="beck + age")))["Comparison"][0] == "per unit"


def test_with_three_classes_the_ratios_are_those_of_statsmodels(womenlf):
    table = raw_table("womenlf").assign(y=lambda t: t["partic"].map({"parttime": 0, "fulltime": 1, "not.work": 2}))
    theirs = np.exp(smf.mnlogit("y ~ hincome + children", table).fit(disp=False).params.loc["children[T.present]", 0])
    shown = ratios_by_class(plr.fit(womenlf))
    assert shown.iloc[1, :3].tolist() == ["fulltime", "children is present", f"{theirs:.4g}"]


@pytest.fixture(scope="module")
def many_levels():
    rows = np.arange(1500)
    table = pd.DataFrame({"ward": [f"w{k:02}" for k in rows % 25], "y": rows // 25 % 3 == 0})
    return plr.Dataset.from_frame(table, "y")


def test_every_level_has_an_odds_ratio(many_levels):
    assert len(odds_ratios_table(plr.fit(many_levels))) == 24


def test_a_panel_says_how_many_levels_it_leaves_out(many_levels):
    (ax,) = plr.plot.effects(many_levels, Figure()).axes
    assert ax.get_xlabel() == "ward\n(12 of its 25 levels)"


@pytest.fixture(scope="module")
def long_names():
    X, y = simulated(0, 600, (1.5, 1, 1, 1))
    columns = [
        X[:, 0],
        X[:, 1] > 0,
        X[:, 2] > 0,
        [f"Department of medicine number {x:.0f}" for x in X[:, 3].clip(0, 2)],
    ]
    names = [f"the {place} thing that was measured on admission to the ward" for place in ("1st", "2nd", "3rd", "4th")]
    return plr.Dataset.from_frame(pd.DataFrame(dict(zip(names, columns, strict=True))).assign(y=y), "y")


@pytest.fixture(scope="module")
def with_long_names(long_names):
    """The figures of the effects and of the sizes, laid out."""
    found = small_models(SmallRequest(observations_of(long_names), (), (), None), None, 0, Runner())
    content = SimpleNamespace(**found, prepared=SimpleNamespace(observations=observations_of(long_names)))
    blocks = small.section(content) + small.card_section(content)
    with pytest.MonkeyPatch.context() as monkeypatch:
        blocks += model_blocks(plr.load("uis", formula="age * site"), monkeypatch)
        blocks += model_blocks(long_names, monkeypatch)
    axes = []
    for drawing in [drawing for block in blocks if isinstance(block, Grid) for drawing in block.drawings]:
        figure, (ax,) = new_figure(size=drawing.size)
        drawing.draw(ax)
        figure.draw_without_rendering()
        axes.append(ax)
    assert len(axes) == 7
    return axes


def test_no_label_goes_beyond_its_figure(with_long_names):
    for ax in with_long_names:
        drawn, room = ax.figure.get_tightbbox(), ax.figure.bbox_inches.padded(0.01)
        assert room.count_contains(drawn.corners()) == 4, ax.get_xlabel()


def test_long_names_leave_the_plot_two_fifths_of_the_width(with_long_names):
    assert min(ax.get_position().width for ax in with_long_names) > 0.4


def test_long_names_of_effects_are_wrapped_and_not_cut(with_long_names):
    texts = [text for ax in with_long_names[2:] for text in (ax.xaxis.label, *ax.get_yticklabels())]
    assert [text for text in texts if "…" in text.get_text()] == []


# The trade-off


@pytest.mark.parametrize(("improves", "n_figures"), [(False, [0, 1]), (True, [1, 0])])
def test_the_front_is_in_the_appendix_unless_its_gain_survives(improves, n_figures):
    validation = SimpleNamespace(improves=improves, gain=0.02, interval=(0.01, 0.03))
    content = SimpleNamespace(validation=validation, explanation=None, diagnosis=None, concerns=(), has_mle=True)
    assert [len(descriptions(part(content))) for part in (trade_off.section, trade_off.appendix)] == n_figures


# The data


def predictors(data):
    content = SimpleNamespace(data=data, prepared=SimpleNamespace(observations=observations_of(data)), warnings=())
    return {name: (bars, text) for name, bars, text in cells_of(data_section.section(content), "predictors")}


def test_a_number_has_the_usual_median_and_quartiles(diabetes):
    insulin = raw_table("diabetes")["insulin"]
    first, median, third = np.quantile(insulin, [0.25, 0.5, 0.75], method="averaged_inverted_cdf")
    expected = f"median {median:g}; quartiles {first:g} and {third:g}; from 0 to 846"
    assert predictors(diabetes)["insulin"][1] == expected


def test_levels_and_gaps_are_counted_by_their_weights():
    table = pd.DataFrame({"sex": ["f", "m", None, "f"] * 5, "n": [1, 2, 3, 5] * 5, "y": [0, 1, 1, 0, 1] * 4})
    data = plr.Dataset.from_frame(table, "y", weights="n", impute=True)
    assert predictors(data)["sex"][1] == "f: 30 (75%); m: 10 (25%); missing 15 (27%)"


def test_the_rarest_of_many_levels_are_counted_together(many_levels):
    assert predictors(many_levels)["ward"][1].endswith("w19: 60 (4%); 5 rarer levels: 300 in all")


def test_evenly_spread_whole_numbers_have_even_bars():
    data = plr.Dataset.from_arrays(np.arange(150) % 30, np.arange(150) % 7 == 0)
    bars, _ = predictors(data)["x1"]
    assert re.findall(r"v-([\d.]+)", bars) == ["20.0"] * 15


def test_a_vast_odds_ratio_has_no_exponent():
    table = pd.DataFrame({"rare": np.arange(90) < 5, "y": (np.arange(90) < 5) | (np.arange(90) % 3 == 0)})
    shown = odds_ratios_table(plr.fit(plr.Dataset.from_frame(table, "y")))
    assert shown.iloc[0, 2:4].tolist() == ["over 10,000", "under 0.0001 to over 10,000"]


def test_draws_that_ended_early_are_counted_and_give_no_p_value():
    with hurried():
        page = plr.report(plr.Dataset.from_arrays(*simulated(0, 300, (1, -1, 0.5)))).to_html()
    assert re.search(r"no taller than that \(\d of the first \d+ simulated fronts were as tall\)", page)


def test_a_tiny_p_value_is_printed_as_journals_do():
    assert odds_ratios_table(plr.fit(plr.load("diabetes", formula="glucose")))["p"][0] == "<0.001"
