import numpy as np
import pytest
from cycler import cycler
from matplotlib import pyplot, rc_context
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

import paretolr as plr
from paretolr.plot.looks import COLOURS, own_looks
from paretolr.plot.saving import new_figure
from tests.helpers import warnings_of

OF_METHODS = ["front", "pairwise", "convergence", "hypervolume", "attainment", "attainment_difference"]
OF_METHODS += ["critical_difference", "generations", "pareto_set"]
OF_MODELS = ["roc", "reliability", "calibration", "decision"]


@pytest.fixture(scope="module")
def figure_of(small, small_front, small_validation):
    """Draws any plot by its name. Methods and models alike include one labelled "mle"."""
    runs = plr.compare(small, {"mle": "rm-meda:10", "other": "trace"}, 2, max_evals=100, history="all")
    arguments = dict.fromkeys(OF_METHODS, (runs,)) | dict.fromkeys(OF_MODELS, (plr.evaluate(small_front, small),))
    arguments |= {
        "attainment_difference": (runs, "mle", "other"),
        "critical_difference": (plr.rank([runs]),),
        "coefficients": (small_front,),
        "validation": (small_validation,),
        "sizes": (plr.simplify(small, folds=None),),
        "effects": (small_front.mle,),
        "evolution": (small_front.mle,),
    }

    def figure_of(name, **options):
        place = Figure() if name in ("pairwise", "generations", "effects") else new_figure()[1][0]
        return getattr(plr.plot, name)(*arguments[name], place, **options).figure

    return figure_of


def drawn_lines(figure):
    return [line for ax in figure.axes for line in ax.lines]


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize("name", OF_METHODS + OF_MODELS)
class TestEveryFigureOfMethods:
    def test_it_takes_matplotlibs_keywords(self, figure_of, name):
        lines = drawn_lines(figure_of(name, styles={"mle": {"c": "#123456", "marker": "h", "lw": 7}}))
        assert ("#123456", "h", 7) in [(line.get_color(), line.get_marker(), line.get_linewidth()) for line in lines]

    def test_a_style_can_rename(self, figure_of, name):
        figure = figure_of(name, styles={"mle": {"label": "Renamed"}})
        figure.draw_without_rendering()
        assert "Renamed" in texts(figure)

    def test_it_follows_the_users_markers_and_line_width(self, figure_of, name):
        with rc_context({"lines.marker": "h", "lines.linewidth": 7, "lines.markersize": 11}):
            lines = drawn_lines(figure_of(name))
        assert ("h", 11, 7) in [(line.get_marker(), line.get_markersize(), line.get_linewidth()) for line in lines]


@pytest.mark.parametrize("name", [*OF_METHODS, *OF_MODELS, "coefficients", "validation", "sizes"])
def test_the_note_can_be_replaced_or_left_out(figure_of, name):
    usual, own, none = (set(texts(figure_of(name, note=note)).split()) for note in (True, "Mine", False))
    assert (none < usual, own - none) == (True, {"Mine"})


@pytest.mark.parametrize("name", [*OF_METHODS, *OF_MODELS, "coefficients", "validation", "effects", "evolution"])
def test_the_users_colours_take_the_place_of_ours(figure_of, name):
    with rc_context({"axes.prop_cycle": cycler(color=["#111199", "#229922"])}):
        colours = {to_hex(line.get_color()).upper() for line in drawn_lines(figure_of(name))}
    assert ("#111199" in colours, colours & {*COLOURS[:6]}) == (True, set())


@pytest.mark.parametrize("name", ["front", "generations", "calibration", "effects"])
@pytest.mark.parametrize("has_grid", [True, False])
def test_the_grid_is_the_users(figure_of, name, has_grid):
    with rc_context({"axes.grid": has_grid}):
        assert figure_of(name).axes[0].get_ygridlines()[0].get_visible() == has_grid


