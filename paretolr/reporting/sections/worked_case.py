"""One made-up case, and its risk with an interval."""

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.design.design import Design
from paretolr.data.design.distribution import Distribution
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import label
from paretolr.data.tables.table import Table
from paretolr.mending.candidates import plain
from paretolr.models.inference import normal_quantile
from paretolr.models.prediction import probabilities, wald_bounds
from paretolr.models.record import ModelRecord

# The columns take these in turn, so that the case is neither the average one nor extreme in every way.
_PLACES = (0.6, 0.3)

Case = dict[str, float | str]


def made_up_case(design: Design, observations: Observations) -> Case:
    """Each value is an ordinary one for its column. Numbers are rounded, and no row is looked at as a whole."""
    case: Case = {}
    for name, column in observations.columns(design.used_columns).items():
        number = list(design.kinds).index(name)  # so that a smaller model has the same case
        place = _PLACES[number % len(_PLACES)]
        if isinstance(column, pd.Categorical) or design.level_factor(name):
            commonest = pd.Series(column).value_counts().loc[lambda counts: counts > 0].index
            case[name] = commonest[min(number % 2, len(commonest) - 1)]
        else:
            # Each distinct value counts once, so that a heap of zeros or codes is not chosen.
            values = np.unique(column[~np.isnan(column)])
            distinct = Distribution(values, np.ones(len(values)))
            case[name] = plain(float(distinct.quantile(place)), distinct)
    try:
        _terms_and_misses(design, case)
    except InputError:  # a formula's term may not be defined for values that no row has together
        return {}
    return case


def about_risk(record: ModelRecord, case: Case) -> str:
    X, misses = _terms_and_misses(record.schema.design, case)
    risks = []
    for number, risk in enumerate(probabilities(record, X)[0]):
        text = _percent(risk)
        if record.has_intervals:
            ((lower, upper),) = wald_bounds(record, X, misses, number, normal_quantile(0.95))
            text += f" (95% interval {_percent(lower)} to {_percent(upper)})"
        risks.append(text)
    if len(risks) > 2:
        by_class = [f"{label(name)} {risk}" for name, risk in zip(record.schema.outcome.classes, risks, strict=True)]
        return f"This patient's risks are: {'; '.join(by_class)}."
    if record.recalibration:
        return f"This patient's risk is {risks[1]}. A recalibrated model has no interval for a single risk."
    return f"This patient's risk is {risks[1]}."


def _terms_and_misses(design: Design, case: Case) -> tuple[np.ndarray, np.ndarray]:
    cells = Table(pd.DataFrame([case]), missing=())
    columns = design.columns_of(cells)
    return design.matrix(columns, cells, np.arange(1)), design.misses(columns, 1)


def _percent(risk: float) -> str:
    """With three digits even for a rare event, and never 0% or 100%, which no logistic model gives."""
    if risk < 1e-5:
        return "under 0.001%"
    if risk > 0.999:
        return "over 99.9%"
    return f"{100 * risk:#.3g}%"
