"""Choosing a model in the explorer, by mouse and by key. The tests share one browser."""

import numpy as np
import pytest
from playwright.sync_api import expect

import paretolr as plr
from tests.browser import needs_chromium, opened
from tests.plot.pointing import heading, pixel_of, visit, wait

pytestmark = needs_chromium

# The MLE is off this front, at (-9, 0.6). The knee, row 3, and each end have a neighbour within a pixel or two.
CROWDED = [(-10, 0.65), (-10.01, 0.651), (-10.99, 0.799), (-11, 0.8), (-15, 0.85), (-19.99, 0.899), (-20, 0.9)]
MARKS = "plot => plot.data.filter((trace) => trace.showlegend === false && trace.marker).map(({x, y}) => [...x, ...y])"


@pytest.fixture(scope="module")
def crowded(front_of, tmp_path_factory):
    return plr.plot.explorer(front_of(CROWDED), chosen=4).save(tmp_path_factory.mktemp("page") / "crowded.html")


@pytest.fixture(scope="module")
def page(crowded):
    with opened(crowded) as page:
        yield page


def click(page, scores, beside=0):
    """The mouse then leaves the plot, so that what shows is what was kept."""
    x, y = pixel_of(page, scores)
    page.mouse.click(round(x) + beside, round(y))
    page.mouse.move(1, 1)
    return heading(page)


def drag(page, start, end):
    page.mouse.move(*pixel_of(page, start))
    page.mouse.down()
    page.mouse.move(*pixel_of(page, end), steps=3)
    page.mouse.up()
    page.mouse.move(1, 1)


def wait_for_zoom(page, is_zoomed):
    page.wait_for_function(
        "zoomed => document.getElementById('front').layout.xaxis.autorange !== zoomed", arg=is_zoomed
    )


NAMED = {
    "MLE": ((-9, 0.6), "trace, off the front"),
    "Best log-likelihood": (CROWDED[0], "trace, row 0"),
    "Knee": (CROWDED[3], "trace, row 3"),
    "Chosen": (CROWDED[4], "trace, row 4"),
    "Best AUC": (CROWDED[6], "trace, row 6"),
}


def test_each_named_model_has_one_mark(page, crowded):
    visit(page, crowded)
    assert sorted(map(tuple, page.locator("#front").evaluate(MARKS))) == sorted(own for own, _ in NAMED.values())


@pytest.mark.parametrize("beside", [-4, 4])
def test_a_click_anywhere_on_a_mark_chooses_its_model_among_close_points(page, crowded, beside):
    visit(page, crowded)
    clicked = [click(page, scores, beside) for scores, _ in NAMED.values()]
    assert clicked == [(name, place) for name, (_, place) in NAMED.items()]


def test_each_named_model_has_a_button_of_the_same_name(page, crowded):
    visit(page, crowded)
    for name, (_, place) in NAMED.items():
        page.get_by_role("button", name=name, exact=True).click()
        assert heading(page) == (name, place)


def test_home_is_the_left_end_and_end_the_right(page, crowded):
    visit(page, crowded)
    page.keyboard.press("Home")
    at_home = heading(page)[1]
    page.keyboard.press("End")
    assert (at_home, heading(page)[1]) == ("trace, row 6", "trace, row 0")


def test_a_zoom_from_beside_another_model_and_back_keeps_the_choice(page, crowded):
    visit(page, crowded)
    drag(page, (-10.8, 0.81), (-12, 0.7))
    wait_for_zoom(page, True)
    expect(page.locator("#name")).to_have_text("Chosen")
    page.mouse.dblclick(*pixel_of(page, CROWDED[3]))
    wait_for_zoom(page, False)
    page.mouse.move(1, 1)
    expect(page.locator("#name")).to_have_text("Chosen")


def test_a_zoom_parts_a_point_from_the_mark_that_hid_it(page, crowded):
    visit(page, crowded)
    drag(page, (-10.7, 0.81), (-11.3, 0.79))
    wait_for_zoom(page, True)
    assert click(page, CROWDED[2]) == ("", "trace, row 2")


def test_a_reload_keeps_the_choice(page, crowded):
    visit(page, crowded)
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    page.reload()
    wait(page)
    assert heading(page) == ("", "trace, row 5")


def test_an_address_of_no_model_opens_the_page_as_usual(page, crowded):
    page.goto("about:blank")
    page.goto(crowded.as_uri() + "#front=3&row=99")
    wait(page)
    assert heading(page)[0] == "Chosen"


def test_clicks_go_through_the_marks_that_coincide(page, front_of, tmp_path):
    visit(page, plr.plot.explorer({"a": front_of(CROWDED), "b": front_of(CROWDED[1:])}).save(tmp_path / "two.html"))
    assert [click(page, CROWDED[-1])[1] for _ in range(3)] == ["a, row 6", "b, row 5", "a, row 6"]


def test_a_front_that_is_hidden_cannot_be_clicked(page, front_of, tmp_path):
    visit(page, plr.plot.explorer({"a": front_of(CROWDED), "b": front_of(CROWDED[1:])}).save(tmp_path / "two.html"))
    page.locator("#front .legendtoggle").first.click()
    page.wait_for_function("document.getElementById('front').data[0].visible === 'legendonly'")
    assert click(page, CROWDED[-1]) == ("Best AUC", "b, row 5")


@pytest.mark.parametrize("kind", ["auc", "gap", "size", "cost"])
def test_on_a_real_front_each_landmarks_mark_chooses_it(page, kind, tmp_path):
    data = plr.load("uis")
    if kind in ("size", "cost"):
        prices = {name: place + 1 for place, name in enumerate(plr.fit(data).columns)} if kind == "cost" else None
        front = plr.simplify(data, prices=prices, folds=None).front
    else:
        front = plr.explore(data, objectives=["logl", "selection_gap:site:0.25" if kind == "gap" else kind], effort=0.1)
    visit(page, plr.plot.explorer(front).save(tmp_path / "front.html"))
    rows = np.unique([front.locate(rule) for rule in ("knee", *front.objectives)])
    assert [click(page, front.values[row], 2)[1] for row in rows] == [f"{front.method}, row {row}" for row in rows]


def test_a_click_on_the_full_models_line_chooses_it(page, small, tmp_path):
    front = plr.simplify(small, max_size=2, folds=None).front
    visit(page, plr.plot.explorer(front).save(tmp_path / "front.html"))
    assert click(page, (1.2, front.mle.logl)) == ("Full model", "simplify, off the front")
