"""From a formula, or a plain list of columns, to a Design."""

import dataclasses
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.design.design import Columns, Design, Factor, Term, distinct_terms, filled
from paretolr.data.design.expressions import Categories
from paretolr.data.design.imputation import learn_fills, with_indicators
from paretolr.data.design.ranges import learn_ranges
from paretolr.data.tables.cells import label
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.table import Table


@dataclass(frozen=True)
class Formula:
    """Products of factors, before their levels are known."""

    intercept: bool
    products: list[list[Factor]]
    has_dot: bool = False
    impute: bool = False

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for product in self.products for f in product for name in f.columns))

    def with_levels_of(self, design: Design) -> "Formula":
        """With each category's levels fixed, so that a design learned from fewer rows can still read them all."""
        known = {_key(factor): dataclasses.replace(factor, states={}) for factor in design.factors}
        return dataclasses.replace(self, products=[[known[_key(f)] for f in product] for product in self.products])


def learn_design(
    formula: Formula, kinds: dict[str, str], columns: Columns, y: np.ndarray, weights: np.ndarray
) -> Design:
    """All that is learned from the cases' columns: fills, levels, transforms' states, and ranges."""
    fills = learn_fills(columns, weights) if formula.impute else {}
    whole = filled(columns, fills)
    design = Design(kinds, *_expanded(formula, whole, weights), fills, learn_ranges(whole))
    return with_indicators(design, columns, y, weights) if fills else design


def _key(factor: Factor) -> tuple[str, bool, bool]:
    """A column may be called log(a)."""
    return factor.name, factor.is_expression, factor.marks_gaps


def _expanded(formula: Formula, columns: Columns, weights: np.ndarray) -> tuple[tuple[Factor, ...], tuple[Term, ...]]:
    """The learned factors, and their products as terms."""
    unique = {_key(factor): factor for product in formula.products for factor in product}
    learned = [_learn_factor(factor, columns, weights) for factor in unique.values()]
    place = {name: k for k, name in enumerate(unique)}
    spanned: set[frozenset[int]] = {frozenset()} if formula.intercept else set()
    terms = [Term("Intercept")] if formula.intercept else []
    for product in formula.products:
        members = [place[_key(factor)] for factor in product]
        choices = []
        for k in members:
            # As in R: a category loses its first level when the model already holds the product without it.
            rest = frozenset(members) - {k}
            choices.append(_parts(k, *learned[k], reduced=rest in spanned))
            if learned[k][0].levels is not None:
                spanned.add(rest)
        spanned.add(frozenset(members))
        check_size(len(weights), len(terms) + math.prod(map(len, choices)))
        for parts in itertools.product(*choices):
            terms.append(Term(":".join(name for name, _ in parts), tuple(part for _, part in parts)))
    return tuple(factor for factor, _ in learned), distinct_terms(terms)


def _learn_factor(factor: Factor, columns: Columns, weights: np.ndarray) -> tuple[Factor, int]:
    """The factor with its levels and states, and its number of columns."""
    factor = dataclasses.replace(factor, states={})
    rows = len(weights)
    value = factor.value(columns, weights=weights)
    if factor.levels is not None:
        return factor, len(factor.levels)
    if not isinstance(value, Categories):
        if not isinstance(value, pd.Categorical) and np.asarray(value).dtype.kind in "biuf":
            return factor, factor.encode(value, rows).shape[1]
        value = Categories(value)
    if np.shape(value.values) != (rows,):
        raise InputError(f"The formula term {factor.name!r} does not give one value for each row.")
    levels: list[Any] = list(Table(pd.DataFrame({"x": value.values}), missing=()).labels("x").categories)
    if value.levels is not None:
        levels = [label(level) for level in value.levels]
    if value.reference is not None:
        first = label(value.reference)
        if first not in levels:
            raise InputError(f"The term {factor.name!r} has no level {first!r}; it has {listed(levels)}.")
        levels.sort(key=lambda level: level != first)
    return dataclasses.replace(factor, levels=tuple(levels)), len(levels)


def _parts(k: int, factor: Factor, width: int, reduced: bool) -> list[tuple[str, tuple[int, int]]]:
    if factor.levels is None:
        return [(factor.name if width == 1 else f"{factor.name}[{j + 1}]", (k, j)) for j in range(width)]
    if width == 1:
        return [(factor.name, (k, 0))]  # kept, so that it is reported as constant
    mark = "T." if reduced else ""
    return [(f"{factor.name}[{mark}{factor.levels[j]}]", (k, j)) for j in range(reduced, width)]
