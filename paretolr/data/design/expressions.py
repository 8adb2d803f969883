"""Arithmetic on columns, such as `log(x + 1)` or `bs(age, df=4)`.

Expressions are interpreted from a closed list of operations and never executed, so those in a saved
file are as safe as its numbers.
"""

import ast
import functools
import keyword
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.data.design.transforms import TRANSFORMS, learn_state, transformed
from paretolr.data.tables.cells import is_same_code, label, parse_number
from paretolr.data.tables.precision import snapped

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
# NumPy's functions that a formula may call, with the number of their arguments.
_UNARY = ["log", "log2", "log10", "log1p", "exp", "sqrt", "cbrt", "square", "abs", "sign", "floor", "ceil"]
_UNARY += ["sin", "cos", "tanh", "arcsinh"]
_ARITY = dict.fromkeys(_UNARY, 1) | {"minimum": 2, "maximum": 2, "power": 2, "clip": 3, "where": 3}
# As in R and patsy: I(x) is x itself, Q("a b") the column of that name, and C(x, Treatment(level)) a category.
_SPECIAL = ["I", "Q", "C", "Treatment", "contr.treatment"]
_MAX_LENGTH = 5000
_BACKTICKED_OR_QUOTED = re.compile(r"""`([^`]*)`|"[^"]*"|'[^']*'""")  # only the first kind has a group


@dataclass(frozen=True)
class Categories:
    """The value of `C(...)`: anything, to be read as levels."""

    values: Any
    reference: Any = None
    levels: list[Any] | None = None


def quoted(column: str) -> str:
    """A column's name as a formula spells it."""
    if column.isascii() and column.isidentifier() and not keyword.iskeyword(column):
        return column
    return f"Q({column!r})" if "`" in column else f"`{column}`"


def swap_backticks(text: str, swap: Callable[[str], str]) -> str:
    """Replace each `name`. A backtick inside quotes, or a quote inside backticks, is only a character."""
    return _BACKTICKED_OR_QUOTED.sub(lambda match: match[0] if match[1] is None else swap(match[1]), text)


class Expression:
    """A formula term's text, parsed and checked, with the `columns` that it reads."""

    def __init__(self, source: str) -> None:
        self.source = source
        if len(source) > _MAX_LENGTH:
            raise InputError(f"A formula term may have {_MAX_LENGTH} characters; one has {len(source)}.")
        try:
            quoted = swap_backticks(source, lambda name: f"Q({name!r})")
            self.tree = ast.parse(quoted, mode="eval").body
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise InputError(f"The formula term {source!r} is not a valid expression.") from None
        try:
            self.columns = list(dict.fromkeys(self._checked_columns(self.tree)))
        except RecursionError:
            raise InputError(f"The formula term {source[:30]!r}... is nested too deeply.") from None

    @property
    def constants(self) -> list[Any]:
        return [node.value for node in ast.walk(self.tree) if isinstance(node, ast.Constant)]

    @property
    def numbers(self) -> list[float]:
        """The constants that are numbers, each also with a minus sign, which the syntax keeps apart."""
        sizes = [float(value) for value in self.constants if isinstance(value, int | float)]
        return [*sizes, *(-size for size in sizes)]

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
            case ast.Call() if function_of(node) in (*_ARITY, *TRANSFORMS, *_SPECIAL):
                children = [*node.args, *(option.value for option in node.keywords)]
            case _:
                raise InputError(
                    f"The formula term {self.source!r} uses {ast.unparse(node)!r}, which is not supported. "
                    f"Terms may use arithmetic, comparisons and {listed(['I', 'C', *_ARITY, *TRANSFORMS], 40)}. "
                    "Write ** for a power, C(x) for a factor, and backticks around a name such as `b.m.i`. "
                    "Compute anything else as a column of the table."
                )
        names = []
        for child in children:
            names += self._checked_columns(child)
        return names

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
        try:
            with np.errstate(all="ignore"):  # the caller names the row of a value that is not finite
                return _Interpreter(columns, states, extrapolate, weights).value(self.tree)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"The formula term {self.source!r} cannot be computed: {error}") from None


@functools.lru_cache(maxsize=4096)
def parsed(source: str) -> Expression:
    """Shared, since the folds of a study compute much the same terms, and parsing one takes longer than that."""
    return Expression(source)


