"""Pieces of an HTML page. Each takes plain text and escapes it, so a user's text stays text."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from paretolr._display import html_table
from paretolr.plot.saving import new_figure
from paretolr.plot.settings import default_settings
from paretolr.plot.style import capitalized
from paretolr.reporting.svg import as_svg
from paretolr.studies.running.cores import on_lent_cores

WIDE = (5.0, 3.9)
SMALL = (3.5, 2.7)
_HEADINGS = {
    "auc": "AUC",
    "auc_lower": "95% interval from",
    "auc_upper": "to",
    "brier": "Brier score",
    "gain": "AUC gained on the ordinary model",
    "ici": "ICI",
    "logl": "Log-likelihood",
    "logl_gain": "Log-likelihood gained",
    "observed_to_expected": "Observed / predicted",
    "over_constant": "Log loss saved",
    "p": "p",
}


@dataclass(frozen=True, eq=False)
class Drawing:
    """A figure that is yet to be drawn."""

    draw: Callable[[Axes], object]
    description: str
    size: tuple[float, float]  # in inches
    has_caption: bool


class Grid(NamedTuple):
    drawings: list[Drawing]
    kind: str = "wide"  # or "small"


Block = str | Grid  # HTML, or figures


def paragraph(text: str, kind: str = "") -> str:
    if kind:
        return f'<p class="{kind}">{escape(text)}</p>'
    return f"<p>{escape(text)}</p>"


def items(texts_and_kinds: Iterable[tuple[str, str]]) -> str:
    """A numbered list, or nothing if it would be empty."""
    html = "".join(f'<li class="{kind}">{escape(text)}</li>' for text, kind in texts_and_kinds)
    if not html:
        return ""
    return f"<ol>{html}</ol>"


def subheading(text: str) -> str:
    return f"<h3>{escape(text)}</h3>"


def table(frame: pd.DataFrame, caption: str = "", name: str = "") -> str:
    return framed_table(html_table(frame.rename(columns=_heading)), caption, name)


def _heading(name: str) -> str:
    """Of a frame's column, for a reader."""
    if name in _HEADINGS:
        return _HEADINGS[name]
    return capitalized(name.replace("_", " "))


def framed_table(table_html: str, caption: str = "", name: str = "") -> str:
    """In a frame that scrolls sideways where the screen is too narrow."""
    html = f'<div class="table" data-name="{escape(name)}">{table_html}</div>'
    if caption:
        return paragraph(caption, "caption") + html
    return html


def facts(entries: Mapping[str, str]) -> str:
    items = [f"<dt>{escape(name)}</dt><dd>{escape(fact)}</dd>" for name, fact in entries.items()]
    return f"<dl>{''.join(items)}</dl>"


def tiles(entries: Iterable[tuple[str, str, str]]) -> str:
    """Headline figures, each with its name above and a remark below."""
    html = ""
    for name, value, remark in entries:
        html += f"<li>{escape(name)}<b>{escape(value)}</b>{escape(remark)}</li>"
    return f'<ul class="tiles">{html}</ul>'


def code(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def command(text: str) -> str:
    return f"<code>{escape(text)}</code>"


def figure(draw: Callable[[Axes], object], caption: str, size: tuple[float, float] = WIDE) -> Drawing:
    return Drawing(draw, caption, size, has_caption=True)


def panel(draw: Callable[[Axes], object], description: str, size: tuple[float, float] = SMALL) -> Drawing:
    """A small figure among many, which needs no caption. The description is for screen readers."""
    return Drawing(draw, description, size, has_caption=False)


def rendered(blocks: Sequence[Block]) -> str:
    """The figures take most of a page's time, so they are drawn last, side by side if a command has lent its cores."""
    drawings = [drawing for block in blocks if isinstance(block, Grid) for drawing in block.drawings]
    jobs = {str(number): (drawing,) for number, drawing in enumerate(drawings)}
    drawn = {drawings[int(number)]: html for number, html in on_lent_cores(_drawn, None, jobs)}
    parts = []
    for block in blocks:
        if isinstance(block, Grid):
            figures = "".join(drawn[drawing] for drawing in block.drawings)
            parts.append(f'<div class="grid {block.kind}">{figures}</div>')
        else:
            parts.append(block)
    return "".join(parts)


def _drawn(_shared: None, drawing: Drawing) -> str:
    """One Axes to an image, so that they stack on a phone. An SVG in an img element cannot run a script."""
    with default_settings():  # the page has its own look
        canvas, (ax,) = new_figure(size=drawing.size)
        ax.grid(alpha=0.25)
        drawing.draw(ax)
        svg = as_svg(canvas)
    encoded = base64.b64encode(svg.encode()).decode()
    description = escape(drawing.description)
    image = f'<img src="data:image/svg+xml;base64,{encoded}" alt="{description}">'
    if drawing.has_caption:
        return f"<figure>{image}<figcaption>{description}</figcaption></figure>"
    return f"<figure>{image}</figure>"
