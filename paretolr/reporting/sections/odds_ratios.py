"""A model's odds ratios as a journal prints them. They lie between stated values, so even a spline has one."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.design.design import Design, Term
from paretolr.data.tables.cells import label
from paretolr.models.effects import grid_and_typical_value
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.models.odds_ratios import stated_odds_ratios
from paretolr.models.writing.terms import parts_of
from paretolr.models.writing.words import in_words

_HEADINGS = ["Column", "Comparison", "Odds ratio", "95% interval", "p"]
_LEGIBLE = 0.01
_VAST = 10_000


def odds_ratios_table(model: Model, directed: Collection[str] = ()) -> pd.DataFrame:
    """Only the MLE has p-values, and a recalibrated model has no intervals. `directed` columns may be held flat."""
    record = model_record(model)
    design = record.schema.design
    terms = {term.name: term for term in design.terms}
    p_values = model.to_frame()["p"] if model.is_mle else {}
    rows = []
    for name, ratio in stated_odds_ratios(record, normal_quantile(0.95)).iterrows():
        ((k, _),) = terms[name].parts
        (column,) = design.factors[k].columns
        start, end = ratio["from"], ratio["to"]
        step = 1.0  # by which a plain term changes: a level's from 0 to 1, and a number's with its column
        if not (isinstance(start, str) or isinstance(end, str)):
            step = end - start
        with np.errstate(over="ignore"):  # a term may diverge
            is_alone = np.isclose(ratio["odds_ratio"], np.exp(model.coef[name] * step))  # no other term moves with it

        change = f"{_value_text(end)} vs {_value_text(start)}"
        grid, _ = grid_and_typical_value(design, column)
        if name == column and len(grid) > 2 and is_alone and np.isclose(step, 1):
            units = _units_for(ratio["odds_ratio"], np.ptp(grid))
            change = "per unit" if units == 1 else f"per {units:,} units"
            ratio = ratio[["odds_ratio", "lower", "upper"]] ** units
        if end == "missing" and not isinstance(start, str):
            change = "missing vs a typical value"
        interval = "" if np.isnan(ratio["lower"]) else f"{_ratio_text(ratio['lower'])} to {_ratio_text(ratio['upper'])}"
        p_value = _p_text(p_values[name]) if name in p_values and is_alone else ""
        if column in directed and model.coef[name] == 0:  # an interval would pass for a finding
            interval = "held flat"
        rows.append((column, change, _ratio_text(ratio["odds_ratio"]), interval, p_value))
    columns = list(design.kinds)
    rows.sort(key=lambda row: columns.index(row[0]))  # a column's missing values have a term at the end
    shown = pd.DataFrame(rows, columns=_HEADINGS)
    return shown.loc[:, (shown != "").any()]


def _units_for(odds_ratio: float, span: float) -> int:
    """A power of ten, if the ratio for one unit is too near 1 to be read and the column spans ten such steps."""
    units = 1
    while abs(odds_ratio**units - 1) < _LEGIBLE and 100 * units <= span:
        units *= 10
    return units


def ratios_by_class(model: Model) -> pd.DataFrame:
    """With more than two classes: for each term, that of a unit or of a level."""
    design = model_record(model).schema.design
    terms = {term.name: term for term in design.terms if term.parts}
    rows = []
    for (outcome, name), row in model.to_frame().iterrows():
        if name not in terms:
            continue
        cells = {"Outcome": label(outcome), "Term": _term_text(design, terms[name])}
        cells["Odds ratio"] = _ratio_text(row["odds_ratio"])
        if "or_lower" in row:
            cells["95% interval"] = f"{_ratio_text(row['or_lower'])} to {_ratio_text(row['or_upper'])}"
        if "p" in row:
            cells["p"] = _p_text(row["p"])
        rows.append(cells)
    return pd.DataFrame(rows)


def _term_text(design: Design, term: Term) -> str:
    if any(design.factors[k].states for k, _ in term.parts):  # one of a spline's terms has no plainer name
        return term.name
    try:
        return " × ".join(map(in_words, parts_of(design, term)))
    except InputError:
        return term.name


def _p_text(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.2g}"


def _ratio_text(ratio: float) -> str:
    """Never with an exponent."""
    if ratio + 0.5 >= _VAST:
        return f"over {_VAST:,}"
    if ratio < 1 / _VAST:
        return f"under {1 / _VAST:g}"
    return f"{ratio:.4g}"


def _value_text(value: float | str) -> str:
    if isinstance(value, str):
        return value
    if value == round(value, 3):
        return label(value)
    return label(float(f"{value:.4g}"))
