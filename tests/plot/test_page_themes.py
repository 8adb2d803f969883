"""The explorer's light and dark looks. Each fixture makes one visit, and notes the colours that it sees."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import paretolr as plr
from paretolr.plot.looks import COLOURS
from tests.browser import needs_chromium, opened

pytestmark = needs_chromium

# JupyterLab marks its body in this way, and changes the marks when the user chooses another theme.
LAB = '<!doctype html><meta charset="utf-8"><body data-jp-theme-light="false" data-jp-theme-name="JupyterLab Dark">'
CHOOSE_LIGHT_THEME = """() => {
    document.body.dataset.jpThemeLight = "true";
    document.body.dataset.jpThemeName = "JupyterLab Light";
}"""
COLOURS_OF = "(elements, property) => elements.map((element) => getComputedStyle(element)[property])"
PARTS = {
    "papers": [("body, thead th, pre, #filter, .main-svg:first-child", "backgroundColor")],
    "texts": [("h1, h2, p, th, td, pre, label, #filter", "color"), (".main-svg text", "fill")],
    "marks": [("#front .js-line, .xlines-above, #roc .trace:not(:first-child) .js-line", "stroke")],
    "star": [("#front .scatterlayer .trace:nth-last-child(2) .point", "fill")],
}


def luminance(colour):
    """Of a colour such as "rgb(17, 17, 17)", as WCAG 2 defines it."""
    channels = np.array(re.findall(r"[\d.]+", colour)[:3], dtype=float) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def look_of(frame):
    """The luminances of each part of the page."""
    look = {}
    for part, sources in PARTS.items():
        colours = []
        for selector, css_property in sources:
            colours += frame.locator(selector).evaluate_all(COLOURS_OF, css_property)
        look[part] = np.array([luminance(colour) for colour in colours])
    return look


def wait_for_theme(frame, theme):
    frame.locator("body[data-ready]").wait_for()
    expect(frame.locator("html")).to_have_attribute("data-theme", theme)


def is_dark(look):
    return look["papers"].max() < 0.1


def is_light(look):
    return look["papers"].min() > 0.8


def least_contrast(look, part):
    """Against the paper that is nearest in luminance."""
    ratios = np.divide.outer(look[part] + 0.05, look["papers"] + 0.05)
    return np.maximum(ratios, 1 / ratios).min()


@pytest.fixture(scope="module")
def explorer():
    """With a front in each colour of the palette."""
    data = plr.load("uis")
    front = plr.explore(data, effort=0.05).thin(6)
    return plr.plot.explorer(dict.fromkeys(COLOURS, front), data)


@pytest.fixture(scope="module")
def in_lab(explorer, tmp_path_factory):
    """Open a dark Lab on a light system, step and zoom, and then make Lab light and the system dark."""
    path = tmp_path_factory.mktemp("page") / "lab.html"
    path.write_text(LAB + explorer._repr_html_(), "utf-8")
    seen = {}
    with opened(path) as page:
        frame = page.frame_locator("iframe")
        plot = frame.locator("#front")
        wait_for_theme(frame, "dark")
        seen["dark"] = look_of(frame)

        plot.press("End")
        plot.hover(position={"x": 200, "y": 150})
        page.mouse.down()
        page.mouse.move(400, 330, steps=5)
        page.mouse.up()
        page.mouse.move(1, 1)
        assert plot.evaluate("(plot) => plot.layout.xaxis.autorange") is False
        view = "(plot) => [plot.layout.xaxis.range, plot.data.at(-1).x, document.getElementById('chosen').textContent]"
        seen["view before"] = plot.evaluate(view)

        page.evaluate(CHOOSE_LIGHT_THEME)
        wait_for_theme(frame, "light")
        seen["view after"] = plot.evaluate(view)

        page.emulate_media(color_scheme="dark")
        plot.evaluate("() => new Promise(requestAnimationFrame)")  # by then a change of media has been announced
        seen["light"] = look_of(frame)
    return seen


def test_a_dark_lab_makes_the_page_dark_on_a_light_system(in_lab):
    assert is_dark(in_lab["dark"])


def test_a_switch_to_a_light_lab_makes_the_page_light_on_a_dark_system(in_lab):
    assert is_light(in_lab["light"])


def test_a_switch_keeps_the_model_and_the_zoom(in_lab):
    assert in_lab["view after"] == in_lab["view before"]


@pytest.mark.parametrize("theme", ["dark", "light"])
@pytest.mark.parametrize("part", ["texts", "star"])
def test_the_texts_and_the_mles_star_have_the_contrast_that_wcag_asks_of_text(in_lab, theme, part):
    assert least_contrast(in_lab[theme], part) >= 4.5


@pytest.mark.parametrize(("theme", "least"), [("dark", 3), ("light", 2)])  # the palette's orange is pale on white
def test_no_front_curve_or_axis_fades_into_the_paper(in_lab, theme, least):
    assert least_contrast(in_lab[theme], "marks") >= least


@pytest.fixture(scope="module")
def saved(explorer, tmp_path_factory):
    """Open the saved page on a dark system, which then turns light."""
    path = explorer.save(tmp_path_factory.mktemp("page") / "front.html")
    seen = {}
    with opened(path) as page:
        page.emulate_media(color_scheme="dark")
        page.reload()
        wait_for_theme(page, "dark")
        seen["dark"] = look_of(page)
        page.emulate_media(color_scheme="light")
        wait_for_theme(page, "light")
        seen["light"] = look_of(page)
    return seen


def test_a_saved_page_is_dark_on_a_dark_system(saved):
    assert is_dark(saved["dark"])


def test_a_saved_page_turns_light_with_the_system(saved):
    assert is_light(saved["light"])
