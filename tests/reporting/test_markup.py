import base64
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pandas as pd
import pytest

from paretolr.reporting import markup
from tests.browser import HOSTILE


def drawn(*drawings):
    return markup.rendered([markup.Grid(list(drawings))])


PIECES = {
    "paragraph": lambda text: markup.paragraph(text),
    "quiet paragraph": lambda text: markup.paragraph(text, "quiet"),
    "subheading": lambda text: markup.subheading(text),
    "tiles": lambda text: markup.tiles([(text, text, text)]),
    "table": lambda text: markup.table(pd.DataFrame({text: [text]}), text, text),
    "facts": lambda text: markup.facts({text: text}),
    "code": lambda text: markup.code(text),
    "figure": lambda text: drawn(markup.figure(lambda ax: ax.set_title(text), text)),
    "panel": lambda text: drawn(markup.panel(lambda ax: ax.set_title(text), text)),
}


@pytest.mark.parametrize("piece", PIECES)
def test_a_users_text_is_never_markup(piece):
    assert "<script" not in PIECES[piece](HOSTILE)


@pytest.mark.parametrize(("piece", "has_caption"), [("figure", True), ("panel", False)])
def test_a_figure_has_a_caption_and_a_panel_has_none(piece, has_caption):
    assert ("<figcaption>Words</figcaption>" in PIECES[piece]("Words")) == has_caption


def test_the_same_figure_gives_the_same_bytes():
    assert PIECES["panel"]("Words") == PIECES["panel"]("Words")


def test_letters_that_the_font_lacks_stay_text_and_need_no_warning():
    with warnings.catch_warnings(action="error"):
        html = PIECES["panel"]("年齢")
    svg = base64.b64decode(re.search('base64,(.*?)"', html)[1]).decode()
    assert ">年齢</text>" in svg


def test_the_users_settings_do_not_change_a_figure():
    with matplotlib.rc_context({"text.usetex": True, "text.color": "white", "font.size": 300}):
        under_settings = PIECES["panel"]("Words")
    assert under_settings == PIECES["panel"]("Words")


def test_figures_in_threads_leave_the_users_settings_as_they_were():
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(4) as threads:
        images = set(threads.map(PIECES["panel"], ["Words"] * 8))
        assert (len(images), matplotlib.rcParams["font.size"]) == (1, 30)


def test_a_setting_that_is_made_while_a_figure_is_drawn_stays():
    with matplotlib.rc_context():
        drawn(markup.panel(lambda ax: matplotlib.rc("lines", linewidth=7), "Words"))
        assert matplotlib.rcParams["lines.linewidth"] == 7


def test_figures_keep_their_places_in_whatever_order_they_are_finished(monkeypatch):
    in_order = markup.on_lent_cores
    monkeypatch.setattr(markup, "on_lent_cores", lambda *arguments: reversed(list(in_order(*arguments))))
    html = drawn(*(markup.panel(lambda ax: None, name) for name in "abc"))
    assert re.findall('alt="(.)"', html) == ["a", "b", "c"]
