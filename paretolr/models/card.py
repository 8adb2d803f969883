"""A model whose terms are conditions with whole points: those points, and the risk at each total."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit

from paretolr._errors import InputError, listed
from paretolr.models.record import ModelRecord

MOST_POINTS = 5  # for one condition, either way
ABOVE_ZERO = float(np.finfo(float).tiny)  # the cut between none and some


def points_table(record: ModelRecord) -> pd.DataFrame:
    return pd.DataFrame({"condition": record.schema.design.names[1:], "points": _points(record)})


def risks_table(record: ModelRecord) -> pd.DataFrame:
    points = _points(record)
    totals = np.zeros(1, dtype=int)
    for own in points:  # only those that some of the points add up to
        totals = np.union1d(totals, totals + own)
    log_odds = record.coef[0] + totals * (record.coef[1] / points[0])
    if record.recalibration:
        log_odds = record.recalibration(log_odds)
    return pd.DataFrame({"total": totals, "risk": expit(log_odds)})


def gap_rule(record: ModelRecord) -> str:
    design = record.schema.design
    if not design.fills:
        return "A case with a missing value gets no risk."
    sentences = ["A missing value gets no points, unless it has a band."]
    declared = [name for name in design.used_columns if name in record.schema.missing]
    sentences += [f"In {name}, {listed(record.schema.missing[name])} means missing." for name in declared]
    return " ".join(sentences)


def one_of(names: Sequence[str]) -> str:
    *others, last = names
    if not others:
        return last
    return f"{', '.join(others)} or {last}"


def _points(record: ModelRecord) -> np.ndarray:
    """The smallest whole numbers in the slopes' proportions. So a card needs no more than any model's file holds."""
    if not record.is_card:
        raise InputError("This model is not a card. plr.simplify(data, points=True) finds cards.")
    slopes = record.coef[1:]
    for largest in range(1, MOST_POINTS + 1):
        points = largest * slopes / (np.abs(slopes).max() or math.nan)
        if np.allclose(points, np.rint(points)):
            return np.rint(points).astype(int)
    raise InputError("This card's coefficients are no longer in proportion to whole points.")
