"""Choosing each column's shape, and writing the choices into a design."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from paretolr.data.design.design import Factor, Term, Treatment, distinct_terms
from paretolr.data.design.ranges import learn_ranges
from paretolr.data.observations import Observations
from paretolr.mending.candidates import apart_from, plain
from paretolr.mending.columns import Column, is_plainly_a_code
from paretolr.mending.evidence import PartialFit
from paretolr.mending.shapes import SCALE_NAMES, Shape, quoted, spelt

# What a shape must gain in logL to be worth its place.
_SCALE_PRICE = 1.5
_CAP_PRICE = 2.0
_SPECIAL_PRICES = {"code": 2.5, "spike": 3.0, "far": 4.0, "unit": 4.0}
_PLAIN_CODE_PRICE = -2.0  # a 999 far from the rest is no measurement, even where a cap would fit as well
_TAIL_PRICE = 1.5  # for each unit of log kurtosis: a term with long tails stakes much on few rows
_RIDGE = 1.0  # while shapes are compared: slight, but it gives separated and wide tables a maximum
_SHOWN = (0.005, 0.5, 0.995)  # the quantiles over which an effect is drawn


@dataclass(frozen=True)
class Choice:
    column: Column
    shape: Shape
    marks: bool  # whether the special values get an indicator
    curve_df: int = 0  # the terms of a smooth curve on top


def price(column: Column, shape: Shape) -> float:
    ordinary = apart_from(column.known, shape.special)
    term = shape.scaled(ordinary.values)
    squares = (term - np.average(term, weights=ordinary.weights)) ** 2
    squares /= squares.max() or 1
    kurtosis = np.average(squares**2, weights=ordinary.weights) / max(
        np.average(squares, weights=ordinary.weights) ** 2, 1e-300
    )
    parts = _SCALE_PRICE * (shape.scale != "linear") + _CAP_PRICE * shape.is_capped
    if special := shape.special:
        parts += _PLAIN_CODE_PRICE if is_plainly_a_code(column, special) else _SPECIAL_PRICES[special.kind]
    return parts + _TAIL_PRICE * math.log(max(kurtosis, 1))


def choose_shapes(observations: Observations, columns: Sequence[Column], one_term: bool) -> list[Choice]:
    """Each column in turn, given the shapes chosen so far."""
    fit = PartialFit(observations, _RIDGE)
    choices = []
    for column in columns:
        results = fit.logl_gains(column.term, map(column.terms, column.shapes))
        best = int(
            np.argmax([gain - price(column, shape) for shape, (gain, _) in zip(column.shapes, results, strict=True)])
        )
        shape = column.shapes[best]
        if one_term and shape.is_marked:
            shape = _with_equivalent_value(column, shape, *results[best][1])
        choices.append(Choice(column, shape, shape.is_marked and not one_term))
        if best:
            fit.swap(column.term, column.terms(shape)[: 1 + choices[-1].marks])
    return choices


def _with_equivalent_value(column: Column, shape: Shape, slope: float, mark: float) -> Shape:
    """Without an indicator, the special values are read as the ordinary value whose risk is nearest theirs."""
    assert shape.special is not None
    ordinary = apart_from(column.known, shape.special)
    values = ordinary.quantile(np.linspace(0, 1, 41))
    effects = slope * (shape.scaled(values) - shape.scaled(np.array(shape.special.stand_in)))
    stand_in = plain(float(values[np.abs(effects - mark).argmin()]), ordinary)
    return dataclasses.replace(shape, special=dataclasses.replace(shape.special, stand_in=stand_in))


def reshaped(observations: Observations, choices: Sequence[Choice]) -> tuple[Observations, dict[str, list[str]]]:
    """The cases under a design with these choices, and the names of each column's curve terms."""
    design = observations.schema.design
    factors = list(design.factors)
    by_term = {choice.column.term: choice for choice in choices}
    terms = []
    curves = {}
    for term in design.terms:
        if term.name not in by_term:
            terms.append(term)
            continue
        choice = by_term[term.name]
        for factor, names in _factors(choice):
            if factor.name.startswith("curve("):
                curves[choice.column.name] = range(len(terms), len(terms) + len(names))
            terms += [Term(name, ((len(factors), part),)) for part, name in enumerate(names)]
            factors.append(factor)
    treatments = {choice.column.name: treatment(choice) for choice in choices}
    # A code must not widen the range, or another wild value would pass for a known one.
    ranges = design.ranges | learn_ranges(
        {c.column.name: c.column.values[~np.isin(c.column.values, treatments[c.column.name].marked)] for c in choices}
    )
    new = dataclasses.replace(
        design, factors=tuple(factors), terms=distinct_terms(terms), mending=treatments, ranges=ranges
    )
    return observations.with_design(new), {name: [new.terms[j].name for j in places] for name, places in curves.items()}


def _factors(choice: Choice) -> Iterator[tuple[Factor, list[str]]]:
    """Each factor with the names of its terms."""
    column, shape = choice.column, choice.shape
    yield Factor(shape.expression(), True), [column.term if shape.is_plain else shape.expression(brief=True)]
    if choice.marks and shape.special:
        mark = f"I({shape.special.condition(quoted(column.name))})"
        yield Factor(mark, True), [mark]
    if choice.curve_df:
        curve = Factor(f"curve({shape.cleaned_expression()}, {choice.curve_df})", True)
        curve.value({column.name: column.values}, weights=column.ordinary_weights(shape))
        yield curve, [f"curve({quoted(column.name)})[{k + 1}]" for k in range(choice.curve_df)]


def treatment(choice: Choice) -> Treatment:
    column, shape = choice.column, choice.shape
    steps = []
    if special := shape.special:
        fate = (
            f"are divided by {spelt(special.factor)}"
            if special.kind == "unit"
            else f"are read as {special.stand_in:.6g}"
        )
        if shape.is_marked:
            fate += ", the value of nearest risk"
        steps.append(f"the {column.rows_with(special)} {'get an effect of their own' if choice.marks else fate}")
    if shape.is_capped:
        steps.append(f"held between {spelt(shape.low)} and {spelt(shape.high)}")
    if shape.scale != "linear":
        steps.append(f"put on {SCALE_NAMES[shape.scale]}")
    if choice.curve_df:
        steps.append("given a smooth curve")
    low, median, high = apart_from(column.known, shape.special).quantile(_SHOWN).tolist()
    return Treatment("; ".join(steps) or "kept straight", low, median, high, special.codes if special else ())
