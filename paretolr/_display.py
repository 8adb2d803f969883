"""One description of a result, shown as text in a terminal and as HTML in Jupyter."""

import re
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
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
            lines += ["", caption, _aligned(table)]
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
            parts += [f"<p><em>{escape(caption)}</em></p>", html_table(table)]
        parts += [f"<p>{escape(note)}</p>" for note in self.notes]
        # These classes keep MathJax away from names that hold dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def html_table(table: pd.DataFrame) -> str:
    sides = ["right" if _is_numeric(table.iloc[:, k]) else "left" for k in range(table.shape[1])]

    def row(cells: Iterable[Any], tag: str) -> str:
        return (
            "<tr>"
            + "".join(
                f'<{tag} style="text-align:{side}">{escape(str(cell))}</{tag}>'
                for cell, side in zip(cells, sides, strict=True)
            )
            + "</tr>"
        )

    body = "".join(row(cells, "td") for cells in table.to_numpy())
    return f"<table><thead>{row(table.columns, 'th')}</thead><tbody>{body}</tbody></table>"


def _aligned(table: pd.DataFrame) -> str:
    """Numbers to the right. A table of words alone reads from the left."""
    if table.empty or any(_is_numeric(table.iloc[:, k]) for k in range(table.shape[1])):
        return table.to_string(index=False)
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(len(row[k]) for row in rows) + 2 for k in range(table.shape[1] - 1)]
    heads = ["".join(map(str.ljust, row, widths)) for row in rows]
    return "\n".join(
        textwrap.fill(row[-1], max(_WIDTH, len(head) + 40), initial_indent=head, subsequent_indent=" " * len(head))
        for head, row in zip(heads, rows, strict=True)
    )


def _is_numeric(column: pd.Series) -> bool:
    return all(re.fullmatch(r"[-+\d.,e%]*|-?inf|missing", str(cell)) for cell in column)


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
