"""From a formula, or a plain list of columns, to a Design."""

import dataclasses
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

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

_FactorKey = tuple[str, bool, bool]


@dataclass(frozen=True)
class Formula:
    """Products of factors, before their levels are known."""

    intercept: bool
    products: list[list[Factor]]
    has_dot: bool = False  # whether "." brought in the columns that were not named
    impute: bool = False

    @property
    def columns(self) -> list[str]:
        """The table's columns that the factors read, each once."""
        names = []
        for factor in itertools.chain.from_iterable(self.products):
            names += factor.columns
        return list(dict.fromkeys(names))

    def with_levels_of(self, design: Design) -> "Formula":
        """With each category's levels fixed, so that a design learned from fewer rows can still read them all."""
        with_levels = {_key(factor): dataclasses.replace(factor, states={}) for factor in design.factors}
        products = []
        for product in self.products:
            products.append([with_levels[_key(factor)] for factor in product])
        return dataclasses.replace(self, products=products)


class _LearnedFactor(NamedTuple):
    """A factor with its levels and states."""

    factor: Factor
    place: int  # among the design's factors
    width: int  # its number of levels, or of columns


def learn_design(
    formula: Formula, kinds: dict[str, str], columns: Columns, y: np.ndarray, weights: np.ndarray
) -> Design:
    """All that is learned from the observations' columns: fills, levels, transforms' states, and ranges."""
    given = list(itertools.chain.from_iterable(formula.products))
    as_levels = {name for factor in given for name in factor.columns if factor.makes_category_of(name)}
    fills = learn_fills(columns, weights, as_levels) if formula.impute else {}
    filled_columns = filled(columns, fills)

    learned: dict[_FactorKey, _LearnedFactor] = {}
    for factor in given:
        if _key(factor) not in learned:
            learned_factor, width = _learn_factor(factor, filled_columns, weights)
            learned[_key(factor)] = _LearnedFactor(learned_factor, len(learned), width)

    factors = tuple(entry.factor for entry in learned.values())
    terms = _expand_products(formula, learned, n_rows=len(weights))
    design = Design(kinds, factors, terms, fills, learn_ranges(filled_columns))
    if fills:
        return with_indicators(design, columns, y, weights)
    return design


def _key(factor: Factor) -> _FactorKey:
    """What tells factors apart. The name is not enough, since a column may be called log(a)."""
    return factor.name, factor.is_expression, factor.marks_gaps


def _learn_factor(factor: Factor, columns: Columns, weights: np.ndarray) -> tuple[Factor, int]:
    """The factor with its levels and states, and its number of levels or columns."""
    factor = dataclasses.replace(factor, states={})  # a new dictionary, which `value` fills
    n_rows = len(weights)
    value = factor.value(columns, weights=weights)
    if factor.levels is not None:  # a fold keeps the levels of the whole table
        return factor, len(factor.levels)
    if not isinstance(value, Categories):
        if not isinstance(value, pd.Categorical) and np.asarray(value).dtype.kind in "biuf":
            return factor, factor.encode(value, n_rows).shape[1]
        value = Categories(value)
    if np.shape(value.values) != (n_rows,):
        raise InputError(f"The formula term {factor.name!r} does not give one value for each row.")
    levels = _levels(factor.name, value)
    return dataclasses.replace(factor, levels=tuple(levels)), len(levels)


def _levels(name: str, categories: Categories) -> list[str]:
    """The levels that were given, or else those that occur in a table's usual order; the reference comes first."""
    as_table = Table(pd.DataFrame({"x": categories.values}), missing=())
    levels = list(as_table.labels("x").categories)
    if categories.levels is not None:
        levels = [label(level) for level in categories.levels]
    if categories.reference is not None:
        reference = label(categories.reference)
        if reference not in levels:
            raise InputError(f"The term {name!r} has no level {reference!r}; it has {listed(levels)}.")
        levels.sort(key=lambda level: level != reference)  # the sort is stable, so the others keep their order
    return levels


def _expand_products(formula: Formula, learned: dict[_FactorKey, _LearnedFactor], n_rows: int) -> tuple[Term, ...]:
    """A term for each way of taking one level or column from every factor of a product."""
    terms = []
    spanned: set[frozenset[int]] = set()  # the products, as sets of factors, that the terms so far can express
    if formula.intercept:
        terms.append(Term("Intercept"))
        spanned.add(frozenset())
    for product in formula.products:
        members = [learned[_key(factor)] for factor in product]
        places = frozenset(member.place for member in members)
        choices = []
        for member in members:
            # As in R: a category loses its first level when the model already holds the product without it.
            # Otherwise its levels add up to that product, which the model then holds too.
            others = places - {member.place}
            choices.append(_terms_of_factor(member, drop_first_level=others in spanned))
            if member.factor.levels is not None:
                spanned.add(others)
        spanned.add(places)
        check_size(n_rows, len(terms) + math.prod(map(len, choices)))
        for chosen in itertools.product(*choices):
            name = ":".join(term.name for term in chosen)
            terms.append(Term(name, tuple(term.parts[0] for term in chosen)))
    return distinct_terms(terms)


def _terms_of_factor(learned: _LearnedFactor, drop_first_level: bool) -> list[Term]:
    """The terms of one factor alone, named as in patsy and formulaic: "age", "bs(age, df=4)[2]" or "sex[T.M]"."""
    factor, place, width = learned
    if width == 1:  # even a category's only level stays, so that it is reported as constant
        return [Term(factor.name, ((place, 0),))]
    if factor.levels is None:
        return [Term(f"{factor.name}[{j + 1}]", ((place, j),)) for j in range(width)]
    if drop_first_level:
        return [Term(f"{factor.name}[T.{factor.levels[j]}]", ((place, j),)) for j in range(1, width)]
    return [Term(f"{factor.name}[{factor.levels[j]}]", ((place, j),)) for j in range(width)]
