"""A formula's text, through formulaic's grammar.

formulaic never sees a column's name, which could be a number or hold a bracket: each is swapped for an alias.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from paretolr._errors import InputError
from paretolr.data.design.design import Factor
from paretolr.data.design.expressions import swap_backticks
from paretolr.data.design.formula import Formula
from paretolr.data.tables.limits import MAX_TERMS, check_size
from paretolr.data.tables.table import find_column

_MOST_PRODUCTS = 2_000_000  # that formulaic may form on its way to the terms, in some seconds


def split_formula(formula: str) -> tuple[str | None, str]:
    """The outcome's name, if the formula has one, and the right-hand side."""
    if not isinstance(formula, str):
        raise InputError(f"formula must be text such as 'y ~ a + b'; got {formula!r}.")
    found = re.fullmatch(r"\s*(?:`([^`]*)`\s*|([^~`]*))~(.*)", formula, re.DOTALL)
    return (found[1] or found[2].strip() or None, found[3]) if found else (None, formula)


def parse_formula(right: str, columns: Sequence[str], default: Sequence[str]) -> Formula:
    """Parse a right-hand side in which "." stands for the `default` columns."""
    import formulaic
    from formulaic.parser import DefaultFormulaParser
    from formulaic.parser.algos import tokenize

    aliases = {name: f"_column_{k}_" for k, name in enumerate(columns)}

    def restored(text: str, form: str = "`{}`") -> str:
        return re.sub(r"\b_column_(\d+)_\b", lambda match: form.format(columns[int(match[1])]), text)

    try:
        text = swap_backticks(right, lambda name: f" {aliases[find_column(name, columns)]} ")
        tokens = list(tokenize(text))
        for token in reversed(tokens):  # every name is checked, since subtracting a misspelt one does nothing
            if token.kind and token.kind.value == "name" and token.token not in aliases.values():
                head, tail = text[: token.source_start], text[token.source_start :]
                text = head + tail.replace(token.token, aliases[find_column(token.token, columns)], 1)
        context = {"__formulaic_variables_available__": [aliases[name] for name in default]}
        _size(DefaultFormulaParser().get_ast(text, context=context), len(default))
        terms = formulaic.Formula(text, _context=context)
    except InputError:
        raise
    except (RecursionError, MemoryError):
        raise InputError("The formula is nested too deeply.") from None
    except (formulaic.errors.FormulaicError, SyntaxError, ValueError, TypeError, StopIteration) as error:
        reason = restored(str(error).partition("\n")[0], "{}")
        raise InputError(f"The formula {right.strip()!r} is not valid: {reason}") from None
    if not isinstance(terms, formulaic.formula.SimpleFormula):
        raise InputError(f"The formula {right.strip()!r} has several parts; give one, as in 'y ~ a + b'.")
    products = [
        [
            Factor(restored(f.expr, "{}")) if f.eval_method.value == "lookup" else Factor(restored(f.expr), True)
            for f in term.factors
            if f.eval_method.value != "literal"
        ]
        for term in terms
    ]
    return Formula([] in products, list(filter(None, products)), any(token.token == "." for token in tokens))


def _size(root: Any, dot: int) -> int:
    """A bound on the products that a node expands to. Too many are refused before they are formed."""
    size = 0
    pending = [root]
    while pending:  # a sum can be thousands of terms deep
        node = pending.pop()
        symbol = node.operator.symbol if hasattr(node, "operator") else None
        if symbol in ("**", "^") and str(node.args[1]).isdecimal():
            base, power = _size(node.args[0], dot), min(int(str(node.args[1])), 64)
            if base**power > _MOST_PRODUCTS:
                check_size(0, sum(math.comb(base, k) for k in range(power + 1)))
            size += base**power if base**power > _MOST_PRODUCTS else sum(math.comb(base, k + 1) for k in range(power))
        elif symbol in ("*", ":"):
            a, b = (_size(side, dot) for side in node.args)
            size += a * b + (a + b) * (symbol == "*")
        elif symbol is None or symbol == ".":
            size += dot if symbol else 1
        else:
            pending += node.args
    if size > _MOST_PRODUCTS:
        raise InputError(f"The formula's powers and products are too many to expand; the limit is {MAX_TERMS:,} terms.")
    return size
