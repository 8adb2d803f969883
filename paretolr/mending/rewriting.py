"""Writing what was chosen for each column into a design."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from paretolr.data.design.design import Factor, Term, Treatment, distinct_terms
from paretolr.data.design.expressions import quoted
from paretolr.data.design.ranges import learn_ranges
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.candidates import apart_from
from paretolr.mending.columns import Column
from paretolr.mending.shapes import SpecialValues

_SHOWN = (0.005, 0.5, 0.995)  # the quantiles over which an effect is drawn


class NewTerm(NamedTuple):
    name: str
    parts: list[tuple[Factor, int]]  # each factor, and the place of a level or a column within it


def expression_term(expression: str, name: str | None = None) -> NewTerm:
    return NewTerm(name or expression, [(Factor(expression, True), 0)])


def mark_terms(column: Column, special: SpecialValues) -> list[NewTerm]:
    return [expression_term(f"I({condition})") for condition in special.conditions(quoted(column.name))]


def about_special(column: Column, special: SpecialValues, is_marked: bool) -> str:
    if is_marked:
        fate = "get an effect of their own" if len(special.codes) < 2 else "get an effect for each code"
    elif special.kind == "unit":
        fate = f"are divided by {exact_label(special.factor)}"
    else:
        values = " or ".join(f"{value:.6g}" for value in special.stand_ins)
        fate = f"are read as {values}, the value of nearest risk"
    return f"the {column.rows_with(special)} {fate}"


def treatment_of(column: Column, special: SpecialValues | None, steps: list[str], marked: Sequence[float]) -> Treatment:
    low, median, high = apart_from(column.known, special).quantile(_SHOWN).tolist()
    return Treatment("; ".join(steps) or "kept straight", low, median, high, tuple(marked))


def rewritten(
    observations: Observations,
    replacements: Mapping[str, Sequence[NewTerm]],
    additions: Sequence[NewTerm] = (),
) -> tuple[Observations, dict[str, list[int]]]:
    """The cases under a design with these terms in place of the named ones, and with more at the end.

    Also, for each earlier term, the places of those that it became.
    """
    design = observations.schema.design
    factors = list(design.factors)
    place_of = {factor.key: place for place, factor in enumerate(factors)}

    def placed(new: NewTerm) -> Term:
        parts = []
        for factor, part in new.parts:
            if factor.key not in place_of:
                place_of[factor.key] = len(factors)
                factors.append(factor)
            parts.append((place_of[factor.key], part))
        return Term(new.name, tuple(parts))

    terms: list[Term] = []
    places = {}
    for term in design.terms:
        start = len(terms)
        if term.name in replacements:
            terms += map(placed, replacements[term.name])
        else:
            terms.append(term)
        places[term.name] = list(range(start, len(terms)))
    terms += map(placed, additions)
    new = dataclasses.replace(design, factors=tuple(factors), terms=distinct_terms(terms))
    return observations.with_design(new), places


def with_treatments(observations: Observations, treatments: Mapping[str, Treatment]) -> Observations:
    """With the account of their mending."""
    design = observations.schema.design
    # A code must not widen the range, or another wild value would pass for a known one.
    ranges = dict(design.ranges)
    coded = {name: treatment.marked for name, treatment in treatments.items() if treatment.marked}
    for name, values in observations.columns(coded).items():
        ranges |= learn_ranges({name: values[~np.isin(values, coded[name]) & ~np.isnan(values)]})
    design = dataclasses.replace(design, mending=dict(treatments), ranges=ranges)
    return dataclasses.replace(observations, schema=dataclasses.replace(observations.schema, design=design))
