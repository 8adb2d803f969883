"""The steps from a row's cells to its risk, in no language yet."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr._errors import InputError, listed
from paretolr._version import __version__
from paretolr.data.design.design import MAX_VALUE
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import (
    FALSE_WORDS,
    MISSING_AMONG_NUMBERS,
    TRUE_WORDS,
    USUAL_GAPS,
    label,
    numbers_among,
    same_codes,
)
from paretolr.data.tables.levels import spellings_of, with_each_line_break
from paretolr.data.tables.precision import in_both_precisions
from paretolr.models.record import ModelRecord, Recalibration
from paretolr.models.writing.terms import part_tree, parts_of
from paretolr.models.writing.transforms import as_arithmetic
from paretolr.models.writing.tree import NOTHING, Node, as_number, broken_line, chain, node, number, text

_SATURATED = 700  # log odds beyond which exp would overflow
_LARGEST_EXPONENT = 600  # of a formula's own exp. PostgreSQL takes underflow for an error, also in the next product.
_GAPS = (*USUAL_GAPS, "#N/A")
GAP_WORDS = tuple(sorted({*map(str.lower, _GAPS), *MISSING_AMONG_NUMBERS}))  # among numbers
_LONGEST_NAME = 24  # of a variable, without its number


class Input(NamedTuple):
    """A column, read into a variable: as a number or nothing, or else as text, which is empty for a gap."""

    column: str
    variable: str
    is_text: bool
    words: dict[str, float]  # in lower case, that a number may be given as besides the `GAP_WORDS`. NaN is a gap.
    marks: dict[str, str]  # what each of these characters in a number's text stands for


class Check(NamedTuple):
    column: str
    is_unseen: Node  # whether the row has a level that the model does not know


@dataclass(frozen=True)
class Program:
    remarks: list[str]  # each fit for a comment of one line
    warnings: list[str]  # which every use must repeat
    inputs: list[Input]
    steps: list[tuple[str, Node]]  # each variable is set once, from the earlier ones
    checks: list[Check]
    risk: Node  # nothing if the row has a gap that the model does not fill
    fills_gaps: bool


def check_two_classes(record: ModelRecord, function: str) -> None:
    n_classes = len(record.schema.outcome.classes)
    if n_classes > 2:
        raise InputError(f"{function} needs a model of two classes; this one has {n_classes}.")


def program_of(record: ModelRecord) -> Program:
    design = record.schema.design
    builder = _Builder(record.schema)
    terms = []
    for term, coefficient in zip(design.terms, record.coef, strict=True):
        terms.append(chain("product", [number(coefficient), *map(as_number, parts_of(design, term))]))
    log_odds = score = builder.let("score", builder.lowered(chain("sum", terms)))
    if record.recalibration and record.has_curve:
        log_odds = builder.let("log_odds", builder.lowered(_recalibrated(log_odds, record.recalibration)))
    odds_against = node("exp", node("minus", 0, node("clip", log_odds, -_SATURATED, _SATURATED)))
    risk = node("over", 1, node("sum", 1, odds_against))
    # The model refuses a vast term. Some engines would also rank an overflow or a NaN above all, and so give 1.
    risk = node("where", node("lt", node("abs", score), MAX_VALUE / 1e10), risk, NOTHING)
    if builder.unfilled_gaps:
        risk = node("where", chain("or", builder.unfilled_gaps), NOTHING, risk)

    heading = f"The risk of {record.schema.outcome}, by a logistic model from paretolr {__version__}."
    dotted = [entry.column for entry in builder.inputs if "." in entry.marks]
    cautions = [f"Store {listed(dotted)} as numbers first: SQL takes the text 1.234 for a fraction."] if dotted else []
    remarks = [_one_line(remark) for remark in (heading, *record.warnings, *cautions)]
    checks = builder.checks()
    return Program(remarks, record.warnings, builder.inputs, builder.steps, checks, risk, fills_gaps=bool(design.fills))


def _recalibrated(score: Node, curve: Recalibration) -> Node:
    """As `Recalibration` computes it."""
    low, high = curve.scores[[0, -1]]
    above = node("where", node("gt", score, high), node("minus", score, high), 0)
    below = node("where", node("lt", score, low), node("minus", low, score), 0)
    rise, fall = (node("log", node("sum", 1, node("over", beyond, high - low))) for beyond in (above, below))
    between = broken_line(score, curve.scores.tolist(), curve.log_odds.tolist())
    return node("sum", *between.args, node("minus", rise, fall))


def _one_line(remark: str) -> str:
    """A name or a level must not end the comment that quotes it."""
    return "".join(letter if letter.isprintable() else " " for letter in remark)


class _Builder:
    """Reads and fills the columns, and then turns trees of columns into trees of variables."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._design = schema.design
        self._variables: dict[Node, Node] = {}
        self.inputs: list[Input] = []
        self.steps: list[tuple[str, Node]] = []
        self.unfilled_gaps: list[Node] = []

        names = self._design.used_columns
        self._cells = {name: self._read(name) for name in names}
        self._gaps = {name: self._is_gap(name) for name in names}
        self._values = {name: self._filled(name) for name in names}

    def let(self, name: str, value: Node) -> Node:
        """A variable that holds the value, so that it is written once."""
        if not value.children:
            return value
        if value not in self._variables:
            self._variables[value] = Node("variable", (self._new_name(name),))
            self.steps.append((self._variables[value].args[0], value))
        return self._variables[value]

    def lowered(self, tree: Node) -> Node:
        """In the operations that every language has, and with nothing in place of any error."""
        if tree.op == "column":
            return self._values[tree.args[0]]
        if tree.op == "gap":
            return self._gaps[tree.args[0]]
        if tree.op == "level":
            return self._has_level(self._values[tree.args[0]], tree.args[0], tree.args[1:])
        if tree.op == "pieces":
            return self.lowered(as_arithmetic(tree))
        tree = tree.mapped(self.lowered)
        if tree.op == "shared":
            return self.let("part", tree.args[0])
        if tree.op == "clip":  # which SQL spells with its value three times
            return node("clip", self.let("part", tree.args[0]), *tree.args[1:])
        if tree.op == "arcsinh":
            x = tree.args[0]
            size = node("log", node("sum", node("abs", x), node("sqrt", node("sum", node("product", x, x), 1))))
            return node("product", node("where", node("lt", x, 0), -1, 1), size)
        if tree.op in ("log", "sqrt"):
            x = self.let("part", tree.args[0])
            return node("where", node("gt" if tree.op == "log" else "ge", x, 0), node(tree.op, x), NOTHING)
        if tree.op == "exp":
            return node("exp", node("clip", self.let("part", tree.args[0]), -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        if tree.op == "power":
            return self._power(*(self.let("part", arg) for arg in tree.args))
        if tree.op == "over" and tree.args[1].op != "number":
            divisor = self.let("part", tree.args[1])
            return node("where", node("ne", divisor, 0), node("over", tree.args[0], divisor), NOTHING)
        if tree.op in ("eq", "ne", "lt", "le", "gt", "ge") and tree.args[1].op == "number":
            return _in_either_precision(tree.op, tree.args[0], tree.args[1].args[0])
        return tree

    def _power(self, base: Node, exponent: Node) -> Node:
        """A negative base needs a whole exponent, and 0 one that is not negative."""
        power = node("power", base, exponent)
        if exponent.op == "number" and exponent.args[0].is_integer() and exponent.args[0] >= 0:
            return power
        is_whole = node("eq", node("floor", exponent), exponent)
        cases = [node("and", node("lt", base, 0), is_whole), node("and", node("eq", base, 0), node("ge", exponent, 0))]
        return node("where", node("or", node("gt", base, 0), *cases), power, NOTHING)

    def checks(self) -> list[Check]:
        checks = []
        for k in self._design.used_factors:
            factor = self._design.factors[k]
            if factor.levels is None:
                continue
            levels = [self.lowered(part_tree(self._design, factor, j)) for j in range(len(factor.levels))]
            if all(level.op == "in" for level in levels):
                levels = [node("in", levels[0].args[0], *(item for level in levels for item in level.args[1:]))]
            unfilled = [self._gaps[name] for name in factor.columns if name not in self._design.fills]
            checks.append(Check(factor.name, node("not", chain("or", [*levels, *unfilled]))))
        return checks

    def _new_name(self, name: str) -> str:
        """Plain ASCII with a number, and so no language's keyword."""
        stem = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_0123456789")[:_LONGEST_NAME]
        return f"{stem or 'column'}_{len(self.inputs) + len(self.steps) + 1}"

    def _read(self, name: str) -> Node:
        words: dict[str, float] = {}
        marks = {}
        if self._design.is_flag(name):
            words = dict.fromkeys(TRUE_WORDS, 1.0) | dict.fromkeys(FALSE_WORDS, 0.0)
        if not self._is_text(name):
            tidied = self._schema.tidied.get(name, {})
            marks = {mark: meaning for mark, meaning in tidied.items() if len(mark) == 1}
            markers = [*self._schema.missing.get(name, ()), *(given for given in tidied if given not in marks)]
            words |= {marker.lower(): math.nan for marker in markers if not numbers_among((marker,))}
        self.inputs.append(Input(name, self._new_name(name), self._is_text(name), words, marks))
        return Node("variable", (self.inputs[-1].variable,))

    def _is_text(self, name: str) -> bool:
        return self._design.kinds[name] == "category"

    def _is_gap(self, name: str) -> Node:
        cell = self._cells[name]
        declared = self._schema.missing.get(name, ())
        if self._is_text(name):
            markers = [marker for marker in _GAPS if marker not in self._design.levels_of(name)]
            markers += [*declared, *map(repr, numbers_among(declared))]
            return self.let(f"{name} gap", self._is_among(cell, name, markers))
        tests = [node("is_nothing", cell)]
        tests += [_in_either_precision("eq", cell, code) for code in numbers_among(declared)]
        for low, high in self._schema.missing_ranges.get(name, ()):
            tests.append(node("and", _in_either_precision("ge", cell, low), _in_either_precision("le", cell, high)))
        return tests[0] if len(tests) == 1 else self.let(f"{name} gap", chain("or", tests))

    def _filled(self, name: str) -> Node:
        fill = self._design.fills.get(name)
        if fill is None:
            self.unfilled_gaps.append(self._gaps[name])
            return self._cells[name]
        value = text(fill.value) if isinstance(fill.value, str) else number(fill.value)
        rule = fill.not_applicable
        if rule and rule.means_zero and rule.column in self._cells:
            value = node("where", self._has_level(self._cells[rule.column], rule.column, rule.levels), 0, value)
        return self.let(name, node("where", self._gaps[name], value, self._cells[name]))

    def _has_level(self, value: Node, name: str, levels: tuple[str, ...]) -> Node:
        if not self._is_text(name):
            return chain("or", [_in_either_precision("eq", value, code) for code in numbers_among(levels)])
        known = {*self._design.levels_of(name), *levels}
        spellings = []
        for level in levels:
            spellings += spellings_of(level, known)
            # A file with labels may give the code for the label, or the label for the code.
            for code, meaning in self._schema.labels.get(name, {}).items():
                if meaning == level and code not in known:
                    spellings += spellings_of(label(code), {*known, code})
        return self._is_among(value, name, spellings)

    def _is_among(self, value: Node, name: str, spellings: list[str]) -> Node:
        """Also as the training table had them, less the padding that SQL, R or Python takes off."""
        untidy = [given for given, tidy in self._schema.tidied.get(name, {}).items() if tidy in spellings]
        for given in [spelling for own in untidy for spelling in with_each_line_break(own)]:
            spellings = [*spellings, given.strip(" "), given.strip(" \t\r\n"), given.strip()]
        return node("in", value, *map(text, dict.fromkeys(spellings)))


def _in_either_precision(op: str, x: Node, constant: float) -> Node:
    """A comparison in which the constant, as a column of single precision holds it, is still that constant."""
    if op in ("eq", "ne"):
        is_equal = chain("or", [node("eq", x, twin) for twin in same_codes(constant)])
        return is_equal if op == "eq" else node("not", is_equal)
    twins = in_both_precisions(constant)
    return node(op, x, np.min(twins) if op in ("lt", "ge") else np.max(twins))
