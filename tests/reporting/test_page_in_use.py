"""The page of a command, as a colleague meets it: on a desk, on a phone, in the dark and on paper."""

import base64
import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from scipy.special import expit

import paretolr as plr
from paretolr.cli import main
from tests.browser import HOSTILE, needs_chromium, opened, rows_of
from tests.helpers import grouped, hurried
from tests.pages import risks_by_form

pytestmark = needs_chromium

LONG = "blood pressure on the first morning (mmHg)"
OPTIONS = ["--target", "y", "--baseline", "old", "--by", "sex", "--threshold", "0.3"]
DESK, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 640}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in use")
    table = grouped(0, 800, 0.8).drop(columns="site").replace({"m": HOSTILE})
    table = table.assign(old=expit(0.5 * table["b"] - 0.5), c=np.round(50 + 5 * table["c"]))
    table.loc[:30, "c"] = 999
    table.rename(columns={"a": LONG}).to_csv(folder / "t.csv", index=False)
    with hurried():
        assert main(["report", *OPTIONS, "--n-jobs", "1", "--out", str(folder / "out"), str(folder / "t.csv")]) == 0
    return folder


@pytest.fixture(scope="module")
def shared_page(folder):
    with opened(folder / "out/report.html") as page:
        yield page


@pytest.fixture
def page(shared_page):
    shared_page.emulate_media(media="screen", color_scheme="light")
    shared_page.set_viewport_size(DESK)
    shared_page.evaluate("scrollTo(0, 0)")
    return shared_page


def bottom_of(page, selector):
    box = page.locator(selector).last.bounding_box()
    return box["y"] + box["height"]


@pytest.mark.parametrize("screen", [DESK, PHONE])
@pytest.mark.parametrize("part", ["nav a", "#advice > p:first-child", "#advice .against"])
def test_the_first_screen_holds_the_links_the_advice_and_the_comparison(page, screen, part):
    page.set_viewport_size(screen)
    assert bottom_of(page, part) < screen["height"]


def test_the_comparison_is_with_the_model_in_use(page):
    assert page.inner_text("#advice .against").startswith("The model is clearly better than 'old'. By cross")


@pytest.mark.parametrize(("link", "target"), [("Card", "[data-name=card]"), ("Calibration", "#risks img >> nth=0")])
def test_one_click_brings_into_view(page, link, target):
    page.get_by_role("link", name=link, exact=True).click()
    assert bottom_of(page, "nav") < page.locator(target).bounding_box()["y"] < DESK["height"] / 2


def test_every_link_leads_somewhere(page):
    assert page.evaluate("[...document.links].filter(link => !document.querySelector(link.hash)).length") == 0


def test_the_worked_patient_is_in_the_table_that_it_uses(page):
    assert rows_of(page, "[data-name=lookup] thead") == [["When", "Add", "This patient"]]


def test_the_form_agrees_with_the_saved_model(page, folder):
    model = plr.Model.load(folder / "out/model.json")
    rows = pd.read_csv(folder / "t.csv")[model.columns][:60]
    assert risks_by_form(page, rows)[:, 0] == pytest.approx(model.predict_proba(rows), rel=1e-9)


def test_it_has_no_python_and_no_backticks(page):
    assert re.findall(r"`|\b[a-z_]+=(?!=)|==|plr\.", page.inner_text("body")) == []


def test_its_advice_names_a_flag(page):
    assert "--missing-in 'c' 999" in page.inner_text("#advice")


def test_its_command_is_the_one_given_without_where_it_ran(page, folder):
    words = shlex.split(page.locator("#reproduce code").first.inner_text())
    assert words == ["paretolr", "report", str(folder / "t.csv"), *OPTIONS, "--out", "results"]


def test_its_command_for_half_the_gap_runs(page, folder, monkeypatch):
    monkeypatch.chdir(folder / "out")
    assert main(shlex.split(page.locator("#reproduce code").last.inner_text())[1:]) == 0


def test_an_idle_front_has_one_sentence_before_the_appendix(page):
    assert page.inner_text("body").split("Appendix: ")[0].count("trade-off") == 1


def test_the_gap_that_was_asked_for_shows_each_subgroup_before_and_after(page):
    assert [row[:2] for row in rows_of(page, "[data-name=trade] tbody")][2:4] == [["f", "before"], ["f", "after"]]


def test_only_the_other_models_are_dashed(page):
    svg = base64.b64decode(page.locator("#risks img").last.get_attribute("src").partition(",")[2]).decode()
    dashed = re.findall(r"stroke-dasharray[^\"]*stroke: (#\w+)", svg)
    assert ("#0072b2" in svg, "#0072b2" in dashed, "#009e73" in dashed) == (True, False, True)


@pytest.mark.parametrize("part", ["#advice", "#risks img >> nth=0", "form"])
@pytest.mark.parametrize(("media", "scheme", "is_dark"), [("screen", "dark", True), ("screen", "light", False)])
def test_it_follows_the_systems_theme(page, part, media, scheme, is_dark):
    page.emulate_media(media=media, color_scheme=scheme)
    brightness = np.median(imread(io.BytesIO(page.locator(part).screenshot()))[..., :3])
    assert brightness < 0.2 if is_dark else brightness > 0.8


def test_it_prints_black_on_white_from_a_dark_theme(page):
    page.emulate_media(media="print", color_scheme="dark")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"


def test_nothing_scrolls_sideways_on_a_phone(page):
    page.set_viewport_size(PHONE)
    page.wait_for_selector(".stacked")
    overflow = "box => box.scrollWidth - box.clientWidth"
    assert max(page.locator("html, .table").evaluate_all(f"boxes => boxes.map({overflow})")) <= 1


@pytest.mark.parametrize("width", [670, 1000])  # of A4 within its margins, upright and on its side
def test_every_table_fits_the_paper(page, width):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": width, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_it_says_that_the_gaps_models_read_the_subgroup(page):
    assert "They take 'sex' as a predictor." in page.inner_text("#gap")
