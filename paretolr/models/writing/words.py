"""A tree in plain words, for a reader who writes no code."""

import math

import numpy as np

from paretolr.models.writing.tree import FUNCTIONS, Node

_TYPED_DIGITS = 9  # a number with more was computed, and may be rounded
_TESTS = {
    "lt": "under {0}",
    "le": "{0} or under",
    "gt": "over {0}",
    "ge": "{0} or over",
    "eq": "exactly {0}",
    "ne": "other than {0}",
    "within": "{0} to under {1}",
    "between": "{0} to {1}",
}
_PHRASES = {
    "minus": "{0} − {1}",
    "over": "{0} / {1}",
    "power": "{0} to the power {1}",
    "clip": "{0} held between {1} and {2}",
    "where": "{1} if {0}, otherwise {2}",
    "not": "not {0}",
}
_JOINS = {"sum": " + ", "product": " × ", "and": " and ", "or": " or ", "any": " or "}


def in_words(tree: Node, subject: str | None = None) -> str:
    """Under its own heading, the `subject` column is called "value", and a test of it need not name it."""
    match _unwrapped(tree):
        case Node("number", (value,)):
            return number_words(value)
        case Node("text", (value,)):
            return value
        case Node("nothing"):
            return "no value"
        case Node("column", (name,)):
            return "value" if name == subject else name
        case Node("gap", (name,)):
            return _stated(Node("column", (name,)), "missing", subject)
        case Node("level", (name, level)):
            return _stated(Node("column", (name,)), level, subject)
        case Node("eq", (Node("where", (test, Node("number", (1,)), Node("number", (0,)))), Node("number", (truth,)))):
            return in_words(test if truth else Node("not", (test,)), subject)  # a level of C(x > 2)
        case Node("minus", (left, Node("number", (value,)))) if value < 0:
            return f"{_part(left, 'sum', subject)} + {number_words(-value)}"
        case Node(op, (tested, *bounds)) if op in _TESTS:
            return _stated(tested, _TESTS[op].format(*(_part(bound, op, subject) for bound in bounds)), subject)
        case Node(op, (value,)) if op in (*FUNCTIONS, "arcsinh"):
            return f"{'√' if op == 'sqrt' else op}({in_words(value, subject)})"
        case Node(op, children):
            parts = [_part(child, op, subject) for child in children]
    if op in _JOINS:
        return _JOINS[op].join(parts)
    return _PHRASES[op].format(*parts)


def number_words(value: float) -> str:
    """Never with an exponent. One that was computed is rounded, to four digits or to three decimals."""
    if float(f"{value:.{_TYPED_DIGITS}g}") != value:
        value = round(value, max(3, 3 - math.floor(math.log10(abs(value)))))
    return np.format_float_positional(value + 0.0, trim="-").replace("-", "−")  # adding 0 turns −0 into 0


def _unwrapped(tree: Node) -> Node:
    while tree.op in ("shared", "any") and len(tree.args) == 1:
        (tree,) = tree.args
    return tree


def _stated(tested: Node, state: str, subject: str | None) -> str:
    if _unwrapped(tested) == Node("column", (subject,)):
        return state
    return f"{_part(tested, 'test', subject)} is {state}"


def _part(tree: Node, outer_op: str, subject: str | None) -> str:
    """In brackets, if it could be misread without them."""
    op = _unwrapped(tree).op
    needs_brackets = outer_op == "not" or op in _PHRASES or op in _JOINS
    if op == "product" and outer_op in ("sum", "minus", "product"):
        needs_brackets = False
    if needs_brackets:
        return f"({in_words(tree, subject)})"
    return in_words(tree, subject)
