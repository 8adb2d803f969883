"""A tree as a reader would write it, much as in a formula."""

from paretolr.data.design.expressions import quoted
from paretolr.data.tables.cells import exact_label
from paretolr.models.writing.tree import ARITHMETIC, FUNCTIONS, Node, Spelling, bare, spelt

_SPELLING: Spelling = {
    **ARITHMETIC,
    **{name: lambda value, name=name: f"{name}({bare(value)})" for name in (*FUNCTIONS, "arcsinh")},
    "number": exact_label,
    "text": repr,
    "nothing": "nan",
    "column": quoted,
    "gap": lambda name: f"({quoted(name)} is missing)",
    "level": lambda name, level: f"({quoted(name)} == {level!r})",
    "minus": lambda left, right: f"({left} + {right[1:]})" if right.startswith("-") else f"({left} - {right})",
    "power": lambda base, exponent: f"power({bare(base)}, {bare(exponent)})",
    "clip": lambda *args: f"clip({', '.join(map(bare, args))})",
    "where": lambda *args: f"where({', '.join(map(bare, args))})",
    "and": lambda *parts: f"({' and '.join(parts)})",
    "or": lambda *parts: f"({' or '.join(parts)})",
    "any": lambda *parts: f"({' or '.join(map(bare, parts))})",
    "within": "({1} <= {0} < {2})",
    "between": "({1} <= {0} <= {2})",
    "not": "(not {0})",
    "shared": "{0}",
}


def formula_text(tree: Node) -> str:
    return bare(spelt(tree, _SPELLING))
