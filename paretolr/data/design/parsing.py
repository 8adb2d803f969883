"""A formula's text, through formulaic's grammar.

formulaic never sees a column's name, which could be a number or hold a bracket: each is swapped for an alias.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from paretolr._errors import InputError, warn
from paretolr.data.design.design import Factor
from paretolr.data.design.expressions import swap_backticks
from paretolr.data.design.formula import Formula
from paretolr.data.tables.limits import MAX_TERMS, check_size
from paretolr.data.tables.table import find_column

_TWO_SIDED = re.compile(
    r"""\s*
    (?: `(?P<quoted>[^`]*)` \s*  # the outcome in backticks, which may hold a ~
      | (?P<bare>[^~`]*) )       # or as it stands
    ~ (?P<right_side>.*)""",
    re.DOTALL | re.VERBOSE,
)
_MOST_PRODUCTS = 2_000_000  # that formulaic may form on its way to the terms
_SLOW_PRODUCTS = 200_000
_HIGHEST_POWER = 64  # even 2⁶⁴ is far too many products, so higher powers need not be computed


def split_formula(formula: str) -> tuple[str | None, str]:
    """The outcome's name, if the formula has one, and the right-hand side."""
    if not isinstance(formula, str):
        raise InputError(f"formula must be text such as 'y ~ a + b'; got {formula!r}.")
    sides = _TWO_SIDED.fullmatch(formula)
    if sides is None:
        return None, formula
    outcome = sides["quoted"]
    if outcome is None:
        outcome = sides["bare"].strip()
    return outcome or None, sides["right_side"]


def parse_formula(right_side: str, columns: Sequence[str], dot_columns: Sequence[str]) -> Formula:
    """Parse a right-hand side in which "." stands for the `dot_columns`."""
    import formulaic
    from formulaic.parser import DefaultFormulaParser
    from formulaic.parser.algos import tokenize

    aliases = _Aliases(columns)
    context = {"__formulaic_variables_available__": [aliases.of[name] for name in dot_columns]}
    try:
        text = aliases.for_backticks(right_side)
        tokens = list(tokenize(text))
        text = aliases.for_bare_names(text, tokens)
        _count_products(DefaultFormulaParser().get_ast(text, context=context), len(dot_columns))
        terms = formulaic.Formula(text, _context=context)
    except InputError:  # it is a ValueError, but already names the cause
        raise
    except (RecursionError, MemoryError):
        raise InputError("The formula is nested too deeply.") from None
    except (formulaic.errors.FormulaicError, SyntaxError, ValueError, TypeError, StopIteration) as error:
        first_line = str(error).partition("\n")[0]
        raise InputError(f"The formula {right_side.strip()!r} is not valid: {aliases.restored(first_line)}") from None
    if not isinstance(terms, formulaic.formula.SimpleFormula):
        raise InputError(f"The formula {right_side.strip()!r} has several parts; give one, as in 'y ~ a + b'.")

    intercept = False
    products = []
    for term in terms:
        factors = _factors_of(term, aliases)
        if factors:
            products.append(factors)
        else:
            intercept = True
    return Formula(intercept, products, has_dot=any(token.token == "." for token in tokens))


class _Aliases:
    """A plain stand-in for each column's name, and the way back."""

    def __init__(self, columns: Sequence[str]) -> None:
        self.columns = columns
        self.of = {name: f"_column_{k}_" for k, name in enumerate(columns)}

    def for_backticks(self, text: str) -> str:
        return swap_backticks(text, lambda name: f" {self.of[find_column(name, self.columns)]} ")

    def for_bare_names(self, text: str, tokens: list[Any]) -> str:
        """Every name must be a column's: formulaic would subtract a misspelt one without a word."""
        for token in reversed(tokens):  # from the end, so that the earlier tokens stay in their places
            is_name = token.kind and token.kind.value == "name"
            if is_name and token.token not in self.of.values():
                alias = self.of[find_column(token.token, self.columns)]
                head, tail = text[: token.source_start], text[token.source_start :]
                text = head + tail.replace(token.token, alias, 1)
        return text

    def restored(self, text: str, quote: str = "") -> str:
        """The text with the columns' own names, each between a pair of `quote`."""
        return re.sub(r"\b_column_(\d+)_\b", lambda match: quote + self.columns[int(match[1])] + quote, text)


def _factors_of(term: Any, aliases: _Aliases) -> list[Factor]:
    """The factors of one of formulaic's terms. Numbers are passed over, so the intercept, 1, has none."""
    factors = []
    for factor in term.factors:
        if factor.eval_method.value == "lookup":
            factors.append(Factor(aliases.restored(factor.expr)))
        elif factor.eval_method.value != "literal":
            factors.append(Factor(aliases.restored(factor.expr, quote="`"), is_expression=True))
    return factors


def _count_products(root: Any, n_dot_columns: int) -> int:
    """A bound on the products that a node of the syntax tree expands to. Too many are refused before they exist."""
    total = 0
    pending = [root]
    while pending:  # a sum can be thousands of terms deep, which is too deep for recursion
        node = pending.pop()
        if not hasattr(node, "operator"):  # a column or an expression
            total += 1
            continue
        symbol = node.operator.symbol
        if symbol == ".":
            total += n_dot_columns
        elif symbol in ("**", "^") and str(node.args[1]).isdecimal():
            n_bases = _count_products(node.args[0], n_dot_columns)
            total += _count_power(n_bases, min(int(str(node.args[1])), _HIGHEST_POWER))
        elif symbol in ("*", ":"):
            n_left = _count_products(node.args[0], n_dot_columns)
            n_right = _count_products(node.args[1], n_dot_columns)
            total += n_left * n_right
            if symbol == "*":  # a*b is a + b + a:b
                total += n_left + n_right
        else:
            pending += node.args
    if total > _MOST_PRODUCTS:
        raise InputError(f"The formula's powers and products are too many to expand; the limit is {MAX_TERMS:,} terms.")
    return total


def _count_power(n_bases: int, power: int) -> int:
    """(a + b + ...)**power has a product for each choice of up to `power` of the bases."""
    n_distinct = sum(math.comb(n_bases, k) for k in range(1, power + 1))
    n_formed = n_bases**power  # formulaic forms every ordered choice, and then removes the repeats
    if n_formed > _MOST_PRODUCTS:
        check_size(0, n_distinct + 1)  # if the terms, with the intercept, are also too many, say how many
        return n_formed
    if n_formed > _SLOW_PRODUCTS:
        warn(f"Expanding the formula's power into {n_distinct:,} products may take up to a minute.")
    return n_distinct
