"""Arithmetic on columns, such as `log(x + 1)` or `bs(age, df=4)`.

Expressions are interpreted from a closed list of operations and never executed, so those in a saved
file are as safe as its numbers.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.design.transforms import TRANSFORMS, learn_state, transformed
from paretolr.data.tables.cells import label, parse_number

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.float_power,
    ast.BitAnd: np.logical_and,
    ast.BitOr: np.logical_or,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Invert: np.logical_not,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_UNARY = ["log", "log2", "log10", "log1p", "exp", "sqrt", "cbrt", "square", "abs", "sign", "floor", "ceil"]
_ARITY = dict.fromkeys([*_UNARY, "sin", "cos", "tanh", "arcsinh"], 1) | dict.fromkeys(
    ["minimum", "maximum", "power"], 2
)
_ARITY |= {"clip": 3, "where": 3}
_SPECIAL = ["I", "Q", "C", "Treatment", "contr.treatment"]
_MAX_LENGTH = 5000


@dataclass(frozen=True)
class Categories:
    """The value of `C(...)`: anything, to be read as levels."""

    values: Any
    reference: Any = None
    levels: list[Any] | None = None


def swap_backticks(text: str, swap: Callable[[str], str]) -> str:
    """Replace each `name`. A backtick inside quotes, or a quote inside backticks, is only a character."""
    return re.sub(
        r"""`([^`]*)`|"[^"]*"|'[^']*'""", lambda match: match[0] if match[1] is None else swap(match[1]), text
    )


class Expression:
    def __init__(self, source: str) -> None:
        self.source = source
        if len(source) > _MAX_LENGTH:
            raise InputError(f"A formula term may have {_MAX_LENGTH} characters; one has {len(source)}.")
        try:
            quoted = swap_backticks(source, lambda name: f"Q({name!r})")
            self._tree = ast.parse(quoted, mode="eval").body
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise InputError(f"The formula term {source!r} is not a valid expression.") from None
        try:
            self.columns = list(dict.fromkeys(self._checked_columns(self._tree)))
        except RecursionError:
            raise InputError(f"The formula term {source[:30]!r}... is nested too deeply.") from None

    def _checked_columns(self, node: ast.AST) -> list[str]:
        """The columns that a node reads. Anything outside the closed list is refused here."""
        children: list[ast.expr]
        match node:
            case ast.Name(id=name) | ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
                return [name]
            case ast.Constant(value=int() | float() | str() | None):
                children = []
            case ast.List(elts=items) | ast.Tuple(elts=items):
                children = items
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                children = [node.operand]
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                children = [node.left, node.right]
            case ast.Compare(ops=[comparison]) if type(comparison) in _OPERATORS:
                children = [node.left, *node.comparators]
            case ast.Call() if _function(node) in (*_ARITY, *TRANSFORMS, *_SPECIAL):
                children = [*node.args, *(keyword.value for keyword in node.keywords)]
            case _:
                raise InputError(
                    f"The formula term {self.source!r} uses {ast.unparse(node)!r}, which is not supported. "
                    f"Terms may use arithmetic, comparisons and {listed(['I', 'C', *_ARITY, *TRANSFORMS], 40)}. "
                    "Write ** for a power, C(x) for a factor, and backticks around a name such as `b.m.i`. "
                    "Compute anything else as a column of the table."
                )
        return [name for child in children for name in self._checked_columns(child)]

    def evaluate(
        self,
        columns: Mapping[str, np.ndarray],
        states: dict[str, Any],
        extrapolate: bool = False,
        weights: np.ndarray | None = None,
    ) -> Any:
        """The value on these columns. With the rows' `weights`, transforms learn into `states`; else they read it.

        With `extrapolate`, `bs` extends its end pieces where by default it would refuse a value.
        """

        def value(node: Any) -> Any:
            match node:
                case ast.Name(id=name):
                    return columns[name]
                case ast.Constant(value=constant):
                    return constant
                case ast.List() | ast.Tuple():
                    return [value(item) for item in node.elts]
                case ast.UnaryOp():
                    return _OPERATORS[type(node.op)](_operand(value(node.operand)))
                case ast.BinOp():
                    return _OPERATORS[type(node.op)](_operand(value(node.left)), _operand(value(node.right)))
                case ast.Compare():
                    sides = _comparable(value(node.left), value(node.comparators[0]), weights is not None)
                    return _OPERATORS[type(node.ops[0])](*sides)
            name = _function(node)
            args = [value(arg) for arg in node.args]
            options = {keyword.arg: value(keyword.value) for keyword in node.keywords}
            if name == "bs" and extrapolate:
                options.setdefault("extrapolation", "extend")
            if name in TRANSFORMS:
                key = ast.unparse(node)
                if weights is not None:
                    states[key] = learn_state(name, _operand(args[0]), args[1:], options, weights)
                return transformed(name, _operand(args[0]), args[1:], options, states[key])
            if name == "C":
                return Categories(*args, **options)
            if name == "clip":
                return _clip(*args, **options)
            args += options.values()
            if len(args) != _ARITY.get(name, 1):
                raise TypeError(f"{name} takes {_ARITY.get(name, 1)} argument(s)")
            if name in _ARITY:
                return getattr(np, name)(*map(_operand, args))
            return columns[args[0]] if name == "Q" else args[0]

        try:
            with np.errstate(all="ignore"):  # the caller names the row of a value that is not finite
                return value(self._tree)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"The formula term {self.source!r} cannot be computed: {error}") from None


def _function(call: ast.Call) -> str:
    return re.sub(r"^(np|numpy)\.", "", ast.unparse(call.func))


def _operand(value: Any) -> np.ndarray:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError("it does arithmetic on text")
    return array.astype(float, copy=False)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> np.ndarray:
    """With either of NumPy's spellings of the bounds."""
    bounds = (min if a_min is None else a_min, max if a_max is None else a_max)
    low, high = (None if bound is None else _operand(bound) for bound in bounds)
    return np.clip(_operand(a), low, high)


def _comparable(left: Any, right: Any, is_learning: bool) -> tuple[Any, Any]:
    """Beside a number, text counts as the number that it spells: the level "2" of a category equals 2."""
    sides = [np.asarray(left), np.asarray(right)]
    is_text = [side.dtype.kind not in "biuf" for side in sides]
    if is_text[0] == is_text[1]:
        return left, right
    texts = sides[is_text[1]]
    places, distinct = pd.factorize(texts.ravel())
    numbers = np.array([parse_number(label(text), ".") for text in distinct], dtype=float)
    if is_learning and np.isnan(numbers).all():
        raise TypeError(f"it compares a number with text, such as {distinct[0]!r}")
    sides[is_text[1]] = numbers[places].reshape(texts.shape)
    return sides[0], sides[1]
