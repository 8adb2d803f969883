"""One made-up case, taken through the lookup table to a risk and its interval."""

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.design.design import Design
from paretolr.data.design.distribution import Distribution
from paretolr.data.design.expressions import parsed, quoted
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import label
from paretolr.data.tables.table import Table
from paretolr.mending.candidates import plain
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.models.prediction import log_odds, probabilities, wald_bounds
from paretolr.models.record import ModelRecord
from paretolr.models.writing.lookup import lookup_amounts
from paretolr.reporting.markup import Block, paragraph, subheading, table
from paretolr.reporting.sections.lookup import amount_text, lookup_rows

# The columns take these in turn, so that the case is neither the average one nor extreme in every way.
_PLACES = (0.6, 0.3)

Case = dict[str, float | str]


def worked_case(model: Model, observations: Observations) -> list[Block]:
    record = model_record(model)
    design = record.schema.design
    case = made_up_case(design, observations)
    if not case:
        return []
    cells = Table(pd.DataFrame([case]), missing=())
    try:
        columns = design.columns_of(cells)
        X = design.matrix(columns, cells, np.arange(1))
    except InputError:  # a formula's term may not be defined for values that no row has together
        return []
    heading = subheading("A worked example")
    risks = _risks(record, X, design.misses(columns, 1))
    rows = lookup_rows(model)
    if rows is None:
        values = ", ".join(f"{name} = {label(value)}" for name, value in case.items())
        text = f"The risk is {risks[1]}."
        if len(risks) > 2:
            by_class = [f"{name} {risk}" for name, risk in zip(model.classes, risks, strict=True)]
            text = f"The risks are: {'; '.join(by_class)}."
        return [heading, paragraph(f"Take a made-up patient with {values}."), paragraph(text, "risk")]

    (final_log_odds,) = log_odds(record, X)[0]
    text = f"So the risk is 1 / (1 + exp({-final_log_odds:z.4f})) = {risks[1]}."
    if record.has_curve:
        text = f"The closing rows turn the total into log odds of {final_log_odds:.4f}. {text}"
    if not record.has_intervals:
        text += " A recalibrated model has no interval for a single risk."
    return [
        heading,
        paragraph("This patient is made up. Each amount comes from the first table's rows whose condition holds."),
        table(_steps(lookup_amounts(record, X[0]), case, rows), name="patient"),
        paragraph(text, "risk"),
    ]


def made_up_case(design: Design, observations: Observations) -> Case:
    """Each value is an ordinary one for its column. Numbers are rounded, and no row is looked at as a whole."""
    case: Case = {}
    for number, (name, column) in enumerate(observations.columns(design.used_columns).items()):
        place = _PLACES[number % len(_PLACES)]
        if isinstance(column, pd.Categorical) or design.level_factor(name):
            commonest = pd.Series(column).value_counts().loc[lambda counts: counts > 0].index
            case[name] = commonest[min(number % 2, len(commonest) - 1)]
        else:
            # Each distinct value counts once, so that a heap of zeros or codes is not chosen.
            values = np.unique(column[~np.isnan(column)])
            distinct = Distribution(values, np.ones(len(values)))
            case[name] = plain(float(distinct.quantile(place)), distinct)
    return case


def _steps(amounts: dict[tuple[str, ...], float], case: Case, rows: pd.DataFrame) -> pd.DataFrame:
    steps = []
    for columns, amount in amounts.items():
        value = working = ""
        if len(columns) == 1:
            (name,) = columns
            value = label(case[name])
            working = _working(name, case[name], amount, rows[rows["effect"] == name])
        steps.append((":".join(columns) or "Intercept", value, working, f"{amount:z.4f}"))
    steps.append(("Total", "", "", f"{sum(amounts.values()):z.4f}"))
    shown = pd.DataFrame(steps, columns=["Effect", "Value", "Working", "Amount"])
    return shown.loc[:, (shown != "").any()]


def _working(name: str, value: float | str, amount: float, rows: pd.DataFrame) -> str:
    """The sum with the value put in, if the amount is that of one row along a straight line."""
    subject = quoted(name)
    for row in rows.itertuples():
        if row.times == subject or row.times.startswith((f"{subject} - ", f"{subject} + ")):
            (times,) = parsed(row.times).evaluate({name: np.array([value])}, {})
            if np.isclose(row.add + row.slope * times, amount, rtol=1e-9):
                return amount_text(row.add, row.slope, label(value) + row.times.removeprefix(subject))
    return ""


def _risks(record: ModelRecord, X: np.ndarray, misses: np.ndarray) -> list[str]:
    """That of each class, with its interval if the model has any."""
    texts = []
    for number, risk in enumerate(probabilities(record, X)[0]):
        text = _percent(risk)
        if record.has_intervals:
            ((lower, upper),) = wald_bounds(record, X, misses, number, normal_quantile(0.95))
            text += f" (95% interval {_percent(lower)} to {_percent(upper)})"
        texts.append(text)
    return texts


def _percent(risk: float) -> str:
    """With three digits even for a rare event, and never 0% or 100%, which no logistic model gives."""
    if risk < 1e-5:
        return "under 0.001%"
    if risk > 0.999:
        return "over 99.9%"
    return f"{100 * risk:#.3g}%"
