"""Arithmetic on columns, such as `log(x + 1)` or `bs(age, df=4)`.

Expressions are interpreted from a closed list of operations and never executed, so those in a saved
file are as safe as its numbers.
"""

import ast
import json
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from paretolr._errors import InputError, listed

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
_ARITY = dict.fromkeys([*_UNARY, "sin", "cos", "tanh"], 1) | dict.fromkeys(["minimum", "maximum", "power"], 2)
_ARITY |= {"clip": 3, "where": 3}
_LEARNED = ["center", "scale", "standardize", "poly", "bs", "cr"]  # formulaic's, with a state to store
_SPECIAL = ["I", "Q", "C", "Treatment", "contr.treatment"]
_MAX_LENGTH = 500
_MAX_DEGREE = 50


@dataclass(frozen=True)
class Categories:
    """The value of `C(...)`: anything, to be read as levels."""

    values: Any
    reference: Any = None
    levels: list[Any] | None = None


class Expression:
    def __init__(self, source: str) -> None:
        self.source = source
        if len(source) > _MAX_LENGTH:
            raise InputError(f"A formula term may have {_MAX_LENGTH} characters; one has {len(source)}.")
        try:
            quoted = re.sub(r"`([^`]*)`", lambda match: f"Q({match[1]!r})", source)
            self._tree = ast.parse(quoted, mode="eval").body
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise InputError(f"The formula term {source!r} is not a valid expression.") from None
        self.columns = list(dict.fromkeys(self._checked_columns(self._tree)))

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
            case ast.Call() if _function(node) in (*_ARITY, *_LEARNED, *_SPECIAL):
                children = [*node.args, *(keyword.value for keyword in node.keywords)]
            case _:
                raise InputError(
                    f"The formula term {self.source!r} uses {ast.unparse(node)!r}, which is not supported. "
                    f"Terms may use arithmetic, comparisons and {listed(['I', 'C', *_ARITY, *_LEARNED], 40)}. "
                    "Write ** for a power, C(x) for a factor, and backticks around a name such as `b.m.i`. "
                    "Compute anything else as a column of the table."
                )
        return [name for child in children for name in self._checked_columns(child)]

    def evaluate(self, columns: Mapping[str, np.ndarray], states: dict[str, Any], extrapolate: bool = False) -> Any:
        """The value on these columns. Transforms learn into `states`, or reuse what it holds.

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
                    return _OPERATORS[type(node.ops[0])](value(node.left), value(node.comparators[0]))
            name = _function(node)
            args = [value(arg) for arg in node.args]
            options = {keyword.arg: value(keyword.value) for keyword in node.keywords}
            if name == "bs" and extrapolate:
                options.setdefault("extrapolation", "extend")
            if name in _LEARNED:
                return _learned(name, args, options, states, ast.unparse(node))
            if name == "C":
                return Categories(*args, **options)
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


def _learned(name: str, args: list[Any], options: dict[Any, Any], states: dict[str, Any], key: str) -> np.ndarray:
    from formulaic.transforms import TRANSFORMS

    settings = [*args[1:], *(options.get(size) for size in ("df", "degree"))]
    if any(np.isscalar(size) and not isinstance(size, str) and size > _MAX_DEGREE for size in settings):  # type: ignore[operator]
        raise ValueError(f"a degree or df above {_MAX_DEGREE} is not supported")
    transform = TRANSFORMS[name]
    values = _operand(args[0])
    if key not in states:
        state: dict[str, Any] = {}
        transform(values, *args[1:], **options, _state=state)
        # Training goes through JSON too, so that a loaded model computes the very same bits.
        states[key] = json.dumps(state, default=lambda array: array.tolist())
    state = json.loads(states[key], object_hook=lambda d: {int(k) if k.isdigit() else k: v for k, v in d.items()})
    result = transform(values, *args[1:], **options, _state=state)
    result = getattr(result, "__wrapped__", result)
    return np.column_stack(list(result.values())) if isinstance(result, dict) else np.asarray(result)
