"""From a formula, or a plain list of columns, to a Design."""

import dataclasses
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.cells import label
from paretolr.data.design import Columns, Design, Factor, Term, distinct_names
from paretolr.data.expressions import Categories
from paretolr.data.limits import check_size
from paretolr.data.table import Table, find_column


@dataclass(frozen=True)
class Formula:
    """Products of factors, before their levels are known."""

    intercept: bool
    products: list[list[Factor]]
    has_dot: bool = False

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for product in self.products for f in product for name in f.columns))

    def with_levels_of(self, design: Design) -> "Formula":
        """With each category's levels fixed, so that a design learned from fewer rows can still read them all."""
        known = {factor.name: dataclasses.replace(factor, states={}) for factor in design.factors}
        return dataclasses.replace(self, products=[[known[f.name] for f in product] for product in self.products])


def split_formula(formula: str) -> tuple[str | None, str]:
    """The outcome's name, if the formula has one, and the right-hand side."""
    if not isinstance(formula, str):
        raise InputError(f"formula must be text such as 'y ~ a + b'; got {formula!r}.")
    found = re.fullmatch(r"\s*(?:`([^`]*)`\s*|([^~`]*))~(.*)", formula, re.DOTALL)
    return (found[1] or found[2].strip() or None, found[3]) if found else (None, formula)


def parse_formula(right: str, columns: Sequence[str], default: Sequence[str]) -> Formula:
    """Parse a right-hand side in which "." stands for the `default` columns."""
    import formulaic
    from formulaic.parser.algos import tokenize

    try:
        tokens = list(tokenize(right))
        for token in reversed(tokens):  # every name is checked, since subtracting a misspelt one does nothing
            if token.kind and token.kind.value == "name" and token.token not in columns:
                head, tail = right[: token.source_start], right[token.source_start :]
                name = find_column(token.token, columns)
                right = head + tail.replace(token.token, name if tail.startswith("`") else f"`{name}`", 1)
        terms = formulaic.Formula(right, _context={"__formulaic_variables_available__": list(default)})
    except InputError:
        raise
    except (formulaic.errors.FormulaicError, SyntaxError, ValueError) as error:
        raise InputError(f"The formula {right.strip()!r} is not valid: {str(error).splitlines()[0]}") from None
    if not isinstance(terms, formulaic.formula.SimpleFormula):
        raise InputError(f"The formula {right.strip()!r} has several parts; give one, as in 'y ~ a + b'.")
    products = [
        [Factor(f.expr, f.eval_method.value != "lookup") for f in term.factors if f.eval_method.value != "literal"]
        for term in terms
    ]
    return Formula([] in products, list(filter(None, products)), any(token.token == "." for token in tokens))


def learn_design(formula: Formula, kinds: dict[str, str], columns: Columns, rows: int) -> Design:
    """Learn each factor's levels or state from complete columns, and expand products into terms."""
    unique = {factor.name: factor for product in formula.products for factor in product}
    learned = [_learn_factor(factor, columns, rows) for factor in unique.values()]
    place = {name: k for k, name in enumerate(unique)}
    spanned: set[frozenset[int]] = {frozenset()} if formula.intercept else set()
    terms = [Term("Intercept")] if formula.intercept else []
    for product in formula.products:
        members = [place[factor.name] for factor in product]
        choices = []
        for k in members:
            # As in R: a category loses its first level when the model already holds the product without it.
            rest = frozenset(members) - {k}
            choices.append(_parts(k, *learned[k], reduced=rest in spanned))
            if learned[k][0].levels is not None:
                spanned.add(rest)
        spanned.add(frozenset(members))
        check_size(rows, len(terms) + math.prod(map(len, choices)))
        for parts in itertools.product(*choices):
            terms.append(Term(":".join(name for name, _ in parts), tuple(part for _, part in parts)))
    names = distinct_names([term.name for term in terms])
    terms = [dataclasses.replace(term, name=name) for term, name in zip(terms, names, strict=True)]
    return Design(kinds, tuple(factor for factor, _ in learned), tuple(terms))


def _learn_factor(factor: Factor, columns: Columns, rows: int) -> tuple[Factor, int]:
    """The factor with its levels and states, and its number of columns."""
    factor = dataclasses.replace(factor, states={})
    value = factor.value(columns)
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
