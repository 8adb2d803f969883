"""The form for a patient's values. `form.js` takes them down the page's own lookup table."""

import json
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from paretolr.data.checks.concerns import advice_on
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import label, short_label
from paretolr.data.tables.precision import as_typed
from paretolr.models.model import model_record
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import Block, paragraph
from paretolr.reporting.sections.lookup import rows_by_class
from paretolr.reporting.sections.worked_case import made_up_case

_RARE = 0.01  # the share of the training values at each end that may be strays
_BUTTONS = '<button type="button">Fill in the made-up patient</button> <button type="reset">Clear</button>'


def section(content: ReportContent) -> list[Block]:
    record = model_record(content.model)
    design, outcome = record.schema.design, record.schema.outcome
    advice = advice_on(content.concerns)
    if advice == "do not use" or not design.used_columns or not rows_by_class(record):
        return []
    text = "The risk is worked out on this page, from the model's table below. Nothing is sent or stored."
    if advice == "check":
        text += " Do not act on it until the points at the top have been checked."
    training = content.prepared.observations
    example = made_up_case(design, training)
    fields = ""
    for number, (name, column) in enumerate(training.columns(design.used_columns).items()):
        fields += _field(f"field-{number}", name, column, record.schema, example.get(name, ""))
    threshold = content.practice.shown.threshold if content.practice else None
    settings = {"reference": label(outcome.classes[outcome.reference]), "threshold": threshold}
    return [
        paragraph(text),
        f"<noscript>{paragraph('The form needs JavaScript, which this viewer does not run.', 'quiet')}</noscript>",
        f'<form data-settings="{escape(json.dumps(settings))}" autocomplete="off" hidden>',
        f'<div class="fields">{fields}</div><div>{_BUTTONS}</div><output aria-live="polite"></output></form>',
    ]


def _field(anchor: str, name: str, column: Any, schema: Schema, example: float | str) -> str:
    """A list to choose from, for a category or a number with two values. Otherwise a box, with the training range."""
    design = schema.design
    known = np.asarray(column)[~pd.isna(column)]
    values = np.unique(known).tolist()
    settings: dict[str, Any] = {"column": name, "isNumber": design.kinds[name] == "number", "example": label(example)}
    if design.level_factor(name) or not settings["isNumber"] or len(values) <= 2:
        options = "".join(f'<option value="{text}">{text}</option>' for text in map(escape, map(label, values)))
        control = f'<select id="{anchor}"><option value="">(not known)</option>{options}</select>'
        hint = ""
    else:
        settings |= _number_settings(name, known, schema)
        keypad = "decimal" if values[0] >= 0 else "text"  # a phone's keypad for decimals may lack the minus
        control = f'<input id="{anchor}" inputmode="{keypad}">'
        hint = f"Seen from {short_label(settings['low'])} to {short_label(settings['high'])}"
    return (
        f'<div data-field="{escape(json.dumps(settings))}"><label for="{anchor}">{escape(name)}</label>'
        f'{control}<small>{hint}</small><small class="flag"></small></div>'
    )


def _number_settings(name: str, known: np.ndarray, schema: Schema) -> dict[str, Any]:
    """How a box reads what is typed, and which values it flags."""
    design = schema.design
    codes = design.mending[name].marked if design.mending and name in design.mending else ()
    ordinary = known[~np.isin(known, codes)]
    low, high = as_typed(ordinary.min()), as_typed(ordinary.max())
    rule = design.fills[name].not_applicable if name in design.fills else None
    if rule and rule.means_zero:  # the model has read such cases as 0
        low = min(low, 0.0)
    # A few strays, as in another unit, stretch the range. So what lies far beyond the bulk is flagged too.
    first, last = np.quantile(ordinary, [_RARE, 1 - _RARE])
    margin = (last - first) or (high - low)
    return {
        "low": low,
        "high": high,
        "usual": [first - margin, last + margin],
        "codes": codes,
        "hasThousandsDots": "." in schema.tidied.get(name, {}),
        "wholePercent": schema.percent.get(name),
    }
