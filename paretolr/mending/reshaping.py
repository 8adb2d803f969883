"""Choosing one shape for each column, such as a log or a cap."""

import math
from collections.abc import Sequence

import numpy as np

from paretolr.data.design.distribution import kurtosis, tallied_auc
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.candidates import apart_from
from paretolr.mending.columns import Column
from paretolr.mending.evidence import PartialFit
from paretolr.mending.rewriting import (
    NewTerm,
    about_special,
    expression_term,
)
from paretolr.mending.shapes import SCALE_NAMES, Shape

# What a shape must gain in logL to be worth its place.
_SCALE_PRICE = 1.5
_CAP_PRICE = 2.0
_SPECIAL_PRICES = {"code": 2.5, "spike": 3.0, "far": 4.0, "unit": 4.0}
_PLAIN_CODE_PRICE = -2.0  # a 999 far from the rest is no measurement, even where a cap would fit as well
_TAIL_PRICE = 1.5  # for each unit of log kurtosis: a term with long tails stakes much on few rows
_RIDGE = 1.0  # while shapes are compared: slight, but it gives separated and wide tables a maximum


def price(column: Column, shape: Shape) -> float:
    ordinary = apart_from(column.known, shape.special)
    total = _TAIL_PRICE * math.log(kurtosis(shape.scaled(ordinary.values), ordinary.weights))
    if shape.scale != "linear":
        total += _SCALE_PRICE
    if shape.is_capped:
        total += _CAP_PRICE
    if special := shape.special:
        total += _PLAIN_CODE_PRICE if column.are_sure_codes(special) else _SPECIAL_PRICES[special.kind]
    return total


def choose_shapes(observations: Observations, columns: Sequence[Column]) -> list[Shape]:
    """The strongest column first, each given the shapes so far. Far values are only capped, so that no risk jumps."""
    fit = PartialFit(observations, _RIDGE)
    chosen = {}
    for column in sorted(columns, key=lambda column: -_strength(column, fit.counts)):
        shapes = [shape for shape in column.shapes if not (shape.special and shape.special.kind == "far")]
        gains = fit.logl_gains(column.term, map(column.terms, shapes))
        best = int(np.argmax(gains - [price(column, shape) for shape in shapes]))
        chosen[column] = shapes[best]
        if best:
            fit.swap(column.term, column.terms(shapes[best]))
    return [chosen[column] for column in columns]


def _strength(column: Column, counts: np.ndarray) -> float:
    """How far the column's own AUC is from a coin's."""
    _, places = np.unique(column.values, return_inverse=True)
    non_events, events = (np.bincount(places, weights) for weights in counts)
    return abs(tallied_auc(non_events, events) - 0.5)


def shape_term(column: Column, shape: Shape) -> NewTerm:
    return expression_term(shape.expression(), column.term if shape.is_plain else shape.expression(brief=True))


def steps_of(column: Column, shape: Shape, is_marked: bool) -> list[str]:
    """What a shape does, in words."""
    steps = []
    if shape.special:
        steps.append(about_special(column, shape.special, is_marked))
    if shape.is_capped:
        steps.append(f"held between {exact_label(shape.low)} and {exact_label(shape.high)}")
    if shape.scale != "linear":
        steps.append(f"put on {SCALE_NAMES[shape.scale]}")
    return steps
