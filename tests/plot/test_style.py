import numpy as np
import pytest
from matplotlib import pyplot, rcParams

import paretolr as plr
from paretolr.plot.saving import new_figure
from paretolr.plot.style import capitalized, literal, staircase
from tests.helpers import simulated


@pytest.fixture(scope="module")
def results(front, comparison, check, diabetes):
    odd_names = plr.Dataset.from_arrays(*simulated(0), names=[r"$\nonsense{$", "_private", "c"])
    return {
        "front": front,
        "comparison": comparison,
        "validation": check,
        "evaluation": plr.evaluate(front, diabetes),
        "model": front.mle,
        "odd names": plr.explore(odd_names, effort=0.05),
        "three objectives": plr.compare(
            diabetes, ["nsga2"], 2, objectives=["logl", "brier", "sensitivity"], max_evals=600
        ),
    }


@pytest.fixture(
    scope="module",
    params=[
        ("front", "front", {"chosen": 3}),
        ("front", "comparison", {}),
        ("front", "three objectives", {}),
        ("coefficients", "odd names", {}),
        ("convergence", "comparison", {}),
        ("convergence", "comparison", {"x": "seconds"}),
        ("hypervolume", "comparison", {}),
        ("attainment", "comparison", {}),
        ("attainment", "three objectives", {}),
        ("validation", "validation", {}),
        ("roc", "evaluation", {}),
        ("reliability", "evaluation", {}),
        ("calibration", "evaluation", {}),
        ("calibration", "validation", {}),
        ("decision", "validation", {}),
        ("roc", "evaluation", {"difference": True}),
        ("calibration", "validation", {"difference": True}),
        ("pareto_set", "comparison", {}),
        ("evolution", "model", {}),
    ],
    ids=lambda case: " ".join([case[0], "of", case[1], *case[2]]),
)
def rendered(request, results):
    """The Axes that a plot was given and those that it returned, and matplotlib's settings before and after."""
    plot, result, options = request.param
    figure, (ax,) = new_figure()
    before = dict(rcParams)
    returned = getattr(plr.plot, plot)(results[result], ax=ax, **options)
    figure.draw_without_rendering()
    return {"given": ax, "returned": returned, "before": before, "after": dict(rcParams)}


@pytest.mark.parametrize("side", ["left", "center", "right"])
def test_a_title_set_afterwards_stands_clear_of_the_note(draw, comparison, side):
    ax = draw(plr.plot.front, comparison)
    title = ax.set_title("A title that is long enough to reach from one side to the other", loc=side)
    ax.figure.draw_without_rendering()
    (note,) = ax.texts
    assert 0 < title.get_window_extent().y0 - note.get_window_extent().y1 < 15


def test_a_title_set_beforehand_stands_clear_of_a_note_of_two_lines(comparison):
    figure, (ax,) = new_figure()
    title = ax.set_title("A title that is long enough to reach from one side to the other")
    plr.plot.convergence(comparison, ax, note="Two\nlines")
    figure.draw_without_rendering()
    assert title.get_window_extent().y0 > ax.texts[0].get_window_extent().y1


def test_a_plot_returns_the_axes_that_it_was_given(rendered):
    assert rendered["returned"] is rendered["given"]


def test_a_plot_leaves_the_users_settings_alone(rendered):
    assert rendered["after"] == rendered["before"]


def test_ticks_have_no_offset(rendered):
    ax = rendered["given"]
    assert (ax.xaxis.get_offset_text().get_text(), ax.yaxis.get_offset_text().get_text()) == ("", "")


def test_nothing_falls_outside_the_figure(rendered):
    figure = rendered["given"].figure
    box = figure.get_tightbbox()
    margins = [box.x0, box.y0, figure.get_figwidth() - box.x1, figure.get_figheight() - box.y1]
    assert min(margins) >= 0


def test_names_that_matplotlib_would_hide_or_parse_are_in_the_legend(draw, results):
    assert len(draw(plr.plot.coefficients, results["odd names"]).get_legend().get_texts()) == 3


def test_without_axes_a_plot_opens_a_new_figure(small_front):
    first, second = plr.plot.front(small_front).figure, plr.plot.front(small_front).figure
    pyplot.close(first)
    pyplot.close(second)
    assert first is not second


@pytest.mark.parametrize(("text", "shown"), [("a$b$", r"a\$b\$"), ("_a", " _a"), ("a_b", "a_b"), (3, "3")])
def test_literal_text(text, shown):
    assert literal(text) == shown


def test_capitalizing_keeps_the_other_capitals():
    assert capitalized("the AUC end") == "The AUC end"


@pytest.mark.parametrize(("maximize_x", "xs"), [(True, [3, 2, 1]), (False, [1, 2, 3])])
def test_a_staircase_starts_at_the_best_x(maximize_x, xs):
    _, (ax,) = new_figure()
    staircase(ax, np.array([[2, 5], [3, 4], [1, 6]]), maximize_x, {})
    assert ax.lines[0].get_xdata().tolist() == xs
