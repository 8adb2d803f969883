"""The explorer on a phone and on paper. Each fixture makes one visit, and notes what it sees."""

import itertools

import pytest

import paretolr as plr
from tests.browser import PHONE, needs_chromium, opened
from tests.helpers import raw_table
from tests.plot.pointing import heading, pixel_of, visit, wait

pytestmark = needs_chromium

LONG = "the_name_that_a_registry_gives_to_a_column_when_nobody_has_told_it_to_keep_it_short"
# Only the line of Python may scroll sideways, within its box.
TOO_WIDE = """() => [...document.querySelectorAll("table, p, h1, h2, button, select, .main-svg text")]
    .filter((part) => !part.closest("#js-plotly-tester"))
    .filter((part) => part.getBoundingClientRect().right > document.body.getBoundingClientRect().right + 1)
    .map((part) => part.textContent)"""
BOXES = """() => [...document.querySelectorAll("main :is(table, p, h2, .main-svg:first-child)")]
    .map((part) => part.getBoundingClientRect()).filter((box) => box.height)
    .map(({left, top, right, bottom}) => [left, top, right, bottom])"""
UNCLIPPED_TERMS = """(rows) => rows
    .filter((row) => row.getBoundingClientRect().bottom <= row.closest(".scrolls").getBoundingClientRect().bottom + 1)
    .map((row) => row.cells[0].textContent.replace(" ⚠ separated", ""))"""
PAPERS = {"portrait": {"width": 718, "height": 1047}, "landscape": {"width": 980, "height": 718}}  # within the margins


@pytest.fixture(scope="module")
def data():
    table = raw_table("icu").rename(columns={"sex": LONG, "age": LONG + "_too"})
    return plr.Dataset.from_frame(table.replace({LONG: {"Male": LONG}}), "died")


@pytest.fixture(scope="module")
def front(data):
    return plr.explore(data, objectives=["logl", f"selection_gap:{LONG}:0.2"], max_evals=200)


@pytest.fixture(scope="module")
def path(front, data, tmp_path_factory):
    return plr.plot.explorer({LONG: front, "b": front.thin(2)}, data).save(tmp_path_factory.mktemp("page") / "a.html")


def swipe_up(page, x, y):
    touch = page.context.new_cdp_session(page)
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    for step in range(10, 150, 20):
        touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": y - step}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.evaluate("() => new Promise(requestAnimationFrame)")


@pytest.fixture(scope="module")
def on_phone(path, front, data):
    seen = {}
    with opened(path, **PHONE) as page:
        wait(page)
        seen["hint"] = page.inner_text("header")
        plot = page.locator("#front").bounding_box()
        seen["below the plot"] = page.locator("#chosen").bounding_box()["y"] - plot["y"] - plot["height"]
        page.touchscreen.tap(*pixel_of(page, front.values[0]))
        seen["tapped"] = heading(page)
        swipe_up(page, *pixel_of(page, front.values[-1]))
        seen["swiped"] = heading(page)
        seen["scrolled"] = page.evaluate("scrollY")
        seen["whole front"] = page.locator("#front").evaluate("(plot) => plot.layout.yaxis.autorange")
        page.check("#odds")
        seen["gap"] = page.evaluate(TOO_WIDE)

        cards = plr.simplify(data, points=True, keep=[LONG, LONG + "_too"], max_size=3, folds=None).front
        visit(page, plr.plot.explorer(cards).save(path.with_name("cards.html")))
        seen["cards"] = page.evaluate(TOO_WIDE)
    return seen


def test_a_phone_is_told_to_tap_and_not_to_hover(on_phone):
    assert ("Tap" in on_phone["hint"], "Hover" in on_phone["hint"]) == (True, False)


def test_a_tap_on_the_star_chooses_the_mle(on_phone):
    assert on_phone["tapped"][1] == f"{LONG}, row 0"


def test_a_swipe_on_the_plot_scrolls_the_page(on_phone):
    assert on_phone["scrolled"] > 50


def test_a_swipe_neither_zooms_nor_chooses(on_phone):
    assert (on_phone["whole front"], on_phone["swiped"]) == (True, on_phone["tapped"])


def test_on_a_phone_only_buttons_lie_between_the_plot_and_the_details(on_phone):
    assert on_phone["below the plot"] < PHONE["viewport"]["height"] / 3


@pytest.mark.parametrize("kind", ["gap", "cards"])
def test_on_a_phone_long_names_wrap_and_nothing_overflows(on_phone, kind):
    assert on_phone[kind] == []


@pytest.fixture(scope="module")
def on_paper(path):
    """From a wide, dark screen, with the terms filtered. As in printing, the event comes before the paper's layout."""
    seen = {}
    with opened(path, color_scheme="dark") as page:
        wait(page)
        page.fill("#filter", "race")
        screen = "() => [document.documentElement.dataset.theme, document.getElementById('front').layout.width]"
        seen["screen before"] = page.evaluate(screen)
        page.pdf()
        seen["screen after"] = page.evaluate(screen)

        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        seen["text"] = page.locator("h1").evaluate("(title) => getComputedStyle(title).color")
        for paper, size in PAPERS.items():
            page.set_viewport_size(size)
            terms = page.locator("#coefficients tr").evaluate_all(UNCLIPPED_TERMS)
            seen[paper] = {"boxes": page.evaluate(BOXES), "terms": terms, "too wide": page.evaluate(TOO_WIDE)}
    return seen


def overlap(one, other):
    return all(min(one[k + 2], other[k + 2]) - max(one[k], other[k]) > 1 for k in (0, 1))


@pytest.mark.parametrize("paper", PAPERS)
def test_on_paper_nothing_overlaps_or_leaves_the_page(on_paper, paper):
    overlapping = [pair for pair in itertools.combinations(on_paper[paper]["boxes"], 2) if overlap(*pair)]
    assert overlapping + on_paper[paper]["too wide"] == []


@pytest.mark.parametrize("paper", PAPERS)
def test_every_term_prints(on_paper, paper, front):
    assert sorted(on_paper[paper]["terms"]) == sorted(front.coef.columns)


def test_a_dark_page_prints_dark_on_white(on_paper):
    assert on_paper["text"] == "rgb(28, 28, 28)"


def test_after_printing_the_screen_is_as_it_was(on_paper):
    assert on_paper["screen after"] == on_paper["screen before"]
