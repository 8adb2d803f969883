"""One description of a result, shown as text in a terminal and as HTML in Jupyter."""

import sys
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import pandas as pd

_WIDTH = 100
_PLAIN = {"χ": "chi", "²": "2", "×": "x", "–": "-", "−": "-", "©": "(c)", "△": "+", "▲": "++", "▽": "-", "▼": "--"}


@dataclass(frozen=True, repr=False)
class Summary:
    """A title, labelled facts, captioned tables and closing notes. `str()` gives the text."""

    title: str
    facts: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        pad = max(map(len, self.facts), default=0) + 2
        lines = [textwrap.fill(self.title, _WIDTH)]
        for label, fact in self.facts.items():
            first = f"  {label:<{pad}}"
            lines.append(textwrap.fill(fact, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first)))
        for caption, table in self.tables.items():
            lines += ["", caption, table.to_string(index=False)]
        if self.notes:
            lines += ["", *(textwrap.fill(note, _WIDTH) for note in self.notes)]
        return _printable("\n".join(lines))

    def _repr_html_(self) -> str:
        left = 'style="text-align:left;vertical-align:top"'
        facts = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(fact)}</td></tr>"
            for label, fact in self.facts.items()
        )
        parts = [f"<p><strong>{escape(self.title)}</strong></p>", f"<table>{facts}</table>"]
        for caption, table in self.tables.items():
            parts += [f"<p><em>{escape(caption)}</em></p>", table.to_html(index=False, border=0)]
        parts += [f"<p>{escape(note)}</p>" for note in self.notes]
        # These classes keep MathJax away from names that hold dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _printable(text: str) -> str:
    """The text, respelt where standard output's code page lacks a character."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for character in set(text):
        if not character.encode(encoding, "ignore"):
            text = text.replace(character, _PLAIN.get(character) or ascii(character)[1:-1])
    return text


class Displayed:
    """A result that prints as its summary."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def formatted(frame: pd.DataFrame, formats: Mapping[str, str] | None = None, default: str = ".5g") -> pd.DataFrame:
    """The frame as text, each float column in its own format."""

    def text(value: Any, spec: str) -> str:
        if pd.isna(value):
            return ""
        return format(value, spec) if isinstance(value, float) else str(value)

    specs = formats or {}
    return pd.DataFrame({name: [text(v, specs.get(name, default)) for v in frame[name]] for name in frame})
