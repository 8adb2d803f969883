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
_MIN_LAST_COLUMN = 40  # a table's last column wraps at the page's edge, but keeps this much room
_GAP = 2  # spaces between columns
_ASCII_SPELLINGS = {
    "χ": "chi",
    "²": "2",
    "×": "x",
    "–": "-",
    "−": "-",
    "©": "(c)",
    "△": "+",
    "▲": "++",
    "▽": "-",
    "▼": "--",
}
_NUMERIC_CELL = re.compile(r"[-+\d.,e%<>]*|-?inf|missing")  # such as -1,234.5, 1e-05, 26% or nothing


@dataclass(frozen=True, repr=False)
class Summary:
    """A title, labelled facts, captioned tables and closing notes. `str()` gives the text."""

    title: str
    facts: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        lines = [textwrap.fill(self.title, _WIDTH)]
        label_width = max(map(len, self.facts), default=0) + _GAP
        for label, fact in self.facts.items():
            lines.append(_hanging(f"  {label:<{label_width}}", fact, _WIDTH))
        for caption, table in self.tables.items():
            lines += ["", caption, _text_table(table)]
        if self.notes:
            lines.append("")
        for note in self.notes:
            lines.append(textwrap.fill(note, _WIDTH))
        return _printable("\n".join(lines))

    def _repr_html_(self) -> str:
        left = 'style="text-align:left;vertical-align:top"'
        html = [f"<p><strong>{escape(self.title)}</strong></p>", "<table>"]
        for label, fact in self.facts.items():
            html.append(f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(fact)}</td></tr>")
        html.append("</table>")
        for caption, table in self.tables.items():
            html += [f"<p><em>{escape(caption)}</em></p>", html_table(table)]
        for note in self.notes:
            html.append(f"<p>{escape(note)}</p>")
        # These classes keep MathJax away from names that hold dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(html)}</div>'


def html_table(table: pd.DataFrame) -> str:
    """Columns of numbers go to the right, and the others to the left."""
    sides = []
    for _, column in table.items():
        sides.append("right" if _is_numeric(column) else "left")
    head = _html_row(table.columns, "th", sides)
    body = ""
    for cells in table.to_numpy():
        body += _html_row(cells, "td", sides)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _html_row(cells: Iterable[Any], tag: str, sides: list[str]) -> str:
    html = ""
    for cell, side in zip(cells, sides, strict=True):
        html += f'<{tag} style="text-align:{side}">{escape(str(cell))}</{tag}>'
    return f"<tr>{html}</tr>"


def _text_table(table: pd.DataFrame) -> str:
    """A table with numbers is aligned to the right. One of words alone reads from the left, and wraps."""
    if table.empty or any(_is_numeric(column) for _, column in table.items()):
        return table.to_string(index=False)
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) + _GAP for column in zip(*rows, strict=True)]
    lines = []
    for *leading_cells, last_cell in rows:
        start = "".join(map(str.ljust, leading_cells, widths))
        lines.append(_hanging(start, last_cell, max(_WIDTH, len(start) + _MIN_LAST_COLUMN)))
    return "\n".join(lines)


def _hanging(start: str, text: str, width: int) -> str:
    """`start` and then the text, whose further lines begin under its first."""
    return textwrap.fill(text, width, initial_indent=start, subsequent_indent=" " * len(start))


def _is_numeric(column: pd.Series) -> bool:
    return all(_NUMERIC_CELL.fullmatch(str(cell)) for cell in column)


def _printable(text: str) -> str:
    """The text, respelt where standard output's code page lacks a character."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for character in set(text):
        if not character.encode(encoding, "ignore"):
            escaped = ascii(character).strip("'")  # such as \u017c
            text = text.replace(character, _ASCII_SPELLINGS.get(character, escaped))
    return text


class Displayed:
    """A result that prints as its summary."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def distinct_labels(labels: list[str]) -> list[str]:
    """If any label is repeated, each gets its place in the list, as in "trace [0]"."""
    if len(set(labels)) == len(labels):
        return labels
    return [f"{label} [{k}]" for k, label in enumerate(labels)]


def formatted(frame: pd.DataFrame, formats: Mapping[str, str] | None = None, default: str = ".5g") -> pd.DataFrame:
    """The frame as text, each float column in its own format."""
    formats = formats or {}
    columns = {}
    for name in frame:
        spec = formats.get(name, default)
        columns[name] = [_cell_text(value, spec) for value in frame[name]]
    return pd.DataFrame(columns)


def _cell_text(value: Any, spec: str) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return format(value, spec)
    return str(value)
