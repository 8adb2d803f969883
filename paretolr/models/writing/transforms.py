"""The transforms that learn from a column, as trees, under what they learned."""

import ast
import itertools
import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from paretolr.data.design.expressions import function_of
from paretolr.data.design.transforms import transformed
from paretolr.models.writing.tree import NOTHING, Node, broken_line, chain, node, number

_MOST_DEGREE = 5  # of a spline's pieces
_ROUNDING = 1e-12  # a piece's coefficient that is less is 0
_EXACT = 1e-11  # a piece's polynomial must give the spline so nearly, relative to its size


def transform_tree(call: ast.Call, x: Node, learned: str, part: int) -> Node:
    """One column of the transform of x."""
    name = function_of(call)
    state = json.loads(learned)
    x = node("shared", x)
    if name in ("center", "scale", "standardize"):
        centred = node("minus", x, state["center"] or 0)
        return centred if state["scale"] is None else node("over", centred, state["scale"])
    if name == "poly":
        return _polynomial(x, state, degree=part + 1)
    if name == "curve":
        rank = node("shared", broken_line(x, state["knots"], state["ranks"]))
        return node("cos", node("product", (part + 1) * math.pi, rank))

    try:
        args = [ast.literal_eval(arg) for arg in call.args[1:]]
        options: dict[Any, Any] = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    except ValueError:
        raise NotImplementedError("computes a spline's options") from None

    def spline(values: np.ndarray) -> np.ndarray:
        return transformed(name, values, args, options, learned).reshape(len(values), -1)[:, part]

    return _spline(x, spline, np.unique(state["knots"]))


def _polynomial(x: Node, state: dict[str, Any], degree: int) -> Node:
    """A plain power, or else formulaic's orthogonal polynomial as a product over its roots, which needs no nesting."""
    if not state:
        return node("power", x, degree)
    norms = np.array([state["norms2"][str(k)] for k in range(degree + 1)])
    centres = [state["alpha"][str(k)] for k in range(degree)]
    # The roots are the eigenvalues of the matrix of its three-term recurrence (Golub and Welsch 1969).
    roots = np.linalg.eigvalsh(np.diag(centres) + np.diag(np.sqrt(norms[1:-1] / norms[:-2]), -1))
    return node("over", chain("product", [node("minus", x, root) for root in roots]), math.sqrt(norms[degree]))


def _spline(x: Node, spline: Callable[[np.ndarray], np.ndarray], knots: np.ndarray) -> Node:
    """Between two knots, and beyond the outer ones, it is a polynomial. Each is found by evaluating the spline."""
    first, second, *_ = knots
    *_, last_but_one, last = knots
    parts = _piece(node("lt", x, first), x, spline, first, 2 * first - second)
    for low, high in itertools.pairwise(knots):
        is_within = node("and", node("ge", x, low), node("le" if high == last else "lt", x, high))
        parts += _piece(is_within, x, spline, low, high)
    parts += _piece(node("gt", x, last), x, spline, last, 2 * last - last_but_one)
    return node("pieces", x, *parts)


def _piece(is_within: Node, x: Node, spline: Callable[..., np.ndarray], start: float, end: float) -> list[Node]:
    """A node "piece" for each power of the distance from `start`: the condition, a coefficient, and that power."""
    shares = np.linspace(0, 1, 2 * _MOST_DEGREE + 1)
    try:
        values = spline(np.linspace(start, end, len(shares)))
    except ValueError:  # the model refuses such a value
        values = np.full(1, np.nan)
    if not np.isfinite(values).all():
        return [node("piece", is_within, NOTHING, 1)]
    for degree in range(_MOST_DEGREE + 1):
        polynomial = Polynomial.fit(shares, values, degree).convert()
        if np.abs(polynomial(shares) - values).max() <= _EXACT * max(np.abs(values).max(), 1):
            break
    else:
        raise NotImplementedError(f"jumps, or has a degree above {_MOST_DEGREE}")
    distance = node("shared", node("minus", x, start))
    powers = [number(1), distance, *(node("power", distance, k) for k in range(2, degree + 1))]
    pieces = []
    for k, coefficient in enumerate(np.where(np.abs(polynomial.coef) > _ROUNDING, polynomial.coef, 0)):
        if k == 0 or coefficient:
            pieces.append(node("piece", is_within, coefficient / (end - start) ** k, powers[k]))
    return pieces


def as_arithmetic(tree: Node) -> Node:
    """A spline as the sum of its pieces. The first summand is nothing where x is."""
    x, *pieces = tree.args
    parts = [node("where", piece.args[0], node("product", *piece.args[1:]), 0) for piece in pieces]
    return chain("sum", [node("product", 0, x), *parts])
