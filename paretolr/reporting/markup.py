"""Pieces of an HTML page. Each takes plain text and escapes it, so a user's text stays text."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable, Mapping
from html import escape

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes

from paretolr._display import html_table
from paretolr.plot.saving import new_figure

WIDE = (5.4, 4.1)
SMALL = (3.5, 2.7)


def paragraph(text: str, kind: str = "") -> str:
    if kind:
        return f'<p class="{kind}">{escape(text)}</p>'
    return f"<p>{escape(text)}</p>"


def section(title: str, *parts: str) -> str:
    return f"<section><h2>{escape(title)}</h2>{''.join(parts)}</section>"


def table(frame: pd.DataFrame, caption: str = "", name: str = "") -> str:
    html = f'<div class="table" data-name="{escape(name)}">{html_table(frame)}</div>'
    if caption:
        return paragraph(caption, "caption") + html
    return html


def facts(entries: Mapping[str, str]) -> str:
    items = [f"<dt>{escape(name)}</dt><dd>{escape(fact)}</dd>" for name, fact in entries.items()]
    return f"<dl>{''.join(items)}</dl>"


def code(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def grid(figures: Iterable[str], kind: str = "wide") -> str:
    return f'<div class="grid {kind}">{"".join(figures)}</div>'


def figure(draw: Callable[[Axes], object], caption: str, size: tuple[float, float] = WIDE) -> str:
    return f"<figure>{_image(draw, caption, size)}<figcaption>{escape(caption)}</figcaption></figure>"


def panel(draw: Callable[[Axes], object], description: str) -> str:
    """A small figure among many, which needs no caption. The description is for screen readers."""
    return f"<figure>{_image(draw, description, SMALL)}</figure>"


def _image(draw: Callable[[Axes], object], description: str, size: tuple[float, float]) -> str:
    """One Axes to an image, so that they stack on a phone. An SVG in an img element cannot run a script."""
    canvas, (ax,) = new_figure(size=size)
    svg = io.BytesIO()
    # Text stays text. With a fixed salt for its ids and no date, the same figure always gives the same bytes.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "paretolr"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in a font that has them
        draw(ax)
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(svg.getvalue()).decode()
    return f'<img src="data:image/svg+xml;base64,{encoded}" alt="{escape(description)}">'
