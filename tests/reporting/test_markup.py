import pandas as pd
import pytest

from paretolr.reporting import markup
from tests.browser import HOSTILE

PIECES = {
    "paragraph": lambda text: markup.paragraph(text),
    "quiet paragraph": lambda text: markup.paragraph(text, "quiet"),
    "section": lambda text: markup.section(text),
    "table": lambda text: markup.table(pd.DataFrame({text: [text]}), text, text),
    "facts": lambda text: markup.facts({text: text}),
    "code": lambda text: markup.code(text),
    "figure": lambda text: markup.figure(lambda ax: ax.set_title(text), text),
    "panel": lambda text: markup.panel(lambda ax: ax.set_title(text), text),
}


@pytest.mark.parametrize("piece", PIECES)
def test_a_users_text_is_never_markup(piece):
    assert "<script" not in PIECES[piece](HOSTILE)


@pytest.mark.parametrize(("piece", "has_caption"), [("figure", True), ("panel", False)])
def test_a_figure_has_a_caption_and_a_panel_has_none(piece, has_caption):
    assert ("<figcaption>Words</figcaption>" in PIECES[piece]("Words")) == has_caption


def test_the_same_figure_gives_the_same_bytes():
    assert PIECES["panel"]("Words") == PIECES["panel"]("Words")