def test_the_users_cycle_may_hold_markers_and_dashes(figure_of):
    with rc_context({"axes.prop_cycle": cycler(color="kk", marker="x+", linestyle=[":", "--"])}):
        first, second, *_ = drawn_lines(figure_of("front"))
    assert [(line.get_marker(), line.get_linestyle()) for line in (first, second)] == [("x", ":"), ("+", "--")]


def test_a_style_beats_the_users_settings(figure_of):
    with rc_context({"axes.prop_cycle": cycler(color="k")}):
        assert drawn_lines(figure_of("front", styles={"mle": {"color": "r"}}))[0].get_color() == "r"


def test_a_thin_line_keeps_its_proportion_to_the_users_width(figure_of):
    with rc_context({"lines.linewidth": 3}):
        assert drawn_lines(figure_of("sizes"))[0].get_linewidth() == 2


def test_a_new_figure_has_the_users_size(small_front):
    with rc_context({"figure.figsize": (3.3, 2.5)}):
        figure = plr.plot.front(small_front).figure
    pyplot.close(figure)
    assert figure.get_size_inches().tolist() == [3.3, 2.5]


def test_a_figure_of_panels_keeps_a_size_of_its_own(small_front):
    assert plr.plot.pairwise(small_front, Figure((3.3, 2.5))).get_size_inches().tolist() == [3.3, 2.5]


@pytest.mark.parametrize("plot", [plr.plot.front, plr.plot.pairwise])
@pytest.mark.parametrize(("mark_all", "spacing"), [(True, None), (False, 0.08)])
def test_every_model_is_marked_on_request(plot, mark_all, spacing):
    figure = plot(np.column_stack([np.arange(40), -np.arange(40)]), mark_all=mark_all).figure
    pyplot.close(figure)
    assert drawn_lines(figure)[0].get_markevery() == spacing


def test_in_grey_the_built_in_methods_differ_in_both_marker_and_dashes():
    looks = own_looks(["trace", "umda-sweep", "rm-meda", "nsga2"]).values()
    assert [len({look[key] for look in looks}) for key in ("marker", "linestyle")] == [4, 4]


def test_a_built_in_method_keeps_its_look_in_any_company():
    assert own_looks(["mine", "nsga2", "trace"])["nsga2"] == own_looks(["nsga2"])["nsga2"]


def test_no_label_takes_the_colour_of_a_method_beside_it():
    assert len({look["color"] for look in own_looks(["mine", "yours", "trace", "rm-meda"]).values()}) == 4


def test_many_labels_have_distinct_looks():
    assert len({tuple(look.values()) for look in own_looks(map(str, range(40))).values()}) == 40


def test_the_users_styles_are_left_as_they_were(figure_of):
    styles = {"mle": {"c": "k"}}
    figure_of("roc", styles=styles)
    assert styles == {"mle": {"c": "k"}}


@pytest.mark.parametrize(
    ("styles", "message"),
    [
        ({"others": {}}, "Did you mean 'other'"),
        ({"mle": {"colour": "k"}}, "style of 'mle'.*colour"),
        ({"mle": {"color": "nocolour"}}, "style of 'mle'.*nocolour"),
        ({"mle": "k^"}, "keywords for each label"),
        (["k"], "keywords for each label"),
    ],
)
def test_a_bad_style_is_refused(figure_of, styles, message):
    with pytest.raises(plr.InputError, match=message):
        figure_of("front", styles=styles)


@pytest.mark.parametrize(("absent", "n_warnings"), [("nsga2", 0), ("my own", 1)])
def test_one_mapping_serves_a_figure_of_fewer_methods(figure_of, absent, n_warnings):
    figure, warnings = warnings_of(figure_of, "front", styles={"mle": {"color": "r"}, absent: {}})
    assert (figure.axes[0].findobj(Line2D)[0].get_color(), len(warnings)) == ("r", n_warnings)


def test_styles_of_which_none_applies_are_warned_of(figure_of):
    assert len(warnings_of(figure_of, "front", styles={"nsga2": {"color": "k"}})[1]) == 1
