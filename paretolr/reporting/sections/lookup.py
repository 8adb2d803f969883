"""A model's lookup table in plain words and few digits. Each row also holds its exact rule, for the form."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from paretolr._errors import InputError
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import label
from paretolr.models.record import ModelRecord
from paretolr.models.writing.following import multiplied
from paretolr.models.writing.lookup import TOTAL, Row, adding_rows, curve_rows
from paretolr.models.writing.tree import node
from paretolr.models.writing.words import in_words, number_words
from paretolr.reporting.markup import Block, framed_table, paragraph
from paretolr.reporting.sections.worked_case import Case, about_risk, made_up_case

_HOW_TO_READ = (
    "Start with a total of 0 and go down the table. Wherever the condition on the left holds, add what is beside it. "
    "Where none holds, add nothing; but a level that the model never saw cannot be scored. "
    "The last column does this for a made-up patient. "
    "The figures are rounded, so a last digit may differ."
)
_HEAD = "<thead><tr><th>When</th><th>Add</th><th>This patient</th></tr></thead>"
_DECIMALS = 3
_ROUNDING_ERROR = 0.002  # in log odds; the most by which a rounded slope moves any training case
_FUNCTIONS = {"log(": "log is the natural logarithm.", "arcsinh(": "arcsinh(x) is log(x + √(x² + 1))."}


def rows_by_class(record: ModelRecord) -> dict[str, list[Row]]:
    """For each class but the reference. Empty if a term is no arithmetic."""
    try:
        rows = [adding_rows(record.schema, coef) for coef in record.blocks]
    except InputError:
        return {}
    return dict(zip(map(label, record.schema.outcome.modelled), rows, strict=True))


def lookup_blocks(record: ModelRecord, training: Observations, name: str, remark: str = "") -> list[Block]:
    """With a made-up patient worked through in a column of its own."""
    by_class = rows_by_class(record)
    if not by_class:
        return [paragraph("A term of the formula cannot be written as a sum. The saved model holds it exactly.")]
    design = record.schema.design
    columns = {name: np.asarray(values) for name, values in training.columns(design.used_columns).items()}
    case = made_up_case(design, training)
    tables = ""
    for outcome, rows in by_class.items():
        amounts = _amounts(rows, case)
        total = np.nansum(amounts) if case else np.nan
        body = _body(rows, columns, case, amounts) + _heading("Total", _amount_text(total)) + _curve_body(record, total)
        html = f'<table class="lookup" data-class="{escape(outcome)}">{_HEAD}<tbody>{body}</tbody></table>'
        tables += framed_table(html, f"The total for {outcome}" if len(by_class) > 1 else "", name)
    notes = [_HOW_TO_READ, *(meaning for call, meaning in _FUNCTIONS.items() if call in tables)]
    if design.mending:
        notes.append("A mended effect levels off a little beyond the values that were seen, if not sooner.")
    blocks: list[Block] = [
        paragraph(" ".join([*notes, remark]), "quiet"),
        tables,
        paragraph(_from_total_to_risk(record)),
    ]
    if case:
        blocks.append(paragraph(about_risk(record, case), "risk"))
    return blocks


def _from_total_to_risk(record: ModelRecord) -> str:
    outcome = record.schema.outcome
    if len(outcome.classes) == 2:
        return f"The risk is 1 / (1 + exp(−{'log odds' if record.has_curve else 'total'}))."
    return (
        f"The total for {label(outcome.classes[outcome.reference])} is 0. "
        "An outcome's risk is exp(total), divided by the sum of that over all the outcomes."
    )


def _amounts(rows: Sequence[Row], case: Case) -> np.ndarray:
    """What each row adds for the case; NaN where it does not hold."""
    if not case:
        return np.full(len(rows), np.nan)
    times = np.concatenate(list(multiplied(rows, {name: np.array([value]) for name, value in case.items()})))
    return np.array([row.add for row in rows]) + np.nan_to_num([row.slope for row in rows]) * times


def _body(rows: Sequence[Row], columns: Mapping[str, np.ndarray], case: Case, amounts: np.ndarray) -> str:
    """The rows under their columns' names, beside which stand the case's values."""
    html = ""
    names: tuple[str, ...] = ()
    for row, times, amount in zip(rows, multiplied(rows, columns), amounts, strict=True):
        if row.columns != names:
            names = row.columns
            value = label(case[names[0]]) if case and len(names) == 1 else ""
            html += _heading(" with ".join(names), value)
        html += _line(row, times, amount, "rule")
    return html


def _curve_body(record: ModelRecord, total: float) -> str:
    """The rows that turn a recalibrated model's total into log odds."""
    rows = curve_rows(record)
    if not (rows and record.recalibration):
        return ""
    html = _heading("Log odds, from the total's value", "")
    # A stretch's slope multiplies most just below its upper knot.
    below_knots = multiplied(rows, {TOTAL: np.nextafter(record.recalibration.scores, -np.inf)})
    for row, times, amount in zip(rows, below_knots, _amounts(rows, {TOTAL: total}), strict=True):
        html += _line(row, times, amount, "curve")
    return html


def _heading(text: str, for_case: str) -> str:
    return f'<tr class="heading"><th colspan="2">{escape(text)}</th><td>{escape(for_case)}</td></tr>'


def _line(row: Row, times: np.ndarray, amount: float, kind: str) -> str:
    subject = row.columns[0] if len(row.columns) == 1 else None
    when = in_words(row.when, subject) if row.when else "always"
    add = _adding_text(row, subject, reach=np.nanmax(np.abs(times), initial=0))
    cells = f"<td>{escape(when)}</td><td>{escape(add)}</td><td>{_amount_text(amount)}</td>"
    return f'<tr data-{kind}="{escape(_rule(row))}">{cells}</tr>'


def _rule(row: Row) -> str:
    """As JSON, in which a tree is [operation, [arguments]]."""
    rule = {"columns": row.columns, "when": row.when, "readAs": row.read_as, "times": row.times}
    return json.dumps(rule | {"add": repr(float(row.add)), "slope": repr(float(row.slope))}, separators=(",", ":"))


def _amount_text(amount: float) -> str:
    if math.isnan(amount):  # the row does not hold
        return ""
    return f"{amount:z.{_DECIMALS}f}".replace("-", "−")


def _adding_text(row: Row, subject: str | None, reach: float) -> str:
    """Such as "1.272 − 0.05 × (value − 50)". `reach` is the most that the slope multiplies in training."""
    if math.isnan(row.add) or (row.times and math.isnan(row.slope)):
        return "cannot be scored"
    add = round(row.add, _DECIMALS)
    text = number_words(add)
    if row.times and add:
        product = in_words(node("product", _rounded(abs(row.slope), reach), row.times), subject)
        text += f" {'−' if row.slope < 0 else '+'} {product}"
    elif row.times:
        text = in_words(node("product", _rounded(row.slope, reach), row.times), subject)
    if row.read_as is None:
        return text
    reading = f"read it as {in_words(row.read_as, subject)}"
    return f"{text}, and {reading}" if add else reading


def _rounded(slope: float, reach: float) -> float:
    """To three digits, or as many more as it needs."""
    for digits in itertools.count(3):
        rounded = float(f"{slope:.{digits}g}")
        if rounded == slope or abs(rounded - slope) * reach <= _ROUNDING_ERROR:
            break
    return rounded