@dataclass(frozen=True)
class _Interpreter:
    """Computes the nodes of a checked syntax tree. The fields are the arguments of `Expression.evaluate`."""

    columns: Mapping[str, np.ndarray]
    states: dict[str, Any]
    extrapolate: bool
    weights: np.ndarray | None

    def value(self, node: Any) -> Any:
        match node:
            case ast.Name(id=name):
                return self.columns[name]
            case ast.Constant(value=constant):
                return constant
            case ast.List() | ast.Tuple():
                return [self.value(item) for item in node.elts]
            case ast.UnaryOp():
                return _OPERATORS[type(node.op)](_operand(self.value(node.operand)))
            case ast.BinOp():
                left = _operand(self.value(node.left))
                right = _operand(self.value(node.right))
                return _OPERATORS[type(node.op)](left, right)
            case ast.Compare():
                return self._comparison(node)
        return self._call(node)

    def _comparison(self, node: ast.Compare) -> Any:
        is_learning = self.weights is not None
        left, right = _comparable(self.value(node.left), self.value(node.comparators[0]), is_learning)
        if not _is_text(left):
            is_equality = isinstance(node.ops[0], ast.Eq | ast.NotEq)
            left = _met(left, right, is_equality)
            right = _met(right, left, is_equality)
        return _OPERATORS[type(node.ops[0])](left, right)

    def _call(self, node: ast.Call) -> Any:
        name = function_of(node)
        args = [self.value(arg) for arg in node.args]
        options: dict[Any, Any] = {option.arg: self.value(option.value) for option in node.keywords}
        if name in TRANSFORMS:
            return self._transform(node, args, options)
        if name == "C":
            return Categories(*args, **options)
        if name == "clip":
            return _clip(*args, **options)
        args += options.values()
        arity = _ARITY.get(name, 1)
        if len(args) != arity:
            raise TypeError(f"{name} takes {arity} argument(s)")
        if name in _ARITY:
            return getattr(np, name)(*map(_operand, args))
        if name == "Q":
            return self.columns[args[0]]
        return args[0]  # I(x) and Treatment(level)

    def _transform(self, node: ast.Call, args: list[Any], options: dict[Any, Any]) -> np.ndarray:
        name = function_of(node)
        if name == "bs" and self.extrapolate:
            options.setdefault("extrapolation", "extend")
        values = _operand(args[0])
        call_text = ast.unparse(node)  # an expression may hold several transforms, each with a state of its own
        if self.weights is not None:
            self.states[call_text] = learn_state(name, values, args[1:], options, self.weights)
        return transformed(name, values, args[1:], options, self.states[call_text])


def function_of(call: ast.Call) -> str:
    """The name of the function that is called, without "np." or "numpy."."""
    if isinstance(call.func, ast.Name):
        return call.func.id
    return re.sub(r"^(np|numpy)\.", "", ast.unparse(call.func))


def _is_text(value: Any) -> bool:
    return np.asarray(value).dtype.kind not in "biuf"


def _operand(value: Any) -> np.ndarray:
    """The value as floats, so that True + True is 2 and no integer overflows."""
    if _is_text(value):
        raise TypeError("it does arithmetic on text")
    return np.asarray(value).astype(float, copy=False)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> np.ndarray:
    """With either of NumPy's spellings of the bounds."""
    low = min if a_min is None else a_min
    high = max if a_max is None else a_max
    if low is not None:
        low = _operand(low)
    if high is not None:
        high = _operand(high)
    return np.clip(_operand(a), low, high)


def _comparable(left: Any, right: Any, is_learning: bool) -> tuple[Any, Any]:
    """Beside a number, text counts as the number that it spells: the level "2" of a category equals 2."""
    if _is_text(left) == _is_text(right):
        return left, right
    if _is_text(left):
        return _spelt_numbers(np.asarray(left), is_learning), np.asarray(right)
    return np.asarray(left), _spelt_numbers(np.asarray(right), is_learning)


def _met(values: Any, other: Any, is_equality: bool) -> Any:
    """A column that is compared with a constant, holding that constant wherever a file has only rounded it."""
    if np.ndim(values) == 0 or np.ndim(other) > 0:
        return values
    if is_equality:
        return np.where(is_same_code(values, float(other)), other, values)
    return snapped(values, float(other))


def _spelt_numbers(texts: np.ndarray, is_learning: bool) -> np.ndarray:
    """The number that each text spells, or NaN."""
    places, distinct = pd.factorize(texts.ravel())
    numbers = np.array([parse_number(label(text), ".") for text in distinct], dtype=float)
    # A training column without any number shows a mistake in the formula. A few new rows may well have none.
    if is_learning and np.isnan(numbers).all():
        raise TypeError(f"it compares a number with text, such as {distinct[0]!r}")
    return numbers[places].reshape(texts.shape)
