"""A model's lookup table as a reader would write it: a condition, and beside it a sum. That fits a phone."""

import math
from html import escape
from typing import Any

import pandas as pd

from paretolr._errors import InputError
from paretolr.models.model import Model, model_record
from paretolr.reporting.markup import Block, framed_table, paragraph

HOW_TO_READ = (
    "Start with a total of 0 and go down the table. Wherever the condition on the left holds, add what is on the "
    "right. The closing rows turn the total into the risk. A level that has no row cannot be scored."
)
_FUNCTIONS = {
    "clip(": "clip(x, a, b) is x held between a and b.",
    "log(": "log is the natural logarithm.",
    "arcsinh(": "arcsinh(x) is log(x + sqrt(x² + 1)).",
    "power(": "power(x, k) is x to the power k.",
    "where(": "where(c, a, b) is a if c holds, and otherwise b.",
}


def lookup_rows(model: Model) -> pd.DataFrame | None:
    """None with more than two classes, or with a term that is no arithmetic."""
    try:
        return model.lookup()
    except InputError:
        return None


def lookup_blocks(model: Model, name: str, instructions: str) -> list[Block]:
    rows = lookup_rows(model)
    if rows is None:
        return [paragraph("A term of the formula cannot be written as a sum. The saved model holds it exactly.")]
    # A column could be named "Risk" too, so the closing rows are told by their place.
    record = model_record(model)
    n_closing = 1
    if record.recalibration and record.has_curve:
        n_closing += len(record.recalibration.scores) + 1
    body = ""
    previous_effect = None
    for place, row in enumerate(rows.itertuples()):
        text = _closing_text(row) if place >= len(rows) - n_closing else _adding_text(row)
        kind = ' class="first"' if row.effect != previous_effect else ""
        body += f"<tr{kind}><td>{escape(row.when)}</td><td>{escape(text)}</td></tr>"
        previous_effect = row.effect
    meanings = [meaning for call, meaning in _FUNCTIONS.items() if call in body]
    if record.schema.design.mending:
        meanings.append("A mended effect levels off a little beyond the values that were seen, if not sooner.")
    html = f'<table class="lookup"><thead><tr><th>When</th><th>Add</th></tr></thead><tbody>{body}</tbody></table>'
    return [paragraph(" ".join([instructions, *meanings]), "quiet"), framed_table(html, name=name)]


def _adding_text(row: Any) -> str:
    if math.isnan(row.add):
        return "(cannot be scored)"
    text = amount_text(row.add, row.slope, row.times)
    if row.read_as:
        text += f", and from here on read {row.effect} as {row.read_as}"
    return text


def _closing_text(row: Any) -> str:
    if row.effect == "Risk":
        return f"risk = {row.times}"
    return f"log_odds = {amount_text(row.add, row.slope, row.times)}"


def amount_text(add: float, slope: float, times: str) -> str:
    """Such as "1.2 - 0.05 × (age - 50)"."""
    if math.isnan(slope):
        return f"{add:z.6g}"
    if " " in times or times.startswith("-"):
        times = f"({times})"
    if add == 0:
        return f"{slope:z.6g} × {times}"
    return f"{add:.6g} {'-' if slope < 0 else '+'} {abs(slope):.6g} × {times}"
