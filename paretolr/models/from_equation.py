"""A model from a published equation for the log odds. It is parsed as a formula's terms are, and never executed."""

import ast
import math
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn

import numpy as np

from paretolr._errors import InputError
from paretolr.data.design.design import Design, Factor, Term
from paretolr.data.design.expressions import function_of, parsed, swap_backticks
from paretolr.data.design.transforms import TRANSFORMS
from paretolr.data.options import Label
from paretolr.data.outcome import Outcome
from paretolr.data.schema import Schema
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord

_AS_PRINTED = {"−": "-", "–": "-", "×": "*", "·": "*", "^": "**", "≥": ">=", "≤": "<=", "ln(": "log("}
_NAME_OR_PRINTED = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|[−–×·^≥≤]|\bln\(|\s+""")
_LEFT_SIDE = re.compile(r"^(logit|log.?odds|lp|eta)\s*(\([^()]*\))?\s*=(?!=)", re.IGNORECASE)
_SHOWN = 35  # characters on either side of a fault
_SYNTAX = "Write * between a number and its column, == in a comparison, and backticks around a name such as `b.m.i`."


def equation_record(equation: str, target: str, classes: Sequence[Label]) -> ModelRecord:
    if not isinstance(equation, str):
        raise InputError(f"An equation is text, such as '-4.2 + 0.03*age'; got {equation!r}.")
    labels = Outcome.of(classes).classes
    if len(labels) != 2:
        raise InputError("An equation is for two classes: the non-event, and then the event.")
    reader = _Reader(equation)
    coef = {Term("Intercept"): 0.0}
    for coefficient, term in reader.terms():
        coef[term] = coef.get(term, 0) + coefficient
    design = Design(reader.kinds, tuple(reader.factors), tuple(coef))
    provenance = Provenance.of(None, "given equation", {"equation": equation})
    return ModelRecord(Schema(design, Outcome(str(target), labels)), np.array(list(coef.values())), provenance)


class _Reader:
    """Collects the columns and the factors, as it gives the terms."""

    def __init__(self, equation: str) -> None:
        text = _NAME_OR_PRINTED.sub(lambda found: _AS_PRINTED.get(found[0], found[0].strip() or " "), equation)
        self._text = _LEFT_SIDE.sub("", text.strip()).strip()
        self.kinds: dict[str, str] = {}
        self.factors: list[Factor] = []

    def terms(self) -> Iterator[tuple[float, Term]]:
        # Python parses a stand-in whose every character has one byte, so that its places are those of the text.
        stand_in = swap_backticks(self._text, lambda name: "x" * (len(name) + 2))
        try:
            tree = ast.parse(
                re.sub(r"[^ -~]|#", lambda found: "x" if found[0].isalpha() else "?", stand_in), mode="eval"
            )
        except SyntaxError as error:
            self._refuse((error.offset or len(self._text) + 1) - 1, f"The equation cannot be read here. {_SYNTAX}")
        except (MemoryError, RecursionError):
            self._refuse(0, "The equation is too long, or nested too deeply.")
        if isinstance(tree.body, ast.Compare):
            self._refuse(tree.body.left.end_col_offset or 0, "A comparison needs brackets, as in 0.2*(sex == 'm').")
        if isinstance(tree.body, ast.Tuple):
            self._refuse(tree.body.elts[0].end_col_offset or 0, "A decimal mark is a point, and terms are joined by +.")
        for sign, summand in _summands(tree.body):
            coefficient, nodes = self._product(summand)
            if not math.isfinite(coefficient):
                self._refuse(summand.col_offset, "This coefficient is not a finite number.")
            places = sorted(map(self._place_of_factor, nodes))
            name = ":".join(self.factors[place].name for place in places) or "Intercept"
            yield sign * coefficient, Term(name, tuple((place, 0) for place in places))

    def _product(self, node: ast.expr) -> tuple[float, list[ast.expr]]:
        """The product of its numbers, and its other factors."""
        match node:
            case ast.UnaryOp(op=ast.USub()):
                coefficient, nodes = self._product(node.operand)
                return -coefficient, nodes
            case ast.BinOp(op=ast.Mult()):
                (left, left_nodes), (right, right_nodes) = self._product(node.left), self._product(node.right)
                return left * right, left_nodes + right_nodes
            case ast.BinOp(op=ast.Div()) if not self._columns(node.right):
                coefficient, nodes = self._product(node.left)
                divisor = self._trial(node.right)
                return coefficient / divisor if divisor else math.inf, nodes
        if self._columns(node):
            return 1.0, [node]
        return self._trial(node), []

    def _place_of_factor(self, node: ast.expr) -> int:
        source = self._source(node)
        if re.search(r"/ ?\( ?1(\.0)? ?\+ ?(exp\(|e ?\*\*)", source):
            self._refuse(node.col_offset, "Give only the log odds: in 1 / (1 + exp(-x)), that is x.")
        compared_with_text = set()
        for part in ast.walk(node):
            if isinstance(part, ast.Call) and function_of(part) in (*TRANSFORMS, "C"):
                self._refuse(part.col_offset, "This would learn from the rows. Write it out, as in (age - 50) / 10.")
            if isinstance(part, ast.Compare) and any(map(_is_text, [part.left, *part.comparators])):
                compared_with_text.update(self._columns(part))
        for name in self._columns(node):
            kind = "category" if name in compared_with_text else "number"
            if self.kinds.setdefault(name, kind) != kind:
                self._refuse(node.col_offset, f"{name!r} is used both as text and as a number.")
        self._trial(node)

        factor = Factor(source if isinstance(node, ast.Call) else f"I({source})", is_expression=True)
        if isinstance(node, ast.Name):
            factor = Factor(self._columns(node)[0])
        if factor not in self.factors:
            self.factors.append(factor)
        return self.factors.index(factor)

    def _columns(self, node: ast.expr) -> list[str]:
        try:
            return parsed(self._source(node)).columns
        except InputError as error:
            self._refuse(node.col_offset, str(error))

    def _trial(self, node: ast.expr) -> float:
        """Its value on a made-up row, which shows a wrong call now, and not at the first prediction."""
        row = {name: np.array(["a"] if self.kinds[name] == "category" else [1.0]) for name in self._columns(node)}
        try:
            value = np.asarray(parsed(self._source(node)).evaluate(row, {}))
        except InputError as error:
            self._refuse(node.col_offset, str(error))
        if value.size != 1 or value.dtype.kind not in "biuf":
            self._refuse(node.col_offset, "This is not a number.")
        return float(value.item())

    def _source(self, node: ast.expr) -> str:
        return self._text[node.col_offset : node.end_col_offset]

    def _refuse(self, place: int, reason: str) -> NoReturn:
        start = max(place - _SHOWN, 0)
        raise InputError(f"{reason}\n    {self._text[start : place + _SHOWN]}\n    {' ' * (place - start)}^") from None


def _summands(node: ast.expr) -> list[tuple[int, ast.expr]]:
    """Each with its sign."""
    summands = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        summands.append((1 if isinstance(node.op, ast.Add) else -1, node.right))
        node = node.left
    return [(1, node), *reversed(summands)]


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)
