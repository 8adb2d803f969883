"""A model's terms with their coefficients, and the patterns in them that make a short table."""

import dataclasses
import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from paretolr.data.design.design import Design
from paretolr.models.writing.terms import parts_of
from paretolr.models.writing.transforms import as_arithmetic
from paretolr.models.writing.tree import NOTHING, Node

Replacement = tuple[Node, Node]  # a condition, and what a column is then read as


@dataclass(frozen=True)
class Summand:
    """A term: its coefficient times these numbers, where these conditions hold."""

    coefficient: float
    conditions: list[Node]
    numbers: list[Node]

    @property
    def parts(self) -> list[Node]:
        return [*self.conditions, *self.numbers]

    @functools.cached_property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.parts for name in _columns_in(part)))


def summands_of(design: Design, coef: np.ndarray) -> list[Summand]:
    coefficients: dict[tuple[Node, ...], float] = {}  # a spline's terms share their pieces, and add up in each
    for term, coefficient in zip(design.terms, coef.tolist(), strict=True):
        for choice in itertools.product(*map(_addends, parts_of(design, term))):
            parts = tuple(_spelt_out(part) for _, own in choice for part in own)
            coefficients[parts] = coefficients.get(parts, 0) + coefficient * math.prod(factor for factor, _ in choice)
    summands = []
    for parts, coefficient in coefficients.items():
        conditions = [part for part in parts if part.is_condition]
        summands.append(Summand(coefficient, conditions, [part for part in parts if not part.is_condition]))
    return summands


def _addends(part: Node) -> list[tuple[float, list[Node]]]:
    """Factors and their parts, which add up to this part. Only a spline has more than one."""
    if part.op != "pieces":
        return [(1.0, [part])]
    addends = []
    for piece in part.args[1:]:
        is_within, factor, power = piece.args
        parts = [is_within] if power.op == "number" else [is_within, power]
        addends.append((math.nan if factor == NOTHING else factor.args[0], parts))
    return addends


def _spelt_out(tree: Node) -> Node:
    """With any spline that stands inside another function as plain arithmetic."""
    return (as_arithmetic(tree) if tree.op == "pieces" else tree).mapped(_spelt_out)


def coefficient_of(condition: Node, summands: list[Summand]) -> float:
    return sum(summand.coefficient for summand in summands if summand.parts == [condition])


def stretch_of(tree: Node) -> tuple[float, float] | None:
    """The bounds of a term that is a column held between two numbers, perhaps with its codes replaced."""
    if tree.op != "clip" or tree.args[0].op not in ("column", "where"):
        return None
    _, low, high = tree.args
    if low.op == high.op == "number" and low.args[0] < high.args[0]:
        return low.args[0], high.args[0]
    return None


def with_replacements_apart(name: str, summands: list[Summand]) -> tuple[list[Replacement], list[Summand]]:
    """If all that computes with a column first replaces some of its values: those replacements, and the rest."""
    column = Node("column", (name,))
    reading_it = [summand for summand in summands if name in summand.columns]
    trees = (inner for summand in reading_it for part in summand.numbers for inner in part.walk())
    cleaned = next((tree for tree in trees if _replacements(tree, column)), None)
    if cleaned is None:
        return [], summands

    def swapped(tree: Node, stand_in: Node) -> Node:
        return stand_in if tree == cleaned else tree.mapped(lambda child: swapped(child, stand_in))

    rest = []
    for summand in summands:
        # A condition on the column alone can be tested before the replacement. Anything else comes after it.
        is_tested_before = not summand.numbers and summand.columns == [name]
        reads_it_as_given = any(column in swapped(part, NOTHING).walk() for part in summand.parts)
        if is_tested_before:
            rest.append(summand)
        elif reads_it_as_given:
            return [], summands
        else:
            conditions = [swapped(part, column) for part in summand.conditions]
            numbers = [swapped(part, column) for part in summand.numbers]
            rest.append(dataclasses.replace(summand, conditions=conditions, numbers=numbers))

    whole = _replacements(cleaned, column)
    one_by_one = [(test, value) for condition, value in whole for test in _alternatives(condition)]
    if _are_independent(one_by_one, column):
        return one_by_one, rest
    if len(whole) == 1:
        return whole, rest
    return [], summands


def _columns_in(tree: Node) -> list[str]:
    return [leaf.args[0] for leaf in tree.walk() if leaf.op in ("column", "level", "gap")]


def _replacements(tree: Node, column: Node) -> list[Replacement]:
    """Those of where(x == 997, 60, where(x == 999, 70, x)), or none if the tree is not of that form."""
    if tree.op != "where" or set(_columns_in(tree)) != set(column.args):
        return []
    condition, value, otherwise = tree.args
    if otherwise == column:
        return [(condition, value)]
    later = _replacements(otherwise, column)
    return [(condition, value), *later] if later else []


def _alternatives(condition: Node) -> list[Node]:
    if condition.op != "or":
        return [condition]
    return [test for child in condition.children for test in _alternatives(child)]


def _are_independent(replacements: list[Replacement], column: Node) -> bool:
    """Whether each replaces one value, and none by a value that another replaces. Their order is then no matter."""
    codes = {test.args[1] for test, _ in replacements if test.op == "eq" and test.args[0] == column}
    values = {value for _, value in replacements}
    are_numbers = all(tree.op == "number" for tree in codes | values)
    return len(codes) == len(replacements) and are_numbers and codes.isdisjoint(values)
