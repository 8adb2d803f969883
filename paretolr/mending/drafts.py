"""Each column's new terms, fitted together: as broken lines, or as one term each."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr.data.design.expressions import quoted
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.bending import choose_lines
from paretolr.mending.candidates import apart_from, plain
from paretolr.mending.columns import Column, free_columns
from paretolr.mending.lines import Line, Options, Verdict
from paretolr.mending.pools import blocks_of, mark_block, term_block
from paretolr.mending.posterior import Block, Posterior
from paretolr.mending.products import Product, choose_products
from paretolr.mending.reshaping import choose_shapes, shape_term, steps_of
from paretolr.mending.rewriting import NewTerm, about_special, expression_term, mark_terms
from paretolr.mending.shapes import Shape, SpecialValues

_SPIKE_PRICE = 3.0  # the log Bayes factor that a value needs to stand apart from the line through it
_STAND_INS = 41  # the quantiles among which a code finds the value of nearest risk


class Reshaped(NamedTuple):
    """What became of one column. Its block in the fit still has the name of its old term."""

    column: Column
    special: SpecialValues | None  # values that are read as others
    terms: list[NewTerm]
    units: np.ndarray  # each term is so many times its counterpart in the block
    signs: np.ndarray | int  # that those terms must have, or 0
    marks: list[NewTerm]  # each with a block of its own name
    marked: tuple[float, ...]
    steps: list[str]  # in words
    line: Line | None = None
    verdict: Verdict | None = None


@dataclass(frozen=True, eq=False)
class Draft:
    posterior: Posterior
    columns: list[Reshaped]
    products: list[Product]

    @functools.cached_property
    def has_bends(self) -> bool:
        return any(new.line and new.line.wiggles is not None for new in self.columns)


class Drafts:
    """The drafts of one table. What they have in common is worked out once."""

    def __init__(self, observations: Observations) -> None:
        self._observations = observations
        self._columns = free_columns(observations)

    def of(self, curves: bool, interactions: bool) -> Draft:
        """With curves, if no product is found, it is the very draft that there is without interactions."""
        if not curves:
            return _draft_of_shapes(self._observations, self._columns, interactions)
        if not interactions:
            return self._of_lines_alone
        posterior, chosen = self._bent
        posterior = posterior.copy()
        lines = {term: line for term, (line, _) in chosen.items()}
        products = choose_products(
            posterior, self._observations, {line.column: line.special for line in lines.values()}
        )
        if not products:
            return self._of_lines_alone
        # For want of the products a column may have bent. Each keeps the reading that the products have.
        options = {}
        for term, line in lines.items():
            options[term] = [option for option in self._options[term] if option.straight.special == line.special]
        return _draft_of_lines(posterior, choose_lines(posterior, options, lines), products)

    @functools.cached_property
    def _of_lines_alone(self) -> Draft:
        posterior, chosen = self._bent
        return _draft_of_lines(posterior.copy(), chosen, [])

    @functools.cached_property
    def _options(self) -> dict[str, list[Options]]:
        return {column.term: [Options(column, special) for special in column.readings] for column in self._columns}

    @functools.cached_property
    def _bent(self) -> tuple[Posterior, dict[str, tuple[Line, Verdict]]]:
        """The fit with each column's line, before any product. Whoever goes on from it takes a copy."""
        straight = {term: own[0].straight for term, own in self._options.items()}
        blocks = blocks_of(self._observations, {term: line.block for term, line in straight.items()})
        for column in self._columns:
            if codes := column.readings[0]:
                blocks |= _mark_blocks(column, codes)
        posterior = Posterior(self._observations, blocks)
        posterior.tune()
        return posterior, choose_lines(posterior, self._options, straight)


def _draft_of_lines(posterior: Posterior, chosen: dict[str, tuple[Line, Verdict]], products: list[Product]) -> Draft:
    return Draft(posterior, [_reshaped_line(line, verdict, posterior) for line, verdict in chosen.values()], products)


def _mark_blocks(column: Column, special: SpecialValues) -> dict[str, Block]:
    blocks = {}
    for term, is_marked in zip(mark_terms(column, special), special.marks(column.values), strict=True):
        blocks[term.name] = mark_block(term.name, is_marked.astype(float))
    return blocks


