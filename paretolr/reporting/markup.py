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
    return f'<p class="{kind}">{escape(text)}</p>' if kind else f"<p>{escape(text)}</p>"


def section(title: str, *parts: str) -> str:
    return f"<section><h2>{escape(title)}</h2>{''.join(parts)}</section>"


def table(frame: pd.DataFrame, caption: str = "", name: str = "") -> str:
    heading = f'<p class="caption">{escape(caption)}</p>' if caption else ""
    return f'{heading}<div class="table" data-name="{escape(name)}">{html_table(frame)}</div>'


def facts(entries: Mapping[str, str]) -> str:
    return (
        "<dl>" + "".join(f"<dt>{escape(name)}</dt><dd>{escape(fact)}</dd>" for name, fact in entries.items()) + "</dl>"
    )


def code(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def grid(figures: Iterable[str], kind: str = "wide") -> str:
    return f'<div class="grid {kind}">{"".join(figures)}</div>'


def figure(draw: Callable[[Axes], object], caption: str, size: tuple[float, float] = WIDE, shown: bool = True) -> str:
    """One panel to an image, so that panels stack on a phone. An image cannot run a script."""
    canvas, (ax,) = new_figure(size=size)
    image = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "paretolr"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in a font that has them
        draw(ax)
        canvas.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    below = f"<figcaption>{escape(caption)}</figcaption>" * shown
    return f'<figure><img src="{source}" alt="{escape(caption)}">{below}</figure>'