def _reshaped_line(line: Line, verdict: Verdict, posterior: Posterior) -> Reshaped:
    """A term for each stretch between two knots, whose coefficient is the slope there."""
    column = line.column
    name = quoted(column.name)
    cleaned = line.special.expression(name) if line.special else name
    terms = []
    for low, high in zip(line.knots[:-1], line.knots[1:], strict=True):
        bounds = f"{exact_label(low)}, {exact_label(high)}"
        term_name = column.term if line.wiggles is None else f"clip({name}, {bounds})"
        terms.append(expression_term(f"clip({cleaned}, {bounds})", term_name))

    marks = []
    marked: tuple[float, ...] = ()
    steps = []
    for special in filter(None, [line.special, _spike_with_evidence(line, posterior)]):
        steps.append(about_special(column, special, is_marked=special.kind != "unit"))
        if special.codes:
            marks += mark_terms(column, special)
            marked += special.codes
    return Reshaped(column, line.special, terms, np.diff(line.knots), line.signs, marks, marked, steps, line, verdict)


def _spike_with_evidence(line: Line, posterior: Posterior) -> SpecialValues | None:
    """One inside the range, which then joins the fit. A spike at either end is a knot of the line."""
    column = line.column
    ordinary = apart_from(column.known, line.special).values
    for special in column.specials:
        is_inside = special.kind == "spike" and special.codes[0] in ordinary[1:-1]
        if not is_inside:
            continue
        blocks = _mark_blocks(column, special)
        (block,) = blocks.values()
        if posterior.quadratic(block.terms).log_evidence_of_each(1.0)[0] > _SPIKE_PRICE:
            posterior.put(blocks)
            return special
    return None


def _draft_of_shapes(observations: Observations, columns: list[Column], interactions: bool) -> Draft:
    shapes = dict(zip(columns, choose_shapes(observations, columns), strict=True))

    def block_of(column: Column) -> Block:
        return term_block(column.term, column.terms(shapes[column])[0], observations)

    blocks = blocks_of(observations, {column.term: block_of(column) for column in columns})

    # Special values first get effects of their own, shrunk as those of a broken line are. Those say how to read them.
    marked = {column: shape.special for column, shape in shapes.items() if shape.special and shape.is_marked}
    if marked:
        marks: dict[str, Block] = {}
        for column, special in marked.items():
            marks |= _mark_blocks(column, special)
        with_marks = Posterior(observations, blocks | marks)
        with_marks.tune()
        for column in marked:
            shapes[column] = _with_stand_ins(column, shapes[column], with_marks)
            blocks[column.term] = block_of(column)
    posterior = Posterior(observations, blocks)
    posterior.tune()
    products = []
    if interactions:
        products = choose_products(posterior, observations, {column: shape.special for column, shape in shapes.items()})
    return Draft(posterior, [_reshaped_shape(column, shape) for column, shape in shapes.items()], products)


def _with_stand_ins(column: Column, shape: Shape, posterior: Posterior) -> Shape:
    """Without an indicator, a special value is read as the ordinary value whose risk is nearest its own."""
    special = shape.special
    assert special is not None
    ordinary = apart_from(column.known, special)
    values = ordinary.quantile(np.linspace(0, 1, _STAND_INS))
    (slope,) = posterior.coef(column.term)
    effects = slope * (shape.scaled(values) - shape.scaled(np.array(special.stand_in)))
    stand_ins = []
    for term in mark_terms(column, special):
        nearest = np.abs(effects - posterior.coef(term.name)).argmin()
        stand_ins.append(plain(float(values[nearest]), ordinary))
    special = dataclasses.replace(special, stand_in=stand_ins[0], stand_ins=tuple(stand_ins))
    return dataclasses.replace(shape, special=special)


def _reshaped_shape(column: Column, shape: Shape) -> Reshaped:
    terms = [shape_term(column, shape)]
    marked = shape.special.codes if shape.special else ()
    steps = steps_of(column, shape, is_marked=False)
    return Reshaped(column, shape.special, terms, np.ones(1), column.direction, [], marked, steps)
